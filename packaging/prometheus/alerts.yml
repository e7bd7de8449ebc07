groups:
  - name: mediatap-calls
    rules:
      # One page, however many calls are hit. The next three keep quiet meanwhile.
      - alert: IncidentIsOpen
        expr: sum by (instance) (mediatap_incidents_active) > 0
        for: 1m
        annotations:
          summary: Several clients at {{ $labels.instance }} have the same trouble. Its page says where.
      - alert: CallsSufferFromTheLan
        expr: >
          sum by (instance) (mediatap_alerts_active{side="lan"}) >= 3
          unless on (instance) max_over_time(mediatap_incidents_active[15m]) > 0
        for: 2m
        annotations:
          summary: Several calls at {{ $labels.instance }} have a fault inside the network.
      # A call stays bad for a time after its trouble, so this also asks for trouble now.
      - alert: CallsAreBad
        expr: >
          sum by (instance) (mediatap_calls_active{verdict="bad"}) >= 3
          and on (instance) sum by (instance) (mediatap_alerts_active) > 0
          unless on (instance) max_over_time(mediatap_incidents_active[15m]) > 0
        for: 1m
        annotations:
          summary: Several calls at {{ $labels.instance }} are being cut off.
      # A blip leaves the rate's window before `for` is over.
      - alert: CallsLosePackets
        expr: >
          sum by (instance, side) (rate(mediatap_call_packets_lost_total[2m]))
          / on (instance) group_left sum by (instance) (rate(mediatap_call_packets_total[2m])) > 0.02
          unless on (instance) max_over_time(mediatap_incidents_active[15m]) > 0
        for: 5m
        annotations:
          summary: Calls at {{ $labels.instance }} lose over 2% in the {{ $labels.side }}.
  - name: mediatap-sensor
    rules:
      - alert: SensorDropsRecords
        expr: rate(mediatap_records_dropped_total[5m]) > 0
        annotations:
          summary: The agent at {{ $labels.instance }} is too slow. Raise ring-size.
      - alert: SensorDropsEvents
        expr: rate(mediatap_events_dropped_total[5m]) > 0 or rate(mediatap_output_errors_total[5m]) > 0 or rate(mediatap_history_errors_total[5m]) > 0
        annotations:
          summary: The output at {{ $labels.instance }} is blocked or failing.
      - alert: SensorTableIsFull
        expr: mediatap_table_entries / mediatap_table_capacity > 0.7
        for: 5m
        annotations:
          summary: The {{ $labels.table }} table at {{ $labels.instance }} is nearly full.
      - alert: SensorSeesNothing
        expr: mediatap_links_attached == 0 or rate(mediatap_packets_seen_total[10m]) == 0
        for: 5m
        annotations:
          summary: No packets reach the sensor at {{ $labels.instance }}.

# Written from Vector's reference. It has not been run.
sources:
  mediatap:
    type: file
    include: [/var/log/mediatap/events.jsonl]
transforms:
  events:
    type: remap
    inputs: [mediatap]
    source: . = object!(parse_json!(.message))
sinks:
  fleet:
    type: clickhouse
    inputs: [events]
    endpoint: http://localhost:8123
    database: mediatap
    table: events
    date_time_best_effort: true
    skip_unknown_fields: true

-- A row can be stored twice, so each query takes one of each event_id. Events of release 0.1.0 have
-- none, and the other three columns tell them apart.

-- The worst calls that ended in the last hour.
SELECT sensor, call_id, client_ip, start_time, verdict, troubled_time_s, summary
FROM (SELECT * FROM mediatap.events
      WHERE event_type = 'call_end' AND verdict != 'good' AND timestamp > now() - 3600
      LIMIT 1 BY event_id, sensor, timestamp, community_id)
ORDER BY verdict = 'bad' DESC, troubled_time_s DESC LIMIT 20;

-- Sites whose calls suffered from their own LAN, over the last day.
SELECT sensor, count() AS calls, uniqExact(client_ip) AS clients_hit
FROM (SELECT * FROM mediatap.events
      WHERE event_type = 'call_end' AND side = 'lan' AND timestamp > now() - 86400
      LIMIT 1 BY event_id, sensor, timestamp, community_id)
GROUP BY sensor ORDER BY clients_hit DESC;

-- The share of video in each site's large downloads, over the last day.
SELECT sensor, sumIf(assumeNotNull(down_payload_bytes), verdict = 'video')
               / sum(assumeNotNull(down_payload_bytes)) AS video_share
FROM (SELECT * FROM mediatap.events
      WHERE event_type = 'streaming_end' AND timestamp > now() - 86400
      LIMIT 1 BY event_id, sensor, timestamp, community_id)
GROUP BY sensor ORDER BY video_share DESC;

-- Services that have failed at several sites at once, by quarter of an hour, over the last day.
SELECT service, toStartOfFifteenMinutes(timestamp) AS quarter, uniqExact(sensor) AS sites,
       uniqExact(incident_id) AS incidents
FROM mediatap.events
WHERE event_type IN ('incident', 'incident_end') AND side = 'wan' AND service != '' AND cause = ''
      AND timestamp > now() - 86400
GROUP BY service, quarter HAVING sites > 1 ORDER BY sites DESC;

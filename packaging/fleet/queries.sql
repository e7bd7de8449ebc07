-- The worst calls of the last hour, by the time that they spent in alerts.
SELECT sensor, client_ip, server_ip, groupUniqArray(problem) AS problems,
       groupUniqArray(side) AS sides, sum(duration_s) AS alert_seconds
FROM mediatap.events
WHERE event_type = 'alert' AND state = 'end' AND timestamp > now() - 3600
GROUP BY sensor, client_ip, server_ip ORDER BY alert_seconds DESC LIMIT 20;

-- Sites with faults in their LAN, over the last day.
SELECT sensor, count() AS alerts, uniqExact(client_ip) AS clients_hit
FROM mediatap.events
WHERE event_type = 'alert' AND state = 'start' AND side = 'lan' AND timestamp > now() - 86400
GROUP BY sensor ORDER BY clients_hit DESC;

-- The share of video in each site's large downloads, over the last day.
SELECT sensor, sumIf(assumeNotNull(down_payload_bytes), verdict = 'video')
               / sum(assumeNotNull(down_payload_bytes)) AS video_share
FROM mediatap.events
WHERE event_type = 'streaming_end' AND timestamp > now() - 86400
GROUP BY sensor ORDER BY video_share DESC;

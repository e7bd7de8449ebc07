-- The worst calls that ended in the last hour.
SELECT sensor, call_id, client_ip, start_time, verdict, troubled_time_s, summary
FROM mediatap.events
WHERE event_type = 'call_end' AND verdict != 'good' AND timestamp > now() - 3600
ORDER BY verdict = 'bad' DESC, troubled_time_s DESC LIMIT 20;

-- Sites whose calls suffered from their own LAN, over the last day.
SELECT sensor, uniqExact(call_id) AS calls, uniqExact(client_ip) AS clients_hit
FROM mediatap.events
WHERE event_type = 'call_end' AND side = 'lan' AND timestamp > now() - 86400
GROUP BY sensor ORDER BY clients_hit DESC;

-- The share of video in each site's large downloads, over the last day.
SELECT sensor, sumIf(assumeNotNull(down_payload_bytes), verdict = 'video')
               / sum(assumeNotNull(down_payload_bytes)) AS video_share
FROM mediatap.events
WHERE event_type = 'streaming_end' AND timestamp > now() - 86400
GROUP BY sensor ORDER BY video_share DESC;

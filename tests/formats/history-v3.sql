PRAGMA application_id = 1836343664;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE call_events (call INTEGER PRIMARY KEY, event TEXT NOT NULL);
INSERT INTO "call_events" VALUES(1,'{"timestamp":"2025-06-15T15:06:52.009121Z","event_type":"call_end","sensor":"gateway","format_version":1,"call_id":"b1e4711c921f92666e466913","client_ip":"10.77.0.2","client_port":50000,"server_ip":"198.19.0.2","server_port":60000,"transport":"udp","community_id":"1:X92H/2lalM3w2cw5vbYAqiCoVGo=","app":"rtp","service":"rtp","start_time":"2025-06-15T15:06:40.005316Z","duration_s":12.004,"verdict":"poor","problem":"loss","side":"wan","direction":"down","summary":"Poor: 22% packet loss to the client for 3 s, outside the local network (WAN).","troubled_time_s":3.0,"loss_percent":22.0,"mos":3.5,"rtt_server_ms":30.193,"rtt_client_ms":2.343,"up_packets":600,"up_packets_lost":0,"up_packets_lost_beyond":0,"down_packets":564,"down_packets_lost":31,"down_packets_lost_beyond":0,"client_name":"anna","up_dscp":0,"down_dscp":0,"other_calls_troubled":0,"other_calls_fine":0,"coverage":"full","unusable_time_s":0.0,"findings":["loss wan down - 22 3"],"troubled_spans":"4 5","event_id":"4b442c39331ee8e8"}');
CREATE TABLE call_notes (
  call INTEGER PRIMARY KEY,
  shift INTEGER NOT NULL,  -- to be added to the times of its details and its timeline
  streams_left_out INTEGER NOT NULL
);
CREATE TABLE calls (
  number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, sensor TEXT NOT NULL,
  client BLOB NOT NULL, name TEXT NOT NULL COLLATE NOCASE, service TEXT NOT NULL,
  verdict TEXT NOT NULL, troubled_s REAL NOT NULL,
  began INTEGER NOT NULL, ended INTEGER NOT NULL, heard INTEGER NOT NULL,
  state TEXT NOT NULL  -- live, open (in a log), stopped (with its sensor) or ended
, coverage TEXT NOT NULL DEFAULT '', unusable_s REAL NOT NULL DEFAULT 0, side TEXT, place TEXT NOT NULL DEFAULT '', uplink TEXT NOT NULL DEFAULT '', previous_uplink TEXT NOT NULL DEFAULT '', outcome TEXT, asserted_caller TEXT NOT NULL DEFAULT '', cause TEXT, incident TEXT, troubled_spans TEXT NOT NULL DEFAULT '');
INSERT INTO "calls" VALUES(1,'b1e4711c921f92666e466913','gateway',X'00000000000000000000FFFF0A4D0002','anna','rtp','poor',3.0,1750000000005316,1750000012009121,1750000012009121,'ended','full',0.0,'wan','','','','','','','','4 5');
CREATE TABLE details (call INTEGER NOT NULL, time INTEGER NOT NULL, key TEXT NOT NULL, event TEXT NOT NULL);
INSERT INTO "details" VALUES(1,1750000005000000,'evidence loss wan 1','{"timestamp":"2025-06-15T15:06:45.000000Z","event_type":"evidence","sensor":"gateway","format_version":1,"call_id":"b1e4711c921f92666e466913","problem":"loss","side":"wan","direction":"down","age_seconds":1,"figures":"22","event_id":"0a2543a4f988e596"}');
INSERT INTO "details" VALUES(1,1750000005000000,'start loss wan','{"timestamp":"2025-06-15T15:06:45.000000Z","event_type":"alert","sensor":"gateway","format_version":1,"state":"start","problem":"loss","side":"wan","client_ip":"10.77.0.2","client_port":50000,"server_ip":"198.19.0.2","server_port":60000,"transport":"udp","community_id":"1:X92H/2lalM3w2cw5vbYAqiCoVGo=","app":"rtp","direction":"down","beyond_monitor":false,"loss_percent":7.333,"packets_lost":11,"call_id":"b1e4711c921f92666e466913","service":"rtp","onset_time":"2025-06-15T15:06:44.000000Z","event_id":"b254bafacc0f7b4a"}');
INSERT INTO "details" VALUES(1,1750000011000000,'end loss wan','{"timestamp":"2025-06-15T15:06:51.000000Z","event_type":"alert","sensor":"gateway","format_version":1,"state":"end","problem":"loss","side":"wan","client_ip":"10.77.0.2","client_port":50000,"server_ip":"198.19.0.2","server_port":60000,"transport":"udp","community_id":"1:X92H/2lalM3w2cw5vbYAqiCoVGo=","app":"rtp","direction":"down","beyond_monitor":false,"loss_percent":20.667,"packets_lost":31,"duration_s":6.0,"call_id":"b1e4711c921f92666e466913","service":"rtp","onset_time":"2025-06-15T15:06:44.000000Z","event_id":"511e7056e99763a3"}');
INSERT INTO "details" VALUES(1,1750000012009121,'1:X92H/2lalM3w2cw5vbYAqiCoVGo= up 0xbb686f68','{"timestamp":"2025-06-15T15:06:52.009121Z","event_type":"stream_end","sensor":"gateway","format_version":1,"src_ip":"10.77.0.2","src_port":50000,"dst_ip":"198.19.0.2","dst_port":60000,"transport":"udp","community_id":"1:X92H/2lalM3w2cw5vbYAqiCoVGo=","ssrc":"0xbb686f68","app":"rtp","media":"audio","direction":"up","call_id":"b1e4711c921f92666e466913","codec":"pcma","codec_evidence":"payload_type","payload_type":8,"clock_rate_hz":8000,"duration_s":11.98,"packets":600,"packets_lost":0,"packets_lost_beyond":0,"packets_duplicate":0,"packets_reordered":0,"media_bytes":96000,"media_bitrate_bps":64106.991,"jitter_ms":0.064,"jitter_max_ms":0.09,"stalls":0,"stall_time_s":0.0,"receiver_packets_lost":0,"receiver_jitter_ms":0.0,"mos":4.371,"mos_estimated":false,"mos_loss_percent":0.0,"mos_burst_ratio":1.0,"mos_delay_ms":76.223,"mos_impairment":0.0,"mos_robustness":25.1,"mos_covers_loss_beyond":true,"loss_percent":0.0,"packets_late":0,"event_id":"ccd9a8ab2209220c"}');
INSERT INTO "details" VALUES(1,1750000012009121,'1:X92H/2lalM3w2cw5vbYAqiCoVGo= down 0xb9936849','{"timestamp":"2025-06-15T15:06:52.009121Z","event_type":"stream_end","sensor":"gateway","format_version":1,"src_ip":"198.19.0.2","src_port":60000,"dst_ip":"10.77.0.2","dst_port":50000,"transport":"udp","community_id":"1:X92H/2lalM3w2cw5vbYAqiCoVGo=","ssrc":"0xb9936849","app":"rtp","media":"audio","direction":"down","call_id":"b1e4711c921f92666e466913","codec":"pcma","codec_evidence":"payload_type","payload_type":8,"clock_rate_hz":8000,"duration_s":11.88,"packets":564,"packets_lost":31,"packets_lost_beyond":0,"packets_duplicate":0,"packets_reordered":0,"media_bytes":90240,"media_bitrate_bps":60767.562,"jitter_ms":0.065,"jitter_max_ms":0.086,"stalls":0,"stall_time_s":0.0,"receiver_packets_lost":31,"receiver_jitter_ms":0.0,"mos":3.801,"mos_estimated":false,"mos_loss_percent":5.21,"mos_burst_ratio":1.224,"mos_delay_ms":76.223,"mos_impairment":0.0,"mos_robustness":25.1,"mos_covers_loss_beyond":true,"loss_percent":5.21,"packets_late":0,"event_id":"4f1dfa00af07e874"}');
INSERT INTO "details" VALUES(1,1750000012009121,'evidence loss wan 8','{"timestamp":"2025-06-15T15:06:52.009121Z","event_type":"evidence","sensor":"gateway","format_version":1,"call_id":"b1e4711c921f92666e466913","problem":"loss","side":"wan","direction":"down","age_seconds":8,"figures":"22 18","event_id":"5db596698b9ee6e9"}');
CREATE TABLE health (event TEXT NOT NULL);
CREATE TABLE incidents (
  id TEXT PRIMARY KEY, heard INTEGER NOT NULL, is_over INTEGER NOT NULL, event TEXT NOT NULL
) WITHOUT ROWID;
CREATE TABLE link_loads (
  time INTEGER, sensor TEXT, uplink TEXT, duration_s REAL NOT NULL, up_bps REAL NOT NULL,
  down_bps REAL NOT NULL, up_by_second TEXT NOT NULL, down_by_second TEXT NOT NULL,
  PRIMARY KEY (time, sensor, uplink)
) WITHOUT ROWID;
INSERT INTO "link_loads" VALUES(1750000010000000,'gateway','',10.0,80530.0,74534.0,'80 84 80 80 80 81 80 80 81 80','70 83 81 80 62 62 66 80 80 80');
INSERT INTO "link_loads" VALUES(1750000012009121,'gateway','',2.009121399,79637.0,80433.0,'80 80 0','80 80 2');
CREATE TABLE loads (
  time INTEGER, sensor TEXT, duration_s REAL NOT NULL, up_bps REAL NOT NULL, down_bps REAL NOT NULL,
  PRIMARY KEY (time, sensor)
) WITHOUT ROWID;
CREATE TABLE misdated (id TEXT PRIMARY KEY, since INTEGER) WITHOUT ROWID;
CREATE TABLE parties (
  call INTEGER PRIMARY KEY, sip_call_id TEXT NOT NULL, caller TEXT NOT NULL, callee TEXT NOT NULL,
  reached_nobody INTEGER NOT NULL
);
CREATE TABLE registrations (
  id TEXT NOT NULL, sensor TEXT NOT NULL, time INTEGER NOT NULL, state TEXT NOT NULL,
  standing TEXT NOT NULL,  -- past, latest, or live: the running monitor knows it to be registered
  event TEXT NOT NULL, UNIQUE (id, sensor, time, state)
);
INSERT INTO "registrations" VALUES('942173a8b972866bb8e951c5','gateway',1750000001010000,'registered','latest','{"timestamp":"2025-06-15T15:06:41.010000Z","event_type":"registration","sensor":"gateway","format_version":1,"registration_id":"942173a8b972866bb8e951c5","client_ip":"10.77.0.2","client_name":"anna","server_ip":"198.18.0.2","state":"registered","summary":"Registered, for 60 min 0 s at a time.","event_id":"383e67e7b7d70cb2"}');
CREATE TABLE settings (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO "settings" VALUES('clock',1798213022468882);
INSERT INTO "settings" VALUES('longest_age',3153600000000000);
INSERT INTO "settings" VALUES('most_bytes',1000000000);
INSERT INTO "settings" VALUES('totalled',1);
CREATE TABLE timelines (call INTEGER, second INTEGER, points BLOB NOT NULL, series INTEGER NOT NULL DEFAULT 8, PRIMARY KEY (call, second)) WITHOUT ROWID;
INSERT INTO "timelines" VALUES(1,1750000000,X'0100EC3EA73706010100000200C13EC13E07010100000300C13EC13E08010100D117',8);
INSERT INTO "timelines" VALUES(1,1750000004,X'0000C13EC13E08010100000100C13EE1300801991100000200C13EE13008019911EF01000300C13EA1330801890E00C717',8);
INSERT INTO "timelines" VALUES(1,1750000008,X'0000C13EC13E08010100000100C13EC13E080101E701000200C13EC13E09010100000300C13EC13E0801010000',8);
INSERT INTO "timelines" VALUES(1,1750000012,X'0000C13EC13E0701010000010000000601010000',8);
CREATE TABLE totals (
  way INTEGER, length INTEGER, start INTEGER, name TEXT, calls INTEGER, poor INTEGER, bad INTEGER,
  unmeasured INTEGER, explained INTEGER, call_s INTEGER, troubled_s INTEGER,
  PRIMARY KEY (way, length, start, name)
) WITHOUT ROWID;
INSERT INTO "totals" VALUES(0,900,1749999600,'',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(1,900,1749996900,'',1,1,0,0,0,0,0);
INSERT INTO "totals" VALUES(1,900,1749997800,'',1,1,0,0,0,0,0);
INSERT INTO "totals" VALUES(1,900,1749998700,'',1,1,0,0,0,0,0);
INSERT INTO "totals" VALUES(1,900,1749999600,'',1,1,0,0,0,0,0);
INSERT INTO "totals" VALUES(2,3600,1749999600,'rtp',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(2,86400,1749945600,'rtp',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(3,86400,1749945600,'anna',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(3,345600,1749772800,'anna',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(3,1382400,1748736000,'anna',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(4,3600,1749999600,'wan',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(4,86400,1749945600,'wan',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(5,3600,1749999600,'',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(5,86400,1749945600,'',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(6,3600,1749999600,'',1,1,0,0,0,12,3);
INSERT INTO "totals" VALUES(6,86400,1749945600,'',1,1,0,0,0,12,3);
CREATE INDEX calls_by_time ON calls (began, id);
CREATE INDEX calls_by_client ON calls (client, began);
CREATE INDEX calls_by_name ON calls (name, began);
CREATE INDEX calls_by_length ON calls (ended - began);
CREATE INDEX calls_open ON calls (heard) WHERE state IN ('live', 'open');
CREATE UNIQUE INDEX details_by_call ON details (call, time, key);
CREATE TRIGGER forget AFTER DELETE ON calls BEGIN
  DELETE FROM call_events WHERE call = old.number;
  DELETE FROM details WHERE call = old.number;
  DELETE FROM timelines WHERE call = old.number;
END;
CREATE INDEX parties_unreached ON parties (call) WHERE reached_nobody;
CREATE TRIGGER forget_parties AFTER DELETE ON calls BEGIN
  DELETE FROM parties WHERE call = old.number;
END;
CREATE TRIGGER forget_notes AFTER DELETE ON calls BEGIN
  DELETE FROM call_notes WHERE call = old.number;
  DELETE FROM misdated WHERE id = old.id;
END;
CREATE INDEX registrations_by_time ON registrations (time);
COMMIT;

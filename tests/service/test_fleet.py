"""Two sensors, syslog-ng and two ClickHouse shards, on the gateway's own loopback."""
import json
import time
from collections import Counter

from program import MEDIATAP, SOURCE, analyze, run, wait_for

FLEET = SOURCE / "packaging/fleet"
NAMES = ("sensor", "event_type", "community_id", "ssrc", "meeting_id", "state", "problem")


def test_every_event_arrives_once_though_a_shard_stops(lab, tmp_path):
    def fleet(action, *parts):
        lab.run("gateway", SOURCE / "scripts/fleet", action, tmp_path / "fleet", *parts)

    def rows(query, shard=1):
        answer = lab.run("gateway", "curl", "-sS", "--fail-with-body", "--noproxy", "*",
                         "--data-binary", f"{query} FORMAT JSONEachRow", f"127.0.0.1:{shard}8123")
        return [json.loads(line) for line in answer.stdout.splitlines()]

    def count(table="events", shard=1):
        return int(rows(f"SELECT count() AS n FROM mediatap.{table}", shard)[0]["n"])

    sent = []

    def send(sensor, seconds_ago, *words):
        run("simulate", "-w", tmp_path / "c", "--duration", 15, "--snap-length", 200,
            "--start", int(time.time()) - seconds_ago, *words)
        lab.run("gateway", MEDIATAP, "analyze", tmp_path / "c", "--sensor", sensor,
                "-o", "tcp:127.0.0.1:5170")
        sent.extend(analyze(tmp_path / "c", "--sensor", sensor))

    fleet("start")
    send("north", 600, "--fault", "lan:up:loss=20@3+6")
    send("east", 600, "--fault", "wan:up:loss=20@3+3", "--downloads", 2)
    wait_for(lambda: count() == len(sent))
    assert count("events_local", 1) > 0 and count("events_local", 2) > 0

    fleet("stop", "shard1")
    kept = count("events_local", 2)
    send("north", 300)
    send("east", 300)
    wait_for(lambda: count("events_local", 2) > kept, 60)
    fleet("start", "shard1")
    wait_for(lambda: count() >= len(sent), 90)

    def name(event):
        return (event["timestamp"][11:19], *(event.get(field, "") for field in NAMES))

    stored = rows(f"SELECT timestamp, {', '.join(NAMES)} FROM mediatap.events")
    assert Counter(map(name, stored)) == Counter(map(name, sent))

    worst, lan_faults, video = map(rows, (FLEET / "queries.sql").read_text().split(";")[:-1])
    assert [call["sensor"] for call in worst] == ["north", "east"]
    assert [site["sensor"] for site in lan_faults] == ["north"]
    assert [site["sensor"] for site in video] == ["east", "north"]
    assert video[1]["video_share"] == 0 < video[0]["video_share"] < 1

    recent = len(sent)
    send("north", 40 * 86400)
    wait_for(lambda: count() == len(sent))
    for shard in (1, 2):
        lab.run("gateway", "env", "no_proxy=*", FLEET / "expire", f"127.0.0.1:{shard}8123", 30)
    assert count() == recent
    fleet("stop")

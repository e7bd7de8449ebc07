"""Two sensors, syslog-ng and two ClickHouse shards, on the gateway's own loopback."""
import json
import time
from collections import Counter

from program import MEDIATAP, SOURCE, analyze, of_type, run, wait_for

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
    assert [call["summary"] for call in worst] == [e["summary"] for e in of_type(sent, "call_end")
                                                   if e["verdict"] != "good"]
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


def test_tables_of_format_version_1_gain_the_new_columns_and_keep_their_rows(lab, tmp_path):
    def ask(query):
        return lab.run("gateway", "curl", "-sS", "--fail-with-body", "--noproxy", "*",
                       "--data-binary", "@-", "127.0.0.1:18123/?date_time_input_format=best_effort",
                       input=query).stdout

    def insert(lines):
        ask(f"INSERT INTO mediatap.events_local FORMAT JSONEachRow\n{lines}")

    lab.run("gateway", SOURCE / "scripts/fleet", "start", tmp_path / "fleet", "shard1")
    ask("DROP DATABASE mediatap")
    for statement in (SOURCE / "tests/formats/v1.sql").read_text().split(";")[:-1]:
        ask(statement)
    insert((SOURCE / "tests/formats/v1.jsonl").read_text())
    old = "SELECT event_type, packets, side FROM mediatap.events_local ORDER BY event_type, " \
          "timestamp, packets"
    before = ask(old)
    for _ in range(2):
        lab.run("gateway", "env", "no_proxy=*", FLEET / "upgrade", "127.0.0.1:18123")
    assert ask(old) == before != ""

    run("simulate", "-w", tmp_path / "c", "--fault", "lan:up:loss=20@3+6")
    insert(run("analyze", tmp_path / "c").stdout)
    assert ask("SELECT verdict FROM mediatap.events_local WHERE event_type = 'call_end'") \
        == "poor\n"
    assert "summary" in ask("DESCRIBE TABLE mediatap.events")
    lab.run("gateway", SOURCE / "scripts/fleet", "stop", tmp_path / "fleet", "shard1")

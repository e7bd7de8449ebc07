"""Two sensors, syslog-ng and two ClickHouse shards, on the gateway's own loopback."""
import json
import random
import time
from collections import Counter

import histories
import pcap
import pytest
import sip
from program import MEDIATAP, SOURCE, analyze, of_type, parse, run, wait_for

FLEET = SOURCE / "packaging/fleet"
NAMES = ("sensor", "event_type", "community_id", "ssrc", "meeting_id", "state", "problem")


def send_lines(lab, lines):
    lab.run("gateway", "bash", "-c", "cat >/dev/tcp/127.0.0.1/5170",
            input="".join(line + "\n" for line in lines).encode("latin-1"))


def test_a_malformed_line_is_set_aside_and_stops_no_other(lab, call, tmp_path):
    good = run("analyze", call, "--sensor", 'a "b" \\').stdout.splitlines()
    line = next(one for one in good if '"stream_end"' in one)
    later = line[:-1] + ',"of_a_later_release":["x"]}'
    bad = ["hello", "{}", "[1]", line[:200], line[:200] + line, line + line,
           *(line.replace(old, new, 1) for old, new in [
               ('"packets":', '"packets":"many","p":'), ('"packets":', '"packets":-'),
               ('"packets":', '"packets":1.5,"p":'), ('"app":', '"app":7,"p":'),
               ('"app":', '"sensor":"twice","app":'), ('"app":"', '"app":"\\u12'),
               ("2025-06-15T", "yesterday at "), ("2025-06", "2025-13")])]
    # Whatever one changed byte makes of a line, it is either stored or set aside.
    chance = random.Random(1)
    mutated = [line[:at] + chance.choice(['"', ",", ":", "\\", "-", ".", "e", "9", "\xff", "{", ""])
               + line[at + 1:] for at in range(len(line)) for _ in range(3)]
    rejected = tmp_path / "fleet/rejected.log"

    def totals():
        stored = lab.run("gateway", "curl", "-sS", "--noproxy", "*", "--data-binary",
                         "SELECT count() FROM mediatap.events", "127.0.0.1:18123").stdout
        return int(stored), rejected.read_bytes().count(b"\n") if rejected.exists() else 0

    lab.run("gateway", SOURCE / "scripts/fleet", "start", tmp_path / "fleet")
    send_lines(lab, [*good[:5], *bad, later, *good[5:]])
    wait_for(lambda: totals() == (len(good) + 1, len(bad)))
    assert f"destination;rejected;;a;processed;{len(bad)}" \
        in lab.run("gateway", "syslog-ng-ctl", "stats", "-c", tmp_path / "fleet/control").stdout
    send_lines(lab, mutated)
    wait_for(lambda: sum(totals()) == len(good) + 1 + len(bad) + len(mutated))
    lab.run("gateway", SOURCE / "scripts/fleet", "stop", tmp_path / "fleet")


def test_calls_and_the_page_give_the_same_from_two_shards(lab, tmp_path):
    def ask(port, path):
        return json.loads(lab.run("gateway", "curl", "-sS", "--fail-with-body", "--noproxy", "*",
                                  f"127.0.0.1:{port}{path}").stdout)

    def plain(value):
        """The tables keep `timestamp` to the second, and `event_id` follows it."""
        if isinstance(value, dict):
            return {name: plain(one) for name, one in value.items()
                    if name not in ("timestamp", "event_id")}
        return [plain(one) for one in value] if isinstance(value, list) else value

    def from_fleet(*words):
        return plain(parse(lab.run("gateway", MEDIATAP, "calls", "--fleet",
                                   "reader@127.0.0.1:28123", *words).stdout))

    histories.make(tmp_path)
    history = tmp_path / "both"
    lines = [line for name, sensor in (("old", "north"), ("new", "east"))
             for line in run("analyze", tmp_path / name, "--sensor", sensor, "--history", history,
                             "--names", tmp_path / "hosts").stdout.splitlines()]
    lab.run("gateway", SOURCE / "scripts/fleet", "start", tmp_path / "fleet")
    send_lines(lab, lines * 2)
    wait_for(lambda: lab.run("gateway", "curl", "-sS", "--noproxy", "*", "--data-binary",
                             "SELECT count() FROM mediatap.events", "127.0.0.1:18123").stdout
             == f"{2 * len(lines)}\n")
    for words in ([], ["--sensor", "east"], ["--client", "10.77.0.2/31"], ["--client", "ann"],
                  ["--client", "anna"], ["--client", histories.ODD_NAME], ["--verdict", "good"],
                  ["--service", "rtp"], ["--to", "2026-12-20T12:00:00Z"],
                  ["--from", "2026-12-21T10:00:20Z", "--to", "2026-12-21T10:00:21Z"]):
        assert from_fleet(*words) == plain(histories.calls(history, *words)) != [], words
    assert from_fleet("--from", "2026-12-21T10:00:40Z") == []

    for port, source in [(8481, ["--history", history]),
                         (8482, ["--fleet", "reader@127.0.0.1:18123"])]:
        lab.start("gateway", MEDIATAP, "serve", "--listen", f"127.0.0.1:{port}", *source)
        wait_for(lambda: f":{port}" in lab.shell("gateway", "ss -ltn"))
    first = ask(8481, "/api/calls?limit=2")
    for path in "/api/calls?limit=2", f"/api/calls?after={first['next']}", "/api/summary":
        assert plain(ask(8482, path)) == plain(ask(8481, path))
    assert ask(8482, "/api/now")["is_empty"] is False
    (poor,) = from_fleet("--verdict", "poor")
    ours, theirs = (ask(port, f"/api/calls/{poor['call_id']}") for port in (8481, 8482))
    assert plain(theirs["alerts"]) == plain(ours["alerts"]) != []
    assert theirs["timeline"][12] == pytest.approx(ours["timeline"][12], abs=0.01)
    lab.run("gateway", SOURCE / "scripts/fleet", "stop", tmp_path / "fleet")


def test_the_fleet_finds_a_number_and_a_service_that_fails_at_two_sites(lab, tmp_path):
    def ask(query):
        return lab.run("gateway", "curl", "-sS", "--fail-with-body", "--noproxy", "*",
                       "--data-binary", query, "127.0.0.1:18123").stdout

    run("simulate", "-w", tmp_path / "zoom", "--meetings", 3, "--duration", 14, "--snap-length",
        200, "--start", int(time.time()) - 600, "--fault-on", "all",
        "--fault", "wan:down:loss=20@2+12")
    (tmp_path / "sip").write_bytes(pcap.as_pcap(sorted(
        [*sip.call(0), *sip.call(1, 1, 486, callee="030-1234"), *sip.registration(0, 0, 403),
         *sip.registration(0, 9, 200), *sip.registration(1, 0, 401, 401, user="bert")])))
    lines = [line for name, sensor in (("zoom", "north"), ("zoom", "east"), ("sip", "east"))
             for line in run("analyze", tmp_path / name, "--sensor", sensor,
                             "--identities").stdout.splitlines()]
    lab.run("gateway", SOURCE / "scripts/fleet", "start", tmp_path / "fleet")
    send_lines(lab, lines)
    wait_for(lambda: ask("SELECT count() FROM mediatap.events") == f"{len(lines)}\n")
    service, _, sites, _ = ask((FLEET / "queries.sql").read_text().split(";")[-2]).split("\t")[:4]
    assert (service, sites) == ("zoom", "2")
    for number in "0301234", "call-1@example.org":
        (call,) = parse(lab.run("gateway", MEDIATAP, "calls", "--fleet", "127.0.0.1:18123",
                                "--number", number).stdout)
        assert (call["sip_outcome"], call["sip_messages"][0]) == ("busy", "0.000:caller:INVITE")
    for words, field, values in [(["phones"], "state", ["failed", "registered"]),
                                 (["calls", "--outcome", "busy"], "sip_status", [486]),
                                 (["calls", "--side", "wan"], "service", ["zoom"] * 3),
                                 (["calls", "--place", "pbx", "--uplink", "a"], "place", [])]:
        found = parse(lab.run("gateway", MEDIATAP, *words, "--fleet", "127.0.0.1:18123").stdout)
        assert [event[field] for event in found] == values
    lab.run("gateway", SOURCE / "scripts/fleet", "stop", tmp_path / "fleet")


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

    queries = (FLEET / "queries.sql").read_text().split(";")[:-1]
    worst, lan_faults, video, services = map(rows, queries)
    assert [call["sensor"] for call in worst] == ["north", "east"]
    assert [call["summary"] for call in worst] == [e["summary"] for e in of_type(sent, "call_end")
                                                   if e["verdict"] != "good"]
    assert [site["sensor"] for site in lan_faults] == ["north"]
    assert [site["sensor"] for site in video] == ["east", "north"]
    assert video[1]["video_share"] == 0 < video[0]["video_share"] < 1

    # As after a shard that stored a batch and died before it answered.
    again = [e for e in sent if e["event_type"] == "call_end" or e.get("verdict") == "video"]
    send_lines(lab, [json.dumps(event, separators=(",", ":")) for event in again])
    sent.extend(again)
    wait_for(lambda: count() == len(sent))
    assert list(map(rows, queries)) == [worst, lan_faults, video, services]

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
    assert ask("SELECT count() FROM mediatap.events_local WHERE event_id = ''") \
        == f"{before.count(chr(10))}\n"
    assert "event_id" in ask("DESCRIBE TABLE mediatap.events")
    lab.run("gateway", SOURCE / "scripts/fleet", "stop", tmp_path / "fleet", "shard1")

"""What a history drops, what it must not drop, and what is left of it afterwards."""
import random
import re
import sqlite3
import time
from contextlib import closing

import pcap
import pytest
from histories import TEN, aged, calls, disk, ended, fill, line, load, serving, stamp
from program import SOURCE, run

YEAR = 365 * 86400


def many(count):
    return "".join(ended(TEN + i, i, client_name=f"host-{i}") for i in range(count))


def test_the_bounds_stay_with_the_file_until_a_command_names_others(tmp_path):
    load(aged(300, 200, 40), tmp_path / "h", "--history-days", 365)
    assert "warning" not in load(aged(3, 2, 1), tmp_path / "h")
    assert len(calls(tmp_path / "h")) == 6
    assert "dropped its 2 oldest" in load(aged(3, 2, 1), tmp_path / "h", "--history-days", 100)
    assert "dropped its 1 oldest" in load(aged(150, 3, 2, 1), tmp_path / "h")


def test_a_new_file_has_the_usual_bounds_and_one_of_format_1_has_none(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old")) as file:
        file.executescript((SOURCE / "tests/formats/history-v1.sql").read_text())
    for name, kept in ("new", 3), ("old", 5):
        load(aged(40, 3, 2, 1), tmp_path / name)
        assert len(calls(tmp_path / name)) == kept


@pytest.mark.parametrize("place", [0, 2, 4])
@pytest.mark.parametrize("stray", [TEN - 86400, TEN + 50 * YEAR])
def test_a_stray_line_deletes_nothing(tmp_path, place, stray):
    lines = [ended(TEN - YEAR + 60 * i, i) for i in range(4)]
    lines.insert(place, ended(stray, 9))
    load("".join(lines), tmp_path / "h")
    assert len(calls(tmp_path / "h")) == 5


def test_a_stray_packet_deletes_nothing(call, tmp_path):
    packets = pcap.read(call)
    packets.append(packets[-1]._replace(ns=packets[-1].ns + YEAR * 10**9))
    call.write_bytes(pcap.as_pcap(packets))
    assert "dropped" not in run("analyze", call, "--history", tmp_path / "h").stderr
    assert calls(tmp_path / "h")[0]["duration_s"] > 3


def test_expired_names_and_numbers_cannot_be_read_in_the_file(tmp_path):
    """Those that go and those that stay share their pages, and uneven lengths make rows move."""
    chance = random.Random(2)

    def call(i):
        name = f"{chance.getrandbits(32)}-{('gone', 'kept')[i % 2]}" + "x" * chance.randrange(200)
        return ended(TEN - (0 if i % 2 else 50 * 86400) + i, i, client_name=name, caller=name,
                     sip_call_id=name)

    load("".join(map(call, range(3000))), tmp_path / "h", "--history-days", 365)
    with closing(sqlite3.connect(tmp_path / "h")) as reader:  # so that the log is not closed
        reader.execute("SELECT count(*) FROM calls").fetchall()
        load("".join(map(call, (1, 3, 5))), tmp_path / "h", "--history-days", 30)
        assert reader.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        content = b"".join(path.read_bytes() for path in tmp_path.iterdir())
    assert set(re.findall(b"-(gone|kept)", content)) == {b"kept"}
    assert len(calls(tmp_path / "h")) == 1500


def test_an_import_keeps_to_a_quarter_of_a_small_disk(root, tmp_path):
    with disk(tmp_path / "disk", "2m") as small:
        fill(small, but=600_000)
        load(many(4000), small / "h")
        assert calls(small / "h", "--from", stamp(TEN + 3999))
        assert sum(path.stat().st_size for path in small.glob("h*")) <= 2**21 / 4


def test_a_lower_bound_frees_room_on_a_nearly_full_disk(root, tmp_path):
    with disk(tmp_path / "disk", "16m") as small:
        load(many(4000), small / "h")
        assert (small / "h").stat().st_size > 2e6
        fill(small, but=200_000)
        load(aged(0), small / "h", "--history-size", 0.5)
        assert (small / "h").stat().st_size <= 500_000 and calls(small / "h", "--from", "1h")


def test_a_long_call_keeps_its_streams_and_last_alerts_and_says_what_it_left_out(tmp_path):
    def stream(at, ssrc, length):
        return line(TEN + at, "stream_end", 1, src_ip="10.77.0.2", dst_ip="198.18.0.2",
                    ssrc=hex(ssrc), duration_s=length, packets=9)

    def call(at, event_type):
        return line(TEN + at, event_type, 1, start_time=stamp(TEN), duration_s=at, verdict="poor")

    alerts = [line(TEN + 10 * i, "alert", 1, state=("start", "end")[i % 2], problem="loss")
              for i in range(2100)]
    load("".join([call(0, "call"), *alerts, *(stream(21_000, i, 5) for i in range(40)),
                  stream(28_800, 99, 28_800), call(28_800, "call_end")]), tmp_path / "h")
    with serving("--history", tmp_path / "h") as server:
        whole = server.json(f"/api/calls/{calls(tmp_path / 'h')[0]['call_id']}")
    assert whole["alerts"][-1]["timestamp"] == stamp(TEN + 20_990)
    assert whole["streams"][-1]["duration_s"] == 28_800
    assert (whole["alerts_left_out"], whole["streams_left_out"]) == (100, 8)
    assert "its first 50 alerts and 8 of its streams" in run("report", tmp_path / "h", "-o",
                                                             "-").stdout


@pytest.mark.parametrize("step", [-YEAR, -4, 0, 3600, YEAR])
def test_a_call_stays_whole_across_a_step_of_the_clock(tmp_path, step):
    """The clock is set between two `call` events, and while an alert is on."""
    start, lines = TEN - 2 * YEAR, []
    for second in range(31):
        zero = start + (step if second > 13 else 0)
        if second > 0:
            lines.append(line(zero + second, "flow", 1, duration_s=1, up_bitrate_bps=1000 * second,
                              down_bitrate_bps=0))
        if second in (12, 16):
            lines.append(line(zero + second, "alert", 1, problem="loss",
                              state="start" if second == 12 else "end"))
        if second % 10 == 0:
            lines.append(line(zero + second, "call" if second < 30 else "call_end", 1,
                              start_time=stamp(zero), duration_s=second,
                              verdict="bad" if second > 13 else "good"))
    for part in lines[:14], lines, lines[:14]:
        load("".join(part), tmp_path / "h", "--history-days", 1000)
    (call,) = calls(tmp_path / "h")
    assert (call["event_type"], call["verdict"], call["start_time"]) \
        == ("call_end", "bad", stamp(start + step))
    with serving("--history", tmp_path / "h") as server:
        whole = server.json(f"/api/calls/{call['call_id']}")
    assert [(point["timestamp"], point["up_kbps"]) for point in whole["timeline"]] \
        == [(stamp(start + step + second), second) for second in range(1, 31)]
    assert [alert["timestamp"] for alert in whole["alerts"]] \
        == [stamp(start + step + second) for second in (12, 16)]


def test_only_a_sip_call_may_be_quiet_and_still_in_progress(tmp_path):
    def quiet(minutes, number, **fields):
        then = time.time() - 60 * minutes
        return line(then, "call", number, start_time=stamp(then), **fields)

    load(quiet(40, 1, sip_call_id="over") + quiet(20, 2, sip_call_id="on hold") + quiet(20, 3),
         tmp_path / "h")
    with serving("--history", tmp_path / "h") as server:
        assert [call.get("sip_call_id") for call in server.json("/api/now")["calls"]] == ["on hold"]

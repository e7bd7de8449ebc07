"""The history under a live monitor."""
import glob
import shutil
import sqlite3
import time
from contextlib import closing

import pytest
from histories import aged, calls, disk, fill, line, load, serving, stamp
from program import MEDIATAP, of_type, tool, wait_for


def test_a_kill_loses_seconds_and_the_next_start_closes_the_calls(lab, tmp_path):
    history, names = tmp_path / "h", tmp_path / "leases"
    names.write_text("")
    monitor = lab.monitor("-i", "lan", "--history", history, "--names", names)
    names.write_text("0 aa:bb 10.77.0.2 first *\n")
    call = lab.call("--duration", 15)
    wait_for(lambda: calls(history, "--from", "now", "--client", "first"))
    names.write_text("0 aa:cc 10.77.0.2 second *\n")
    assert "another monitor keeps" in lab.monitor("-i", "lan", "--history", history).log()
    with serving("--history", history) as server:
        wait_for(lambda: server.json("/api/now")["stats"])
        assert [one["event_type"] for one in server.json("/api/now")["calls"]] == ["call"]
    call.sleep_until(15)
    monitor.process.kill()
    monitor.process.wait()
    with closing(sqlite3.connect(history)) as file:
        assert file.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    call.wait()
    again = lab.monitor("-i", "lan", "--history", history)
    wait_for(lambda: "closed 1 calls" in again.log())
    (stopped,) = calls(history)
    assert (stopped["event_type"], stopped["client_name"]) == ("call_end", "first")
    assert "sensor_stopped" in stopped["blind_spots"] and "sensor stopped" in stopped["summary"]
    assert stopped["duration_s"] > 8


def test_an_incident_that_this_sensor_left_open_is_closed(lab, tmp_path):
    now = time.time()
    load("".join(line(now, "incident", 0, incident_id=name, sensor=name, start_time=stamp(now))
                 for name in ("here", "elsewhere")), tmp_path / "h")
    lab.monitor("-i", "lan", "--history", tmp_path / "h", "--sensor", "here").stop()
    with serving("--history", tmp_path / "h") as server:
        assert {one["sensor"]: one["event_type"] for one in server.json("/api/incidents")[
            "incidents"]} == {"here": "incident_end", "elsewhere": "incident"}


def test_a_full_disk_is_counted_stalls_nothing_and_is_made_up_for(lab, tmp_path):
    with disk(tmp_path / "disk", "4m") as small:
        monitor = lab.monitor("-i", "lan", "--history", small / "h")
        tool("dd", "if=/dev/zero", f"of={small}/filler", "bs=4k", "count=2000", status=1)
        call = lab.call("--duration", 8)
        wait_for(lambda: "wait in memory" in monitor.log())
        truth = call.wait()
        (small / "filler").unlink()
        wait_for(lambda: "writing the history again" in monitor.log())
        events = monitor.stop()
        assert events[-1]["history_errors"] > 0 == events[-1]["history_dropped"]
        assert sum(s["packets"] for s in of_type(events, "stream_end")) \
            == sum(s["packets"] for s in truth)
        assert calls(small / "h") == of_type(events, "call_end") != []


def damage(path):
    with path.open("r+b") as file:
        file.seek(8192)
        file.write(b"\xff" * (path.stat().st_size - 8192))


def test_no_fault_of_the_file_stops_capture_and_it_is_taken_up_once_sound(lab, tmp_path):
    load(aged(1), tmp_path / "sound")
    with disk(tmp_path / "full", "4m") as full:
        paths = [tmp_path / name / "h" for name in ("damaged", "foreign", "lock", "full", "none")]
        damaged, foreign, locked, _, missing = paths
        for path in paths[:-1]:
            path.parent.mkdir(exist_ok=True)
            shutil.copy(tmp_path / "sound", path)
        damage(damaged)
        foreign.write_text("notes")
        locked.with_name("h-lock").mkdir()
        fill(full)
        before = [damaged.read_bytes(), foreign.read_bytes()]
        monitors = [lab.monitor("-i", "lan", "--datapath", "pcap", "--history", path)
                    for path in paths]
        lab.call("--duration", 3).wait()
        assert [damaged.read_bytes(), foreign.read_bytes()] == before
        shutil.copy(tmp_path / "sound", damaged)
        foreign.unlink()
        locked.with_name("h-lock").rmdir()
        (full / "filler").unlink()
        missing.parent.mkdir()
        for monitor, path in zip(monitors, paths):
            events = monitor.stop()
            assert monitor.log().count("capture goes on") == 1, monitor.log()
            assert events[-1]["history_errors"] > 0
            assert calls(path, "--from", "1h") == of_type(events, "call_end") != []


def test_a_file_that_is_moved_away_or_damaged_under_the_monitor_is_noticed(lab, tmp_path):
    history = tmp_path / "h"
    load(aged(1), tmp_path / "backup")
    monitor = lab.monitor("-i", "lan", "--history", history)
    load(aged(2, 3), history)
    history.rename(tmp_path / "moved")
    wait_for(lambda: "writing the history again" in monitor.log())
    assert "was removed or replaced" in monitor.log()
    assert len(calls(tmp_path / "moved")) == 2 and calls(history) == []
    damage(history)
    before = history.read_bytes()
    wait_for(lambda: "is damaged" in monitor.log())
    assert history.read_bytes() == before
    shutil.copy(tmp_path / "backup", history)
    lab.call("--duration", 2).wait()
    monitor.stop()
    assert len(calls(history)) == 2


def test_old_calls_that_a_monitor_will_drop_are_warned_of(lab, tmp_path):
    monitor = lab.monitor("-i", "lan", "--history", tmp_path / "h", "--history-days", 10)
    assert "will not stay" not in load(aged(9), tmp_path / "h")
    assert "older than 10 days will not stay" in load(aged(11), tmp_path / "h")
    wait_for(lambda: len(calls(tmp_path / "h")) == 1)
    wait_for(lambda: any(event.get("history_pruned") == 1 for event in monitor.events()))
    assert monitor.stop()[-1]["history_errors"] == 0


@pytest.mark.parametrize("wrong", ["+1y", "-55y"])
def test_a_start_with_a_wrong_clock_deletes_nothing(lab, tmp_path, wrong):
    library = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    if not library:
        pytest.skip("needs faketime")
    load(aged(20, 5), tmp_path / "h")
    monitor = lab.monitor("-i", "lan", "--history", tmp_path / "h", program=(
        "env", f"LD_PRELOAD={library[0]}", f"FAKETIME={wrong}", "FAKETIME_DONT_FAKE_MONOTONIC=1",
        MEDIATAP))
    lab.call("--duration", 2).wait()
    monitor.stop()
    lab.monitor("-i", "lan", "--history", tmp_path / "h").stop()
    assert len(calls(tmp_path / "h")) == 3

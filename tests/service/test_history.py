"""The history under a live monitor."""
import sqlite3
from contextlib import closing

from histories import calls, serving
from program import of_type, tool, wait_for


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


def test_a_full_disk_is_counted_stalls_nothing_and_is_made_up_for(lab, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    tool("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk)
    try:
        monitor = lab.monitor("-i", "lan", "--history", disk / "h")
        tool("dd", "if=/dev/zero", f"of={disk}/filler", "bs=4k", "count=2000", status=1)
        call = lab.call("--duration", 8)
        wait_for(lambda: "wait in memory" in monitor.log())
        truth = call.wait()
        (disk / "filler").unlink()
        wait_for(lambda: "writing the history again" in monitor.log())
        events = monitor.stop()
        assert events[-1]["history_errors"] > 0 == events[-1]["history_dropped"]
        assert sum(s["packets"] for s in of_type(events, "stream_end")) \
            == sum(s["packets"] for s in truth)
        assert calls(disk / "h") == of_type(events, "call_end") != []
    finally:
        tool("umount", "--lazy", disk)

"""The build for small routers, on a live link."""
from program import BUILD, counts, of_type

SMALL = BUILD / "mediatap_small"


def test_it_monitors_and_writes_json_lines(lab):
    monitor = lab.monitor("-i", "lan", program=[SMALL])
    truth = lab.call("--duration", 2).wait()
    assert counts(of_type(monitor.stop(), "stream_end")) == counts(truth)


def test_it_says_that_it_cannot_report_to_systemd(lab, tmp_path):
    done = lab.run("gateway", "env", f"NOTIFY_SOCKET={tmp_path}/notify", SMALL, "monitor",
                   "-i", "lan", status=1)
    assert "Type=notify is left out" in done.stderr

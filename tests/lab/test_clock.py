"""The system's clock is set under a running monitor."""
import glob
import time
from datetime import datetime

import pytest
from program import MEDIATAP, of_type


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.mark.parametrize("datapath, boot", [("kernel", "-50y"), ("pcap", "+1y")])
def test_a_call_across_a_step_is_one_good_call_with_the_right_times(lab, tmp_path, datapath, boot):
    (library,) = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    offset = tmp_path / "offset"
    offset.write_text(boot)
    monitor = lab.monitor("-i", "lan", "--datapath", datapath, program=[
        "env", f"LD_PRELOAD={library}", f"FAKETIME_TIMESTAMP_FILE={offset}", "FAKETIME_NO_CACHE=1",
        "FAKETIME_DONT_FAKE_MONOTONIC=1", MEDIATAP])
    call = lab.call("--duration", 5, "--meetings", 0, "--rtp-calls", 1)
    call.sleep_until(2.5)
    (tmp_path / "new").write_text("+0")
    (tmp_path / "new").replace(offset)
    call.wait()
    events = monitor.stop()

    (end,) = of_type(events, "call_end")
    assert abs(seconds(of_type(events, "call")[0]["start_time"]) - call.start) > 3e7
    assert seconds(end["start_time"]) == pytest.approx(call.start, abs=1)
    assert seconds(end["timestamp"]) == pytest.approx(time.time(), abs=30)
    assert (end["verdict"], round(end["duration_s"])) == ("good", 5)
    assert events[-1]["clock_steps"] == 1
    assert "the clock was set" in monitor.log()

"""Real telephones call through the gateway."""
import subprocess

import pytest
from baresip import Baresip
from program import of_type, wait_for

CLIENT, SERVER = "10.77.0.2", "198.18.0.2"
SRTP = ";mediaenc=srtp-mand"
QUIET = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}


def calls_of(monitor, event_type="call"):
    return of_type(monitor.events(), event_type)


@pytest.mark.parametrize("transport", ["u1", "t1"])
def test_sipps_calls_are_answered_over_udp_and_tcp(lab, transport):
    monitor = lab.monitor("-i", "lan,wan", "--identities", "--metrics", "127.0.0.1:9464")
    lab.start("server", "sipp", "-sn", "uas", "-i", SERVER, "-p", 7060, "-t", transport, "-m", 5,
              cwd=lab.folder, **QUIET)
    wait_for(lambda: ":7060" in lab.shell("server", "ss -ltun"))
    lab.run("client", "sipp", "-sn", "uac", "-i", CLIENT, "-t", transport, "-m", 5, "-d", 300,
            "-s", "5550199", "-timeout", 20, f"{SERVER}:7060", cwd=lab.folder,
            stdin=subprocess.DEVNULL)
    wait_for(lambda: len(calls_of(monitor, "call_end")) == 5)
    assert 'mediatap_sip_calls_total{outcome="answered"} 5\n' in lab.shell(
        "gateway", "curl -sS --noproxy '*' -m 10 127.0.0.1:9464/metrics")
    calls = of_type(monitor.stop(), "call_end")
    assert [(c["callee"], c["sip_status"], c["hung_up_by"], c["verdict"]) for c in calls] \
        == [("5550199", 200, "caller", "good")] * 5


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_baresip_is_busy_is_cancelled_and_holds(lab, transport):
    monitor = lab.monitor("-i", "lan")
    anna = Baresip(lab, "client", CLIENT, "anna", transport, SRTP)
    bert = Baresip(lab, "server", SERVER, "bert", transport, SRTP)
    for number, (who, command) in enumerate([(bert, "hangup"), (anna, "hangup"),
                                             (bert, "accept")], 1):
        anna.do(f"dial sip:bert@{SERVER}:5080;transport={transport}")
        bert.wait_for("Incoming call", number)
        anna.wait_for("180 Ringing", number)
        who.do(command)
        wait_for(lambda: command == "accept" or len(calls_of(monitor, "call_end")) == number)
    wait_for(lambda: any(c["down_packets"] > 200 for c in calls_of(monitor)), 30)
    anna.do("hold")
    wait_for(lambda: calls_of(monitor)[-1].get("hold_time_s", 0) > 14, 40)
    anna.do("resume")
    seen = len(calls_of(monitor, "stream"))
    wait_for(lambda: len(calls_of(monitor, "stream")) > seen + 8)
    bert.do("hangup")
    wait_for(lambda: len(calls_of(monitor, "call_end")) >= 3)
    events = monitor.stop()

    busy, cancelled, held = calls = of_type(events, "call_end")
    assert [(c["sip_outcome"], c["sip_status"], c["verdict"]) for c in calls] \
        == [("busy", 486, "good"), ("cancelled", 487, "good"), ("answered", 200, "good")]
    assert busy["transport"] == cancelled["transport"] == transport
    assert held["hung_up_by"] == "callee" and held["up_packets"] > 200
    assert {s["call_id"] for s in of_type(events, "stream_end")} == {held["call_id"]}
    assert of_type(events, "alert") == [] and events[-1]["sip_malformed"] == 0

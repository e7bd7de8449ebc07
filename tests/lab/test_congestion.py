"""A real queue, filled by real TCP, beside a call."""
import subprocess
import time

import pytest
from baresip import Baresip
from program import of_type, wait_for

TALKER = "10.77.0.9"


@pytest.mark.parametrize("direction, is_limited", [("up", True), ("down", True), ("down", False)])
def test_a_transfer_is_blamed_only_if_it_fills_the_link(lab, direction, is_limited):
    lab.shell("client", f"nft insert rule inet lab input ip daddr {TALKER} accept")
    if is_limited:
        host, link = ("gateway", "wan") if direction == "up" else ("server", "eth0")
        lab.shell(host, f"tc qdisc add dev {link} root tbf rate 4mbit burst 8k latency 700ms")
    lab.start("server", "iperf3", "-s", "-1", "-B", "198.18.0.2", stdout=subprocess.DEVNULL)
    wait_for(lambda: "5201" in lab.shell("server", "ss -ltn"))
    monitor = lab.monitor("-i", "lan")
    anna = Baresip(lab, "client", "10.77.0.2", "anna")
    bert = Baresip(lab, "server", "198.18.0.2", "bert")
    anna.do("dial sip:bert@198.18.0.2:5080")
    bert.wait_for("Incoming call")
    bert.do("accept")
    wait_for(lambda: any("rtt_server_ms" in flow for flow in of_type(monitor.events(), "flow")), 30)
    # Several connections, since one keeps little in a queue on its own host. Their windows fit it.
    lab.run("client", "iperf3", "-c", "198.18.0.2", "-B", TALKER, "-t", 22, "-P", 12, "-b", "2M",
            "-C", "reno", "-w", "32k", *["-R"] * (direction == "down"))
    time.sleep(8)  # for reports of the empty queue
    events = monitor.stop()

    (call,) = of_type(events, "call_end")
    assert TALKER in [link["top_talkers"][0] for link in of_type(events, "link")]
    if is_limited:
        assert (call.get("cause"), call.get("congested_direction"), call.get("top_talker_ip")) \
            == ("congestion", direction, TALKER), call
        assert 3.2e6 < call["ceiling_bps"] < 4.4e6
    else:
        assert call["verdict"] == "good" and "cause" not in call
        assert of_type(events, "alert") == []


def test_a_mark_that_changes_between_two_links_is_reported(lab):
    for host, hook, mark in [("client", "output", "ef"), ("gateway", "forward", "cs1")]:
        lab.shell(host, "nft add table inet marks; "
                  f"nft add chain inet marks set_ '{{ type filter hook {hook} priority 0; }}'; "
                  f"nft add rule inet marks set_ ip saddr 10.77.0.2 ip dscp set {mark}")
    monitor = lab.monitor("-i", "lan,wan")
    lab.call("--duration", 6, "--meetings", 0, "--rtp-calls", 1).wait()
    (call,) = of_type(monitor.stop(), "call_end")
    assert {name: value for name, value in call.items() if "dscp" in name} \
        == {"up_dscp": 46, "up_dscp_changed_to": 8, "down_dscp": 0}

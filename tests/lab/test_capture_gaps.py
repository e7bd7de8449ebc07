"""What the sensor itself misses is nobody's fault."""
import signal

import pytest
from program import of_type

CALLS = ["--duration", 9, "--meetings", 1, "--rtp-calls", 1]
FEED = """
    tc qdisc add dev lan clsact
    for way in ingress egress; do
      tc filter add dev lan $way u32 match u32 0 0 action mirred egress mirror dev span
    done"""
PORT = """
    ip link add span type veth peer name probe
    sysctl -qw net.ipv4.conf.probe.forwarding=0 net.ipv6.conf.span.disable_ipv6=1
    ip link set span up; ip link set probe up""" + FEED


def assert_nobody_is_blamed(events):
    assert not of_type(events, "alert")
    assert [(call["verdict"], "capture_drops" in call["blind_spots"])
            for call in of_type(events, "call_end")] == 2 * [("good", True)]


@pytest.mark.parametrize("away, back", [
    ("tc qdisc del dev lan clsact; ip link del probe", PORT),
    ("ip link set span down", "ip link set span up"),
    ("tc qdisc del dev lan clsact", FEED)], ids=["removed", "unplugged", "unfed"])
def test_a_mirror_port_that_is_away(lab, away, back):
    lab.shell("gateway", PORT)
    monitor = lab.monitor("-i", "probe", "--mirror")
    call = lab.call(*CALLS)
    call.sleep_until(2.5)
    lab.shell("gateway", away)
    call.sleep_until(6)
    lab.shell("gateway", back)
    call.wait()
    assert_nobody_is_blamed(monitor.stop())


def test_what_libpcap_drops(lab):
    monitor = lab.monitor("-i", "lan", "--datapath", "pcap")
    call = lab.call(*CALLS)
    call.sleep_until(1.5)
    monitor.process.send_signal(signal.SIGSTOP)
    call.sleep_until(7)
    monitor.process.send_signal(signal.SIGCONT)
    call.wait()
    events = monitor.stop()
    assert events[-1]["packets_dropped"] > 100
    assert_nobody_is_blamed(events)

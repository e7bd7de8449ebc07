"""Any link, and other programs on it."""
import json
import signal
import sys
import time

import pytest
from program import MEDIATAP, SOURCE, WITHOUT_CAPABILITIES, counts, of_type, tool, wait_for

NAT = """nft 'add table ip nat; add chain ip nat out { type nat hook postrouting priority 100; };
add rule ip nat out oifname wan masquerade'"""


def traffic(lab, host, *words):
    return lab.start(host, sys.executable, SOURCE / "tests/support/traffic.py", *words)


def bridge_the_lan(lab):
    lab.shell("gateway", """
        ip link add br0 type bridge; ip link set lan master br0; ip link set br0 up
        ip -4 address flush dev lan; ip address add 10.77.0.1/24 dev br0""")
    lab.shell("client", "ip neighbour flush all nud all; ping -c 1 -w 10 10.77.0.1")


def assert_exact(events, truth):
    assert counts(of_type(events, "stream_end")) == counts(truth)
    assert not of_type(events, "alert")


def test_auto_keeps_xdp_off_a_link_that_it_would_harm_and_says_so(lab):
    monitor = lab.monitor("-i", "lan")
    assert "XDP would turn off this driver's offloads" in monitor.log()
    assert "xdp" not in lab.shell("gateway", "ip link show lan")


@pytest.mark.parametrize("words", [["--hook", "tc"], ["--hook", "xdp"], ["--datapath", "pcap"]])
def test_a_call_on_two_watched_interfaces_counts_once(lab, words):
    monitor = lab.monitor("-i", "lan", "-i", "wan", "-i", "lan", *words)
    truth = lab.call("--duration", 2).wait()
    events = monitor.stop()
    assert_exact(events, truth)
    assert events[-1]["skipped_seen_elsewhere"] > sum(stream["packets"] for stream in truth)


@pytest.mark.parametrize("inside", ["lan", "br0"])
def test_a_call_through_nat_counts_once_under_its_inside_address(lab, inside):
    lab.shell("gateway", NAT)
    if inside == "br0":
        bridge_the_lan(lab)
    traffic(lab, "server", "echo")
    wait_for(lambda: ":5004" in lab.shell("server", "ss -lun"))
    monitor = lab.monitor("-i", "wan", "-i", inside)
    time.sleep(0.2)
    assert traffic(lab, "client", "rtp", 100).wait(30) == 0
    events = monitor.stop()
    assert sorted((s["src_ip"], s["dst_ip"], s["packets"]) for s in of_type(events, "stream_end")) \
        == [("10.77.0.2", "198.18.0.2", 100), ("198.18.0.2", "10.77.0.2", 100)]
    assert len(of_type(events, "flow_end")) == 1


def test_doctor_warns_of_a_link_that_lies_under_the_routed_one(lab):
    bridge_the_lan(lab)
    for inside, warned in [("lan", True), ("br0", False)]:
        said = lab.run("gateway", MEDIATAP, "doctor", "-i", inside, "-i", "wan").stdout
        assert ("calls count twice" in said) == warned


def test_generic_xdp_comes_with_a_warning(lab):
    bridge_the_lan(lab)
    for link, warned in [("br0", True), ("wan", False)]:
        assert ("generic XDP" in lab.monitor("-i", link, "--hook", "xdp").log()) == warned


def test_a_mirror_port_is_promiscuous_only_while_it_is_watched(lab):
    lab.shell("gateway", """
        ip link add span type veth peer name probe
        sysctl -qw net.ipv4.conf.probe.forwarding=0
        ip link set span up; ip link set probe up; tc qdisc add dev lan clsact
        for way in ingress egress; do
          tc filter add dev lan $way u32 match u32 0 0 action mirred egress mirror dev span
        done""")
    monitor = lab.monitor("-i", "probe", "--mirror")
    assert "promiscuity 1" in lab.shell("gateway", "ip -d link show probe")
    truth = lab.call("--duration", 2).wait()
    assert_exact(monitor.stop(), truth)
    assert "promiscuity 0" in lab.shell("gateway", "ip -d link show probe")


@pytest.mark.parametrize("datapath", ["kernel", "pcap"])
def test_only_what_arrives_on_a_mirror_port_counts(lab, datapath):
    monitor = lab.monitor("-i", "lan", "--mirror", "--datapath", datapath)
    lab.call("--duration", 1).wait()
    assert {s["src_ip"] for s in of_type(monitor.stop(), "stream_end")} == {"10.77.0.2"}


def test_auto_falls_back_to_tc_on_a_mirror_port_whose_driver_has_no_xdp(lab):
    bridge_the_lan(lab)
    assert "the driver has no XDP for this link" in lab.monitor("-i", "br0", "--mirror").log()


@pytest.mark.parametrize("words", [["--hook", "xdp"], ["--datapath", "pcap"]])
def test_a_link_without_ethernet(lab, words):
    lab.shell("gateway", "ip tuntap add tun0 mode tun; ip link set tun0 up")
    monitor = lab.monitor("-i", "tun0", *words)
    assert traffic(lab, "gateway", "tun", 50).wait(30) == 0
    (stream,) = of_type(monitor.stop(), "stream_end")
    assert (stream["src_ip"], stream["packets"], stream["codec"]) == ("10.77.9.9", 50, "pcmu")


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_jumbo_frames(lab, hook):
    for host, link in [("client", "eth0"), ("gateway", "lan")]:
        lab.shell(host, f"ip link set {link} mtu 9000")
    monitor = lab.monitor("-i", "lan", "--hook", hook)
    assert traffic(lab, "client", "rtp", 20, 8000).wait(30) == 0
    (stream,) = of_type(monitor.stop(), "stream_end")
    assert (stream["packets"], stream["media_bytes"]) == (20, 160_000)


def test_merged_udp_is_read_datagram_by_datagram(lab):
    monitor = lab.monitor("-i", "lan")
    assert traffic(lab, "client", "merged", 200).wait(30) == 0
    assert json.loads(lab.shell("gateway",
                                "ip -j -s link show lan"))[0]["stats64"]["rx"]["packets"] < 50
    events = monitor.stop()
    (stream,) = of_type(events, "stream_end")
    assert (stream["packets"], stream["packets_lost"], stream["media_bytes"]) == (200, 0, 200_000)
    assert of_type(events, "flow_end")[0]["up_bytes"] == 200 * 1040


@pytest.mark.parametrize("datapath", ["kernel", "pcap"])
@pytest.mark.parametrize("removal", ["ip link delete tun0", "ip link set tun0 netns {}-server",
                                     "ip link set tun0 down; ip link set tun0 name old"])
def test_an_interface_goes_down_vanishes_and_returns(lab, datapath, removal):
    make = "ip tuntap add tun0 mode tun; ip link set tun0 up"
    lab.shell("gateway", make)
    monitor = lab.monitor("-i", "tun0", "--datapath", datapath)
    lab.shell("gateway", "ip link set tun0 down; ip link set tun0 up")
    assert traffic(lab, "gateway", "tun", 20).wait(30) == 0
    lab.shell("gateway", removal.format(lab.name))
    wait_for(lambda: "waiting for it" in monitor.log())
    lab.shell("gateway", make)
    wait_for(lambda: "again watching tun0" in monitor.log())
    assert traffic(lab, "gateway", "tun", 30).wait(30) == 0
    assert sum(stream["packets"] for stream in of_type(monitor.stop(), "stream_end")) == 50


def test_other_programs_stay_and_still_run(lab):
    first = lab.monitor("-i", "lan", "--hook", "xdp")
    refused = lab.run("gateway", MEDIATAP, "monitor", "-i", "lan", "--hook", "xdp", status=1)
    assert "another XDP program is attached" in refused.stderr
    second = lab.monitor("-i", "lan")
    truth = lab.call("--duration", 2).wait()
    assert_exact(second.stop(), truth)
    assert "xdp" in lab.shell("gateway", "ip link show lan")
    assert_exact(first.stop(), truth)


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_after_kill_9_traffic_flows_and_a_restart_is_attached_once(lab, hook):
    crashed = lab.monitor("-i", "lan", "--hook", hook)
    attached = lab.run("gateway", MEDIATAP, "doctor", "-i", "lan").stdout
    assert "TC programs or filters are attached" in attached or "packet socket" in crashed.log()
    crashed.process.send_signal(signal.SIGKILL)
    crashed.process.wait()
    lab.shell("client", "ping -c 2 -i 0.1 -W 5 198.18.0.2")
    lab.monitor("-i", "lan", "--hook", hook)
    assert lab.run("gateway", MEDIATAP, "doctor", "-i", "lan").stdout == attached


def test_doctor_says_what_to_change(lab):
    lab.shell("gateway", "ip link set wan down")
    words = [MEDIATAP, "doctor", "-i", "lan", "-i", "wan"]
    healthy = lab.run("gateway", *words).stdout
    for finding in ["the kernel accepts", "driver veth", "run ip link set wan up", "NAT"]:
        assert finding in healthy
    assert "grant CAP_BPF" in lab.run("gateway", *WITHOUT_CAPABILITIES, *words, status=1).stdout
    assert "no interface named absent0" in tool(MEDIATAP, "doctor", "-i", "absent0",
                                                status=1).stdout

"""What only a full kernel has: flowtables, and tunnels without Ethernet. scripts/test-system runs
these inside its guest."""
import sys

import pytest
from program import MEDIATAP, SOURCE, analyze, of_type, wait_for

TRAFFIC = [sys.executable, "-B", SOURCE / "tests/support/traffic.py"]
KEY = "0x" + "ab" * 20


def ipsec(selector):
    """For an interface that chooses its associations by this selector."""
    lines = [f"ip xfrm state add src {a} dst {b} proto esp spi {spi} mode tunnel flag af-unspec "
             f"aead 'rfc4106(gcm(aes))' {KEY} 128 {selector if 'if_id' in selector else ''}\n"
             f"ip xfrm policy add src 0.0.0.0/0 dst 0.0.0.0/0 dir {way} {selector} "
             f"tmpl src {a} dst {b} proto esp mode tunnel"
             for a, b, spi, way in [("$here", "$there", "$number", "out"),
                                    ("$there", "$here", "$other", "in")]]
    forward = lines[1].splitlines()[1].replace("dir in", "dir fwd")
    return "\n".join([*lines, forward, ""])


ENDS = "local $here remote $there"
TUNNELS = {
    "ipip": f"ip link add tun9 type ipip {ENDS}",
    "sit": f"ip link add tun9 type sit mode any {ENDS}",
    "gre": f"ip link add tun9 type gre {ENDS} key 7",
    "multipoint gre": "ip link add tun9 type gre local $here key 7; ip link set tun9 up; "
                      "ip neighbour add $peer lladdr $there dev tun9",
    "ip6tnl": "ip link add tun9 type ip6tnl mode any local $here6 remote $there6",
    "ip6gre": "ip link add tun9 type ip6gre local $here6 remote $there6",
    "xfrm": ipsec("if_id 7") + "ip link add tun9 type xfrm dev $link if_id 7",
    "vti": ipsec("mark 7") + f"ip link add tun9 type vti {ENDS} key 7",
    "wireguard": """ip link add tun9 type wireguard
        key() { head -c 32 /dev/zero | tr '\\0' $1 | base64; }
        key $number | wg set tun9 listen-port 7000 private-key /dev/stdin \\
          peer $(key $other | wg pubkey) endpoint $there:7000 allowed-ips 0.0.0.0/0""",
}


@pytest.fixture
def monitor_of(lab):
    return lambda *words: lab.monitor(*words, patience=120)


def echo(lab, count):
    lab.start("server", *TRAFFIC, "echo")
    wait_for(lambda: ":5004" in lab.shell("server", "ss -lun"))
    lab.run("client", *TRAFFIC, "rtp", count)


@pytest.mark.parametrize("kind", TUNNELS)
def test_a_link_without_ethernet_is_read_both_ways(lab, monitor_of, tmp_path, kind):
    for host, link, number, peer in ("gateway", "lan", 1, "10.77.9.2"), ("client", "eth0", 2,
                                                                         "10.77.9.1"):
        other = 3 - number
        lab.shell(host, f"""number={number} other={other} link={link} peer={peer}
                  here=10.77.0.{number} there=10.77.0.{other}
                  here6=fd77::{number} there6=fd77::{other}
                  {TUNNELS[kind]}
                  ip address add 10.77.9.{number} peer {peer} dev tun9; ip link set tun9 up""")
    lab.shell("client", "ip route delete local 10.77.0.0/16 dev lo; nft flush ruleset; "
                        "ip route add 198.18.0.2 via 10.77.9.1 dev tun9 src 10.77.9.2")
    monitor = monitor_of("-i", "tun9")
    recorder = lab.start("gateway", MEDIATAP, "capture", "-i", "tun9", "-w", tmp_path / "c")
    wait_for((tmp_path / "c").exists, 120)
    echo(lab, 50)
    recorder.terminate()
    assert recorder.wait(30) == 0
    for events in monitor.stop(), analyze(tmp_path / "c"):
        packets = {s["direction"]: s["packets"] for s in of_type(events, "stream_end")}
        assert packets["up"] == 50 and packets["down"] >= 45, packets


def offload(lab, devices):
    lab.shell("gateway", f"""nft 'add table inet f
        add flowtable inet f fast {{ hook ingress priority 0; devices = {{ {devices} }}; }}
        add chain inet f forward {{ type filter hook forward priority 0; }}
        add rule inet f forward counter meta l4proto udp flow add @fast'""")


def assert_offloaded(lab):
    assert int(lab.shell("gateway", "nft list chain inet f forward").split("packets ")[1]
               .split()[0]) < 50


def move_lan_to(lab, host, old, new, make):
    number = 1 if host == "gateway" else 2
    lab.shell(host, f"""{make}; ip address flush dev {old}; ip link set {new} up
              ip address add 10.77.0.{number} peer 10.77.0.{3 - number} dev {new}
              ip route replace {'10.77.0.0/16' if number == 1 else 'default'} \\
                via 10.77.0.{3 - number}""")


@pytest.mark.parametrize("link", ["lan", "wan", "br0"])
def test_a_software_flowtable_hides_nothing_from_a_port_or_its_bridge(lab, monitor_of, link):
    move_lan_to(lab, "gateway", "lan", "br0", "ip link add br0 type bridge; "
                                              "ip link set lan master br0")
    monitor = monitor_of("-i", link)
    offload(lab, "lan, wan")
    if link == "br0":
        wait_for(lambda: "at its ports lan" in monitor.log())
    echo(lab, 200)
    events = monitor.stop()
    assert_offloaded(lab)
    packets = {s["direction"]: s["packets"] for s in of_type(events, "stream_end")}
    assert packets["up"] == 200 and packets["down"] >= 195, packets
    assert "offload" not in of_type(events, "call_end")[0]["blind_spots"]


def test_one_that_passes_a_vlan_is_warned_of_and_named_by_calls(lab, monitor_of):
    for host, link in ("gateway", "lan"), ("client", "eth0"):
        move_lan_to(lab, host, link, "v7", f"ip link add link {link} name v7 type vlan id 7")
    offload(lab, "lan, wan")
    assert "flowtable fast forwards past it" in lab.run("gateway", MEDIATAP, "doctor", "-i", "v7",
                                                        status=1).stdout
    monitor = monitor_of("-i", "v7")
    lab.run("client", *TRAFFIC, "rtp", 20)
    echo(lab, 400)
    events = monitor.stop()
    assert_offloaded(lab)
    assert "such as lan" in monitor.log() and not of_type(events, "alert")
    calls = of_type(events, "call_end")
    assert calls and all("offload" in call["blind_spots"] for call in calls)

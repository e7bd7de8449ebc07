"""Faults of a real office, each in one of its own. They mostly wait, so they run together."""
import json
import re
import time

import pytest
from baresip import Baresip
from office import (CARRIER, FAR, FIRST_ROUTER, GATEWAY, PBX, PC, PHONE, WAN0, Office, in_ipv6,
                    last_calls)
from program import MEDIATAP, of_type, parse, run, wait_for
from scenes import playing

SCENES = []
TO_OFFICE = 'oifname "in"'


def scene(function):
    SCENES.append(function)
    return function


def hosted(office, *words, encryption=""):
    """A call by a hosted PBX, which has been sound for long enough to compare with."""
    office.carrier()
    office.telephones(encryption)
    monitor = office.watch(*words)
    office.connect()
    time.sleep(14)
    return monitor


def expect(call, **fields):
    assert {name: call.get(name) for name in fields} == fields, call


def expect_no_alarm(monitor):
    events = monitor.stop()
    assert of_type(events, "alert") == []
    (call,) = of_type(events, "call_end")
    expect(call, verdict="good", place=None, uplink="wan0")
    return events


def provider_loses(office, server):
    office.telephones()
    monitor = office.watch()
    office.connect(server)
    time.sleep(5)
    office.lose("isp", TO_OFFICE)
    calls = last_calls(monitor, 20)
    assert {alert["side"] for alert in of_type(monitor.events(), "alert")} == {"wan"}
    for call in calls:
        expect(call, verdict="poor", problem="loss", side="wan", direction="down")
        assert 10 < call["loss_percent"] < 14.5
    return calls


@scene
def a_relay_on_the_lan_passes_the_providers_loss_on(office):
    office.shell("gateway", "ip link set br0 promisc on")
    office.carrier()
    office.pbx()
    assert [call["client_ip"] for call in provider_loses(office, PBX)] == [PHONE]


@scene
def a_bridge_that_hides_the_telephone_leaves_the_side(office):
    office.carrier()
    office.pbx()
    assert [call["client_ip"] for call in provider_loses(office, PBX)] == [PBX]


@scene
def a_relay_on_the_gateway_passes_the_providers_loss_on(office):
    office.carrier()
    office.pbx("gateway", [GATEWAY, WAN0])
    assert [call["client_ip"] for call in provider_loses(office, GATEWAY)] == [PHONE]


@scene
def a_back_to_back_pbx_hides_nothing(office):
    office.shell("gateway", "ip link set br0 promisc on")
    office.carrier()
    Baresip(office, "pbx", PBX, "pbx", trunk=f"sip:bert@{CARRIER}")
    calls = {call["client_ip"]: call for call in provider_loses(office, f"{PBX}:5080")}
    assert calls[PHONE]["linked_call_ids"] == [calls[PBX]["call_id"]]
    assert calls[PBX]["linked_call_ids"] == [calls[PHONE]["call_id"]]


@scene
def a_pbx_loses_packets_itself(office):
    office.shell("gateway", "ip link set br0 promisc on")
    office.carrier()
    office.pbx()
    office.telephones()
    monitor = office.watch()
    office.connect(PBX)
    time.sleep(5)
    office.lose("pbx", f"ip daddr {PHONE}")
    (call,) = last_calls(monitor, 20)
    expect(call, client_ip=PHONE, verdict="poor", side="lan", place="pbx", direction="down")


def carrier_fails(office, how):
    office.shell("gateway", "ip link set br0 promisc on")
    office.carrier(how)
    office.pbx()
    office.telephones()
    monitor = office.watch()
    office.anna.do(f"dial sip:bert@{PBX}")
    time.sleep(10)
    office.anna.do("hangup")
    (call,) = last_calls(monitor, 2)
    expect(call, client_ip=PHONE, verdict="bad", side="wan")
    return call["sip_outcome"]


@scene
def the_carrier_answers_503_behind_a_proxy(office):
    assert carrier_fails(office, 'sl_send_reply("503", "Unavailable"); exit;') == "server_error"


@scene
def the_carrier_never_answers_behind_a_proxy(office):
    assert carrier_fails(office, "exit;") == "no_response"


@scene
def the_firewall_drops_all_that_comes_in(office):
    office.nft("gateway", "add rule inet lab forward iifname wan0 udp sport != 5060 drop")
    (call,) = last_calls(hosted(office))
    expect(call, verdict="bad", problem="one_way", direction="down", side="lan", place="gateway",
           dropped_by="rule", cause=None)


@scene
def the_firewall_drops_some_ipv6_that_goes_out(office):
    office.carrier(ipv6=True)
    office.telephones(near=in_ipv6(PHONE), far=in_ipv6(FAR))
    monitor = office.watch()
    office.connect(f"[{in_ipv6(CARRIER)}]")
    time.sleep(5)
    office.lose("gateway", "oifname wan0")
    (call,) = last_calls(monitor, 20)
    expect(call, verdict="poor", direction="up", side="lan", place="gateway", dropped_by="rule")
    assert 10 < call["loss_percent"] < 14.5
    assert {alert["side"] for alert in of_type(monitor.events(), "alert")} == {"lan"}


@scene
def the_gateways_shaper_is_blamed_and_its_replacement_cures(office):
    (office.folder / "hosts").write_text(f"{PC} backup-pc\n")
    office.shell("gateway", "tc qdisc add dev wan0 root tbf rate 2mbit burst 8k latency 400ms")
    monitor = hosted(office, "--names", office.folder / "hosts")
    office.upload(16)
    (call,) = last_calls(monitor, 3)
    expect(call, side="lan", place="gateway", cause="congestion", top_talker_ip=PC,
           top_talker_name="backup-pc")
    assert "change that queue" in call["summary"] and 1.7e6 < call["ceiling_bps"] < 2.1e6
    page = run("report", monitor.output, "-o", "-").stdout
    office.anna.do("hangup")
    office.shell("gateway", json.loads(re.search('"tc qdisc [^"]* htb [^"]*"', page)[0]))
    monitor = office.watch()
    office.connect()
    office.upload(16)
    link = of_type(expect_no_alarm(monitor), "link")[-2]
    assert link["up_peak_bps"] > 1.5e6 and link["top_talkers"][0] == PC


@scene
def the_provider_loses_packets_under_a_vpn(office):
    for host, remote, own, network in [("gateway", FAR, "10.20.0.1", None),
                                       ("far", WAN0, "10.20.0.2", "10.10.0.0/24")]:
        office.shell(host, f"ip link add vpn up type vxlan id 7 remote {remote} dstport 4790;"
                     f"ip address add {own}/24 dev vpn;"
                     + (f"ip route add {network} via 10.20.0.1" if network else ""))
    proposal = office.run("gateway", MEDIATAP, "doctor").stdout.partition("routes:\n")[2]
    assert proposal.splitlines() == [
        "local-networks = 10.10.0.0/24, fd10::/64", "remote-networks = 10.20.0.0/24", "[monitor]",
        "interface = br0", "wan = wan0, wan1"]
    (office.folder / "conf").write_text(proposal)
    office.telephones(far="10.20.0.2")
    monitor = office.watch("--config", office.folder / "conf")
    office.connect("10.20.0.2:5080")
    time.sleep(5)
    office.lose("isp", TO_OFFICE)
    (call,) = last_calls(monitor, 20)
    expect(call, client_ip=PHONE, verdict="poor", side="wan", place="tunnel")


@scene
def probes_suffer_with_the_providers_loss(office):
    monitor = hosted(office, "--probe")
    office.lose("isp", TO_OFFICE)
    (call,) = last_calls(monitor, 25)
    expect(call, verdict="poor", side="wan", place="provider")


@scene
def probes_stay_clean_with_loss_further_on_and_stop_with_the_call(office):
    def probes():
        return int(re.search(r"packets (\d+)", office.shell("isp", "nft list counters"))[1])

    office.nft("isp", "add counter inet lab probes; " + "".join(
        f"add rule inet lab {hook} icmp type echo-request counter name probes;"
        for hook in ("input", "forward")))
    monitor = hosted(office, "--probe")
    office.lose("core", TO_OFFICE)
    before, start = probes(), time.monotonic()
    time.sleep(25)
    assert 5 < (probes() - before) / (time.monotonic() - start) <= 10
    office.anna.do("hangup")
    wait_for(lambda: of_type(monitor.events(), "call_end"))
    time.sleep(2)
    before = probes()
    time.sleep(3)
    assert probes() == before
    expect(last_calls(monitor)[0], verdict="poor", side="wan", place="beyond_provider")


@scene
def a_router_that_limits_its_answers_is_not_blamed(office):
    office.nft("isp", "add rule inet lab input icmp type echo-request limit rate over 5/second "
               "burst 2 packets drop")
    monitor = hosted(office, "--probe")
    assert of_type(monitor.events(), "alert") == []
    office.lose("core", TO_OFFICE)
    (call,) = last_calls(monitor, 25)
    expect(call, verdict="poor", side="wan", place=None)


@scene
def probes_show_the_delay_of_an_encrypted_call(office):
    office.shell("modem", "tc qdisc add dev out root tbf rate 2mbit burst 8k latency 500ms")
    monitor = hosted(office, "--probe", encryption=";mediaenc=srtp-mand")
    office.upload(20)
    (call,) = last_calls(monitor, 3)
    expect(call, verdict="poor", side="wan", place="provider", cause="congestion", top_talker_ip=PC)


@scene
def a_call_that_moves_names_the_failover(office):
    monitor = hosted(office, "--wan", "wan1")
    office.shell("modem", "ip link set dev in down")
    time.sleep(6)
    office.shell("gateway", "ip link set wan0 down")
    (call,) = last_calls(monitor, 15)
    expect(call, problem="outage", side="wan", place="provider", cause="failover", uplink="wan1",
           previous_uplink="wan0")
    assert {link["uplink"] for link in of_type(monitor.events(), "link")} == {"wan0", "wan1"}


@scene
def bulk_load_on_a_wide_link_harms_nobody(office):
    monitor = hosted(office, "--probe")
    office.upload(15, "-b", "10M")
    expect_no_alarm(monitor)


@scene
def a_restart_of_the_agent_is_no_fault_of_the_gateway(office):
    monitor = hosted(office)
    expect_no_alarm(monitor)
    monitor = office.watch()
    time.sleep(12)
    expect_no_alarm(monitor)


@scene
def an_unplugged_telephone_is_no_fault_of_the_gateway(office):
    monitor = hosted(office)
    office.shell("phone", "ip link set eth0 down")
    office.shell("gateway", "ip neighbour flush dev br0")
    (call,) = last_calls(monitor, 20)
    expect(call, side="lan", place=None)


@scene
def without_the_privilege_to_probe_calls_are_judged_as_before(office):
    office.carrier()
    office.telephones()
    monitor = office.watch("--probe", program=["setpriv", "--bounding-set=-net_raw", MEDIATAP])
    office.connect()
    time.sleep(5)
    office.lose("isp", TO_OFFICE)
    (call,) = last_calls(monitor, 20)
    expect(call, verdict="poor", side="wan", place=None)
    assert "judged without probes" in monitor.log() and FIRST_ROUTER not in monitor.log()


def metrics(office):
    return office.run("gateway", "curl", "-sS", "--noproxy", "*", "127.0.0.1:9464/metrics").stdout


@scene
def a_wrong_password_and_a_blocked_registration_are_told_apart(office):
    office.registrar()
    office.nft("gateway", f"add rule inet lab forward ip saddr {PBX} drop")
    monitor = office.watch("--history", office.folder / "h", "--metrics", "127.0.0.1:9464")
    office.register("phone", PHONE, "anna")
    office.register("pc", PC, "bert", "wrong")
    office.register("pbx", PBX, "cleo")
    wait_for(lambda: 'mediatap_phones{state="failed"} 2\n' in metrics(office), 70)
    assert len(of_type(monitor.stop(), "registration")) == 3
    phones = parse(run("phones", "--history", office.folder / "h").stdout)
    assert {one["client_ip"]: one.get("reason", one["state"]) for one in phones} \
        == {PC: "credentials", PBX: "no_response", PHONE: "registered"}


@scene
def an_expired_mapping_is_a_missed_call_and_a_stranger_is_none(office):
    office.shell("gateway", "sysctl -qw net.netfilter.nf_conntrack_udp_timeout=3 "
                 "net.netfilter.nf_conntrack_udp_timeout_stream=3")
    office.nft("gateway", "add rule inet lab input iifname wan0 meta l4proto udp drop")
    office.registrar()
    monitor = office.watch("--metrics", "127.0.0.1:9464")
    office.register("phone", PHONE, "anna").wait_for("200 OK")
    bert = Baresip(office, "far", FAR, "bert")
    time.sleep(5)
    for target in f"anna@{CARRIER}", f"anna@{WAN0}:5080":
        bert.do(f"dial sip:{target}")
    wait_for(lambda: of_type(monitor.events(), "call_end"), 60)
    assert 'mediatap_place_calls_total{place="gateway"} 1\n' in metrics(office)
    (call,) = last_calls(monitor)
    expect(call, client_ip=PHONE, verdict="bad", side="lan", place="gateway", cause="nat")


@pytest.fixture(scope="module")
def scenes(request, tmp_path_factory):
    yield from playing(request, tmp_path_factory, seconds_apart=3)


@pytest.mark.parametrize("scene", [(function, Office) for function in SCENES],
                         ids=lambda chosen: chosen[0].__name__)
def test_in_an_office(scenes, scene):
    scenes[scene].result()

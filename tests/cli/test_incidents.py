import ipaddress
import json
import re

import pytest
from program import analyze, of_type, run

SITE = ["--meetings", 0, "--rtp-calls", 9, "--subnets", 3, "--servers", 3, "--duration", 40]


def simulate(path, *words):
    run("simulate", "-w", path, "--snap-length", 128, *words)
    return path


def clear_addresses(events):
    """A set, since pytest takes hours to explain a failed `not in` on a megabyte of text."""
    return set(re.findall(r'"((?:10\.77|198\.19)\.[^"]*)"', json.dumps(events)))


@pytest.mark.parametrize("scope, side, address", [("subnet", "lan", "client_ip"),
                                                  ("server", "wan", "server_ip")])
def test_a_hidden_network_holds_the_hidden_addresses_that_are_hit(tmp_path, anonymize, scope, side,
                                                                  address):
    path = simulate(tmp_path / "c", *SITE, "--fault-on", scope, "--fault",
                    f"{side}:down:loss=15@10+15")
    events = analyze(path, *anonymize)
    (incident,) = of_type(events, "incident_end")
    assert (incident["scope"], incident["side"], incident["calls_spared"]) == (scope, side, 6)
    network = ipaddress.ip_network(incident["network"])
    for call in of_type(events, "call_end"):
        assert (ipaddress.ip_address(call[address]) in network) \
            == (call.get("incident_id") == incident["incident_id"])
    assert clear_addresses(analyze(path)) and not clear_addresses(events)


def test_the_top_talker_is_hidden_alike_everywhere(tmp_path, anonymize):
    events = analyze(simulate(tmp_path / "c", *SITE, "--bottleneck", "20/3", "--transfer",
                              "up:10@10+18"), *anonymize)
    (incident,) = of_type(events, "incident_end")
    assert (incident["cause"], incident["congested_direction"]) == ("congestion", "up")
    assert incident["top_talker_ip"] == of_type(events, "link")[1]["top_talkers"][0]
    assert not clear_addresses(events)


def test_an_incident_of_many_calls_is_one_small_event(tmp_path):
    path = simulate(tmp_path / "c", "--meetings", 0, "--rtp-calls", 400, "--duration", 12,
                    "--fault-on", "all", "--fault", "wan:down:loss=25@2+10")
    (line,) = run("analyze", path, "--events", "incident_end").stdout.splitlines()
    assert json.loads(line)["calls_affected"] == 400 and len(line) < 1000
    assert run("analyze", path, "--format", "table").stdout.index("\nIncident, ") \
        < run("analyze", path, "--format", "table").stdout.index("RTP call between")


@pytest.mark.parametrize("rate", ["fast", "0", "5/", "1/2/3", "nan", ""])
def test_a_link_rate_must_be_one(rate):
    assert "--link-rate" in run("analyze", "-", "--link-rate", rate, status=2).stderr

import pytest
from program import of_type, wait_for

DROP_EVERY_FIFTH = """nft -f - <<RULES
table inet fault {
  chain output {
    type filter hook output priority 0;
    meta l4proto udp @th,64,8 5 numgen inc mod 5 == 4 counter drop
  }
}
RULES"""


@pytest.mark.parametrize("host, side, field", [("client", "lan", "up_packets_lost"),
                                               ("server", "wan", "down_packets_lost")])
def test_real_loss_is_blamed_on_its_side(lab, host, side, field):
    monitor = lab.monitor("-i", "lan")
    call = lab.call("--duration", 11)
    call.sleep_until(2)
    lab.shell(host, DROP_EVERY_FIFTH)
    call.sleep_until(5)
    rules = lab.shell(host, "nft insert rule inet fault output accept; nft list table inet fault")
    dropped = int(rules.split("counter packets ")[1].split()[0])
    call.wait()
    events = monitor.stop()

    assert sum(flow.get(field, 0) for flow in of_type(events, "flow_end")) == dropped > 0
    assert [(alert["state"], alert["side"]) for alert in of_type(events, "alert")
            if alert["problem"] == "loss"] == [("start", side), ("end", side)]


def test_a_real_outage_is_reported_while_it_lasts_and_a_held_call_beside_it_is_not(lab):
    monitor = lab.monitor("-i", "lan")
    call = lab.call("--duration", 26, "--meetings", 0, "--rtp-calls", 2, "--hold", "6+20")
    call.sleep_until(8)
    lab.shell("gateway", "nft add table inet fault; "
              "nft add chain inet fault cut '{ type filter hook forward priority 0; }'; "
              "nft add rule inet fault cut ip daddr 10.77.0.3 drop")
    wait_for(lambda: of_type(monitor.events(), "alert"), 15)
    call.wait()
    events = monitor.stop()

    assert {(e["client_ip"], e["problem"], e["side"]) for e in of_type(events, "alert")} \
        == {("10.77.0.3", "outage", "wan")}
    assert {e["client_ip"]: e["verdict"] for e in of_type(events, "call_end")} \
        == {"10.77.0.2": "good", "10.77.0.3": "bad"}

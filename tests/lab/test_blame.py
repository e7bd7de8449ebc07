import pytest
from program import of_type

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

"""Real calls between two browsers, against what their own getStats() says."""
import time

import pytest
from browsers import BrowserCall
from program import of_type

SECONDS = 14


def drop(lab, host, hook, match):
    lab.shell(host, "nft add table inet fault; "
              f"nft add chain inet fault drops '{{ type filter hook {hook} priority 0; }}'; "
              f"nft add rule inet fault drops {match} numgen random mod 100 '<' 10 drop")


def measure(lab, fault=None, over_tcp=False):
    """The events, and each browser's view of each stream beside ours."""
    monitor = lab.monitor("-i", "lan")
    call = BrowserCall(lab, over_tcp)
    time.sleep(3)
    if fault:
        drop(lab, *fault)
    time.sleep(SECONDS - 4)
    if fault:
        lab.shell(fault[0], "nft delete table inet fault")
    time.sleep(1)
    stats = call.end()
    events = monitor.stop()
    ours = {int(stream["ssrc"], 16): stream for stream in of_type(events, "stream_end")}
    streams = {(host, theirs["kind"]): (theirs, ours[theirs["ssrc"]])
               for host in stats for theirs in stats[host] if theirs["type"] == "inbound-rtp"}
    assert len(streams) == 4
    for (_, kind), (theirs, stream) in streams.items():
        assert stream["media"] == kind
        if kind == "video":
            # framesReceived leaves out those that a repair completes out of order.
            frames = theirs["framesDecoded"] + theirs["framesDropped"]
            assert frames > 100
            assert stream["frames"] == pytest.approx(frames, rel=0.02, abs=3)
            assert "media" not in ours.get(theirs["rtxSsrc"], {})
    (ended,) = of_type(events, "call_end")
    assert ended["service"] == "webrtc"
    (pair,) = (s for s in stats["client"] if s["type"] == "candidate-pair" and s["nominated"])
    if not fault:  # A starved browser answers late, which its mean shows and our median does not.
        mean_ms = 1000 * pair["totalRoundTripTime"] / pair["responsesReceived"]
        assert 0 < ended["rtt_client_ms"] + ended["rtt_server_ms"] < mean_ms + 10
    return ended, streams, {(a["problem"], a["side"]) for a in of_type(events, "alert")}


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_clean_call_has_the_browsers_frames_and_no_loss(lab, transport):
    call, streams, alerts = measure(lab, over_tcp=transport == "tcp")
    assert call["transport"] == transport
    # The browsers share the machine with all else, and so their own delays may be real.
    assert not {problem for problem, _ in alerts} & {"loss", "outage", "one_way"}
    for theirs, stream in streams.values():
        assert stream["packets_lost"] == theirs["packetsLost"] == 0


def test_loss_before_the_monitor_is_the_browsers_count(lab):
    call, streams, _ = measure(lab, ("gateway", "forward", "iifname wan meta l4proto udp"))
    assert (call["problem"], call["side"], call["direction"]) == ("loss", "wan", "down")
    theirs, stream = streams["client", "audio"]
    assert stream["packets_lost"] == theirs["packetsLost"] > 10
    assert streams["client", "video"][1]["packets_repaired"] > 5


def test_loss_beyond_the_monitor_shows_in_what_is_sent_again(lab):
    call, streams, alerts = measure(lab, ("client", "input", "meta l4proto udp"))
    assert (call["problem"], call["side"], call["direction"]) == ("loss", "lan", "down")
    assert ("loss", "wan") not in alerts
    theirs, stream = streams["client", "video"]
    assert stream["packets_lost"] == 0
    assert stream["packets_lost_beyond"] == pytest.approx(theirs["packetsLost"], rel=0.4, abs=3)


def test_loss_under_tcp_shows_as_retransmission(lab):
    call, streams, alerts = measure(lab, ("client", "input", "tcp sport 3478"), over_tcp=True)
    assert call["verdict"] != "good" and call["side"] == "lan"
    assert ("loss", "lan") in alerts and "wan" not in {side for _, side in alerts}
    assert streams["client", "audio"][1]["packets_lost"] == 0

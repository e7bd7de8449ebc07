"""Checks on the reference captures, which are not part of the project."""
import sys
from collections import defaultdict
from datetime import datetime

import pcap
import pytest
from program import MEDIATAP, analyze, counts, measurements, of_type, tool

SETS = ["zoom", "rtp", "not-rtp", "streaming", "verdict", "healthy", "webrtc", "apps", "forms",
        "sip", "causes", "names", "long", "evidence", "places", "phones"]


def zoom_captures(shared):
    captures = sorted(shared.glob("captures/zoom/*.pcap"))
    assert captures
    return captures


def test_the_format_alone_finds_the_same_zoom_streams(shared):
    for capture in zoom_captures(shared):
        assert counts(of_type(analyze(capture, "--zoom-networks", "/dev/null"), "stream_end")) \
            == counts(of_type(analyze(capture), "stream_end"))


def test_both_datapaths_give_the_same_events(shared, root):
    for capture in sorted([*shared.glob("captures/*/*.pcap*"),
                           *(path for name in ("verdict", "webrtc", "apps", "forms", "sip",
                                               "causes", "long", "evidence")
                             for path in shared.glob(f"cases/{name}/*.pcap*"))]):
        assert measurements(analyze(capture, "--datapath", "kernel")) \
            == measurements(analyze(capture)), capture


def test_real_calls_raise_no_alert(shared):
    for capture in zoom_captures(shared):
        assert of_type(analyze(capture), "alert") == [], capture


@pytest.mark.parametrize("name, start", [("2022-server-audio", 20), ("2025-server-video", 41),
                                         ("2025-server-screen", 2)])
@pytest.mark.parametrize("port_at, field, side", [(34, "down_packets_lost", "wan"),
                                                  (36, "up_packets_lost", "lan")])
def test_every_fifth_packet_removed_is_counted_and_placed(shared, tmp_path, name, start, port_at,
                                                          field, side):
    packets = pcap.read(shared / f"captures/zoom/{name}.pcap")
    flows = defaultdict(list)
    for p in packets:
        if p.data[23] == 17 and p.data[port_at:port_at + 2] == b"\x22\x61" and p.data[42] == 5:
            flows[p.data[34:38]].append(p)
    # Nothing can show that a flow's first or last packet is gone.
    data = sorted(p for flow in flows.values() for p in flow[1:-1]
                  if start <= (p.ns - packets[0].ns) / 1e9 < start + 4)
    removed = set(data[4::5])
    (tmp_path / "c").write_bytes(pcap.as_pcap(p for p in packets if p not in removed))
    events = analyze(tmp_path / "c")
    assert sum(flow.get(field, 0) for flow in of_type(events, "flow_end")) == len(removed) > 0
    assert {alert["side"] for alert in of_type(events, "alert")} == {side}


@pytest.mark.parametrize("name, cut_s", [("zoom/2022-server-audio", 15),
                                         ("zoom/2025-server-video", 28),
                                         ("rtp/paper-cme-g729r8", 12),
                                         ("rtp/paper-cme-g729br8", 10)])
@pytest.mark.parametrize("side", ["lan", "wan"])
def test_a_side_that_goes_dead_is_noticed_within_15_s(shared, tmp_path, name, cut_s, side):
    packets = pcap.read(shared / f"captures/{name}.pcap")
    cut_ns = packets[0].ns + cut_s * 10**9
    (tmp_path / "c").write_bytes(pcap.as_pcap(
        p for p in packets if p.ns < cut_ns or (p.data[26:30] == b"\x0a\0\0\1") != (side == "lan")))
    events = analyze(tmp_path / "c", "--local-networks", "10.0.0.1/32")
    (alert,) = (e for e in of_type(events, "alert") if e["state"] == "start")
    assert (alert["problem"], alert["side"]) == ("outage", side)
    assert datetime.fromisoformat(alert["timestamp"]).timestamp() <= cut_ns / 1e9 + 15
    assert [call["verdict"] for call in of_type(events, "call_end")] == ["bad"]


@pytest.mark.parametrize("options", [[], ["--datapath", "kernel"]])
def test_the_expected_values_hold(shared, request, options):
    if options:
        request.getfixturevalue("root")
    tool(sys.executable, "-B", shared / "tools/score", "--mediatap", MEDIATAP, *SETS, "--",
         *options, timeout=900)

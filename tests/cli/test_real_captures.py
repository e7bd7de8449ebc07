"""Checks on the reference captures, which are not part of the project."""
from program import analyze, counts, measurements, of_type


def zoom_captures(shared):
    captures = sorted(shared.glob("captures/zoom/*.pcap"))
    assert captures
    return captures


def test_the_format_alone_finds_the_same_zoom_streams(shared):
    for capture in zoom_captures(shared):
        assert counts(of_type(analyze(capture, "--zoom-networks", "/dev/null"), "stream_end")) \
            == counts(of_type(analyze(capture), "stream_end"))


def test_both_datapaths_give_the_same_events(shared, root):
    for capture in sorted(shared.glob("captures/*/*.pcap*")):
        assert measurements(analyze(capture, "--datapath", "kernel")) \
            == measurements(analyze(capture)), capture

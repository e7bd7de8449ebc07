"""The comparisons that the switch must pass, on what `mediatap capture` keeps.

These need no P4 tools, so a new field that breaks the switch's tests is seen without them.
"""
import figures
import pcap
import pytest
from zoom import tagged


@pytest.mark.parametrize("options, tags", [([], []), (["--ipv6"], [0x88A8, 0x8100])])
def test_calls_among_other_traffic(kept_by_host, simulated, listed, options, tags):
    packets = [tagged(packet, *tags) for packet in simulated(*options)]
    kept = kept_by_host(packets, *listed)
    assert 1000 < len(kept) < len(packets) - 1000
    assert figures.of_zoom_streams(kept, *listed) == figures.of_zoom_streams(packets, *listed) != []


@pytest.mark.parametrize("options", [[], ["--zoom-networks", "/dev/null"]])
def test_the_real_captures(shared, kept_by_host, options):
    compared = 0
    for path in sorted(shared.glob("captures/zoom/*.pcap")):
        packets = pcap.read(path)
        streams = figures.of_zoom_streams(packets, *options)
        assert figures.of_zoom_streams(kept_by_host(packets, *options), *options) == streams, path
        compared += len(streams)
    assert compared > 10


def test_truncated_packets_give_the_same_figures(kept_by_host, simulated, listed):
    packets = simulated(others=())
    kept = kept_by_host(packets, *listed, "--snap-length", 384)
    assert max(len(packet.data) for packet in kept) == 384
    assert figures.without_addresses(kept, *listed) == figures.without_addresses(packets, *listed)


@pytest.mark.parametrize("options", [[], ["--ipv6"]])
def test_anonymized_calls_give_the_same_figures(kept_by_host, simulated, listed, anonymize,
                                                options):
    packets = simulated(*options, others=())
    kept = kept_by_host(packets, *listed, *anonymize)
    assert figures.of_zoom_streams(kept, *listed) != figures.of_zoom_streams(packets, *listed)
    assert figures.without_addresses(kept, *listed) == figures.without_addresses(packets, *listed)


def test_both_comparisons_notice_one_missing_packet(simulated, listed):
    packets = simulated(others=())
    largest = max(packets[len(packets) // 2:], key=lambda packet: packet.wire)
    fewer = [packet for packet in packets if packet is not largest]
    for compared in (figures.of_zoom_streams, figures.without_addresses):
        assert compared(fewer, *listed) != compared(packets, *listed)

"""What the switch does to the packets that it sends: truncation and anonymization."""
import ipaddress
import struct

import figures
import pcap
import pytest
from zoom import PING, udp

SERVER = "198.18.0.2", 8801


@pytest.fixture
def keyed(tmp_path, listed):
    def options(digit="1"):
        (tmp_path / digit).write_text(digit * 64)
        return [*listed, "--anonymize-key", tmp_path / digit]

    return options


def addresses(frame):
    at, size = (22, 16) if frame[12:14] == b"\x86\xdd" else (26, 4)
    return [ipaddress.ip_address(frame[start:start + size]) for start in (at, at + size)]


def assert_same_figures(frames, packets, options):
    """`packets` give the frames their times. As in the switch, each claims to be whole."""
    def measured(contents):
        return figures.without_addresses(
            [pcap.Packet(packet.ns, data, len(data))
             for packet, data in zip(packets, contents, strict=True)], *options)

    assert measured(frames) == measured([packet.data for packet in packets])


def test_truncated_packets_give_the_same_figures(through, simulated, listed):
    packets = simulated(others=())
    frames = through(packets, *listed, "--truncate", 384)
    assert frames == [packet.data[:384] for packet in packets]
    assert_same_figures(frames, packets, listed)


@pytest.mark.parametrize("options", [[], ["--ipv6"]])
def test_anonymized_calls_give_the_same_figures(through, simulated, listed, keyed, options):
    packets = simulated(*options, others=())
    frames = through(packets, *keyed())
    pairs = {pair for packet, frame in zip(packets, frames)
             for pair in zip(addresses(packet.data), addresses(frame))}
    assert len(pairs) == len(dict(pairs)) == len({after for _, after in pairs}) > 4
    for before, after in pairs:
        is_server = any(before in ipaddress.ip_network(network)
                        for network in listed[1].read_text().split())
        assert (before == after) == is_server
    assert_same_figures(frames, packets, listed)


def test_only_addresses_and_checksums_change(through, keyed):
    packet = udp(0, ("10.77.0.2", 50000), SERVER, PING)
    sent = b"\x02" * 12 + packet.data[12:40] + b"\x12\x34" + packet.data[42:]
    frame, = through([packet._replace(data=sent)], *keyed())
    assert frame[:24] + frame[30:] == packet.data[:24] + packet.data[30:]
    assert sum(struct.unpack(">10H", frame[14:34])) % 0xFFFF == 0


def test_pseudonyms_follow_the_key_and_hide_neighbourhood(through, keyed):
    packets = [udp(0, (f"10.77.{host >> 8}.{host & 255}", 50000), SERVER, PING)
               for host in range(2048)]
    first, again, other = ([int(addresses(frame)[0]) for frame in through(packets, *keyed(digit))]
                           for digit in "112")
    assert first == again
    assert len(set(first + other)) == 2 * len(packets)
    # Between neighbours each bit changes about half of the time: 512 of 1,024, give or take 16.
    for bit in range(32):
        assert 430 < sum((a ^ b) >> bit & 1 for a, b in zip(first[::2], first[1::2])) < 594


def test_a_running_switch_can_be_switched_back(start, replaying, keyed, listed):
    switch = start(replaying, *keyed())
    switch.load(*listed)
    packet = udp(0, ("10.77.0.2", 50000), SERVER, PING)
    switch.send([packet])
    assert [addresses(frame) for frame in switch.finish()] == [addresses(packet.data)]


def test_a_cipher_without_its_tables_lets_no_address_out(start, replaying, listed):
    switch = start(replaying, *listed)
    switch.cli("table_set_default TapEgress.hide.anonymize TapEgress.hide.on\n")
    switch.send([udp(0, ("10.77.0.2", 50000), SERVER, PING)])
    assert [list(map(str, addresses(frame))) for frame in switch.finish()] \
        == [["0.0.0.0", SERVER[0]]]

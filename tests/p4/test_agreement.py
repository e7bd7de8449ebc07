"""The switch and `mediatap capture --app zoom` keep the same packets."""
import struct
import time
import zlib

import bmv2
import figures
import pcap
import pytest
import zoom
from program import analyze, counts, of_type
from zoom import (CLIENT, FILLER, IPV6, PEER, PEER_CHECK, PING, PROBE, SERVER, STUN, UNLISTED, data,
                  media, tagged, udp)


def is_tcp(frame):
    return frame[20 if frame[12:14] == b"\x86\xdd" else 23] == 6


def with_times(frames, packets):
    """The source MAC address tells which packet a frame was."""
    by_frame = {packet.data: packet for packet in packets}
    return [by_frame[frame] for frame in frames]


@pytest.fixture
def agree(through, captured, listed):
    """Takes (packet, whether both keep it)."""
    def check(rows, *options):
        packets = bmv2.stamped([packet for packet, _ in rows])
        wanted = [packet.data for packet, (_, kept) in zip(packets, rows) if kept]
        assert captured(packets, *listed, *options) == wanted
        assert through(packets, *listed, *options) == wanted

    return check


@pytest.mark.parametrize("options, tags", [([], []), ([], [0x8100]), (["--ipv6"], []),
                                           (["--ipv6"], [0x88A8, 0x8100])])
def test_calls_among_other_traffic(through, captured, simulated, listed, options, tags):
    packets = [tagged(packet, *tags) for packet in simulated(*options)]
    frames = through(packets, *listed)
    assert frames == captured(packets, *listed)
    assert 1000 < len(frames) < len(packets) - 1000
    streams = figures.of_zoom_streams(packets, *listed)
    assert {stream["p2p"] for stream in streams} == {False, True}
    assert figures.of_zoom_streams(with_times(frames, packets), *listed) == streams


def test_the_switchs_own_file_can_be_analyzed(start, replaying, simulated, listed):
    packets = simulated(others=())
    switch = start(replaying, *listed)
    switch.send(packets)
    switch.finish()
    assert counts(of_type(analyze(switch.output), "stream_end")) \
        == counts(of_type(analyze("-", input=pcap.as_pcap(packets)), "stream_end")) != {}


def test_calls_through_unlisted_servers_differ_only_in_tcp(through, captured, simulated):
    packets = simulated()
    kept = captured(packets)
    assert any(map(is_tcp, kept))
    assert through(packets) == [frame for frame in kept if not is_tcp(frame)]


@pytest.mark.parametrize("options", [[], ["--zoom-networks", "/dev/null"]])
def test_the_real_captures(shared, through, captured, options):
    for path in sorted(shared.glob("captures/zoom/*.pcap")):
        packets = bmv2.stamped(pcap.read(path))
        frames, kept = through(packets, *options), captured(packets, *options)
        passed = set(frames)
        assert frames == [frame for frame in kept if frame in passed or not is_tcp(frame)], path
        assert figures.of_zoom_streams(with_times(frames, packets), *options) \
            == figures.of_zoom_streams(packets, *options), path


def test_real_traffic_that_is_not_zoom_does_not_pass(shared, through, captured):
    paths = [path for path in sorted(shared.glob("captures/*/*.pcap"))
             if path.parent.name != "zoom" and path.read_bytes()[20:24] == b"\x01\0\0\0"]
    packets = bmv2.stamped([packet for path in paths for packet in pcap.read(path)[:500]])
    assert len(packets) > 10_000
    assert through(packets) == captured(packets) == []


def test_a_listed_server_matches_on_zooms_ports_alone(agree):
    agree([(udp(0, CLIENT, (address, port), b"\xc0 anything"), kept) for address, port, kept in [
        ("198.18.0.0", 8801, True), ("198.18.255.255", 8810, True), ("198.18.0.2", 3479, True),
        ("198.17.255.255", 8801, False), ("198.19.0.0", 8801, False), ("198.18.0.2", 8800, False),
        ("198.18.0.2", 8811, False), ("198.18.0.2", 443, False), ("198.18.0.2", 3480, False)]])


def test_every_kind_of_vlan_tag_in_either_place(agree):
    kinds = 0x8100, 0x88A8, 0x9100
    agree([(tagged(udp(0, CLIENT, SERVER, PING), outer, inner), True)
           for outer in kinds for inner in kinds])


def test_a_payload_may_end_anywhere(agree):
    payload = data(b"\x07" + bytes(6) + b"\x0d" + bytes(6) + media(zoom.SCREEN, 20))
    agree([(udp(size, CLIENT, SERVER, payload[:size]), True) for size in range(60)])


@pytest.mark.parametrize("client, peer, stun", [(CLIENT, PEER, STUN), IPV6])
def test_a_probe_lets_a_peer_in_until_it_expires(agree, client, peer, stun):
    def other(step):
        return peer[0], peer[1] + step

    agree([(udp(0, peer, client, PEER_CHECK), False),
           (udp(1, client, stun, PROBE), True),
           (udp(2, other(1), client, b"\xc0 not Zoom's format"), False),
           (udp(2, other(2), (client[0], 50001), PEER_CHECK), False),
           (udp(10.9, other(3), client, PEER_CHECK), True),
           (udp(10.9, client, other(4), PEER_CHECK), True),
           (udp(11.1, other(5), client, PEER_CHECK), False),
           (udp(11.1, client, other(6), PEER_CHECK), False)], "--p2p-timeout", 10)


def test_a_call_outlives_its_probe_and_ends_when_idle(agree):
    agree([(udp(0, CLIENT, STUN, PROBE), True),
           (udp(1, CLIENT, PEER, PEER_CHECK), True),
           (udp(100, PEER, CLIENT, FILLER), True),
           (udp(200, CLIENT, PEER, b"\xc0 unknown"), True),
           (udp(325, PEER, CLIENT, FILLER), False)])


def test_entries_expire_across_the_wrap_of_the_clock(agree):
    for wrap in (2**47, 2**48):
        at = (wrap - zoom.START_NS) % 2**48 / 1e9
        agree([(udp(at - 70, CLIENT, STUN, PROBE), True),
               (udp(at - 30, (CLIENT[0], 50001), STUN, PROBE), True),
               (udp(at - 20, CLIENT, PEER, PEER_CHECK), True),
               (udp(at + 1, CLIENT, PEER, PEER_CHECK), True),
               (udp(at + 2, CLIENT, (PEER[0], 40001), PEER_CHECK), False),
               (udp(at + 3, (CLIENT[0], 50001), PEER, PEER_CHECK), True)])


def test_another_client_with_the_same_hash_is_no_hit(agree):
    def slot(end):
        return zlib.crc32(udp(0, end, PEER, b"").data[26:30] + struct.pack(">H", end[1])) % 2**14

    clients = ((f"10.{host >> 16}.{host >> 8 & 255}.{host & 255}", 50000) for host in range(2**20))
    neighbour = next(end for end in clients if end != CLIENT and slot(end) == slot(CLIENT))
    other_port = next((CLIENT[0], port) for port in range(1024, 65536)
                      if port != CLIENT[1] and slot((CLIENT[0], port)) == slot(CLIENT))
    agree([(udp(0, CLIENT, STUN, PROBE), True),
           *((udp(1, *ends, PEER_CHECK), False) for twin in (neighbour, other_port)
             for ends in ((twin, PEER), (PEER, twin))),
           (udp(2, CLIENT, PEER, PEER_CHECK), True)])


def test_the_format_finds_calls_without_list_or_probe(agree):
    odd = UNLISTED[0], 9000
    agree([(udp(0, CLIENT, PEER, FILLER), False),
           (udp(1, CLIENT, PEER, media()), True),
           (udp(2, PEER, CLIENT, FILLER), True),
           (udp(3, CLIENT, UNLISTED, b"\x01 hello"), False),
           (udp(4, UNLISTED, CLIENT, PING), True),
           (udp(5, CLIENT, UNLISTED, b"\x01 hello"), True),
           (udp(6, CLIENT, odd, PING), False),
           (udp(7, CLIENT, odd, data(FILLER)), False),
           (udp(8, CLIENT, odd, b"\x05" + media(zoom.AUDIO, 17)), True),
           (udp(9, odd, CLIENT, PING), True)])


def test_a_probe_expires_by_the_switchs_own_clock(start, listed, tmp_path):
    switch = start(bmv2.compile_program(tmp_path), *listed, "--p2p-timeout", 2)
    early = [udp(0, CLIENT, STUN, PROBE), udp(0, CLIENT, PEER, PEER_CHECK)]
    switch.send(early)
    time.sleep(4)
    switch.send([udp(0, CLIENT, (PEER[0], 40001), PEER_CHECK)])
    assert switch.finish() == [packet.data for packet in early]

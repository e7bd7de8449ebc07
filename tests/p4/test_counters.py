"""What the switch counts."""
import ipaddress
import struct
import zlib
from collections import Counter

import bmv2
import pcap
import pytest
import zoom
from program import analyze, of_type
from zoom import CLIENT, PEER_CHECK, PING, PROBE, SERVER, data, media, udp


def low_bits(address):
    return int(ipaddress.ip_address(address)) % 2**32


def assert_counts_as_the_agent(switch, packets):
    switch.send(packets)
    switch.finish()
    streams = [stream for stream in of_type(analyze("-", input=pcap.as_pcap(packets)), "stream_end")
               if stream["app"] == "zoom"]
    assert {key: count for key, (count, _) in switch.streams().items()} == {
        (low_bits(s["src_ip"]), s["src_port"], low_bits(s["dst_ip"]), s["dst_port"],
         int(s["ssrc"], 16)): s["packets"] for s in streams}
    kinds = Counter()
    for stream in streams:
        kinds[stream["media"]] += stream["packets"]
    assert Counter({kind: count for kind, (count, _)
                    in switch.counter("media", bmv2.MEDIA).items()}) == kinds
    return kinds


@pytest.mark.parametrize("options", [[], ["--ipv6"]])
def test_streams_and_media_of_simulated_calls(start, replaying, simulated, options):
    assert set(assert_counts_as_the_agent(start(replaying), simulated(*options))) == set(bmv2.MEDIA)


def test_streams_and_media_of_real_calls(shared, start, replaying):
    assert sum(assert_counts_as_the_agent(start(replaying), bmv2.stamped(pcap.read(path))).total()
               for path in sorted(shared.glob("captures/zoom/*.pcap"))) > 1000


def test_each_kind_of_match_and_all_packets(start, replaying, listed):
    tcp = udp(0, CLIENT, (SERVER[0], 443), bytes(12))
    kinds = {"none": [udp(0, CLIENT, ("192.0.2.1", 53), b"query")],
             "server": [udp(0, SERVER, CLIENT, data(media()))] * 2,
             "tcp": [tcp._replace(data=tcp.data[:23] + b"\x06" + tcp.data[24:])] * 3,
             "stun": [udp(0, CLIENT, (SERVER[0], 3478), PROBE)] * 4,
             "peer": [udp(0, CLIENT, ("198.19.0.9", 40000), PEER_CHECK)] * 5,
             "unlisted": [udp(0, CLIENT, ("203.0.113.5", 8801), PING)] * 6}
    switch = start(replaying, *listed)
    switch.send(sum(kinds.values(), []))
    switch.finish()
    kinds["unlisted"].append(pcap.Packet(0, bmv2.LAST, len(bmv2.LAST)))
    wanted = {kind: (len(sent), sum(p.wire for p in sent)) for kind, sent in kinds.items()}
    assert switch.counter("matches", bmv2.MATCHES) == wanted
    assert switch.counter("seen", ["all"])["all"] == tuple(map(sum, zip(*wanted.values())))
    assert switch.counter("media", bmv2.MEDIA)["video"] == wanted["server"]
    assert list(switch.streams().values()) == [(2, 2 * (8 + len(data(media()))))]


def test_a_stream_keeps_its_slot_until_that_is_idle(start, replaying):
    frame = udp(0, CLIENT, SERVER, b"").data
    ends = struct.pack(">II", zlib.crc32(frame[26:30] + frame[34:36]),
                       zlib.crc32(frame[30:34] + frame[36:38]))
    first, second = [ssrc for ssrc in range(2**17)
                     if zlib.crc32(ends + struct.pack(">I", ssrc)) % 2**15 == 0][:2]
    switch = start(replaying)
    switch.send(bmv2.stamped([udp(at, CLIENT, SERVER, data(media(zoom.VIDEO, 20, ssrc)))
                              for at, ssrc in [(0, first), (1, second), (2, first), (31, second),
                                               (62, second), (63, second)]]))
    assert len(switch.finish()) == 6
    assert switch.counter("without_slot", ["all"])["all"][0] == 2
    assert [(key[-1], count) for key, (count, _) in switch.streams().items()] == [(second, 2)]

"""The differences between the switch and the agent that docs/switch.md lists."""
import struct

import bmv2
from zoom import (CLIENT, FILLER, IPV6, PEER, PEER_CHECK, PING, PROBE, SERVER, UNLISTED, data,
                  media, tagged, udp)

V4, V6 = udp(0, CLIENT, SERVER, PING), udp(0, IPV6[0], (IPV6[2][0], 8801), PING)


def changed(packet, *parts):
    return packet._replace(data=b"".join(parts))


def test_what_only_the_agent_keeps(through, captured, listed):
    packets = bmv2.stamped([
        tagged(V4, 0x88A8, 0x8100, 0x8100),
        changed(V4, V4.data[:12], b"\x88\x47\0\0\x01\x40", V4.data[14:]),
        changed(V4, V4.data[:14], b"\x46\0\0\x2d", V4.data[18:34], bytes(4), V4.data[34:]),
        changed(V6, V6.data[:18], b"\0\x1d\0", V6.data[21:54], b"\x11" + bytes(7), V6.data[54:]),
        udp(0, CLIENT, PEER, media(header_size=28)),
        udp(0, CLIENT, UNLISTED, b"\x05" + FILLER)])
    assert len(captured(packets, *listed)) == len(packets)
    assert through(packets, *listed) == []


def test_what_only_the_switch_passes(through, captured, listed):
    packets = bmv2.stamped([
        changed(V4, V4.data[:38], b"\x10\0", V4.data[40:]),  # UDP longer than its IP packet
        udp(0, CLIENT, UNLISTED, PING[:6]),
        udp(0, (CLIENT[0], 50001), UNLISTED, data(media(kind=99))),
        udp(0, ("198.18.0.3", 1000), SERVER, b"\xc0 both ends are listed")])
    assert captured(packets, *listed) == []
    assert len(through(packets, *listed)) == len(packets)


def test_only_the_agent_renews_a_probe_by_other_stun(through, captured):
    stun = UNLISTED[0], 3478
    packets = bmv2.stamped([udp(0, CLIENT, stun, PROBE),
                            udp(8, CLIENT, stun, struct.pack(">HHI12x", 1, 0, 0x2112A442)),
                            udp(15, PEER, CLIENT, PEER_CHECK)])
    frames = [packet.data for packet in packets]
    assert captured(packets, "--p2p-timeout", 10) == frames
    assert through(packets, "--p2p-timeout", 10) == frames[:2]


def test_only_the_switch_corrects_a_checksum(through, captured, listed):
    right, wrong = bmv2.stamped([V4, changed(V4, V4.data[:24], b"??", V4.data[26:])])
    assert captured([wrong], *listed) == [wrong.data]
    assert through([wrong], *listed) == [right.data]

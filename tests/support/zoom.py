"""Single Zoom packets, written from docs/zoom.md and not from the product's constants."""
import socket
import struct

import pcap

START_NS = 1_750_000_000 * 10**9
PROBE = struct.pack(">HH16xHH20s", 1, 24, 0x0101, 20, b"1234567890123456789")
PING = b"\x03" + struct.pack(">III", 1, 2, 3)
PEER_CHECK = b"\x1f\x02\x01" + bytes(82)
FILLER = b"\x15\x01" + bytes(7) + b"\x33" + bytes(100)
AUDIO, VIDEO, SCREEN = 15, 16, 30

CLIENT, PEER, STUN = ("10.77.0.2", 50000), ("198.19.0.9", 40000), ("198.18.0.2", 3478)
SERVER, UNLISTED = ("198.18.0.2", 8801), ("203.0.113.5", 8801)
IPV6 = ("fd77::2", 50000), ("2001:2::1:9", 40000), ("2001:2::2", 3478)


def media(kind=VIDEO, header_size=24, ssrc=0x01000401):
    header = bytes([kind]) + b"\x01\x00\xfb\x90\x11" + bytes([header_size])
    return (header.ljust(header_size + 2 * (kind == AUDIO), b"\0")
            + struct.pack(">BBHII", 0x80, 98, 1, 2, ssrc) + bytes(50))


def data(message):
    return b"\x05\x00\x01\x00\x4f\x83\x78\x00" + message


def udp(second, source, destination, payload):
    """The ends are (address, port), of either IP version."""
    if ":" in source[0]:
        frame = (bytes(12) + struct.pack(">HIHBB", 0x86DD, 6 << 28, 8 + len(payload), 17, 64)
                 + b"".join(socket.inet_pton(socket.AF_INET6, ip)
                            for ip, _ in (source, destination))
                 + struct.pack(">4H", source[1], destination[1], 8 + len(payload), 0) + payload)
    else:
        frame = pcap.udp_frame(*source, *destination, payload)
        checksum = -sum(struct.unpack(">10H", frame[14:34])) % 0xFFFF
        frame = frame[:24] + struct.pack(">H", checksum) + frame[26:]
    return pcap.Packet(START_NS + round(second * 1e9), frame, len(frame))


def tagged(packet, *ethertypes):
    tags = b"".join(struct.pack(">HH", ethertype, 7) for ethertype in ethertypes)
    return pcap.Packet(packet.ns, packet.data[:12] + tags + packet.data[12:],
                       packet.wire + len(tags))

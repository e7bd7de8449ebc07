"""Reads and writes capture files, independently of the product."""
import socket
import struct
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple


class Packet(NamedTuple):
    ns: int
    data: bytes
    wire: int


def read(path: Path) -> list[Packet]:
    """Little-endian pcap only."""
    raw = path.read_bytes()
    tick = {0xA1B2C3D4: 1000, 0xA1B23C4D: 1}[struct.unpack_from("<I", raw)[0]]
    packets, at = [], 24
    while at < len(raw):
        seconds, fraction, size, wire = struct.unpack_from("<4I", raw, at)
        packets.append(Packet(seconds * 10**9 + fraction * tick, raw[at + 16:at + 16 + size], wire))
        at += 16 + size
    return packets


def as_pcap(packets: Iterable[Packet], link: int = 1, order: str = "<", nano: bool = True) -> bytes:
    out = [struct.pack(order + "IHH4I", 0xA1B23C4D if nano else 0xA1B2C3D4, 2, 4, 0, 0, 262144,
                       link)]
    for ns, data, wire in packets:
        fraction = ns % 10**9 // (1 if nano else 1000)
        out += [struct.pack(order + "4I", ns // 10**9, fraction, len(data), wire), data]
    return b"".join(out)


def udp_frame(source: str, source_port: int, destination: str, destination_port: int,
              payload: bytes) -> bytes:
    return (bytes(12) + struct.pack(">3H4x2BH", 0x0800, 0x4500, 28 + len(payload), 64, 17, 0)
            + socket.inet_aton(source) + socket.inet_aton(destination)
            + struct.pack(">4H", source_port, destination_port, 8 + len(payload), 0) + payload)


def block(kind: int, body: bytes, order: str = "<") -> bytes:
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def section(order: str = "<") -> bytes:
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link: int, resolution: int = 9, offset: int = 0, snap: int = 0,
              order: str = "<", name: bytes = b"") -> bytes:
    options = struct.pack(order + "HHB3xHHq", 9, 1, resolution, 14, 8, offset)
    if name:
        options += struct.pack(order + "HH", 2, len(name)) + name + bytes(-len(name) % 4)
    return block(1, struct.pack(order + "HHI", link, 0, snap) + options + bytes(4), order)


def packet_block(number: int, ticks: int, data: bytes, wire: int, order: str = "<") -> bytes:
    return block(6,
                 struct.pack(order + "5I", number, ticks >> 32, ticks & 0xFFFFFFFF, len(data), wire)
                 + data, order)

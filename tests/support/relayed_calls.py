"""One short call in each framing, for tests and as seeds of the packet fuzzer.

usage: relayed_calls.py FOLDER
"""
import socket
import struct
import sys
from collections.abc import Callable
from pathlib import Path

import pcap

RELAY = "203.0.113.9"


def attribute(kind: int, value: bytes) -> bytes:
    return struct.pack(">HH", kind, len(value)) + value + bytes(-len(value) % 4)


def stun(kind: int, attributes: bytes) -> bytes:
    return struct.pack(">HHI12x", kind, len(attributes), 0x2112A442) + attributes


def microsoft_turn(data: bytes) -> bytes:
    attributes = attribute(0x0F, bytes.fromhex("72c64bc6")) + attribute(0x13, data)
    return struct.pack(">HH16x", 4, len(attributes)) + attributes


FRAMINGS: dict[str, Callable[[bytes], bytes]] = {
    "plain": lambda data: data,
    "channel": lambda data: attribute(0x4001, data),
    "indication": lambda data: stun(0x16, attribute(0x13, data)),
    "session": lambda data: attribute(0xFF10, bytes(8) + data),
    "microsoft": microsoft_turn,
    "tcp-channel": lambda data: attribute(0x4001, data),
    "tcp-indication": lambda data: stun(0x16, attribute(0x13, data)),
    "tcp-length": lambda data: struct.pack(">H", len(data)) + data,
    "tcp-rtsp": lambda data: attribute(0x2400, data),
}


def voice(number: int) -> bytes:
    elements = struct.pack(">BBBHIxxx", 0x10, number, 0x21, number, 0x32 << 24 | number * 5243)
    return (struct.pack(">BBHIIHH", 0x90, 111, number, number * 960, 7, 0xBEDE, 3) + elements
            + b"a secret" * 4)


def tcp_frame(client: str, sequence: int, data: bytes) -> bytes:
    return (bytes(12) + struct.pack(">3H4x2BH", 0x0800, 0x4500, 40 + len(data), 64, 6, 0)
            + socket.inet_aton(client) + socket.inet_aton(RELAY)
            + struct.pack(">HHIIBBHI", 50000, 3478, sequence, 0, 0x50, 0x10, 65535, 0) + data)


def call(framing: str, client: str = "10.0.0.1", realm: bytes | None = None,
         count: int = 80) -> list[pcap.Packet]:
    frames, sent = [], 0
    if realm:
        frames.append(pcap.udp_frame(RELAY, 3478, client, 50000,
                                     stun(0x113, attribute(0x14, realm))))
    for data in (FRAMINGS[framing](voice(number)) for number in range(count)):
        frames.append(tcp_frame(client, sent, data) if framing.startswith("tcp")
                      else pcap.udp_frame(client, 50000, RELAY, 3478, data))
        sent += len(data)
    return [pcap.Packet(1_750_000_000 * 10**9 + number * 20_000_000, frame, len(frame))
            for number, frame in enumerate(frames)]


if __name__ == "__main__":
    for name in FRAMINGS:
        Path(sys.argv[1], name).write_bytes(pcap.as_pcap(call(name, realm=b"signal.org")))

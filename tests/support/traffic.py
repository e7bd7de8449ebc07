"""Small senders that run on the lab's hosts. Each is bounded in count and time."""
import fcntl
import os
import socket
import struct
import sys
import time

import pcap

SERVER = ("198.18.0.2", 5004)
UDP_SEGMENT = 103
TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000


def packet(number: int, size: int = 160) -> bytes:
    return struct.pack(">BBHII", 0x80, 0, number, number * 160, os.getpid()) + bytes(size)


def rtp(count: int, size: int = 160) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for number in range(count):
            sender.sendto(packet(number, size), SERVER)
            time.sleep(0.02)


def merged(count: int) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1012)
        for first in range(0, count, 40):
            sender.sendto(b"".join(packet(first + i, 1000) for i in range(40)), SERVER)


def echo() -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(SERVER)
        server.settimeout(60)
        for _ in range(1000):
            server.sendto(*server.recvfrom(2000))


def tun(count: int) -> None:
    """From a test host behind tun0, to the gateway itself."""
    with open("/dev/net/tun", "r+b", buffering=0) as device:
        fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH", b"tun0", IFF_TUN | IFF_NO_PI))
        for number in range(count):
            device.write(pcap.udp_frame("10.77.9.9", 4000, "10.77.0.1", 5004, packet(number))[14:])
            time.sleep(0.02)


if __name__ == "__main__":
    globals()[sys.argv[1]](*map(int, sys.argv[2:]))

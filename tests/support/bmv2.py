"""Runs p4/v1model.p4 in the BMv2 software switch, from files."""
import os
import re
import shutil
import socket
import subprocess

import pcap
import pytest
from program import SOURCE, run, tool, wait_for

MATCHES = ("none", "server", "tcp", "stun", "peer", "unlisted")
MEDIA = ("audio", "screen", "video")
# It matches by the format, comes out last, and so shows that all before it have been handled.
LAST_PAYLOAD = b"\x03\x00\x00the last packet"
LAST = pcap.udp_frame("192.0.2.254", 9, "192.0.2.253", 8810, LAST_PAYLOAD)


def require(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    if missing:
        pytest.skip(f"not on PATH: {', '.join(missing)}")


def compile_program(folder, *options):
    require("p4c-bm2-ss", "simple_switch", "simple_switch_CLI")
    tool("p4c-bm2-ss", *options, "-o", folder / "v1model.json", SOURCE / "p4/v1model.p4")
    return folder / "v1model.json"


def stamped(packets):
    """With the time in the source MAC address, where -DREPLAY looks for it."""
    return [packet._replace(data=packet.data[:6] + (packet.ns % 2**48).to_bytes(6, "big")
                            + packet.data[12:]) for packet in packets]


class Switch:
    """Port 0 reads from a pipe, so nothing arrives before the entries are loaded."""

    def __init__(self, program, folder):
        folder.mkdir()
        self.output = folder / "monitor_out.pcap"
        os.mkfifo(folder / "tap_in.pcap")
        # Opened for reading too, it does not wait for the switch.
        self.tap = os.fdopen(os.open(folder / "tap_in.pcap", os.O_RDWR), "wb")
        self.tap.write(pcap.as_pcap([]))
        self.tap.flush()
        (folder / "monitor_in.pcap").write_bytes(pcap.as_pcap([]))
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.process = subprocess.Popen(
            ["simple_switch", "--use-files", "0", "-i", "0@tap", "-i", "1@monitor", "--thrift-port",
             str(self.port), "--notifications-addr", "ipc://notifications", program], cwd=folder)

    def close(self):
        self.process.kill()
        self.process.wait()

    def is_listening(self):
        assert self.process.poll() is None, "the switch has ended"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def cli(self, commands):
        answer = tool("simple_switch_CLI", "--thrift-ip", "127.0.0.1", "--thrift-port", self.port,
                      input=commands).stdout
        assert not re.search("Error|Invalid|Unknown syntax", answer), answer[-2000:]
        return answer

    def load(self, *options):
        wait_for(self.is_listening)
        self.cli("set_queue_depth 1000000\n" + run("p4-entries", *options).stdout)

    def send(self, packets):
        """BMv2 refuses a cut packet, so each claims to be whole."""
        self.tap.write(pcap.as_pcap(p._replace(wire=len(p.data)) for p in packets)[24:])
        self.tap.flush()

    def finish(self):
        """The frames that reached the monitor's port."""
        self.send([pcap.Packet(0, LAST, len(LAST))])
        self.tap.close()
        wait_for(lambda: self.output.read_bytes().endswith(LAST_PAYLOAD), 200)
        return [packet.data for packet in pcap.read(self.output)[:-1]]

    def counter(self, name, indices):
        """Packets and bytes, by the names of the indices."""
        answer = self.cli("".join(f"counter_read TapIngress.{name} {index}\n"
                                  for index in range(len(indices))))
        return {index: (int(packets), int(size)) for index, (size, packets) in
                zip(indices, re.findall(r"(\d+) bytes, (\d+) packets", answer), strict=True)}

    def streams(self):
        """Packets and bytes by (source, port, destination, port, SSRC); 32 bits of an address."""
        names = ("sources", "destinations", "ports", "ssrcs", "packets", "bytes")
        answer = self.cli("".join(f"register_read TapIngress.count.streams.{name}\n"
                                  for name in names))
        columns = [map(int, row.split(", ")) for row in re.findall(r"= (\d+, .*)", answer)]
        return {(source, ports >> 16, destination, ports & 0xFFFF, ssrc): (packets, size)
                for source, destination, ports, ssrc, packets, size in zip(*columns) if packets}

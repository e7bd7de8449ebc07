"""Writes SIP calls as packets. As a program, it writes seeds for the fuzzer into a folder."""
import struct
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from pcap import Packet, udp_frame

START_NS = 1_750_000_000 * 10**9
SERVER = "198.18.0.2"


def sdp(address: str, port: int, extra: str = "") -> str:
    return (f"v=0\r\no=- 1 1 IN IP4 {address}\r\ns=-\r\nc=IN IP4 {address}\r\nt=0 0\r\n"
            f"m=audio {port} RTP/AVP 8 101\r\na=rtpmap:8 PCMA/8000\r\n"
            f"a=rtpmap:101 telephone-event/8000\r\n{extra}")


def message(first: str | int, method: str, call_id: str, body: str = "", caller: str = "+15550100",
            callee: str = "5550199", extra: str = "") -> bytes:
    """`first` is a method or a status."""
    line = f"SIP/2.0 {first} Words" if first != method else f"{method} sip:b@{SERVER} SIP/2.0"
    tag = "" if first in ("INVITE", 100) else ";tag=b"
    kind = "Content-Type: application/sdp\r\n" if body else ""
    return (f"{line}\r\nVia: SIP/2.0/UDP example.org:5060;rport;branch=z9hG4bK{method}\r\n"
            f"Max-Forwards: 70\r\nFrom: <sip:{caller}@example.org>;tag=a\r\n"
            f"To: <sip:{callee}@example.org>{tag}\r\nCall-ID: {call_id}\r\n"
            f"CSeq: {2 if method == 'BYE' else 1} {method}\r\nContact: <sip:a@example.org>\r\n"
            f"Allow: INVITE, ACK, CANCEL, BYE, OPTIONS\r\nUser-Agent: Test\r\n{extra}{kind}"
            f"Content-Length: {len(body)}\r\n\r\n{body}").encode()


def packet(seconds: float, source: str, source_port: int, destination: str, destination_port: int,
           payload: bytes) -> Packet:
    frame = udp_frame(source, source_port, destination, destination_port, payload)
    return Packet(START_NS + round(seconds * 1e9), frame, len(frame))


def segments(data: bytes, cuts: Iterable[int], port: int = 5060) -> Iterator[Packet]:
    """One direction of a TCP connection, cut at these places."""
    edges = [0, *cuts, len(data)]
    for i, (start, end) in enumerate(zip(edges, edges[1:])):
        ns, frame, size = packet(i / 50, "10.0.0.1", 40_000, SERVER, port,
                                 bytes(12) + data[start:end])
        yield Packet(ns, frame[:23] + b"\6" + frame[24:38] + start.to_bytes(4, "big") + bytes(4)
                     + b"\x50\x18" + frame[48:], size)


def call(number: int = 0, start: float = 0.0, status: int = 200, talk_s: float = 2.0,
         offer: str = "", **names: str) -> list[Packet]:
    client, port = f"10.77.{number // 250}.{number % 250 + 2}", 10_000 + 2 * (number % 25_000)

    def say(seconds: float, first: str | int, method: str = "INVITE", body: str = "") -> Packet:
        ends = (client, 5060, SERVER, 5060) if first == method else (SERVER, 5060, client, 5060)
        return packet(start + seconds, *ends,
                      message(first, method, f"call-{number}@example.org", body, **names))

    packets = [say(0, "INVITE", body=sdp(client, port, offer)), say(0.01, 100), say(0.1, 180),
               say(1, status, body=sdp(SERVER, port) if status == 200 else ""),
               say(1.01, "ACK", "ACK")]
    if status == 200:
        for i in range(round(talk_s * 50)):
            for way, (source, destination) in enumerate([(client, SERVER), (SERVER, client)]):
                header = struct.pack(">2BH2I", 0x80, 8, i, i * 160, 2 * number + way + 1)
                packets.append(packet(start + 1.02 + i / 50, source, port, destination, port,
                                      header + b"\xd5" * 160))
        packets += [say(1.1 + talk_s, "BYE", "BYE"), say(1.11 + talk_s, 200, "BYE")]
    return packets


def registration(number: int, start: float, *statuses: int, user: str = "anna",
                 expires: int = 3600) -> list[Packet]:
    """One REGISTER for each status."""
    client, packets = f"10.77.0.{number + 2}", []
    extra = f'Expires: {expires}\r\nAuthorization: Digest response="hunter2"\r\n'
    for i, status in enumerate(statuses):
        firsts: list[str | int] = ["REGISTER", status]
        request, response = (
            message(first, "REGISTER", f"register-{number}", caller=user, callee=user, extra=extra)
            .replace(b"CSeq: 1", b"CSeq: %d" % (start * 10 + i)) for first in firsts)
        packets += [packet(start + i / 10, client, 5060, SERVER, 5060, request),
                    packet(start + i / 10 + 0.01, SERVER, 5060, client, 5060, response)]
    return packets


def scan(count: int, start: float, seconds: float) -> Iterator[Packet]:
    """INVITEs that nobody answers."""
    for i in range(count):
        yield packet(start + seconds * i / count, "198.19.0.9", 5071, f"10.77.200.{i % 250}", 5060,
                     message("INVITE", "INVITE", f"scan-{i}", sdp("198.19.0.9", 1024 + i % 60_000)))


def write_seeds(folder: Path) -> None:
    invite, *others = (p.data[42:] for p in call(talk_s=0, offer="a=sendonly\r\n"))
    tracks = sdp("0.0.0.0", 0, "a=control:a\r\na=candidate:1 1 UDP 1 10.0.0.1 9 typ host\r\n")
    seeds = {
        "udp": [b"\x02@" + text for text in (invite, *others)],
        "register": [b"\x02@" + p.data[42:] for p in registration(0, 0, 401, 200)],
        "reason": [b"\x02@" + p.data[42:] for p in call(talk_s=0, extra=(
            'Reason: SIP;cause=408;text="a"\r\nP-Asserted-Identity: <tel:1>\r\n'
            "Record-Route: <sip:10.0.0.1;lr>\r\n"))[::3]],
        "tcp": [b"@@" + invite[:99], b"@C" + invite[123:], b"C@" + b"".join(others)],
        "fragments": [b"\x28!" + invite[:400], b"\x20@" + invite[400:]],
        "rtsp": [b"Q@RTSP/1.0 200 OK\r\nContent-Type: application/sdp\r\nContent-Length: "
                 + f"{len(tracks)}\r\n\r\n{tracks}".encode(),
                 b"P@SETUP rtsp://u:p@c/a RTSP/1.0\r\nCSeq: 2\r\n\r\n",
                 b"Q@RTSP/1.0 200 OK\r\nCSeq: 2\r\nTransport: client_port=2;server_port=4\r\n\r\n"],
        "frames": [b"@@$\1\1\2\x80aOPTIONS rtsp://c RTSP/1.0\r\n\r\n$\1", b"@A\1\2\x80a"],
        "parts": [b"\x02@" + invite.replace(b"application/sdp", b"multipart/mixed;boundary=b")
                  .replace(b"v=0",
                           b"--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--b--\r\n")],
    }
    for name, pieces in seeds.items():
        (folder / name).write_bytes(b"\0".join(pieces))


if __name__ == "__main__":
    write_seeds(Path(sys.argv[1]))

"""Any capture gives the same result as a clean one, and what is no capture is refused."""
import gzip
import os
import pty
import random
import re
import resource
import struct
import subprocess
import time

import pcap
import pytest
from program import MEDIATAP, analyze, counts, measurements, of_type, parse, run, tool

SNAP = b"\xaa\xaa\x03\0\0\0"
WIFI = b"\x88\x01" + bytes(24)
# What stands before the IP header, given the EtherType.
LINKS = {
    "ethernet": (1, lambda kind: bytes(12) + kind),
    "raw": (101, lambda kind: b""),
    "cooked": (113, lambda kind: bytes(14) + kind),
    "cooked2": (276, lambda kind: kind + bytes(18)),
    "loopback": (0, lambda kind: b"\x02\0\0\0"),
    "bmv2": (0, lambda kind: b"\x02\0\0\0\x45" + bytes(7) + kind),
    "bmv2-tagged": (0, lambda kind: bytes(12) + b"\x91\0\0\x07" + kind),
    "openbsd": (108, lambda kind: b"\0\0\0\x02"),
    "wifi": (105, lambda kind: b"\x08\x03" + bytes(28) + SNAP + kind),
    "radiotap": (127, lambda kind: b"\0\0\x08\0\0\0\0\0" + WIFI + SNAP + kind),
    "padded": (127, lambda kind: b"\0\0\x11\0\x03\0\0\0" + bytes(8) + b"\x20" + WIFI + b"\0\0"
               + SNAP + kind),
    "ppp": (9, lambda kind: b"\xff\x03\0\x21"),
    "ppp-compressed": (9, lambda kind: b"\x21"),
    "ppp-direction": (204, lambda kind: b"\x01\0\x21"),
    "ppp-hdlc": (50, lambda kind: b"\xff\x03\0\x21"),
    "cisco-hdlc": (50, lambda kind: b"\x0f\0" + kind),
    "pppoe": (51, lambda kind: b"\x11\0\0\x01\0\0\0\x21"),
    "nflog": (239, lambda kind: b"\x02\0\0\x01\x07\0\x0a\0ab\0\0\xff\xff\x09\0"),
    "nflog-big": (239, lambda kind: b"\x02\0\0\x01\0\x07\0\x0aab\0\0\xff\xff\0\x09"),
    "pktap": (258, lambda kind: struct.pack("<3I96x12x", 108, 1, 1) + kind),
    "pktap-utun": (149, lambda kind: struct.pack("<3I144xI", 156, 1, 0, 2)),
}


@pytest.fixture
def packets(call):
    """In whole microseconds, which every format can hold."""
    return [p._replace(ns=p.ns // 1000 * 1000) for p in pcap.read(call)]


@pytest.fixture
def result(tmp_path):
    """Analyses bytes, under a name that says nothing true about them."""
    def of(content, *words):
        (tmp_path / "input.txt.gz").write_bytes(content)
        return measurements(analyze(tmp_path / "input.txt.gz", *words))
    return of


@pytest.fixture
def clean(result, packets):
    events = result(pcap.as_pcap(packets))
    assert len(of_type(events, "stream_end")) == 5
    return events


def reframed(packet, link):
    data = LINKS[link][1](packet.data[12:14]) + packet.data[14:]
    return pcap.Packet(packet.ns, data, len(data))


def zstd(content):
    return tool("zstd", "-c", input=content).stdout


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("nano", [False, True])
def test_byte_order_and_resolution(result, packets, clean, order, nano):
    assert result(pcap.as_pcap(packets, order=order, nano=nano)) == clean


@pytest.mark.parametrize("order", "<>")
def test_the_modified_pcap_of_routers(result, packets, clean, order):
    records = (struct.pack(order + "4I8x", ns // 10**9, ns % 10**9 // 1000, len(data), wire) + data
               for ns, data, wire in packets)
    assert result(struct.pack(order + "IHH4I", 0xA1B2CD34, 2, 4, 0, 0, 2048, 1)
                  + b"".join(records)) == clean


@pytest.mark.parametrize("link", LINKS)
def test_link_types(result, packets, clean, link):
    assert result(pcap.as_pcap([reframed(p, link) for p in packets], LINKS[link][0])) == clean


def test_a_cooked_capture_in_the_kernel(root, result, packets, clean):
    content = pcap.as_pcap([reframed(p, "cooked2") for p in packets], 276)
    assert result(content, "--datapath", "kernel") == clean


def test_wifi_aggregates_are_taken_apart(result, packets):
    def subframe(packet):
        body = SNAP + packet.data[12:]
        return bytes(12) + struct.pack(">H", len(body)) + body + bytes(-(14 + len(body)) % 4)

    groups = [packets[i:i + 3] for i in range(0, len(packets), 3)]
    frames = [WIFI[:24] + b"\x80\0" + b"".join(map(subframe, group)) + b"FCS!" for group in groups]
    assert result(pcap.as_pcap([pcap.Packet(group[0].ns, frame, len(frame))
                                for group, frame in zip(groups, frames)], 105)) \
        == result(pcap.as_pcap(p._replace(ns=group[0].ns) for group in groups for p in group))


def test_a_wifi_retry_counts_only_if_the_first_try_was_not_seen(result, packets, clean):
    def tries(number, packet):
        for flags in [[0x01], [0x01, 0x09, 0x09], [0x09]][number % 3]:
            frame = (bytes([0x88, flags]) + bytes(20) + struct.pack("<HH", number << 4, 0) + SNAP
                     + packet.data[12:])
            yield pcap.Packet(packet.ns, frame, len(frame))

    assert result(pcap.as_pcap([one for row in enumerate(packets) for one in tries(*row)], 105)) \
        == clean


def test_encrypted_wifi_is_skipped(tmp_path, packets):
    hidden = [p._replace(data=b"\x88\x41" + bytes(24) + SNAP + p.data[12:]) for p in packets]
    (tmp_path / "c").write_bytes(pcap.as_pcap(hidden, 105))
    assert analyze(tmp_path / "c")[-1]["skipped_not_ip"] == len(packets)


@pytest.mark.parametrize("pack", [gzip.compress, zstd])
def test_compression_in_several_members(result, packets, clean, pack):
    content = pcap.as_pcap(packets)
    assert result(pack(content[:5000]) + pack(content[5000:])) == clean


def test_zeros_after_gzip_are_padding(result, packets, clean):
    assert result(gzip.compress(pcap.as_pcap(packets)) + bytes(100_000)) == clean


def test_standard_input(packets, clean):
    output = run("analyze", "-", input=gzip.compress(pcap.as_pcap(packets))).stdout.decode()
    assert measurements(parse(output)) == clean


def test_pcapng_with_sections_interfaces_link_types_and_resolutions(result, packets, clean):
    out = []
    for order, part in [("<", packets[:500]), (">", packets[500:])]:
        out += [pcap.section(order), pcap.interface(1, 9, order=order),
                pcap.interface(101, 6, offset=1000, snap=2000, order=order),
                pcap.block(4, b"names", order), pcap.interface(187, order=order)]
        for i, p in enumerate(part):
            ticks = p.ns // 1000 - 10**9 if i % 2 else p.ns
            _, data, wire = reframed(p, "raw") if i % 2 else p
            out.append(pcap.packet_block(i % 2, ticks, data, wire, order))
        out.append(pcap.packet_block(2, part[-1].ns, b"bluetooth", 9, order))
    assert result(b"".join(out)) == clean


def test_pcapng_with_a_binary_resolution(result, packets):
    events = result(pcap.section() + pcap.interface(1, 0x80 + 20) + b"".join(
        pcap.packet_block(0, p.ns * 2**20 // 10**9, p.data, p.wire) for p in packets))
    assert of_type(events, "stream")[0]["timestamp"] == "2025-06-15T15:06:41.000000Z"


def test_pcapng_without_times_gives_counts_and_a_warning(packets, clean):
    done = run("analyze", "-", input=pcap.section() + pcap.interface(1) + b"".join(
        pcap.block(3, struct.pack("<I", p.wire) + p.data) for p in packets))
    assert done.stderr.count(b"hold no time") == 1
    assert counts(of_type(parse(done.stdout), "stream_end")) == counts(of_type(clean, "stream_end"))


def test_pcapng_as_wireshark_writes_it(result, call):
    assert result(tool("editcap", "-F", "pcapng", call, "-", text=False).stdout) \
        == measurements(analyze(call))


def test_rotated_files_are_joined_in_time_order(tmp_path, packets, clean):
    folder = tmp_path / "rotated"
    folder.mkdir()
    names = [folder / f"call.pcap{number}" for number in (9, 10, 11, 0)]
    for name, part in zip(names,
                          [packets[:300], packets[300:600:2], packets[301:600:2], packets[600:]]):
        name.write_bytes(pcap.as_pcap(part))
    assert measurements(analyze(*sorted(names))) == clean
    (folder / "notes").write_text("not a capture")
    done = run("analyze", folder)
    assert measurements(parse(done.stdout)) == clean
    assert "notes: not a capture" in done.stderr


def test_a_folder_says_what_it_does_not_read_and_reads_nothing_twice(tmp_path, packets, clean):
    folder = tmp_path / "rotated"
    (folder / "older").mkdir(parents=True)
    (folder / "call").write_bytes(pcap.as_pcap(packets))
    (folder / "latest").symlink_to("call")
    (folder / "just-opened").touch()
    done = run("analyze", folder)
    assert measurements(parse(done.stdout)) == clean
    assert "older: not a file" in done.stderr
    for number in range(7):
        (folder / f"bad{number}").write_bytes(b"\x1f\x8b" + b"junk" * 100)
    done = run("analyze", folder, status=1)
    assert measurements(parse(done.stdout)) == clean
    assert "bad0: damaged gzip" in done.stderr and "and 2 more files" in done.stderr


def test_a_short_snap_length_keeps_every_figure(result, packets, clean):
    assert result(pcap.as_pcap(p._replace(data=p.data[:170]) for p in packets)) == clean


def test_no_snap_length_crashes_the_parser(tmp_path, packets):
    (tmp_path / "c").write_bytes(
        pcap.as_pcap(p._replace(data=p.data[:i % 150]) for i, p in enumerate(packets)))
    assert analyze(tmp_path / "c")[-1]["packets_seen"] == len(packets)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_cut_off_last_packet_is_a_warning(tmp_path, packets, clean, pack):
    noise = pcap.Packet(packets[-1].ns, random.Random(1).randbytes(5000), 5000)
    (tmp_path / "c").write_bytes(pack(pcap.as_pcap([*packets, noise]))[:-1000])
    done = run("analyze", tmp_path / "c")
    assert f"cut off after {len(packets)} whole packets" in done.stderr
    assert measurements(parse(done.stdout)) == clean


def test_damage_in_mid_file_keeps_what_came_before(tmp_path, packets, clean):
    (tmp_path / "c").write_bytes(pcap.as_pcap(packets) + b"\xff" * 100 + pcap.as_pcap(packets))
    done = run("analyze", tmp_path / "c", status=1)
    assert f"{tmp_path}/c: damaged" in done.stderr
    assert measurements(parse(done.stdout)) == clean


@pytest.mark.parametrize("seconds", [-3600, -5, 20 * 365 * 86400])
def test_a_step_in_time_neither_hangs_nor_floods(result, packets, clean, seconds):
    events = result(pcap.as_pcap(
        packets[:500] + [p._replace(ns=p.ns + seconds * 10**9) for p in packets[500:]]))
    assert len(events) < 2 * len(clean)
    assert sum(s["packets"] for s in of_type(events, "stream_end")) \
        == sum(s["packets"] for s in of_type(clean, "stream_end"))


def test_lone_wrong_timestamps_end_no_stream(result, packets, clean):
    events = result(pcap.as_pcap(p._replace(ns=(i % 4 // 2) * 4 * 10**18)
                                 if i % 2 and i < 900 else p
                                 for i, p in enumerate(packets)))
    assert counts(of_type(events, "stream_end")) == counts(of_type(clean, "stream_end"))


@pytest.mark.parametrize("at, years", [(300, 1), (301, 1), (301, -1), (450, 1), (450, -1),
                                       (599, -1)])
def test_a_lone_wrong_timestamp_keeps_rotated_files_in_order(tmp_path, packets, clean, at, years):
    packets[at] = packets[at]._replace(ns=packets[at].ns + years * 365 * 86400 * 10**9)
    (tmp_path / "rotated").mkdir()
    for name, part in enumerate([packets[:300], packets[300:600], packets[600:]]):
        (tmp_path / "rotated" / str(name)).write_bytes(pcap.as_pcap(part))
    assert counts(of_type(analyze(tmp_path / "rotated"), "stream_end")) \
        == counts(of_type(clean, "stream_end"))


def test_a_packet_between_a_leap_and_damage_counts(tmp_path, packets):
    late = packets[-1]._replace(ns=packets[-1].ns + 10**10)
    (tmp_path / "c").write_bytes(pcap.as_pcap([*packets, late]) + b"\xff" * 100)
    events = parse(run("analyze", tmp_path / "c", status=1).stdout)
    assert events[-1]["packets_seen"] == len(packets) + 1


HEADER = pcap.as_pcap([])


@pytest.mark.parametrize("make, cause", [
    (lambda: b"", "empty"),
    (lambda: b"Dear operator,\n" * 100, "not a capture"),
    (lambda: HEADER[:10], "ends inside its pcap header"),
    (lambda: HEADER + struct.pack("<4I", 0, 0, 2**32 - 1, 60), "claims a length of 4294967295"),
    (lambda: HEADER + struct.pack("<4I", 0, 0, 900_000, 60) + bytes(999), "longer than its packet"),
    (lambda: b"\x28\xb5\x2f\xfd\0\xa8" + bytes(9), "window is over 128 MiB"),
    (lambda: pcap.as_pcap([], link=187), "link type 187 is not supported"),
    (lambda: pcap.section() + pcap.interface(187) + pcap.packet_block(0, 0, b"x", 1),
     "link type 187"),
    (lambda: pcap.section() + struct.pack("<3I", 6, 2**31, 0), "claims a length of 2147483648"),
    (lambda: pcap.section() + pcap.packet_block(3, 0, b"x", 1), "interface that was not described"),
    (lambda: gzip.compress(bytes(10**7)) * 1000, "not a capture"),
    (lambda: gzip.compress(HEADER) + gzip.compress(bytes(10**7)) * 1000, "length of zero"),
    (lambda: gzip.compress(gzip.compress(HEADER)), "not a capture"),
    (lambda: b"\x1f\x8b" + b"junk" * 100, "damaged gzip data"),
    (lambda: b"\x28\xb5\x2f\xfd" + b"\xff" * 100, "damaged zstd data"),
])
def test_what_is_no_capture_is_refused_in_little_memory(tmp_path, make, cause):
    (tmp_path / "c").write_bytes(make())

    def little_memory():
        resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))

    done = run("analyze", tmp_path / "c", status=1, preexec_fn=little_memory)
    assert f"{tmp_path}/c: " in done.stderr and cause in done.stderr


@pytest.mark.parametrize("words", [
    "analyze in/call-00001 -o in/call-00001", "analyze in -o in/call-00001",
    "analyze - -o in/call-00001 <in/call-00001", "report in -o in/call-00001",
    "capture -r in -w in/call-00001", "capture -r in -w in/call --rotate-time 1",
    "capture -r in/call-00001 -w - >>in/call-00001"])
def test_the_output_never_overwrites_the_input(tmp_path, call, words):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/call-00001").write_bytes(call.read_bytes())
    # The limit stops a run that feeds on its own output.
    done = tool("sh", "-c", f'ulimit -f 20000; "$0" {words}', MEDIATAP, cwd=tmp_path, status=2)
    assert "would overwrite the input" in done.stderr
    assert (tmp_path / "in/call-00001").read_bytes() == call.read_bytes()


def test_events_may_be_written_again_beside_the_captures(tmp_path, call):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/call").write_bytes(call.read_bytes())
    for _ in range(2):
        run("analyze", tmp_path / "in", "-o", tmp_path / "in/events")
        assert parse((tmp_path / "in/events").read_text()) == analyze(call)


def test_a_slow_input_gets_a_progress_line_on_a_terminal(tmp_path, packets):
    screen, terminal = pty.openpty()
    with subprocess.Popen([MEDIATAP, "analyze", "-"], stdin=subprocess.PIPE, stderr=terminal,
                          stdout=subprocess.DEVNULL) as process:
        process.stdin.write(pcap.as_pcap(packets))
        time.sleep(0.7)
        process.stdin.write(pcap.as_pcap(packets[-1:] * 5000)[24:])
    shown = re.match(rb"(\d+) packets", os.read(screen, 4096))
    assert shown and len(packets) < int(shown[1]) <= len(packets) + 5000

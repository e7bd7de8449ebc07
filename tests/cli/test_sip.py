import json
import re
import struct

import pcap
import pytest
import sip
from program import MEDIATAP, analyze, of_type, parse, run, tool


def write(path, packets):
    path.write_bytes(pcap.as_pcap(sorted(packets)))
    return path


def kept_of(folder, segments, *options):
    """The payloads that `capture` writes."""
    run("capture", "-r", write(folder / "c", segments), "-w", folder / "kept", *options)
    return b"".join(p.data[54:] for p in pcap.read(folder / "kept"))


@pytest.fixture
def calls(tmp_path):
    return write(tmp_path / "calls.pcap", [
        *sip.call(0, offer="a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:hunter2\r\n"
                           "k=clear:hunter2\r\n",
                  extra='Authorization: Digest username="a",\r\n response="hunter2"\r\n',
                  caller="+15550100:hunter2"),
        *sip.call(1, 5, 486, caller="Anna", callee="030-1234")])


@pytest.mark.parametrize("options, is_named", [([], False), (["--identities"], True),
                                               (["--identities", "--anonymize"], False)])
def test_numbers_appear_only_when_asked_for_and_secrets_never(calls, tmp_path, options, is_named):
    text = run("analyze", calls, *options, "--history", tmp_path / "db").stdout
    run("report", calls, *options, "-o", tmp_path / "page")
    for written in (text.encode(), b"".join(p.read_bytes() for p in tmp_path.glob("db*")),
                    (tmp_path / "page").read_bytes()):
        assert (b"5550199" in written) == is_named
        assert (b"call-0@example.org" in written) == ("--anonymize" not in options)
        assert b"hunter2" not in written


@pytest.mark.parametrize("asked, found", [
    ("+1 (555) 0100", [0]), ("0199", [0]), ("anna", [1]), ("030 1234", [1]),
    ("call-1@example.org", [1]), ("' OR 1=1 --", []), ("%", [])])
def test_a_call_is_found_by_number_or_call_id(calls, tmp_path, asked, found):
    run("analyze", calls, "--identities", "--history", tmp_path / "db")
    rows = parse(run("calls", "--history", tmp_path / "db", "--number", asked).stdout)
    assert [row["sip_call_id"] for row in rows] == [f"call-{n}@example.org" for n in found]


def test_capture_keeps_signalling_only_when_asked_and_without_its_secrets(calls, tmp_path):
    kept = tmp_path / "kept.pcap"
    run("capture", "-r", calls, "-w", kept)
    assert b"SIP/2.0" not in kept.read_bytes() and len(pcap.read(kept)) == 200
    run("capture", "-r", calls, "-w", kept, "--signalling")
    assert b"hunter2" not in kept.read_bytes()
    assert of_type(analyze(kept, "--identities"), "call_end") \
        == of_type(analyze(calls, "--identities"), "call_end")
    assert "cannot be anonymized" in run("capture", "-r", calls, "-w", kept, "--signalling",
                                         "--anonymize", status=2).stderr


def test_key_presses_and_a_secret_that_spans_segments_are_blanked(tmp_path):
    text = (sip.message("INVITE", "INVITE", "a", extra="Authorization: Digest hunter2hunter2\r\n")
            + sip.message("INFO", "INFO", "a", "Signal=7\r\n")
            + sip.message("INFO", "INFO", "a", "p=Digit-Collection\r\ny=Digits\r\nd=7\r\n")
            + sip.message("INFO", "INFO", "a", "7"))
    kept = kept_of(tmp_path, sip.segments(text, [text.index(b"zation"), text.index(b"2hunter2")]),
                   "--signalling")
    assert len(kept) == len(text) and kept.count(b"Call-ID: a") == 4
    assert not re.search(rb"hunter|=7|\n7", kept)


@pytest.mark.parametrize("address", [
    "sip:a:hunter2@b", "sip:a:x@hunter2@b", "sip:555;postd=pphunter2@b;user=phone",
    "sip:a@b;Token=hunter2", "rtsp://c/user=a&password=hunter2&d=1", "rtsp://c/a?auth=hunter2"])
def test_a_secret_in_an_address_is_blanked(tmp_path, address):
    text = sip.message("INVITE", "INVITE", "a@b", extra=f"Refer-To: <{address}>\r\n")
    path = write(tmp_path / "c", [sip.packet(0, "10.0.0.1", 5060, sip.SERVER, 5060, text)])
    run("capture", "-r", path, "-w", tmp_path / "kept", "--signalling")
    kept = (tmp_path / "kept").read_bytes()
    assert b"hunter2" not in kept and b"Refer-To: <" + address[:5].encode() in kept


@pytest.mark.parametrize("address", ["sip:a:QQQQ@b", "sip:a:Q@QQ@b", "sip:5;postd=QQQQ@b",
                                     "rtsp://a:QQQQ@c/a", "rtsp://c/a?Token=QQQQ&d=1"])
@pytest.mark.parametrize("step", [1, 2, 3, 5])
def test_wherever_segments_cut_an_address_its_secret_is_blanked(tmp_path, address, step):
    text = sip.message("INVITE", "INVITE", "a@b", extra=f"Refer-To: <{address}>\r\n")
    start = text.index(address.encode())
    kept = kept_of(tmp_path, sip.segments(text, range(start, start + len(address), step)),
                   "--signalling")
    assert len(kept) == len(text) and b"Q" not in kept
    assert kept[:start + 5] == text[:start + 5] and kept.endswith(text[start + len(address):])


def camera(count, start=0):
    """Interleaved frames of 176 bytes, whose media looks like RTSP."""
    return b"".join(struct.pack(">cBH2BH2I", b"$", 0, 172, 0x80, 0, i, i * 160, 7)
                    + b"<rtsp://c/a>\r\n$\0" * 10 for i in range(start, start + count))


KEEP_ALIVE = ("OPTIONS rtsp://a:hunter2@c/a RTSP/1.0\r\nCSeq: 9\r\n"
              'Authorization: Digest username="J\u00f6rg$", response="hunter2"\r\n\r\n').encode()


@pytest.mark.parametrize("step", [1, 3, 7, 100, 176, 1448])
def test_requests_between_a_cameras_media_are_blanked_and_the_media_is_not(tmp_path, step):
    before, after = camera(20), camera(4, 20)
    data = before + KEEP_ALIVE + after
    cuts = [*range(176, len(before), 176), *range(len(before) - 99, len(data), step)]
    assert kept_of(tmp_path, sip.segments(data, cuts, 554)) \
        == before + b"X" * len(KEEP_ALIVE) + after
    assert of_type(analyze(tmp_path / "kept"), "stream_end") \
        == of_type(analyze(tmp_path / "c"), "stream_end") != []


def test_media_after_a_body_without_a_line_break_is_kept(tmp_path):
    text = b"RTSP/1.0 200 OK\r\nContent-Length: 11\r\n\r\nposition: 3"
    segments = sip.segments(camera(20) + text + camera(2, 20), range(176, 20 * 176, 176), 554)
    assert kept_of(tmp_path, segments) == camera(20) + b"X" * len(text) + camera(2, 20)


@pytest.mark.parametrize("order", ["ABAC", "ABCC", "ABCB", "BC", "BAC", "BCA", "ABCDA", "DABC"])
def test_a_request_is_blanked_when_its_segments_are_repeated_lost_or_overtaken(tmp_path, order):
    before = camera(20)
    cuts = [*range(176, len(before) + 1, 176)]
    cuts += [len(before) + at for at in (KEEP_ALIVE.index(b"CSeq"), KEEP_ALIVE.rindex(b"hunter2"),
                                         len(KEEP_ALIVE))]
    segments = list(sip.segments(before + KEEP_ALIVE + camera(1, 20), cuts, 554))
    pieces = dict(zip("ABCD", segments[20:]))
    sent = [pieces[name]._replace(ns=segments[-1].ns + i) for i, name in enumerate(order)]
    assert kept_of(tmp_path, segments[:20] + sent) == before + b"".join(
        camera(1, 20) if name == "D" else b"X" * (len(pieces[name].data) - 54) for name in order)


def test_a_scanner_stays_within_the_memory_bound_and_out_of_the_way(tmp_path):
    """Its first INVITEs come quickly, and the rest slowly enough to be reported."""
    path = write(tmp_path / "c", [*sip.call(), *sip.scan(100_000, 0.5, 3),
                                  *sip.scan(1500, 200, 30_000)])
    done = tool("/usr/bin/time", "-f", "%M", MEDIATAP, "analyze", path, "--events", "stats",
                "--history", tmp_path / "db", "--history-size", 0.5)
    assert int(done.stderr.split()[-1]) < 64 * 1024
    assert json.loads(done.stdout.splitlines()[-1])["sip_calls_unreported"] > 99_000
    assert "oldest calls" in done.stderr
    (real,) = parse(run("calls", "--history", tmp_path / "db", "--client", "10.77.0.2").stdout)
    assert (real["sip_outcome"], real["up_packets"]) == ("answered", 100)

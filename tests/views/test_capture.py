import socket
import struct

import pcap
import pytest
from program import MEDIATAP, analyze, counts, of_type, run, tool, wait_for

FIGURES = ("ssrc", "packets", "frames", "jitter_ms", "jitter_max_ms", "packets_lost", "media_bytes")


def figures(*paths):
    return sorted(str([stream.get(name) for name in FIGURES])
                  for stream in of_type(analyze(*paths), "stream_end"))


@pytest.fixture
def mixed(tmp_path):
    run("simulate", "-w", tmp_path / "in", "--duration", 8, "--screen", "--p2p", "4+4",
        "--rtp-calls", 4, "--downloads", 4, "--fault", "wan:down:loss=10@1+5")
    return tmp_path / "in"


def test_only_calls_are_kept_and_they_measure_the_same(mixed, tmp_path):
    run("capture", "-r", mixed, "-w", tmp_path / "out")
    kept = pcap.read(tmp_path / "out")
    calls = [p for p in pcap.read(mixed) if not (b"\x01\xbb" in (p.data[34:36], p.data[36:38])
                                                 and b"\xc6\x13" in (p.data[26:28], p.data[30:32]))]
    assert set(kept) <= set(calls) and len(calls) - len(kept) < 20  # before the server is known
    assert kept == sorted(kept)
    assert figures(tmp_path / "out") == figures(mixed)
    assert all("rtt_server_ms" in flow for flow in of_type(analyze(tmp_path / "out"), "flow_end"))


@pytest.mark.parametrize("app", ["zoom", "rtp"])
def test_app_narrows_it(mixed, tmp_path, app):
    run("capture", "-r", mixed, "-w", tmp_path / "out", "--app", app, "-s", 170)
    assert max(len(p.data) for p in pcap.read(tmp_path / "out")) == 170
    assert counts(of_type(analyze(tmp_path / "out"), "stream_end")) \
        == counts([s for s in of_type(analyze(mixed), "stream_end") if s["app"] == app])


def test_rotation(mixed, tmp_path):
    (tmp_path / "all").mkdir()
    run("capture", "-r", mixed, "-w", tmp_path / "all/c.pcap", "--rotate-size", 0.5)
    assert len(list((tmp_path / "all").iterdir())) > 2
    assert figures(tmp_path / "all") == figures(mixed)
    run("capture", "-r", mixed, "-w", tmp_path / "c.pcap", "--rotate-time", 2.5, "--rotate-files",
        2)
    assert sorted(path.name for path in tmp_path.glob("c-*")) == ["c-00003.pcap", "c-00004.pcap"]


def test_an_anonymized_capture_measures_the_same_and_has_right_checksums(mixed, tmp_path,
                                                                         anonymize):
    run("capture", "-r", mixed, "-w", tmp_path / "out", *anonymize)
    assert figures(tmp_path / "out") == figures(mixed)
    packets = pcap.read(tmp_path / "out")
    assert not any(b"\x0a\x4d\x00\x02" in p.data for p in packets)
    assert sum(len(p.data) for p in packets) < sum(p.wire for p in packets) / 3
    (tmp_path / "padded").write_bytes(pcap.as_pcap(p._replace(data=p.data.ljust(p.wire, b"\0"))
                                                   for p in packets))
    checks = [word for name in ("ip", "udp", "tcp")
              for word in ("-o", f"{name}.check_checksum:TRUE", "-e", f"{name}.checksum.status")]
    assert set(tool("tshark", "-r", tmp_path / "padded", "-T", "fields", *checks).stdout.split()) \
        == {"1"}


def test_nothing_personal_is_left_in_tunnels_stun_or_rtcp(tmp_path, anonymize):
    peer, mac, cookie = socket.inet_aton("192.0.2.77"), b"\x02SECRT", bytes.fromhex("2112a442")
    masked = bytes(a ^ b for a, b in zip(peer, cookie))

    def stun(kind, *attributes):
        body = b"".join(struct.pack(">HH", code, len(value)) + value for code, value in attributes)
        return struct.pack(">HH", kind, len(body)) + cookie + bytes(12) + body

    def relayed(data):
        return stun(0x16, (0x12, b"\0\1\0\0" + masked), (0x13, data))

    payloads = [relayed(struct.pack(">BBHII", 0x80, 0, i, i * 160, 7) + b"SPOKEN WORDS")
                for i in range(9)]
    payloads += [stun(0x101, (0x20, b"\0\1\0\0" + masked), (1, b"\0\1\0\0" + peer),
                      (6, b"USERNAME")),
                 relayed(stun(1, (6, b"USERNAME"))),
                 bytes.fromhex("80c90001 00000007 81ca0005 00000007 010d") + b"alice@example\0"]
    frames = [pcap.udp_frame("192.0.2.55", 4000, "192.0.2.66", 4789, b"\x08" + bytes(7) + mac
                             + pcap.udp_frame("10.1.2.3", 4000, "192.0.2.88", 3478, payload)[6:])
              for payload in payloads]
    (tmp_path / "in").write_bytes(pcap.as_pcap((10**18 + i * 20_000_000, frame, len(frame))
                                               for i, frame in enumerate(frames)))
    run("capture", "-r", tmp_path / "in", "-w", tmp_path / "out", *anonymize)
    assert len(pcap.read(tmp_path / "out")) == len(frames)
    assert figures(tmp_path / "out") == figures(tmp_path / "in") != []
    for secret in [b"\xc0\x00\x02", b"\x0a\x01\x02\x03", masked, mac, b"SPOK", b"USER", b"alice"]:
        assert secret in (tmp_path / "in").read_bytes()
        assert secret not in (tmp_path / "out").read_bytes()


def test_real_captures_measure_the_same_when_anonymized(shared, tmp_path, anonymize):
    for capture in sorted(shared.glob("captures/zoom/*.pcap")):
        run("capture", "-r", capture, "-w", tmp_path / "out", *anonymize)
        assert figures(tmp_path / "out") == figures(capture), capture


@pytest.mark.parametrize("hook", ["xdp", "tc"])
def test_live_the_kernel_picks_the_packets(lab, tmp_path, hook):
    with (tmp_path / "log").open("w") as log:
        capture = lab.start("gateway", MEDIATAP, "capture", "-i", "lan", "--hook", hook,
                            "-w", tmp_path / "out", stderr=log)
    wait_for(lambda: (tmp_path / "out").exists())
    truth = lab.call("--duration", 3, "--rtp-calls", 1, "--downloads", 2).wait()
    capture.terminate()
    assert capture.wait(20) == 0
    events = analyze(tmp_path / "out")
    assert counts(of_type(events, "stream_end")) == counts(truth)
    assert "198.19.0.4" not in {flow["server_ip"] for flow in of_type(events, "streaming_end")}
    assert all(len(p.data) == p.wire for p in pcap.read(tmp_path / "out"))


@pytest.mark.parametrize("who", ["10.77.0.3", "10.77.0.3/32", "ANNA"])
def test_one_clients_calls_are_kept(tmp_path, who):
    run("simulate", "-w", tmp_path / "in", "--duration", 3, "--meetings", 3)
    (tmp_path / "hosts").write_text("10.77.0.2 bert\n10.77.0.3 desk-anna\n")
    words = "capture", "-r", tmp_path / "in", "-w", tmp_path / "out", "--client"
    run(*words, who, "--names", tmp_path / "hosts")
    assert [one["client_ip"] for one in of_type(analyze(tmp_path / "out"), "call_end")] \
        == ["10.77.0.3"]
    assert "--names" in run(*words, "anna", status=2).stderr

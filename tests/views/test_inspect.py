import random
import struct

import pcap
import pytest
from program import analyze, of_type, parse, run


def inspect(capture, *words):
    return parse(run("inspect", capture, *words).stdout)


@pytest.fixture
def made_up(tmp_path):
    """A type, a session, a counter, a clock in ms, a nonce, and then RTP or RTCP."""
    chance, packets = random.Random(1), []
    for i in range(600):
        ms = i * 20 + chance.randrange(3)
        header = struct.pack(">BHI", chance.choice([0x10, 0x20, 0x31]), 900 + i, 70_000 + ms) \
            + chance.randbytes(4)
        if i % 50 == 49:
            payload = b"\xe2" + header + bytes.fromhex("80c80006 0badcafe") + chance.randbytes(20)
        else:
            payload = b"\xe1" + header + b"xyz" + struct.pack(">BBHII", 0x80, 96, 65_300
                                                              + i & 0xFFFF,
                                                              i * 960, 0x0BADCAFE)
        frame = pcap.udp_frame("10.0.0.1", 4000, "192.0.2.1", 7000, payload + chance.randbytes(40))
        packets.append((10**18 + ms * 10**6, frame, len(frame)))
    (tmp_path / "c").write_bytes(pcap.as_pcap(packets))
    return tmp_path / "c"


def test_a_made_up_encapsulation_is_read(made_up):
    rtp, rtcp = inspect(made_up)
    assert (rtp["rtp_offset"], rtp["ssrc"], rtp["packets"]) == (15, "0x0badcafe", 588)
    assert (rtcp["rtcp_offset"], rtcp["type_bytes"]) == (12, [0])
    fields = {(f["offset"], f["width"]): (f["class"], f.get("role")) for f in rtp["fields"]}
    assert fields.items() >= {
        (0, 1): ("constant", None), (1, 1): ("identifier", None), (2, 2): ("counter", None),
        (4, 4): ("clock", None), (8, 4): ("random", None), (17, 2): ("counter", "sequence number"),
        (19, 4): ("clock", "timestamp"), (23, 4): ("constant", "SSRC")}.items()


@pytest.mark.parametrize("plot", ["2", "2:", ":2", "2:3", "2:8", "127:2", "2:2x", "9" * 30 + ":1"])
def test_a_plot_must_name_a_field(made_up, plot):
    assert "OFFSET:WIDTH" in run("inspect", made_up, "--plot", plot, status=2).stderr


def test_a_counter_plots_as_a_rising_line(made_up):
    rows = [row for row in run("inspect", made_up, "--type", 1, "--plot", "2:2").stdout.splitlines()
            if "|" in row]
    starts = [row.index("*") for row in rows]
    assert starts == sorted(set(starts), reverse=True)
    assert rows[0].split()[0] == "1498" and rows[-1].split()[0] == "900"


def test_it_finds_zooms_offsets_in_real_captures(shared):
    # The server's header is 8 bytes, and each wrapper 7.
    in_message = {"audio": {19}, "video": {24, 20}, "screen": {27}}
    for capture in shared.glob("captures/zoom/202*.pcap"):
        types = inspect(capture)
        for stream in of_type(analyze(capture), "stream_end"):
            if stream.get("frames", 99) < 10:  # too few timestamps to show a clock
                continue
            own = [t for t in types if "rtp_offset" in t and t["ssrc"] == stream["ssrc"]
                   and t["from"] == f"{stream['src_ip']}:{stream['src_port']}"]
            assert sum(t["packets"] for t in own) == stream["packets"], (capture, stream["ssrc"])
            assert {t["rtp_offset"] - 8 * (not stream["p2p"]) for t in own} \
                <= {at + wrapper for at in in_message[stream["media"]] for wrapper in (0, 7)}
        assert {t["rtcp_offset"] for t in types if "rtcp_offset" in t} <= {16, 23, 24, 31, 38}

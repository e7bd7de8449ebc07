"""RTP from GStreamer's and FFmpeg's encoders, through the lab's gateway."""
import os
import re
import subprocess

import lab as lab_module
import pcap
import pytest
from program import analyze, of_type, tool

SECONDS = 6
VIDEO = "video/x-raw,format=I420,width=176,height=144,framerate=15/1"
KEY = "0123456789abcdef" * 3 + "0123456789ab"


def gst_audio(rate, encoder, payloader):
    return lambda port: (
        "gst-launch-1.0 -q audiotestsrc is-live=true wave=pink-noise "
        f"samplesperbuffer={rate // 50} "
        f"num-buffers={SECONDS * 50} ! audio/x-raw,rate={rate},channels=1 ! audioconvert ! "
        f"{encoder} ! {payloader} ! udpsink host=198.18.0.2 port={port}")


def gst_video(encoder, payloader):
    return lambda port: (
        "gst-launch-1.0 -q videotestsrc is-live=true horizontal-speed=3 "
        f"num-buffers={SECONDS * 15} "
        f"! {VIDEO} ! {encoder} ! {payloader} mtu=700 ! udpsink host=198.18.0.2 port={port}")


def ffmpeg(source, codec):
    return lambda port: (f"ffmpeg -v error -nostdin -re -f lavfi -i {source} -t {SECONDS} {codec} "
                         f"-f rtp rtp://198.18.0.2:{port}")


# The codec that mediatap must name, its clock, and the sender.
CODECS = [
    ("opus", 48000, gst_audio(48000, "opusenc", "rtpopuspay pt=111")),
    ("speex", 16000, gst_audio(16000, "speexenc", "rtpspeexpay pt=110")),
    ("amr", 8000, gst_audio(8000, "amrnbenc", "rtpamrpay pt=97")),
    ("amr-wb", 16000, gst_audio(16000, "voamrwbenc", "rtpamrpay pt=98")),
    ("gsm", 8000, gst_audio(8000, "gsmenc", "rtpgsmpay")),
    ("pcmu", 8000, gst_audio(8000, "mulawenc", "rtppcmupay")),
    ("l16", 16000, gst_audio(16000, "identity", "rtpL16pay pt=99")),
    ("pcma", 8000, gst_audio(8000, "alawenc", f"rtppcmapay ! srtpenc key={KEY}")),
    ("g722", 8000, ffmpeg("anoisesrc=r=16000:n=320", "-c:a g722")),
    ("g726-32", 8000, ffmpeg("sine=r=8000:samples_per_frame=160",
                             "-c:a g726le -b:a 32k -packetsize 92")),
    ("h264", 90000, gst_video("x264enc tune=zerolatency speed-preset=ultrafast", "rtph264pay")),
    ("h265", 90000, gst_video("x265enc tune=zerolatency speed-preset=ultrafast log-level=none",
                              "rtph265pay")),
    ("vp8", 90000, gst_video("vp8enc deadline=1", "rtpvp8pay picture-id-mode=15-bit")),
    ("vp9", 90000, gst_video("vp9enc deadline=1 lag-in-frames=0 cpu-used=8", "rtpvp9pay")),
    ("h263-1998", 90000, ffmpeg("testsrc=s=176x144:r=15", "-c:v h263p")),
]
PORTS = {name: 20000 + 2 * index for index, (name, _, _) in enumerate(CODECS)}


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    """The live events, and a capture from the same link. One packet in fifty is dropped."""
    if os.geteuid() != 0:
        pytest.skip("needs root")
    folder = tmp_path_factory.mktemp("encoders")
    with lab_module.Lab(folder) as lab:
        lab.shell("gateway", "nft 'add table ip loss; "
                  "add chain ip loss forward { type filter hook forward priority 0; }; "
                  "add rule ip loss forward meta l4proto udp numgen inc mod 50 == 49 drop'")
        monitor = lab.monitor("-i", "wan")
        tcpdump = lab.tcpdump("wan", folder / "c", "udp")
        for first in range(0, len(CODECS), 5):
            senders = [lab.start("client", *send(PORTS[name]).split(), stdout=subprocess.DEVNULL)
                       for name, _, send in CODECS[first:first + 5]]
            assert [sender.wait(120) for sender in senders] == [0] * len(senders)
        events = monitor.stop()
        tcpdump.stop()
    return events, folder / "c"


def by_port(events):
    return {stream["dst_port"]: stream for stream in of_type(events, "stream_end")}


def test_each_codec_is_named_live_and_from_the_capture(played):
    live, capture = played
    for events in (live, analyze(capture)):
        assert {port: (s["codec"], s.get("clock_rate_hz")) for port, s in by_port(events).items()} \
            == {PORTS[name]: (name, clock) for name, clock, _ in CODECS}


def invitation(stream):
    """tshark knows a dynamic type's clock only from SDP."""
    sdp = ("v=0\r\no=- 1 1 IN IP4 198.18.0.2\r\ns=-\r\nc=IN IP4 198.18.0.2\r\nt=0 0\r\n"
           "m={media} {dst_port} RTP/AVP {payload_type}\r\n"
           "a=rtpmap:{payload_type} {codec}/{clock_rate_hz}\r\n").format(**stream)
    sip = (f"INVITE sip:a@example.org SIP/2.0\r\nCall-ID: {stream['ssrc']}\r\nCSeq: 1 INVITE\r\n"
           f"Content-Type: application/sdp\r\nContent-Length: {len(sdp)}\r\n\r\n{sdp}")
    return pcap.udp_frame("198.18.0.2", 5060, "10.77.0.2", 5060, sip.encode())


def with_signalling(capture, streams):
    packets = pcap.read(capture)
    invitations = [(packets[0].ns, frame, len(frame))
                   for frame in map(invitation, streams.values())]
    signalled = capture.with_name("signalled")
    signalled.write_bytes(pcap.as_pcap(invitations + packets))
    return signalled


def test_loss_and_jitter_agree_with_tshark(played):
    live, capture = played
    streams = by_port(analyze(capture))
    table = tool("tshark", "-r", with_signalling(capture, streams), "-q", "-z",
                 "rtp,streams").stdout
    rows = re.findall(r"198\.18\.0\.2 +(\d+) 0x\w+ .* (\d+) +(-?\d+) \(.*%\)((?: +[-\d.]+){6})",
                      table)
    assert len(rows) == len(CODECS), table
    for port, packets, lost, figures in rows:
        stream = streams[int(port)]
        for ours in (stream, by_port(live)[int(port)]):
            assert (ours["packets"], ours["packets_lost"]) == (int(packets), int(lost)), stream
        mean, highest = map(float, figures.split()[-2:])
        # tshark leaves packets with the marker out of its figures, and in video most have it.
        if stream["media"] == "audio":
            assert stream["jitter_max_ms"] == pytest.approx(highest, rel=0.02, abs=0.05), table
            assert stream["jitter_ms"] == pytest.approx(mean, rel=0.05, abs=0.05), table
        else:
            assert stream["jitter_max_ms"] >= highest - 0.05, table
    assert sum(int(row[2]) for row in rows) > 20

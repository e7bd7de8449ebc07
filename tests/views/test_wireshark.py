import os
import shutil
import tempfile
from collections import Counter

import pcap
import pytest
from program import SOURCE, analyze, of_type, run, tool

FIELDS = ("ip.src", "ipv6.src", "udp.srcport", "udp.dstport", "rtp.ssrc", "_ws.lua.error")


def assert_same_counts(capture):
    # Wireshark runs no Lua as root.
    user = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"] if os.geteuid() == 0 \
        else []
    with tempfile.TemporaryDirectory() as folder:
        plugin = shutil.copy(SOURCE / "packaging/wireshark/zoom.lua", folder)
        shutil.copyfile(capture, f"{folder}/c")
        tool("chmod", "-R", "a+rX", folder)
        table = tool(*user, "tshark", "-X", f"lua_script:{plugin}", "-r", f"{folder}/c", "-T",
                     "fields",
                     "-E", "occurrence=f", *(word for name in FIELDS for word in ("-e", name)),
                     env={**os.environ, "HOME": folder}, cwd=folder).stdout
    rows = [line.split("\t") for line in table.splitlines()]
    assert not [row for row in rows if row[5]]
    ours = Counter()
    for s in of_type(analyze(capture), "stream_end"):
        ours[s["src_ip"], s["src_port"], s["dst_port"], s["ssrc"]] += s["packets"]
    assert Counter((v4 or v6, int(source), int(destination), ssrc)
                   for v4, v6, source, destination, ssrc, _ in rows if ssrc) == ours
    return ours


@pytest.mark.parametrize("words", [["--screen"], ["--p2p", "2+2", "--ipv6", "--snap-length", 130]])
def test_simulated_calls(tmp_path, words):
    run("simulate", "-w", tmp_path / "c", "--duration", 4, *words)
    assert len(assert_same_counts(tmp_path / "c")) >= 5


def test_the_form_of_2019(call, tmp_path):
    frames = [(p.ns, pcap.udp_frame("10.77.0.2", 50000, "198.18.0.2", 8801, b"\x05" + p.data[50:]))
              for p in pcap.read(call) if p.data[36:38] == b"\x22\x61" and p.data[42] == 5]
    (tmp_path / "old").write_bytes(pcap.as_pcap((ns, frame, len(frame)) for ns, frame in frames))
    assert len(assert_same_counts(tmp_path / "old")) == 3


def test_real_captures(shared):
    assert sum(len(assert_same_counts(capture))
               for capture in shared.glob("captures/zoom/*.pcap")) > 0

import os
import re
import signal
from pathlib import Path

import pytest
from program import counts, of_type


def test_a_stopped_agent_drops_records_but_no_packet_and_reports_no_loss(lab):
    monitor = lab.monitor("-i", "lan", "--ring-size", 16)
    lab.shell("client", "ping -c 1 198.18.0.2")
    counter = "nft 'add table ip n; add chain ip n in { type filter hook input priority -1; }; " \
              "add rule ip n in meta l4proto udp counter'"
    for host in ("client", "server"):
        lab.shell(host, counter)
    call = lab.call("--duration", 8)
    call.sleep_until(2)
    monitor.process.send_signal(signal.SIGSTOP)
    call.sleep_until(5)
    monitor.process.send_signal(signal.SIGCONT)
    truth = call.wait()
    events = monitor.stop()

    assert events[-1]["records_dropped"] > 300
    flows = [flow for flow in of_type(events, "flow_end") if flow["transport"] == "udp"]
    arrived = sum(int(lab.shell(host, "nft list table ip n").split("packets ")[1].split()[0])
                  for host in ("client", "server"))
    assert arrived == sum(flow["up_packets"] + flow["down_packets"] for flow in flows)
    assert {key: packets for key, (packets, _) in counts(of_type(events, "stream_end")).items()} \
        == {key: packets for key, (packets, _) in counts(truth).items()}
    assert not any(value for event in events for name, value in event.items()
                   if "lost" in name or name in ("sequence_gaps", "stalls"))
    assert not of_type(events, "alert")


def test_idle_it_holds_under_32_mb(lab):
    process = Path(f"/proc/{lab.monitor('-i', 'lan').process.pid}")
    if not re.search(r"^6\.([4-9]|\d\d)|^[7-9]", os.uname().release):
        pytest.skip("before Linux 6.4, memlock is a map's limit and not its use")
    maps = sum(int(size) for info in (process / "fdinfo").iterdir()
               for size in re.findall(r"memlock:\s+(\d+)", info.read_text()))
    pages = 1024 * int(re.search(r"VmRSS:\s+(\d+)", (process / "status").read_text())[1])
    print(f"figure: idle, {pages / 1e6:.1f} MB resident and {maps / 1e6:.1f} MB of maps")
    assert maps + pages < 32e6
    modes = Path("/sys/kernel/mm/transparent_hugepage/enabled")
    if modes.exists() and "[madvise]" in modes.read_text():
        assert re.search(r"AnonHugePages:\s+0 kB", (process / "smaps_rollup").read_text())

"""Measures mediatap beside its peers and prints one table. scripts/bench runs it."""
import ctypes
import json
import os
import re
import resource
import signal
import statistics
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

import pcap  # noqa: E402
import sip  # noqa: E402
from lab import Lab, Words  # noqa: E402
from program import BUILD, MEDIATAP, SHARED, run, tool, wait_for  # noqa: E402

WORK = BUILD / "bench"
PR_SET_THP_DISABLE = 41
# About a million packets each in 20 s. The last is 7% Zoom.
MIXES: dict[str, Words] = {"zoom": ["--meetings", 220],
                           "rtp": ["--meetings", 0, "--rtp-calls", 500],
                           "campus": ["--meetings", 15, "--downloads", 150]}


def row(work: str, ours: str, theirs: str, target: str, ratio: float) -> None:
    """`target` is a comparison with the ratio, such as "<= 0.5"."""
    verdict = ""
    if target:
        sign, limit = target.split()
        verdict = "met" if (ratio <= float(limit) if sign == "<=" else ratio >= float(limit)) \
            else "MISSED"
    print(f"| {work} | {ours} | {theirs} | {ratio:.2f} | {target} | {verdict} |", flush=True)


def usage(*words: object) -> resource.struct_rusage:
    process = subprocess.Popen([str(word) for word in words], stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL)
    used: resource.struct_rusage
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, words
    return used


def cpu_seconds(*commands: Words, rounds: int = 7) -> list[float]:
    """The least of several runs of each, taken in turn so that all meet the same noise."""
    runs = [[sum(usage(*command)[:2]) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*runs)]


def analyze(path: Path) -> Words:
    return [MEDIATAP, "analyze", path, "-o", WORK / "events.jsonl"]


def on_one_core(path: Path) -> Words:
    return ["taskset", "-c", 0, *analyze(path)]


def ndpi(path: Path) -> Words:
    return ["ndpiReader", "-q", "-i", path]


def simulated(name: str, *words: object) -> Path:
    path = WORK / f"{name}.pcap"
    if not path.exists():
        run("simulate", "-w", path, "--snap-length", 200, *words, timeout=900)
    return path


def loads() -> Iterator[tuple[str, Path]]:
    for mix, words in MIXES.items():
        if SHARED.is_dir():
            path = WORK / f"real-{mix}.pcap"
            if not path.exists():
                tool(sys.executable, "-B", SHARED / "tools/make-load", mix, 1_000_000, path)
            yield f"{mix}, real", path
        yield f"{mix}, simulated", simulated(mix, "--duration", 20, *words)


def files() -> None:
    for name, path in loads():
        millions = int(tool(BUILD / "pcap_loop", path).stdout) / 1e6
        ours, on_two, loop, peer = (seconds / millions for seconds in cpu_seconds(
            on_one_core(path), analyze(path), [BUILD / "pcap_loop", path], ndpi(path)))
        work, figure = f"`analyze`, {name}", f"{ours:.3f} µs ({on_two:.3f} on two cores)"
        row(work, figure, f"ndpiReader {peer:.3f} µs", "<= 0.25" if "campus" in name else "<= 0.5",
            ours / peer)
        row(work, figure, f"libpcap loop {loop:.3f} µs", "<= 2", ours / loop)
        if name.startswith("rtp"):
            tshark = cpu_seconds(["tshark", "-r", path, "-q", "-o", "rtp.heuristic_rtp:TRUE",
                                  "-z", "rtp,streams"], rounds=1)[0] / millions
            row(work, figure, f"tshark {tshark:.1f} µs", ">= 50", tshark / ours)
    small = WORK / "small.pcap"
    tool("editcap", "-F", "pcap", "-r", simulated("call", "--duration", 10), small, "1-1000")
    ours, peer = cpu_seconds(analyze(small), ndpi(small))
    row("1,000 packets, with start-up", f"{ours * 1e3:.1f} ms", f"ndpiReader {peer * 1e3:.1f} ms",
        "<= 1", ours / peer)


def threads() -> None:
    def elapsed(*words: object) -> tuple[float, int]:
        start = time.monotonic()
        usage(*words)
        return time.monotonic() - start, hash((WORK / "events.jsonl").read_bytes())

    for name, plain in loads():
        if "real" not in name and SHARED.is_dir():
            continue
        packed = plain.with_suffix(".gz")
        if not packed.exists():
            packed.write_bytes(tool("gzip", "-c", plain, text=False).stdout)
        for form, path in ("plain", plain), ("gzip", packed):
            runs = [[elapsed("taskset", "-c", cores, *analyze(path)) for cores in ("0,1", "0")]
                    for _ in range(7)]
            assert len({output for both in runs for _, output in both}) == 1
            two, one = (min(column)[0] for column in zip(*runs))
            row(f"Two cores, {name}, {form}", f"{two:.3f} s", f"one, {one:.3f} s", "<= 0.65",
                two / one)


def day() -> None:
    """Each five minutes have Zoom, RTP and a download, all with loss, and ten SIP calls."""
    folder = WORK / "day"
    folder.mkdir(exist_ok=True)
    for slot in range(288):
        if not (folder / f"{slot:03}-sip").exists():
            run("simulate", "-w", folder / f"{slot:03}", "--start", 1_750_000_000 + 300 * slot,
                "--seed", slot, "--meetings", 3, "--rtp-calls", 3, "--downloads", 1, "--duration",
                12, "--snap-length", 128, "--fault-on", "all", "--fault", "wan:down:loss=15@2+9")
            (folder / f"{slot:03}-sip").write_bytes(pcap.as_pcap(
                packet for n in range(10 * slot, 10 * slot + 10)
                for packet in sip.call(1000 + n, 30 * n, 486 if n % 5 == 0 else 200)))
    paths = sorted(folder.iterdir())
    ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0)  # huge pages come in steps of 2 MB
    whole, start = (int(tool("/usr/bin/time", "-f", "%M", "taskset", "-c", 0, MEDIATAP, "analyze",
                             *part, "-o", "/dev/null").stderr) / 1024
                    for part in (paths, paths[:48]))
    ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, 0, 0, 0, 0)
    row("Memory over a day of 4,608 calls", f"{whole:.1f} MB", f"its first 2 h, {start:.1f} MB",
        "<= 1.1", whole / start)


def signalling() -> None:
    path = WORK / "sip.pcap"
    if not path.exists():
        path.write_bytes(pcap.as_pcap(sorted(
            packet for n in range(10_000)
            for packet in sip.call(n, n / 50, 486 if n % 10 == 0 else 200, talk_s=1))))
    ours, on_two = cpu_seconds(on_one_core(path), analyze(path))
    (peer,) = cpu_seconds(["tshark", "-r", path, "-q", "-z", "sip,stat", "-z", "rtp,streams"],
                          rounds=1)
    row("10,000 SIP calls", f"{ours:.2f} s ({on_two:.2f} on two cores)", f"tshark {peer:.1f} s",
        "<= 0.1", ours / peer)
    path = WORK / "scan.pcap"
    if not path.exists():
        path.write_bytes(pcap.as_pcap(sip.scan(1_000_000, 0, 20)))
    megabytes = int(tool("/usr/bin/time", "-f", "%M", *analyze(path)).stderr) / 1024
    row("A million INVITEs that nobody answers", f"{megabytes:.0f} MB", "64 MB", "<= 1",
        megabytes / 64)


def incidents() -> None:
    def site(calls: int, *fault: str) -> Words:
        return analyze(simulated(f"site-{calls}-{len(fault)}", "--meetings", 0, "--rtp-calls",
                                 calls, "--duration", 12, "--fault-on", "all", *fault))

    fault = ["--fault", "wan:down:loss=20@2+10"]
    small, healthy, large = cpu_seconds(site(1000, *fault), site(10_000), site(10_000, *fault),
                                        rounds=2)
    (line,) = tool("grep", '"incident_end"', WORK / "events.jsonl").stdout.splitlines()
    work = f"An incident of {json.loads(line)['calls_affected']:,} calls, in {len(line)} bytes"
    row(work, f"{large:.1f} s", f"of 1,000, {small:.2f} s", "", large / small)
    row(work, f"{large:.1f} s", f"the same calls in health, {healthy:.1f} s", "", large / healthy)


def scaling() -> None:
    base = simulated("base", "--meetings", 200, "--duration", 4)
    for work, path in [("packets", simulated("long", "--meetings", 200, "--duration", 42.6)),
                       ("streams (2,000 meetings)",
                        simulated("wide", "--meetings", 2000, "--duration", 4))]:
        large, small = cpu_seconds(on_one_core(path), on_one_core(base), rounds=5)
        more = int(tool(BUILD / "pcap_loop", path).stdout) / int(tool(BUILD / "pcap_loop",
                                                                      base).stdout)
        row(f"{more:.1f} times the {work}", f"{large:.2f} s", f"before, {small:.3f} s", "<= 11",
            large / small)
    long, short = (int(tool("/usr/bin/time", "-f", "%M", *analyze(path)).stderr) / 1024
                   for path in (WORK / "long.pcap", base))
    row("Memory for that longer file", f"{long:.0f} MB", f"before, {short:.0f} MB", "",
        long / short)


def webrtc_crowd(calls: int) -> Path:
    """Each call has voice and video both ways on one connection, with three header extensions."""
    def packets(ms: int, call: int) -> Iterator[pcap.Packet]:
        ends = (f"10.1.{call // 250}.{call % 250 + 1}", 50000), ("198.51.100.7", 3480)
        for way, (payload_type, hz, size) in product((0, 1), ((111, 48, 80), (96, 90, 900))):
            is_video = payload_type == 96
            header = struct.pack(">BBHII2H", 0x90, payload_type | is_video << 7, ms // 20, ms * hz,
                                 4 * call + 2 * way + is_video, 0xBEDE, 3)
            elements = struct.pack(">BHIBB3x", 0x31, ms // 10 + is_video,
                                   0x22 << 24 | (ms << 18) // 1000, 0x10, 0x94 + ms % 29)
            frame = pcap.udp_frame(*ends[way], *ends[1 - way], header + elements + bytes(size))
            yield pcap.Packet((1_750_000_000_000 + ms) * 10**6 + call * 10**6 * 20 // calls,
                              frame[:90], len(frame))

    path = WORK / "crowd-WebRTC.pcap"
    if not path.exists():
        path.write_bytes(pcap.as_pcap(packet for ms in range(0, 1300, 20) for call in range(calls)
                                      for packet in packets(ms, call)))
    return path


def memory() -> None:
    for name, path in [
            ("Zoom", simulated("crowd-Zoom", "--duration", 1.3, "--meetings", 15_000)),
            ("RTP", simulated("crowd-RTP", "--duration", 1.3, "--meetings", 0, "--rtp-calls",
                              30_000)),
            ("WebRTC", webrtc_crowd(15_000))]:
        process = subprocess.Popen([*map(str, analyze(path)), "--datapath", "kernel", "--events",
                                    "stream_end"])
        peak = 0
        while process.poll() is None:
            try:
                proc = Path(f"/proc/{process.pid}")
                maps = "".join(info.read_text() for info in (proc / "fdinfo").iterdir())
                resident_kb = re.findall(r"VmHWM:\s+(\d+)", (proc / "status").read_text())[0]
                peak = max(peak, sum(map(int, re.findall(r"memlock:\s+(\d+)", maps)))
                           + int(resident_kb) * 1024)
            except (OSError, IndexError):  # it has just ended
                pass
            time.sleep(0.05)
        streams = (WORK / "events.jsonl").read_bytes().count(b"\n")
        row(f"{streams:,} {name} streams, with kernel maps", f"{peak / 1e6:.0f} MB", "256 MB",
            "<= 1", peak / 256e6)


def bpf() -> None:
    for line in tool(BUILD / "bpf_bench", timeout=900).stdout.splitlines():
        hook, packet, flows, ours, reference = line.split("\t")
        target = 1.3 if packet in ("TCP", "QUIC") else 1.5 if flows == "1" else 1.2
        row(f"{hook}, {packet}, {int(flows):,} flow{'s' * (flows != '1')}", f"{ours} ns",
            f"reference {reference} ns", f"<= {target}", int(ours) / int(reference))


def sampled_seconds(process: subprocess.Popen[bytes], in_kernel: str, words: Words,
                    lab: Lab) -> tuple[float, float]:
    """A tool's own CPU time, and what the kernel spends for it on other processes' time."""
    hz = 4999
    perf = lab.start("gateway", "perf", "record", "-q", "-a", "-g", "-e", "cpu-clock", "-F", hz,
                     "-o", WORK / "perf.data")
    time.sleep(1)
    lab.call("--duration", 10, *words).wait()
    perf.send_signal(signal.SIGINT)
    perf.wait()
    samples = tool("perf", "script", "-i", WORK / "perf.data", "-F",
                   "pid,ip,sym").stdout.split("\n\n")
    own = sum(sample.split()[:1] == [str(process.pid)] for sample in samples)
    both = sum(sample.split()[:1] == [str(process.pid)] or bool(re.search(in_kernel, sample))
               for sample in samples)
    assert both > own > 0, "perf saw no kernel stacks"
    return both / hz, own / hz


def live() -> None:
    for mix in ("zoom", "campus"):
        with Lab(WORK) as lab:
            monitor = lab.monitor("-i", "lan")
            ours, agent = sampled_seconds(monitor.process, "_mediatap_", MIXES[mix], lab)
            stats = monitor.stop()[-1]
            assert stats["records_dropped"] == 0
            tcpdump = lab.start("gateway", "tcpdump", "-i", "lan", "-Z", "root", "-s", 200,
                                "-w", WORK / "live.pcap", stderr=subprocess.DEVNULL)
            peer, _ = sampled_seconds(tcpdump, "tpacket_rcv|dev_queue_xmit_nit", MIXES[mix], lab)
        millions = stats["packets_seen"] / 1e6
        row(f"`monitor`, {mix}, {stats['packets_seen'] // 10_000:,} kpps",
            f"{ours / millions:.2f} µs (agent {agent / millions:.2f})",
            f"tcpdump {peer / millions:.2f} µs", "<= 1", ours / peer)


def kept() -> None:
    seconds = []
    choices: list[Words] = [[], ["--keep-packets", WORK / "kept"]]
    for words in choices:
        with Lab(WORK) as lab:
            monitor = lab.monitor("-i", "lan", *words)
            lab.call("--duration", 20, *MIXES["zoom"]).wait()  # until the look-back has its memory
            seconds.append(sampled_seconds(monitor.process, "_mediatap_", MIXES["zoom"], lab)[0])
            assert monitor.stop()[-1]["records_dropped"] == 0
    row("`monitor --keep-packets`, zoom", f"{seconds[1]:.2f} s", f"without, {seconds[0]:.2f} s",
        "<= 1.3", seconds[1] / seconds[0])


def rate() -> None:
    """The sender, the gateway's stack and the BPF programs have one core. So that they are not the
    limit, each tool then gets only a twentieth of the other, beside a loop that outweighs it."""
    pinned = ("taskset", "-c", 1)
    humble = ("nice", "-n", 13, *pinned)

    def flood(lab: Lab, asked: float, is_starved: bool) -> tuple[int, float]:
        if is_starved:
            loop = lab.start("gateway", *pinned, "timeout", 8, "sh", "-c",
                             "sleep 1; while :; do :; done")
        sent, seconds = lab.run("client", "taskset", "-c", 0, BUILD / "flood", asked,
                                9).stdout.split()
        if is_starved:
            loop.wait()
        return int(sent), int(sent) / float(seconds)

    def by_mediatap(lab: Lab, asked: float, is_starved: bool) -> tuple[float, bool]:
        monitor = lab.monitor("-i", "lan", program=(*humble, MEDIATAP))
        sent, reached = flood(lab, asked, is_starved)
        events = monitor.stop()
        assert events[-1]["packets_seen"] >= sent
        assert not any(event.get("problem") in ("loss", "outage") for event in events)
        assert not any(event.get("packets_lost") for event in events)
        return reached, events[-1]["records_dropped"] == 0

    def by_tcpdump(lab: Lab, asked: float, is_starved: bool) -> tuple[float, bool]:
        tcpdump = lab.start("gateway", *humble, "tcpdump", "-i", "lan", "-Z", "root", "-s", 200,
                            "-B", 16384, "-w", WORK / "live.pcap", text=True,
                            stderr=subprocess.PIPE)
        wait_for(lambda: tcpdump.stderr and "listening" in tcpdump.stderr.readline())
        _, reached = flood(lab, asked, is_starved)
        tcpdump.send_signal(signal.SIGINT)
        return reached, "\n0 packets dropped by kernel" in tcpdump.communicate()[1]

    def highest(lab: Lab, attempt: Callable[[Lab, float, bool], tuple[float, bool]],
                is_starved: bool) -> tuple[float, str]:
        low, (high, is_whole) = 0.0, attempt(lab, 1e8, is_starved)
        if is_whole:
            return high, ", all that its core sends"
        for _ in range(5):
            reached, is_whole = attempt(lab, (low + high) / 2, is_starved)
            low, high = (reached, high) if is_whole else (low, reached)
        return low, ""

    with Lab(WORK) as lab:
        # Each datagram is to cross the link alone. The gateway drops them once seen.
        lab.shell("client", "ethtool -K eth0 tx-udp-segmentation off")
        lab.shell("gateway", "nft add table netdev sink; nft add chain netdev sink in "
                  "'{ type filter hook ingress device lan priority 0; }'; "
                  "nft add rule netdev sink in ip daddr 198.18.0.11 drop")
        for share, is_starved in ("a core", False), ("a twentieth of a core", True):
            ours, our_limit = highest(lab, by_mediatap, is_starved)
            peer, its_limit = highest(lab, by_tcpdump, is_starved)
            row(f"Highest media rate without a drop, on {share}",
                f"{ours / 1e3:.0f} kpps{our_limit}", f"tcpdump {peer / 1e3:.0f} kpps{its_limit}",
                ">= 2", ours / peer)
    (WORK / "live.pcap").unlink()


def forwarding() -> None:
    with Lab(WORK) as lab:
        lab.start("server", "iperf3", "-s", "-B", "198.18.0.2", stdout=subprocess.DEVNULL)
        wait_for(lambda: "5201" in lab.shell("server", "ss -ltn"))

        def gigabits() -> float:
            report = json.loads(lab.shell("client", "iperf3 -c 198.18.0.2 -R -t 2 -J"))
            return float(report["end"]["sum_received"]["bits_per_second"]) / 1e9

        def watched(*words: str) -> float:
            monitor = lab.monitor("-i", "lan", *words)
            rate = gigabits()
            monitor.stop()
            return rate

        rates = [(watched(), watched("--wan", "wan"), gigabits()) for _ in range(7)]
    one, both, bare = (statistics.median(column) for column in zip(*rates))
    for work, rate in ("one link", one), ("with `--wan`", both):
        row(f"Forwarding, {work}", f"{rate:.1f} Gbit/s", f"without, {bare:.1f} Gbit/s", ">= 0.95",
            rate / bare)


def history() -> None:
    path = simulated("hour", "--duration", 3600)
    for old in WORK.glob("*.db*"):
        old.unlink()
    run("import", "/dev/null", "--history", WORK / "hour.db")
    empty = (WORK / "hour.db").stat().st_size
    run("analyze", path, "--history", WORK / "hour.db", "-o", "/dev/null")
    size = (WORK / "hour.db").stat().st_size - empty
    row("A client's hour in the history", f"{size / 1e3:.0f} kB", "200 kB", "<= 1", size / 200e3)

    # 500 clients call ten times a day. The log is the smallest that has them: only call_end.
    ended = json.loads(run("analyze", simulated("call", "--duration", 10), "--events",
                           "call_end").stdout)
    now = time.time()
    for count in (100_000, 1_000_000):
        with (WORK / "calls.jsonl").open("w") as log:
            for number in range(count):
                moment = time.strftime("%Y-%m-%dT%H:%M:%SZ",
                                       time.gmtime(now - (count - number) * 86400 / 5000))
                print(json.dumps({**ended, "timestamp": moment, "start_time": moment,
                                  "client_ip": f"10.0.{number % 500 // 250}.{number % 250}",
                                  "call_id": f"{number * 0x9E3779B97F4A7C15 % 2**64:024x}"}),
                      file=log)
        run("import", WORK / "calls.jsonl", "--history", WORK / f"{count}.db", "--history-days",
            1000, "--history-size", 10_000, timeout=900)
        if count == 100_000:
            (reading,) = cpu_seconds([MEDIATAP, "report", WORK / "calls.jsonl", "-o", "/dev/null"],
                                     rounds=2)
    searches = [[MEDIATAP, "calls", "--history", WORK / f"{count}.db", "--client", "10.0.1.7",
                 "--from", "1d"] for count in (100_000, 1_000_000)]
    small, large = cpu_seconds(*searches, rounds=21)
    row("One client's day of 100,000 calls", f"{small * 1e3:.1f} ms", f"`report` {reading:.2f} s",
        ">= 100", reading / small)
    row("The same of 1,000,000", f"{large * 1e3:.1f} ms", f"{small * 1e3:.1f} ms", "<= 2",
        large / small)

    with Lab(WORK) as lab:  # side by side, so that both meet the same noise
        monitors = [lab.monitor("-i", "lan", "--history", WORK / "live.db"),
                    lab.monitor("-i", "lan")]
        lab.call("--duration", 30, *MIXES["zoom"]).wait()
        keeping, plain = (sum(int((task / "schedstat").read_text().split()[0]) for task in
                              Path(f"/proc/{one.process.pid}/task").iterdir()) / 1e9
                          for one in monitors)
    row("The agent with a history, 220 calls", f"{keeping:.2f} s", f"without, {plain:.2f} s",
        "<= 1.15", keeping / plain)


def main() -> None:
    parts = {part.__name__: part for part in (files, threads, signalling, incidents, scaling, day,
                                              bpf, memory, live, kept, rate, forwarding,
                                              history)}
    chosen = sys.argv[1:] or list(parts)
    if set(chosen) - set(parts):
        sys.exit(f"usage: scripts/bench [{'|'.join(parts)} ...]")
    WORK.mkdir(exist_ok=True)
    print("| Work | mediatap | Beside | Ratio | Target | |\n|---|---|---|---|---|---|")
    for name in chosen:
        if name not in ("files", "threads", "signalling", "incidents", "scaling", "day") \
                and os.geteuid() != 0:
            print(f"skipped: {name} needs root", file=sys.stderr)
        else:
            parts[name]()


if __name__ == "__main__":
    main()

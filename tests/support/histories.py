"""A small history, and a server for one."""
import contextlib
import http.client
import json
import os
import shutil
import socket
import subprocess
import time

from program import MEDIATAP, parse, run, tool

TEN = 1_797_847_200  # 2026-12-21 10:00 UTC
ODD_NAME = "=<img/src=x/onerror=alert(1)>';--\"%"


def make(folder, *words):
    """Three clients' calls at ten, in which the first suffers, and again a day before."""
    (folder / "hosts").write_text(f"10.77.0.2 Anna-Laptop\n10.77.0.3 anna\n10.77.0.4 {ODD_NAME}\n")
    for name, start, fault in [("old", TEN - 86400, []),
                               ("new", TEN, ["--fault", "wan:down:loss=20@10+8"])]:
        run("simulate", "-w", folder / name, "--duration", 30, "--meetings", 2, "--rtp-calls", 1,
            "--snap-length", 200, "--start", start, *fault)
    return parse(run("analyze", folder / "old", folder / "new", "--history", folder / "h",
                     "--names", folder / "hosts", *words).stdout)


def calls(history, *words, **options):
    return parse(run("calls", "--history", history, *words, **options).stdout)


class Server:
    def __init__(self, port, pid):
        self.pid, self.port, self.url = pid, port, f"http://127.0.0.1:{port}"

    def get(self, path, method="GET", **headers):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 20)) as link:
            link.request(method, path, headers=headers)
            answer = link.getresponse()
            answer.body = answer.read().decode()
        return answer

    def json(self, path):
        answer = self.get(path)
        assert answer.status == 200, answer.body
        return json.loads(answer.body)


@contextlib.contextmanager
def serving(*words):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen([MEDIATAP, "serve", "--listen", f"127.0.0.1:{port}", *words],
                          stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("serving" in line for line in process.stderr)
            yield Server(port, process.pid)
        finally:
            process.terminate()
    assert process.returncode == 0


def stamp(seconds):
    return time.strftime("%Y-%m-%dT%H:%M:%S.000000Z", time.gmtime(seconds))


def line(at, event_type, number, **fields):
    """An event of a call, with little more than it must have."""
    return json.dumps({"timestamp": stamp(at), "event_type": event_type, "sensor": "gateway",
                       "call_id": f"{number * 0x9e3779b97f4a7c15 % 2**64:024x}",
                       "client_ip": "10.77.0.2", "server_ip": "198.18.0.2", **fields}) + "\n"


def ended(start, number, **fields):
    return line(start + fields.get("duration_s", 30), "call_end", number, **{
        "start_time": stamp(start), "duration_s": 30, "verdict": "good", "service": "rtp",
        "summary": "Good.", "up_packets": 1, **fields})


def poor(start, number, **fields):
    return ended(start, number, **{"verdict": "poor", "problem": "loss", "side": "lan",
                                   "troubled_time_s": 15, "summary": "Poor: loss.", **fields})


def incident(start, number, **fields):
    return json.dumps({
        "timestamp": stamp(start + 40), "event_type": "incident_end", "sensor": "gateway",
        "incident_id": f"{number:024x}", "start_time": stamp(start), "duration_s": 30,
        "summary": "3 calls had packet loss; check the uplink.", **fields}) + "\n"


def aged(*days):
    """A log of calls that ended so many days ago."""
    return "".join(ended(time.time() - age * 86400 - 60, round(age * 1e6)) for age in days)


def load(log, history, *words, **options):
    """Returns what `import` says."""
    return run("import", "-", "--history", history, *words, input=log, **options).stderr


@contextlib.contextmanager
def disk(folder, size):
    folder.mkdir()
    tool("mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder)
    try:
        yield folder
    finally:
        tool("umount", "--lazy", folder)


def fill(folder, but=0):
    with (folder / "filler").open("wb") as filler:
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(folder).free - but)

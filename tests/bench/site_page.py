"""What /site costs the server, with few calls and with a million."""
import argparse
import json
import random
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path

DAYS, REQUESTS = 30, 50


def calls(count: int, clients: int) -> Iterator[bytes]:
    def stamp(seconds: float) -> str:
        return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))

    chance, first = random.Random(1), time.time() - DAYS * 86400
    for number in range(count):
        start, client = first + DAYS * 86400 * number / count, chance.randrange(clients)
        trouble = {"verdict": "poor", "side": chance.choice(["lan", "wan"]), "troubled_time_s": 20,
                   "troubled_spans": "30 50"} if chance.random() < 0.05 else {}
        yield json.dumps({
            "timestamp": stamp(start + 900), "event_type": "call_end", "call_id": f"{number:024x}",
            "client_ip": f"10.0.{client // 250}.{client % 250}", "client_name": f"pc-{client}",
            "server_ip": "198.18.0.2", "start_time": stamp(start), "duration_s": 900,
            "service": chance.choice(["zoom", "teams", "meet", "sip"]), "verdict": "good",
            "uplink": chance.choice(["wan0", "wan1"]), **trouble}).encode() + b"\n"


def cpu_ms(program: str, history: Path) -> float:
    """Of the requests that the page makes."""
    with subprocess.Popen([program, "serve", "--history", history, "--listen", "127.0.0.1:18480"],
                          stderr=subprocess.PIPE) as server:
        assert server.stderr and server.stderr.readline()
        for _ in range(REQUESTS):
            for path in "site?utc_offset=60", "incidents":
                urllib.request.urlopen(f"http://127.0.0.1:18480/api/{path}").read()
        ticks = Path(f"/proc/{server.pid}/stat").read_text().split()[13:15]
        server.terminate()
    return 10 * sum(map(int, ticks)) / REQUESTS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--clients", type=int, default=2000)
    options = parser.parse_args()
    for count in 10_000, 1_000_000:
        with tempfile.TemporaryDirectory() as folder:
            history = Path(folder) / "h"
            with subprocess.Popen([options.program, "import", "-", "--history", history,
                                   "--history-size", "9000"], stdin=subprocess.PIPE) as loader:
                assert loader.stdin
                loader.stdin.writelines(calls(count, options.clients))
            print(f"{count} calls: {cpu_ms(options.program, history):.1f} ms of CPU")


if __name__ == "__main__":
    main()

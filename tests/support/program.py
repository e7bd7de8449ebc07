"""Runs the built program."""
import json
import os
import pty
import subprocess
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
SHARED = SOURCE.parent / "shared"
BUILD = Path(os.environ.get("MEDIATAP_BUILD", SOURCE / "build"))
MEDIATAP = Path(os.environ.get("MEDIATAP_PROGRAM", BUILD / "mediatap"))
WITHOUT_CAPABILITIES = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
os.environ["PATH"] += ":/usr/sbin:/sbin"


def tool(*words, status=0, **options):
    options.setdefault("text", "input" not in options or isinstance(options["input"], str))
    options.setdefault("timeout", 300)
    done = subprocess.run([str(word) for word in words], capture_output=True, **options)
    assert status is None or done.returncode == status, f"{done.stdout[-2000:]}\n{done.stderr}"
    return done


def run(*words, **options):
    return tool(MEDIATAP, *words, **options)


def on_terminal(*words, stream="stdout"):
    """What the program writes to one of its streams when that is a terminal."""
    screen, terminal = pty.openpty()
    streams = {"stdout": subprocess.DEVNULL, stream: terminal}
    with subprocess.Popen([MEDIATAP, *map(str, words)], **streams):
        os.close(terminal)
        text = b""
        try:
            while chunk := os.read(screen, 65536):
                text += chunk
        except OSError:  # how a terminal says that its other end has closed
            pass
    os.close(screen)
    return text.decode().replace("\r\n", "\n")


def parse(lines):
    return [json.loads(line) for line in lines.splitlines()]


def analyze(*words, **options):
    return parse(run("analyze", *words, **options).stdout)


def of_type(events, event_type):
    return [event for event in events if event["event_type"] == event_type]


def measurements(events):
    return [event for event in events if event["event_type"] != "stats"]


def counts(streams):
    """Packets and frames by stream, from stream_end events or from the simulator's truth."""
    names = ("src_ip", "src_port", "dst_ip", "dst_port", "ssrc")
    found = {tuple(s[name] for name in names): (s["packets"], s.get("frames", 0)) for s in streams}
    assert len(found) == len(streams)
    return found


def wait_for(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return result

"""Runs the built program."""
import json
import os
import pty
import subprocess
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

Event = dict[str, Any]
Finished = subprocess.CompletedProcess[Any]  # its output is text or bytes, as the options say
Result = TypeVar("Result")

SOURCE = Path(__file__).resolve().parents[2]
SHARED = SOURCE.parent / "shared"
BUILD = Path(os.environ.get("MEDIATAP_BUILD", SOURCE / "build"))
MEDIATAP = Path(os.environ.get("MEDIATAP_PROGRAM", BUILD / "mediatap"))
WITHOUT_CAPABILITIES = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
os.environ["PATH"] += ":/usr/sbin:/sbin"


def tool(*words: object, status: int | None = 0, **options: Any) -> Finished:
    options.setdefault("text", "input" not in options or isinstance(options["input"], str))
    options.setdefault("timeout", 300)
    done = subprocess.run([str(word) for word in words], capture_output=True, **options)
    assert status is None or done.returncode == status, f"{done.stdout[-2000:]}\n{done.stderr}"
    return done


def run(*words: object, **options: Any) -> Finished:
    return tool(MEDIATAP, *words, **options)


def on_terminal(*words: object, stream: str = "stdout") -> str:
    """What the program writes to one of its streams when that is a terminal."""
    screen, terminal = pty.openpty()
    streams: dict[str, Any] = {"stdout": subprocess.DEVNULL, stream: terminal}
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


def parse(lines: str) -> list[Event]:
    return [json.loads(line) for line in lines.splitlines()]


def analyze(*words: object, **options: Any) -> list[Event]:
    return parse(run("analyze", *words, **options).stdout)


def of_type(events: Iterable[Event], event_type: str) -> list[Event]:
    return [event for event in events if event["event_type"] == event_type]


def measurements(events: Iterable[Event]) -> list[Event]:
    return [event for event in events if event["event_type"] != "stats"]


def counts(streams: list[Event]) -> dict[tuple[object, ...], tuple[int, int]]:
    """Packets and frames by stream, from stream_end events or from the simulator's truth."""
    names = ("src_ip", "src_port", "dst_ip", "dst_port", "ssrc")
    found = {tuple(s[name] for name in names): (s["packets"], s.get("frames", 0)) for s in streams}
    assert len(found) == len(streams)
    return found


def wait_for(condition: Callable[[], Result], seconds: float = 20) -> Result:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return result

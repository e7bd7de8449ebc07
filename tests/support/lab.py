"""The hosts of scripts/lab, and mediatap running on them."""
import signal
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from program import MEDIATAP, SOURCE, Event, Finished, parse, tool, wait_for

Words = Sequence[object]


class Monitor:
    def __init__(self, lab: "Lab", words: Words, program: Words = (MEDIATAP,),
                 patience: float = 20) -> None:
        name = f"monitor{len(lab.processes)}"
        self.output, self.errors = lab.folder / f"{name}.jsonl", lab.folder / f"{name}.log"
        with self.output.open("w") as output, self.errors.open("w") as errors:
            self.process = lab.start("gateway", *program, "monitor", *words,
                                     stdout=output, stderr=errors)
        wait_for(lambda: "watching" in self.log() or self.process.poll() is not None, patience)
        assert "watching" in self.log(), self.log()

    def log(self) -> str:
        return self.errors.read_text()

    def events(self) -> list[Event]:
        return parse(self.output.read_text().rpartition("\n")[0])

    def stop(self, how: int = signal.SIGINT) -> list[Event]:
        self.process.send_signal(how)
        assert self.process.wait(30) == 0, self.log()
        return self.events()


class Call:
    """A simulated call, played by the client and the server between them."""

    def __init__(self, lab: "Lab", words: Words, lead: float = 0.5) -> None:
        self.start = time.time() + lead
        self.truth = lab.folder / f"truth{len(lab.processes)}.jsonl"
        simulate = [MEDIATAP, "simulate", "--send", "eth0", "--start", self.start, *words]
        self.senders = [lab.start("client", *simulate, "--truth", self.truth),
                        lab.start("server", *simulate)]

    def sleep_until(self, second: float) -> None:
        time.sleep(max(0, self.start + second - time.time()))

    def wait(self) -> list[Event]:
        """Returns the truth."""
        assert [sender.wait(120) for sender in self.senders] == [0, 0]
        return parse(self.truth.read_text())


class Tcpdump:
    def __init__(self, lab: "Lab", link: str, path: Path, words: Words) -> None:
        self.process = lab.start("gateway", "tcpdump", "-i", link, "-Z", "root", "--immediate-mode",
                                 "-B", 65536, "-w", path, *words, stderr=subprocess.PIPE)
        wait_for(lambda: self.process.stderr and b"listening" in self.process.stderr.readline())

    def stop(self) -> None:
        self.process.send_signal(signal.SIGINT)
        self.process.communicate(timeout=20)


class Lab:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.processes: list[subprocess.Popen[Any]] = []
        # The lab lasts until its input closes, so it goes even if this process is killed.
        self.script = subprocess.Popen([SOURCE / "scripts/lab", "sh", "-c", "echo $LAB; exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.script.stdout
        self.name = self.script.stdout.readline().strip()
        assert self.name, "the lab could not be made"

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes:
            process.kill()
            process.wait()
        self.script.communicate()

    def inside(self, host: str) -> list[str]:
        return ["nsenter", f"--net=/run/netns/{self.name}-{host}"]

    def run(self, host: str, *words: object, **options: Any) -> Finished:
        return tool(*self.inside(host), *words, **options)

    def shell(self, host: str, script: str) -> str:
        return str(self.run(host, "sh", "-ec", script).stdout)

    def start(self, host: str, *words: object, **options: Any) -> subprocess.Popen[Any]:
        self.processes.append(subprocess.Popen([*self.inside(host), *map(str, words)], **options))
        return self.processes[-1]

    def monitor(self, *words: object, **options: Any) -> Monitor:
        return Monitor(self, words, **options)

    def call(self, *words: object, **options: Any) -> Call:
        return Call(self, words, **options)

    def tcpdump(self, link: str, path: Path, *words: object) -> Tcpdump:
        return Tcpdump(self, link, path, words)

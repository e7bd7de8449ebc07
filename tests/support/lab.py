"""The hosts of scripts/lab, and mediatap running on them."""
import signal
import subprocess
import time

from program import MEDIATAP, SOURCE, parse, tool, wait_for


class Monitor:
    def __init__(self, lab, words, program=(MEDIATAP,), patience=20):
        name = f"monitor{len(lab.processes)}"
        self.output, self.errors = lab.folder / f"{name}.jsonl", lab.folder / f"{name}.log"
        with self.output.open("w") as output, self.errors.open("w") as errors:
            self.process = lab.start("gateway", *program, "monitor", *words,
                                     stdout=output, stderr=errors)
        wait_for(lambda: "watching" in self.log() or self.process.poll() is not None, patience)
        assert "watching" in self.log(), self.log()

    def log(self):
        return self.errors.read_text()

    def events(self):
        return parse(self.output.read_text().rpartition("\n")[0])

    def stop(self, how=signal.SIGINT):
        self.process.send_signal(how)
        assert self.process.wait(30) == 0, self.log()
        return self.events()


class Call:
    """A simulated call, played by the client and the server between them."""

    def __init__(self, lab, words, lead=0.5):
        self.start = time.time() + lead
        self.truth = lab.folder / f"truth{len(lab.processes)}.jsonl"
        simulate = [MEDIATAP, "simulate", "--send", "eth0", "--start", self.start, *words]
        self.senders = [lab.start("client", *simulate, "--truth", self.truth),
                        lab.start("server", *simulate)]

    def sleep_until(self, second):
        time.sleep(max(0, self.start + second - time.time()))

    def wait(self):
        """Returns the truth."""
        assert [sender.wait(120) for sender in self.senders] == [0, 0]
        return parse(self.truth.read_text())


class Tcpdump:
    def __init__(self, lab, link, path, words):
        self.process = lab.start("gateway", "tcpdump", "-i", link, "-Z", "root", "--immediate-mode",
                                 "-B", 65536, "-w", path, *words, stderr=subprocess.PIPE)
        wait_for(lambda: b"listening" in self.process.stderr.readline())

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.communicate(timeout=20)


class Lab:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        # The lab lasts until its input closes, so it goes even if this process is killed.
        self.script = subprocess.Popen([SOURCE / "scripts/lab", "sh", "-c", "echo $LAB; exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.name = self.script.stdout.readline().strip()
        assert self.name, "the lab could not be made"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()
        self.script.communicate()

    def inside(self, host):
        return ["nsenter", f"--net=/run/netns/{self.name}-{host}"]

    def run(self, host, *words, **options):
        return tool(*self.inside(host), *words, **options)

    def shell(self, host, script):
        return self.run(host, "sh", "-ec", script).stdout

    def start(self, host, *words, **options):
        self.processes.append(subprocess.Popen([*self.inside(host), *map(str, words)], **options))
        return self.processes[-1]

    def monitor(self, *words, **options):
        return Monitor(self, words, **options)

    def call(self, *words, **options):
        return Call(self, words, **options)

    def tcpdump(self, link, path, *words):
        return Tcpdump(self, link, path, words)

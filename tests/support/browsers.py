"""A call between two Chromium browsers, on the lab's client and server."""
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from program import wait_for

HERE = Path(__file__).parent
SERVER = "198.18.0.2"
ORIGIN = f"http://{SERVER}:8000"
FLAGS = ("headless disable-gpu disable-quic no-first-run disable-background-networking "
         "disable-component-update disable-sync use-fake-device-for-media-stream "
         "use-fake-ui-for-media-stream disable-features=WebRtcHideLocalIpsWithMdns,MediaRouter "
         f"unsafely-treat-insecure-origin-as-secure={ORIGIN}").split()
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class BrowserCall:
    def __init__(self, lab, over_tcp=False):
        self.lab, self.box = lab, lab.folder / "mailboxes"
        self.box.mkdir()
        shutil.copy(HERE / "browser_call.html", self.box)
        lab.start("server", sys.executable, "-I", HERE / "signalling.py", SERVER, 8000,
                  cwd=self.box)
        if over_tcp:
            lab.start("server", "turnserver", "-n", "--no-cli", "--no-tls", "--no-dtls",
                      "--lt-cred-mech", "--user=lab:lab", "--realm=lab.test", "--min-port=31000",
                      "--max-port=31099", f"--listening-ip={SERVER}", f"--relay-ip={SERVER}",
                      "--log-file=stdout", f"--pidfile={lab.folder}/turn.pid",
                      f"--db={lab.folder}/turn.db", **QUIET)
        ports = [":8000", ":3478"][:1 + over_tcp]
        wait_for(lambda: all(port in lab.shell("server", "ss -ltn") for port in ports))
        self.open("server", "")
        self.open("client", f"&relay=turn:{SERVER}:3478?transport=tcp" if over_tcp else "")
        self.get("client-connected")
        self.get("server-connected")

    def open(self, host, query):
        self.lab.start(host, "chromium", *(f"--{flag}" for flag in FLAGS),
                       *(["--no-sandbox"] if os.geteuid() == 0 else []),
                       f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {SERVER}",
                       f"--user-data-dir={self.lab.folder / host}",
                       f"{ORIGIN}/browser_call.html?role={host}{query}", **QUIET)

    def get(self, name):
        wait_for(lambda: (self.box / name).exists() or list(self.box.glob("*-error")), 60)
        assert not [path.read_text() for path in self.box.glob("*-error")]
        return json.loads((self.box / name).read_text())

    def end(self):
        """Returns what getStats() says in each browser, once neither sends any more."""
        (self.box / "stop").write_text("true")
        stats = {host: self.get(f"{host}-stats") for host in ("client", "server")}
        (self.box / "close").write_text("true")
        return stats

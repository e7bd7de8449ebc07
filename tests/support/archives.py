"""Serves one log from a history, or from the fleet's tables on this process's own loopback."""
import contextlib
import ctypes
import json
import os
import socket

import histories
from program import SOURCE, tool, wait_for


def leave_the_hosts_network():
    """The fleet has fixed ports. Call this before starting a browser or a server."""
    libc = ctypes.CDLL(None, use_errno=True)
    assert libc.unshare(0x40000000) == 0, os.strerror(ctypes.get_errno())  # CLONE_NEWNET
    tool("ip", "link", "set", "lo", "up")


@contextlib.contextmanager
def fleet(folder):
    tool(SOURCE / "scripts/fleet", "start", folder)
    try:
        yield
    finally:
        tool(SOURCE / "scripts/fleet", "stop", folder)


def ask(query, port=18123):
    return tool("curl", "-sS", "--fail-with-body", "--noproxy", "*", "--data-binary", query,
                f"127.0.0.1:{port}").stdout


@contextlib.contextmanager
def serving_log(kind, log, folder):
    if kind == "history":
        histories.load(log, folder / "h", "--history-days", 1000)
        words = ["--history", folder / "h"]
    else:
        for port in 18123, 28123:
            ask("TRUNCATE TABLE mediatap.events_local", port)
        lines = [json.dumps(json.loads(line), separators=(",", ":")) for line in log.splitlines()]
        with socket.create_connection(("127.0.0.1", 5170)) as shipper:
            shipper.sendall("".join(line + "\n" for line in lines).encode())
        wait_for(lambda: ask("SELECT count() FROM mediatap.events") == f"{len(lines)}\n", 60)
        words = ["--fleet", "reader@127.0.0.1:18123"]
    with histories.serving(*words) as server:
        yield server

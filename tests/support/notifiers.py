"""A receiver of webhooks on loopback, and `notify` beside it."""
import contextlib
import json
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from program import MEDIATAP


class Inbox:
    """It answers with `answers` first, each a status and headers, or None to hang."""

    def __init__(self, *answers):
        self.answers, self.messages, self.tries, self.paths = list(answers), [], [], []
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}/hooks/s3cret"

    @contextlib.contextmanager
    def listening(self, tls=None):
        inbox, is_closing = self, threading.Event()

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                inbox.tries.append(time.monotonic())
                inbox.paths.append(self.path)
                answer = inbox.answers.pop(0) if inbox.answers else (200, {})
                if answer is None:
                    is_closing.wait(60)
                    return
                if answer[0] < 300:
                    inbox.messages.append(message)
                self.send_response(answer[0])
                for name, value in {"Content-Length": "0", **answer[1]}.items():
                    self.send_header(name, value)
                self.end_headers()

            def log_message(self, *_):
                pass

        with ThreadingHTTPServer(("127.0.0.1", self.port), Handler) as server:
            if tls:
                server.socket = tls.wrap_socket(server.socket, server_side=True)
            threading.Thread(target=server.serve_forever, args=(0.05,)).start()
            try:
                yield self
            finally:
                is_closing.set()
                server.shutdown()

    def kinds(self):
        return [message["kind"] for message in self.messages]


@contextlib.contextmanager
def notifying(history, *words):
    """Gives a list, which has the log once it has stopped."""
    log = []
    with subprocess.Popen([MEDIATAP, "notify", "--history", history, *map(str, words)],
                          stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("following" in line for line in process.stderr)
            yield log
        finally:
            process.terminate()
            log += process.stderr
    assert process.returncode == 0

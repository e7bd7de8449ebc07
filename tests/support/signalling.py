"""Serves the current folder, and stores in it what is PUT. usage: signalling.py ADDRESS PORT"""
import sys
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Mailbox(SimpleHTTPRequestHandler):
    def do_PUT(self) -> None:
        name = Path(self.path).name
        part = Path(f"{name}.part")
        part.write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
        part.rename(name)
        self.send_response(204)
        self.end_headers()

    def log_message(self, format: str, *args: object) -> None:
        pass


if __name__ == "__main__":
    ThreadingHTTPServer((sys.argv[1], int(sys.argv[2])), Mailbox).serve_forever()

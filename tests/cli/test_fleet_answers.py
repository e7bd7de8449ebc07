"""What other versions of ClickHouse and other users get for an answer, from a mock."""
import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlparse

import pytest
from program import parse, run

ROW = json.dumps({"utc_time": "2026-12-21 10:00:00", "timestamp": "", "event_type": "call_end",
                  "call_id": "1", "client_ip": "10.0.0.1", "server_ip": "10.0.0.2",
                  "start_time": "2026-12-21T10:00:00Z", "up_packets": "7",
                  "summary": '{"exception": "Code: 159."}'}, separators=(",", ":")) + "\n"


def wrapped(error):
    return json.dumps({"exception": error}) + "\n"


@contextlib.contextmanager
def clickhouse(answer):
    """`answer` gets the settings of a request, and gives a status and a body."""
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = answer(set(parse_qs(urlparse(self.path).query))
                                  - {"query", "wait_end_of_query"})
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body.encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.parametrize("form", [str, wrapped])
def test_a_user_who_may_change_no_setting_is_served(form):
    def answer(settings):
        if settings:
            return 500, form(f"Code: 164. DB::Exception: Cannot modify '{min(settings)}' setting "
                             "in readonly mode. (READONLY)")
        return 200, ROW

    with clickhouse(answer) as url:
        assert [call["up_packets"] for call in parse(run("calls", "--fleet", url).stdout)] == [7]


@pytest.mark.parametrize("status, before, form", [(500, "", str), (500, "", wrapped),
                                                  (500, ROW, wrapped), (200, ROW, wrapped)])
@pytest.mark.parametrize("error, words", [
    ("Code: 159. DB::Exception: Timeout exceeded", "took too long"),
    ('Code: 164. DB::Exception: No "events"\nStack', 'says: Code: 164. DB::Exception: No "events";')
])
def test_an_error_is_told_in_either_form(status, before, form, error, words):
    with clickhouse(lambda settings: (status, before + form(error))) as url:
        assert words in run("calls", "--fleet", url, status=1).stderr

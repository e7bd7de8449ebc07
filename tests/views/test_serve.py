import base64
import contextlib
import json
import socket
import time
from urllib.parse import quote

import histories
import pcap
import pytest
import sip
from histories import ODD_NAME, calls, serving
from pages import MARKUP, charts, loaded, on_a_phone, table, text, unfold, values
from program import of_type, run, tool, wait_for


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    return folder / "h", histories.make(folder)


@pytest.fixture(scope="module")
def server(made):
    with serving("--history", made[0]) as started:
        yield started


def test_the_help_desk_finds_a_call_by_name_and_time_with_the_keyboard(visit, server, made):
    browser = visit(server, "/")
    browser.find_element("name", "client").send_keys("laptop\t\t2026-12-21 5:00\t5:15\n")
    (row,) = table(loaded(browser, "client=laptop"), "calls")
    assert row[:3] == ["2026-12-21 05:00:00", "▲ poor", "Anna-Laptop"]
    browser.find_element("link text", row[0]).send_keys("\n")
    (call,) = calls(made[0], "--verdict", "poor")
    assert call["summary"] in text(unfold(loaded(browser, f"/calls/{call['call_id']}")), "sentence")
    assert browser.find_element("class name", "faulty").text.startswith("✕ WAN: the fault")
    assert max(values(charts(browser)["Loss"], "WAN")) > 15


def test_a_number_finds_its_call_and_its_ladder(visit, tmp_path):
    (tmp_path / "c").write_bytes(pcap.as_pcap(sorted(
        [*sip.call(0), *sip.call(1, 1, 486, caller=quote(MARKUP, safe=""), callee="0301234")])))
    run("analyze", tmp_path / "c", "--identities", "--history", tmp_path / "h")
    with serving("--history", tmp_path / "h") as started:
        browser = visit(started, "/calls")
        browser.find_element("name", "number").send_keys("030 1234\n")
        (row,) = table(loaded(browser, "number=030"), "calls")
        assert "The callee was busy" in row[-1]
        browser.find_element("link text", row[0]).click()
        assert table(loaded(browser, "/calls/"), "ladder") == [
            ["0.000 s", "INVITE10.77.0.3:10002, PCMA, sendrecv"], ["0.010 s", "100 Words"],
            ["0.100 s", "180 Words"], ["1.000 s", "486 Words"], ["1.010 s", "ACK"]]
        assert "<img src=x" in text(browser, "title") and not browser.find_elements("id", "sides")
        assert not browser.find_elements("tag name", "img")


def test_failed_telephones_lead_their_page(visit, tmp_path):
    (tmp_path / "c").write_bytes(pcap.as_pcap(
        [*sip.registration(0, 0, 200), *sip.registration(1, 1, 403, user=quote(MARKUP, safe=""))]))
    run("analyze", tmp_path / "c", "--identities", "--history", tmp_path / "h")
    with serving("--history", tmp_path / "h") as started:
        rows = table(visit(started, "/phones"), "phones")
    assert [row[1] for row in rows] == ["✕ failed", "✓ registered"] and "<img src=x" in rows[0][2]


def test_an_open_incident_leads_the_page_and_the_report(visit, tmp_path):
    run("simulate", "-w", tmp_path / "c", "--meetings", 0, "--rtp-calls", 4, "--duration", 30,
        "--start", time.time() - 30, "--bottleneck", 3, "--transfer", "down:10@10+20")
    (tmp_path / "log").write_text(run("analyze", tmp_path / "c", "--events",
                                      "call,flow,incident,link").stdout)
    run("import", tmp_path / "log", "--history", tmp_path / "h")
    with serving("--history", tmp_path / "h") as started:
        browser = visit(started, "/")
        assert "still open: 4 calls had" in text(browser, "incidents")
        assert "top talker 10.77.0.6" in text(browser, "incidents")
        visit(started, f"/calls/{calls(tmp_path / 'h')[0]['call_id']}")
        assert "3 with a problem on that side, 0 without" in text(unfold(browser), "facts")
        assert values(charts(browser)["Load"], "down")[-5] == pytest.approx(3, rel=0.1)
    run("report", tmp_path / "h", "-o", tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    assert "the cause is congestion" in text(browser, "incidents")


def test_every_page_fits_a_phone_and_names_stay_text(visit, browser, server, made):
    odd = calls(made[0], "--service", "rtp")[0]["call_id"]
    with on_a_phone(browser):
        for path in "/", "/site", "/calls", f"/calls/{odd}", "/clients/" + quote(ODD_NAME, safe=""):
            assert ODD_NAME in text(unfold(visit(server, path)), "page") or path in ("/", "/site")
            assert browser.execute_script("return document.documentElement.scrollWidth") == 360
            assert not browser.find_elements("tag name", "img")


def test_the_site_shows_the_troubled_hour_client_and_service(visit, server):
    browser = visit(server, "/site")
    assert [(row[0], row[1 + 5]) for row in table(browser, "hours")] \
        == [("All days", "1"), ("Mon 12-21", "1"), ("Sun 12-20", "·")]
    assert table(browser, "clients") == [["Anna-Laptop", "50%", "1", "0", "2"]]
    assert [(row[0], row[2]) for row in table(browser, "services")] == [("zoom", "1"), ("rtp", "0")]


@pytest.mark.parametrize("stray_days", [-365, 10])
def test_one_call_with_a_wrong_time_hides_no_other(visit, tmp_path, stray_days):
    histories.load(histories.aged(102, 101, 100, stray_days), tmp_path / "h")
    with serving("--history", tmp_path / "h") as started:
        for path in "/site", "/clients/10.77.0.2":
            assert text(visit(started, path), "overview").startswith("0 of 4 calls")


def test_an_empty_history_says_what_to_do_and_now_fills_by_itself(visit, tmp_path):
    with serving("--history", tmp_path / "h") as server:
        browser = visit(server, "/")
        assert "mediatap import" in text(browser, "empty")
        run("simulate", "-w", tmp_path / "c", "--duration", 14, "--meetings", 2, "--snap-length",
            200, "--start", int(time.time()) - 10, "--fault", "lan:up:outage@3+4")
        run("import", "-", "--history", tmp_path / "h",
            input=run("analyze", tmp_path / "c", "--events", "call").stdout)
        wait_for(lambda: browser.find_elements("id", "calls"))
        assert [row[1] for row in table(browser, "calls")] == ["✕ bad", "✓ good"]
        browser.get("about:blank")


def test_the_api_gives_pages_and_the_logs_own_figures(server, made):
    history, events = made
    found, after = [], ""
    while after is not None:
        page = server.json(f"/api/calls?limit=4&after={after}")
        found, after = found + page["calls"], page["next"]
    assert found == calls(history)[::-1]
    (call,) = server.json("/api/calls?client=10.77.0.2&from=2026-12-21T10:00:00Z")["calls"]
    whole = server.json(f"/api/calls/{call['call_id']}")
    assert call.items() <= whole.items() and whole["alerts"] == of_type(events, "alert")
    point = whole["timeline"][12]
    flows = [e for e in of_type(events, "flow")
             if (e.get("call_id"), e["timestamp"]) == (call["call_id"], point["timestamp"])]
    assert point["down_kbps"] == pytest.approx(sum(e["down_bitrate_bps"] for e in flows) / 1000,
                                               abs=0.01)


@pytest.mark.parametrize("path, status", [
    ("/api/calls?from=03/04", 400), ("/api/calls?clinet=anna", 400), ("/api/calls?limit=-1", 400),
    ("/api/calls?client=a%00b", 400), ("/api/calls/none", 404), ("/../hosts", 404)])
def test_a_bad_request_is_told_why(server, path, status):
    answer = server.get(path)
    assert answer.status == status and json.loads(answer.body)["error"]
    assert "default-src 'none'" in answer.headers["Content-Security-Policy"]


def test_it_only_reads_and_only_for_a_loopback_host(server):
    assert server.get("/api/calls", "POST").status == 405
    assert server.get("/?" + "x" * 40_000).status == 414
    assert [server.get("/api/calls", Host=host).status for host in (
        "localhost:1", "[::1]:1", "other.test", "127.0.0.1.other.test", "localhost.other.test")] \
        == [200, 200, 403, 403, 403]


def test_slow_clients_stall_nobody(server):
    with contextlib.ExitStack() as slow:
        for _ in range(100):
            slow.enter_context(socket.create_connection(("127.0.0.1", server.port))).send(b"GET /")
        assert len(server.json("/api/calls")["calls"]) == 6


def test_another_address_needs_a_password_and_tls_is_offered(made, tmp_path):
    assert "--password-file" in run("serve", "--history", made[0], "--listen", "0.0.0.0:8480",
                                    status=2).stderr
    (tmp_path / "password").write_text("open sesame \t\r\n")
    with serving("--history", made[0], "--password-file", tmp_path / "password") as server:
        assert [server.get("/api/calls", Host="gateway.test",
                           Authorization=b"Basic " + base64.b64encode(login)).status
                for login in (b"any:open sesame", b"any:open", b"any:")] == [200, 401, 401]
        assert server.get("/").status == 401
    tool("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1",
         "-keyout", tmp_path / "key", "-out", tmp_path / "chain")
    with serving("--history", made[0], "--tls-certificate", tmp_path / "chain",
                 "--tls-key", tmp_path / "key") as server:
        assert '"calls"' in tool("curl", "-sS", "--noproxy", "*", "--cacert", tmp_path / "chain",
                                 f"https://127.0.0.1:{server.port}/api/calls").stdout

"""The first page never looks healthy when it does not know."""
import os
import signal
import subprocess
import time

import histories
import pytest
from pages import heading, loaded, table, text
from program import MEDIATAP, wait_for
from selenium.webdriver import ActionChains

NOT_KNOWN = "What goes on now is not known"


def news(*clients):
    """One call in progress for each client."""
    now = time.time()
    return "".join(histories.line(now, "call", number, start_time=histories.stamp(now - 5),
                                  duration_s=5, verdict="good", service="rtp", summary="Good.",
                                  client_name=name) for number, name in enumerate(clients, 1))


@pytest.fixture
def live(root, tmp_path):
    """A monitor on this process's own loopback, and a server for its history."""
    with subprocess.Popen([MEDIATAP, "monitor", "-i", "lo", "--history", tmp_path / "h", "-o",
                           "/dev/null", "--max-flows", "4096"]) as monitor:
        try:
            with histories.serving("--history", tmp_path / "h") as server:
                wait_for(lambda: server.json("/api/now")["stats"], 60)
                yield monitor, server
        finally:
            monitor.kill()


def test_a_hung_server_and_a_killed_sensor_are_told(visit, live):
    monitor, server = live
    browser = visit(server, "/")
    assert "is healthy" in text(browser, "health") and "Updated at" in text(browser, "updated")
    os.kill(server.pid, signal.SIGSTOP)
    try:
        wait_for(lambda: heading(browser) == NOT_KNOWN)
        assert "healthy" not in text(browser, "page") and "not answer" in text(browser, "error")
    finally:
        os.kill(server.pid, signal.SIGCONT)
    wait_for(lambda: heading(browser) == "No call is in progress")
    monitor.kill()
    monitor.wait()
    assert heading(visit(server, "/")) == NOT_KNOWN and "has stopped" in text(browser, "health")


def test_a_first_request_that_fails_is_made_again(visit, browser, tmp_path):
    histories.load(news("anna"), tmp_path / "h")
    with histories.serving("--history", tmp_path / "h") as server:
        (tmp_path / "h").rename(tmp_path / "away")
        (tmp_path / "h").write_text("no history")
        browser.get(server.url + "/calls")
        wait_for(lambda: text(browser, "error"))
        (tmp_path / "away").rename(tmp_path / "h")
        assert heading(loaded(browser)) == "1 call" and text(browser, "error") == ""


def test_redrawing_eats_no_selection_and_no_click(visit, tmp_path):
    def wait_for_two_updates():
        for _ in range(2):
            before = text(browser, "updated")
            wait_for(lambda: text(browser, "updated") != before)

    histories.load(news("anna"), tmp_path / "h")
    with histories.serving("--history", tmp_path / "h") as server:
        browser = visit(server, "/")
        browser.execute_script("getSelection().selectAllChildren(calls.rows[1].cells[2])")
        histories.load(news("anna", "bert"), tmp_path / "h")
        wait_for_two_updates()
        assert browser.execute_script("return getSelection().toString()") == "anna"
        browser.execute_script("getSelection().empty()")
        wait_for(lambda: len(table(browser, "calls")) == 2)
        ActionChains(browser).click_and_hold(browser.find_element("link text", "bert")).perform()
        histories.load(news("anna", "bert", "cleo"), tmp_path / "h")
        wait_for_two_updates()
        ActionChains(browser).release().perform()
        loaded(browser, "/clients/bert")

"""`notify` on a history that is written while it runs."""
import json
import os
import ssl
import time

import pytest
from histories import ended, incident, load, poor, stamp
from notifiers import Inbox, notifying
from program import SOURCE, run, tool, wait_for

HOSTILE = "@channel <!here> <http://x|y> [a](http://x)\r\nBcc: x"


def bad(number, age=30, **fields):
    return poor(time.time() - age, number, **{
        "verdict": "bad", "client_ip": f"10.77.{number // 250}.{number % 250}",
        "summary": f"Bad: number {number}.", **fields})


def phone(number, state="failed"):
    return json.dumps({"timestamp": stamp(time.time()), "event_type": "registration",
                       "sensor": "gateway", "registration_id": f"{number:024x}", "state": state,
                       "client_ip": f"10.77.0.{number}", "server_ip": "198.18.0.2",
                       "reason": "credentials", "summary": "Failed: wrong password."}) + "\n"


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def clients(inbox):
    return [int(one["event"]["client_ip"].rpartition(".")[2]) for one in inbox.messages]


@pytest.fixture
def history(tmp_path):
    load(bad(200) + incident(time.time() - 50, 200) + phone(200), tmp_path / "h")
    return tmp_path / "h"


def told(history, log, count, *words):
    """The messages for this log. One more would come in the same second."""
    with Inbox().listening() as inbox, notifying(history, "--webhook", inbox.url, *words):
        load(log, history)
        wait_for(lambda: len(inbox.messages) >= count)
        time.sleep(2)
    return inbox


def test_only_new_bad_calls_are_told_and_only_once(history):
    now = time.time()
    inbox = told(history, ended(now, 1) + poor(now, 2) + bad(3) + bad(4, age=9000), 1,
                 "--page-url", "https://gateway.example.org:8480/")
    (message,) = inbox.messages
    assert message["link"] \
        == f"https://gateway.example.org:8480/calls/{message['event']['call_id']}"
    assert message["text"].endswith(f"10.77.0.3. Bad: number 3.\n{message['link']}")
    assert told(history, "", 0).messages == []


def test_an_incident_is_one_message_at_each_end(history):
    end = incident(time.time() - 40, 7)
    calls = "".join(bad(n, incident_id=f"{7:024x}") for n in range(1, 150))
    with Inbox().listening() as inbox, notifying(history, "--webhook", inbox.url):
        load(bad(150, other_calls_troubled=149), history)  # before the incident is announced
        time.sleep(2)
        load(end.replace("incident_end", "incident") + calls, history)
        wait_for(lambda: inbox.messages)
        load(end, history)
        wait_for(lambda: len(inbox.messages) > 1)
    assert inbox.kinds() == ["incident", "incident_end"]
    assert inbox.messages[0]["link"].endswith(f"/incidents/{7:024x}")


def test_the_outage_of_a_single_call_counts_as_an_incident(history):
    outage = {"problem": "outage", "side": "wan"}
    log = bad(1) + bad(2, **outage) + bad(3, **outage, other_calls_fine=4) + phone(4)
    assert clients(told(history, log, 1, "--on", "incidents")) == [2]


def test_telephones_and_the_calls_of_a_failover_are_folded(history):
    moved = {"uplink": "wan1", "previous_uplink": "wan0"}
    log = phone(1) + phone(2) + phone(3, "registered") + ended(time.time(), 4, **moved) \
        + bad(5, **moved, cause="failover")
    inbox = told(history, log, 2)
    assert [(one["kind"], one["more"]) for one in inbox.messages] == [("failover", 0), ("phone", 1)]


def test_a_flood_of_calls_keeps_to_the_limit_and_leaves_room_for_an_incident(history):
    with Inbox().listening() as inbox, \
            notifying(history, "--webhook", inbox.url, "--messages-per-hour", 4):
        load("".join(map(bad, range(1, 100))), history)
        wait_for(lambda: len(inbox.messages) == 3)
        load(incident(time.time() - 40, 1), history)
        wait_for(lambda: len(inbox.messages) == 4)
    assert inbox.kinds() == ["call"] * 3 + ["incident_end"]


def test_what_could_not_be_sent_comes_in_order_after_a_restart(history):
    inbox = Inbox((503, {}))
    with notifying(history, "--webhook", inbox.url) as log:
        for number in 1, 2:
            load(bad(number), history)
            time.sleep(1.5)
    load(bad(3), history)
    with inbox.listening(), notifying(history, "--webhook", inbox.url) as later:
        wait_for(lambda: len(inbox.messages) == 3)
    assert clients(inbox) == [1, 2, 3]
    assert "cannot be reached" in "".join(log) and "s3cret" not in "".join(log + later)


def test_it_waits_as_long_as_it_is_asked_to_and_drops_what_is_refused(history):
    with Inbox((429, {"Retry-After": "4"}), (400, {})).listening() as inbox, \
            notifying(history, "--webhook", inbox.url):
        load(bad(1, age=31) + bad(2), history)
        wait_for(lambda: inbox.messages)
    assert inbox.tries[1] - inbox.tries[0] >= 4 and clients(inbox) == [2]


def test_a_receiver_that_hangs_holds_up_no_other_and_is_tried_again(history, tmp_path):
    program = script(tmp_path / "take it", f"cat >> {tmp_path}/got")
    with Inbox(None).listening() as inbox, \
            notifying(history, "--webhook", inbox.url, "--command", program):
        load(bad(1), history)
        wait_for(lambda: (tmp_path / "got").exists() and inbox.tries)
        assert inbox.messages == []
        wait_for(lambda: inbox.messages, 30)
    assert [json.loads((tmp_path / "got").read_text())] == inbox.messages


def test_a_name_mentions_nobody_and_adds_no_header_to_a_mail(history, tmp_path):
    log = bad(1, client_name=HOSTILE, summary=f'Bad: "{HOSTILE}".')
    (message,) = told(history, log, 1).messages
    words, _ = message["text"].split("\n")
    assert not set(words) & set("@<>[]\r") and "://" not in words and "channel" in words
    assert message["event"]["client_name"] == HOSTILE
    script(tmp_path / "sendmail", 'echo "$*"; cat')
    mail = tool(SOURCE / "packaging/notify-mail", input=json.dumps(message),
                env={"PATH": f"{tmp_path}:{os.environ['PATH']}"}).stdout
    head, body = mail.split("\n\n")
    assert head.startswith("-i -- root\nTo: root\nSubject: mediatap: call\n") and "Bcc" not in head
    assert body == message["text"] + "\n"


def test_a_monitor_that_has_stopped_is_told_of_once(lab, tmp_path):
    words = "-i", "lan", "--history", tmp_path / "h"
    monitor = lab.monitor(*words)
    with Inbox().listening() as inbox, notifying(tmp_path / "h", "--webhook", inbox.url):
        monitor.stop()
        monitor = lab.monitor(*words)  # a restart is no silence
        time.sleep(14)
        assert inbox.messages == []
        monitor.stop()
        wait_for(lambda: inbox.messages, 30)
        lab.monitor(*words)
        wait_for(lambda: len(inbox.messages) > 1, 30)
    assert inbox.kinds() == ["silence", "silence_end"]


def test_the_test_says_what_happened(tmp_path):
    with Inbox((204, {}), (302, {"Location": "/elsewhere"})).listening() as inbox:
        (tmp_path / "url").write_text(f"\ufeff# the chat\r\n{inbox.url}?a=b%2Fc \r\n", "utf-16-le")
        words = "notify", "--test", "--webhook-file", tmp_path / "url"
        assert "answered 204" in run(*words).stdout
        assert "answered 302" in run(*words, status=1).stderr
    assert inbox.kinds() == ["test"] and set(inbox.paths) == {"/hooks/s3cret?a=b%2Fc"}
    assert "status 3" in run("notify", "--test", "--command", script(tmp_path / "p", "exit 3"),
                             status=1).stderr


@pytest.mark.parametrize("name, is_trusted, status", [
    ("127.0.0.1", True, 0), ("127.0.0.1", False, 1), ("127.0.0.2", True, 1)])
def test_a_certificate_must_be_trusted_and_the_hosts(tmp_path, name, is_trusted, status):
    tool("openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=chat", "-addext",
         f"subjectAltName=IP:{name}", "-keyout", tmp_path / "key", "-out", tmp_path / "pem")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "pem", tmp_path / "key")
    with Inbox().listening(tls) as inbox:
        done = run("notify", "--test", "--webhook", inbox.url.replace("http", "https"),
                   status=status, env={"SSL_CERT_FILE": tmp_path / "pem"} if is_trusted else {})
    assert len(inbox.messages) == 1 - status and ("certificate" in done.stderr) == bool(status)


@pytest.mark.parametrize("words, cause", [
    ([], "name a receiver"), (["--webhook", "ftp://127.0.0.1/s3cret"], "not like https"),
    (["--webhook", "http://127.0.0.1:99999/s3cret"], "not like https"),
    (["--command", "/bin/cat -n"], "without arguments"),
    (["--command", "true", "--on", "all"], "incidents")])
def test_a_mistake_is_named_without_the_url(history, words, cause):
    error = run("notify", "--history", history, *words, status=2).stderr
    assert cause in error and "s3cret" not in error


def test_two_notifiers_do_not_share_their_state(history):
    with notifying(history, "--command", "true"):
        assert "--state" in run("notify", "--history", history, "--command", "true",
                                status=1).stderr

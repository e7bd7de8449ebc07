import re

import pytest
from histories import TEN, line, stamp
from program import MEDIATAP, SOURCE, run, tool, wait_for


class Tmux:
    def __init__(self, folder):
        self.words = ["tmux", "-u", "-S", folder / "tmux", "-f", "/dev/null"]
        tool(*self.words, "new-session", "-d", "-x", 80, "-y", 24, "env LANG=C.UTF-8 PS1='$ ' sh")

    def type(self, *keys):
        tool(*self.words, "send-keys", *keys)

    def screen(self, *words):
        return tool(*self.words, "capture-pane", "-p", *words).stdout

    def shows(self, pattern):
        return wait_for(lambda: re.search(pattern, self.screen(), re.M))


@pytest.fixture
def tmux(tmp_path):
    terminal = Tmux(tmp_path)
    yield terminal
    tool(*terminal.words, "kill-server")


@pytest.fixture
def log(tmp_path):
    """It stops in the middle of a fault on the last client."""
    run("simulate", "-w", tmp_path / "c", "--duration", 16, "--meetings", 3, "--rtp-calls", 1,
        "--downloads", 1, "--snap-length", 200, "--fault", "lan:up:loss=20@9+7")
    text = run("analyze", tmp_path / "c").stdout.replace('"10.77.0.2"', '"10.77.0.99"')
    (tmp_path / "log").write_text("broken\n"
                                  + text[:text.index('{"timestamp":"2025-06-15T15:06:55')])
    return tmp_path / "log"


def clients(tmux):
    return re.findall(r"^[> ][! ](10\.77\.0\.\d+)", tmux.screen(), re.M)


def test_an_open_incident_comes_first(tmux, tmp_path):
    run("simulate", "-w", tmp_path / "c", "--duration", 16, "--meetings", 3, "--snap-length", 200,
        "--fault-on", "all", "--fault", "lan:up:loss=20@2+14")
    run("analyze", tmp_path / "c", "--events", "call,incident", "-o", tmp_path / "log")
    tmux.type(f"{MEDIATAP} top < {tmp_path}/log", "Enter")
    tmux.shows(r"end of input.*\nINCIDENT 3 calls had packet loss inside the local network")
    assert len(clients(tmux)) == 3


def test_worst_first_with_keys_to_sort_filter_and_open(tmux, log):
    tmux.type(f"{MEDIATAP} top < {log}", "Enter")
    tmux.shows("end of input, 1 bad lines")
    tmux.shows(r"^>!10\.77\.0\.99 +poor +zoom +\d+ +[\d.]+ +[\d.]+ +2 +3[01] +▁+.*[▆▇█]")
    for pattern in ["pcma", "packet loss from the client, in the LAN", r"VIDEO \(1\)",
                    "dropped: 0 records", r"^Poor: \d+% packet loss from the client"]:
        tmux.shows(pattern)
    tmux.type("sssss")
    tmux.shows("sort: client")
    assert clients(tmux) == ["10.77.0.3", "10.77.0.4", "10.77.0.5", "10.77.0.99"]
    tmux.type("/", "pcma", "Enter")
    wait_for(lambda: clients(tmux) == ["10.77.0.5"])
    tmux.type("Enter")
    tmux.shows(r"^audio +down +64k")
    tmux.type("Escape")
    tmux.shows(r"CALLS \(1\)")


def test_a_quiet_sip_call_stays_and_a_step_of_the_clock_ends_no_call(tmux, tmp_path):
    def call(at, number, **fields):
        return line(TEN + at, "call", number, start_time=stamp(TEN), verdict="good",
                    client_ip=f"10.77.0.{number}", **fields)

    (tmp_path / "log").write_text("".join([
        call(0, 1), call(0, 2, sip_call_id="on hold"), *(call(at, 3) for at in range(0, 300, 10)),
        call(10**7, 4)]))
    tmux.type(f"{MEDIATAP} top < {tmp_path}/log", "Enter")
    tmux.shows("end of input")
    assert sorted(clients(tmux)) == ["10.77.0.2", "10.77.0.3", "10.77.0.4"]


def test_a_log_of_format_version_1_opens(tmux):
    tmux.type(f"{MEDIATAP} top < {SOURCE}/tests/formats/v1.jsonl", "Enter")
    tmux.shows(r"^> 10\.77\.0\.2 +poor")
    tmux.shows(r"^Poor: 23% packet loss from the client")


def test_it_follows_a_resize_and_restores_the_terminal(tmux, log):
    tmux.type(f"before=$(stty -g); {MEDIATAP} top < {log}", "Enter")
    for width, height in [(20, 4), (140, 40)]:
        tool(*tmux.words, "resize-window", "-x", width, "-y", height)
        wait_for(lambda: tmux.screen().splitlines()[height - 1].startswith("q quit"))
    tmux.type("C-c")
    wait_for(lambda: "q quit" not in tmux.screen())
    tmux.type('[ "$before" = "$(stty -g)" ] && echo res""tored', "Enter")
    tmux.shows("restored")


@pytest.mark.parametrize("setting, coloured", [("", True), ("1", False)])
def test_no_color(tmux, log, setting, coloured):
    tmux.type(f"NO_COLOR={setting} {MEDIATAP} top < {log}", "Enter")
    tmux.shows("ALERTS")
    assert bool(re.search(r"\x1b\[[\d;]*31m", tmux.screen("-e"))) == coloured


def test_it_watches_a_link(lab, tmux):
    tmux.type(" ".join([*lab.inside("gateway"), str(MEDIATAP), "top -i lan; echo sta''tus $?"]),
              "Enter")
    tmux.shows(r"CALLS \(0\)")
    lab.call("--duration", 10)
    tmux.shows(r"10\.77\.0\.2 +good +zoom +2\d")
    tmux.type("q")
    tmux.shows("status 0")

import csv
import io
import re

import pytest
from program import analyze, of_type, on_terminal, run


def test_the_summary_says_whose_fault_it_was(tmp_path):
    run("simulate", "-w", tmp_path / "c", "--meetings", 2, "--duration", 15,
        "--fault", "lan:down:loss=20@4+5")
    screen = on_terminal("analyze", tmp_path / "c")
    ends = sorted(of_type(analyze(tmp_path / "c"), "call_end"), key=lambda call: call["verdict"])
    assert [call["verdict"] for call in ends] == ["good", "poor"]
    assert re.fullmatch(r"Poor: (1[6-9]|2[0-3])% packet loss to the client for [56] s, "
                        r"inside the local network \(LAN\)\.", ends[1]["summary"])
    # The calls come last, worst first.
    assert re.findall(r"^Zoom call between (\S+) .*\n  (.*)", screen.split("dropped")[1], re.M) \
        == [(call["client_ip"], call["summary"]) for call in reversed(ends)]
    assert re.search(r"audio +zoom +\d+ +[1-9][\d.]+ .* > 10\.77\.0\.3:", screen) is None
    assert re.search(r"audio +zoom +\d+ +[1-9][\d.]+ .* > 10\.77\.0\.2:", screen)


def test_loss_that_is_not_known_is_not_shown_as_none(tmp_path):
    run("simulate", "-w", tmp_path / "c", "--meetings", 0, "--rtp-calls", 1, "--duration", 1)
    screen = on_terminal("analyze", tmp_path / "c", "--events", "flow_end")
    assert re.search(r"0\+\? +0\+\? +10\.77", screen)
    assert "Lost to the client: LAN unknown, WAN 0" in screen


@pytest.mark.parametrize("words, problem", [
    (["--hold", "5+20"], None), (["--mute", "5+20"], None),
    (["--fault", "wan:down:one-way@0+30"], "one_way"),
    (["--fault", "wan:up:outage@9+30"], "outage")])
@pytest.mark.parametrize("app", [[], ["--meetings", 0, "--rtp-calls", 1]])
def test_simulate_makes_holds_and_one_way_media(tmp_path, app, words, problem):
    run("simulate", "-w", tmp_path / "c", "--duration", 30, "--snap-length", 200, *app, *words)
    events = analyze(tmp_path / "c")
    (call,) = of_type(events, "call_end")
    assert (call.get("problem"), call.get("side")) == (problem, problem and "wan")
    assert problem or len({s["timestamp"] for s in of_type(events, "stream")
                           if s["direction"] == ("down" if "--hold" in words else "up")}) < 13


def test_frame_and_packet_events_come_only_on_request_and_add_up(call):
    assert not of_type(analyze(call), "packet")
    events = analyze(call, "--events", "frame,packet,stream_end")
    ended = of_type(events, "stream_end")
    assert len(of_type(events, "packet")) == sum(stream["packets"] for stream in ended)
    assert len(of_type(events, "frame")) == sum(stream.get("frames", 0) for stream in ended)


def test_csv_holds_the_same_values_as_json(call):
    words = ["--events", "stream,frame,meeting_end,call_end", "--sensor", '=a,"b"']
    rows = list(csv.DictReader(io.StringIO(run("analyze", call, "--format", "csv", *words).stdout)))
    events = analyze(call, *words)
    assert len(rows) == len(events) > 100
    for row, event in zip(rows, events):
        assert event.pop("format_version") == 1
        assert row.pop("sensor") == "'" + event.pop("sensor")
        assert {name: cell for name, cell in row.items() if cell} == {
            name: " ".join(value) if isinstance(value, list) else
            str(value).lower() if isinstance(value, bool) else str(value)
            for name, value in event.items()}

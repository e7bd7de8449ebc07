import csv
import io

from program import analyze, of_type, on_terminal, run


def test_the_summary_says_whose_fault_it_was(tmp_path):
    run("simulate", "-w", tmp_path / "c", "--meetings", 2, "--duration", 15,
        "--fault", "lan:down:loss=20@4+3")
    screen = on_terminal("analyze", tmp_path / "c")
    assert screen.count("Zoom meeting") == 2
    assert screen.count("The fault was inside the local network (LAN)") == 1
    assert screen.count("No problem found") == 1
    assert "packet loss to the client, in the LAN" in screen


def test_frame_and_packet_events_come_only_on_request_and_add_up(call):
    assert not of_type(analyze(call), "packet")
    events = analyze(call, "--events", "frame,packet,stream_end")
    ended = of_type(events, "stream_end")
    assert len(of_type(events, "packet")) == sum(stream["packets"] for stream in ended)
    assert len(of_type(events, "frame")) == sum(stream.get("frames", 0) for stream in ended)


def test_csv_holds_the_same_values_as_json(call):
    words = ["--events", "stream,frame,meeting_end", "--sensor", '=a,"b"']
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


import os

import pytest
from program import (BUILD, MEDIATAP, WITHOUT_CAPABILITIES, analyze, counts, measurements, of_type,
                     on_terminal, parse, run, tool)

UNPRIVILEGED = WITHOUT_CAPABILITIES if os.geteuid() == 0 else []


def test_a_capture_gives_the_simulators_truth_without_privileges(tmp_path):
    run("simulate", "-w", tmp_path / "c", "--truth", tmp_path / "t", "--snap-length", 128)
    events = parse(tool(*UNPRIVILEGED, MEDIATAP, "analyze", tmp_path / "c").stdout)
    assert counts(of_type(events, "stream_end")) == counts(parse((tmp_path / "t").read_text()))


def test_the_kernel_datapath_gives_the_same_events(root, call):
    assert measurements(analyze("--datapath", "kernel", call)) == measurements(analyze(call))


def test_a_terminal_gets_a_table(call):
    screen = on_terminal("analyze", call)
    assert "FPS" in screen and "10.77.0.2:50002 > 198.18.0.2:8801" in screen
    assert "{" not in screen


def test_options_choose_the_events_the_interval_and_the_sensor(call):
    events = analyze(call, "--events", "stream", "--interval", 2, "--sensor", 'a"b')
    assert {(e["event_type"], e["sensor"]) for e in events} == {("stream", 'a"b')}
    assert max(e["duration_s"] for e in events) == 2.0


@pytest.mark.parametrize("words, status, cause", [
    (["analyze", "absent.pcap"], 1, "cannot open absent.pcap: No such file"),
    (["analyze", "\x1b[2J"], 1, r"\x1b[2J"),
    (["analyze", "call.pcap", "--zoom-networks", "absent.txt"], 1, "absent.txt: No such file"),
    (["analyze", "call.pcap", "--zoom-networks", "bad.txt"], 1, 'bad.txt:2: "10.0.0/8" is not'),
    (["analyze", "call.pcap", "--datapath", "kernel"], 1, "CAP_BPF"),
    (["analyze", "call.pcap", "--local-networks", "lan"], 2, '--local-networks: "lan" is not'),
    (["analyze", "call.pcap", "--interval", "nan"], 2, "--interval"),
    (["analyze", "call.pcap", "--events", "steam"], 2, '"steam" is not one of'),
    (["analyze"], 2, "FILE is required"),
    (["monitor", "-i", "absent0"], 1, "no interface named absent0"),
    (["simulate", "-w", "x", "--fault", "wan:loss"], 2, "wan:down:loss=20@5+10"),
    ([], 2, "a command is required"),
])
def test_an_error_is_one_line_that_names_the_cause(call, words, status, cause):
    call.with_name("bad.txt").write_text("1.0.0.0/8\n10.0.0/8\n")
    done = tool(*UNPRIVILEGED, MEDIATAP, *words, status=status, cwd=call.parent)
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1
    assert done.stdout == ""


def test_missing_privilege_is_not_blamed_on_memlock(lab):
    done = lab.run("gateway", *WITHOUT_CAPABILITIES, MEDIATAP, "monitor", "-i", "lan", status=1)
    assert "CAP_BPF, CAP_PERFMON, CAP_NET_ADMIN" in done.stderr
    assert "memlock" not in done.stderr.lower()


def test_the_installed_program_runs_anywhere(call, tmp_path):
    tool("cmake", "--install", BUILD, "--prefix", "/usr", env={**os.environ, "DESTDIR": tmp_path})
    assert parse(tool(tmp_path / "usr/bin/mediatap", "analyze", call, cwd="/").stdout) \
        == analyze(call)

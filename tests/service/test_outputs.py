import os
import signal
import socket
import subprocess
import sys

import pytest
from program import MEDIATAP, SOURCE, analyze, counts, of_type, parse, run, tool, wait_for


def receiver(path):
    server = socket.socket(socket.AF_UNIX)
    server.bind(str(path))
    server.listen()
    server.settimeout(20)
    return server


@pytest.fixture
def small_disk(root, tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    tool("mount", "-t", "tmpfs", "-o", "size=512k", "none", folder)
    yield folder
    tool("umount", "--lazy", folder)


def test_from_a_file_nothing_is_dropped_for_a_slow_tcp_receiver(call):
    words = ["--events", "packet,stream"]
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        server.settimeout(20)
        address = f"tcp:127.0.0.1:{server.getsockname()[1]}"
        with subprocess.Popen([MEDIATAP, "analyze", call, "-o", address, *words]) as process:
            assert parse(server.accept()[0].makefile().read()) == analyze(call, *words)
    assert process.returncode == 0
    assert "Connection refused" in run("analyze", call, "-o", address, status=1).stderr


def test_a_full_disk_is_an_error_for_analyze_and_leaves_no_half_line(call, small_disk):
    (small_disk / "ballast").write_bytes(bytes(400_000))
    done = run("analyze", call, "--events", "packet", "-o", small_disk / "log", status=1)
    assert "No space left on device" in done.stderr
    assert len(parse((small_disk / "log").read_text())) > 100


def test_the_service_counts_a_full_disk_and_recovers(lab, small_disk):
    (small_disk / "ballast").write_bytes(bytes(500_000))
    monitor = lab.monitor("-i", "lan", "-o", small_disk / "log")
    call = lab.call("--duration", 6)
    wait_for(lambda: "No space left on device" in monitor.log())
    (small_disk / "ballast").unlink()
    truth = call.wait()
    monitor.stop()
    events = parse((small_disk / "log").read_text())
    assert "again" in monitor.log()
    assert events[-1]["output_errors"] > 0
    assert sum(s["packets"] for s in of_type(events, "stream")) == sum(s["packets"] for s in truth)


def test_a_receiver_may_come_late_go_and_return(lab, tmp_path):
    monitor = lab.monitor("-i", "lan", "-o", f"unix:{tmp_path}/s", "--interval", 0.2)
    call = lab.call("--duration", 6)
    wait_for(lambda: "cannot connect" in monitor.log())
    with receiver(tmp_path / "s") as server, server.accept()[0] as first:
        assert parse(first.makefile().readline())
    (tmp_path / "s").unlink()
    with receiver(tmp_path / "s") as server, server.accept()[0] as second:
        call.wait()
        monitor.process.send_signal(signal.SIGINT)
        events = parse(second.makefile().read())
    assert len(of_type(events, "stream_end")) == 4


def test_a_blocked_receiver_never_stalls_capture(lab, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    monitor = lab.monitor("-i", "lan", "-o", tmp_path / "pipe", "--queue-size", 32, "--ring-size",
                          64,
                          "--events", "packet,stream_end,stats")
    truth = lab.call("--duration", 4).wait()
    os.set_blocking(reader, True)
    with open(reader) as pipe:
        text = "".join(pipe.readline() for _ in range(150))
        monitor.process.send_signal(signal.SIGINT)
        events = parse(text + pipe.read())
    assert counts(of_type(events, "stream_end")) == counts(truth)
    assert events[-1]["records_dropped"] == 0
    missing = sum(s["packets"] for s in truth) - len(of_type(events, "packet"))
    assert 0 < missing <= events[-1]["events_dropped"] <= missing + 1  # a stats event may be too


def test_sighup_reloads_the_lists_of_services(lab, tmp_path):
    (tmp_path / "lists").mkdir()
    monitor = lab.monitor("-i", "lan", "--service-networks", tmp_path / "lists")
    (tmp_path / "lists/webex.txt").write_text("198.18.0.2\n")
    monitor.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "reloaded" in monitor.log())
    lab.run("client", sys.executable, SOURCE / "tests/support/traffic.py", "rtp", 20)
    assert [flow["service"] for flow in of_type(monitor.stop(), "flow_end")] == ["webex"]


def test_sighup_reopens_and_reloads_and_a_bad_reload_changes_nothing(lab, tmp_path):
    log, networks = tmp_path / "log", tmp_path / "networks"
    networks.write_text("")
    monitor = lab.monitor("-i", "lan", "-o", log, "--zoom-networks", networks)
    call = lab.call("--duration", 5)
    wait_for(lambda: "stream" in log.read_text())
    log.rename(tmp_path / "log.1")
    for text, answer in [("198.18.0.0/24\n", "reloaded 1 Zoom"), ("\nnonsense\n", "networks:2")]:
        networks.write_text(text)
        monitor.process.send_signal(signal.SIGHUP)
        wait_for(lambda: answer in monitor.log())
    truth = call.wait()
    lab.run("client", "curl", "--noproxy", "*", "-m", 0.3, "http://198.18.0.9:443", status=None)
    monitor.stop()

    after = parse(log.read_text())
    both = parse((tmp_path / "log.1").read_text()) + after
    assert counts(of_type(after, "stream_end")) == counts(truth)
    assert sum(s["packets"] for s in of_type(both, "stream")) == sum(s["packets"] for s in truth)
    assert "198.18.0.9" in {flow["server_ip"] for flow in of_type(after, "flow_end")}

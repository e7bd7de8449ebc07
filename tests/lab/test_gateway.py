import json
import re
import signal
import time
from pathlib import Path

import pytest
from program import SOURCE, WITHOUT_CAPABILITIES, counts, of_type, tool, wait_for


def own_map_ids(monitor):
    infos = (path.read_text() for path in Path(f"/proc/{monitor.process.pid}/fdinfo").iterdir())
    return {int(line.split()[1]) for info in infos for line in info.splitlines()
            if line.startswith("map_id")}


def dump_map(monitor, name):
    """By name, as users do it; the id tells this agent's map from another's."""
    maps = json.loads(tool("bpftool", "-j", "map", "show").stdout)
    (number,) = {m["id"] for m in maps if m.get("name") == name} & own_map_ids(monitor)
    return json.loads(tool("bpftool", "map", "dump", "id", number).stdout)


@pytest.mark.parametrize("hook, extra", [("xdp", ["--p2p", "2+2"]), ("tc", ["--ipv6"])])
def test_every_stream_of_a_forwarded_call_is_counted_exactly(lab, hook, extra):
    monitor = lab.monitor("-i", "lan", "--hook", hook)
    assert ("xdp" in lab.shell("gateway", "ip link show lan")) == (hook == "xdp")
    truth = lab.call("--duration", 4, "--screen", *extra).wait()

    def in_map():
        return sorted((e["key"]["ssrc"], e["value"]["packets"], e["value"]["media"])
                      for e in dump_map(monitor, "mt_streams"))

    time.sleep(3)  # for the entries to have their last second
    assert in_map() == sorted((int(s["ssrc"], 16), s["packets"], "MT_MEDIA_" + s["media"].upper())
                              for s in truth)

    events = monitor.stop()
    ended = of_type(events, "stream_end")
    assert counts(ended) == counts(truth)
    assert {stream["direction"] for stream in ended} == {"up", "down"}
    assert events[-1]["records_dropped"] == 0
    assert "xdp" not in lab.shell("gateway", "ip link show lan")


def test_sigterm_ends_it_with_the_last_events(lab):
    monitor = lab.monitor("-i", "lan")
    lab.call("--duration", 20)
    wait_for(lambda: of_type(monitor.events(), "stream"))
    events = monitor.stop(signal.SIGTERM)
    assert of_type(events, "stream_end")
    assert events[-1]["event_type"] == "stats"


def test_the_duration_ends_it(lab):
    monitor = lab.monitor("-i", "lan", "--duration", 0.5)
    assert monitor.process.wait(20) == 0
    assert monitor.events()[-1]["event_type"] == "stats"


def test_an_interrupted_lab_leaves_nothing(lab):
    sleeper = lab.start("server", "sleep", 100)
    wait_for(lambda: tool("ip", "netns", "pids", f"{lab.name}-server").stdout)
    lab.script.send_signal(signal.SIGINT)
    lab.script.wait(20)
    assert lab.name not in tool("ip", "netns").stdout
    assert sleeper.wait(20) == -signal.SIGKILL


def assert_shows_the_fault(screen):
    assert "video" in screen
    assert re.search(r"ALERT .* packet loss to the client, in the WAN(.|\n)*CLEARED", screen)
    assert "in the LAN" not in screen and "segments" not in screen
    assert re.search(r"Poor: \d+% packet loss to the client .* \(WAN\)\.$", screen.splitlines()[-1])


def test_the_demo_shows_a_live_call(root):
    done = tool(SOURCE / "scripts/demo", timeout=900)
    assert "watching lan" in done.stderr
    assert_shows_the_fault(done.stdout)


def test_the_demo_falls_back_to_a_capture_without_privileges(root):
    done = tool(*WITHOUT_CAPABILITIES, SOURCE / "scripts/demo", timeout=900)
    assert "BPF cannot be loaded" in done.stdout
    assert_shows_the_fault(done.stdout)

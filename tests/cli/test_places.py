"""Places and uplinks from a capture of both links, through to the history and the page."""
import histories
import pcap
import pytest
from program import analyze, of_type, parse, run

UPLINK = "Wan;0"


@pytest.fixture(scope="module")
def both_links(tmp_path_factory):
    """Two calls through a router, which drops every eighth packet of the first."""
    folder = tmp_path_factory.mktemp("places")
    run("simulate", "-w", folder / "c", "--meetings", 0, "--rtp-calls", 2, "--duration", 20)
    packets = pcap.read(folder / "c")
    victim = min(p.data[26:30] for p in packets)
    blocks = [pcap.section(), pcap.interface(1, name=b"lan0"),
              pcap.interface(1, name=UPLINK.encode())]
    for ns, data, wire in packets:
        blocks.append(pcap.packet_block(0, ns, data, wire))
        if data[26:30] != victim or data[45] % 8:
            blocks.append(pcap.packet_block(1, ns, data, wire))
    (folder / "both").write_bytes(b"".join(blocks))
    (folder / "log").write_text(
        run("analyze", folder / "both", "--wan", UPLINK, "--history", folder / "h").stdout)
    return folder


@pytest.mark.parametrize("words, found", [
    ([], 2), (["--side", "lan"], 1), (["--side", "wan,unknown"], 0), (["--place", "gateway"], 1),
    (["--place", "pbx"], 0), (["--uplink", UPLINK], 2), (["--uplink", "wan1"], 0)])
def test_calls_are_found_by_side_place_and_uplink(both_links, words, found):
    assert len(parse(run("calls", "--history", both_links / "h", *words).stdout)) == found
    page = run("report", both_links / "log", "-o", "-", *words, status=None).stdout
    assert page.count('"standing":') == found


def test_the_api_filters_too_and_gives_the_uplinks_load(both_links):
    with histories.serving("--history", both_links / "h") as server:
        (call,) = server.json("/api/calls?place=gateway&side=lan")["calls"]
        assert server.json(f"/api/calls/{call['call_id']}")["link"]


def test_mistakes_get_errors_that_name_the_choices(both_links):
    assert f"it has {UPLINK}, lan0" in run("analyze", both_links / "both", "--wan", "eth9",
                                           status=2).stderr
    assert "names no interfaces" in run("analyze", both_links / "c", "--wan", "a", status=2).stderr
    assert "beyond_provider or tunnel" in run("calls", "--history", both_links / "h", "--place",
                                              "isp", status=2).stderr
    assert "--probe needs --wan" in run("monitor", "-i", "lo", "--probe", status=2).stderr
    assert "an inside link" in run("monitor", "-i", "lo", "--wan", "lo", status=2).stderr
    assert "there are " in run("monitor", "-i", "lo", "--wan", "nowhere0", status=1).stderr


def test_without_wan_no_event_names_an_uplink_or_a_place(both_links):
    events = analyze(both_links / "both")
    assert len(of_type(events, "call_end")) == 2
    assert not any("uplink" in event or "place" in event for event in events)

"""`--keep-packets` and `notify` with real telephones and simulated crowds. They run together."""
import signal
import time
import urllib.request

import pytest
from histories import disk, fill, serving
from lab import Lab
from notifiers import Inbox, notifying
from office import CARRIER, PBX, PHONE, Office, last_calls
from program import MEDIATAP, analyze, of_type, run, tool, wait_for
from scenes import playing

SCENES = []
FROM_PROVIDER = 'add rule inet lab postrouting oifname "in" udp sport != 5060 drop'


def scene(place):
    return lambda function: SCENES.append((function, place))


def keeping(lab):
    return "--history", lab.folder / "h", "--keep-packets", lab.folder / "kept"


def saved(lab, call):
    path = lab.folder / "saved.pcapng"
    tool("sh", "-c", '"$0" calls --history "$1" --packets "$2" > "$3"', MEDIATAP, lab.folder / "h",
         call["call_id"], path)
    return path


def fields(path, wanted, *names):
    lines = tool("tshark", "-r", path, "-o", "rtp.heuristic_rtp:TRUE", "-Y", wanted, "-T", "fields",
                 *(f"-e{name}" for name in names)).stdout.splitlines()
    return [line.split("\t") for line in lines]


def fault_of(call):
    return [call.get(name) for name in ("problem", "side", "place", "direction")]


def expect_the_same(path, call):
    (again,) = of_type(analyze(path), "call_end")
    assert call["verdict"] != "good" and fault_of(again) == fault_of(call), (again, call)
    assert call["summary"] in tool("capinfos", "-k", path).stdout


def talking(office, *words, server=CARRIER, encryption=""):
    office.carrier()
    office.telephones(encryption)
    monitor = office.watch(*keeping(office), *words)
    office.connect(server)
    return monitor


@scene(Office)
def a_bad_call_is_one_message_whose_page_has_the_proof(office):
    talking(office)
    with Inbox().listening() as inbox, serving("--history", office.folder / "h") as server, \
            notifying(office.folder / "h", "--webhook", inbox.url, "--page-url", server.url):
        time.sleep(18)
        assert inbox.messages == [] and not any((office.folder / "kept").iterdir())
        office.nft("isp", FROM_PROVIDER)
        cut_at = time.time()
        (message,) = wait_for(lambda: inbox.messages, 20)
        path = message["link"].removeprefix(server.url)
        assert server.get(path).status == 200 and server.json(f"/api{path}/view")["has_packets"]
        time.sleep(5)
        urllib.request.urlretrieve(f"{message['link']}/packets", office.folder / "proof")
    assert len(inbox.messages) == 1
    for link in "br0", "wan0":
        times = [[float(one) for one, in fields(
            office.folder / "proof",
            f'rtp && frame.interface_name == "{link}" && {end} == {CARRIER}',
            "frame.time_epoch")] for end in ("ip.src", "ip.dst")]
        assert times[0][0] < cut_at - 15 and times[0][-1] < cut_at < times[1][-1] - 5


@scene(Office)
def a_receiver_that_was_cut_off_hears_of_it_afterwards(office):
    monitor, inbox = talking(office), Inbox()
    with notifying(office.folder / "h", "--webhook", inbox.url) as log:
        time.sleep(5)
        office.nft("isp", FROM_PROVIDER)
        wait_for(lambda: '"verdict":"bad"' in monitor.output.read_text(), 30)
        time.sleep(6)
        with inbox.listening():
            wait_for(lambda: inbox.messages, 30)
    assert inbox.kinds() == ["call"] and "cannot be reached" in "".join(log)


@scene(Office)
def the_gateways_own_fault_shows_on_its_two_links_and_no_secret_does(office):
    monitor = talking(office, encryption=";mediaenc=srtp-mand")
    time.sleep(8)
    office.nft("gateway", "add rule inet lab forward iifname wan0 udp sport != 5060 drop")
    (call,) = last_calls(monitor, 15)
    assert call["place"] == "gateway"
    path = saved(office, call)
    expect_the_same(path, call)
    assert b"a=crypto:xxxx" in path.read_bytes() and b"inline:" not in path.read_bytes()
    assert {size for size, in fields(path, "udp.length > 150 && !sip && rtp.version == 2",
                                     "frame.cap_len")} == {"54"}


@scene(Office)
def late_trouble_behind_a_pbx_has_its_signalling_and_no_false_outage(office):
    office.shell("gateway", "ip link set br0 promisc on")
    office.pbx()
    monitor = talking(office, server=PBX)
    time.sleep(55)
    office.lose("isp", 'oifname "in"')
    (call,) = last_calls(monitor, 20)
    path = saved(office, call)
    expect_the_same(path, call)
    assert [PHONE] in fields(path, 'sip.Method == "INVITE"', "ip.src")
    assert 10 < float(fields(path, "rtp", "frame.time_relative")[0][0]) < 40


@scene(Office)
def a_call_that_fails_has_its_signalling(office):
    office.carrier('if (is_method("INVITE")) { sl_send_reply("503", "Down"); exit; }')
    office.telephones()
    monitor = office.watch(*keeping(office))
    office.anna.do(f"dial sip:bert@{CARRIER}")
    (call,) = last_calls(monitor, 5)
    expect_the_same(saved(office, call), call)


@scene(Lab)
def two_troubles_of_a_zoom_call_are_anonymized_and_its_neighbour_is_left_alone(lab):
    monitor = lab.monitor("-i", "lan", *keeping(lab), "--anonymize")
    lab.call("--meetings", 2, "--duration", 85, "--fault", "wan:down:loss=20@5+10",
             "--fault", "wan:down:loss=20@70+10").wait()
    good, poor = sorted(last_calls(monitor), key=lambda call: call["verdict"] != "good")
    assert [one.stem for one in (lab.folder / "kept").iterdir()] == [poor["call_id"]]
    path = saved(lab, poor)
    again = of_type(analyze(path), "call_end")
    assert {(one["client_ip"], *fault_of(one)) for one in again} \
        == {(poor["client_ip"], *fault_of(poor))}
    assert "only calls that go wrong" in run("calls", "--history", lab.folder / "h", "--packets",
                                             good["call_id"], status=1).stderr


@scene(Lab)
def a_crowd_keeps_a_sample_within_the_folders_size(lab):
    (lab.folder / "kept").mkdir()
    for name in f"{1:024x}.pcapng", "notes.pcapng":
        (lab.folder / "kept" / name).write_bytes(bytes(2_500_000))
    monitor = lab.monitor("-i", "lan", "--keep-packets", lab.folder / "kept",
                          "--keep-packets-size", 3)
    lab.call("--meetings", 0, "--rtp-calls", 50, "--duration", 12, "--fault-on", "all", "--fault",
             "wan:down:loss=30@3+9").wait()
    assert monitor.stop()[-1]["kept_packets_left_out"] == 30
    files = set((lab.folder / "kept").iterdir())
    files.remove(lab.folder / "kept/notes.pcapng")
    assert len(files) == 20 and sum(one.stat().st_size for one in files) <= 3e6
    assert b"one of a sample: 30 other calls" in files.pop().read_bytes()


@scene(Lab)
def a_file_goes_with_its_call(lab):
    lab.monitor("-i", "lan", *keeping(lab), "--history-days", 0.0001)
    lab.call("--duration", 10, "--fault", "wan:down:loss=30@2+7").wait()
    (file,) = (lab.folder / "kept").iterdir()
    wait_for(lambda: not file.exists(), 150)
    assert run("calls", "--history", lab.folder / "h").stdout == ""


@scene(Lab)
def a_full_disk_costs_only_packets(lab):
    with disk(lab.folder / "kept", "1M") as folder:
        fill(folder, but=8192)
        monitor = lab.monitor("-i", "lan", *keeping(lab))
        lab.call("--duration", 10, "--fault", "wan:down:loss=30@2+7").wait()
        events = monitor.stop(signal.SIGTERM)
        assert not list(folder.glob("*.pcapng"))
    assert of_type(events, "call_end")[0]["problem"] == "loss"
    assert events[-1]["kept_packets_errors"] == monitor.log().count("No space left") == 1


@pytest.fixture(scope="module")
def scenes(request, tmp_path_factory):
    yield from playing(request, tmp_path_factory, seconds_apart=4)


@pytest.mark.parametrize("scene", SCENES, ids=lambda chosen: chosen[0].__name__)
def test_live(scenes, scene):
    scenes[scene].result()

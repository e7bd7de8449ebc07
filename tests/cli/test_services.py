import pcap
import pytest
import relayed_calls
from program import analyze, of_type, run


def services(*words):
    return {call["client_ip"]: call["service"] for call in of_type(analyze(*words), "call_end")}


@pytest.fixture
def calls(tmp_path):
    packets = (relayed_calls.call("channel", "10.0.0.1", b"signal.org")
               + relayed_calls.call("session", "10.0.0.2", b"rtcmedia")
               + relayed_calls.call("tcp-length", "10.0.0.3"))
    (tmp_path / "calls").write_bytes(pcap.as_pcap(sorted(packets)))
    (tmp_path / "lists").mkdir()
    return tmp_path / "calls"


def test_an_operators_list_names_what_no_signature_does(calls, tmp_path):
    named = {"10.0.0.1": "signal", "10.0.0.2": "teams"}
    assert services(calls) == {**named, "10.0.0.3": "rtp"}
    (tmp_path / "lists/webex.txt").write_text("# ours\r\n203.0.113.0/24\r\n", encoding="utf-16")
    (tmp_path / "lists/webex.txt.dpkg-old").write_text("not read")
    assert services(calls, "--service-networks", tmp_path / "lists") \
        == {**named, "10.0.0.3": "webex"}


@pytest.mark.parametrize("relay, service", [
    ("91.108.9.1", "telegram"), ("149.154.167.50", "telegram"), ("91.108.24.1", "rtp"),
    ("66.22.200.1", "discord"), ("104.29.142.73", "rtp")])
def test_built_in_lists_name_only_addresses_that_are_a_services_own(tmp_path, monkeypatch, relay,
                                                                    service):
    monkeypatch.setattr(relayed_calls, "RELAY", relay)
    (tmp_path / "call").write_bytes(pcap.as_pcap(relayed_calls.call("plain")))
    assert services(tmp_path / "call") == {"10.0.0.1": service}


@pytest.mark.parametrize("name, text, words", [("skype.txt", "", "teams.txt"),
                                               ("meet.txt", "10.0.0.0/33", "meet.txt")])
def test_a_bad_list_is_named(calls, tmp_path, name, text, words):
    (tmp_path / "lists" / name).write_text(text)
    assert words in run("analyze", calls, "--service-networks", tmp_path / "lists", status=1).stderr


@pytest.mark.parametrize("service, client", [("signal", "10.0.0.1"), ("teams", "10.0.0.2"),
                                             ("rtp", "10.0.0.3")])
def test_capture_keeps_one_service_whole(calls, tmp_path, service, client):
    run("capture", "-r", calls, "-w", tmp_path / "out", "--service", service)
    assert services(tmp_path / "out") == {client: service}
    assert of_type(analyze(tmp_path / "out"), "stream_end")[0]["packets"] == 80


@pytest.mark.parametrize("framing", relayed_calls.FRAMINGS)
def test_an_anonymized_capture_has_no_payload_in_any_framing(tmp_path, framing):
    (tmp_path / "in").write_bytes(pcap.as_pcap(relayed_calls.call(framing)))
    run("capture", "-r", tmp_path / "in", "-w", tmp_path / "out", "--anonymize")
    assert len(pcap.read(tmp_path / "out")) == 80
    assert b"secret" not in (tmp_path / "out").read_bytes()
    if not framing.startswith("tcp"):
        assert of_type(analyze(tmp_path / "out"), "stream_end")[0]["packets"] == 80

"""Registrations and failed calls, through to the history and its filters."""
import csv

import histories
import pcap
import pytest
import sip
from program import of_type, on_terminal, parse, run


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("phones")
    (folder / "c").write_bytes(pcap.as_pcap(sorted([
        *sip.registration(0, 0, 401, 200), *sip.registration(1, 1, 401, 401, user="=bert"),
        *sip.registration(2, 2, 403, user="cleo"), *sip.registration(2, 20, 200, user="cleo"),
        *sip.call(0, 10, extra="P-Asserted-Identity: <tel:+49-30-987654>\r\n"),
        *sip.call(1, 11, 503), *sip.call(2, 30, 486)])))
    (folder / "hosts").write_text("10.77.0.3 reception\n")
    (folder / "log").write_text(run("analyze", folder / "c", "--identities", "--names",
                                    folder / "hosts", "--history", folder / "h").stdout)
    return folder


def phones(history, *words):
    return parse(run("phones", "--history", history, *words).stdout)


def test_each_telephones_latest_state_is_listed_with_failed_ones_first(office):
    listed = phones(office / "h")
    assert [(one["user"], one["state"]) for one in listed][0] == ("=bert", "failed")
    assert [one["state"] for one in listed[1:]] == ["registered"] * 2
    assert "reception" in on_terminal("phones", "--history", office / "h")
    rows = csv.DictReader(run("phones", "--history", office / "h", "--format", "csv").stdout
                          .splitlines())
    assert next(rows)["user"] == "'=bert"
    with histories.serving("--history", office / "h") as server:
        assert server.json("/api/phones")["phones"] == listed


@pytest.mark.parametrize("words, states", [
    (["--client", "reception"], ["failed"]), (["--number", "cleo"], ["registered"]),
    (["--all", "--client", "10.77.0.4"], ["failed", "registered"]), (["--sensor", "none"], [])])
def test_telephones_are_found_by_name_address_and_user(office, words, states):
    assert sorted(one["state"] for one in phones(office / "h", *words)) == states


def test_a_log_gives_the_same_telephones_however_often_it_is_loaded(office, tmp_path):
    for _ in range(2):
        run("import", office / "log", "--history", tmp_path / "h")
    assert phones(tmp_path / "h", "--all") == phones(office / "h", "--all")


@pytest.mark.parametrize("words, found", [
    (["--outcome", "busy"], [2]), (["--outcome", "answered,server_error"], [0, 1]),
    (["--number", "30 987654"], [0])])
def test_calls_are_found_by_outcome_and_asserted_caller(office, words, found):
    assert [call["sip_call_id"] for call in histories.calls(office / "h", *words)] \
        == [f"call-{number}@example.org" for number in found]
    assert run("report", office / "log", "-o", "-", *words).stdout.count('"standing":') \
        == len(found)


def test_an_unknown_outcome_is_told_the_known_ones(office):
    assert "server_error" in run("calls", "--history", office / "h", "--outcome", "lost",
                                 status=2).stderr


@pytest.mark.parametrize("words, hidden", [
    ([], ["hunter2", "bert", "987654"]),
    (["--identities", "--anonymize"], ["hunter2", "bert", "987654", "10.77.0.", "Words"])])
def test_what_names_a_person_is_written_only_when_asked_for(office, words, hidden):
    text = run("analyze", office / "c", *words).stdout
    assert len(of_type(parse(text), "registration")) == 4
    assert [secret for secret in hidden if secret in text] == []

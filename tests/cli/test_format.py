import json
import re

import jsonschema
import pcap
import pytest
import sip
from program import SOURCE, analyze, of_type, run, tool

ALL_TYPES = ("stream,stream_end,flow,flow_end,meeting,meeting_end,alert,streaming,streaming_end,"
             "stats,frame,packet,call,call_end,incident,incident_end,link,registration,evidence")


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """A capture that gives every type of event."""
    path = tmp_path_factory.mktemp("mixed") / "c"
    run("simulate", "-w", path, "--duration", 12, "--local-clients", 2, "--rtp-calls", 2,
        "--downloads", 2, "--fault", "lan:up:loss=20@3+3", "--fault-on", "all",
        "--snap-length", 200)
    path.write_bytes(pcap.as_pcap(sorted(pcap.read(path) + sip.registration(0, 1, 200))))
    return path


@pytest.mark.parametrize("form, path", [("json", "packaging/events.schema.json"),
                                        ("markdown", "docs/events.md"),
                                        ("clickhouse", "packaging/fleet/tables.sql"),
                                        ("syslog-ng", "packaging/fleet/event-filter.conf")])
def test_the_generated_files_are_current(form, path):
    assert run("schema", "--format", form).stdout == (SOURCE / path).read_text(), \
        f"run: build/mediatap schema --format {form} > {path}"


def validate(events, absent=()):
    schema = json.loads(run("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    declared = {name: {**schema["properties"], **case["then"]["properties"]}
                for case in schema["allOf"]
                for name in case["if"]["properties"]["event_type"]["enum"]}
    assert {event["event_type"] for event in events} == set(declared) - set(absent)
    for event in {tuple(event): event for event in events}.values():
        validator.validate(event)
        for name, value in event.items():
            # Python reads 1 as an integer and 1.0 as a float, as log stores do.
            assert isinstance(value, float) == (declared[event["event_type"]][name]["type"]
                                                == "number")
            assert not isinstance(value, int) or value < 2**53
    assert not validator.is_valid({**events[0], "sensor": 1})


def test_real_output_fits_the_schema(mixed):
    validate(analyze(mixed, "--events", ALL_TYPES))


def test_each_event_has_its_own_identity_whatever_else_is_written(mixed):
    events = analyze(mixed, "--events", ALL_TYPES)
    assert len({event["event_id"] for event in events}) == len(events)
    assert analyze(mixed, "--events", "call_end") == of_type(events, "call_end")


def test_a_log_of_format_version_1_still_fits_it():
    validate([json.loads(line) for line in (SOURCE / "tests/formats/v1.jsonl").open()],
             absent=["call", "call_end", "incident", "incident_end", "link", "registration",
                     "evidence"])


def test_a_field_has_one_type_everywhere():
    names = re.findall(r"^  (\w+) ", run("schema", "--format", "clickhouse").stdout, re.M)
    assert len(names) == len(set(names)) > 100


@pytest.mark.parametrize("words", [[], ["--ipv6"]])
def test_community_ids_agree_with_tshark(tmp_path, words):
    run("simulate", "-w", tmp_path / "c", "--duration", 3, *words)
    theirs = tool("tshark", "-r", tmp_path / "c", "--enable-protocol", "communityid",
                  "-T", "fields", "-e", "communityid").stdout
    assert {e["community_id"] for e in analyze(tmp_path / "c") if "community_id" in e} \
        == set(theirs.split())


def test_anonymizing_leaves_no_address_and_nothing_made_from_one(mixed, anonymize):
    clear = analyze(mixed, "--events", ALL_TYPES)
    hidden = analyze(mixed, "--events", ALL_TYPES, *anonymize)
    renamed = {}
    for before, after in zip(clear, hidden, strict=True):
        for name, value in before.items():
            if name.endswith("_ip") or name in ("community_id", "call_id", "incident_id",
                                                "registration_id"):
                assert renamed.setdefault(value, after[name]) == after[name]
            elif name not in ("clients", "top_talkers", "network", "event_id", "incident_ids"):
                assert after[name] == value
    assert len(set(renamed.values())) == len(renamed)
    text = json.dumps(hidden)
    assert not [value for value in renamed if f'"{value}"' in text]


def test_without_a_key_each_run_differs_but_for_the_meeting(call):
    meetings = [analyze(call, "--anonymize", "--events", "meeting_end")[0] for _ in range(4)]
    assert len({str(meeting["clients"]) for meeting in meetings}) > 2  # two may agree by chance
    assert len({meeting["meeting_id"] for meeting in meetings}) == 1


def test_the_table_is_anonymized_too(call, anonymize):
    assert "10.77.0.2" in run("analyze", call, "--format", "table").stdout
    assert "10.77.0.2" not in run("analyze", call, *anonymize, "--format", "table").stdout

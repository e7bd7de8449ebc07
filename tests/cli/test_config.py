import re
import shutil

import pytest
from program import SOURCE, analyze, run

SETTINGS = "# Site\n\nsensor = 'Büro #1'  # a comment\nEVENTS = stream, stream_end\ninterval=2\n" \
           "[monitor]\noutput = elsewhere\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_file_is_read_as_people_save_it(call, tmp_path, encoding, ending):
    (tmp_path / "f").write_bytes(SETTINGS.replace("\n", ending).encode(encoding))
    assert analyze(call, "--config", tmp_path / "f") \
        == analyze(call, "--sensor", "Büro #1", "--events", "stream,stream_end", "--interval", 2)


def test_a_code_page_is_not_guessed(call, tmp_path):
    (tmp_path / "f").write_bytes(SETTINGS.encode("cp1252"))
    assert "f:3: sensor: its value is not UTF-8" \
        in run("analyze", call, "--config", tmp_path / "f", status=2).stderr


def test_the_command_line_wins_over_a_section_and_that_over_the_rest(call, tmp_path):
    (tmp_path / "f").write_text("sensor = all\n[analyze]\nsensor = own\n")
    assert analyze(call, "--config", tmp_path / "f")[0]["sensor"] == "own"
    assert analyze(call, "--config", tmp_path / "f", "--sensor", "given")[0]["sensor"] == "given"


@pytest.mark.parametrize("line, cause", [
    ("intervall = 2", 'unknown key "intervall"'),
    ("interval = soon", 'interval: "soon" is not a number'),
    ("interval =", "interval: it needs a value"),
    ("max-flows = 10.5", "max-flows: "),
    ("sensor = again", "sensor: it is set twice"),
    ("anonymize = perhaps", 'anonymize: "perhaps" is neither true nor false'),
    ("local_networks = 10.0.0.0/8 lan", 'local-networks: "lan" is not an address'),
    ("output = tcp:host", "output: "),
    ("interval 2", '"interval 2" is not like key = value'),
])
def test_a_mistake_names_the_file_the_line_and_the_key(call, tmp_path, line, cause):
    (tmp_path / "f").write_text(f"sensor = a\n\n{line}\n")
    assert f"{tmp_path}/f:3: {cause}" in run("analyze", call, "--config", tmp_path / "f",
                                             status=2).stderr


@pytest.mark.parametrize("section", ["", "[monitor]"])
def test_doctor_checks_what_the_service_would_use(tmp_path, section):
    (tmp_path / "f").write_text(f"{section}\ninterface = absent0\nzoom-networks = gone.txt\n")
    findings = run("doctor", "--config", tmp_path / "f", status=1).stdout
    assert "no interface named absent0" in findings and "gone.txt" in findings
    assert "lo: driver" not in findings
    assert "absent0" in run("capture", "--config", tmp_path / "f", "-w", tmp_path / "c",
                            "--zoom-networks", "/dev/null", status=1).stderr


def test_the_shipped_file_shows_every_option():
    help_texts = "".join(run(one, "--help").stdout
                         for one in ("monitor", "p4-entries", "serve", "notify"))
    keys = re.findall(r"^#?([a-z0-9-]+) = ", (SOURCE / "packaging/mediatap.conf").read_text(), re.M)
    options = re.findall(r"^  (?:-\w,)?--([a-z0-9-]+)", help_texts, re.M)
    assert sorted(keys) == sorted(set(options) - {"help", "config", "test"})


def test_a_file_of_the_first_release_with_every_key_set_still_loads(call, tmp_path):
    shutil.copy(SOURCE / "tests/formats/v1.conf", tmp_path)
    (tmp_path / "zoom-networks.txt").write_text("")
    (tmp_path / "key").write_text("00" * 32)
    assert analyze(call, "--config", tmp_path / "v1.conf")[0]["sensor"] == "gateway"
    done = run("monitor", "--config", tmp_path / "v1.conf", "-o", "-", "-i", "absent0", status=1)
    assert "no interface named absent0" in done.stderr

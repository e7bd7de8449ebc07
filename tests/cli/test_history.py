import csv
import json
import os
import shutil
import sqlite3
from contextlib import closing

import histories
import pytest
from histories import ODD_NAME, TEN, calls
from program import SOURCE, of_type, on_terminal, run


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("history")
    events = histories.make(folder)
    (folder / "log").write_text("".join(json.dumps(event) + "\n" for event in events))
    return folder, events


def dump(path):
    with closing(sqlite3.connect(path)) as file:
        return {table: sorted(file.execute(f"SELECT * FROM {table}"))
                for table in ("calls", "call_events", "details", "timelines")}


def test_it_gives_back_the_events_of_the_log(made):
    folder, events = made
    assert calls(folder / "h") == sorted(of_type(events, "call_end"), key=lambda e: e["start_time"])
    assert "Anna-Laptop\n  Poor: " in on_terminal("calls", "--history", folder / "h")
    rows = csv.DictReader(run("calls", "--history", folder / "h", "--format", "csv").stdout
                          .splitlines())
    assert {row["client_name"] for row in rows} == {"Anna-Laptop", "anna", "'" + ODD_NAME}


@pytest.mark.parametrize("words, count", [
    (["--client", "10.77.0.2"], 2), (["--client", "10.77.0.2/31"], 4), (["--client", "::/1"], 6),
    (["--client", "anna-LAPTOP"], 2),
    (["--client", "anna"], 4), (["--exact-client", "ANNA"], 2),
    (["--client", ODD_NAME], 2), (["--client", "_"], 0), (["--client", "' OR 1 --"], 0),
    (["--verdict", "poor,bad"], 1), (["--service", "rtp"], 2), (["--from", "2026-12-21"], 3),
    (["--to", "2026-12-20"], 3), (["--from", "2026-12-21 11:00:20", "--to", "11:00:21"], 3),
    (["--from", "2026-12-21 11:00:40"], 0), (["--from", "2026-12-21T10:00:20Z"], 3),
])
def test_filters_choose_the_same_calls_everywhere(made, words, count):
    folder, _ = made
    zone = {"env": {**os.environ, "TZ": "CET-1"}}
    assert len(calls(folder / "h", *words, **zone)) == count
    for source in ("h", "log") if words[1] != "::/1" else ():
        page = run("report", folder / source, "-o", "-", *words, **zone).stdout
        assert page.count('{"title":') == count


@pytest.mark.parametrize("words, cause", [
    (["--from", "03/04"], "ambiguous"), (["--from", "soon"], "is no time"),
    (["--from", "1h", "--to", "2h"], "swap them"), (["--verdict", "awful"], "no verdict"),
    (["--client", "10.0.0.300"], "not an address"), (["--client", "x" * 300], "at most 255")])
def test_a_filter_that_makes_no_sense_is_refused(made, words, cause):
    assert cause in run("calls", "--history", made[0] / "h", *words, status=2).stderr


def test_the_same_input_again_adds_nothing(made, tmp_path):
    folder, _ = made
    expected = dump(folder / "h")
    for _ in range(2):
        run("import", folder / "log", "--history", tmp_path / "h")
        assert calls(tmp_path / "h") == calls(folder / "h")
    imported = dump(tmp_path / "h")
    assert [len(rows) for rows in imported.values()] == [len(rows) for rows in expected.values()]
    histories.make(tmp_path)
    assert dump(tmp_path / "h") == imported


def test_a_log_that_goes_on_closes_its_open_calls(made, tmp_path):
    lines = (made[0] / "log").read_text().splitlines(True)
    run("import", "-", "--history", tmp_path / "h", input="".join(lines[:-100]))
    assert [call["event_type"] for call in calls(tmp_path / "h")] == ["call_end"] * 3 + ["call"] * 3
    run("import", made[0] / "log", "--history", tmp_path / "h")
    run("import", "-", "--history", tmp_path / "h", input="".join(lines[:-100]))
    assert calls(tmp_path / "h") == calls(made[0] / "h")


def test_a_log_of_the_first_release_is_imported(tmp_path):
    for _ in range(2):
        done = run("import", SOURCE / "tests/formats/v1.jsonl", "--history", tmp_path / "h")
    stored = calls(tmp_path / "h")
    assert f"had {len(stored)} calls, and now has {len(stored)}" in done.stderr
    assert [call["side"] for call in stored if call["verdict"] != "good"] == ["lan"]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_history_of_each_format_opens_whole_and_can_be_added_to(made, tmp_path, version):
    def read():
        (call,) = calls(path, "--exact-client", "anna", "--to", "2026-01-01")
        with histories.serving("--history", path) as server:
            return server.json(f"/api/calls/{call['call_id']}")

    path = tmp_path / "h"
    with closing(sqlite3.connect(path)) as file:
        file.executescript((SOURCE / f"tests/formats/history-v{version}.sql").read_text())
    before, whole = path.read_bytes(), read()
    assert len(whole["alerts"]) == 2 and whole["timeline"][1]["up_kbps"] == 80
    assert '"points":[[' in run("report", path, "-o", "-").stdout and path.read_bytes() == before
    run("import", made[0] / "log", "--history", path)
    assert len(calls(path)) == 7 and read() == whole
    with closing(sqlite3.connect(path)) as file:
        assert file.execute("PRAGMA user_version").fetchall() == [(3,)]


@pytest.mark.parametrize("series", [2, 9])
def test_a_timeline_with_other_series_than_this_release_has_is_read(made, tmp_path, series):
    shutil.copy(made[0] / "h", tmp_path / "h")
    points = b"".join(bytes([second, *range(101, 101 + series)]) for second in range(4))
    with closing(sqlite3.connect(tmp_path / "h")) as file, file:
        file.execute("UPDATE timelines SET series = ?, points = ?", (series, points))
    with histories.serving("--history", tmp_path / "h") as server:
        timeline = server.json(f"/api/calls/{calls(tmp_path / 'h')[0]['call_id']}")["timeline"]
    assert {(len(point) - 1, point["up_kbps"]) for point in timeline} == {(min(series, 8), 1.01)}


def test_the_oldest_calls_go_first(made, tmp_path):
    assert "dropped its 3 oldest" in run("import", made[0] / "log", "--history", tmp_path / "days",
                                         "--history-days", 0.5).stderr
    assert calls(tmp_path / "days") == calls(made[0] / "h")[3:]
    for hour in range(8):
        run("simulate", "-w", tmp_path / "c", "--meetings", 0, "--rtp-calls", 40, "--duration", 3,
            "--snap-length", 60, "--start", TEN + hour * 3600)
        run("analyze", tmp_path / "c", "--history", tmp_path / "h", "--history-size", 0.5)
        assert sum(path.stat().st_size for path in tmp_path.glob("h*")) <= 500_000
    hours = [int(call["start_time"][11:13]) - 10 for call in calls(tmp_path / "h")]
    assert hours[0] > 3 and hours[-60:] == [6] * 20 + [7] * 40
    assert {row[0] for row in dump(tmp_path / "h")["timelines"]} \
        == {row[0] for row in dump(tmp_path / "h")["calls"]}


def spoil(path, how):
    content = path.read_bytes()
    if how == "foreign":
        path.unlink()
    if how in ("foreign", "newer"):
        with closing(sqlite3.connect(path)) as file:
            file.executescript("PRAGMA user_version = 99; CREATE TABLE notes (text)")
    else:
        path.write_bytes({"text": b"hello\n", "cut": content[:9000],
                          "overwritten": content[:8192] + b"\xff" * (len(content) - 8192)}[how])


@pytest.mark.parametrize("how, cause", [
    ("foreign", "not a history"), ("text", "not a history"), ("newer", "use a newer mediatap"),
    ("cut", "is damaged"), ("overwritten", "is damaged")])
def test_a_wrong_file_is_named_and_left_untouched(made, tmp_path, how, cause):
    path = tmp_path / "h"
    shutil.copy(made[0] / "h", path)
    spoil(path, how)
    before = path.read_bytes()
    for words in (["calls"], ["import", made[0] / "log"], ["analyze", made[0] / "new"]):
        assert cause in run(*words, "--history", path, status=1).stderr
    assert path.read_bytes() == before


def test_anonymizing_leaves_no_name_and_no_address(made, tmp_path, anonymize):
    histories.make(tmp_path, *anonymize)
    (tmp_path / "other").write_text("5a" * 32)  # so that they are other calls
    run("import", made[0] / "log", "--history", tmp_path / "h", "--anonymize-key",
        tmp_path / "other")
    content = b"".join(path.read_bytes() for path in tmp_path.glob("h") if path.name != "hosts")
    page = run("report", made[0] / "h", *anonymize, "--client", "anna-laptop", "-o", "-").stdout
    page += run("report", made[0] / "new", "--names", made[0] / "hosts", *anonymize, "--client",
                "anna-laptop", "-o", "-").stdout
    assert len(calls(tmp_path / "h")) == 12 and page.count('{"title":') == 3
    assert not [secret for secret in ("Anna", "10.77.0.2", "\xff\xff\x0a\x4d\0\x02")
                if secret.encode("latin-1") in content or secret in page]


def test_an_anonymized_report_does_not_name_its_input(made, tmp_path, anonymize):
    (tmp_path / "anna-5550100").write_text((made[0] / "log").read_text() + "broken\n")
    assert "5550100" in run("report", tmp_path / "anna-5550100", "-o", "-").stdout
    done = run("report", tmp_path / "anna-5550100", *anonymize, "-o", "-")
    assert "5550100" not in done.stdout and "could not be read" in done.stdout
    assert "anna-5550100" in done.stderr


def test_the_services_own_anonymized_log_adds_nothing_and_nor_does_the_clear_one(made, tmp_path,
                                                                                 anonymize):
    log = "".join(json.dumps(event) + "\n" for event in histories.make(tmp_path, *anonymize))
    before = calls(tmp_path / "h")
    for text in log, (made[0] / "log").read_text():
        histories.load(text, tmp_path / "h", *anonymize)
        assert calls(tmp_path / "h") == before


def test_calls_takes_the_services_history_from_its_configuration(made, tmp_path):
    (tmp_path / "f").write_text(f"sensor = other\n[monitor]\nhistory = {made[0]}/h\n")
    assert len(run("calls", "--config", tmp_path / "f").stdout.splitlines()) == 6

"""A history's running totals always say what its calls do."""
import random
import shutil
import sqlite3
from contextlib import closing

import histories
from histories import TEN, ended, line, poor, stamp


def some_calls(chance):
    """Later batches rename, lengthen and end the calls of earlier ones."""
    for _ in range(300):
        number = chance.randrange(700)
        start = TEN - number * 4000 - number % 7
        fields = {"client_name": chance.choice(["", "a", "A", "b"]), "uplink": chance.choice("xy"),
                  "duration_s": chance.randrange(9000)}
        yield chance.choice([
            ended(start, number, **fields),
            poor(start, number, troubled_spans="0 0", cause="nat", **fields),
            line(start + fields["duration_s"], "call", number, start_time=stamp(start),
                 verdict="bad", side="wan", service="sip", **fields)])


def answers(path):
    with histories.serving("--history", path) as server:
        return [server.get(f"/api/{route}?{span}").body.lower() for route in ("site", "summary")
                for span in ("", "from=2026-12-03T10:07:00Z&to=2026-12-19T03:11:00Z",
                             "from=2026-12-20T01:00:00Z&to=2026-12-20T01:50:00Z")]


def test_through_changes_and_pruning_they_give_what_counting_each_call_does(tmp_path):
    chance = random.Random(1)
    for bound in [], [], ["--history-days", 25], ["--history-size", 0.5], []:
        histories.load("".join(sorted(some_calls(chance))), tmp_path / "h", *bound)
        shutil.copy(tmp_path / "h", tmp_path / "plain")
        with closing(sqlite3.connect(tmp_path / "plain")) as file, file:
            assert file.execute("SELECT min(calls) FROM totals").fetchone()[0] > 0
            file.execute("DELETE FROM settings WHERE name = 'totalled'")
        assert answers(tmp_path / "h") == answers(tmp_path / "plain")

"""Event logs as people keep them. Each must give the page of the clean log."""
import gzip
import json
import re

import pytest
from program import analyze, run, tool


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    path = tmp_path_factory.mktemp("logs") / "c"
    run("simulate", "-w", path, "--duration", 12, "--rtp-calls", 1, "--snap-length", 200,
        "--fault", "wan:down:loss=20@3+5")
    return analyze(path, "--sensor", 'Büro {"1"} \\')


def lines(events, end="\n"):
    return "".join(json.dumps(event, ensure_ascii=False) + end for event in events)


def changed(events, change):
    return lines({name: change(name, value) for name, value in event.items()} for event in events)


def is_time(name):
    return name in ("timestamp", "start_time")


def page_of(folder, content=None):
    if content is not None:
        folder.mkdir()
        (folder / "log").write_bytes(content if isinstance(content, bytes) else content.encode())
    done = run("report", folder / "log", "-o", "-")
    assert done.stderr == ""
    return done.stdout


FORMS = {
    "UTF-16": lambda e: lines(e, "\r\n").encode("utf-16"),
    "UTF-16 without a mark, compressed": lambda e: gzip.compress(lines(e).encode("utf-16-be")),
    "a byte-order mark": lambda e: lines(e).encode("utf-8-sig"),
    "CR": lambda e: lines(e, "\r"),
    "one array": json.dumps,
    "an indented array": lambda e: json.dumps(e, indent=2).encode("utf-16"),
    "as jq prints": lambda e: "\n".join(json.dumps(event, indent=2) for event in e),
    "1.0 for a count": lambda e: changed(e, lambda _, v: float(v) if type(v) is int else v),
    "numbers as text": lambda e: changed(e, lambda _, v: v if isinstance(v, list) else str(v)),
    "a space for the T": lambda e: changed(e, lambda n, v: v.replace("T", " ")[:-1]
                                           if is_time(n) else v),
    "another zone": lambda e: changed(e, lambda n, v: v.replace("T15", "T17")[:-1] + "+02:00"
                                      if is_time(n) else v),
    "null for the unknown": lambda e: lines({"mos": None, "side": None, **event} for event in e),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_rewritten_log_gives_the_same_page(events, tmp_path, form):
    assert page_of(tmp_path / "other", FORMS[form](events)) \
        == page_of(tmp_path / "clean", lines(events))


def test_a_folder_of_rotated_logs_is_read_in_the_order_of_time(events, tmp_path):
    folder = tmp_path / "rotated/log"
    folder.mkdir(parents=True)
    names = ["e.10.gz", "e.20261221-100000-000001", "e.2.zst", "e.1", "e"]
    size = len(events) // len(names) + 1
    for number, name in enumerate(names):
        content = lines(events[number * size:][:size]).encode()
        if name.endswith("zst"):
            content = tool("zstd", input=content).stdout
        (folder / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    (folder / "empty").touch()
    (folder / "latest").symlink_to("e")
    assert page_of(folder.parent) == page_of(tmp_path / "clean", lines(events))
    (folder / "notes").write_text("hello")
    assert "notes is neither" in run("report", folder, "-o", "-").stderr


@pytest.mark.parametrize("content", [b"", b"\n", b"[]", b"\xff\xfe", gzip.compress(b"")])
def test_an_empty_log_gives_a_page_without_calls(tmp_path, content):
    page = page_of(tmp_path / "empty", content)
    assert "</html>" in page and "call between" not in page


@pytest.mark.parametrize("change, cause", [
    ({"timestamp": "03/04/2026 10:00"}, 'its timestamp cannot be "03/04/2026 10:00"; write it'),
    ({"packets": 1.5}, "its packets cannot be 1.5"),
    ({"packets": "1,000"}, 'its packets cannot be "1,000"'),
    ({"src_ip": None}, "it has no src_ip"),
])
def test_what_cannot_be_read_is_named_with_its_line(events, tmp_path, change, cause):
    bad = {**next(event for event in events if event["event_type"] == "stream"), **change}
    (tmp_path / "log").write_text("\r\n" + lines([bad], "\r\n"))
    assert f"line 2: {cause}" in run("report", tmp_path / "log", "-o", "-", status=1).stderr
    (tmp_path / "log").write_text(lines([*events[:4], bad]))
    warning = run("report", tmp_path / "log", "-o", "-").stderr
    assert re.search(f"skipped: 1.*line 5: {cause}", warning)

import gzip
import json
import re
import statistics

import pytest
from pages import MARKUP, charts, table, text, unfold, values
from program import SOURCE, analyze, of_type, run


@pytest.fixture
def page(browser, tmp_path):
    def opened(*inputs):
        run("report", *inputs, "-o", tmp_path / "report.html")
        browser.get((tmp_path / "report.html").as_uri())
        return unfold(browser)
    yield opened
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


@pytest.fixture
def calls(tmp_path):
    run("simulate", "-w", tmp_path / "calls", "--duration", 30, "--meetings", 2, "--rtp-calls", 1,
        "--downloads", 1, "--snap-length", 200, "--fault", "wan:down:loss=20@10+5")
    return tmp_path / "calls"


def test_it_opens_with_the_answer_and_its_figures_are_the_events(page, calls):
    browser = page(calls)
    assert text(browser, "headline") == "1 of 3 calls had a problem"
    assert "outside the local network (WAN)" in text(browser, "answers")
    events = [e for e in analyze(calls)
              if "10.77.0.2" in (e.get("client_ip"), e.get("src_ip"), e.get("dst_ip"))]
    lost = sum(flow.get("down_packets_lost", 0) for flow in of_type(events, "flow_end"))
    assert table(browser, "sides") == [["LAN", "2", "0", "0"], ["WAN", "30", "0", str(lost)]]
    assert of_type(events, "call_end")[0]["summary"] in text(browser, "answers")
    assert sorted(row[1] for row in table(browser, "timeline")) \
        == sorted(f"{stream['packets']:,}" for stream in of_type(events, "stream_end"))
    second = [s["frame_rate_fps"] for s in of_type(events, "stream")
              if s["media"] == "video" and s["timestamp"].startswith("2025-06-15T15:06:53")]
    assert values(charts(browser)["Video"], "mean")[12] == sum(second) / 2
    assert table(browser, "codecs") == [["Zoom", "8"], ["pcma", "2"]]
    assert table(browser, "videos")[0][0] == "10.77.0.5"

    coloured = browser.execute_script("""return [...document.querySelectorAll('canvas')].map(c =>
        c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some((v, i, all) =>
            i % 4 == 0 && all[i + 2] - v > 100))""")
    assert coloured == [True] * 10

    browser.find_element("id", "filter").send_keys("10.77.0.4")
    assert [row[3] for row in table(browser, "calls")] == ["10.77.0.4"]
    assert "Codec: pcma" in text(browser, "verdict")


def test_a_log_gives_the_same_page_and_its_text_stays_text(page, calls, tmp_path):
    expected = text(page(calls), "call")
    lines = run("analyze", calls, "--sensor", "</script>" + MARKUP).stdout.splitlines(True)
    stream = next(line for line in lines if '"event_type":"stream"' in line)
    broken = ['{"event_type":"stream"\n', stream.replace('"packets":', '"packets":-'), "\xff\n"]
    log = tmp_path / MARKUP
    log.write_bytes(gzip.compress("".join(broken + lines).encode("latin-1")))
    browser = page(log)
    assert text(browser, "call") == expected
    assert text(browser, "origin") == f"From {MARKUP}, measured by </script>{MARKUP}."
    assert "skipped: 3." in text(browser, "warnings")
    assert not browser.find_elements("tag name", "img")


def test_a_log_of_format_version_1_opens_whole(page):
    browser = page(SOURCE / "tests/formats/v1.jsonl")
    assert text(browser, "warnings") == ""
    assert "inside the local network" in text(browser, "answers")


def as_released(events):
    """The log that release 0.1.0 would have written."""
    added = ("call_id", "in_call", "up_loss_beyond_percent", "down_loss_beyond_percent")
    return [{name: value for name, value in event.items() if name not in added}
            for event in events if not event["event_type"].startswith("call")]


@pytest.mark.parametrize("age", [list, as_released])
@pytest.mark.parametrize("kept", ["", "alert|stats|.*_end", "alert|stats|(stream|flow)_end"])
def test_old_and_cut_down_logs_give_the_same_calls(page, tmp_path, age, kept):
    """The faulty client's next call is clean."""
    words = ["--duration", 20, "--rtp-calls", 1, "--snap-length", 200]
    run("simulate", "-w", tmp_path / "a", *words, "--fault", "wan:down:loss=20@10+5")
    run("simulate", "-w", tmp_path / "b", *words, "--start", 1_750_000_100, "--seed", 2)
    events = age(analyze(tmp_path / "a", tmp_path / "b"))
    (tmp_path / "log").write_text("".join(json.dumps(event) + "\n" for event in events
                                          if re.match(kept, event["event_type"])))
    browser = page(tmp_path / "log")
    assert text(browser, "headline") == "1 of 4 calls had a problem"
    assert "packet loss to the client" in text(browser, "verdict")
    assert "outside the local network (WAN)" in text(browser, "verdict")
    assert len(table(browser, "timeline")) == 4


@pytest.mark.parametrize("app", [[], ["--meetings", 0, "--rtp-calls", 1]])
@pytest.mark.parametrize("side", ["lan", "wan"])
def test_the_sentence_and_the_chart_show_the_same_loss(page, tmp_path, app, side):
    run("simulate", "-w", tmp_path / "c", "--duration", 90, "--snap-length", 200, *app,
        "--fault", f"{side}:down:loss=12@10+70")
    browser = page(tmp_path / "c")
    assert re.findall(r"(\d+)%", text(browser, "answers")) in (["11"], ["12"], ["13"])
    points = values(charts(browser)["Loss"], side.upper())
    assert statistics.mean(points[20:75]) == pytest.approx(12, abs=1.5)
    assert max(points) < 30


def test_ten_thousand_streams_stay_usable_and_say_that_they_are_thinned(page, tmp_path):
    run("simulate", "-w", tmp_path / "c", "--duration", 100, "--meetings", 0, "--rtp-calls", 1,
        "--snap-length", 100)
    log = run("analyze", tmp_path / "c", "--interval", 10, "--events",
              "stream,flow,stream_end").stdout
    with (tmp_path / "log").open("w") as out:
        for i in range(5000):
            out.write(log.replace("10.77.0.2", f"10.1.{i // 250}.{i % 250}")
                      .replace('"1:', f'"{i}:').replace('"call_id":"', f'"call_id":"{i}'))
    browser = page(tmp_path / "log")
    assert (tmp_path / "report.html").stat().st_size < 10e6
    assert text(browser, "shown").startswith("25 of 5,000 calls")
    assert "thinned" in text(browser, "thinned")
    assert table(browser, "codecs") == [["pcma", "10,000"]]
    browser.find_element("id", "filter").send_keys("10.1.7.1")
    assert len(table(browser, "calls")) == 1


def test_what_is_neither_a_capture_nor_a_log_is_refused(tmp_path):
    (tmp_path / "notes").write_text("hello\n")
    assert "notes is neither" in run("report", tmp_path / "notes", "-o", tmp_path / "r",
                                     status=1).stderr
    assert not (tmp_path / "r").exists()

"""A call's page proves its sentence."""
import itertools
import random
import re
import statistics

import histories
import pytest
from histories import TEN
from pages import charts, heading, loaded, table, text, unfold, values
from program import of_type, parse, run
from selenium.webdriver import ActionChains

NAMED = {
    "delay": ["--fault", "wan:down:delay=500@20+15"],
    "jitter": ["--fault", "lan:up:jitter=120@20+15"],
    "outage": ["--fault", "wan:down:outage@20+15"],
    "both": ["--fault", "lan:up:loss=25@10+15", "--fault", "wan:down:delay=500@35+20"],
    "full": ["--meetings", 3, "--seed", 12, "--bottleneck", "20/5", "--transfer", "up:20@25+8"],
}
# Which chart shows what a sentence may say.
CLAIMS = {r"(\d+)% packet loss": "Loss", r"a round trip of (\d+) ms": "Round",
          r"(\d+) ms of (?:jitter|queueing delay)": "Jitter",
          r"(?:an outage|one-way media, with none)()": "Loss"}


def every_fault():
    chance = random.Random(1)
    for app, side, way, kind in itertools.product(
            [[], ["--meetings", 0, "--rtp-calls", 1]], ["lan", "wan"], ["up", "down"],
            [("loss", 8, 40), ("delay", 400, 900), ("jitter", 100, 250), ("outage",),
             ("one-way",)]):
        figure = f"={chance.randint(*kind[1:])}" if kind[1:] else ""
        fault = f"{side}:{way}:{kind[0]}{figure}@{chance.randint(12, 22)}+{chance.randint(12, 25)}"
        yield fault + " rtp" * bool(app), [*app, "--fault", fault, "--seed", chance.randint(1, 99)]


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    path, made = tmp_path_factory.mktemp("faults") / "c", {}
    for number, (name, words) in enumerate([*NAMED.items(), *every_fault()]):
        run("simulate", "-w", path, "--duration", 60, "--snap-length", 200, "--start",
            TEN + 200 * number, *words)
        made[name] = run("analyze", path).stdout
    return made


@pytest.fixture(scope="module")
def server(serve_log, logs):
    with serve_log("".join(logs.values())) as started:
        yield started


@pytest.fixture
def show(visit, server, logs):
    def shown(name):
        call = of_type(parse(logs[name]), "call_end")[0]
        return call, visit(server, f"/calls/{call['call_id']}")
    return shown


def test_each_figure_of_a_sentence_can_be_read_off_its_chart_in_the_shaded_span(show, logs):
    claims = 0
    for name in logs:
        call, browser = show(name)
        first = charts(browser, "#proof")
        for pattern, title in CLAIMS.items():
            for figure, seconds, where in re.findall(
                    pattern + r"[a-z ]* for (\d+) s, ([^;.]*)", call["summary"]):
                claims += 1
                chart, side = first[title], re.search(r"LAN|WAN|$", where)[0]
                (level,) = (one for one in chart["levels"] if one["y"] == int(figure or 100))
                line = side if side in chart["lines"] else [*chart["lines"]][-1]
                drawn = values(chart, line, level["spans"])
                # The first and last report of a receiver cover sound seconds too.
                near = pytest.approx(level["y"], rel=0.15)
                assert statistics.mean(drawn) == near or drawn.count(near) >= len(drawn) / 4, name
                assert all(span in chart["shaded"] for span in level["spans"]), name
                assert sum(span["end"] - span["start"] for span in level["spans"]) \
                    == pytest.approx(int(seconds), abs=2), name
                assert not side or f"✕ {side}: the fault" in text(browser, "path"), name
    assert claims >= len(logs) - 2


def test_the_path_has_the_troubled_figure_beside_the_usual_one(show):
    call, browser = show("delay")
    assert heading(browser) == "▲ Poor: a long round trip in the WAN"
    assert "WAN: the fault\nround trip 530 ms\nusually 30 ms" in text(browser, "path")
    assert "Next step" in text(browser, "explanation") and "Zoom" not in text(browser, "details")
    assert call["summary"] in text(unfold(browser), "details")


def test_an_outage_is_drawn_where_it_happened(show):
    drawn = charts(show("outage")[1])
    (span,) = drawn["Loss"]["shaded"]
    assert (span["start"] % 200, span["end"] % 200) == (20, 35)
    assert set(values(drawn["Video"], "mean", [span])) == {0}
    assert values(drawn["Loss"], "WAN").count(0) == len(values(drawn["Loss"], "WAN")) - 15


def test_a_full_link_is_drawn_by_the_second_with_its_ceiling_and_has_a_page(show, server):
    call, browser = show("full")
    assert "Next step\nShape the uplink" in text(browser, "explanation")
    for path in "/calls/", "/incidents/":
        load = charts(loaded(browser, path), "#proof")["Load"]
        assert load["levels"][0]["words"] == "uplink full at 5.0 Mbit/s"
        assert statistics.median(values(load, "up", load["shaded"])) == pytest.approx(5, rel=0.1)
        for link in browser.find_elements("link text", "Its incident"):
            link.click()
    assert "Next step\nShape the uplink" in text(browser, "explanation")
    assert len(table(browser, "calls")) == 3
    assert len(server.json(f"/api/calls?incident={call['incident_id']}")["calls"]) == 3
    assert server.get("/incidents/none").status == 404


def test_one_cursor_runs_through_all_charts(show):
    browser = unfold(show("both")[1])
    ActionChains(browser).move_to_element(browser.find_element("tag name", "canvas")).perform()
    readouts = [one.text for one in browser.find_elements("class name", "readout")]
    assert len(readouts) == 7 and len({one[:8] for one in readouts}) == 1
    assert re.search(r"LAN 2\.\d, WAN 3\d$", readouts[1])


def test_the_saved_report_shows_what_the_page_does(show, server, tmp_path):
    call, browser = show("both")
    parts = "answer", "explanation", "path", "when", "alerts", "details"
    shown = [text(unfold(browser), name) for name in parts]
    saved = server.get(f"/calls/{call['call_id']}/report")
    assert '"call-20261221T101000Z-10-77-0-2.html"' in saved.headers["Content-Disposition"]
    (tmp_path / "call.html").write_text(saved.body)
    browser.get((tmp_path / "call.html").as_uri())
    assert [text(unfold(browser), name) for name in parts] == shown


def test_every_alert_can_be_reached_and_the_one_that_decides_is_in_sight(visit, tmp_path):
    faults = [f"lan:up:loss=20@{10 + 30 * i}+3" for i in range(14)] + ["wan:down:outage@440+25"]
    run("simulate", "-w", tmp_path / "c", "--duration", 480, "--meetings", 0, "--rtp-calls", 1,
        "--start", TEN, "--fault", ",".join(faults))
    events = parse(run("analyze", tmp_path / "c", "--history", tmp_path / "h").stdout)
    with histories.serving("--history", tmp_path / "h") as server:
        browser = visit(server, f"/calls/{of_type(events, 'call_end')[0]['call_id']}")
    assert re.match("Shaded: outage, from 05:07:(19|20) to 05:07:45", text(browser, "when"))
    assert text(unfold(browser), "alerts").count("\n") == len(of_type(events, "alert")) / 2 >= 15


@pytest.mark.parametrize("place, side, words", [
    ("pbx", "lan", "✕ PBX"), ("gateway", "lan", "✕ Gateway"), ("tunnel", "wan", "✕ Tunnel"),
    ("provider", "wan", "✕ Provider's link"), ("beyond_provider", "wan", "✕ Beyond it")])
def test_the_path_marks_only_the_place_also_for_a_call_without_evidence(visit, tmp_path, place,
                                                                        side, words):
    histories.load(histories.poor(TEN, 1, place=place, side=side), tmp_path / "h")
    with histories.serving("--history", tmp_path / "h") as server:
        browser = visit(server, f"/calls/{histories.calls(tmp_path / 'h')[0]['call_id']}")
    assert re.findall("✕[^:]*", text(browser, "path")) == [words]


def test_kept_packets_are_offered_behind_the_password(browser, tmp_path):
    poor, *others = sorted(of_type(histories.make(tmp_path), "call_end"),
                           key=lambda call: call["verdict"] == "good")
    (tmp_path / "kept").mkdir()
    (tmp_path / "h-packets").symlink_to(tmp_path / "kept")
    (tmp_path / "password").write_text("sesame")
    path, file = f"/calls/{poor['call_id']}", tmp_path / f"kept/{poor['call_id']}.pcapng"
    with histories.serving("--history", tmp_path / "h") as server:
        browser.get(server.url + path)
        assert "only a sample" in text(loaded(browser, path), "links")
        file.write_text("packets")
        browser.refresh()
        link = loaded(browser, path).find_element("link text", "Save its packets")
        assert server.get(link.get_attribute("pathname")).body == "packets"
        assert server.get(f"/calls/{others[0]['call_id']}/packets").status == 404
    with histories.serving("--history", tmp_path / "h", "--password-file",
                           tmp_path / "password") as server:
        assert server.get(f"{path}/packets").status == 401

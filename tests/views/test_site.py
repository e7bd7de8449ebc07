"""The site's patterns and the search, from a history and from the fleet's tables."""
import base64
import random
import re

import histories
import pytest
from histories import ended, incident, poor
from pages import heading, loaded, on_a_phone, set_zone, table, text
from program import run, wait_for
from selenium.webdriver import ActionChains

NIGHT = 1_793_509_200  # 2026-11-01 05:00 UTC: in New York, the first of two times 01:00
DAY = 86400
LONG_NAME = "Konferenzraum" * 19
SPAN = "from=2026-10-25&to=2026-11-07"


def four_weeks():
    """Busy desks, an incident's victims, a laptop that is always bad, and some odd calls."""
    chance, numbers = random.Random(1), iter(range(1, 10**6))

    def call(make, start, name, **fields):
        return make(start, next(numbers), client_name=name, **fields)

    for desk in range(14):
        for _ in range(90):
            start = NIGHT + chance.uniform(-21 * DAY, 6 * DAY)
            yield call(poor if chance.random() < 0.3 else ended, start, f"pc-{desk}",
                       service=chance.choice(["zoom", "sip"]), uplink=chance.choice(["a", "b"]))
    yield incident(NIGHT + 3 * DAY, 0)
    for _ in range(374):
        yield call(poor, NIGHT + 3 * DAY + 5, "victim", side="wan", place="provider",
                   cause="congestion", incident_id=f"{0:024x}", uplink="b", previous_uplink="a")
    for number in range(1, 230):
        yield incident(NIGHT - 30 * DAY + 60 * number, number)
    for day in range(21):
        yield call(poor, NIGHT + day * DAY / 4 + 9000, "Desk-Laptop", verdict="bad")
    for hour, name in enumerate(["desk", "frontdesk-pc"]):
        yield call(poor, NIGHT + hour * 3600 + 60, name, service="teams")
    yield call(poor, NIGHT - 5 * DAY - 1200, "late", service="meet", duration_s=3600,
               troubled_spans="2400 2415")
    yield call(ended, NIGHT + DAY, "БЮРО", callee="+493012345678", sip_call_id="a")
    yield call(ended, NIGHT + DAY, "national", callee="03012345678", sip_call_id="b")
    yield call(poor, NIGHT + 6 * DAY, LONG_NAME)


@pytest.fixture(scope="module")
def server(serve_log):
    with serve_log("".join(four_weeks())) as started:
        yield started


def count_of(server, query):
    count, after = 0, ""
    while after is not None:
        page = server.json(f"/api/calls?{query}&limit=1000&after={after}")
        count, after = count + len(page["calls"]), page["next"]
    return count


@pytest.mark.parametrize("zone, path", [
    ("America/New_York", f"/site?{SPAN}"), ("Asia/Kathmandu", "/site"),
    ("UTC", "/site?from=2026-11-01 3:20&to=2026-11-04 5:00"), ("UTC", "/clients/pc-1")])
def test_a_number_opens_exactly_the_calls_that_it_counts(visit, browser, server, zone, path):
    set_zone(browser, zone)
    links = visit(server, path).execute_script("""
        return [...document.querySelectorAll('#page a[href^="/calls?"]')]
            .map(one => [one.textContent, one.search.slice(1), !!one.closest('#hours')])""")
    cells = [link for link in links if link[2]]
    assert len(cells) > 9 and len(links) > len(cells) + 9
    for number, query, _ in [link for link in links if not link[2]] + cells[::len(cells) // 9]:
        assert count_of(server, query) == int(number.replace(",", "")), query


def test_the_client_that_stands_out_leads_and_the_list_goes_on(visit, server):
    browser = visit(server, "/site")
    rows = table(browser, "clients")
    assert rows[0] == ["Desk-Laptop", "100%", "21", "0", "21"] and len(rows) == 10
    browser.find_element("link text", "Show more clients").click()
    names = [row[0] for row in table(loaded(browser, "clients=50"), "clients")]
    assert len(names) == 19 and "victim" not in names


def test_trouble_counts_in_its_own_hour_and_one_that_comes_twice_has_two_numbers(visit, server):
    def cells(client):
        return {(row[0], hour): cell for row in table(visit(server, f"/clients/{client}"), "hours")
                for hour, cell in enumerate(row[1:]) if cell and row[0] != "All days"}

    assert cells("late") == {("Tue 10-27", 0): "·", ("Tue 10-27", 1): "1"}
    browser = visit(server, f"/site?{SPAN}")
    (twice,) = browser.find_elements("css selector", "#hours td:has(div + div)")
    links = [one.get_attribute("search")[1:] for one in twice.find_elements("tag name", "a")]
    assert [count_of(server, link + "&service=teams") for link in links] == [1, 1]


def test_a_span_stands_beside_the_one_before(visit, server):
    browser = visit(server, f"/site?{SPAN}")
    assert "before runs from 2026-10-11 00:00 to 2026-10-24 23:59" in text(browser, "span")
    assert [row[0] for row in table(browser, "weeks")][-2:] == ["2026-10-26", "2026-11-02"]
    (provider,) = (row for row in table(browser, "places") if row[0] == "provider")
    calls = server.json("/api/summary?utc_offset=-240&time_of=start&" + SPAN)["services"]
    assert provider[2:] == ["374", "0%", "0"] and float(provider[1][:-1]) == pytest.approx(
        100 * 374 * 15 / (30 * sum(one["calls"] for one in calls) + 3570), abs=0.6)


def test_a_search_gets_absolute_times_and_finds_the_same_in_another_zone(visit, server):
    browser = visit(server, "/calls?service=teams&from=2026-10-31 23&to=1.30")
    assert "from 2026-10-31 23:00 to 2026-11-01 01:30:59-05:00" in text(browser, "span")
    assert heading(browser) == "2 calls" and "from=2026-11-01T03%3A00%3A00Z" in browser.current_url
    set_zone(browser, "Asia/Tokyo")
    browser.refresh()
    assert heading(loaded(browser)) == "2 calls"
    assert browser.find_element("name", "from").get_attribute("value") == "2026-11-01 12:00"


def test_a_name_matches_in_part_and_a_clients_page_has_that_client_alone(visit, server):
    browser = visit(server, "/calls/?client=DESK")
    assert heading(browser) == "23 calls"
    assert text(browser, "matches") == "Clients that match: desk, Desk-Laptop, frontdesk-pc."
    browser.find_element("css selector", "#matches a").click()
    assert heading(loaded(browser, "exact_client")) == "1 call"
    assert len(table(visit(server, "/clients/desk/"), "calls")) == 1
    assert heading(visit(server, "/clients/esk")) == "Several clients match esk"
    assert heading(visit(server, "/calls?client=бюр")) == "1 call"


@pytest.mark.parametrize("number", ["030 12345678", "0049 30 12345678", "%2B49 (0)30 12345678",
                                    "tel:%2B49\u00a030\u00a012345678"])
def test_a_number_is_found_however_it_is_written(visit, server, number):
    assert heading(visit(server, f"/calls?number={number}")) == "2 calls"


def test_an_unknown_service_is_an_error(browser, server):
    browser.get(server.url + "/calls?service=zom")
    assert '"zom" is no service; use zoom, ' in wait_for(lambda: text(browser, "error"))


def test_older_calls_come_once_and_are_there_on_the_way_back(visit, server):
    browser = visit(server, "/calls")
    ActionChains(browser).double_click(browser.find_element("id", "more")).perform()
    wait_for(lambda: heading(browser) == "The latest 200 calls")
    rows = table(browser, "calls")
    browser.find_elements("css selector", "#calls td:first-child a")[150].click()
    loaded(browser, "/calls/").back()
    wait_for(lambda: "latest" in heading(browser))
    browser.refresh()
    assert table(loaded(browser), "calls") == rows
    assert browser.execute_script("return scrollY") > 2000


def test_every_incident_can_be_reached(visit, server):
    browser = visit(server, "/incidents")
    browser.find_element("id", "more").click()
    wait_for(lambda: len(browser.find_elements("class name", "incident")) == 230)
    browser.find_element("css selector", "#incidents a").click()
    assert text(loaded(browser, "/incidents/"), "page").count("The latest 100 calls") == 1


def test_nothing_is_pushed_off_the_screen_or_cut(visit, browser, server):
    def check():
        for path in "/site", "/calls", f"/clients/{LONG_NAME}", "/incidents":
            assert visit(server, path).execute_script("""
                const {scrollWidth, clientWidth} = document.documentElement;
                return scrollWidth <= clientWidth && [...document.querySelectorAll('td, td div')]
                    .every(one => one.scrollWidth <= one.clientWidth + 1)"""), path

    check()
    with on_a_phone(browser):
        check()


@pytest.mark.parametrize("source", ["h", "log"])
def test_the_summary_is_the_same_on_one_printed_page(visit, tmp_path, source, monkeypatch):
    monkeypatch.setenv("TZ", "EST5EDT,M3.2.0,M11.1.0")
    (tmp_path / "log").write_text("".join(four_weeks()))
    run("import", tmp_path / "log", "--history", tmp_path / "h", "--history-days", 1000)
    run("report", tmp_path / source, "--summary", "-o", tmp_path / "page.html")
    parts = "overview", "span", "weeks", "sides", "uplinks", "clients", "hours"
    with histories.serving("--history", tmp_path / "h") as server:
        browser = visit(server, "/site")
    served = [text(browser, name) for name in parts]
    browser.get((tmp_path / "page.html").as_uri())
    assert [text(browser, name) for name in parts] == served
    printed = base64.b64decode(browser.print_page())
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1
    hidden = run("report", tmp_path / source, "--summary", "--anonymize", "-o", "-").stdout
    assert "Desk-Laptop" not in hidden and "client 1" in hidden


def test_a_saved_report_keeps_a_long_name_within_the_screen(browser, tmp_path):
    run("report", "-", "-o", tmp_path / "page.html", input=poor(NIGHT, 1, client_name=LONG_NAME))
    browser.get((tmp_path / "page.html").as_uri())
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")

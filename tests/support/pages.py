"""Looks at pages in Chromium."""
import contextlib
import os
import shutil

from program import wait_for
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

MARKUP = '<img src=x onerror=alert(1)><!--"&amp;'


def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless disable-gpu disable-quic no-first-run disable-background-networking "
                 "disable-component-update disable-sync no-proxy-server "
                 "window-size=1200,1000").split():
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def text(browser, name):
    return browser.find_element("id", name).text


def table(browser, name):
    return browser.execute_script(f"return [...document.getElementById('{name}').rows].slice(1)"
                                  ".map(row => [...row.cells].map(cell => cell.textContent))")


def loaded(browser, path=""):
    wait_for(lambda: browser.execute_script(
        "return location.href.includes(arguments[0]) && !!document.querySelector('h1')", path))
    return browser


def heading(browser):
    return browser.execute_script("return document.querySelector('h1')?.textContent") or ""


def unfold(browser):
    browser.execute_script("document.querySelectorAll('details').forEach(one => one.open = true)")
    return browser


def charts(browser, within="#charts"):
    """By the first word of their titles: their lines, their shaded spans and their labels."""
    return dict(browser.execute_script("""
        return [...document.querySelectorAll(arguments[0] + ' canvas')].map(canvas => {
          const {data, config: {plugins: [marks]}} = Chart.getChart(canvas);
          return [canvas.ariaLabel.split(' ')[0], {
            lines: Object.fromEntries(data.datasets.map(one => [one.label, one.data])),
            shaded: marks.shaded, levels: marks.levels}];
        })""", within))


def values(chart, line, spans=None):
    return [point["y"] for point in chart["lines"][line]
            if spans is None or any(span["start"] < point["x"] <= span["end"] for span in spans)]


def set_zone(browser, name):
    for one in "", name:
        browser.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": one})


@contextlib.contextmanager
def on_a_phone(browser):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True})
    yield
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

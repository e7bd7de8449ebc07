"""Looks at pages in Chromium."""
import os
import shutil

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


def chart_series(browser, chart, series):
    """The values of one line in one of the open call's charts, both by their position."""
    return browser.execute_script(
        f"return Chart.getChart([...document.querySelectorAll('#charts canvas')].at({chart}))"
        f".data.datasets[{series}].data.map(point => point.y)")

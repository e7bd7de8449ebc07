import os

import archives
import pytest


@pytest.fixture
def visit(browser):
    """Opens a served page in New York, and checks in the end that no script has failed."""
    from pages import loaded, set_zone  # Only these tests pay for loading Selenium.

    def opened(server, path):
        browser.get(server.url + path)
        return loaded(browser)
    set_zone(browser, "America/New_York")
    yield opened
    browser.get("about:blank")
    set_zone(browser, "")
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


@pytest.fixture(scope="module", autouse=True)
def own_network():
    if os.geteuid() == 0:
        archives.leave_the_hosts_network()


@pytest.fixture(scope="module", params=["history", "fleet"])
def serve_log(request, tmp_path_factory):
    """Gives a context with a server for a log, once from each kind of archive."""
    def serve(log):
        return archives.serving_log(request.param, log, tmp_path_factory.mktemp("served"))
    if request.param == "history":
        yield serve
    elif os.geteuid() != 0:
        pytest.skip("needs root")
    else:
        with archives.fleet(tmp_path_factory.mktemp("fleet")):
            yield serve

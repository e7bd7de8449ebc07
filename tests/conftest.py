import os
import sys

import pytest

sys.path.insert(0, os.path.join(os.path.dirname(__file__), "support"))

import lab as lab_module  # noqa: E402
import program  # noqa: E402


def pytest_sessionfinish(session, exitstatus):
    """CTest takes status 77 as a skip, so a file that ran nothing does not pass."""
    outcomes = session.config.pluginmanager.get_plugin("terminalreporter").stats
    if exitstatus == 0 and "passed" not in outcomes:
        session.exitstatus = 77


@pytest.fixture
def root():
    if os.geteuid() != 0:
        pytest.skip("needs root")


@pytest.fixture
def lab(root, tmp_path):
    with lab_module.Lab(tmp_path) as made:
        yield made


@pytest.fixture
def anonymize(tmp_path_factory):
    """Options with a fixed key. A random one leaves a /16 as it is in one run of 150."""
    key = tmp_path_factory.mktemp("anonymize") / "key"
    key.write_text("ab" * 32 + "\n")
    return ["--anonymize-key", key]


@pytest.fixture
def call(tmp_path):
    """A capture of a simulated call."""
    path = tmp_path / "call.pcap"
    program.run("simulate", "-w", path, "--duration", 4, "--screen")
    return path


@pytest.fixture(scope="module")
def browser():
    import pages  # Only these tests pay for loading Selenium.
    with pages.chromium() as driver:
        yield driver


@pytest.fixture
def shared():
    if not program.SHARED.is_dir():
        pytest.skip("the reference captures in ../shared are not here")
    return program.SHARED

import gzip
import os

import pytest
from program import MEDIATAP, run, tool

ONE = str(min(os.sched_getaffinity(0)))
pytestmark = pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="it needs two processors")


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    path = tmp_path_factory.mktemp("threads") / "c"
    run("simulate", "-w", path, "--meetings", 8, "--rtp-calls", 8, "--downloads", 2, "--duration",
        20, "--snap-length", 200, "--fault-on", "all", "--fault", "wan:down:loss=10@5+10")
    return path


@pytest.mark.parametrize("form, status", [("plain", 0), ("gzip", 0), ("cut", 0), ("damaged", 1)])
def test_two_processors_write_what_one_does(capture, tmp_path, form, status):
    packed = gzip.compress(capture.read_bytes(), 1)
    (tmp_path / "c").write_bytes({"plain": capture.read_bytes(), "gzip": packed,
                                  "cut": packed[:-50_000], "damaged": packed[:-8] + bytes(8)}[form])
    two = run("analyze", tmp_path / "c", status=status)
    one = tool("taskset", "-c", ONE, MEDIATAP, "analyze", tmp_path / "c", status=status)
    assert (two.stdout, two.stderr) == (one.stdout, one.stderr)
    assert two.stdout.count('"call_end"') == 16
    assert (two.stderr != "") == (form in ("cut", "damaged"))


def test_an_output_that_fails_stops_the_reading(capture):
    done = run("analyze", capture, "-o", "/dev/full", status=1, timeout=30)
    assert "No space left" in done.stderr

"""The build for small routers, which leaves out every optional part."""
import re

import pytest
from program import BUILD, MEDIATAP, SOURCE, analyze, parse, tool

SMALL = BUILD / "mediatap_small"
PARTS = ["page", "metrics", "fleet", "webhook", "top", "systemd"]
LIBRARIES = {"microhttpd", "prometheus", "httplib", "ncurses", "systemd"}


def libraries_in(text):
    return {name for name in LIBRARIES if re.search(rf"lib[\w-]*{name}[\w-]*\.so", text)}


def test_it_measures_a_call_as_the_full_build_does(call):
    assert parse(tool(SMALL, "analyze", call).stdout) == analyze(call)


def test_it_needs_none_of_the_parts_libraries():
    def named_in(program):  # linked, or loaded later
        return libraries_in(tool("readelf", "--dynamic", "--string-dump=.rodata", program,
                                 errors="replace").stdout)

    assert named_in(MEDIATAP) == LIBRARIES
    assert not named_in(SMALL)


def test_the_full_build_starts_without_the_http_servers_libraries():
    linked = tool("ldd", MEDIATAP).stdout
    assert "libbpf" in linked and "microhttpd" not in linked and "gnutls" not in linked


@pytest.mark.parametrize("words, what, option", [
    (["serve", "--history", "calls.db"], "serve", "PAGE"),
    (["top"], "top", "TOP"),
    (["calls", "--fleet", "127.0.0.1:8123"], "--fleet", "FLEET"),
    (["notify", "--webhook", "http://127.0.0.1:9/", "--test"], "--webhook", "WEBHOOK"),
    (["monitor", "-i", "lo", "--metrics", "127.0.0.1:9464"], "--metrics", "METRICS")])
def test_what_is_left_out_says_so(words, what, option):
    error = tool(SMALL, *words, status=1).stderr
    assert f"{what} is left out" in error and f"-DMEDIATAP_{option}=ON" in error


def test_the_cmake_options_make_that_same_program(tmp_path):
    """Only their plan is read, since a second build would take minutes."""
    tool("cmake", "-S", SOURCE, "-B", tmp_path, "-G", "Ninja", "-DBUILD_TESTING=OFF",
         *(f"-DMEDIATAP_{part.upper()}=OFF" for part in PARTS))
    commands = tool("ninja", "-C", tmp_path, "-t", "commands", "mediatap").stdout
    assert not libraries_in(commands)
    assert sorted(set(re.findall(r"left_out/(\w+)\.cpp", commands))) == sorted(PARTS)
    for source in re.findall(r" -c (\S+/user/\S+\.cpp)$", commands, re.M):
        includes = re.findall(r"#include <(.*)>", (SOURCE / source).read_text())
        assert not [name for name in includes if re.match("|".join(LIBRARIES), name)], source

import os
import re
import shutil
import socket
import tempfile

import pytest
from program import BUILD, MEDIATAP, SOURCE, analyze, counts, of_type, parse, tool

UNIT = (SOURCE / "packaging/mediatap.service").read_text()


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    tool(SOURCE / "scripts/package", timeout=900)
    (package,) = BUILD.glob("mediatap_*.deb")
    folder = tmp_path_factory.mktemp("unpacked")
    tool("dpkg-deb", "--raw-extract", package, folder)
    return folder


def test_it_holds_what_an_operator_needs_and_depends_on_no_compiler(unpacked, call):
    for path in (unpacked / "DEBIAN/conffiles").read_text().split():
        assert (unpacked / path[1:]).is_file()
    depends = re.search("^Depends: (.*)", (unpacked / "DEBIAN/control").read_text(), re.M)[1]
    assert "libbpf1" in depends and "libmicrohttpd12" in depends
    assert not re.search(r"clang|llvm|-dev|g\+\+", depends)
    assert parse(tool(unpacked / "usr/bin/mediatap", "analyze", call, "--config",
                      unpacked / "etc/mediatap/mediatap.conf", cwd="/").stdout) == analyze(call)


def test_lintian_finds_no_error(unpacked):
    tool("lintian", "--allow-root", "--fail-on", "error", *BUILD.glob("mediatap_*.deb"))


def test_the_man_page_renders(unpacked):
    done = tool("man", "--warnings", "-l", unpacked / "usr/share/man/man1/mediatap.1.gz",
                env={**os.environ, "MANWIDTH": "100"})
    assert "--zoom-networks FILE" in done.stdout and done.stderr == ""
    assert done.stdout.count("--alert-loss") == 1 and "sudo mediatap top -i" in done.stdout


@pytest.mark.parametrize("line, words", [("mon", "monitor"), ("monitor --mi", "--mirror"),
                                         ("monitor --hook ''", "auto xdp tc clsact")])
def test_completion(unpacked, line, words):
    script = f"""source {unpacked}/usr/share/bash-completion/completions/mediatap
        COMP_WORDS=(mediatap {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        _mediatap {unpacked}/usr/bin/mediatap; echo "${{COMPREPLY[*]}}" """
    assert tool("bash", "-c", script).stdout.strip() == words


def test_logrotate_accepts_the_rule(unpacked, tmp_path):
    rule = (unpacked / "etc/logrotate.d/mediatap").read_text()
    (tmp_path / "rule").write_text(rule.replace("su mediatap mediatap", "su nobody nogroup"))
    done = tool("logrotate", "--debug", "--state", tmp_path / "state", tmp_path / "rule")
    assert "events.jsonl" in done.stderr and "error" not in done.stderr


@pytest.mark.parametrize("name", ["mediatap.service", "mediatap-serve.service",
                                  "mediatap-notify.service"])
def test_systemd_accepts_the_unit_and_finds_it_confined(unpacked, tmp_path, name):
    unit = tmp_path / name
    unit.write_text((unpacked / "usr/lib/systemd/system" / name).read_text()
                    .replace("/usr/bin/mediatap", f"{unpacked}/usr/bin/mediatap"))
    assert "mediatap" not in tool("systemd-analyze", "verify", "--man=no", unit).stderr
    tool("systemd-analyze", "security", "--offline=true", "--threshold=30", unit)


def test_it_runs_with_exactly_the_units_capabilities_and_tells_systemd(lab):
    names = re.search("^AmbientCapabilities=(.*)", UNIT, re.M)[1].lower().replace("cap_",
                                                                                  "+").split()
    wanted = ",".join(["-all", *names])
    with tempfile.TemporaryDirectory() as folder, \
            socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        shutil.copy(MEDIATAP, folder)
        systemd.bind(f"{folder}/notify")
        systemd.settimeout(10)
        tool("chmod", "a+rwx", f"{folder}/notify")
        tool("chmod", "a+rx", folder)
        monitor = lab.monitor("-i", "lan", "-i", "wan", "--hook", "xdp", program=[
            "setpriv", "--reuid=65534", "--regid=65534", "--clear-groups", "--no-new-privs",
            f"--inh-caps={wanted}", f"--ambient-caps={wanted}", f"--bounding-set={wanted}",
            "env", f"NOTIFY_SOCKET={folder}/notify", "WATCHDOG_USEC=3000000", f"{folder}/mediatap"])
        assert [systemd.recv(100) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        truth = lab.call("--duration", 2).wait()
        assert counts(of_type(monitor.stop(), "stream_end")) == counts(truth)

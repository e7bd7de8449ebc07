"""`mediatap p4-entries`, without a switch."""
import re

import pytest
from program import SOURCE, run


def entries(*words):
    return run("p4-entries", *words).stdout


def networks(script, table):
    return re.findall(rf"^table_add TapIngress.filter.{table} \S+ (\S+) =>$", script, re.M)


def test_the_built_in_list_is_the_default():
    shipped = re.findall(r"^[0-9a-f.:]+/\d+$",
                         (SOURCE / "packaging/zoom-networks.txt").read_text(), re.M)
    for end in ("source", "destination"):
        assert sorted(networks(entries(), end + ".zoom_ipv[46]")) == sorted(shipped) != []


def test_it_reads_the_agents_configuration(tmp_path):
    (tmp_path / "list").write_text("192.0.2.77/24 192.0.2.128/25\n2001:DB8:0::/32\n")
    (tmp_path / "conf").write_text("zoom-networks = list\np2p-timeout = 10\ninterface = eth0\n"
                                   "[p4-entries]\nmonitor-port = 7\ntruncate = 384\n")
    script = entries("--config", tmp_path / "conf")
    assert networks(script, "source.zoom_ipv4") == ["192.0.2.0/24"]
    assert networks(script, "destination.zoom_ipv6") == ["2001:db8::/32"]
    assert f"expect_peers_for {10**10 >> 16}\n" in script
    assert script.endswith("TapIngress.send 7 384\n")


@pytest.mark.parametrize("target", ["bmv2", "tofino"])
@pytest.mark.parametrize("ipv4, ipv6", [(1025, 3), (2, 513)])
def test_a_list_that_does_not_fit_is_refused_with_the_sizes(tmp_path, target, ipv4, ipv6):
    def with_list(ipv4, ipv6, status):
        (tmp_path / "list").write_text(
            "\n".join([f"10.{n >> 8}.{n & 255}.0/24" for n in range(ipv4)]
                      + [f"2001:db8:{n:x}::/48" for n in range(ipv6)]))
        return run("p4-entries", "--target", target, "--zoom-networks", tmp_path / "list",
                   status=status)

    refused = with_list(ipv4, ipv6, status=1)
    assert refused.stdout == ""
    assert f"{ipv4} IPv4 and {ipv6} IPv6" in refused.stderr and "1024 and 512" in refused.stderr
    with_list(1024, 512, status=0)


def test_nothing_leaves_the_switch_until_the_cipher_is_loaded():
    lines = entries("--anonymize").splitlines()
    assert [number for number, line in enumerate(lines) if ".output " in line] \
        == [0, len(lines) - 1]
    assert lines[0].endswith(".hold") and lines[-2].endswith(".on")


def test_each_round_of_the_cipher_can_be_undone():
    masks = re.findall(r"round(\d)\.mix \d+ => (\w+)", entries("--anonymize"))
    assert len(masks) == 2 * 8 * 256
    assert not any(int(mask, 16) >> 8 * (int(number) % 4) & 0xFF for number, mask in masks)


def test_without_a_key_file_each_run_has_its_own_key():
    assert entries("--anonymize") != entries("--anonymize")


@pytest.mark.parametrize("words", [["--truncate", 127], ["--monitor-port", 511], ["--target", 1]])
def test_wrong_options_are_named(words):
    assert words[0] in run("p4-entries", *words, status=2).stderr


def test_a_leading_zero_does_not_make_a_port_octal():
    assert run("p4-entries", "--monitor-port", "010").stdout \
        == run("p4-entries", "--monitor-port", 10).stdout

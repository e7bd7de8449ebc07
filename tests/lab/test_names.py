"""--names on a live link."""
import time
from pathlib import Path

import pytest
from program import MEDIATAP, of_type, wait_for

MAC = "02:00:00:00:00:02"


def name_of_a_call(lab, monitor, *words):
    lab.call("--duration", 3, *words).wait()
    (ended,) = of_type(monitor.stop(), "call_end")
    return ended.get("client_name")


@pytest.mark.parametrize("holder, is_router, name", [
    (MAC, 0, "desk"), ("02:00:00:00:00:09", 0, None), (MAC, 1, None)])
def test_an_ipv6_address_without_a_lease_takes_the_name_of_its_macs(lab, tmp_path, holder,
                                                                    is_router, name):
    lab.shell("client", f"ip link set eth0 address {MAC}; "
                        f"sysctl -qw net.ipv6.conf.eth0.forwarding={is_router}")
    # Only in answer to the gateway does a host say whether it is a router.
    lab.run("gateway", "bash", "-c", "echo >/dev/udp/fd77::2/9")
    (tmp_path / "leases").write_text(f"0 {holder} 10.77.0.9 desk *\n")
    monitor = lab.monitor("-i", "lan", "--names", tmp_path / "leases")
    assert name_of_a_call(lab, monitor, "--ipv6") == name


@pytest.mark.parametrize("content", [None, bytes(4096), b"10.77.0.9 other\n" + bytes(4096)],
                         ids=["missing", "zeros", "tail"])
def test_a_bad_file_is_counted_and_taken_up_once_it_is_sound(lab, tmp_path, content):
    leases = tmp_path / "leases"
    if content:
        leases.write_bytes(content)
    monitor = lab.monitor("-i", "lan", "--names", leases)
    assert wait_for(lambda: of_type(monitor.events(), "stats"))[0]["names_errors"] == 1
    assert monitor.log().count(str(leases)) == 1
    (tmp_path / "new").write_text(f"0 {MAC} 10.77.0.2 desk *\n")
    (tmp_path / "new").rename(leases)
    assert name_of_a_call(lab, monitor) == "desk"
    assert monitor.events()[-1]["names_errors"] == 1 and "can be read again" in monitor.log()


@pytest.mark.parametrize("slow_days, ended_days_ago, name", [(100, 99, "desk"), (100, 1, None)])
def test_setting_the_clock_ends_only_the_leases_of_the_true_time(lab, tmp_path, slow_days,
                                                                 ended_days_ago, name):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if library is None or b"__asan_init" in MEDIATAP.read_bytes():
        pytest.skip("needs faketime, and a build without the address sanitizer")
    end = int(time.time()) - ended_days_ago * 86400
    (tmp_path / "leases").write_text(f"{end} {MAC} 10.77.0.2 desk *\n")
    (tmp_path / "clock").write_text(f"-{slow_days}d")
    monitor = lab.monitor("-i", "lan", "--names", tmp_path / "leases", program=(
        "env", f"LD_PRELOAD={library}", f"FAKETIME_TIMESTAMP_FILE={tmp_path}/clock",
        "FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1", "NO_FAKE_STAT=1", MEDIATAP))
    (tmp_path / "clock").write_text("+0")
    wait_for(lambda: any(event["timestamp"] >= time.strftime("%F", time.gmtime(time.time() - 86400))
                         for event in monitor.events()), 30)
    assert name_of_a_call(lab, monitor) == name

"""The package on a small gateway with real systemd, from install to purge. scripts/test-system runs
these in their order, inside its guest."""
import json
import os
import re
import signal
import subprocess
import urllib.request
from pathlib import Path

import pytest
from program import BUILD, of_type, parse, tool, wait_for

CONFIG = Path("/etc/mediatap/mediatap.conf")
LOGS = Path("/var/log/mediatap")


def shell(script):
    return tool("sh", "-ec", script).stdout


def main_pid():
    return int(shell("systemctl show -P MainPID mediatap"))


def filters():
    return shell("tc filter show dev lan ingress; tc filter show dev lan egress")


def taps():
    """Packet sockets that take every protocol."""
    return Path("/proc/net/packet").read_text().count(" 0003 ")


def maps():
    return shell("bpftool map show").count("name mt_flows")


def talk(count=30):
    shell(f"ip netns exec client python3 -B support/traffic.py rtp {count}")


def kill_service():
    assert (pid := main_pid()), "the service does not run"
    os.kill(pid, signal.SIGKILL)


def available_mb():
    shell("sync; echo 3 > /proc/sys/vm/drop_caches")
    return int(re.search(r"MemAvailable: +(\d+)", Path("/proc/meminfo").read_text())[1]) / 1000


@pytest.fixture(scope="module", autouse=True)
def link():
    """The guest itself is the server. Another program has a filter on its link."""
    shell("""systemctl start basic.target dbus
          ip netns add client; ip link add lan type veth peer name eth0 netns client
          ip address add 198.18.0.2/24 dev lan; ip link set lan up
          ip -n client address add 198.18.0.1/24 dev eth0; ip -n client link set eth0 up
          tc qdisc add dev lan clsact
          tc filter add dev lan ingress priority 9 u32 match ip dst 192.0.2.1""")
    yield
    shell("ip netns delete client")


def test_the_released_package_leaves_filters_when_it_is_killed():
    shell(f"dpkg -i {BUILD}/released.deb")
    # Its tables are made small enough for this host.
    CONFIG.write_text(CONFIG.read_text().replace("#interface = eth0",
                                                 "interface = lan\nmax-flows = 9000\n"
                                                 "max-streams = 9000"))
    shell("systemctl enable --now mediatap")
    talk()
    wait_for(lambda: '"stream"' in (LOGS / "events.jsonl").read_text())
    kill_service()
    shell("systemctl stop mediatap")
    assert filters().count("name mediatap_") == 2 and maps() == 1


def test_an_upgrade_keeps_the_configuration_and_the_log_and_clears_those_filters():
    before = (LOGS / "events.jsonl").read_text()
    shell(f"dpkg --force-confold -i {BUILD}/current.deb; systemctl start mediatap")
    assert "removed 2 filters" in shell("journalctl -u mediatap")
    assert "mediatap_" not in filters() and taps() == 1
    wait_for(lambda: maps() == 1)
    assert (LOGS / "events.jsonl").read_text().startswith(before)
    assert shell("systemctl is-enabled mediatap") == "enabled\n"
    assert b"MEDIATAP_OUTPUT_SIZE=1000" in Path(f"/proc/{main_pid()}/environ").read_bytes()
    assert "lan: driver veth" in shell(f"mediatap doctor --config {CONFIG}")


def test_idle_it_takes_little_of_the_hosts_memory():
    CONFIG.write_text(re.sub(r"(?m)^max-.*", "", CONFIG.read_text()))
    shell("systemctl stop mediatap")
    wait_for(lambda: maps() == 0)
    free = available_mb()
    shell("systemctl start mediatap")
    taken = free - available_mb()
    print(f"figure: the idle service takes {taken:.0f} MB of MemAvailable")
    assert taken < 32


def test_after_a_kill_it_comes_back_attached_once():
    old = main_pid()
    kill_service()
    wait_for(lambda: taps() == 0)
    wait_for(lambda: main_pid() not in (0, old) and taps() == 1, 120)
    wait_for(lambda: maps() == 1)


def test_other_commands_work_beside_the_service(tmp_path):
    words = [["mediatap", "monitor", "-o", tmp_path / "events"],
             ["mediatap", "capture", "-w", tmp_path / "pcap"],
             ["setsid", "--ctty", "mediatap", "top"]]
    _, terminal = os.openpty()
    others = [subprocess.Popen([*one, "-i", "lan"], stdin=terminal, stdout=terminal,
                               env={**os.environ, "TERM": "xterm"}) for one in words]
    wait_for(lambda: taps() == 4, 240)
    talk()
    others[2].kill()
    for process in others[:2]:
        process.terminate()
    assert [process.wait(60) for process in others] == [0, 0, -signal.SIGKILL]
    for events in (tmp_path / "events").read_text(), shell(f"mediatap analyze {tmp_path}/pcap"):
        assert of_type(parse(events), "stream_end")[0]["packets"] == 30
    shell("mediatap cleanup")
    assert taps() == 1


def test_the_page_and_the_group_can_read_the_services_history():
    CONFIG.write_text(CONFIG.read_text() + "[monitor]\nhistory = /var/lib/mediatap/history.db\n")
    shell("systemctl restart mediatap; systemctl enable --now mediatap-serve")
    talk(100)
    member = "setpriv --reuid=nobody --regid=nogroup --groups=mediatap mediatap calls"
    wait_for(lambda: shell(member))
    for event_type in "call", "call_end":  # while the sensor runs, and after
        with urllib.request.urlopen("http://127.0.0.1:8480/api/calls") as answer:
            assert [call["event_type"] for call in json.load(answer)["calls"]] == [event_type]
        shell("systemctl stop mediatap")
    assert of_type(parse(shell(member)), "call_end")


def test_the_packaged_page_asks_for_its_password_over_tls():
    shell("""cd /etc/mediatap; echo sesame > password
          openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \\
            -addext subjectAltName=IP:198.18.0.2 -keyout key.pem -out certificate.pem
          chgrp mediatap password *.pem; chmod 640 password *.pem""")
    CONFIG.write_text(CONFIG.read_text() + "[serve]\nlisten = 198.18.0.2:8480\n"
                      "password-file = password\ntls-certificate = certificate.pem\n"
                      "tls-key = key.pem\n")
    shell("systemctl restart mediatap-serve; systemctl start mediatap")
    get = "ip netns exec client curl -sS --cacert /etc/mediatap/certificate.pem " \
          "https://198.18.0.2:8480"
    assert shell(f"{get}/api/site -o /dev/null -w %{{http_code}}") == "401"
    assert json.loads(shell(f"{get}/api/site -u any:sesame"))["service"][0]["span"]["calls"] == 1
    for has_stopped in False, True:
        assert json.loads(shell(f"{get}/api/now -u any:sesame"))["has_stopped"] == has_stopped
        shell("systemctl stop mediatap")
    shell("cd /etc/mediatap; rm password *.pem")


def test_the_packaged_notifier_tells_of_a_sensor_that_has_stopped():
    shell("""cd /etc/mediatap; printf '#!/bin/sh\\ncat > $STATE_DIRECTORY/got\\n' > tell
          chmod 755 tell""")
    CONFIG.write_text(CONFIG.read_text() + "[notify]\ncommand = /etc/mediatap/tell\n")
    shell("systemctl start mediatap; systemctl start mediatap-notify; systemctl stop mediatap")
    wait_for(lambda: '"kind":"silence"' in shell("cat /var/lib/mediatap-notify/got || true"), 90)
    shell("systemctl stop mediatap-notify; rm /etc/mediatap/tell")


def test_a_shipper_in_the_group_reads_the_log_across_its_rotations(tmp_path):
    CONFIG.write_text(CONFIG.read_text().replace("interface = lan",
                                                 "interface = lan\noutput-size = 0.04"))
    shell("systemctl restart mediatap; adduser --system --group --home /srv/shipper shipper")
    as_shipper = ["setpriv", "--reuid=shipper", "--regid=shipper", "--init-groups"]
    assert "adduser $USER mediatap" in tool(*as_shipper, "mediatap", "report", LOGS, "-o", "-",
                                            status=1).stderr
    shell("adduser shipper mediatap")
    shipped = Path("/srv/shipper/shipped")
    Path("/srv/shipper/conf").write_text(f"""@version: 3.38
        log {{ source {{ file("{LOGS}/events.jsonl" flags(no-parse) follow-freq(0.1)); }};
               destination {{ file("{shipped}" template("$MESSAGE\\n")); }}; }};""")
    with subprocess.Popen([*as_shipper, "syslog-ng", "-F", "--no-caps", "-f", "conf", "-R",
                           "/srv/shipper/state", "-p", "/srv/shipper/pid", "-c",
                           "/srv/shipper/control"], cwd="/srv/shipper") as shipper:
        try:
            talk(1500)
            shell("systemctl stop mediatap")
            wait_for(lambda: shipped.exists() and '"call_end"' in shipped.read_text())
        finally:
            shipper.terminate()
    assert shipped.stat().st_size > 40_000 >= sum(path.stat().st_size for path in LOGS.iterdir())
    tool(*as_shipper, "mediatap", "report", LOGS, "-o", "/srv/shipper/report.html")
    shell("logrotate --force /etc/logrotate.d/mediatap")
    assert (LOGS / "events.jsonl.1").exists()


def test_purge_leaves_nothing_but_the_other_programs_filter():
    shell("systemctl start mediatap")
    with subprocess.Popen(["mediatap", "monitor", "-i", "lan", "--hook", "clsact",
                           "-o", "/dev/null"]) as by_hand:
        wait_for(lambda: filters().count("name mediatap_") == 2, 120)
        by_hand.kill()
    shell("dpkg --purge mediatap")
    assert "mediatap_" not in filters() and "u32" in filters()
    wait_for(lambda: maps() == 0)
    assert shell("find /etc /var/log /var/lib /usr -name '*mediatap*'") == ""
    assert "mediatap" not in shell("getent passwd; getent group")

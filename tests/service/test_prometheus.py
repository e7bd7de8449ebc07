"""Debian's Prometheus scrapes a live agent, on the gateway's own loopback."""
import json
import re
import subprocess

import pytest
from program import MEDIATAP, SOURCE, tool, wait_for

EXAMPLES = SOURCE / "packaging/prometheus"
CONFIG = f"""global: {{scrape_interval: 1s, evaluation_interval: 1s}}
rule_files: [{EXAMPLES}/alerts.yml]
scrape_configs: [{{job_name: mediatap, static_configs: [{{targets: ["127.0.0.1:9464"]}}]}}]"""


def test_every_rule_and_panel_works_on_a_live_agent(lab, tmp_path):
    def get(url, *words):
        return lab.run("gateway", "curl", "-sS", "--noproxy", "*", "-m", 10, url, *words).stdout

    def query(expression):
        answer = json.loads(get("127.0.0.1:9090/api/v1/query", "--data-urlencode",
                                f"query={expression}"))
        assert answer["status"] == "success", answer
        return answer["data"]["result"]

    (tmp_path / "config").write_text(CONFIG)
    tool("promtool", "check", "config", tmp_path / "config")
    monitor = lab.monitor("-i", "lan", "--metrics", "127.0.0.1:9464")
    for _ in range(4):  # clients that connect and say nothing
        lab.start("gateway", "bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/9464; exec sleep 60")
    lab.start("gateway", "prometheus", f"--config.file={tmp_path}/config", "--log.level=error",
              f"--storage.tsdb.path={tmp_path}/data", "--web.listen-address=127.0.0.1:9090",
              stderr=subprocess.DEVNULL)
    lab.call("--duration", 15, "--fault", "wan:down:loss=20@3+5").wait()
    wait_for(lambda: query("rate(mediatap_packets_seen_total[1m]) > 0"))

    page = get("127.0.0.1:9464/metrics")
    own = "".join(line for line in page.splitlines(True) if "mediatap_" in line)
    tool("promtool", "check", "metrics", input=own)
    assert set(re.findall(r'[{,](\w+)="', own)) \
        <= {"app", "media", "side", "direction", "problem", "reason", "table", "verdict", "le",
            "service", "outcome", "scope", "coverage", "place", "state"}

    for panel in json.loads((EXAMPLES / "dashboard.json").read_text())["panels"]:
        for target in panel["targets"]:
            assert query(target["expr"]), panel["title"]
    groups = json.loads(get("127.0.0.1:9090/api/v1/rules"))["data"]["groups"]
    for rule in (rule for group in groups for rule in group["rules"]):
        assert rule["health"] == "ok"
        # A rule that names no real series would never fire.
        assert all(query(re.sub(r"(>=|>|==) [\d.]+", ">= 0", part))
                   for part in re.split(r" unless on ?\(instance\) ", rule["query"])), rule["name"]

    lost = sum(e.get("down_packets_lost", 0) for e in monitor.events() if e["event_type"] == "flow")
    assert f'mediatap_call_packets_lost_total{{app="zoom",side="wan"}} {lost}\n' in page
    assert 'mediatap_alerts_total{problem="loss",side="wan"} 1\n' in page
    assert 'mediatap_calls_active{service="zoom",verdict="poor"} 1\n' in page
    assert 'mediatap_calls_active{service="zoom",verdict="good"} 0\n' in page
    assert 'mediatap_sip_calls_total{outcome="busy"} 0\n' in page
    assert monitor.stop()[-1]["records_dropped"] == 0


@pytest.mark.parametrize("address, reached, other", [
    ("[::1]:9464", "[::1]", "127.0.0.1"), ("localhost:9464", "127.0.0.1", "[::1]"),
    ("0.0.0.0:9464", "127.0.0.1", "[::1]")])
def test_metrics_are_served_where_asked_and_nowhere_else(lab, address, reached, other):
    def get(url, status=0):
        return lab.run("gateway", "curl", "-sSgi", "--noproxy", "*", "-m", 10, url, status=status)

    monitor = lab.monitor("-i", "lan", "--metrics", address)
    assert "Content-Type: text/plain" in get(f"{reached}:9464/metrics").stdout
    page = get(f"{reached}:9464/metrics/?ignored=1").stdout
    assert "mediatap_packets_seen_total" in page and "exposer_scrapes_total 1\n" in page
    assert get(f"{reached}:9464/").stdout.startswith("HTTP/1.1 404")
    get(f"{other}:9464/metrics", status=7)
    monitor.stop()


def test_an_address_that_cannot_be_served_is_named_with_its_cause(lab):
    def refusal(address):
        return lab.run("gateway", MEDIATAP, "monitor", "-i", "lan", "--metrics", address,
                       status=1).stderr

    lab.monitor("-i", "lan", "--metrics", "[::1]:9464")
    assert "[::1]:9464: Address already in use; choose another with --metrics" \
        in refusal("[::1]:9464")
    assert "Cannot assign requested address" in refusal("192.0.2.1:9464")


def expect_of_rules(folder, series, expression, samples_by_minute):
    (folder / "test").write_text(json.dumps({
        "rule_files": [str(EXAMPLES / "alerts.yml")],
        "tests": [{"interval": "1m",
                   "input_series": [{"series": name, "values": values}
                                    for name, values in series.items()],
                   "promql_expr_test": [
                       {"expr": expression, "eval_time": f"{minute}m", "exp_samples": samples}
                       for minute, samples in samples_by_minute.items()]}]}))
    tool("promtool", "test", "rules", folder / "test")


def test_forty_calls_on_a_failing_link_page_once(tmp_path):
    series = {'mediatap_incidents_active{instance="a",scope="link",side="lan"}': "1+0x12",
              'mediatap_alerts_active{instance="a",side="lan"}': "40+0x12",
              'mediatap_calls_active{instance="a",verdict="bad"}': "40+0x12",
              'mediatap_call_packets_lost_total{instance="a",side="lan"}': "0+100x12",
              'mediatap_call_packets_total{instance="a"}': "0+500x12"}
    expect_of_rules(tmp_path, series, "count by (alertname) (ALERTS)",
                    {10: [{"labels": '{alertname="IncidentIsOpen"}', "value": 1}]})


def test_no_rule_pages_for_a_blip(tmp_path):
    series = {'mediatap_calls_active{instance="a",verdict="bad"}': "0 4x12",
              'mediatap_alerts_active{instance="a",side="lan"}': "0 4 0x11",
              'mediatap_call_packets_lost_total{instance="a",side="lan"}': "0 2000x12",
              'mediatap_call_packets_total{instance="a"}': "0+6000x13"}
    expect_of_rules(tmp_path, series, 'ALERTS{alertstate="firing"}', dict.fromkeys(range(12), []))

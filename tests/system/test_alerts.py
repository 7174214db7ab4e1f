"""deploy/alerts.yaml, under promtool and in a real Prometheus that scrapes the service."""

import contextlib
import json
import re
import subprocess

import requests

from tests.system.harness import ROOT, Client, Server, eventually, free_port, output_of

RULES = ROOT / "deploy/alerts.yaml"


class Prometheus(Client):
    def query(self, expression):
        reply = requests.get(f"{self.url}/api/v1/query", params={"query": expression}, timeout=10)
        return reply.json()["data"]["result"] if reply.ok else None

    def alerts(self):
        """The names of those that fire, or that only wait out their delay."""
        return {alert["labels"]["alertname"] for alert in self.json("/api/v1/alerts")["data"]["alerts"]}


@contextlib.contextmanager
def scraping(server, folder):
    settings = {
        "global": {"scrape_interval": "200ms", "evaluation_interval": "200ms"},
        "rule_files": [str(RULES)],
        "scrape_configs": [{"job_name": "digits", "static_configs": [{"targets": [f"127.0.0.1:{server.port}"]}]}],
    }
    (folder / "prometheus.yml").write_text(json.dumps(settings))
    prometheus = Prometheus(free_port())
    command = ["prometheus", f"--web.listen-address=127.0.0.1:{prometheus.port}", "--log.level=error"]
    command += [f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/samples"]
    with subprocess.Popen(command) as process:
        try:
            eventually("two scrapes", lambda: prometheus.query("count_over_time(piserve_build_info[1m]) >= 2"), 60, 0.2)
            yield prometheus
        finally:
            process.kill()


def test_promtool_accepts_the_rules_and_passes_their_unit_tests():
    assert "SUCCESS: 5 rules" in output_of("promtool", "check", "rules", "--lint-fatal", RULES)
    assert "SUCCESS" in output_of("promtool", "test", "rules", ROOT / "tests/fixtures/alerts-test.yaml")


def test_a_real_prometheus_is_quiet_until_something_is_wrong(tmp_path):
    with Server(tmp_path, "--cache-size", "0", "--rate-limit", "5") as server, scraping(server, tmp_path) as prometheus:
        selectors = set(re.findall(r"piserve_\w+(?:\{.*?\})?", RULES.read_text()))
        for selector in [*selectors, "process_cpu_seconds_total", "process_resident_memory_bytes"]:
            assert prometheus.query(selector), selector
        assert prometheus.alerts() == set()

        def expect(name):
            eventually(name, lambda: name in prometheus.alerts(), 30, 0.2)

        sqlite = ["sqlite3", "-cmd", ".timeout 5000", tmp_path / "piserve.db"]
        output_of(*sqlite, "UPDATE blocks SET digits = zeroblob(length(digits)) WHERE number = 1")
        server.json("/pi?digits=100k")
        expect("PiserveDamagedBlocks")
        output_of(*sqlite, "INSERT INTO jobs (radix, blocks, created_at) VALUES (7, 1, 0)")
        expect("PiserveJobFailed")
        assert 429 in [server.get("/pi").status_code for _ in range(40)]
        expect("PiserveRefusingRequests")
        server.kill()
        expect("PiserveDown")

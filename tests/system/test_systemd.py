"""deploy/piserve.service under a real systemd, in a container."""

import hashlib
import json
import re

import pytest
import requests

from tests.system.harness import BINARY, REFERENCE, ROOT, Client, eventually, free_port, output_of

UNIT = "/etc/systemd/system/piserve.service"


class Host(Client):
    def __init__(self):
        super().__init__(free_port())
        files = {BINARY: "/opt/target/release/piserve", ROOT / "deploy": "/opt/deploy"}
        self.id = output_of(
            *["docker", "run", "--detach", "--tty", "--workdir=/opt", f"--publish=127.0.0.1:{self.port}:3141"],
            # systemd mounts its own cgroups, and makes namespaces for the unit.
            *["--cap-add=SYS_ADMIN", "--cgroupns=private", "--tmpfs=/run", "--tmpfs=/sys/fs/cgroup"],
            *["--security-opt=seccomp=unconfined", "--security-opt=apparmor=unconfined"],
            *[f"--volume={source}:{target}:ro" for source, target in files.items()],
            "piserve-stand-in/systemd",
        ).strip()

    def run(self, script):
        return output_of("docker", "exec", self.id, "sh", "-ec", f"exec 2>&1; {script}").strip()

    def property(self, name):
        return self.run(f"systemctl show --value --property={name} piserve")


@pytest.fixture(scope="module")
def host():
    """It has followed the manual."""
    host = Host()
    try:
        eventually("systemd", lambda: host.run("systemctl is-system-running || true") in ("running", "degraded"), 60)
        # On a host, systemd makes every mount shared. Its credentials rely on that, but Docker's are private.
        host.run("mount --make-shared /run")
        manual = (ROOT / "docs/deployment.md").read_text()
        host.run(re.search("## systemd\n.*?```sh\n(.*?)```", manual, re.DOTALL)[1])
        yield host.ready()
    finally:
        output_of("docker", "rm", "--force", host.id)


def test_systemd_accepts_the_unit_and_rates_it_well(host):
    assert host.run(f"systemd-analyze verify {UNIT}") == ""
    assert "Overall exposure level" in host.run("systemd-analyze security --threshold=20 piserve")


def test_it_computes_inside_its_sandbox_and_comes_back_from_a_hangup_with_its_digits(host):
    text = host.json("/pi?digits=1M")["value"]
    assert hashlib.sha256(text.encode()).hexdigest() == REFERENCE["sha256_of_3_point_and_n_digits"]["1000000"]
    pid = host.property("MainPID")
    status = host.run(f"cat /proc/{pid}/status")
    assert re.search(r"Uid:\s+[1-9]", status) and re.search(r"Seccomp:\s+2", status)
    # Field 19 is the niceness.
    assert "10" in host.run(f"cut -d ' ' -f 19 /proc/{pid}/task/*/stat").split()

    host.run("systemctl kill --signal=HUP piserve")
    eventually("the restart", lambda: host.property("NRestarts") == "1" and host.get("/readyz").ok, 30, 0.3)
    assert (host.json("/status")["stored"]["10"], host.metric("computations_total")) == (1 << 20, 0)
    host.run("systemctl stop piserve")
    assert (host.property("Result"), host.property("ExecMainStatus")) == ("success", "0")
    lines = [json.loads(line)["MESSAGE"] for line in host.run("journalctl --output=json").splitlines()]
    assert sum("draining" in line for line in lines) == 2


def test_the_admin_token_is_a_credential_and_the_process_metrics_get_through_the_sandbox(host):
    token = host.run("systemctl start piserve && cat /etc/credstore/piserve.admin-token")
    headers = {"Authorization": f"Bearer {token}"}
    assert requests.post(f"{host.ready().url}/jobs", json={"digits": 1}, headers=headers, timeout=60).status_code == 202
    assert "process_start_time_seconds" in host.get("/metrics").text


def test_it_reads_an_archive_inside_its_sandbox(host):
    host.run("mkdir -p /mnt && piserve digits 11M --series chudnovsky -o /mnt/pi")
    host.run("echo PISERVE_ARCHIVE=/mnt/pi >>/etc/piserve.env && systemctl restart piserve")
    reply = host.ready().json("/pi?start=9999991&digits=1M")
    assert (reply["source"], reply["value"][:10]) == ("archive", REFERENCE["ten_digits_ending_at"]["10000000"])

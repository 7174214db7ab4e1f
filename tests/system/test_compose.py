"""deploy/compose.yaml under steady load, while its parts are killed, cut off and restarted."""

import json
import os
import random
import subprocess
import threading
import time
import uuid
from pathlib import Path

import pytest
import requests

from tests.system.archives import fill_ends, write_set
from tests.system.harness import REFERENCE, ROOT, TOKEN, Client, eventually, free_port, gp_digits, output_of

REPLICAS = ["serve", "compute-1", "compute-2"]
CACHED_DIGITS = 1_000_000
LONGEST_LOAD_SECONDS = 900


class Stack(Client):
    def __init__(self, image, archives, secrets):
        super().__init__(free_port())
        self.name = f"piservetest{uuid.uuid4().hex[:8]}"
        self.environment = os.environ | {
            "PISERVE_IMAGE": image,
            "NGINX_IMAGE": "piserve-stand-in/nginx",
            "POSTGRES_IMAGE": "piserve-stand-in/postgres",
            "SECRETS": str(secrets),
            "PISERVE_ADMIN_TOKEN": TOKEN,
            "ARCHIVE_PARENT": str(archives),
            "PUBLISH": f"127.0.0.1:{self.port}",
        }

    def compose(self, *arguments):
        files = ["-f", ROOT / "deploy/compose.yaml", "-f", ROOT / "deploy/compose.archive.yaml"]
        return output_of("docker-compose", "-p", self.name, *files, *arguments, env=self.environment).strip()

    def docker(self, action, service):
        return output_of("docker", *action.split(), self.compose("ps", "-q", service))

    def healthy(self, service):
        eventually(
            service, lambda: json.loads(self.docker("inspect", service))[0]["State"]["Health"]["Status"] == "healthy"
        )

    def log(self, service):
        return subprocess.run(
            ["docker", "logs", self.compose("ps", "-q", service)], capture_output=True, text=True
        ).stderr

    def start_job(self, digits):
        """The job's id and the replica that has claimed it."""
        job = self.admin("POST", "/jobs", digits=digits)["id"]
        started = f'"message":"job started","job":{job},'
        return job, eventually("a holder", lambda: next((name for name in REPLICAS if started in self.log(name)), None))


class Load(threading.Thread):
    """About 50 reads a second of digits that every replica has cached, each checked against PARI/GP."""

    def __init__(self, url):
        super().__init__()
        self.url, self.truth = url, gp_digits(CACHED_DIGITS)
        self.right, self.wrong, self.failed = 0, [], []
        self.stopped = threading.Event()

    def run(self):
        positions, deadline = random.Random(13260), time.monotonic() + LONGEST_LOAD_SECONDS
        while not self.stopped.wait(0.02) and time.monotonic() < deadline:
            start = positions.randrange(CACHED_DIGITS - 500)
            try:
                reply = requests.get(f"{self.url}/pi?start={start}&digits=500", timeout=20)
                reply.raise_for_status()
            except requests.RequestException as error:
                self.failed.append(error)
                continue
            if reply.json()["value"] == self.truth[start : start + 500]:
                self.right += 1
            else:
                self.wrong.append(start)


@pytest.fixture(scope="module")
def archives(tmp_path_factory):
    """A shared mount, as a host's root is under systemd."""
    folder = tmp_path_factory.mktemp("archives")
    output_of("mount", "-t", "tmpfs", "-o", "mode=755", "--make-shared", "tmpfs", folder)
    write_set(folder / "pi", gp_digits(100), 10**11, [999], 10**14)
    fill_ends(folder / "pi/Pi - Dec - 999.ycd")
    yield folder
    output_of("umount", "--recursive", "--lazy", folder)


@pytest.fixture(scope="module")
def stack(image, archives, tmp_path_factory):
    stack = Stack(image, archives, tmp_path_factory.mktemp("compose") / "secrets")
    output_of(ROOT / "deploy/make-secrets", env=stack.environment)
    try:
        stack.compose("up", "--detach")
        assert TOKEN not in stack.docker("inspect", "serve")
        yield stack.ready()
    finally:
        stack.compose("down", "--volumes")


@pytest.fixture(autouse=True)
def load(stack):
    """Every test ends with no wrong digit, no failed read and no lost block."""
    stored = stack.json("/status")["stored"]["10"]
    load = Load(stack.url)
    load.start()
    yield load
    load.stopped.set()
    load.join()
    assert (load.wrong, load.failed) == ([], []) and load.right > 100
    assert stack.json("/status")["stored"]["10"] >= stored
    assert " 0 damaged" in stack.compose("exec", "-T", "serve", "piserve", "verify")


def test_a_killed_replicas_job_is_taken_over(stack):
    job, holder = stack.start_job("20M")
    stack.docker("kill", holder)
    stack.job_where(job, seconds=30, attempts=2)
    stack.job_where(job, seconds=300, state="done")
    assert stack.json("/pi/stats?digits=10M")["sha256"] == REFERENCE["sha256_of_3_point_and_n_digits"]["10000000"]
    stack.docker("start", holder)
    stack.healthy(holder)


def test_a_cut_off_replicas_job_is_taken_over_and_it_rejoins(stack):
    job, holder = stack.start_job("24M")
    stack.docker(f"network disconnect {stack.name}_back", holder)
    stack.job_where(job, seconds=30, attempts=2)
    stack.docker(f"network connect {stack.name}_back", holder)
    stack.job_where(job, seconds=300, state="done", attempts=2)
    eventually("every replica to answer", lambda: all(stack.get("/status").ok for _ in range(9)), 60)
    assert sum(run["digits"] > 24_000_000 for run in stack.json("/status")["computations"]) == 1


def test_a_database_restart_refuses_only_what_is_not_cached_and_loses_no_work(stack):
    job, _ = stack.start_job("28M")
    stack.docker("stop", "postgres")
    for _ in REPLICAS:
        refusal = stack.get("/pi?start=15M")
        assert refusal.status_code == 503 and int(refusal.headers["Retry-After"]) > 0
        assert "database is unavailable" in refusal.json()["detail"]
        assert stack.get("/readyz").ok
    stack.docker("start", "postgres")
    stack.job_where(job, seconds=300, state="done")
    eventually("every replica to answer", lambda: all(stack.get("/pi?start=15M").ok for _ in range(9)), 60)


def test_a_rolling_restart_fails_no_read_and_every_replica_sees_the_archives_mount_change(stack, archives):
    def statuses():
        return {stack.get("/pi?start=1e14&digits=1").status_code for _ in range(9)}

    output_of("mount", "-t", "tmpfs", "tmpfs", archives / "pi")
    assert statuses() == {503}
    output_of("umount", archives / "pi")
    assert statuses() == {200}
    for replica in REPLICAS:
        stack.docker("restart", replica)
        stack.healthy(replica)
        assert "draining" in stack.log(replica)
        assert Path(stack.environment["SECRETS"], "postgres-password").read_text().strip() not in stack.log(replica)

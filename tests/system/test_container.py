"""The image, really built and run."""

import hashlib
import json
import os
import subprocess
import uuid

import pytest

from tests.system.harness import BINARY, REFERENCE, Client, eventually, free_port, gp_digits, output_of, readme_command


class Container(Client):
    def __init__(self, image, *flags, inner_port=3141):
        super().__init__(free_port())
        self.id = output_of(
            "docker", "run", "-d", f"--publish=127.0.0.1:{self.port}:{inner_port}", *flags, image
        ).strip()

    def state(self):
        return json.loads(output_of("docker", "inspect", self.id))[0]["State"]

    def sha256(self, digits):
        return hashlib.sha256(self.json(f"/pi?digits={digits}")["value"].encode()).hexdigest()

    def stop(self):
        output_of("docker", "stop", self.id)
        assert self.state()["ExitCode"] == 0


@pytest.fixture
def volume():
    name = f"piserve-test-{uuid.uuid4().hex}"
    yield name
    output_of("docker", "volume", "rm", "--force", name)


@pytest.fixture
def run(image, volume):
    started = []

    def start(*flags, **options):
        started.append(Container(image, *flags, **options))
        return started[-1].ready()

    yield start
    output_of("docker", "rm", "--force", "--volumes", *[container.id for container in started])


HASHES = REFERENCE["sha256_of_3_point_and_n_digits"]


def test_it_serves_as_a_non_root_user_reports_health_and_carries_its_notices(run):
    container = run("--env=PORT=8080", inner_port=8080)
    assert container.sha256(5000) == HASHES["5000"]
    eventually("health", lambda: container.state()["Health"]["Status"] == "healthy", pause=0.5)
    assert output_of("docker", "exec", container.id, "id", "-u").strip() == "10001"
    notices = "cd /usr/share/doc/piserve; cat NOTICE gmp-mpfr-sys/gmp-*/COPYING.LESSERv3"
    assert output_of("docker", "exec", container.id, "sh", "-c", notices).count("GNU LESSER GENERAL PUBLIC") == 1
    container.stop()


@pytest.mark.parametrize(("ipv6_is_off", "hosts"), [(0, ["127.0.0.1", "[::1]"]), (1, ["127.0.0.1"])])
def test_it_answers_by_each_protocol_that_it_has(run, ipv6_is_off, hosts):
    settings = [f"net.ipv6.conf.{name}.disable_ipv6={ipv6_is_off}" for name in ("all", "lo")]
    container = run(*[f"--sysctl={setting}" for setting in [*settings, "net.ipv6.bindv6only=1"]])
    for host in hosts:
        assert output_of("docker", "exec", container.id, "piserve", "healthcheck", f"--listen={host}") == "ready\n"


def test_the_volume_keeps_the_digits_and_can_be_served_read_only(run, volume):
    first = run(f"--volume={volume}:/data")
    assert first.sha256("1M") == HASHES["1000000"]
    first.stop()
    second = run(f"--volume={volume}:/data:ro", "--read-only")
    assert second.sha256("1M") == HASHES["1000000"]
    refusal = second.get("/pi?digits=2M")
    assert refusal.status_code == 503 and "read-only" in refusal.json()["detail"]


def test_a_full_disk_keeps_serving_and_names_the_cause(run):
    container = run("--tmpfs=/data:size=512k,uid=10001")
    for digits in ["1M", "2M"]:
        refusal = container.get(f"/pi?digits={digits}")
        assert refusal.status_code == 503 and "disk is full" in refusal.json()["detail"]
    assert container.sha256("100k") == HASHES["100000"]


def test_with_a_read_only_root_and_256_mb_it_serves_what_fits_and_refuses_the_rest(run):
    container = run("--read-only", "--memory=256m", "--memory-swap=256m")
    refusal = container.get("/pi?digits=10M")
    assert refusal.status_code == 422 and "memory" in refusal.json()["detail"]
    assert container.get(f"/pi?digits={refusal.json()['limit']}").ok
    assert container.sha256("1M") == HASHES["1000000"]
    assert container.get("/series/campbell?precision=100k").ok
    assert container.state()["Running"] and not container.state()["OOMKilled"]


@pytest.mark.parametrize(("signal", "status"), [("TERM", 143), ("INT", 130)])
@pytest.mark.parametrize("command", ["digits 200M", "check -"])
def test_a_command_ends_on_a_signal_as_process_1(image, command, signal, status):
    container = output_of("docker", "run", "-d", "-i", image, *command.split()).strip()
    try:

        def exit_status():
            subprocess.run(["docker", "kill", "--signal", signal, container], capture_output=True)
            return json.loads(output_of("docker", "inspect", container))[0]["State"]["ExitCode"]

        assert eventually("the exit", exit_status, seconds=10, pause=0.2) == status
    finally:
        output_of("docker", "rm", "--force", "--volumes", container)


def test_output_goes_into_a_bind_mounted_file(image, tmp_path):
    file = tmp_path / "pi.txt"
    file.write_text("old")
    file.chmod(0o666)
    mount = f"--volume={file}:/data/pi.txt"
    output_of("docker", "run", "--rm", mount, image, "digits", "1000", "-o", "pi.txt")
    assert file.read_text().replace(".", "").strip() == gp_digits(1000)


def test_output_as_root_leaves_a_file_with_its_owner(tmp_path):
    file = tmp_path / "pi.txt"
    file.write_text("old")
    os.chown(file, 10001, 10002)
    output_of(BINARY, "digits", "5", "-o", file)
    assert (file.stat().st_uid, file.stat().st_gid, file.stat().st_size) == (10001, 10002, 8)


def test_a_nested_cgroups_limit_is_found(run):
    """With the whole hierarchy in sight, the container's own group lies below the mount point."""
    container = run("--memory=256m", "--cgroupns=host", "--volume=/sys/fs/cgroup:/sys/fs/cgroup:ro")
    refusal = container.get("/pi?digits=10M")
    assert refusal.status_code == 422 and "memory" in refusal.json()["detail"]


def test_the_readmes_command_runs_it(image, volume):
    client = Client(free_port())
    *command, name = readme_command("docker run").split()
    local = {"3141:3141": f"127.0.0.1:{client.port}:3141", "piserve:/data": f"{volume}:/data"}
    assert name == "piserve" and set(local) <= set(command)
    container = output_of(*[local.get(word, word) for word in command], image).strip()
    try:
        assert client.ready().json("/pi?digits=50")["value"].replace(".", "") == gp_digits(50)
    finally:
        output_of("docker", "rm", "--force", container)

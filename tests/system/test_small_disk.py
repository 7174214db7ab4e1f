"""Digits and the search index on a disk that cannot hold both."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.system.databases import cluster, psql, verified
from tests.system.harness import BINARY, Server, eventually, gp_digits, output_of


@pytest.fixture
def disk():
    """30 MB."""
    with tempfile.TemporaryDirectory() as name:
        output_of("mount", "-t", "tmpfs", "-o", "size=30000000,mode=700", "none", name)
        try:
            yield Path(name)
        finally:
            output_of("umount", "--lazy", name)


def precompute(url, digits):
    """Its warnings."""
    command = [BINARY, "precompute", digits, "--series=chudnovsky", "--database-url", url]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stderr


def assert_searches_by_scanning(server):
    found = server.json("/pi/search?q=271828&count=true&within=3M")
    starts = [match.start() for match in re.finditer("(?=271828)", gp_digits(3_000_000))]
    assert (found["matches"][0]["position"], found["count"]) == (starts[0], len(starts))
    assert server.json("/status")["index"] == {"state": "no_room", "digits": {"10": 0, "16": 0}}
    assert server.metric("damaged_index_segments_total") == 0


def test_the_index_gives_way_in_sqlite_and_returns_with_more_room(disk, tmp_path):
    url = f"sqlite://{disk}/piserve.db"
    assert precompute(url, "8M") == "" and "index of 8060928 digits" in verified(url)
    assert "no room" in precompute(url, "20M")
    assert "no room" in precompute(url, "30M")
    assert "458 blocks, 0 damaged" in verified(url)
    with Server(tmp_path, "--database-url", url) as server:
        assert_searches_by_scanning(server)
        output_of("mount", "-o", "remount,size=100m", disk)
        eventually("the index", lambda: server.json("/status")["index"]["state"] == "ready")


@pytest.mark.parametrize("megabytes", [3, 8, 10, 12, 13])
def test_a_job_that_cannot_fit_leaves_the_store_writable(disk, megabytes):
    """The second count is refused at once. The third passes that estimate, and stops short of filling the disk."""
    output_of("mount", "-o", f"remount,size={megabytes}000000", disk)
    url = f"sqlite://{disk}/piserve.db"
    precompute(url, "2M")
    for digits in ["25M", f"{megabytes * 1980}k"]:
        command = [BINARY, "precompute", digits, "--series=chudnovsky", "--database-url", url]
        failed = subprocess.run(command, capture_output=True, text=True, timeout=300)
        assert failed.returncode == 2 and "disk is full" in failed.stderr
        assert shutil.disk_usage(disk).free > 200_000
    precompute(url, "2200k")
    output_of(BINARY, "precompute", "100k", "--radix=16", "--database-url", url)
    assert "34 blocks, 0 damaged" in verified(url)


def test_a_running_server_gives_up_its_index_for_a_job(disk, tmp_path):
    with Server(tmp_path, f"--database-url=sqlite://{disk}/piserve.db", "--series=chudnovsky") as server:
        for digits in ["8M", "30M"]:
            server.job_where(server.admin("POST", "/jobs", digits=digits)["id"], state="done")
            eventually("the index to settle", lambda: server.json("/status")["index"]["state"] != "incomplete")
        assert_searches_by_scanning(server)


def test_the_index_returns_after_something_else_has_filled_the_disk(disk, tmp_path):
    with Server(tmp_path, f"--database-url=sqlite://{disk}/piserve.db", "--warm-digits=2M") as server:
        eventually("the index", lambda: server.json("/status")["index"]["state"] == "ready")
        subprocess.run(["dd", "if=/dev/zero", f"of={disk}/other", "bs=64k", "count=1000"], capture_output=True)
        assert "disk is full" in server.get("/pi?start=10M&digits=1").text
        (disk / "other").unlink()
        eventually("the index", lambda: server.json("/status")["index"]["state"] == "ready", 30)


@pytest.mark.parametrize("user", ["piserve", "owner_without_truncate"])
def test_the_index_gives_way_in_postgresql(disk, tmp_path, user):
    shutil.chown(disk, "postgres")
    with cluster() as database:
        admin = f"{database.url}/postgres"
        psql(admin, "-c", f"CREATE TABLESPACE small LOCATION '{disk}'", "-c", "CREATE USER owner_without_truncate")
        psql(admin, "-c", f"CREATE DATABASE pi OWNER {user} TABLESPACE small")
        url = f"{database.url}/pi".replace("piserve@", f"{user}@")
        assert precompute(url, "6M") == ""
        psql(url, "-c", f"REVOKE TRUNCATE ON index_parts FROM {user}")
        # The digits fill the disk first, and then the index does.
        assert "index was removed" in precompute(url, "33M")
        with Server(tmp_path, "--database-url", url) as server:
            eventually("the index to settle", lambda: server.json("/status")["index"]["state"] != "incomplete")
            assert_searches_by_scanning(server)
        precompute(url, "36M")
        assert "550 blocks, 0 damaged" in verified(url)

"""Replicas as processes on the PostgreSQL from scripts/with-postgres."""

import os
import signal
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.system.databases import psql, verified
from tests.system.harness import BINARY, REFERENCE, ROOT, Server, eventually, gp_digits, output_of


@pytest.fixture
def url():
    server, name = os.environ["TEST_POSTGRES"], f"test_{uuid.uuid4().hex}"
    psql(f"{server}/postgres", "-c", f"CREATE DATABASE {name}")
    return f"{server}/{name}"


@pytest.fixture
def fleet(url, tmp_path):
    """Starts replicas in the given roles all at once, so that they race to migrate."""
    with ExitStack() as stack:

        def start(*roles):
            replicas = [Server(tmp_path, "--database-url", url, "--role", role) for role in roles]
            for replica in replicas:
                stack.callback(replica.kill)
            return [replica.ready() for replica in replicas]

        yield start


def test_a_fleet_computes_a_missing_range_once(fleet, tmp_path):
    replicas = fleet("serve", "compute", "compute")
    with ThreadPoolExecutor(30) as pool:
        replies = pool.map(lambda replica: replica.json("/pi?start=999991&digits=10")["value"], replicas * 10)
    assert set(replies) == {REFERENCE["ten_digits_ending_at"]["1000000"]}
    assert [run["digits"] for run in replicas[0].json("/status")["computations"]] == [131_072, 1_048_576]
    counts = [replica.metric("computations_total") for replica in replicas]
    assert counts[0] == 0 and sum(counts) == 2
    assert {path.suffix for path in tmp_path.iterdir()} == {".log"}


def test_growing_in_steps_wastes_no_space_and_a_small_step_writes_little(url):
    for millions in range(8, 15):
        before = psql(url, "-c", "SELECT pg_current_wal_lsn()")
        output_of(BINARY, "precompute", f"{millions}M", "--series=chudnovsky", "--database-url", url)
        written = float(psql(url, "-c", f"SELECT pg_current_wal_lsn() - '{before}'"))
        tables = "SELECT sum(pg_total_relation_size(oid)) FROM pg_class WHERE relname IN ('blocks', 'index_parts')"
        assert float(psql(url, "-c", tables)) < 2.8e6 * millions
        assert (written < 3e6) == (millions not in (8, 11, 14))


def test_any_replica_reports_on_and_cancels_any_job(fleet):
    serving, computing = fleet("serve", "compute")
    job = computing.admin("POST", "/jobs", digits="100M")["id"]
    serving.job_where(job, state="running", phase="constants")
    assert serving.admin("DELETE", f"/jobs/{job}")["state"] == "cancelled"
    eventually("the work to stop", lambda: computing.metric("reserved_bytes") == 0, 20)


def test_a_frozen_holder_is_replaced_and_does_no_harm_when_it_wakes(fleet, url):
    serving, *computing = fleet("serve", "compute", "compute")
    job = serving.admin("POST", "/jobs", digits="10M")["id"]
    serving.job_where(job, state="running")
    holder = eventually(
        "its log", lambda: next((c for c in computing if f"started job={job}" in c.log.read_text()), None)
    )
    holder.process.send_signal(signal.SIGSTOP)
    serving.job_where(job, seconds=30, attempts=2)
    holder.process.send_signal(signal.SIGCONT)
    serving.job_where(job, state="done", attempts=2)

    assert holder.json("/pi/stats?digits=10M")["sha256"] == REFERENCE["sha256_of_3_point_and_n_digits"]["10000000"]
    assert [run["digits"] for run in holder.json("/status")["computations"]].count(10_027_008) == 1
    assert "153 blocks, 0 damaged" in output_of(BINARY, "verify", "--database-url", url)


def test_tls_is_used_and_the_certificate_is_checked(url, tmp_path):
    verified = f"{url}?sslmode=verify-full"
    with Server(tmp_path, "--database-url", f"{verified}&sslrootcert={os.environ['TEST_POSTGRES_CA']}"):
        query = (
            "SELECT bool_and(ssl) FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = 'piserve'"
        )
        assert psql(url, "-c", query) == "t"
    refused = subprocess.run([BINARY, "verify", "--database-url", verified], capture_output=True, text=True)
    assert refused.returncode == 2 and "certificate" in refused.stderr


def test_the_dump_of_format_2_opens_whole_with_its_index(url, fleet):
    psql(url, "-f", ROOT / "tests/fixtures/store-format-2.sql")
    assert verified(url).count("is sound") == 1
    (replica,) = fleet("compute")
    truth = gp_digits(3 << 16)
    for string in ["3", "14", "1592", truth[150_000:150_008], truth[131_068:131_080]]:
        count = sum(truth.startswith(string, start) for start in range(1, len(truth)))
        assert replica.json(f"/pi/search?q={string}&count=true")["count"] == count
    assert replica.metric("built_index_segments_total") == replica.metric("damaged_index_segments_total") == 0


def test_a_fleet_indexes_a_store_of_format_1_once(url, fleet):
    psql(url, "-f", ROOT / "tests/fixtures/store-format-1.sql")
    replicas = fleet("compute", "compute", "compute", "serve")
    eventually("the index", lambda: verified(url).count("is sound") == 2)
    built = eventually("the metrics", lambda: sum(it.metric("built_index_segments_total") for it in replicas) >= 2)
    assert built and sum(replica.metric("built_index_segments_total") for replica in replicas) == 2


def test_the_dump_of_format_1_opens_whole_and_grows(url, fleet):
    psql(url, "-f", ROOT / "tests/fixtures/store-format-1.sql")
    assert output_of(BINARY, "verify", "--database-url", url).count(" 0 damaged") == 2
    (replica,) = fleet("compute")
    assert replica.json("/pi/stats?digits=100k")["sha256"] == REFERENCE["sha256_of_3_point_and_n_digits"]["100000"]
    assert replica.json("/pi?radix=16&start=13&digits=14")["value"] == "08d313198a2e03"
    assert (len(replica.json("/status")["computations"]), replica.metric("computations_total")) == (2, 0)
    assert replica.json("/pi?start=0&digits=200001")["value"] == gp_digits(200_000)

"""Replicas with few rights, on a hot standby, and behind PgBouncer."""

import os
import re
import signal
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.system.archives import write_set
from tests.system.databases import cluster, pgbouncer, psql, verified
from tests.system.harness import BINARY, REFERENCE, ROOT, Server, eventually, gp_digits, output_of

MANUAL = (ROOT / "docs/postgresql.md").read_text() + (ROOT / "docs/deployment.md").read_text()
MILLIONTH = ("/pi?start=999991&digits=10", REFERENCE["ten_digits_ending_at"]["1000000"])


@pytest.fixture(scope="module")
def primary():
    with cluster() as server:
        psql(f"{server.url}/postgres", "-c", "CREATE USER replica")
        yield server


@pytest.fixture
def name(primary):
    name = f"test_{uuid.uuid4().hex}"
    psql(f"{primary.url}/postgres", "-c", f"CREATE DATABASE {name}")
    return name


def precompute(url, digits):
    output_of(BINARY, "precompute", digits, "--database-url", url)


def refusal(url, command=("serve", "--listen=0")):
    done = subprocess.run([BINARY, *command, "--database-url", url], capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    return done.stderr


def test_a_user_who_may_only_read_and_write_serves_and_computes(primary, name, tmp_path):
    owner = f"{primary.url}/{name}"
    limited = owner.replace("piserve@", "replica@")
    assert "run `piserve precompute 1`" in refusal(limited)
    assert "there is no store" in refusal(limited, ["verify"])
    precompute(owner, "1")
    assert "lacks a right" in refusal(limited)
    psql(owner, "-c", re.search("^GRANT .*", MANUAL, re.MULTILINE)[0])
    with Server(tmp_path, "--database-url", limited) as replica:
        assert replica.json(MILLIONTH[0])["value"] == MILLIONTH[1]


def test_a_user_with_few_rights_works_before_and_after_the_index_is_added(primary, name, tmp_path):
    owner = f"{primary.url}/{name}"
    psql(owner, "-f", ROOT / "tests/fixtures/store-format-1.sql")
    psql(owner, "-c", re.search("^GRANT .*", MANUAL, re.MULTILINE)[0])
    with Server(tmp_path, "--database-url", owner.replace("piserve@", "replica@")) as replica:
        assert replica.json("/pi/search?q=999999&count=true&within=200k")["count"] == 2
    precompute(owner, "1")
    with Server(tmp_path, "--database-url", owner.replace("piserve@", "replica@")) as replica:
        assert replica.json(MILLIONTH[0])["value"] == MILLIONTH[1]
        eventually("the index", lambda: "index of 1048576 digits is sound" in verified(owner))


def test_a_user_who_may_only_read_serves_what_is_stored(primary, name, tmp_path):
    owner = f"{primary.url}/{name}"
    precompute(owner, "100k")
    psql(owner, "-c", "GRANT SELECT ON ALL TABLES IN SCHEMA public TO replica")
    with Server(tmp_path, "--database-url", owner.replace("piserve@", "replica@")) as replica:
        assert replica.json("/pi?start=0&digits=100001")["value"] == gp_digits(100_000)
        assert "lacks a right" in replica.get(MILLIONTH[0]).text


def test_a_hot_standby_follows_its_primary_and_computes_once_promoted(primary, name, tmp_path):
    url = f"{primary.url}/{name}"
    precompute(url, "100k")
    with cluster(standby_of=primary) as standby:
        assert "on the primary" in refusal(f"{standby.url}/postgres")
        with Server(tmp_path, "--database-url", f"{standby.url}/{name}") as replica:
            refused = replica.get(MILLIONTH[0])
            assert refused.status_code == 503 and "read-only" in refused.text
            with Server(tmp_path, "--database-url", url, "--role=serve") as serving:
                job = serving.admin("POST", "/jobs", digits="2200k")["id"]
            eventually("the job to arrive", lambda: replica.metric("queued_jobs") == 1)
            precompute(url, "1M")
            eventually("the digits to arrive", lambda: replica.get(MILLIONTH[0]).ok)
            assert replica.json(MILLIONTH[0])["value"] == MILLIONTH[1]
            assert replica.json(f"/jobs/{job}")["state"] == "queued"
            assert replica.json("/status")["read_only"]
            standby.run("pg_ctl -s -w promote")
            replica.job_where(job, state="done")
            assert not replica.json("/status")["read_only"]
            eventually("the index", lambda: "index of 2228224 digits" in verified(f"{standby.url}/{name}"))


def test_a_standby_of_format_1_is_migrated_once_promoted(primary, name, tmp_path):
    psql(f"{primary.url}/{name}", "-f", ROOT / "tests/fixtures/store-format-1.sql")
    with cluster(standby_of=primary) as standby, Server(tmp_path, f"--database-url={standby.url}/{name}"):
        standby.run("pg_ctl -s -w promote")
        eventually("the index", lambda: verified(f"{standby.url}/{name}").count("is sound") == 2)


def test_a_primary_that_becomes_a_standby_and_back_keeps_its_job(tmp_path):
    with cluster() as database, Server(tmp_path, f"--database-url={database.url}/postgres") as replica:
        with Server(tmp_path, f"--database-url={database.url}/postgres", "--role=serve") as serving:
            replica.process.send_signal(signal.SIGSTOP)
            job = serving.admin("POST", "/jobs", digits="300k")["id"]
        database.run("touch data/standby.signal")
        database.restart()
        replica.process.send_signal(signal.SIGCONT)
        eventually("the change", lambda: replica.get("/status").json().get("read_only"))
        eventually("a claim", lambda: "in a read-only transaction" in (database.folder / "log").read_text())
        assert "read-only" in replica.get(MILLIONTH[0]).text
        assert replica.json(f"/jobs/{job}")["state"] == "queued"
        assert "could not be stored" not in replica.log.read_text()
        database.run("pg_ctl -s -w promote")
        replica.job_where(job, state="done")


def test_a_database_that_was_set_read_only_takes_writes_again_in_new_sessions(primary, name, tmp_path):
    url = f"{primary.url}/{name}"
    precompute(url, "100k")
    psql(f"{primary.url}/postgres", "-c", f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    with Server(tmp_path, "--database-url", url) as replica:
        assert all("read-only" in replica.get(MILLIONTH[0]).text for _ in range(100))
        assert int(psql(url, "-c", f"SELECT sessions FROM pg_stat_database WHERE datname = '{name}'")) < 50
        psql(f"{primary.url}/postgres", "-c", f"ALTER DATABASE {name} RESET ALL")
        eventually("the digits", lambda: replica.get(MILLIONTH[0]).ok, 20)


def test_the_documented_dump_is_restored_over_a_store_that_has_grown(primary, name, tmp_path):
    url = f"{primary.url}/{name}"
    for digits, program in (("100k", "pg_dump"), ("300k", "pg_restore")):
        precompute(url, digits)
        command = re.search(f"^{program} .*", MANUAL, re.MULTILINE)[0]
        output_of("sh", "-c", command, cwd=tmp_path, env={**os.environ, "PISERVE_DATABASE_URL": url})
    assert "2 blocks, 0 damaged" in output_of(BINARY, "verify", "--database-url", url)


def test_a_direct_connection_needs_no_transactions(primary, name):
    url = f"{primary.url}/{name}"
    precompute(url, "1")
    before = (primary.folder / "log").stat().st_size
    precompute(f"{url}?options[log_statement]=all", "1")
    log = (primary.folder / "log").read_bytes()[before:]
    assert b"execute sqlx_s_" in log and b"SET LOCAL" not in log


POOLERS = {
    "session": {},
    "transaction": {"pool_mode": "transaction"},
    "scarce": {"pool_mode": "transaction", "default_pool_size": 2, "server_round_robin": 1},
}


@pytest.mark.parametrize("pooler", POOLERS)
def test_a_fleet_migrates_computes_and_serves_through_pgbouncer(primary, name, tmp_path, pooler):
    truth = gp_digits(1_000_000)
    with pgbouncer(primary.port, **POOLERS[pooler]) as url, ExitStack() as stack:
        replicas = [Server(tmp_path, "--database-url", f"{url}/{name}", "--cache-size=0") for _ in range(3)]
        for replica in replicas:
            stack.callback(replica.kill)
        replicas = [replica.ready() for replica in replicas]

        def read(number):
            start = 999_990 - 3001 * number
            return replicas[number % 3].json(f"/pi?start={start}&digits=10")["value"] == truth[start : start + 10]

        with ThreadPoolExecutor(30) as pool:
            assert all(pool.map(read, range(300)))
        assert not any("ERROR" in replica.log.read_text() for replica in replicas)
        assert psql(f"{primary.url}/{name}", "-c", "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'") == "0"


def test_a_replica_that_freezes_behind_pgbouncer_does_not_keep_its_lock(primary, name, tmp_path):
    direct = f"{primary.url}/{name}"

    def sessions(condition):
        return int(psql(direct, "-c", f"SELECT count(*) FROM pg_stat_activity WHERE {condition}"))

    with pgbouncer(primary.port, pool_mode="transaction") as url, ExitStack() as stack:
        replica = stack.enter_context(Server(tmp_path, f"--database-url={url}/{name}"))
        job = replica.admin("POST", "/jobs", digits="30M")["id"]
        replica.job_where(job, state="running")
        # Its next renewal waits for this row, and so is sure to be under way when it freezes.
        with subprocess.Popen(["psql", "-qX", direct], stdin=subprocess.PIPE, text=True, bufsize=1) as blocker:
            blocker.stdin.write(f"BEGIN; UPDATE jobs SET holds = holds WHERE id = {job};\n")
            eventually("the renewal to wait", lambda: sessions("wait_event_type = 'Lock'"), 20)
            replica.process.send_signal(signal.SIGSTOP)
        psql(direct, "-c", f"SET lock_timeout = '20s'; UPDATE jobs SET holds = holds WHERE id = {job}")
        replica.process.send_signal(signal.SIGCONT)
        assert replica.admin("DELETE", f"/jobs/{job}")["state"] == "cancelled"


def fail_block_writes(url, times, action):
    """The first `times` writes of blocks run `action`. A sequence counts them, since it is not rolled back."""
    body = f"BEGIN IF nextval('writes') <= {times} THEN {action}; END IF; RETURN NULL; END"
    script = f"""CREATE SEQUENCE writes;
        CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ {body} $$;
        CREATE TRIGGER fail BEFORE INSERT ON blocks EXECUTE FUNCTION fail()"""
    psql(url, "-c", script)


def test_a_job_outlasts_each_passing_fault_and_no_lasting_one(primary, name):
    url, codes = f"{primary.url}/{name}", "25P03 25P04 26000 40P01 55P03 57014"
    precompute(url, "1")
    choice = f"(string_to_array('{codes} 23505', ' '))[currval('writes')]"
    fail_block_writes(url, 7, f"RAISE 'made up %', {choice} USING ERRCODE = {choice}")
    assert "cannot be used" in refusal(url, ["precompute", "200k"])
    assert psql(url, "-c", "SELECT last_value FROM writes") == "7"


def test_one_failed_write_does_not_cost_the_index(primary, name):
    url = f"{primary.url}/{name}"
    precompute(url, "1M")
    fail_block_writes(url, 1, "RAISE 'made up' USING ERRCODE = 'io_error'")
    precompute(url, "1100k")
    assert "index of 1048576 digits is sound" in verified(url)


def test_the_documented_rights_keep_a_growing_store_compact(primary, name):
    owner = f"{primary.url}/{name}"
    precompute(owner, "1")
    psql(owner, "-c", re.search("```sql\n(.*?)```", MANUAL, re.DOTALL)[1])
    for digits in ["2M", "3M", "4M"]:
        precompute(owner.replace("piserve@", "replica@"), digits)
    assert int(psql(owner, "-c", "SELECT pg_total_relation_size('index_parts')")) < 2.3 * 4e6


def test_a_job_outlasts_our_own_timeout_after_a_stall_behind_pgbouncer(primary, name, tmp_path):
    direct = f"{primary.url}/{name}"
    precompute(direct, "100k")
    fail_block_writes(direct, 1, "PERFORM pg_sleep(0.5)")
    with pgbouncer(primary.port, pool_mode="transaction") as url, ExitStack() as stack:
        replica = stack.enter_context(Server(tmp_path, f"--database-url={url}/{name}"))
        job = replica.admin("POST", "/jobs", digits="200k")["id"]
        writing = f"SELECT 1 FROM pg_stat_activity WHERE datname = '{name}' AND query LIKE 'INSERT INTO blocks%'"
        eventually("the write", lambda: psql(direct, "-c", writing))
        replica.process.send_signal(signal.SIGSTOP)
        eventually("the timeout", lambda: not psql(direct, "-c", writing))
        replica.process.send_signal(signal.SIGCONT)
        assert replica.job_where(job, 30, state="done")["attempts"] == 1
        assert "a job waits for the database" in replica.log.read_text()


def test_statement_pooling_is_refused_at_the_start(primary, name):
    with pgbouncer(primary.port, pool_mode="statement") as url:
        assert "set pool_mode to" in refusal(f"{url}/{name}")


def test_an_archive_is_served_to_its_end_while_the_database_is_down(tmp_path):
    digits = gp_digits(100_000)
    write_set(tmp_path / "set", digits, 100_000, [0], 100_000)
    flags = ["--archive", "set", "--on-demand-digits", "65536", "--warm-digits", "1"]
    with cluster() as database, Server(tmp_path, "--database-url", f"{database.url}/postgres", *flags) as server:
        database.stop()
        assert server.json("/pi?start=99991&digits=10")["value"] == digits[99_991:]
        assert server.json("/v1/pi?start=99991&numberOfDigits=50")["content"] == digits[99_991:]

"""A SQLite store among the sqlite3 tool, other processes and another user."""

import re
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.system.harness import BINARY, REFERENCE, ROOT, Server, eventually, gp_digits, output_of

READ_ONLY = ("--database-url", "sqlite://piserve.db?mode=ro")


def piserve(folder, *arguments, binary=BINARY):
    return subprocess.run([binary, *arguments], cwd=folder, capture_output=True, text=True, timeout=120)


def precompute(folder, digits):
    output_of(BINARY, "precompute", str(digits), "--series=chudnovsky", cwd=folder)


def names(folder):
    return {path.name for path in folder.iterdir() if path.suffix != ".log"}


def documented(start):
    return re.search(f"^{start}.*", (ROOT / "docs/deployment.md").read_text(), re.MULTILINE)[0]


@pytest.fixture
def crashed(tmp_path):
    """A backup of five blocks, and a store that grew further until its server was killed."""
    precompute(tmp_path, "300k")
    output_of("sh", "-c", documented("sqlite3 piserve.db"), cwd=tmp_path)
    precompute(tmp_path, "1M")
    with Server(tmp_path, "--series=chudnovsky") as server:
        server.json("/pi?start=2M&digits=1")
    assert (tmp_path / "piserve.db-wal").stat().st_size > 0
    return tmp_path


def test_the_documented_restore_gives_the_backup(crashed):
    output_of("sh", "-c", documented("rm -f piserve.db"), cwd=crashed)
    assert "5 blocks, 0 damaged" in output_of(BINARY, "verify", cwd=crashed)


def test_a_backup_under_a_stale_log_is_named_and_mended(crashed):
    shutil.copy(crashed / "backup.db", crashed / "piserve.db")
    log = (crashed / "piserve.db-wal").read_bytes()
    report = piserve(crashed, "verify")
    assert report.returncode == 1 and "file is damaged" in report.stdout and "full" not in report.stderr

    # Building the index would have the lost blocks computed too, and the count below is about the kept ones.
    with Server(crashed, "--series=chudnovsky", "--no-index") as server:
        assert server.json("/pi?start=0&digits=300001")["value"] == gp_digits(300_000)
        assert server.metric("computations_total") == 0
        assert server.json("/pi/stats?digits=1M")["sha256"] == REFERENCE["sha256_of_3_point_and_n_digits"]["1000000"]
    (aside,) = crashed.glob("piserve.db.damaged-*[0-9]")
    assert aside.read_bytes() == (crashed / "backup.db").read_bytes()
    assert Path(f"{aside}-wal").read_bytes() == log
    assert output_of("sqlite3", "piserve.db", "PRAGMA integrity_check", cwd=crashed) == "ok\n"


def test_a_crash_alone_sets_nothing_aside(crashed):
    with Server(crashed) as server:
        assert server.json("/status")["stored"]["10"] == 32 * 65_536
    assert not list(crashed.glob("*damaged*"))


def test_reading_creates_nothing(tmp_path):
    for command in (["serve", "--listen=0"], ["verify"], ["precompute", "1"]):
        refused = piserve(tmp_path, *command, "--database-url=sqlite://new/piserve.db?mode=ro")
        assert refused.returncode == 2 and "there is no store" in refused.stderr
    assert names(tmp_path) == set()

    precompute(tmp_path, "100k")
    (tmp_path / "piserve.db-lock").unlink()
    with Server(tmp_path, *READ_ONLY) as server:
        assert server.json("/pi?start=0&digits=100001")["value"] == gp_digits(100_000)
        assert piserve(tmp_path, "verify").returncode == 0
        assert names(tmp_path) == {"piserve.db"}


@pytest.fixture
def shared():
    """A folder that only root may write, and a command in it that runs piserve as nobody."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        shutil.copy(BINARY, folder)
        script = folder / "as-nobody"
        script.write_text('#!/bin/sh\nexec setpriv --reuid=nobody --regid=nogroup --clear-groups ./piserve "$@"\n')
        script.chmod(0o755)
        yield folder, script


@pytest.mark.parametrize(("as_nobody", "flags"), [(False, READ_ONLY), (True, READ_ONLY), (True, ())])
def test_a_reader_follows_writers_that_come_and_go(shared, as_nobody, flags):
    folder, script = shared
    truth = gp_digits(20 * 65_536)
    precompute(folder, "100k")
    with Server(folder, "--cache-size=0", *flags, binary=script if as_nobody else BINARY) as reader:
        with ThreadPoolExecutor(1) as pool:
            writes = pool.submit(lambda: [precompute(folder, blocks * 65_536) for blocks in range(3, 21, 2)])
            while not writes.done():
                last = reader.json("/status")["stored"]["10"]
                assert reader.json(f"/pi?start={last - 9}&digits=10")["value"] == truth[last - 9 : last + 1]
            writes.result()
        assert reader.json(f"/pi?start=0&digits={19 * 65_536}")["value"] == truth[: 19 * 65_536]
        assert reader.metric("damaged_blocks_total") == 0
        assert "ERROR" not in reader.log.read_text()
        assert "read-only" in reader.get("/pi?digits=5M").text


def test_a_reader_follows_a_file_that_is_replaced(tmp_path):
    (other := tmp_path / "other").mkdir()
    precompute(tmp_path, "100k")
    precompute(other, "300k")
    with Server(tmp_path, *READ_ONLY) as reader:
        (other / "piserve.db").rename(tmp_path / "piserve.db")
        assert reader.json("/pi?start=0&digits=300001")["value"] == gp_digits(300_000)


def test_a_reader_leaves_a_queued_job_to_the_writer(tmp_path):
    precompute(tmp_path, "100k")
    with Server(tmp_path, "--role=serve") as writer, Server(tmp_path, *READ_ONLY) as reader:
        job = writer.admin("POST", "/jobs", digits="200k")["id"]
        eventually("the reader to see it", lambda: reader.metric("queued_jobs") == 1)
        precompute(tmp_path, "1")
        assert reader.json(f"/jobs/{job}")["state"] == "queued"


def test_a_log_that_may_not_be_read_is_named_rather_than_skipped(shared):
    folder, script = shared
    with Server(folder):
        (folder / "piserve.db-wal").chmod(0o600)
        refused = piserve(folder, "verify", binary=script)
    assert refused.returncode == 2 and "piserve.db-wal" in refused.stderr


@pytest.mark.parametrize("place", ["another user's folder", "a read-only mount"])
def test_a_log_without_its_index_is_read_whole_where_none_can_be_made(crashed, shared, place):
    folder, script = shared
    for name in ("piserve.db", "piserve.db-wal"):
        shutil.copy(crashed / name, folder)
    alone = output_of("sqlite3", "file:piserve.db?immutable=1", "SELECT count(*) FROM blocks", cwd=folder)
    assert int(alone) < 32
    if place == "a read-only mount":
        inside = 'mount --bind -o ro . . && cd "$PWD" && exec ./piserve "$@"'
        script.write_text(f"#!/bin/sh\nexec unshare --mount sh -c '{inside}' sh \"$@\"\n")
    before = {name: (folder / name).read_bytes() for name in names(folder)}

    assert "32 blocks, 0 damaged" in piserve(folder, "verify", binary=script).stdout
    with Server(folder, binary=script) as server:
        assert server.json("/pi?start=2M&digits=100")["value"] == gp_digits(2_000_099)[2_000_000:]
    assert {name: (folder / name).read_bytes() for name in names(folder)} == before


def test_a_file_that_becomes_writable_takes_digits_without_a_restart(shared):
    folder, script = shared
    precompute(folder, "100k")
    with Server(folder, binary=script) as server:
        assert server.json("/status")["read_only"] and "read-only" in server.get("/pi?digits=200k").text
        output_of("chown", "-R", "nobody", folder)
        eventually("the change", lambda: server.get("/pi?digits=200k").ok, 20)
        assert not server.json("/status")["read_only"]
        eventually("the index", lambda: "index of 262144 digits" in piserve(folder, "verify").stderr)

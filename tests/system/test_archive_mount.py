"""An archive on a real rclone mount, which is slow, stalls and vanishes. Digits come from PARI/GP."""

import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.system.archives import Bucket, Mount, put_digits, write_set
from tests.system.harness import BINARY, ROOT, Server, eventually, gp_digits, output_of

SHALLOW = ["--warm-digits", "1", "--on-demand-digits", "200k", "--archive-timeout", "2s", "--archive", "mount"]
PATIENT = ["1min" if flag == "2s" else flag for flag in SHALLOW]


@pytest.fixture(scope="module")
def truth():
    return gp_digits(1_000_000)


@pytest.fixture
def bucket(tmp_path, truth):
    write_set(tmp_path / "bucket", truth, 300_000, range(3), 900_000)
    with Bucket(tmp_path / "bucket") as running:
        yield running


def deep(server, start=599_990):
    return requests.get(f"{server.url}/pi?start={start}&digits=50", timeout=15)


def assert_only_the_archive_fails(server, truth):
    with ThreadPoolExecutor(40) as pool:
        replies = list(pool.map(lambda index: deep(server, 300_000 + 14_000 * index), range(40)))
    assert {(reply.status_code, reply.headers["Retry-After"]) for reply in replies} == {(503, "10")}
    assert server.json("/pi?start=150000&digits=9")["value"] == truth[150_000:150_009]
    assert server.json("/status")["ready"] and server.json("/pi/search?q=999999")["matches"]


def assert_recovers(server, truth):
    eventually("the archive", lambda: deep(server).ok, 30)
    assert deep(server).json()["value"] == truth[599_990:600_040]


@pytest.mark.parametrize("stalled", ["bucket", "rclone"])
def test_a_stall_fails_only_the_archive_and_does_not_keep_the_service_from_stopping(tmp_path, bucket, truth, stalled):
    write_set(tmp_path / "local", truth, 950_000, [1], 1_000_000)
    with Mount(bucket, tmp_path / "mount") as mount, Server(tmp_path, *SHALLOW, "--archive", "local") as server:
        stall, resume = {
            "bucket": (bucket.running.clear, bucket.running.set),
            "rclone": (
                lambda: mount.process.send_signal(signal.SIGSTOP),
                lambda: mount.process.send_signal(signal.SIGCONT),
            ),
        }[stalled]
        assert_recovers(server, truth)
        stall()
        assert_only_the_archive_fails(server, truth)
        assert deep(server, 960_000).json()["value"] == truth[960_000:960_050]
        resume()
        assert_recovers(server, truth)

        stall()
        assert deep(server, 400_000).status_code == 503
        server.process.terminate()
        assert server.process.wait(10) == 0
        assert "without waiting" not in server.log.read_text()


def test_reads_recover_when_a_mount_that_died_is_replaced(tmp_path, bucket, truth):
    with Mount(bucket, tmp_path / "mount") as mount, Server(tmp_path, *SHALLOW) as server:
        mount.process.kill()
        assert_only_the_archive_fails(server, truth)
        mount.__exit__()
        assert_only_the_archive_fails(server, truth)
        with Mount(bucket, tmp_path / "mount"):
            assert_recovers(server, truth)


def test_reads_recover_on_a_new_mount_while_the_old_one_still_holds_every_reader(tmp_path, bucket, truth):
    with Mount(bucket, tmp_path / "mount"), Server(tmp_path, *SHALLOW) as server:
        bucket.running.clear()
        assert_only_the_archive_fails(server, truth)
        output_of("fusermount3", "-uz", tmp_path / "mount")
        with Bucket(bucket.folder) as other, Mount(other, tmp_path / "mount"):
            assert_recovers(server, truth)


def test_a_slow_mount_starts_before_its_headers_are_read_and_a_late_fault_gives_no_digits(tmp_path, truth):
    size = 10**11
    write_set(tmp_path / "bucket", truth[:20_000], size, range(1831), 1831 * size)
    put_digits(tmp_path / "bucket/Pi - Dec - 1500.ycd", truth[1:100])
    (tmp_path / "bucket/Pi - Dec - 1700.ycd").rename(tmp_path / "bucket/Pi - Dec - 1800.ycd")
    with (
        Bucket(tmp_path / "bucket", delay=0.25) as bucket,
        Mount(bucket, tmp_path / "mount"),
        Server(tmp_path, *SHALLOW) as server,
    ):
        spans = eventually("the archive", lambda: server.json("/status")["archives"])
        assert len(bucket.files_read) < 900
        assert [span["last"] for span in spans] == [1700 * size, 1831 * size]
        assert deep(server, 1500 * size + 1).json()["value"] == truth[1:51]
        assert deep(server, 1800 * size + 1).status_code == 500
        eventually("the log", lambda: "BlockID 1700, but its name says 1800" in server.log.read_text())


def test_a_mount_that_is_stalled_at_the_start_holds_up_nothing_else(tmp_path, bucket, truth):
    write_set(tmp_path / "local", truth, 950_000, [1], 1_000_000)
    with Mount(bucket, tmp_path / "mount"):
        bucket.running.clear()
        with Server(tmp_path, *SHALLOW, "--archive", "local") as server:
            assert_only_the_archive_fails(server, truth)
            assert requests.get(f"{server.url}/v1/pi?start=599990", timeout=15).status_code == 503
            assert deep(server, 960_000).json()["value"] == truth[960_000:960_050]
            bucket.running.set()
            assert_recovers(server, truth)
            assert deep(server, 2_000_000).status_code == 422


def test_a_wrong_archive_that_answers_late_is_logged_and_never_served(tmp_path, bucket):
    (bucket.folder / "Pi - Dec - 1.ycd").rename(bucket.folder / "Pi - Dec - 2.ycd")
    with Mount(bucket, tmp_path / "mount"):
        bucket.running.clear()
        with Server(tmp_path, *SHALLOW) as server:
            bucket.running.set()
            eventually("the log", lambda: "BlockID 1, but its name says 2" in server.log.read_text())
            assert deep(server, 250_000).status_code == 422


def test_text_on_a_slow_mount_gives_no_digit_before_the_scan_has_reached_it(tmp_path, bucket, truth):
    """The line break lies beyond what the start has time to scan, and the scan meets an outage on its way."""
    (bucket.folder / "pi.txt").write_text(truth + "7" * 5_000_000 + "\n" + truth)
    bucket.delay = 0.3
    flags = [*SHALLOW[:-1], "mount/pi.txt"]
    with Mount(bucket, tmp_path / "mount") as mount, Server(tmp_path, *flags) as server:
        assert deep(server, 6_500_000).status_code == 503
        mount.__exit__()
        with Mount(bucket, tmp_path / "mount"):
            command = [BINARY, "digits", "9", "--start", "6500000", "--archive", flags[-1]]
            printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
            assert (printed.returncode, printed.stdout.strip()) == (2, "")
            assert "no digit at position 6000001" in printed.stderr
            statuses = []
            eventually("the scan", lambda: statuses.append(deep(server, 6_500_000).status_code) or 500 in statuses)
            assert set(statuses) <= {500, 503}
            assert deep(server, 5_000_000).json()["value"] == "7" * 50


def test_downloads_leave_readers_for_short_ranges(tmp_path, bucket, truth):
    """The bucket holds back the file that the downloads read, so they would take every reader if they could."""
    with Mount(bucket, tmp_path / "mount"), Server(tmp_path, *PATIENT) as server:
        assert_recovers(server, truth)
        bucket.held = bucket.folder / "Pi - Dec - 1.ycd"
        with ThreadPoolExecutor(60) as pool:
            try:
                downloads = [pool.submit(server.json, "/pi?start=300001&digits=500k") for _ in range(60)]
                eventually("the downloads", lambda: server.metric("client_bytes") > 60 * 2**18)
                assert deep(server, 700_000).json()["value"] == truth[700_000:700_050]
            finally:
                bucket.held = None
            assert all(download.result()["value"] == truth[300_001:800_001] for download in downloads)


def test_the_commands_read_a_mount_made_as_the_manual_says(tmp_path, bucket, truth):
    assert " ".join(Mount.FLAGS) in (ROOT / "docs/archives.md").read_text()
    with Mount(bucket, tmp_path / "mount") as mount:
        assert output_of(BINARY, "digits", "900k", "--start", "0", "--archive", mount.path).strip() == truth[:900_000]
        assert "900000 digits equal our proven ones" in output_of(
            BINARY, "verify", "--archive", mount.path, cwd=tmp_path
        )

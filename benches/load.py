"""The service under load, on loopback."""

import contextlib
import http.client
import json
import random
import re
import statistics
import subprocess
import tempfile
import time
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benches.measure import Row, baseline, median_ms, ratio
from tests.system.harness import BINARY, REFERENCE, Client, Server, eventually, free_port, output_of

CACHED = "/pi?digits=5000"
BROWSER = "gzip, deflate, br, zstd"


def requests_a_second(url: str, *flags: str, seconds: int = 5) -> float:
    report = output_of("wrk", "--threads", "1", "--connections", "64", "--duration", f"{seconds}s", *flags, url)
    if "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(report)
    return float(re.findall(r"Requests/sec:\s+(\S+)", report)[0])


def median_rates(*runs: list[str]) -> list[float]:
    rounds = [[requests_a_second(*run) for run in runs] for _ in range(5)]
    return [statistics.median(rates) for rates in zip(*rounds, strict=True)]


@contextlib.contextmanager
def nginx_serving(folder: Path) -> Iterator[Client]:
    peer = Client(free_port())
    folder.chmod(0o755)
    (folder / "nginx.conf").write_text(
        f"daemon off; worker_processes auto; pid {folder}/nginx.pid; events {{}}"
        "http { access_log off; open_file_cache max=10; keepalive_requests 1000000;"
        f"server {{ listen 127.0.0.1:{peer.port}; root {folder}; }} }}"
    )
    with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as nginx:
        try:
            eventually("nginx", lambda: peer.get("/nginx.conf").ok)
            yield peer
        finally:
            nginx.terminate()


def against_nginx(folder: Path, server: Server) -> Iterator[Row]:
    (folder / "pi.json").write_bytes(server.get(CACHED).content)
    with nginx_serving(folder) as peer:
        ours, theirs, packed = median_rates(
            [server.url + CACHED], [f"{peer.url}/pi.json"], [server.url + CACHED, "-H", f"Accept-Encoding: {BROWSER}"]
        )
    basis = f"{ours:,.0f} against {theirs:,.0f} a second"
    yield Row(f"Cached `{CACHED}` against nginx", ours / theirs, at_least=0.75, basis=basis)
    yield Row("The same with gzip, against without", packed / ours, at_least=0.75, basis=f"{packed:,.0f} a second")


def long_reply_with_gzip(server: Server) -> Iterator[Row]:
    path = "/pi?digits=10M&format=text"
    plain, packed = server.fetch(path), server.fetch(path, BROWSER)
    if zlib.decompress(packed, wbits=31) != plain:
        raise RuntimeError("the compressed digits differ")
    with_gzip, without = (median_ms([partial(server.fetch, path, coding)] * 9) for coding in (BROWSER, "identity"))
    yield ratio("10M cached digits with gzip, against without", with_gzip / 1000, without / 1000)
    yield Row("Their size with gzip", len(packed) / 1e6, "MB", 4.76)


def beside_a_job(server: Server) -> Row:
    """Latency counts from when each request was due, so a stall delays all that queue behind it."""
    job = server.admin("POST", "/jobs", digits="100M")["id"]
    server.job_where(job, state="running")
    connection, latencies, start = http.client.HTTPConnection("127.0.0.1", server.port), [], time.perf_counter()
    for index in range(30_000):
        due = start + index / 1000
        time.sleep(max(0, due - time.perf_counter()))
        connection.request("GET", CACHED)
        if len(connection.getresponse().read()) < 5000:
            raise RuntimeError("a cached read failed")
        latencies.append(time.perf_counter() - due)
        if len(latencies) % 500 == 0:
            connection.request("GET", f"/jobs/{job}")
            if json.load(connection.getresponse())["state"] != "running":
                del latencies[-500:]
                break
    server.job_where(job, seconds=900, state="done")
    p99 = 1000 * statistics.quantiles(latencies, n=100)[98]
    basis = f"1,000 a second for {len(latencies) / 1000:g} s"
    return Row("p99 of cached reads beside a 100M-digit job", p99, "ms", 20, basis=basis)


def stream_everything(server: Server) -> None:
    tail = output_of("sh", "-c", f"curl -sSf '{server.url}/pi?digits=100M&format=text' | tail -c 11")
    if tail.strip() != REFERENCE["ten_digits_ending_at"]["100000000"]:
        raise RuntimeError("the stream ended in wrong digits")


def over_100m_digits(folder: Path) -> Iterator[Row]:
    with Server(folder) as server:
        stream_everything(server)
        yield Row("Statistics of 100M digits", median_ms([partial(server.json, "/pi/stats?digits=100M")] * 5), "ms")

    cache = 10_000_000
    with Server(folder, "--cache-size", str(cache)) as server:
        before = server.memory("VmRSS")
        stream_everything(server)
        yield Row(
            "Streaming 100M digits adds, beyond the cache", (server.memory("VmHWM") - before - cache) / 1e6, "MB", 32
        )
        positions, fullest = random.Random(13260), 0.0
        for _ in range(2000):
            server.json(f"/pi?start={positions.randrange(99_000_000)}&digits=5000")
            fullest = max(fullest, server.metric("cache_bytes"))
        basis = f"the process grew by {(server.memory('VmHWM') - before) / 1e6:.0f} MB"
        yield Row("The fullest that a 10 MB cache gets under random ranges", fullest / 1e6, "MB", 10, basis=basis)


def rates_in_turn(binaries: list[Path]) -> dict[Path, float]:
    """Each process is new, since a process's layout in memory changes its speed by a few percent."""
    rates = {}
    for binary in binaries:
        with tempfile.TemporaryDirectory() as folder, Server(Path(folder), binary=binary) as server:
            server.get(CACHED)
            rates[binary] = requests_a_second(server.url + CACHED, seconds=1)
    return rates


def against_baseline() -> Iterator[Row]:
    """Many short pairs of runs, in both orders, cancel the machine's drift."""
    pairs = [rates_in_turn([BINARY, baseline()][::order]) for order in [1, -1] * 30]
    low, median, high = statistics.quantiles(rates[BINARY] / rates[baseline()] for rates in pairs)
    yield Row(f"The rate of cached `{CACHED}`", median, at_least=0.97, basis=f"quartiles {low:.2f} and {high:.2f}")


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Server(folder) as server:
            yield from against_nginx(folder, server)
            yield from long_reply_with_gzip(server)
            yield beside_a_job(server)
        output_of(BINARY, "precompute", "1", cwd=folder)
        output_of(BINARY, "verify", cwd=folder)
        yield Row(
            "The store of 100M digits, with its index",
            sum(file.stat().st_size for file in folder.glob("*.db*")) / 1e6,
            "MB",
        )
        yield from over_100m_digits(folder)

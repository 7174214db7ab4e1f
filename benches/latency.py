"""How long the service takes to start, answer, refuse, cancel and stop."""

import socket
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benches.measure import Row, median_ms, seconds_of
from tests.system.harness import Server, eventually

DEAREST = [
    "/pi?radix=16&start=199999969&digits=32",
    "/series/1e12?branch=positive&precision=100k",
    "/series/3086323/exact",
    "/series/3086323/pi?digits=2.08M",
    "/series/7?precision=100k",
    "/series/889863536640?precision=100k",
    "/series/7/terms?from=10000&count=64&precision=100k",
    "/series/1.8e10/convergence",
    "/series/5500000/convergence?terms=467",
    "/series/campbell/pi?digits=10M",
    "/series/13260/pi?digits=3.04M",
    "/series/848640/pi?digits=8.68M",
]
REFUSED = ["/pi?digits=1e9", "/pi?digits=10M", "/series/campbell?precision=1M", "/series/13260/pi?digits=9M"]


def first_start() -> float:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        with Server(Path(folder)):
            return time.perf_counter() - start


def fresh_server(folder: Path) -> Server:
    return Server(folder, "--database-url", f"sqlite://{folder}/{time.monotonic_ns()}.db", "--warm-digits", "1M")


def stopping_times(folder: Path) -> Iterator[Row]:
    """Each is the worst over moments spread through a 10M-digit job."""
    worst = {"`DELETE`": 0.0, "its client leaving": 0.0, "SIGTERM, to the exit": 0.0}
    with fresh_server(folder) as server:
        job_seconds = seconds_of(partial(server.json, "/pi?start=9M"))
    for way in worst:
        for share in [0.1, 0.25, 0.4, 0.55, 0.7]:
            with fresh_server(folder) as server:
                client = socket.create_connection(("127.0.0.1", server.port))
                client.sendall(b"GET /pi?start=9M HTTP/1.1\r\nHost: bench\r\n\r\n")
                time.sleep(share * job_seconds)
                start = time.perf_counter()
                if way.startswith("SIGTERM"):
                    server.process.terminate()
                    server.process.wait()
                else:
                    server.admin("DELETE", "/jobs/2") if way == "`DELETE`" else client.close()
                    eventually("the work to stop", lambda: server.metric("reserved_bytes") == 0)
                worst[way] = max(worst[way], time.perf_counter() - start)
                client.close()
    for way, seconds in worst.items():
        yield Row(f"Stopping a 10M-digit job by {way}", seconds, "s", 1, basis="worst of 5")


def rows() -> Iterator[Row]:
    yield Row("A first start, until ready", max(first_start() for _ in range(5)), "s", 1, basis="worst of 5")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with Server(folder) as server:
            # A new precision each time misses the cache.
            requests = (partial(server.json, f"/series/13260?precision={1000 + extra}") for extra in range(21))
            yield Row("r = 13260 at 1,000 digits, uncached", median_ms(requests), "ms", 10, basis="median of 21")
            yield Row("`/series/7`, uncached", median_ms([partial(server.json, "/series/7")]), "ms")
            yield Row(
                "`/series/13260/exact`, uncached", seconds_of(partial(server.json, "/series/13260/exact")), "s", 2
            )
            yield Row("`/series/records`, uncached", median_ms([partial(server.json, "/series/records")]), "ms")
            refusals = [server.get(f"/series/{r}/exact") for r in [19_999_999, 10**12 - 1, 10**12]]
            if {reply.status_code for reply in refusals} != {422}:
                raise RuntimeError("a degree past the limit was not refused")
            slowest = 1000 * max(reply.elapsed.total_seconds() for reply in refusals)
            yield Row("A refusal of a high degree", slowest, "ms", 100, basis="worst of 3")
            for path in DEAREST:
                yield Row(f"`{path}`", seconds_of(partial(server.json, path)), "s", basis="at its limit")
        with Server(folder, "--memory-limit", "256MiB") as server:
            replies = [server.get(path) for path in REFUSED * 25]
            if {reply.status_code for reply in replies} != {422}:
                raise RuntimeError("a request past a limit was not refused")
            slowest = 1000 * max(reply.elapsed.total_seconds() for reply in replies)
            yield Row("A refusal under a memory cap", slowest, "ms", 50, basis="worst of 100")
        yield from stopping_times(folder)

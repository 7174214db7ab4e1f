"""The search index: what it costs, and how quickly it answers with a cache far smaller than the digits."""

import random
import statistics
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benches.measure import Row, ratio, seconds_of
from tests.system.harness import BINARY, Server, eventually, output_of

QUERIES_OF_EACH_LENGTH = 100


def store_bytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.glob("*.db*"))


def index_is_built(server: Server, digits: int) -> bool:
    return server.metric("built_index_segments_total") >= digits / (512 << 16)


def queries(server: Server, label: str) -> Iterator[Row]:
    """Half of the strings are random, and so absent if they are long. The others are taken from π."""
    stored, choices = server.json("/status")["stored"]["10"], random.Random(13260)
    strings = []
    for length in range(1, 21):
        for _ in range(QUERIES_OF_EACH_LENGTH // 2):
            strings.append("".join(choices.choices("0123456789", k=length)))
            strings.append(server.json(f"/pi?start={choices.randrange(1, stored - 20)}&digits={length}")["value"])
    choices.shuffle(strings)

    times = [1000 * seconds_of(partial(server.fetch, f"/pi/search?q={string}")) for string in strings]
    basis = f"{len(times):,} strings of 1 to 20 digits; median {statistics.median(times):.2g} ms"
    yield Row(f"p99 of a search in {label}", statistics.quantiles(times, n=100)[98], "ms", 10, basis=basis)
    counts = [1000 * seconds_of(partial(server.fetch, f"/pi/search?q={string}&count=true")) for string in strings[:400]]
    basis = f"worst of {len(counts)}; median {statistics.median(counts):.2g} ms"
    yield Row(f"A count in {label}", max(counts), "ms", 100, basis=basis)


def over(digits: int, label: str) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        output_of(BINARY, "precompute", str(digits), "--series", "chudnovsky", cwd=folder)
        with_index = store_bytes(folder)
        output_of("sqlite3", folder / "piserve.db", "DELETE FROM index_segments; DELETE FROM index_parts; VACUUM")
        yield Row(f"The index of {label}", (with_index - store_bytes(folder)) / digits, "bytes a digit", 2)

        with Server(folder, "--cache-size", "64MiB") as server:
            computing = server.json("/status")["computations"][0]["seconds"]
            building = seconds_of(lambda: eventually("the index", lambda: index_is_built(server, digits), 900, 0.1))
            yield ratio("Building it, against computing the digits by `chudnovsky`", building, computing, 0.25)
            yield from queries(server, label)


def rows() -> Iterator[Row]:
    return over(10**8, "100M digits")


def billion() -> Iterator[Row]:
    return over(10**9, "a billion digits")

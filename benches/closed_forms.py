"""The time of a closed form, against that of the same series' polynomials."""

import statistics
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benches.measure import Row, ratio, seconds_of
from tests.system.harness import Server

SERIES = [
    *(f"{r}/{{}}" for r in [163, 427, 2683, 13843, 16555, 34483, 164803, 693067, 1000, "campbell"]),
    "1365/{}?branch=positive",
    "1932/{}?branch=positive",
    "15/{}?level=4&branch=positive",
    "301/{}?level=2",
    "227/{}?level=4",
]
ROUNDS = 7


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), "--cache-size", "0") as server:
        for path in SERIES:
            requests = [partial(server.fetch, f"/series/{path.format(route)}") for route in ["radicals", "exact"]]
            rounds = [[seconds_of(request) for request in requests] for _ in range(ROUNDS)]
            ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
            yield ratio(f"`/series/{path.format('radicals')}`, against `/exact`", ours, theirs, at_most=10)

"""What every part of the benchmark shares: rows of results, and timing."""

import os
import statistics
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from tests.system.harness import ROOT

PEERS = ROOT / "benches/peers/target/release/examples"
RESULTS = ROOT / "target/bench"
# The path of an earlier build to compare with, if any.
BASELINE = os.environ.get("BASELINE")


@dataclass
class Row:
    what: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None
    basis: str = ""

    def __str__(self) -> str:
        target = ""
        if self.at_most is not None:
            target = f"≤ {self.at_most:.3g}: {'met' if self.value <= self.at_most else '**missed**'}"
        if self.at_least is not None:
            target = f"≥ {self.at_least:.3g}: {'met' if self.value >= self.at_least else '**missed**'}"
        return f"| {self.what} | {self.basis} | {f'{self.value:.3g} {self.unit}'.strip()} | {target} |"


def baseline() -> Path:
    if not BASELINE:
        raise RuntimeError("set BASELINE to the path of an earlier build")
    return Path(BASELINE).resolve()


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def ratio(what: str, ours: float, theirs: float, at_most: float | None = None) -> Row:
    return Row(what, ours / theirs, at_most=at_most, basis=f"{duration(ours)} against {duration(theirs)}")


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_ms(works: Iterable[Callable[[], object]]) -> float:
    return 1000 * statistics.median(seconds_of(work) for work in works)

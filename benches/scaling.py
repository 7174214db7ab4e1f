"""How the computations would use more cores than this machine has."""

import os
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benches.measure import Row, duration, ratio
from benches.programs import LABELS, ROUNDS, SOURCES, ours, run
from tests.system.harness import ROOT, output_of

# The series, the digits and the least ratio of work to span.
CASES = [("campbell", 10**6, 12), ("chudnovsky", 10**6, None), ("campbell", 10**8, 32), ("chudnovsky", 10**8, 32)]
ESTIMATED_CORES = 16


def work_and_span(series: str, digits: int) -> list[float]:
    # A folder of its own keeps the flag from invalidating the normal build.
    build = {"RUSTFLAGS": "--cfg work_span", "CARGO_TARGET_DIR": str(ROOT / "target/work-span")}
    cargo = ["cargo", "bench", "--quiet", "--locked", "--no-default-features", "--bench", "work_span", "--"]
    output = output_of(*cargo, series, str(digits), str(ROUNDS[digits]), env=os.environ | build, timeout=1800)
    return [float(seconds) for seconds in output.split()]


def rows() -> Iterator[Row]:
    for series, digits, target in CASES:
        work, span = work_and_span(series, digits)
        label = f"`{series}`, {LABELS[digits]}"
        basis = f"{duration(work)} over {duration(span)}"
        yield Row(f"Work over span, {label}", work / span, at_least=target, basis=basis)
        # This is Brent's bound for a greedy scheduler.
        gain = work / (span + (work - span) / ESTIMATED_CORES)
        yield Row(f"Estimated gain from {ESTIMATED_CORES} cores, {label}", gain, "times")

    with tempfile.TemporaryDirectory() as folder:
        for digits in [10**6, 10**7, 10**8]:
            for series in SOURCES:
                commands = [ours(series, digits, threads=count) for count in [16, 2]]
                rounds = [[run(it, digits, Path(folder)).processor for it in commands] for _ in range(ROUNDS[digits])]
                many, two = (statistics.median(times) for times in zip(*rounds, strict=True))
                yield ratio(f"Processor time of 16 threads against 2, `{series}`, {LABELS[digits]}", many, two, 1.15)

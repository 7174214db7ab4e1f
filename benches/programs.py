"""Whole processes that print π, timed side by side. Ours run with the witness, and all digits are checked."""

import hashlib
import itertools
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benches.measure import PEERS, RESULTS, Row, baseline, duration, ratio, seconds_of
from tests.system.harness import BINARY, REFERENCE, Server, output_of

LABELS = {10**5: "100k", 10**6: "1M", 10**7: "10M", 10**8: "100M", 10**9: "1B", 2 * 10**9: "2B"}
ROUNDS = {10**5: 21, 10**6: 21, 10**7: 7, 10**8: 3}
PARI, TERM_BY_TERM, FLINT = "PARI/GP `Pi`", "term by term in PARI/GP", "FLINT"
SOURCES = ["campbell", "chudnovsky"]


class Outcome(NamedTuple):
    seconds: float
    processor: float
    peak_bytes: int
    sha256: str


def ours(series: str, digits: int, *flags: str, threads: int = 2) -> list[str]:
    return [str(BINARY), "digits", str(digits), "--series", series, "--threads", str(threads), *flags]


def pari(folder: Path, digits: int, script: str, value: str) -> list[str]:
    file = folder / f"{len(list(folder.iterdir()))}.gp"
    file.write_text(f"{script}\nv = Str(floor({value} * 10^{digits})); print(v); quit\n")
    return ["gp", "-q", "-f", "-s", "4G", "-D", "nbthreads=2", str(file)]


def run(command: list[str], digits: int, folder: Path) -> Outcome:
    """Runs a program whose digits must fit the reference."""
    with (folder / "digits.txt").open("w+b") as out:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start

        out.seek(0)
        whole, point = out.read(1), out.read(1)
        text, tail = hashlib.sha256(whole + b"." + point.strip(b".")), b""
        while piece := out.read(1 << 20).rstrip():
            text.update(piece)
            tail = (tail + piece[-10:])[-10:]
    expected = REFERENCE["sha256_of_3_point_and_n_digits"].get(str(digits), text.hexdigest())
    if (status, text.hexdigest(), tail.decode()) != (0, expected, REFERENCE["ten_digits_ending_at"][str(digits)]):
        raise RuntimeError(f"{command} gave wrong digits")
    return Outcome(seconds, usage.ru_utime + usage.ru_stime, 1024 * usage.ru_maxrss, text.hexdigest())


def contest(folder: Path, digits: int) -> tuple[dict[str, float], dict[str, int]]:
    commands = {series: ours(series, digits) for series in SOURCES}
    commands[FLINT] = [str(PEERS / "flint-pi"), str(digits), "2"]
    if digits == 10**6:
        commands |= {series: ours(series, digits) for series in ["13843", "ramanujan"]}
    if digits == 10**7:
        commands |= {f"{series} --no-witness": ours(series, digits, "--no-witness") for series in SOURCES}
    if digits <= 10**7:
        commands[PARI] = pari(folder, digits, f"default(realprecision, {digits + 40});", "Pi")
    if digits == 10**5:
        with Server(folder) as server:
            script = server.get(f"/series/13260?format=gp&precision={digits}").text
        script = script.split("default(format")[0].replace("default(parisizemax, 2^30);", "")
        commands[TERM_BY_TERM] = pari(folder, digits, script, "1/total")

    return take_turns(commands, digits, folder)


def take_turns(commands: dict[str, list[str]], digits: int, folder: Path) -> tuple[dict[str, float], dict[str, int]]:
    """Each program's median seconds and greatest peak."""
    rounds = [{name: run(command, digits, folder) for name, command in commands.items()} for _ in range(ROUNDS[digits])]
    if len({result.sha256 for results in rounds for result in results.values()}) != 1:
        raise RuntimeError(f"the programs disagree at {digits} digits")
    seconds = {name: statistics.median(results[name].seconds for results in rounds) for name in commands}
    return seconds, {name: max(results[name].peak_bytes for results in rounds) for name in commands}


def rows() -> Iterator[Row]:
    if b"fft_small" not in (PEERS / "flint-pi").read_bytes():
        raise RuntimeError("FLINT lacks its fast multiplier; remove benches/peers/target, and use AVX2 or NEON")
    with tempfile.TemporaryDirectory() as folder:
        results = {digits: contest(Path(folder), digits) for digits in ROUNDS}
    seconds = {digits: result[0] for digits, result in results.items()}
    (RESULTS / "seconds.json").write_text(json.dumps(seconds))

    for name, digits, peer, target in [
        *[("campbell", digits, FLINT, {10**5: None, 10**6: 2.7}.get(digits, 0.85)) for digits in ROUNDS],
        *[("chudnovsky", digits, FLINT, 0.43 if digits > 10**5 else None) for digits in ROUNDS],
        ("campbell", 10**5, TERM_BY_TERM, 1 / 50),
        ("campbell", 10**5, PARI, 1.0),
        ("campbell", 10**6, PARI, 1.0),
        ("campbell", 10**7, PARI, 0.7),
        ("13843", 10**6, "campbell", 1.5),
        ("ramanujan", 10**6, "chudnovsky", 5),
        *[(series, 10**7, f"{series} --no-witness", None) for series in SOURCES],
    ]:
        label = f"`{name}`, {LABELS[digits]}, against {peer}"
        yield ratio(label, seconds[digits][name], seconds[digits][peer], target)
    peaks = results[10**8][1]
    for series, target in [("chudnovsky", 7), ("campbell", 6.5)]:
        yield Row(f"Peak, `{series}`, 100M", peaks[series] / 10**8, "bytes a digit", target)
    yield Row("Peak, FLINT, 100M", peaks[FLINT] / 10**8, "bytes a digit")


def threads() -> Iterator[Row]:
    """How much faster two threads are than one."""
    with tempfile.TemporaryDirectory() as folder:
        for digits, series in itertools.product([10**6, 10**8], SOURCES):
            commands = {str(count): ours(series, digits, threads=count) for count in [1, 2]}
            one, two = take_turns(commands, digits, Path(folder))[0].values()
            basis = f"{duration(one)} against {duration(two)}"
            yield Row(f"`{series}`, {LABELS[digits]}", one / two, "times", at_least=1.9, basis=basis)


def against_baseline() -> Iterator[Row]:
    """The median ratio of runs that follow each other, which the machine's drift affects least."""
    with tempfile.TemporaryDirectory() as folder:
        for series, digits in itertools.product(SOURCES, [10**6, 10**7, 10**8]):
            command = ours(series, digits)
            pair = [command, [str(baseline()), *command[1:]]]
            rounds = [[run(it, digits, Path(folder)).seconds for it in pair] for _ in range(2 * ROUNDS[digits] - 1)]
            ratios = sorted(new / old for new, old in rounds)
            spread = f"from {ratios[0]:.2f} to {ratios[-1]:.2f}"
            yield Row(f"`{series}`, {LABELS[digits]}", statistics.median(ratios), basis=spread)


def far() -> Iterator[Row]:
    """One formula, on the vector kernel and on the scalar one."""
    position = 10**8
    command = ours("campbell", 14, "--radix", "16", "--start", str(position), "--no-witness")

    def extract(environment: dict[str, str]) -> None:
        if output_of(*command, env=environment).strip() != REFERENCE["far_hex_digits"][str(position)]:
            raise RuntimeError(f"{command} gave wrong digits")

    kernels = [dict(os.environ), os.environ | {"PISERVE_KERNEL": "gmp"}]
    rounds = [[seconds_of(partial(extract, environment)) for environment in kernels] for _ in range(3)]
    vector, scalar = (statistics.median(times) for times in zip(*rounds, strict=True))
    yield ratio("Bellard's formula at hex position 10⁸, against the scalar form", vector, scalar, 0.3)


def billions() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for digits in [10**9, 2 * 10**9]:
            seconds, _, peak, _ = run(ours("chudnovsky", digits), digits, Path(folder))
            label = f"Peak, `chudnovsky`, {LABELS[digits]}"
            yield Row(label, peak / digits, "bytes a digit", 7, basis=duration(seconds))

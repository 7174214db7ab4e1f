"""Whole processes that print π, timed side by side. Every run's digits are checked."""

import hashlib
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benches.measure import PEERS, RESULTS, Row, duration, ratio
from tests.system.harness import BINARY, REFERENCE, Server

LABELS = {10**5: "100k", 10**6: "1M", 10**7: "10M", 10**8: "100M", 10**9: "1B"}
ROUNDS = {10**5: 9, 10**6: 9, 10**7: 5, 10**8: 3}
PARI, TERM_BY_TERM, FLINT, CHECKED = "PARI/GP `Pi`", "term by term in PARI/GP", "FLINT", "campbell, witnessed"


def ours(series: str, digits: int, *flags: str) -> list[str]:
    return [str(BINARY), "digits", str(digits), "--series", series, "--threads", "2", *flags]


def pari(folder: Path, digits: int, script: str, value: str) -> list[str]:
    file = folder / f"{len(list(folder.iterdir()))}.gp"
    file.write_text(f"{script}\nv = Str(floor({value} * 10^{digits})); print(v); quit\n")
    return ["gp", "-q", "-f", "-s", "4G", "-D", "nbthreads=2", str(file)]


def run(command: list[str], digits: int, folder: Path) -> tuple[float, int, str]:
    """The seconds, the peak bytes and the hash of the digits, which must fit the reference."""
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
    return seconds, 1024 * usage.ru_maxrss, text.hexdigest()


def contest(folder: Path, digits: int) -> tuple[dict[str, float], dict[str, int]]:
    """Each program's median seconds and greatest peak, over rounds in which they take turns."""
    commands = {series: ours(series, digits, "--no-witness") for series in ["campbell", "chudnovsky"]}
    commands[CHECKED] = ours("campbell", digits)
    commands[FLINT] = [str(PEERS / "flint-pi"), str(digits), "2"]
    if digits <= 10**6:
        commands["13260"] = ours("13260", digits, "--no-witness")
    if digits <= 10**7:
        commands[PARI] = pari(folder, digits, f"default(realprecision, {digits + 40});", "Pi")
    if digits == 10**5:
        with Server(folder) as server:
            script = server.get(f"/series/13260?format=gp&precision={digits}").text
        script = script.split("default(format")[0].replace("default(parisizemax, 2^30);", "")
        commands[TERM_BY_TERM] = pari(folder, digits, script, "1/total")

    rounds = [{name: run(command, digits, folder) for name, command in commands.items()} for _ in range(ROUNDS[digits])]
    if len({result[2] for results in rounds for result in results.values()}) != 1:
        raise RuntimeError(f"the programs disagree at {digits} digits")
    seconds = {name: statistics.median(results[name][0] for results in rounds) for name in commands}
    return seconds, {name: max(results[name][1] for results in rounds) for name in commands}


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        results = {digits: contest(Path(folder), digits) for digits in ROUNDS}
    seconds = {digits: result[0] for digits, result in results.items()}
    (RESULTS / "seconds.json").write_text(json.dumps(seconds))

    for series, digits, peer, target in [
        ("13260", 10**5, TERM_BY_TERM, 1 / 50),
        ("13260", 10**5, PARI, None),
        ("13260", 10**6, PARI, 2.0),
        ("campbell", 10**7, PARI, 0.7),
        *[("campbell", digits, FLINT, None) for digits in ROUNDS],
        *[("chudnovsky", digits, FLINT, 0.8 if digits > 10**5 else None) for digits in ROUNDS],
    ]:
        yield ratio(
            f"`{series}`, {LABELS[digits]}, against {peer}", seconds[digits][series], seconds[digits][peer], target
        )
    for digits, times in seconds.items():
        extra = times[CHECKED] - times["campbell"]
        yield ratio(f"The witness's extra time, `campbell`, {LABELS[digits]}", extra, times["campbell"], 0.5)
    for series, most_gigabytes in [("chudnovsky", 1.5), ("campbell", 2.5)]:
        yield ratio(f"`{series}`, 100M against 10M", seconds[10**8][series], seconds[10**7][series], 14)
        yield Row(f"Peak memory, `{series}`, 100M", results[10**8][1][series] / 1e9, "GB", most_gigabytes)
    yield Row("Peak memory, FLINT, 100M", results[10**8][1][FLINT] / 1e9, "GB")


def billion() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for series in ["chudnovsky", "campbell"]:
            seconds, peak, _ = run(ours(series, 10**9), 10**9, Path(folder))
            yield Row(f"Peak memory, `{series}`, 1B, witnessed", peak / 1e9, "GB", 16, basis=duration(seconds))

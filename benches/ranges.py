"""Random ranges of 1,000 digits, from the store and from an archive, against nginx."""

import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from benches.load import median_rates, nginx_serving
from benches.measure import Row, seconds_of
from tests.system.archives import write_set
from tests.system.harness import BINARY, Server, output_of

DIGITS = 100_000_000
ON_DEMAND = 65_536
OURS = 'wrk.format(nil, "/pi?digits=1000&start=" .. start)'
NGINX = 'wrk.format(nil, "/pi.txt", {Range = "bytes=" .. start .. "-" .. start + 999})'


def script(file: Path, request: str) -> list[str]:
    file.write_text(f"request = function() local start = math.random({ON_DEMAND}, {DIGITS - 999}) return {request} end")
    return ["--script", str(file)]


def served(folder: Path) -> Iterator[Row]:
    archive = ["--archive", "set", "--database-url", "sqlite://empty.db", "--on-demand-digits", str(ON_DEMAND)]
    cases = {
        "the cache": (["--warm-digits", str(DIGITS)], None),
        "the store, with a cache of a hundredth of it": (["--cache-size", "1MB"], 0.4),
        "an archive": ([*archive, "--warm-digits", "1"], 0.4),
    }
    with ExitStack() as stack:
        servers = [stack.enter_context(Server(folder, "--no-index", *flags)) for flags, _ in cases.values()]
        peer = stack.enter_context(nginx_serving(folder))
        if len({server.json("/pi?start=99999001&digits=1000")["value"] for server in servers}) != 1:
            raise RuntimeError("the sources differ")
        ours = [[server.url, *script(folder / "ours.lua", OURS)] for server in servers]
        theirs, *rates = median_rates([peer.url, *script(folder / "nginx.lua", NGINX)], *ours)
    for (source, (_, target)), rate in zip(cases.items(), rates, strict=True):
        basis = f"{rate:,.0f} against {theirs:,.0f} a second"
        yield Row(f"Random ranges from {source}, against nginx", rate / theirs, at_least=target, basis=basis)


def median_seconds(folder: Path, *arguments: str) -> float:
    def run() -> None:
        subprocess.run([BINARY, *arguments], cwd=folder, stdout=subprocess.DEVNULL, check=True)

    return statistics.median(seconds_of(run) for _ in range(5))


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        output_of(BINARY, "precompute", str(DIGITS), "--series", "chudnovsky", "--no-index", cwd=folder)
        with Server(folder, "--no-index") as server:
            digits = server.fetch(f"/pi?start=0&digits={DIGITS + 1}&format=text").decode().strip()
        (folder / "pi.txt").write_text(digits)
        write_set(folder / "set", digits, DIGITS // 10, range(10), DIGITS)
        write_set(folder / "sparse", digits[:20_000], 10**11, range(1831), 1831 * 10**11)

        yield from served(folder)
        seconds = median_seconds(folder, "digits", str(DIGITS), "--archive", "set")
        yield Row("Printing 100M digits from an archive", DIGITS / 1e6 / seconds, "MB/s", at_least=200)
        seconds = median_seconds(folder, "digits", "1", "--archive", "sparse")
        yield Row("Opening 1,831 files, and checking every header", seconds, "s", 2)

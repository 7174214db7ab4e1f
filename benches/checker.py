"""How fast `piserve check` reads plain files, and how much work the worst inputs cost it."""

import random
import resource
import statistics
import string
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benches.measure import Row
from tests.system.harness import BINARY, gp_digits

PLAIN_DIGITS = 10**8
AWKWARD_BYTES = 10**7


def joined(text: str, width: int, separator: str) -> str:
    return separator.join(text[at : at + width] for at in range(0, len(text), width))


def processor_seconds(file: Path, words: str) -> float:
    """The median of five checks, each of which must print `words`."""

    def once() -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run([BINARY, "check", file], capture_output=True, text=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        if words not in done.stdout + done.stderr:
            raise RuntimeError(f"expected {words!r}, but got: {done.stdout}{done.stderr}")
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return statistics.median(once() for _ in range(5))


def plain(pi: str, rng: random.Random) -> Iterator[tuple[str, str]]:
    """Random digits follow π's opening, and the last line is refused, which leaves out computing π."""
    noise = rng.randbytes(PLAIN_DIGITS - len(pi) + 1).translate(bytes(48 + byte % 10 for byte in range(256)))
    digits = pi[1:] + noise[:-5].decode() + "x" + noise[-4:].decode()
    yield "bare digits", f"3.{digits}\n"
    yield "lines of 100", "3.\n" + joined(digits, 100, "\n")
    yield "groups of ten", "3.\n" + joined(joined(digits, 10, " "), 55, "\n")


def awkward(pi: str, rng: random.Random) -> Iterator[tuple[str, bytes, str]]:
    """A name, the file, and words that its verdict must have."""
    yield "random bytes", rng.randbytes(AWKWARD_BYTES), "binary data"
    yield "random text", "".join(rng.choices(string.printable[:97], k=AWKWARD_BYTES)).encode(), "column"
    table = "".join(
        f"{row},{rng.uniform(0, 10):.6f},{rng.gauss(0, 100):.4f},{rng.randrange(10**6)}\n" for row in range(400_000)
    )
    yield "a table of measurements", table.encode()[:AWKWARD_BYTES], "column"
    copies = "".join(f"3.{pi[1 : rng.randrange(60, 137)]}\n" for _ in range(100_000))
    yield "100,000 short copies of π", copies.encode(), "100000 numbers were compared, and all match"


def rows() -> Iterator[Row]:
    pi, rng = gp_digits(10_000), random.Random(13260)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "pi.txt"
        for name, text in plain(pi, rng):
            file.write_text(text)
            seconds = processor_seconds(file, "'x' is not a digit")
            yield Row(f"Reading {name}", len(text) / seconds / 1e6, "MB/s", at_least=100, basis="median of 5")
        for name, data, words in awkward(pi, rng):
            file.write_bytes(data)
            yield Row(f"10 MB of {name}", processor_seconds(file, words), "s", at_most=1, basis="median of 5")

"""How fast `piserve check` reads. Each file is refused at its last line, which leaves out computing π."""

import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benches.measure import Row, seconds_of
from tests.system.harness import BINARY, gp_digits

FILE_BYTES = 10**8


def joined(text: str, width: int, separator: str) -> str:
    return "".join(text[at : at + width] + separator for at in range(0, len(text), width))


def refuse(file: Path, line: int) -> None:
    done = subprocess.run([BINARY, "check", file], capture_output=True, text=True)
    if f"line {line}," not in done.stderr or "'x' is not a digit" not in done.stderr:
        raise RuntimeError(f"the file was not read to its end: {done.stdout}{done.stderr}")


def rows() -> Iterator[Row]:
    digits = gp_digits(10_000)[1:]
    layouts = {
        "bare digits": digits,
        "lines of 100": joined(digits, 100, "\n"),
        "groups of ten": joined(joined(digits, 10, " "), 55, "\n"),
    }
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "pi.txt"
        for name, piece in layouts.items():
            text = "3." + piece * (FILE_BYTES // len(piece)) + f"{digits[:5]}x{digits[5:9]}\n"
            file.write_text(text)
            seconds = statistics.median(seconds_of(partial(refuse, file, text.count("\n"))) for _ in range(5))
            yield Row(f"Reading {name}", len(text) / seconds / 1e6, "MB/s", at_least=100, basis="median of 5")

"""Search and statistics over a billion digits on one core, against ripgrep and against printing the digits."""

import random
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benches.measure import BASELINE, Row, ratio, seconds_of
from tests.system.archives import write_set
from tests.system.harness import BINARY, gp_digits

FILES = 10
FILE_DIGITS = 100_000_000
ROUNDS = 7
# Another build may print the digits, so that slower printing cannot flatter the statistics.
PRINTER = BASELINE or BINARY


def write_digits(folder: Path, draw: random.Random) -> None:
    """Writes one file of random words after π's first digits, nine more with its words, and all of them as text."""
    first = gp_digits(19_000)
    write_set(folder / "set", first, FILE_DIGITS, range(FILES), FILES * FILE_DIGITS)
    words = b"".join(draw.randrange(1, 10**19).to_bytes(8, "little") for _ in range(-(-FILE_DIGITS // 19)))
    for block in range(FILES):
        with (folder / f"set/Pi - Dec - {block}.ycd").open("r+b") as file:
            kept = 8000 if block == 0 else 0
            file.seek(file.read(4096).index(0) + 1 + kept)
            file.write(words[kept:])
    command = [str(BINARY), "digits", str(FILES * FILE_DIGITS), "--archive", "set", "-o", "pi.txt"]
    subprocess.run(command, cwd=folder, check=True, stderr=subprocess.DEVNULL)


def run(folder: Path, cores: str, command: str) -> None:
    done = subprocess.run(
        ["taskset", "-c", cores, *command.split()], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    # Both programs end with 1 if nothing matches.
    if done.returncode > 1:
        raise RuntimeError(f"{command} ended with {done.returncode}")


def rows() -> Iterator[Row]:
    draw = random.Random(33)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_digits(folder, draw)
        search = f"{BINARY} search --archive set --count"
        rounds = []
        for _ in range(ROUNDS):
            string = f"{draw.randrange(10**10):010}"
            for file, length in [("phones", 10), ("dates", 8)]:
                (folder / file).write_text("".join(f"{draw.randrange(10**length):0{length}}\n" for _ in range(1000)))
            commands = {
                "ripgrep": ("0", f"rg --threads 1 --count-matches --fixed-strings {string} pi.txt"),
                "one": ("0", f"{search} {string}"),
                "phones": ("0", f"{search} --each phones"),
                "dates": ("0", f"{search} --each dates"),
                "print": ("0", f"{PRINTER} digits {FILES * FILE_DIGITS} --archive set"),
                "stats": ("0", f"{BINARY} stats --archive set --length 3"),
                "one on two": ("0,1", f"{search} {string}"),
                "stats on two": ("0,1", f"{BINARY} stats --archive set --length 3"),
            }
            rounds.append({key: seconds_of(partial(run, folder, *command)) for key, command in commands.items()})
    median = {key: statistics.median(times[key] for times in rounds) for key in rounds[0]}
    yield ratio("Counting a ten-digit string, against ripgrep on text", median["one"], median["ripgrep"], 1)
    yield ratio("1,000 such strings, against one", median["phones"], median["one"], 10)
    yield ratio("1,000 strings of eight digits, against that one", median["dates"], median["one"], 10)
    yield ratio("Statistics of length 3, against printing the digits", median["stats"], median["print"], 2)
    yield ratio("The count on two cores, against one", median["one on two"], median["one"])
    yield ratio("The statistics on two cores, against one", median["stats on two"], median["stats"])

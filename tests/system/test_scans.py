"""Search and statistics against Python on PARI/GP's digits, and shards with their parts in a real bucket."""

import json
import random
import re
import subprocess
from collections import Counter

import pytest
from scipy.stats import chi2

from tests.system.archives import write_set
from tests.system.buckets import KEYS, environment, s3_server
from tests.system.harness import BINARY, gp_digits, output_of

DIGITS = 3_000_000


@pytest.fixture(scope="module")
def truth():
    return gp_digits(DIGITS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, truth):
    folder = tmp_path_factory.mktemp("scans")
    write_set(folder / "digits", truth, 1_300_001, range(3), DIGITS)
    (folder / "parts").mkdir()
    (folder / "pi.txt").write_text(truth)
    return folder


def piserve(folder, arguments, **options):
    return output_of(BINARY, *arguments.split(), cwd=folder, **options)


@pytest.mark.parametrize(("archive", "length"), [("digits", 1), ("pi.txt", 3), ("digits", 6)])
def test_statistics_are_pythons(folder, truth, archive, length):
    start, digits = 1234, truth[1234:-99]
    found = json.loads(
        piserve(
            folder, f"stats --archive {archive} --start {start} --digits {len(digits)} --length {length} --format json"
        )
    )
    windows = [digits[at : at + length] for at in range(len(digits) - length + 1)]
    strings = [str(number).zfill(length) for number in range(10**length)]
    counts, first = Counter(windows), {window: start + at for at, window in reversed(list(enumerate(windows)))}
    assert found["counts"] == [counts[string] for string in strings]
    assert found["first"] == [first.get(string) for string in strings]
    for digit, run in enumerate(found["runs"]):
        longest = max(re.finditer(f"{digit}+", digits), key=lambda match: len(match[0]))
        assert run == {"digit": str(digit), "length": len(longest[0]), "position": start + longest.start()}

    def psi_squared(counts, cells):
        return cells / len(windows) * sum(count**2 for count in counts.values()) - len(windows)

    serial = psi_squared(counts, 10**length) - psi_squared(Counter(it[:-1] for it in windows), 10 ** (length - 1))
    assert found["chi_square"] == pytest.approx(serial, rel=1e-6)
    assert found["p_value"] == pytest.approx(chi2.sf(serial, 9 * 10 ** (length - 1)), abs=1e-5)


@pytest.mark.parametrize("lengths", [(10, 10), (5, 14)])
def test_a_thousand_strings_are_where_python_finds_them(folder, truth, lengths):
    draw = random.Random(33)
    strings = [truth[at : at + draw.randint(*lengths)] for at in draw.sample(range(1, DIGITS - 20), 900)]
    strings += [f"{draw.randrange(10**10):010}" for _ in range(100)]
    found = json.loads(
        piserve(folder, "search --each - --archive digits --count --format json", input="\n".join(strings))
    )
    for string, result in zip(strings, found["results"], strict=True):
        starts = [at := truth.find(string, 1)]
        while at > 0:
            starts.append(at := truth.find(string, at + 1))
        assert ([it["position"] for it in result["matches"]], result["count"]) == (starts[:-1][:1], len(starts) - 1)


def test_shards_read_one_bucket_and_write_their_parts_to_another(folder):
    with s3_server(folder, needs_keys=True) as endpoint:
        variables = environment(endpoint, **KEYS)
        command = "stats --archive s3://digits --length 2"
        for index in [2, 0, 1]:
            piserve(folder, f"{command} --shard {index}/3 -o s3://parts/run/{index}.part", env=variables)
        again = [BINARY, *command.split(), "--shard", "1/3", "-o", "s3://parts/run/1.part"]
        assert "already in" in subprocess.run(again, env=variables, capture_output=True, text=True, check=True).stderr
        merged = piserve(folder, "merge s3://parts/run --format json", env=variables)
    assert merged == piserve(folder, "stats --archive digits --length 2 --format json")

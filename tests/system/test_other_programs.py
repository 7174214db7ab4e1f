"""Our scripts in real PARI/GP, and other programs' real output in our checker."""

import itertools
import re
import subprocess
import sys

import mpmath
import pytest
import requests

from tests.system.harness import BINARY, gp, output_of

NAMED = ["chudnovsky", "borwein", "berndt-chan", "bagis-glasser", "campbell", "ramanujan"]
LEVELS = ["7?level=2", "89?level=3", "75?level=4", "2?level=4&branch=positive"]


@pytest.mark.parametrize("series", [*NAMED, "212160", "7", "58", *LEVELS])
def test_the_exported_script_gives_our_constants_our_steps_and_pi(server, series):
    path = f"/series/{series}{'&' if '?' in series else '?'}precision=1000"
    ours, script = server.json(path), server.get(f"{path}&format=gp").text
    assert ("Pi" in script.split("realprecision")[1]) == (ours["derivation"] == "modular")

    shown = "".join(f'print("step_{step["name"]} = ", {step["name"]});\n' for step in ours["steps"])
    theirs = dict(line.replace(" E", "e").split(" = ") for line in gp(script + shown).splitlines())
    expected = {name: ours[name] for name in "zab"} | {f"step_{step['name']}": step["value"] for step in ours["steps"]}
    with mpmath.workdps(1100):
        for name, value in (expected | {"pi": +mpmath.pi}).items():
            assert abs(mpmath.mpf(theirs[name]) / mpmath.mpf(value) - 1) < mpmath.mpf("1e-998"), name


@pytest.mark.parametrize("series", NAMED)
def test_the_pasted_steps_give_z_to_1000_digits_in_radicals_alone(server, series):
    ours = server.json(f"/series/{series}?precision=1010")
    steps = "".join(f"{step['name']} = {step.get('radicals', step['formula'])};\n" for step in ours["steps"])
    names = {step["name"] for step in ours["steps"]}
    assert set(re.findall(r"[A-Za-z]\w*", steps)) - names <= {"sqrt", "sqrtn"}
    assert gp(f"default(realprecision, 1010);\n{steps}print(abs(z / ({ours['z']}) - 1) < 10^-1000)") == "1\n"


def test_each_formula_sums_to_the_inverse_of_pi(server):
    rational = 0
    for level, branch, r in itertools.product([1, 2, 3, 4], ["negative", "positive"], range(2, 90)):
        reply = server.get(f"/series/{r}?level={level}&branch={branch}&precision=70")
        if reply.ok and ("rational" in (ours := reply.json()) or r == 31):
            values = "" if "rational" in ours else "".join(f"{name} = {ours[name]}; " for name in "zab")
            right_side = ours["formula"].removeprefix("1/Pi = ")
            assert gp(f"default(realprecision, 60);\n{values}print(abs(Pi * {right_side} - 1) < 1e-55)") == "1\n"
            rational += "rational" in ours
    assert rational == 34


def python(code):
    return [sys.executable, "-c", code]


@pytest.mark.parametrize(
    ("command", "typed", "compared"),
    [
        (["gp", "-q", "-f"], "\\p 1000\nPi\n", 999),
        (["gp", "-q", "-f", "-D", "colors=darkbg"], "\\p 6000\nPi\n", 5999),
        (["gp", "-f"], "\\p 763\nPi\n", 762),
        (["pi", "100000"], "", 99999),
        # bc's last digits are not exact, so it computes more and then cuts.
        (["bc", "-l"], "scale=520; x=4*a(1); scale=500; x/1\n", 500),
        (python("from mpmath import *; mp.dps = 5000; print(+pi)"), "", 4999),
        (python("import decimal, mpmath; mpmath.mp.dps = 51; print(repr(decimal.Decimal(str(mpmath.pi))))"), "", 50),
        (python("import math; print(f'pi = {math.pi:.12e}')"), "", 12),
        (["perl", "-Mbignum=bpi", "-le", "print bpi(300)"], "", 299),
        (["node", "-p", "Math.PI"], "", 15),
        ([BINARY, "digits", "200k"], "", 200000),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_real_output_matches(server, command, typed, compared):
    text = output_of(*command, input=typed)
    verdict = requests.post(f"{server.url}/pi/check", data=text.encode(), timeout=60).json()
    assert (verdict.get("match"), verdict.get("compared")) == (True, compared), verdict
    assert subprocess.run([BINARY, "check", "-"], input=text.encode(), capture_output=True).returncode == 0

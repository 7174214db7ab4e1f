"""Our scripts in real PARI/GP, and other programs' real output in our checker."""

import subprocess
import sys

import mpmath
import pytest
import requests

from tests.system.harness import BINARY, gp, output_of

NAMED = ["chudnovsky", "borwein", "berndt-chan", "bagis-glasser", "campbell"]


@pytest.mark.parametrize("series", [*NAMED, "212160", "7", "58"])
def test_the_exported_script_gives_our_constants_our_steps_and_pi(server, series):
    ours = server.json(f"/series/{series}?precision=1000")
    script = server.get(f"/series/{series}?precision=1000&format=gp").text
    assert ("Pi" in script.split("realprecision")[1]) == (ours["derivation"] == "modular")

    shown = "".join(f'print("step_{step["name"]} = ", {step["name"]});\n' for step in ours["steps"])
    theirs = dict(line.replace(" E", "e").split(" = ") for line in gp(script + shown).splitlines())
    expected = {name: ours[name] for name in "zab"} | {f"step_{step['name']}": step["value"] for step in ours["steps"]}
    with mpmath.workdps(1100):
        for name, value in (expected | {"pi": +mpmath.pi}).items():
            assert abs(mpmath.mpf(theirs[name]) / mpmath.mpf(value) - 1) < mpmath.mpf("1e-998"), name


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

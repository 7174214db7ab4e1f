"""The closed forms in PARI/GP, mpmath, Mathics3 and pdfLaTeX, and the series that `identify` finds."""

import os
import random
import re
import sys
from fractions import Fraction
from pathlib import Path
from urllib.parse import urlencode

import pytest

from tests.system.harness import gp, gp_digits, output_of
from tests.system.test_exact_forms import assert_compiles

RECORDS = [427, 907, 1555, 2683, 7987, 13843, 16555, 34483, 35275, 111763, 164803, 693067]
TABLE = [(r, "negative", 1) for r in RECORDS] + [(1365, "positive", 1)]
SMALL = [(r, branch, 1) for branch, least in [("negative", 7), ("positive", 2)] for r in range(least, 2001)]
HIGHER = [(r, branch, level) for branch in ["negative", "positive"] for r in range(9, 400) for level in [2, 3, 4]]

# A negative radicand would make its step complex.
EVALUATE = """
default(realprecision, {precision});
{steps}
if(#select(v -> imag(v) != 0, [{names}]), error("a step is complex"));
s = [6, 4, 3, 2][{level}]; total = 0; term = 1.;
for(n = 0, {terms}, total += term*(a + b*n); term *= z*(n + 1/2)*(n + 1/s)*(n + 1 - 1/s)/(n + 1)^3);
print(abs(total*Pi - 1) < 10^-{digits}, " ", quadclassunit({discriminant}).cyc);
"""


def assert_sums_to_the_inverse_of_pi(form):
    steps, known = form["steps"], {"sqrt", "sqrtn"}
    for step in steps:
        assert re.fullmatch(r"[\w +\-*/^(),]+", step["formula"])
        assert set(re.findall(r"[A-Za-z]\w*", step["formula"])) <= known
        known.add(step["name"])
    assert [step["name"] for step in steps[-3:]] == ["z", "a", "b"]
    longest = max(len(number) for step in steps for number in re.findall(r"\d+", step["formula"]))
    digits = max(2 * longest + 30, round(10 * form["digits_per_term"]))
    script = EVALUATE.format(
        precision=2 * digits + 100,
        steps="".join(f"{step['name']} = {step['formula']};\n" for step in steps),
        names=", ".join(step["name"] for step in steps),
        terms=round((digits + 20) / form["digits_per_term"]),
        digits=digits,
        **{field: form[field] for field in ["level", "discriminant"]},
    )
    assert gp(script).strip() == f"1 {form['class_group']}", (form["r"], form["branch"], form["level"])


def test_pari_sums_the_printed_text_of_the_records_and_of_a_sample(server):
    """With EVERY_CLOSED_FORM=1 the sample is every r up to 2,000 at level 1, and up to 400 above it."""
    draw = random.Random(16555).sample
    sample = SMALL + HIGHER if os.environ.get("EVERY_CLOSED_FORM") else draw(SMALL, 80) + draw(HIGHER, 40)
    summed = 0
    for r, branch, level in TABLE + [(r, "negative", 1) for r in [3315, 13260, 53040]] + sample:
        reply = server.get(f"/series/{r}/radicals?branch={branch}&level={level}")
        if reply.ok:
            assert_sums_to_the_inverse_of_pi(reply.json())
            summed += 1
            continue
        assert reply.json()["code"] == "no_radicals", reply.text
        if level == 1:
            discriminant = server.json(f"/series/{r}?branch={branch}&precision=1")["discriminant"]
            assert gp(f"h = qfbclassno({discriminant}); print(h > 64 || vecmax(factor(h)[, 1]) > 5)") == "1\n"
    print(f"{summed} forms were summed")
    assert summed > len(sample) / 2


@pytest.mark.parametrize("degree", [1, 2, 16, 45])
def test_a_degree_lists_every_series_that_pari_finds_the_fastest_first(server, degree):
    rows = server.json(f"/series/records?degree={degree}&limit=1000")["records"]
    rates = [row["digits_per_term"] for row in rows]
    assert rates == sorted(rates, reverse=True)
    # The negative branch's discriminant is that of the point (1 + sqrt(-r))/2.
    expected = gp(f"""negative(r) = my(f = [4, -4, 1 + r]); f /= content(f); f[2]^2 - 4*f[1]*f[3];
        for(r = 7, 20000, if(qfbclassno(negative(r)) == {degree}, print(r, " negative")));
        for(r = 2, 5000, if(qfbclassno(-4*r) == {degree}, print(r, " positive")));""")
    bounds = {"negative": 20000, "positive": 5000}
    ours = {f"{row['r']} {row['branch']}" for row in rows if row["r"] <= bounds[row["branch"]]}
    assert ours == set(expected.splitlines()) if len(rows) < 1000 else ours < set(expected.splitlines())
    groups = gp("".join(f"print(quadclassunit({row['discriminant']}).cyc)\n" for row in rows))
    assert groups.splitlines() == [str(row["class_group"]) for row in rows]


@pytest.mark.parametrize(
    ("r", "branch", "level"), [*TABLE, (15, "positive", 4), (54, "negative", 1), (100, "negative", 3)]
)
def test_the_latex_stays_inside_the_margins_and_loses_no_digit(server, tmp_path, r, branch, level):
    path = f"/series/{r}/radicals?branch={branch}&level={level}"
    document = server.get(f"{path}&format=latex").text
    assert_compiles(document, tmp_path)
    joined = re.sub(r"\\allowbreak\s*", "", document)
    for step in server.json(path)["steps"]:
        assert all(number in joined for number in re.findall(r"\d{3,}", step["formula"]))


SCRIPTS = [
    "163/radicals?",
    "13843/radicals?",
    "54/radicals?",
    "campbell/radicals?",
    "15/radicals?level=4&branch=positive&",
    "ramanujan?",
    "chudnovsky?",
    "31?level=2&",
    "10/exact?",
    "13843/exact?",
    "89/exact?level=3&",
]


def digits_printed(output):
    return re.search(r"^pi = 3\.(\d+)", output, re.MULTILINE)[1]


@pytest.mark.parametrize("path", [*SCRIPTS, "693067/radicals?", "1932/radicals?branch=positive&", "3086323/exact?"])
def test_the_scripts_for_pari_and_python_print_pi(server, path):
    script = {name: server.get(f"/series/{path}format={name}&precision=500").text for name in ["gp", "python"]}
    for output in [gp(script["gp"]), output_of(sys.executable, "-", input=script["python"])]:
        assert digits_printed(output)[:497] == gp_digits(497)[1:]


def test_the_wolfram_scripts_print_pi_in_mathics(server, tmp_path):
    # Mathics3 takes seconds to start, so one run reads all the scripts.
    scripts = [server.get(f"/series/{path}format=wolfram&precision=200").text for path in SCRIPTS]
    (tmp_path / "all.wl").write_text('ClearAll["Global`*"];\n'.join(scripts))
    mathics = Path(sys.executable).with_name("mathics3")
    output = output_of(mathics, "-q", "-f", "all.wl", cwd=tmp_path, input="", timeout=300)
    printed = [digits_printed(line)[:197] for line in output.splitlines() if line.startswith("pi")]
    assert printed == [gp_digits(197)[1:]] * len(SCRIPTS) and "::" not in output, output


def test_all_35_rational_series_are_identified_and_a_misprint_is_caught(server):
    count = 0
    for level, scale in [(1, 1728), (2, 256), (3, 108), (4, 64)]:
        for r, branch in [(r, branch) for r in range(2, 201) for branch in ["negative", "positive"]]:
            constants = server.get(f"/series/{r}?level={level}&branch={branch}&precision=1").json()
            if "rational" not in constants:
                continue
            count += 1
            factor, a, b, power = re.search(
                r"= (.*) \* suminf.*\(\((\d+) \+ (\d+)\*n\)/(.*)\)\)$", constants["formula"]
            ).groups()
            printed = "1/" + power.replace("n", "1")
            for z in [printed, str(Fraction(constants["rational"]["z"])), f"{scale}*{printed}"]:
                found = server.json("/series/identify?" + urlencode({"z": z, "a": a, "b": b}))["series"][0]
                assert (found["level"], found["r"], found["branch"], found["agrees"]) == (level, r, branch, True)
            assert gp(f"default(realprecision, 80); print(abs({found['factor']}/({factor}) - 1) < 1e-48)") == "1\n"
            misprinted = {"z": printed, "a": int(a) + 1, "b": b, "level": level}
            found = [it for it in server.json("/series/identify?" + urlencode(misprinted))["series"] if it["r"] == r]
            assert [(it["agrees"], float(it["a"])) for it in found] == [(False, int(a))]
    assert count == 35

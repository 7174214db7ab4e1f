"""The exact forms against PARI/GP, and their LaTeX in pdfLaTeX."""

import itertools
import re

import mpmath
import pytest

from tests.system.harness import gp, gp_digits, output_of

EVERY_R = [(r, "negative") for r in range(7, 301)] + [(r, "positive") for r in range(2, 301)]


def test_every_r_up_to_300_has_the_class_polynomial_of_pari(server):
    ours = [server.json(f"/series/{r}/exact?branch={branch}") for r, branch in EVERY_R]
    theirs = gp("".join(f"print(Vecrev(polclass({form['discriminant']})))\n" for form in ours)).splitlines()
    for form, line in zip(ours, theirs, strict=True):
        assert line == f"[{', '.join(form['j_polynomial'])}]", (form["r"], form["branch"])
        assert form["degree"] == len(form["t_polynomial"]) == len(form["j_polynomial"]) - 1


LEVELS = ["ramanujan?", "7?level=2&", "31?level=2&", "89?level=3&", "100?level=3&branch=positive&", "75?level=4&"]


@pytest.mark.parametrize(
    "series", ["7?", "10?", "2?branch=positive&", "13843?", "campbell?", "bagis-glasser?", *LEVELS]
)
def test_the_script_sums_to_pi_without_using_it(server, series):
    script = server.get(f"/series/{series.replace('?', '/exact?')}format=gp&precision=1000").text
    assert "Pi" not in script.split("realprecision")[1]
    assert gp(script).split("pi = ")[1].replace(".", "")[:995] == gp_digits(994)


def test_every_kind_of_fragment_compiles_and_fits_the_page(server, tmp_path):
    paths = [f"/series/{series}{route}?" for series in [7, 163, 427, 13843, "campbell"] for route in ["", "/exact"]]
    paths += ["/series/58/exact?branch=positive&", "/series/1e12?precision=10k&"]
    paths += [f"/series/{series.replace('?', route)}" for series in LEVELS for route in ["?", "/exact?"]]
    fragments = "\n".join(server.get(f"{path}format=latex").text for path in paths)
    assert all(number in fragments for number in ["13591409", "545140134", "640320"])
    document = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{fragments}"
    document += r"\typeout{The end}\end{document}"
    assert "The end" in assert_compiles(document, tmp_path)


def assert_compiles(document, folder):
    (folder / "paper.tex").write_text(document)
    log = output_of("pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex", cwd=folder)
    assert "Output written on paper.pdf" in log and "Overfull" not in log and "incomplete" not in log
    return log


def test_each_derivation_in_radicals_compiles_by_itself_and_loses_no_long_number(server, tmp_path):
    for series in [*(named["id"] for named in server.json("/series")["series"]), "889863536640"]:
        document = server.get(f"/series/{series}?format=latex").text
        assert_compiles(document, tmp_path)
        for step in server.json(f"/series/{series}")["steps"]:
            assert all(number in document for number in re.findall(r"\d{3,}", step.get("radicals", step["formula"])))


def value_of(latex, **names):
    """Reads the few constructions that a closed form has."""
    text = latex.replace(r"\left", "").replace(r"\right", "").replace(r"\,", " ").replace("Bn", "B n")
    text = text.replace("bn", "b n").replace(r"\allowbreak", "").replace(r"\cdot", " ")
    text = text.replace("{", "(").replace("}", ")").replace("^", "**").replace(r"\sqrt", " sqrt")
    text = re.sub(r"\((\d)n\)!", r" fac(\1*n)", text).replace("n!", " fac(n)")
    text = re.sub(r"(\d)n", r"\1*n", text)
    while (start := text.rfind(r"\frac")) >= 0:
        top = group_end(text, start + 5)
        bottom = group_end(text, top)
        text = f"{text[:start]} ({text[start + 5 : top]}/{text[top:bottom]}){text[bottom:]}"
    text = re.sub(r"(?<=[\w)]) +(?=[\w(])|(?<=\d)(?=\()", "*", text.strip())
    text = re.sub(r"\d+", lambda number: f"mpf({number[0]})", text)
    return eval(text, {"sqrt": mpmath.sqrt, "fac": mpmath.factorial, "mpf": mpmath.mpf}, names)


def group_end(text, start):
    depth = 0
    for index in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[index], 0)
        if depth == 0:
            return index + 1


def test_every_closed_form_as_printed_sums_to_the_inverse_of_pi(server):
    checked = 0
    pairs = [*[pair for pair in EVERY_R if pair[0] < 90], *[(r, "negative") for r in [163, 267, 427]]]
    for level, (r, branch) in itertools.product([1, 2, 3, 4], pairs):
        path = f"/series/{r}?branch={branch}&level={level}"
        constants = server.get(path).json()
        if "rational" not in constants and "quadratic" not in constants:
            continue
        fragment = server.get(f"{path}&format=latex").text
        factor, term = re.search(r"\\pi\} = (.*?) ?\\sum_\{n=0\}\^\{\\infty\} (.*)", fragment).groups()
        with mpmath.workdps(120):
            names = {name: value_of(value) for name, value in re.findall(r"\$(\w) = (.*)\$", fragment)}
            total = value_of(factor or "1", **names) * sum(value_of(term, n=n, **names) for n in range(200))
            assert abs(total * mpmath.pi - 1) < 1e-40, (r, branch)
        checked += 1
    assert checked > 110

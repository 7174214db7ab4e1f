"""Draws the programs' times from the last run."""

import json

from matplotlib.figure import Figure

from benches.measure import RESULTS
from benches.programs import FLINT, LABELS, PARI

STYLES = {
    "campbell": ("#d55e00", "-"),
    "chudnovsky": ("#0072b2", "-"),
    PARI: ("#777777", "--"),
    FLINT: ("#009e73", "--"),
}


def draw() -> None:
    seconds = {int(digits): times for digits, times in json.loads((RESULTS / "seconds.json").read_text()).items()}
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, (colour, dashes) in STYLES.items():
        sizes = [digits for digits in seconds if name in seconds[digits]]
        label = name.replace("`", "") if dashes == "--" else f"piserve, {name}"
        axes.plot(sizes, [1e9 * seconds[n][name] / n for n in sizes], dashes, color=colour, marker="o", label=label)
    axes.set_xscale("log")
    axes.set_xticks(list(seconds), [LABELS[digits] for digits in seconds])
    axes.minorticks_off()
    axes.set(xlabel="Decimal digits", ylabel="Nanoseconds a digit (lower is faster)", ylim=(0, None))
    axes.grid(color="#e4e4e4")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(RESULTS / "performance.png", dpi=110)

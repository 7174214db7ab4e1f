"""`make bench`: prints the tables of docs/performance.md, and draws its plot into target/bench."""

import sys
from collections.abc import Callable, Iterator

from benches import checker, closed_forms, latency, load, plot, products, programs, ranges, scaling, scans, search, urls
from benches.measure import RESULTS, Row

PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    "programs": programs.rows,
    "threads": programs.threads,
    "scaling": scaling.rows,
    "far": programs.far,
    "product": products.rows,
    "latency": latency.rows,
    "closed-forms": closed_forms.rows,
    "load": load.rows,
    "ranges": ranges.rows,
    "urls": urls.rows,
    "search": search.rows,
    "scans": scans.rows,
    "checker": checker.rows,
    "billion": programs.billions,
    "search-billion": search.billion,
    "baseline": programs.against_baseline,
    "baseline-load": load.against_baseline,
}
ON_REQUEST = ["threads", "billion", "search-billion", "baseline", "baseline-load"]


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"no such part: {', '.join(unknown)}; the parts are {', '.join(PARTS)}")
    RESULTS.mkdir(parents=True, exist_ok=True)
    for name in names or [name for name in PARTS if name not in ON_REQUEST]:
        print(f"\n## {name}\n\n| What | Measured | Result | Target |\n|---|---|---|---|")
        for row in PARTS[name]():
            print(row, flush=True)
        if name == "programs":
            plot.draw()


if __name__ == "__main__":
    main(sys.argv[1:])

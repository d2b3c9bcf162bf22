"""Time the refusal of files that pass a limit, in every format and layout, against 10 seconds.

    python benchmarks/limits.py [--only FORMAT...] [--title WORDS]

Exits with 1 when a refusal takes longer, or gives another reason.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from speed import Figure, plan, report

from lastbuy_xl import limits

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from long_books import FORMATS, MARK, write_book

MOST_SECONDS = 10
PART = f"P{MARK}"
COSTS = {"On hand": 0, "Unit cost": 10, "Holding cost": 1, "Shortage cost": 50}
NOTICE = [(["Part", "LTB price", "Holding cost", "Shortage cost"], 1), ([PART, 10, 1, 50], 50)]
STOCK = [(["Part", "On hand"], 1), ([PART, 3], 50)]
TITLES = [(["Spare parts"], 1), ([], 30)]

Runs = list[tuple[Any, int]]


class Case(NamedTuple):
    title: str
    words: str  # of the refusal
    sheets: dict[str, Runs]
    options: dict[str, bool] | None = None


def table(columns: dict[str, Any], periods: int, rows: int) -> Runs:
    cells = {"Part": PART} | columns | {f"M{t + 1}": 2 for t in range(periods)}
    return [(list(cells), 1), (list(cells.values()), rows)]


def cases(format: str) -> Iterator[Case]:
    """Each sheet is about as large as the limit on bytes allows."""
    size = 12_000_000 if format == "ods" else 26_000_000
    parts, periods = limits.MAX_PARTS + 1, limits.MAX_PERIODS + 1
    long, wide = table(COSTS, size // parts - 5, parts), table(COSTS, periods, size // periods)
    plain, stray = table({}, 999, size // 1_000), [*[None] * 5_000, 1]
    yield Case("rows", "rows", {"Data": table({}, size // 1_200_000 - 2, limits.MAX_ROWS)})
    yield Case("columns", "columns", {"Data": table({}, limits.MAX_COLUMNS, size // 17_000)})
    if format != "ods":
        yield Case("cells", "cells", {"Data": table({}, 999, 31_000)})
    if format == "xlsx":
        unaddressed = {"Data": table({}, 999, 40_000)}
        yield Case("cells, without addresses", "cells", unaddressed, {"addresses": False})
    yield Case("cells, by a stray value", "cells", {"Data": [*plain, (stray, 1), (plain[1][0], 9)]})
    yield Case("parts", "parts", {"Data": long})
    yield Case("parts, below titles", "parts", {"Data": TITLES + long})
    extras = {f"Note {n}": 1 for n in range(size // parts - 5)}
    yield Case("parts, with no periods", "parts", {"Data": table(COSTS | extras, 0, parts)})
    notes = {f"Note {n}": 1 for n in range(size // limits.MAX_ROWS - 3)}
    lines = table({"Period": 1, "Demand": 2} | notes, 0, limits.MAX_ROWS - 1)
    yield Case("parts, in a ledger", "parts", {"Data": [(r[::-1], n) for r, n in lines]})
    yield Case("periods", "period", {"Data": wide})
    if format != "csv":
        yield Case("parts, among other sheets", "parts", {"Stock": STOCK, "Data": long})
        yield Case("periods, among other sheets", "period", {"Stock": STOCK, "Data": wide})
        export = table({}, periods, size // periods)
        yield Case("periods, in an export", "period", {"Notice": NOTICE, "Forecast": export})


def figures(formats: list[str], title: str) -> Iterator[Figure]:
    for format in formats:
        for case in (case for case in cases(format) if title in case.title):
            path = write_book(Path(f"book.{format}"), case.sheets, **case.options or {})
            began = time.perf_counter()
            run = subprocess.run([sys.executable, *plan(path.name)], capture_output=True, text=True)
            seconds = time.perf_counter() - began
            if case.words not in run.stderr or not ("over" in run.stderr or "more" in run.stderr):
                raise SystemExit(f"{format}, {case.title}: {run.stderr or 'it was planned'}")
            yield Figure(f".{format}: too many {case.title}; the limit", seconds, MOST_SECONDS, 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=FORMATS, default=FORMATS)
    parser.add_argument("--title", default="", help="only the cases that have these words")
    chosen = parser.parse_args()
    sys.exit(report(figures(chosen.only, chosen.title)))

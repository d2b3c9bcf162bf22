"""Print each speed ratio, with both of its sides measured in this run.

    python -m pip install ".[bench]"
    python benchmarks/speed.py [--only NAME...]

Needs Linux or macOS. Exits with 1 when a target is missed.
"""

import argparse
import csv
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

GENERATOR = Path(__file__).resolve().with_name("portfolio.py")
LASTBUY = ("-c", "import sys; from lastbuy_xl.cli import main; sys.exit(main())")
MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # in the unit of ru_maxrss

Command = tuple[str, ...]  # the arguments of a new Python process


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Figure:
    work: str
    ours: float
    baseline: float
    most: float | None  # the target for ours ÷ baseline
    unit: str = "s"

    @property
    def is_missed(self) -> bool:
        return self.most is not None and self.ours / self.baseline > self.most

    def __str__(self) -> str:
        target = "" if self.most is None else f"≤ {self.most:g}" + " MISSED" * self.is_missed
        sides = "".join(f"{side:>11.4g} {self.unit:<2}" for side in (self.ours, self.baseline))
        return f"{self.work:<62}{sides}{self.ours / self.baseline:>10.3g}  {target}"


def python(arguments: Command) -> Run:
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return Run(time.perf_counter() - began, usage.ru_maxrss / MEGABYTE)


def in_turns(*commands: Command, turns: int = 3) -> list[Run]:
    """The quickest run of each. They take turns, because a shared host's speed drifts."""
    rounds = [[python(command) for command in commands] for _ in range(turns)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


@cache
def portfolio(size: int, extension: str, kind: str = "parts") -> str:
    python((str(GENERATOR), kind, name := f"{kind}-{size}.{extension}", str(size)))
    return name


def plan(file: str, *settings: str) -> Command:
    return *LASTBUY, "plan", file, *(word for setting in settings for word in ("--set", setting))


def workbook() -> Iterator[Figure]:
    parts = portfolio(20_000, "xlsx")
    load_and_save = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1]).save('copy.xlsx')"
    ours, baseline = in_turns(plan(parts), ("-c", load_and_save, parts))
    yield Figure(
        "20,000 parts, .xlsx; openpyxl's load and save", ours.seconds, baseline.seconds, 0.25
    )
    yield Figure("  peak memory; its limit", ours.megabytes, 600, 1, "MB")


def scale() -> Iterator[Figure]:
    small, large = in_turns(*(plan(portfolio(size, "csv")) for size in (20_000, 200_000)), turns=2)
    yield Figure("200,000 parts, CSV; 20,000 parts", large.seconds, small.seconds, 11)
    yield Figure("  peak memory at 200,000; its limit", large.megabytes, 2000, 1, "MB")
    yield Figure("  peak memory at 20,000; its limit", small.megabytes, 600, 1, "MB")


def extras() -> Iterator[Figure]:
    many, few = portfolio(20_000, "xlsx"), portfolio(1_000, "xlsx")
    dear = portfolio(1_000, "xlsx", "dear")
    history = "history=yes", "periods=60"
    repairs = "lead_periods=3", "repair_yield=0.8", "repair_periods=2", "repair_cost=15"
    reorder = "reorder_fixed_cost=500"
    works = (
        ("20,000 parts from history", plan(many, *history), 2),
        ("  with their products' sales", plan(portfolio(20_000, "xlsx", "products"), *history), 2),
        ("20,000 parts with a lead time and repairs", plan(many, *repairs), 2),
        ("20,000 parts on 70% of their spend", plan(many, "budget=790000000"), 1.5),
        ("1,000 flexible re-orders", plan(few, reorder), 2),
        ("  that learn", plan(few, reorder, "forecast_error=0.3"), 3),
        ("  from history", plan(few, reorder, *history), 3),
        ("  at a shortage cost of 100 prices", plan(dear, reorder, "forecast_error=0.3"), 3),
        ("    and lumpy", plan(dear, reorder, "forecast_error=0.3", "dispersion=4"), None),
    )
    plain, *runs = in_turns(plan(many), *(command for _, command, _ in works))
    for (work, _, most), run in zip(works, runs, strict=True):
        yield Figure(f"{work}; the plain run", run.seconds, plain.seconds, most)


def start() -> Iterator[Figure]:
    programs = (
        "import lastbuy_udfs.bridge as b; assert b.LTB_OPT([[67, 45]], 52, 125, 1, 375, None) > 0",
        "import numpy, scipy.special, xlwings",
    )
    ours, baseline = (run.seconds for run in in_turns(*(("-c", p) for p in programs), turns=15))
    yield Figure("First formula; importing numpy, scipy.special and xlwings", ours, baseline, 1.3)


def quickest(work: Callable[[], object], number: int = 1, repeat: int = 3) -> float:
    return min(timeit.repeat(work, number=number, repeat=repeat)) / number


def formulas() -> Iterator[Figure]:
    from lastbuy_udfs import LTB_COMPARE, LTB_OPT  # late, or each child's memory would count it

    with open(portfolio(1_000, "csv"), newline="") as file:
        header, *lines = csv.reader(file)
    rows = [list(map(float, line[1:])) for line in lines]
    calls = quickest(lambda: [LTB_OPT([row[4:]], *row[:4]) for row in rows])
    table = quickest(lambda: LTB_COMPARE([header[1:], *rows]))
    yield Figure("1,000 LTB_OPT calls; one LTB_COMPARE", calls, table, None)


def peer() -> Iterator[Figure]:
    """stockpyl's recursion is the single order, once later purchases are priced out."""
    import numpy as np
    from stockpyl.demand_source import DemandSource
    from stockpyl.finite_horizon import finite_horizon_dp

    from lastbuy_xl import recommend
    from lastbuy_xl.models import exact
    from lastbuy_xl.models.single_order import best_quantity
    from lastbuy_xl.models.terms import Parts

    means = [100 * math.exp(-0.4 * t) for t in range(1, 13)]
    costs = {"unit_cost": 10, "holding_cost": 0.5, "shortage_cost": 50}
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        _, levels, cost, *_ = finite_horizon_dp(
            num_periods=12,
            holding_cost=0.5,
            stockout_cost=1e-9,
            terminal_holding_cost=0,
            terminal_stockout_cost=50,
            purchase_cost=[10, *[1e6] * 11],
            fixed_cost=1e-9,
            demand_source=[DemandSource(type="P", mean=mean) for mean in means],
            d_spread=8,
            x_range=np.arange(-120, 281),
        )
    theirs = time.perf_counter() - began
    ours = recommend(demand=means, **costs)
    print(f"stockpyl buys {levels[1]:.0f} at {cost:,.2f};", end=" ")
    print(f"Last Buy {ours.quantity} at {ours.expected_cost:,.2f}")
    if levels[1] != ours.quantity or not math.isclose(cost, ours.expected_cost or 0, abs_tol=0.005):
        raise SystemExit("The two disagree.")

    def order() -> object:
        part = Parts.of(means, **costs)
        return exact.outcome(part, best_quantity(part)).cost

    yield Figure("One exact order and its cost; stockpyl", quickest(order, 300), theirs, 0.001)
    whole = quickest(lambda: recommend(demand=means, **costs), 300)
    yield Figure("  with input checks and practice (recommend)", whole, theirs, 0.001)


def main() -> int:
    groups = {g.__name__: g for g in (workbook, scale, extras, start, formulas, peer)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=groups, default=list(groups))
    chosen = parser.parse_args().only
    return report(figure for name in chosen for figure in groups[name]())


def report(figures: Iterator[Figure]) -> int:
    """Measures them in a scratch folder, and returns 1 if a target is missed."""
    missed = False
    print(f"{'Work; baseline':<62}{'Last Buy':>14}{'Baseline':>14}{'Ratio':>10}  Target")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for figure in figures:
            print(figure, flush=True)
            missed |= figure.is_missed
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

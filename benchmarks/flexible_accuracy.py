"""Measure the error in the flexible re-order's expected cost, as a long sheet works it out.

    python benchmarks/flexible_accuracy.py [--parts N]

Exits with 1 when it is 0.2% or more off a brute force or a finer grid. For lumpy demand that
learns, the brute force must also give the exact model's cost of a single order, since its steps
are meant to add up to that model's law.
"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from lastbuy_xl.models import exact
from lastbuy_xl.models.flexible import plan as flexible
from lastbuy_xl.models.flexible.grids import Grid
from lastbuy_xl.models.single_order import best_quantity
from lastbuy_xl.models.terms import Parts

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from reorder_oracles import by_table, every_unit, follow_rule

LIVES = 50_000
FINE_STATES = 400
MOST_ERROR = 0.002

Part = dict[str, Any]
Rng = np.random.Generator


def random_part(rng: Rng, least_units: float, most_units: float) -> Part:
    units = np.exp(rng.uniform(np.log(least_units), np.log(most_units)))
    shape = np.exp(-rng.choice([0, 0.03, 0.1, 0.4]) * np.arange(rng.choice([12, 36, 60])))
    shortage_cost = 40 * rng.uniform(1.5, 10)
    return {
        "demand": (units * shape / shape.sum()).tolist(),
        "on_hand": int(units * rng.uniform(0, 0.4)),
        "unit_cost": 40,
        "holding_cost": 40 * rng.uniform(0.004, 0.02),
        "shortage_cost": shortage_cost,
        "waiting_cost": shortage_cost / 12,
        "reorder_unit_cost": 40 * rng.uniform(1, 1.4),
        "reorder_fixed_cost": rng.choice([0, 500]),
        "forecast_error": rng.uniform(0.1, 0.6),
    }


def with_delays(rng: Rng, part: Part) -> Part:
    arrivals = np.zeros(len(part["demand"]))
    arrivals[rng.integers(1, 8)] = int(0.1 * sum(part["demand"]))
    leads = {name: int(rng.integers(4)) for name in ("lead_periods", "reorder_lead_periods")}
    return part | leads | {"arrivals": arrivals}


def solved(part: Part) -> tuple[float, float, float]:
    """The first order, the cost and the saving."""
    parts = Parts.of(**part)
    single = best_quantity(parts)
    cost = exact.outcome(parts, single).cost
    quantity, saving = flexible.best_flexible(parts, single, cost, may_be_exact=False)
    return quantity[0], cost[0] - saving[0], saving[0]


def small_part(rng: Rng, **terms: float) -> Part:
    return random_part(rng, 2, 300) | terms


def hard_part(rng: Rng, dispersions: tuple[float, float] = (1, 1)) -> Part:
    """It has few units, since a brute force must follow a wide forecast error far."""
    return random_part(rng, 2, 40) | {
        "shortage_cost": 40 * 10 ** rng.uniform(0.3, 3),
        "forecast_error": rng.uniform(0.1, 1.5),
        "discount": rng.choice([1, 0.99, 0.97]),
        "dispersion": rng.uniform(*dispersions),
    }


def against_brute_force(make: Callable[[Rng], Part], figure: str, rng: Rng) -> float:
    part = make(rng)
    (quantity, cost, saving), (costs, single_costs) = solved(part), every_unit(part)
    ratios = {
        "cost": cost / costs.min(),
        "order": costs[int(quantity)] / costs.min(),
        "single": (cost + saving) / single_costs.min(),
    }
    return float(ratios[figure])


def against_every_stock_level(rng: Rng) -> float:
    part = with_delays(rng, random_part(rng, 5_000, 50_000)) | {"forecast_error": 0}
    with mock.patch.object(flexible, "MAX_STOCK_WORK", 0):
        spaced = solved(part)[1]
    return spaced / solved(part)[1]


def against_a_finer_grid(rng: Rng) -> float:
    part = with_delays(rng, random_part(rng, 300, 100_000))
    with mock.patch.object(flexible, "grids", return_value=[Grid(FINE_STATES, False)]):
        finer = solved(part)[1]
    return solved(part)[1] / finer


def delayed_part(rng: Rng, dispersions: tuple[float, float] = (1, 1)) -> Part:
    part = with_delays(rng, random_part(rng, 30, 100_000))
    return part | {"dispersion": rng.uniform(*dispersions)}


def part_of_few_lumps(rng: Rng) -> Part:
    """Its shortage costs at most 50 prices, as a dearer one would drown a simulation in noise."""
    part = HARD_AND_LUMPY(rng)
    return part | {"shortage_cost": min(part["shortage_cost"], 50 * part["unit_cost"])}


def against_simulation(make: Callable[[Rng], Part], rng: Rng) -> float:
    part = make(rng)
    quantity, cost, saving = solved(part)
    rule = flexible.rule_for(Parts.of(**part), quantity) if saving else ((), ())
    return float(cost / follow_rule(part, quantity, rule, LIVES, rng, by_table)[0])


def brute(make: Callable[[Rng], Part], figure: str = "cost") -> Callable[[Rng], float]:
    return partial(against_brute_force, make, figure)


LUMPY = partial(small_part, dispersion=4)
HARD_AND_LUMPY = partial(hard_part, dispersions=(1.5, 20))
LUMPY_AND_DELAYED = partial(delayed_part, dispersions=(1.5, 6))
# Each check, and whether it is held to MOST_ERROR: all that test the re-order without sampling.
CHECKS: dict[str, tuple[Callable[[Rng], float], bool]] = {
    "Learning, 2 to 300 units; brute force": (brute(small_part), True),
    "  a shortage costs 100 prices": (brute(partial(small_part, shortage_cost=4_000)), True),
    "  hard parts": (brute(hard_part), True),
    "  a dispersion of 4: the first order": (brute(LUMPY, "order"), True),
    "    the reported cost": (brute(LUMPY), True),
    "    a single order's reported cost": (brute(LUMPY, "single"), True),
    "  hard and lumpy parts: the first order": (brute(HARD_AND_LUMPY, "order"), True),
    "    their reported cost": (brute(HARD_AND_LUMPY), True),
    "Learning, 300 to 100,000 units; 400 states": (against_a_finer_grid, True),
    "No learning, 5,000 to 50,000 units; every stock level": (against_every_stock_level, True),
    "Learning; the table, simulated": (partial(against_simulation, delayed_part), False),
    "  with a dispersion of 1.5 to 6": (partial(against_simulation, LUMPY_AND_DELAYED), False),
    "  hard and lumpy parts": (partial(against_simulation, part_of_few_lumps), False),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--parts", type=int, default=30, help="for each check")
    count, missed = parser.parse_args().parts, False
    for name, (check, is_held) in CHECKS.items():
        errors = [abs(check(np.random.default_rng(seed)) - 1) for seed in range(count)]
        print(f"{name:<56} median {np.median(errors):.3%}, worst {max(errors):.3%}", flush=True)
        missed |= is_held and max(errors) >= MOST_ERROR
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

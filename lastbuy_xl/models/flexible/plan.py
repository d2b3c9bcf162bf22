"""The flexible re-order: buy now, watch demand, and re-order once if and when it pays.

The minimum order and pack size hold for both orders. Price breaks hold for the first order, which
must also meet the service level alone. The re-order is paid for when it is placed. Repairs are not
counted, so a part with repairs must not be planned here. docs/reorder.md has the whole model.
"""

from typing import NamedTuple

import numpy as np

from lastbuy_xl.models import counts, supply
from lastbuy_xl.models.flexible.first_order import best_first_order
from lastbuy_xl.models.flexible.grids import Grid, grids
from lastbuy_xl.models.flexible.learning import DemandRecursion
from lastbuy_xl.models.flexible.learnt_rule import learnt_rule
from lastbuy_xl.models.flexible.rates import Rates
from lastbuy_xl.models.flexible.rule import Rule
from lastbuy_xl.models.flexible.stock import StockRecursion, level_count
from lastbuy_xl.models.single_order import service_quantity
from lastbuy_xl.models.terms import Array, Parts

MAX_STOCK_WORK = 4_000_000  # positions × periods: about half a second
_BATCH_STATES = 150_000  # periods × parts × states: enough for NumPy, few enough for the cache
_NO_SAVING = 1e-10  # of the cost: rounding


class Flexible(NamedTuple):
    """Where no re-order pays, the first order is the single order and the saving is 0."""

    quantity: Array
    saving: Array  # over the best single order


def best_flexible(
    parts: Parts, single_order: Array, single_cost: Array, may_be_exact: bool = True
) -> Flexible:
    """For parts whose best single order is known.

    With `may_be_exact`, a small part that learns has every whole number as a state, which takes
    up to fifty times as long as the spaced states that the others get.
    """
    quantity, saving = single_order.astype(float), np.zeros(len(parts))
    least, noise = service_quantity(parts), _NO_SAVING * np.abs(single_cost) + 1e-9
    could_pay, by_stock = _most_saved(parts, least) > noise, is_solved_by_stock(parts)
    for row in np.flatnonzero(could_pay & by_stock):
        quantity[row], cost = StockRecursion(parts.take([row])).best_first_order(least[row])
        saving[row] = single_cost[row] - cost
    for grid, rows in _alike(parts, np.flatnonzero(could_pay & ~by_stock), may_be_exact):
        solver = DemandRecursion(parts.take(rows), grid)
        quantity[rows], saving[rows] = best_first_order(
            solver, least[rows], single_order[rows], single_cost[rows]
        )
    pays = saving > noise
    return Flexible(np.where(pays, quantity, single_order), np.where(pays, saving, 0))


def is_solved_by_stock(parts: Parts) -> Array:
    return (parts.forecast_error == 0) & (level_count(parts) * parts.periods <= MAX_STOCK_WORK)


def _most_saved(parts: Parts, least: Array) -> Array:
    """A bound on the saving: a re-order that knew all the demand to come, after the least order."""
    rates = Rates.of(parts)
    margin = rates.margin.max(axis=0)
    fixed = np.where(rates.may_order, rates.fixed, np.inf).min(axis=0)
    mean, excess = (values[:, -1] for values in supply.demanded(parts))
    to_break_even = np.minimum(fixed / np.maximum(margin, 1e-100), counts.ceiling(mean, excess))
    short = counts.shortfall(parts.position + least + np.floor(to_break_even), mean, excess)[0]
    may_shorten_a_wait = (rates.may_order & (rates.due > 0)).any(axis=0)
    return np.where(may_shorten_a_wait, np.inf, margin * short)


def _alike(parts: Parts, rows: Array, may_be_exact: bool) -> list[tuple[Grid, Array]]:
    """The rows, in batches that share a grid."""
    by_grid: dict[Grid, list[int]] = {}
    for row, grid in zip(rows, grids(parts.take(rows), may_be_exact), strict=True):
        by_grid.setdefault(grid, []).append(row)
    found = []
    for grid, chosen in by_grid.items():
        size = 1 if grid.is_exact else max(_BATCH_STATES // (grid.states * parts.periods), 1)
        found += [(grid, batch) for batch in np.array_split(chosen, -(-len(chosen) // size))]
    return found


def rule_for(part: Parts, quantity: float) -> Rule:
    """The rule that goes with one part's first order, where a re-order pays."""
    if is_solved_by_stock(part)[0]:
        return StockRecursion(part).rule(quantity)
    return learnt_rule(part, quantity)


def caveats(parts: Parts) -> dict[str, Array]:
    """Each term that a flexible plan honours only in part, and the parts that have it."""
    has_breaks = np.isfinite(parts.break_quantities).sum(axis=1) > 0
    return {
        "price breaks apply to the first order only": has_breaks,
        "the first order alone meets the service level": parts.service_level > 0,
        "nothing re-ordered arrives before the last buy": (
            parts.reorder_lead_periods + 1 < parts.lead_periods
        ),
    }

"""The search for the first order, where each trial costs a backward pass.

The cost need not be convex: it can have one dip where a re-order is all but certain and another
where it is rare. So the whole range is sampled, and then every gap between two trials is halved
for as long as the curvature around it leaves room for a lower cost inside.
"""

import numpy as np

from lastbuy_xl.models import supply
from lastbuy_xl.models.cost_curve import CostCurves
from lastbuy_xl.models.flexible.learning import DemandRecursion
from lastbuy_xl.models.lattice import TIE
from lastbuy_xl.models.terms import Array, Parts

# Each by whether the chain is exact.
FIRST_LOOK = {True: 24, False: 8}
CLOSE_ENOUGH = {True: 0.0, False: 2e-4}  # of the cost
_MOST_AT_ONCE = {True: 48, False: 12}  # trials in one pass, since each takes memory
_CAUTION = 2  # the curvature inside a gap may be this many times that at its ends


def best_first_order(
    solver: DemandRecursion, least: Array, single_order: Array, single_cost: Array
) -> tuple[Array, Array]:
    """Each part's best orderable quantity from `least` on, and its saving over a single order."""
    parts, is_exact = solver.parts, solver.chain.is_exact
    trials = _first_look(parts, least, single_order, FIRST_LOOK[is_exact])
    # Without learning, the whole saving is a small share of the cost.
    tolerance = (
        CLOSE_ENOUGH[is_exact] * np.abs(single_cost) * np.where(parts.forecast_error, 1, 0.1)
    )
    curves = CostCurves.of(parts)
    tried, cost = np.empty((2, len(parts), 0))

    def single(rows: Array, quantity: Array) -> Array:
        return parts.take(rows).price(quantity) * quantity + curves.cost(rows, quantity)

    while (trials := _packed(trials)).size:
        is_trial = np.isfinite(trials)
        filled = np.where(is_trial, trials, single_order[:, None])
        passes = np.array_split(filled, -(-filled.shape[1] // _MOST_AT_ONCE[is_exact]), axis=1)
        found = -np.hstack([solver.option(quantity) for quantity in passes])
        found[is_trial] += single(np.nonzero(is_trial)[0], trials[is_trial])
        tried, cost = (
            np.hstack([tried, trials]),
            np.hstack([cost, np.where(is_trial, found, np.nan)]),
        )
        order = np.argsort(tried, axis=1)
        tried, cost = (np.take_along_axis(values, order, 1) for values in (tried, cost))
        trials = _closer_look(parts, tried, cost, tolerance)
    rows, lowest = np.arange(len(parts)), np.nanmin(cost, axis=1)
    best = np.argmax(cost <= (lowest + TIE * np.abs(lowest))[:, None], axis=1)
    return tried[rows, best], single(rows, single_order) - lowest


def _first_look(parts: Parts, least: Array, single_order: Array, count: int) -> Array:
    """Orderable quantities as (parts, trials), with NaN for none."""
    spread = np.sqrt(parts.cumulative * (1 + supply.demanded(parts).excess))
    # With steady demand, the cost dips wherever the first order just lasts out a period.
    dips = parts.cumulative + 2 * spread - parts.position[:, None]
    dips[(spread >= parts.demand) | (dips >= single_order[:, None])] = np.nan
    breaks = np.where(np.isfinite(parts.break_quantities), parts.break_quantities, np.nan)
    smallest = np.where(parts.moq > 1, 1, np.nan)
    trials = np.column_stack(
        [np.linspace(least, single_order, count, axis=1), dips, breaks, smallest]
    )
    return _orderable(parts, np.maximum(np.round(trials), least[:, None]))


def _closer_look(parts: Parts, tried: Array, cost: Array, tolerance: Array) -> Array:
    """The middle of each gap that may hide a cost lower, by `tolerance`, than any found."""
    gap = np.diff(tried)
    bend = 2 * np.abs(np.diff(np.diff(cost) / gap)) / (gap[:, :-1] + gap[:, 1:])
    bend = np.pad(bend, ((0, 0), (1, 1)), constant_values=np.nan)[:, : gap.shape[1] + 1]
    sag = _CAUTION * np.fmax(bend[:, :-1], bend[:, 1:]) * gap**2 / 2
    # The least of a parabola through both ends, which is `sag` ÷ 4 below their line midway.
    rise = np.abs(np.diff(cost))
    floor = np.minimum(cost[:, :-1], cost[:, 1:]) - np.maximum(sag - rise, 0) ** 2 / (
        4 * sag + 1e-300
    )
    lowest = np.nanmin(cost, axis=1, keepdims=True)
    is_beside = (np.minimum(cost[:, :-1], cost[:, 1:]) == lowest) & (tolerance[:, None] == 0)
    is_open = ~(floor >= lowest - tolerance[:, None]) | is_beside
    middle = _orderable(parts, np.floor(tried[:, :-1] + (gap - parts.pack_size[:, None] + 1) / 2))
    return np.where(is_open & (middle > tried[:, :-1]) & (middle < tried[:, 1:]), middle, np.nan)


def _orderable(parts: Parts, quantity: Array) -> Array:
    return np.where(np.isnan(quantity), np.nan, parts.orderable(quantity.T).T)


def _packed(trials: Array) -> Array:
    """Each row's different quantities, in as few columns as will hold them."""
    trials = np.sort(trials, axis=1)
    trials[:, 1:][np.diff(trials) == 0] = np.nan
    return np.sort(trials, axis=1)[:, : np.isfinite(trials).sum(axis=1).max()]

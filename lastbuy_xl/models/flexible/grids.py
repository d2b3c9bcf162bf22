"""How finely each part's demand so far is followed.

The figures here keep the cost within 0.2% of following every unit, in the least time.
benchmarks/flexible_accuracy.py measures that.
"""

from dataclasses import dataclass

import numpy as np

from lastbuy_xl.models import supply
from lastbuy_xl.models.flexible import tails
from lastbuy_xl.models.terms import Array, Parts

EXACT_DEVIATIONS = 6.2  # about one chance in a billion lies further out
SPACED_DEVIATIONS = 4.3  # and one in 100,000
# A part gets every whole number within these limits, which take up to a fifth of a second.
_EXACT_WORK = 80_000  # states × periods left
_EXACT_WEIGHTS = 15_000_000  # states² × periods: 120 MB
# Spaced states do worst a few units apart, where demand moves by less than a gap in a period. So a
# part whose demand so far spans few units gets more of them.
_SPACED_STATES, _CLOSE_STATES, _CLOSE_SPAN = 48, 72, 1500
_USUAL_ERROR = 0.4
# Lumps larger than a period's demand smooth the costs out, so fewer states do.
_LUMPY = 1.5
# Past this forecast error or this dispersion, counts are too skewed for approximate tails.
_WIDE_ERROR, _VERY_LUMPY = 0.6, 3.5
# The dearer it is to be without a unit, the dearer is a small error in the chance of it. Past each
# of these multiples of the price, a part gets exact tails and so many states.
_DEAR_STATES = {12: 96, 30: 168, 120: 264, 300: 480}
_CRITICAL_RATIO = 120  # and past this one, the rarest demands count too


@dataclass(frozen=True)
class Grid:
    """Parts with the same grid and horizon can be solved together."""

    states: int
    is_exact: bool  # every whole number is a state
    has_exact_tails: bool = True
    has_far_tails: bool = True


def grids(parts: Parts, may_be_exact: bool) -> list[Grid]:
    low, high = span(parts, EXACT_DEVIATIONS)
    sizes = high - low + 1
    widest = 16 * np.ceil(sizes.max(axis=0) / 16)
    is_exact = np.arange(parts.periods, 0, -1) @ sizes <= _EXACT_WORK
    is_exact &= (widest**2 * parts.periods <= _EXACT_WEIGHTS) & may_be_exact
    last_due = (np.arange(parts.arrivals.shape[1]) * (parts.arrivals > 0)).max(axis=1, initial=0)
    price = np.maximum(parts.unit_cost, parts.reorder_unit_cost)
    ratio = (parts.shortage_cost + parts.waiting_cost * last_due) / np.maximum(price, 1e-100)
    is_skewed = (parts.forecast_error > _WIDE_ERROR) | (parts.dispersion > _VERY_LUMPY)
    has_exact_tails = is_exact | is_skewed | (ratio > min(_DEAR_STATES))
    has_far_tails = is_exact | (ratio > _CRITICAL_RATIO)
    states = np.where(is_exact, widest, _spaced_states(parts, ratio)).astype(int)
    fields = states, is_exact, has_exact_tails, has_far_tails
    return list(map(Grid, *(values.tolist() for values in fields)))


def _spaced_states(parts: Parts, ratio: Array) -> Array:
    low, high = span(parts, SPACED_DEVIATIONS)
    units = (high - low + 1).max(axis=0)
    # A wide forecast error spreads the states out. A part without one is here for its size
    # alone, and is held to the accuracy that its smaller fellows get.
    is_usual = (parts.forecast_error > 0) & (parts.forecast_error <= _USUAL_ERROR)
    states = np.where(units < _CLOSE_SPAN, _CLOSE_STATES, _SPACED_STATES)
    states = np.where(is_usual, states, 2 * _SPACED_STATES)
    states[parts.dispersion >= np.maximum(parts.demand.mean(axis=1), _LUMPY)] = _SPACED_STATES
    most = max(int(np.sqrt(_EXACT_WEIGHTS / parts.periods)), 2 * _SPACED_STATES)
    for least_ratio, count in _DEAR_STATES.items():
        states[ratio > least_ratio] = min(count, most)
    # Sizes are rounded up, so that more parts share one.
    return np.minimum(states, 24 * np.ceil(units / 24))


def span(parts: Parts, deviations: float) -> tuple[Array, Array]:
    """The least and the most demand so far worth following, as (periods, parts)."""
    mean, excess = (at_start(values) for values in supply.demanded(parts))
    low, high = tails.reach(mean, excess, deviations)
    return np.maximum(np.floor(low), 0), np.ceil(high)


def at_start(at_end: Array) -> Array:
    found = np.zeros(at_end.shape[::-1])
    found[1:] = at_end.T[:-1]
    return found

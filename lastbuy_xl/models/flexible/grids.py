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
# The reach of one period's demand. What lies beyond it keeps its variance, but is never short.
_STEP_DEVIATIONS, _LUMP_DEVIATIONS = 4, 5.5
_NEVER_DEVIATIONS = 7.5  # a chance that changes no printed digit
# A part gets every whole number within these limits, which take up to a fifth of a second.
_EXACT_WORK = 80_000  # states × periods left
_EXACT_WEIGHTS = 15_000_000  # states² × periods: 120 MB
# The fewest states, past each forecast error: a wide one spreads them out. A part without one is
# here for its size alone, and is held to the accuracy that its smaller fellows get.
_FEWEST_STATES, _WITHOUT_ERROR = {0: 48, 0.4: 72, 0.6: 96}, 96
_MOST_STATES = 480
_STATE_STEP = 12  # sizes are rounded up to a multiple, so that more parts share one
# The error grows with the cost of a shortage, in prices, and with the reluctance to re-order. These
# were fitted to random parts: states = 40 × (prices × (0.1 + reluctance))^0.3.
_STATES_AT_ONE, _LEAST_RELUCTANCE, _STATES_POWER = 40, 0.1, 0.3
_MOST_RELUCTANCE = 3  # past this, a re-order is too rare for its error to grow
_OF_A_DELAY = 0.5  # the reluctance that errs about as much as a lead time does
# From so many prices, a rare large lump counts, and then the rarest demands of any kind.
_DEAR_RATIO, _CRITICAL_RATIO = 12, 300
_LEAST_BOUGHT = 0.1  # of the demand: what is taken to be at stake where the stock covers it all


@dataclass(frozen=True)
class Grid:
    """Parts with the same grid and horizon can be solved together."""

    states: int
    is_exact: bool  # every whole number is a state
    has_far_tails: bool = True
    step_deviations: float = _NEVER_DEVIATIONS


def grids(parts: Parts, may_be_exact: bool) -> list[Grid]:
    low, high = span(parts, EXACT_DEVIATIONS)
    sizes = high - low + 1
    widest = 16 * np.ceil(sizes.max(axis=0) / 16)
    is_exact = np.arange(parts.periods, 0, -1) @ sizes <= _EXACT_WORK
    is_exact &= (widest**2 * parts.periods <= _EXACT_WEIGHTS) & may_be_exact
    last_due = (np.arange(parts.arrivals.shape[1]) * (parts.arrivals > 0)).max(axis=1, initial=0)
    price = np.minimum(parts.unit_cost, parts.reorder_unit_cost)
    ratio = (parts.shortage_cost + parts.waiting_cost * last_due) / np.maximum(price, 1e-100)
    has_far_tails = is_exact | (ratio > _CRITICAL_RATIO)
    states = np.where(is_exact, widest, _spaced_states(parts, ratio)).astype(int)
    fears_lumps = (parts.dispersion > 1) & (ratio > _DEAR_RATIO)
    reach = np.select(
        [has_far_tails, fears_lumps], [_NEVER_DEVIATIONS, _LUMP_DEVIATIONS], _STEP_DEVIATIONS
    )
    fields = states, is_exact, has_far_tails, reach
    return list(map(Grid, *(values.tolist() for values in fields)))


def _spaced_states(parts: Parts, ratio: Array) -> Array:
    fewest = np.full(len(parts), _WITHOUT_ERROR)
    for error, count in _FEWEST_STATES.items():
        fewest[parts.forecast_error > error] = count
    low, high = span(parts, SPACED_DEVIATIONS)
    units = (high - low + 1).max(axis=0)
    wanted = _STATES_AT_ONE * (ratio * (_LEAST_RELUCTANCE + _reluctance(parts))) ** _STATES_POWER
    most = min(np.sqrt(_EXACT_WEIGHTS / parts.periods), _MOST_STATES)
    states = np.maximum(np.minimum(wanted, most), fewest)
    return _STATE_STEP * np.ceil(np.minimum(states, units) / _STATE_STEP)


def _reluctance(parts: Parts) -> Array:
    """Roughly, what the smallest re-order costs, as a share of what there is to buy.

    The dearer it is, the more a plan relies on its first supply. That then ends far out in the
    tail of demand, where states lie wide apart. So does a stock that covers the forecast.
    """
    smallest = np.maximum(parts.moq, parts.pack_size - 1)
    cost = parts.reorder_fixed_cost + parts.reorder_unit_cost * smallest
    is_covered = parts.position > parts.cumulative[:, -1]
    is_late = is_covered | (parts.reorder_lead_periods + parts.lead_periods > 0)
    return np.minimum(cost / stake(parts), _MOST_RELUCTANCE) + _OF_A_DELAY * is_late


def stake(parts: Parts) -> Array:
    """The money against which an error in a part's cost is judged."""
    total = parts.cumulative[:, -1]
    price = np.min([parts.unit_cost, parts.reorder_unit_cost, parts.shortage_cost], axis=0)
    return np.maximum(price * np.maximum(total - parts.position, _LEAST_BOUGHT * total), 1e-100)


def span(parts: Parts, deviations: float) -> tuple[Array, Array]:
    """The least and the most demand so far worth following, as (periods, parts)."""
    mean, excess = (at_start(values) for values in supply.demanded(parts))
    low, high = tails.reach(mean, excess, deviations)
    return np.maximum(np.floor(low), 0), np.ceil(high)


def at_start(at_end: Array) -> Array:
    found = np.zeros(at_end.shape[::-1])
    found[1:] = at_end.T[:-1]
    return found

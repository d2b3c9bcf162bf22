"""The rule behind a learning plan, for the one part whose rule is asked for.

Demand so far fixes both the stock and the level that has been learnt. So each period's rule is a
threshold on it, and a level to order up to that rises with it.
"""

from dataclasses import replace

import numpy as np

from lastbuy_xl.models import counts
from lastbuy_xl.models.flexible.grids import grids
from lastbuy_xl.models.flexible.learning import DemandRecursion
from lastbuy_xl.models.flexible.rule import (
    NO_ORDER,
    WORTH_ACTING,
    WORTH_SAYING,
    Rule,
    RuleStep,
    Tier,
    states_to_act_in,
)
from lastbuy_xl.models.flexible.tiers import tiers_for
from lastbuy_xl.models.supply import demanded
from lastbuy_xl.models.terms import Array, Parts

_FINE_STATES = 400  # a threshold needs closer states than a cost does
_FINE_WEIGHTS = 8_000_000  # states² × periods: 64 MB, were every step possible
# A threshold that demand reaches with less chance gets no step, by whether every unit is followed.
# Each step is a row of REORDER_RULE, so a smaller figure could turn a saved result into #SPILL!.
_NEVER_REACHED = {True: 1e-9, False: 1e-6}
_SHARES = (np.arange(300) + 0.5) / 300  # each stands for an equal share of a period's re-orders


def learnt_rule(part: Parts, quantity: float) -> Rule:
    grid = grids(part, may_be_exact=True)[0]
    if not grid.is_exact:
        fine = min(_FINE_STATES, int(np.sqrt(_FINE_WEIGHTS / part.periods)))
        grid = replace(grid, states=max(fine, grid.states))
    solver, supply = DemandRecursion(part, grid), part.position[0] + quantity
    chain, learns = solver.chain, bool(part.forecast_error[0])
    acting, waiting = (gain[:, 0, 0] for gain in solver.gains(np.array([[quantity]]))[:2])
    found = []
    mean, excess = (values[0] for values in demanded(part))
    highest = counts.quantile(
        np.full(part.periods, 1 - _NEVER_REACHED[grid.is_exact]), mean, excess
    )
    unused = chain.chance[0, 0]  # the chance of each state, with no re-order placed before it
    for period in range(1, part.periods):
        unused = chain.onward(period - 1, unused)
        seen, target = chain.seen[period, 0], solver.top_up.target[period, 0]
        # States that this plan all but never reaches still need a sensible rule.
        weights = np.abs(unused) + 1e-9 * np.abs(chain.chance[period, 0]) + 1e-30
        can_act = np.isfinite(acting[period])
        gain = np.where(can_act, acting[period], 0)
        advantage = (gain - waiting[period] - WORTH_ACTING * np.abs(gain)) * can_act
        # A re-order that takes time may come too late to pay once the stock is all but gone.
        is_late = np.cumsum((advantage > 0)[::-1])[::-1] == 0
        is_late &= bool(solver.rates.lead[period, 0]) & (
            np.abs(unused[is_late]).sum() > WORTH_SAYING
        )
        count = states_to_act_in((advantage * weights * ~is_late)[::-1])
        acts = can_act & ~is_late & (np.arange(len(seen), 0, -1) <= count)
        if not acts.any():
            continue
        first = _threshold(seen, int(acts.argmax()), supply - solver.safe_stock[period, 0])
        if first > highest[period - 1]:
            continue
        stock = int(max(supply - first, 0))
        level, slope = _line(seen[acts] - first, target[acts], weights[acts])
        step = RuleStep(period + 1, stock, max(level, stock + 1))
        if learns:
            step = step._replace(demand_at_least=first, per_extra_demand=slope)
        placed = unused * _share_from(seen, first) * ~is_late
        chance = max(float(placed.sum()), 0)
        tiers: tuple[Tier, ...] = (Tier(0, step.order_up_to),)
        if learns:
            demands = _likely_demands(seen[acts], weights[acts], first)
            levels = np.interp(demands, seen[acts], target[acts])
            levels = np.maximum(
                np.round(levels + slope * np.minimum(demands - seen[acts][0], 0)), stock + 1
            )
            tiers = tiers_for(solver.top_up, period, demands, levels, chance)
            tiers = (Tier(first, tiers[0].order_up_to), *tiers[1:])
        if is_late.any():
            tiers += (Tier(int(np.ceil(_edges(seen)[is_late.argmax()])), NO_ORDER),)
        found.append((step, tiers, chance))
        unused = unused - placed
    return Rule(*zip(*found, strict=True))


def _threshold(seen: Array, state: int, unsafe_from: Array) -> int:
    """The least demand so far at which to act, where `state` is the first that does.

    Between two states, acting early costs a period's holding, and acting late costs shortages.
    So it lies just past the last state that waits, but not where the stock is sure to last.
    """
    if not state:
        return int(seen[0])
    return int(np.clip(np.ceil(unsafe_from[state]), seen[state - 1] + 1, seen[state]))


def _line(x: Array, y: Array, weights: Array) -> tuple[int, float]:
    """A whole intercept, and a slope in thousandths, by weighted least squares."""
    if len(x) == 1:
        return int(y[0]), 0.0
    share = weights / weights.sum()
    across = x - share @ x
    slope = round(float(share @ (across * y) / max(share @ across**2, 1e-300)), 3)
    return round(float(share @ (y - slope * x))), slope


def _likely_demands(seen: Array, weights: Array, first: int) -> Array:
    """Equally likely values of the demand so far, ascending, from the states that act."""
    edges = _edges(seen)
    edges[0] = first - 0.5
    reached = np.concatenate([[0], np.cumsum(weights)]) / weights.sum()
    return np.round(np.interp(_SHARES, reached, edges))


def _edges(states: Array) -> Array:
    """Each state stands for the values up to halfway to its neighbours."""
    return np.concatenate([[states[0] - 0.5], (states[:-1] + states[1:]) / 2, [states[-1] + 0.5]])


def _share_from(states: Array, threshold: float) -> Array:
    """How much of each state lies at or above the threshold."""
    edges = _edges(states)
    return np.clip((edges[1:] - threshold + 0.5) / np.diff(edges), 0, 1)

"""The cost of all that follows a re-order, as a function of the position that it brings.

Nothing is left to decide once it is placed, so this is the exact model again, for the remaining
periods. Let Z_u be the demand from then through period u. The cost of a position y, bought from
nothing, is a straight line in y plus a weighted sum of shortfalls:

    F(y) = per_unit·y + Σ weight·E(Z_u − y + offset)⁺

It leaves out what y does not affect, such as the shelf until the re-order arrives.
"""

import numpy as np

from lastbuy_xl.models.flexible import tails
from lastbuy_xl.models.flexible.bending import is_bent
from lastbuy_xl.models.flexible.demand_chain import Chain
from lastbuy_xl.models.flexible.grids import stake
from lastbuy_xl.models.flexible.outlook import Outlook, widened
from lastbuy_xl.models.flexible.rates import Rates
from lastbuy_xl.models.lattice import end_to_end
from lastbuy_xl.models.terms import Array, Parts

# On a spaced grid, a run of periods is priced as one, at its mean demand so far. That errs by at
# most (their weight × their demand) ÷ 8, which is kept to this share of what the demand costs.
_RUN_ERROR = 0.0005
_IDLE_DEMAND = 0.1  # of the average: what an idle period counts for, so that it too ends a run


class RemainingCost:
    """A row counts through (period of the re-order, part). The terms of all the rows lie in flat
    arrays, one row after another.
    """

    def __init__(self, parts: Parts, chain: Chain, rates: Rates) -> None:
        self.is_exact, self.deviations = chain.is_exact, chain.negligible_deviations
        self.is_bent = is_bent(parts).any()
        # Arrays are (period of the re-order, part, later period).
        now, later = np.arange(parts.periods)[:, None, None], np.arange(parts.periods)
        is_ahead = (later >= now) & rates.may_order[..., None]
        on_shelf = rates.shelf.T * (is_ahead & (later >= rates.arrival[..., None]))
        on_position = -(rates.waiting + rates.salvage).T * is_ahead
        on_lost = -np.diff(rates.lost.T, append=0) * is_ahead
        # What is left of y is y − Z + (Z − y)⁺, which gives the line and one more shortfall.
        on_left = (on_shelf + on_position).sum(axis=2)
        self.per_unit = (rates.price + rates.in_transit(rates.waiting) + on_left).ravel()

        planned, due = np.maximum(parts.cumulative - chain.expected, 0), rates.due.T
        groups = [(on_lost + on_position + on_shelf * (due == 0), 0 * due)]
        if due.any():
            groups.append((on_shelf * (due > 0), due))
        runs = [
            _runs(parts, weight, planned, offset, not chain.is_exact) for weight, offset in groups
        ]
        terms = np.hstack(runs)
        row, self.weight, self.planned, self.offset = terms[:, np.argsort(terms[0], kind="stable")]
        row = row.astype(int)
        self.count = np.bincount(row, minlength=len(self.per_unit))
        self.start = np.cumsum(self.count) - self.count
        dispersion = np.tile(parts.dispersion, parts.periods)[row]
        self.excess = dispersion * (1 + chain.learning.ravel()[row] * self.planned) - 1

        self.total_weight, self._all_short, self._all_offset = (
            np.bincount(row, self.weight * values, len(self.count))
            for values in (1, self.planned, self.offset)
        )
        self.first_unit = self.total_weight - self.per_unit  # what it gains, if it is sure to go

    def _terms(self, outlook: Outlook, level: Array) -> tuple[Array, ...]:
        """The entry that each term is for, and the term's weight, level, mean and excess."""
        row, scale, steady, spread = outlook
        entry, term = end_to_end(self.start[row], self.count[row])
        net, mean = level[entry] - self.offset[term], self.planned[term] * scale[entry]
        excess = self.excess[term]
        if self.is_bent:
            sure = mean * steady[entry]
            net, mean, excess = net - sure, mean - sure, widened(excess, spread[entry])
        return entry, self.weight[term], net, mean, excess

    def at(self, outlook: Outlook, level: Array) -> Array:
        """F(level)."""
        entry, weight, net, mean, excess = self._terms(outlook, level)
        unmet = np.maximum(mean - net, 0)
        low, high = tails.reach(mean, excess, self.deviations)
        near = np.flatnonzero((net > np.maximum(low, 0)) & (net < high))
        whole = np.floor(net[near])
        short, chance = tails.shortfall(whole, mean[near], excess[near], is_exact=self.is_exact)
        unmet[near] = short - (net[near] - whole) * chance
        return self.per_unit[outlook.row] * level + np.bincount(entry, weight * unmet, len(level))

    def at_zero(self, outlook: Outlook) -> Array:
        return self._all_short[outlook.row] * outlook.scale + self._all_offset[outlook.row]

    def step(self, outlook: Outlook, level: Array) -> Array:
        """F(level + 1) − F(level), with any steady demand rounded to whole units."""
        entry, weight, net, mean, excess = self._terms(outlook, level)
        net = np.round(net)
        used = (net < 0).astype(float)
        near = np.flatnonzero(net >= 0)
        used[near] = tails.shortfall(net[near], mean[near], excess[near], is_exact=self.is_exact)[1]
        return self.per_unit[outlook.row] - np.bincount(entry, weight * used, len(level))


def _runs(parts: Parts, weight: Array, planned: Array, offset: Array, merges: bool) -> Array:
    """The row, weight, forecast and offset of each term. `merges` joins like neighbours."""
    entry = np.flatnonzero(weight)
    row, later = np.divmod(entry, parts.periods)
    offsets = offset[row % len(parts), later]
    weights, is_first = weight.take(entry), np.ones(len(entry), bool)
    if merges:
        demand = parts.demand + _IDLE_DEMAND * parts.cumulative[:, -1:] / parts.periods
        size = np.sqrt(np.abs(weight) * demand / stake(parts)[:, None])
        run = np.floor(np.cumsum(size, axis=2).take(entry) / np.sqrt(8 * _RUN_ERROR))
        is_first[1:] = np.diff([row, run, offsets, weights > 0]).any(axis=0)
        is_first |= later == parts.periods - 1  # it carries the shortage cost
    firsts = np.flatnonzero(is_first)
    run_weight, moment = (
        np.add.reduceat(values, firsts) for values in (weights, weights * planned.take(entry))
    )
    return np.array([row[firsts], run_weight, moment / run_weight, offsets[firsts]])

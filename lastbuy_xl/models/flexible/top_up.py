"""What a re-order brings: the level to order up to, and what it gains.

With F as in `remaining_cost`, raising the position from p to y gains F(p) − F(y), less the fixed
cost. Both are priced under one law; `shortages` carries the gain over to the chain's.
"""

from functools import partial

import numpy as np

from lastbuy_xl.models import counts
from lastbuy_xl.models.flexible import tails
from lastbuy_xl.models.flexible.demand_chain import Chain
from lastbuy_xl.models.flexible.outlook import Outlook, widened
from lastbuy_xl.models.flexible.rates import Rates
from lastbuy_xl.models.flexible.remaining_cost import RemainingCost
from lastbuy_xl.models.lattice import TIE, first_nonnegative
from lastbuy_xl.models.terms import Array, Parts

# On a spaced grid the level is searched for in a few states, as it is smooth between them: the
# first, the last, and those at which the demand so far reaches these chances.
_SOLVED_CHANCES = np.array([0.25, 0.75, 0.96, 0.998])
# But where a few units are all that is needed, one too many matters, unless the state is unlikely.
_FEW_UNITS, _UNLIKELY = 12, 1e-4
_SCAN = np.linspace(0, 1, 12)[:, None]  # shares of the likely need, at which to try the slope


class TopUp:
    """A `row` counts through (period, part), and a `state` through (period, part, state)."""

    def __init__(self, parts: Parts, chain: Chain, rates: Rates) -> None:
        self.chain, self.rates, self.outlook = chain, rates, Outlook.of(parts, chain)
        self.through = parts.cumulative.T
        self.pack, self.moq = (np.tile(v, parts.periods) for v in (parts.pack_size, parts.moq))
        self.due = rates.due.ravel()
        self.cost = RemainingCost(parts, chain, rates)
        starts_badly = (rates.lead > 0).ravel() & (self.cost.first_unit <= 0)
        self.may_dip_twice = starts_badly | (self.due > 0)
        self.target, self.target_cost = self._solve()

    def gain(self, state: Array, stock: Array) -> Array:
        """Of re-ordering at a `stock` below the target."""
        outlook = self.outlook.take(state)
        target, after = self.target.take(state), self.target_cost.take(state)
        pack = self.pack[outlook.row]
        level = stock + np.ceil(np.maximum(target - stock, self.moq[outlook.row]) / pack) * pack
        if (rounded := np.flatnonzero(level > target)).size:
            after[rounded] = self.cost.at(outlook.take(rounded), level[rounded])
        before = self.cost.at_zero(outlook)
        held = np.flatnonzero(stock)
        before[held] = self.cost.at(outlook.take(held), stock[held])
        return before - after - self.rates.fixed.take(outlook.row)

    def _slope(self, outlook: Outlook, level: Array) -> Array:
        """What one more pack adds to the cost, for each unit in it."""
        pack, slope = self.pack[outlook.row], np.empty(len(level))
        single, packed = np.flatnonzero(pack == 1), np.flatnonzero(pack > 1)
        slope[single] = self.cost.step(outlook.take(single), level[single])
        if packed.size:
            cost, level = partial(self.cost.at, outlook.take(packed)), level[packed]
            slope[packed] = (cost(level + pack[packed]) - cost(level)) / pack[packed]
        return slope + TIE * np.abs(self.cost.per_unit[outlook.row])

    def _best_level(self, state: Array) -> Array:
        """The least level from which one more pack no longer pays."""
        row, scale, _, spread = outlook = self.outlook.take(state)
        planned = self.through[-1][:, None] - self.chain.expected
        mean = planned.take(row) * scale
        excess = widened(self.chain.excess_over(planned).take(row), spread)
        low, high = np.zeros(len(row)), np.ceil(counts.ceiling(mean, excess)) + self.due[row]
        paid, saved = self.cost.per_unit[row], self.cost.total_weight[row]
        risk = paid / np.maximum(np.maximum(saved, paid), 1e-300)
        guess = counts.rough_quantile(risk, mean, excess) - self.pack[row] // 2
        if (late := np.flatnonzero(self.may_dip_twice[row])).size:
            # The first units go to demand that must wait for them, and may not pay although
            # later ones do. So the search starts from the highest of some levels that pays.
            likely = tails.reach(mean[late], excess[late], 1)[1] + self.due[row[late]]
            levels = np.floor(_SCAN * likely)
            pays = np.array([self._slope(outlook.take(late), level) < 0 for level in levels])
            low[late] = np.where(pays, levels + 1, 0).max(axis=0)
            high[late] = np.where(levels >= low[late], levels, high[late]).min(axis=0)

        def slope(chosen: Array, level: Array) -> Array:
            return self._slope(outlook.take(chosen), level)

        return first_nonnegative(slope, low, high, guess, counts.search_step(mean, excess))

    def _solve(self) -> tuple[Array, Array]:
        """The level and its cost in each state. The level is 0 where no re-order can pay."""
        chain, rates = self.chain, self.rates
        shape = chain.scale.shape
        scale = chain.scale.reshape(-1, shape[2])
        # At best, a re-order turns all the demand to come from lost into bought.
        to_come = (self.through[-1][:, None] - chain.expected) * self.outlook.scale
        could_pay = rates.margin[..., None] * to_come > rates.fixed[..., None]
        could_pay |= (rates.due > 0)[..., None]  # it may also shorten a wait
        could_pay &= chain.is_live & rates.may_order[..., None]
        could_pay = could_pay.reshape(scale.shape)
        target, cost = np.zeros((2, *scale.shape))
        searched = could_pay
        if not chain.is_exact:
            rows = np.flatnonzero(could_pay.any(axis=1))
            target[rows] = self._smooth_levels(rows, scale[rows], could_pay[rows])
            is_few = target < _FEW_UNITS
            searched = could_pay & is_few & (target.max(axis=1) > 0)[:, None]
            searched &= chain.chance.reshape(scale.shape) > _UNLIKELY
        target[searched] = self._best_level(np.flatnonzero(searched))
        orders = could_pay & (target > 0)
        cost[orders] = self.cost.at(self.outlook.take(np.flatnonzero(orders)), target[orders])
        return (target * orders).reshape(shape), cost.reshape(shape)

    def _smooth_levels(self, rows: Array, scale: Array, wanted: Array) -> Array:
        """Search in a few of each row's `wanted` states, and draw lines between them.

        A count's square root has about the same spread whatever its mean (Bartlett 1936), so the
        lines are straight in the roots of the level and the scale.
        """
        first = wanted.argmax(axis=1)[:, None]
        last = first + wanted.sum(axis=1)[:, None] - 1
        reached = np.cumsum(self.chain.chance.reshape(-1, scale.shape[1])[rows], axis=1)
        likely = (reached[..., None] < _SOLVED_CHANCES).sum(axis=1)
        solved = np.hstack([first, np.clip(likely, first, last), last])
        known = np.take_along_axis(scale, solved, 1)
        states = rows[:, None] * scale.shape[1] + solved
        level = self._best_level(states.ravel()).reshape(known.shape)
        level, known = np.sqrt(level), np.sqrt(known)
        left = (np.arange(scale.shape[1]) > solved[:, 1:-1].T[..., None]).sum(axis=0)
        rise = np.diff(level) / np.maximum(np.diff(known), 1e-300)
        known, level, rise = (
            np.take_along_axis(values, left, 1) for values in (known, level, rise)
        )
        return np.round(np.maximum(level + rise * (np.sqrt(scale) - known), 0) ** 2)

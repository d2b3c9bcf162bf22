"""What the right to re-order is worth when demand teaches the level, or a part is very large.

This is optimal stopping by backward induction (Bertsekas, Dynamic Programming and Optimal Control,
volume 1), over the states of `demand_chain`: in each, take the larger of what a re-order gains now
and what waiting is expected to gain. Only gains are carried back, never whole costs, and
`shortages` keeps a difference between two laws from passing for one.
"""

from typing import NamedTuple

import numpy as np

from lastbuy_xl.models.flexible import tails
from lastbuy_xl.models.flexible.demand_chain import Chain
from lastbuy_xl.models.flexible.grids import Grid
from lastbuy_xl.models.flexible.rates import Rates
from lastbuy_xl.models.flexible.shortages import Shortages
from lastbuy_xl.models.flexible.top_up import TopUp
from lastbuy_xl.models.terms import Array, Parts


class Gains(NamedTuple):
    """Each is (periods, parts, first orders, states)."""

    acting: Array  # −∞ where there is nothing to order, or no reason to do so yet
    waiting: Array
    lost: Array  # the demand expected to be lost through the period, with no re-order


class DemandRecursion:
    """Several parts with one horizon, and several first orders for each, are worked on at once."""

    def __init__(self, parts: Parts, grid: Grid) -> None:
        self.parts, self.chain, self.rates = parts, Chain(parts, grid), Rates.of(parts)
        self.top_up = TopUp(parts, self.chain, self.rates)
        self.shortages = Shortages(parts, self.chain, self.rates, self.top_up.outlook)
        self.safe_stock = self._safe_stock()
        self.reach = tails.reach(
            self.chain.mean, self.chain.excess, self.chain.negligible_deviations
        )
        # With no stock left, the gain is the same for every first order.
        orders = np.flatnonzero(self.top_up.target)
        self.gain_when_empty = np.full(self.chain.seen.shape, -np.inf)
        self.gain_when_empty.put(orders, self.top_up.gain(orders, np.zeros(len(orders))))

    def _safe_stock(self) -> Array:
        """From this stock up it is no worse to wait, as it lasts until a later re-order comes."""
        chain, rates = self.chain, self.rates
        arrival = np.minimum(rates.arrival, self.parts.periods - 1)
        through, due = (np.take_along_axis(v, arrival, 0) for v in (self.top_up.through, rates.due))
        planned = through[..., None] - chain.expected
        deviations = chain.negligible_deviations
        most = tails.reach(planned * chain.scale, chain.excess_over(planned), deviations)[1]
        is_last_chance = ~np.roll(rates.may_order, -1, axis=0)[..., None]
        return np.minimum(
            np.where(is_last_chance, np.inf, most + due[..., None]), self.top_up.target
        )

    def gains(self, quantity: Array) -> Gains:
        """For first orders given as (parts, first orders)."""
        chain = self.chain
        net = (self.parts.position[:, None] + quantity)[..., None] - chain.seen[:, :, None]
        has_stock = net > 0
        acting = np.where(has_stock, -np.inf, self.gain_when_empty[:, :, None])
        low, state = _places((net < self.safe_stock[:, :, None]) & has_stock)
        lost = self._lost(net)
        gain = self.top_up.gain(state, net.ravel()[low])
        acting.put(low, self.shortages.for_the_chain(gain, low, state, net, lost))
        given_back, waiting = self._corner(net, lost)
        for period in reversed(range(len(waiting) - 1)):
            ahead = np.maximum(acting[period + 1], waiting[period + 1])
            ahead += given_back[period]
            waiting[period] += chain.expectation(period, ahead)
        return Gains(acting, waiting, lost)

    def _lost(self, net: Array) -> Array:
        """The demand expected to be lost through the end of the period, with no re-order."""
        lost = self.chain.mean[:, :, None] - net
        np.maximum(lost, 0, out=lost)
        low, high = np.maximum(self.reach[0], 0), self.reach[1]
        near, state = _places((net > low[:, :, None]) & (net < high[:, :, None]))
        law = self.chain.mean.ravel()[state], self.chain.excess.ravel()[state // net.shape[3]]
        lost.put(near, tails.shortfall(net.ravel()[near], *law, is_exact=self.chain.is_exact)[0])
        return lost

    def _corner(self, net: Array, lost: Array) -> tuple[Array, Array]:
        """Two corrections, to the next period's gains and to the gain of waiting for them.

        Until the stock runs out, each unit of demand makes a re-order gain more. After that the
        unit is lost instead. Spaced states blur this corner, and so lose more or fewer units in a
        period than demand would. So the chain's lost units are given back, at what a re-order
        gains on a unit, and the true ones are taken off. On an exact chain the two cancel.
        """
        overrun = np.minimum(net[1:], 0)
        first_empty = np.minimum(np.count_nonzero(net[1:] > 0, axis=3), net.shape[3] - 1)
        pays = np.take_along_axis(self.gain_when_empty[1:], first_empty, 2) > 0
        worth = np.zeros((*net.shape[:3], 1))
        if not self.chain.is_exact:
            first_unit = self.top_up.cost.first_unit.reshape(net.shape[:2])
            worth[:-1, ..., 0] = np.maximum(first_unit[1:, :, None], 0) * pays
        overrun *= -worth[:-1]
        return overrun, lost * -worth

    def option(self, quantity: Array) -> Array:
        """What the right to re-order takes off the exact model's cost of each first order."""
        found = self.gains(quantity)
        gain = np.maximum(found.waiting[0, ..., 0], 0)
        return self.shortages.for_the_exact_model(gain, quantity, found.lost)


def _places(chosen: Array) -> tuple[Array, Array]:
    """The chosen entries' flat indices, and those of their states in the chain."""
    _, _, orders, states = chosen.shape
    flat = np.flatnonzero(chosen)
    line = flat // states
    return flat, flat - (line - line // orders) * states

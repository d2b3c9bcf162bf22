"""Keep a gain in step with the shortage that it prevents, where two laws put that differently.

A re-order is priced under one law, the chain steps by another, and the exact model, from whose cost
the gain is taken, has a third. They agree on an exact chain, for a part that is not both lumpy and
learning. Otherwise approximations set them apart, by up to a few percent of the shortage. That
shortage can cost a hundred times the plan, so the difference must never pass for a gain.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lastbuy_xl.models import counts, supply
from lastbuy_xl.models.flexible.bending import is_bent
from lastbuy_xl.models.flexible.demand_chain import Chain
from lastbuy_xl.models.flexible.outlook import Outlook
from lastbuy_xl.models.flexible.rates import Rates
from lastbuy_xl.models.flexible.remaining_cost import RemainingCost
from lastbuy_xl.models.terms import Array, Parts


class Shortages:
    """`lost` is the demand that the chain expects to lose through the end of each period with no
    re-order, as (periods, parts, first orders, states).
    """

    def __init__(self, parts: Parts, chain: Chain, rates: Rates, outlook: Outlook) -> None:
        self.parts, self.chain, self.rates, self.outlook = parts, chain, rates, outlook
        self.a_unit = parts.shortage_cost * parts.discounts.T
        self.weight = -np.diff(self.a_unit, axis=0, append=0)  # of all that is lost by each period
        self.share = rates.margin / np.maximum(self.a_unit, 1e-100)  # that a re-order can save
        self.laws_agree = chain.is_exact and not is_bent(parts).any()

    @cached_property
    def _priced(self) -> RemainingCost:
        free = dict.fromkeys(("shelf", "waiting", "salvage", "price"), np.zeros(self.a_unit.shape))
        return RemainingCost(self.parts, self.chain, replace(self.rates, lost=self.a_unit, **free))

    def for_the_chain(self, gain: Array, at: Array, state: Array, net: Array, lost: Array) -> Array:
        """The gains of re-ordering with stock left, `at` flat places of `net`, in their states."""
        if self.laws_agree:
            return gain
        ahead = self.weight[..., None, None] * lost
        for period in reversed(range(len(ahead) - 1)):
            ahead[period] += self.chain.expectation(period, ahead[period + 1])
        outlook = self.outlook.take(state)
        row, priced = outlook.row, self._priced.at(outlook, net.take(at))
        before_fixed = gain + self.rates.fixed.ravel()[row]
        return gain + _change(before_fixed, priced, ahead.ravel()[at], self.share.ravel()[row])

    def for_the_exact_model(self, gain: Array, quantity: Array, lost: Array) -> Array:
        """The expected gains of first orders, as (parts, first orders)."""
        periods = np.flatnonzero(self.weight.any(axis=1))
        weight, chance = self.weight[periods, :, None], self.chain.chance[periods, ..., None]
        level = self.parts.position[:, None] + quantity
        law = (values.T[periods, :, None] for values in supply.demanded(self.parts))
        exact = counts.shortfall(*np.broadcast_arrays(level, *law))[0]
        expected = (lost[periods] @ chance)[..., 0]
        assumed, true = ((weight * units).sum(axis=0) for units in (expected, exact))
        return gain + _change(gain, assumed, true, self.share.max(axis=0)[:, None])


def _change(gain: Array, assumed: Array, true: Array, most_share: Array) -> Array:
    """In a gain that `assumed` a cost of shortage, given the `true` one.

    A gain that is next to nothing takes next to none of the difference. One that is most of the
    shortage takes all of it, since the rest is the re-order's own cost, which was priced right.
    """
    rest = 1 - np.clip(gain / np.maximum(assumed, 1e-12), 0, 1)
    return np.minimum(1 - rest**2, most_share) * (true - assumed)

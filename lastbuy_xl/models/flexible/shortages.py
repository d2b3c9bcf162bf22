"""Keep a gain in step with the shortage that it prevents, where two laws put that differently.

A re-order is priced under one law, the chain steps by another, and the exact model, from whose cost
the gain is taken, has a third. They agree on an exact chain, for a part that is not both lumpy and
learning. Otherwise they differ by a fraction of a percent of the shortage. That shortage can cost a
hundred times the plan, so the difference must never pass for a gain.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from lastbuy_xl.models import counts, supply
from lastbuy_xl.models.flexible.demand_chain import Chain
from lastbuy_xl.models.flexible.rates import Rates
from lastbuy_xl.models.flexible.remaining_cost import RemainingCost
from lastbuy_xl.models.terms import Array, Parts


class Shortages:
    """`lost` is the demand that the chain expects to lose through the end of each period with no
    re-order, as (periods, parts, first orders, states).
    """

    def __init__(self, parts: Parts, chain: Chain, rates: Rates) -> None:
        self.parts, self.chain, self.rates = parts, chain, rates
        self.a_unit = parts.shortage_cost * parts.discounts.T
        self.weight = -np.diff(self.a_unit, axis=0, append=0)  # of all that is lost by each period
        self.share = rates.margin / np.maximum(self.a_unit, 1e-100)  # that a re-order can save
        is_one_law = (parts.dispersion == 1) | (parts.forecast_error == 0)
        self.laws_agree = chain.is_exact and bool(is_one_law.all())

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
        row = state // net.shape[3]
        priced = self._priced.at(row, self.chain.scale.ravel()[state], net.ravel()[at])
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
    """In a gain that `assumed` a cost of shortage, if it prevents the same share of the `true`."""
    return np.clip(gain / np.maximum(assumed, 1e-12), 0, most_share) * (true - assumed)

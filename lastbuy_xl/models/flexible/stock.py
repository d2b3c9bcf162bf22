"""The flexible re-order when demand teaches nothing: backward induction over every position.

For each period, `plain` is the cost to come with no re-order, and `option` is what the unused
re-order takes off it. `rates` says what a position is, and what each period charges for it.
"""

import numpy as np

from lastbuy_xl.models import counts
from lastbuy_xl.models.exact import outcome
from lastbuy_xl.models.flexible.rates import Rates
from lastbuy_xl.models.flexible.rule import (
    NO_ORDER,
    WORTH_ACTING,
    WORTH_SAYING,
    Rule,
    RuleStep,
    Tier,
    states_to_act_in,
)
from lastbuy_xl.models.lattice import TIE, end_to_end
from lastbuy_xl.models.terms import Array, Parts

_DIRECT_CONVOLUTION = 250  # up to this width it beats the FFT
_NEGLIGIBLE = 1e-17  # a chance that a float cannot add to 1

Law = tuple[int, Array]  # the least demand worth counting, and the chances from there on


def level_count(parts: Parts) -> Array:
    """Positions enough to hold any re-order that can pay."""
    most = counts.ceiling(parts.cumulative[:, -1], parts.dispersion - 1) + parts.moq
    return np.floor(most + parts.arrivals[:, 1:].sum(axis=1) + 2 * parts.pack_size) + 2


class StockRecursion:
    def __init__(self, part: Parts) -> None:
        self.part, self.rates = part, (rates := Rates.of(part))
        self.levels = levels = np.arange(level_count(part)[0])
        self.laws = self._laws(part.demand[0])
        self.steps: dict[int, tuple[RuleStep, int]] = {}  # with the least position that acts
        takes_time = rates.lead.any()
        in_transit = self._laws(rates.in_transit(part.demand.T)[:, 0]) if takes_time else []
        per_unit = rates.price + rates.in_transit(rates.waiting)
        # The share of `plain` that goes with the shelf, from each period on.
        shelf = {part.periods: np.zeros(len(levels))}
        plain, option = np.zeros((2, len(levels)))
        for period in reversed(range(part.periods)):
            law, lost, due = self.laws[period], rates.lost[period, 0], rates.due[period, 0]
            on_shelf = rates.shelf[period, 0] * (np.maximum(levels - due, 0) if due else levels)
            # What is lost is the demand, less the opening position, plus the closing one.
            on_left = lost - rates.waiting[period, 0] - rates.salvage[period, 0]
            plain = _expected(law, plain + on_shelf + on_left * levels)
            plain += lost * (part.demand[0, period] - levels)
            option = _expected(law, option)
            if takes_time:
                shelf[period] = _expected(law, shelf[period + 1] + on_shelf)
            if rates.may_order[period, 0]:
                bought = per_unit[period, 0] * levels + plain
                if takes_time:  # until the re-order arrives, its size does not affect the shelf
                    bought += _expected(in_transit[period], shelf[rates.arrival[period, 0]])
                    bought -= shelf[period]
                self._decide(period, bought, option, abs(plain[0]) + abs(bought[-1]))
        self.plain, self.option = plain, option

    def _laws(self, mean: Array) -> list[Law]:
        excess = self.part.dispersion[0] - 1
        mean = np.maximum(mean, 0)
        least = np.floor(counts.floor(mean, excess))
        most = np.minimum(np.ceil(counts.ceiling(mean, excess)), len(self.levels))
        # All the laws are worked out in one array, one after another.
        widths = (most - least).astype(int) + 2
        owner, demand = end_to_end(least - 1, widths)
        starts = np.cumsum(widths) - widths
        chances = -np.diff(counts.exceeds(demand, mean[owner], np.full(len(owner), excess)))
        laws = []
        for first, start, width in zip(least, starts, widths, strict=True):
            law = chances[start : start + width - 1]
            kept = np.flatnonzero(law > _NEGLIGIBLE)
            laws.append((int(first + kept[0]), law[kept[0] : kept[-1] + 1]))
        return laws

    def _decide(self, period: int, bought: Array, option: Array, scale: float) -> None:
        """Add the period's step, and raise `option` where it acts. `bought` is the cost of each
        position, bought from nothing.
        """
        part, pack, start = self.part, int(self.part.pack_size[0]), 0
        pays = bought[pack:] - bought[:-pack] < -TIE * scale
        is_delayed = self.rates.lead[period, 0] or self.rates.due[period, 0]
        if is_delayed and pays.any():
            # The first units go to demand that must wait for them, and may not pay although
            # later ones do. So look in the deepest dip past the first that pays.
            first = int(pays.argmax())
            start = max(first + int(bought[first:].argmin()) - pack, first)
        target = start + int(pays[start:].argmin())
        if not target:
            return
        topped_up: Array | int = target
        if pack > 1 or part.moq[0] > 1:
            stock = self.levels[:target]
            level = stock + part.orderable(target - stock)
            topped_up = np.minimum(level, len(bought) - 1).astype(int)
        gain = bought[:target] - bought[topped_up] - self.rates.fixed[period, 0]
        advantage = gain - option[:target] - WORTH_ACTING * scale
        lowest = int((advantage > 0).argmax()) if is_delayed else 0
        if count := int(states_to_act_in(advantage[lowest:])):
            self.steps[period] = RuleStep(period + 1, lowest + count - 1, target), lowest
            option[lowest : lowest + count] = gain[lowest : lowest + count]

    def best_first_order(self, least: float) -> tuple[float, float]:
        """The best orderable quantity from `least` on, and its cost."""
        part = self.part
        quantity = self.levels - part.position[0]
        allowed = np.flatnonzero((quantity >= least) & (part.orderable(quantity) == quantity))
        if not allowed.size:
            return least, np.inf  # so much stock that no re-order can pay
        cost = (part.price(quantity) * quantity + self.plain - self.option)[allowed]
        best = allowed[np.argmax(cost <= cost.min() + TIE * np.abs(cost).max())]
        single = outcome(part, quantity[best : best + 1]).cost[0]
        return float(quantity[best]), float(single - self.option[best])

    def rule(self, quantity: float) -> Rule:
        supply = int(self.part.position[0] + quantity)
        sold = np.zeros(supply + 1)  # the chance of each number sold, with the re-order unused
        sold[0] = 1
        found = []
        for period in range(self.part.periods):
            if period in self.steps:
                step, lowest = self.steps[period]
                first, late = (max(supply - p, 0) for p in (step.stock_at_most, lowest - 1))
                tiers: tuple[Tier, ...] = (Tier(0, step.order_up_to),)
                if sold[late:].sum() > WORTH_SAYING:
                    tiers = (Tier(first, step.order_up_to), Tier(late, NO_ORDER))
                if late > first:
                    found.append((step, tiers, max(float(sold[first:late].sum()), 0)))
                sold[first:late] = 0
            waiting = sold.sum()
            sold = _spread(self.laws[period], sold)
            sold[-1] = waiting - sold[:-1].sum()
        return Rule(*zip(*found, strict=True))


def _spread(law: Law, values: Array) -> Array:
    """Σ_d P(demand = d)·values[s − d] for each level s."""
    least, chances = law
    if len(chances) <= _DIRECT_CONVOLUTION:
        spread = np.convolve(values, chances)
    else:
        length = len(values) + len(chances) - 1
        size = min(factor << ((length - 1) // factor).bit_length() for factor in (1, 3, 5))
        spread = np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(chances, size), size)
    return (np.concatenate([np.zeros(least), spread]) if least else spread)[: len(values)]


def _expected(law: Law, closing: Array) -> Array:
    """The expected value of `closing` by opening position; a position stops at 0."""
    return closing[0] + _spread(law, closing - closing[0])

"""Demand so far as a Markov chain, in which what has been seen changes what is expected.

After k units against an expected M, with dispersion d and forecast error c, the remaining means
scale by (d + c²k) ÷ (d + c²M), and the forecast error becomes c·√(d ÷ (d + c²k)). With d = 1 that
is Bayes' rule for Poisson demand at a gamma-distributed level. With d > 1 it is the best linear
estimate of the level (Bühlmann 1967, "Experience rating and credibility", ASTIN Bulletin 4), which
`bending` then makes agree with the exact model.

A small part has a state for every whole number. A larger one has a few dozen, closest together
where demand is likeliest.
"""

from functools import cached_property

import numpy as np

from lastbuy_xl.models.flexible.bending import bends
from lastbuy_xl.models.flexible.grids import (
    EXACT_DEVIATIONS,
    SPACED_DEVIATIONS,
    Grid,
    at_start,
    span,
)
from lastbuy_xl.models.flexible.steps import spaced_steps, whole_steps
from lastbuy_xl.models.terms import Array, Parts

_EVEN_SHARE = 0.15  # of the range over which states are evenly spaced, before they thin out


class Chain:
    """Arrays are (periods, parts, states), for the start of each period, or broadcast to that.

    An exact chain is for one part.
    """

    def __init__(self, parts: Parts, grid: Grid) -> None:
        self.is_exact = grid.is_exact
        self.negligible_deviations = grid.step_deviations
        self.demand = np.ascontiguousarray(parts.demand.T)[..., None]
        self.expected = at_start(parts.cumulative)[..., None]
        self.dispersion = parts.dispersion[:, None]
        squared_error = parts.forecast_error[:, None] ** 2
        # How far one more unit of demand so far raises the scale of what is to come.
        self.learning = squared_error / (self.dispersion + squared_error * self.expected)
        low, high = span(parts, EXACT_DEVIATIONS if grid.has_far_tails else SPACED_DEVIATIONS)
        low, high, index = low[..., None], high[..., None], np.arange(grid.states)
        self.seen = low + index
        if not grid.is_exact:
            spaced = _spaced(low, self.expected, high, grid.states)
            # Where rounding would give two states one value, the later ones move up.
            self.seen = np.maximum.accumulate(spaced - index, axis=2) + index
        self.is_live = self.seen <= high  # the rest only fill the array, and are never reached
        self.scale = 1 + self.learning * (self.seen - self.expected)  # before any bending
        # Of the period's own demand.
        self.mean = self.demand * self.scale * bends(parts, self.expected, self.learning, self.seen)
        self.excess = self.excess_over(self.demand)
        states = self.seen, self.is_live, self.mean, self.excess
        self._steps = (
            whole_steps(*states)
            if grid.is_exact
            else spaced_steps(*states, self.negligible_deviations)
        )

    @cached_property
    def chance(self) -> Array:
        """Of each state."""
        chance = np.zeros(self.seen.shape)
        chance[0, :, 0] = 1
        for period in range(len(chance) - 1):
            chance[period + 1] = self.onward(period, chance[period])
        return chance

    def onward(self, period: int, chance: Array) -> Array:
        """The chances of the period's states, carried to the next one's."""
        return (self._steps[period].T @ chance.ravel()).reshape(chance.shape)

    def expectation(self, period: int, following: Array) -> Array:
        """In the period's states, of (parts, first orders, states) values in the next one's."""
        by_state = following.transpose(0, 2, 1)
        expected = self._steps[period] @ by_state.reshape(-1, by_state.shape[2])
        return expected.reshape(by_state.shape).transpose(0, 2, 1)

    def excess_over(self, planned: Array) -> Array:
        """Variance ÷ mean − 1 of the demand in periods whose forecasts sum to `planned`."""
        return self.dispersion * (1 + self.learning * planned) - 1


def _spaced(low: Array, mean: Array, high: Array, count: int) -> Array:
    """Whole numbers from low to high: even in the cube root near the mean, and sparser beyond.

    Counts are close to normal in their cube root (Wilson and Hilferty 1931).
    """
    low, centre, high = np.cbrt(low), np.cbrt(mean), np.cbrt(high)
    width = np.maximum(_EVEN_SHARE * (high - centre), 1e-9)
    start, end = (np.arcsinh((edge - centre) / width) for edge in (low, high))
    root = centre + width * np.sinh(start + (end - start) * np.linspace(0, 1, count))
    return np.round(root * root * root)

"""Demand so far as a Markov chain, in which what has been seen changes what is expected.

After k units against an expected M, with dispersion d and forecast error c, the remaining means
scale by (d + c²k) ÷ (d + c²M), and the forecast error becomes c·√(d ÷ (d + c²k)). With d = 1 that
is Bayes' rule for Poisson demand at a gamma-distributed level. With d > 1 it is the best linear
estimate of the level (Bühlmann 1967, "Experience rating and credibility", ASTIN Bulletin 4), and
it keeps the exact model's mean and variance in every period.

A small part has a state for every whole number. A larger one has a few dozen, closest together
where demand is likeliest, and steps between them that keep each period's mean and variance
(the local consistency of Kushner and Dupuis, Numerical Methods for Stochastic Control Problems
in Continuous Time).
"""

from functools import cached_property

import numpy as np
from scipy.special import gammaln

from lastbuy_xl.models.flexible import tails
from lastbuy_xl.models.flexible.grids import (
    EXACT_DEVIATIONS,
    SPACED_DEVIATIONS,
    Grid,
    at_start,
    span,
)
from lastbuy_xl.models.terms import Array, Parts

_STEP_DEVIATIONS = 4  # the reach of one period's demand; what lies beyond it keeps its variance
_NEVER_DEVIATIONS = 7.5  # a chance that changes no printed digit
_EVEN_SHARE = 0.15  # of the range over which states are evenly spaced, before they thin out


class Chain:
    """Arrays are (periods, parts, states), for the start of each period, or broadcast to that."""

    def __init__(self, parts: Parts, grid: Grid) -> None:
        self.is_exact, self.has_exact_tails = grid.is_exact, grid.has_exact_tails
        self.negligible_deviations = _NEVER_DEVIATIONS if grid.has_far_tails else _STEP_DEVIATIONS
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
        self.scale = 1 + self.learning * (self.seen - self.expected)  # of the remaining means
        # From a period's states to the next one's, as (periods − 1, parts, states, states).
        self.onward = self._whole_steps() if grid.is_exact else self._spaced_steps()

    @cached_property
    def chance(self) -> Array:
        """Of each state."""
        chance = np.zeros(self.seen.shape)
        chance[0, :, 0] = 1
        for period, onward in enumerate(self.onward):
            chance[period + 1] = (chance[period, :, None] @ onward)[:, 0]
        return chance

    def excess_over(self, planned: Array) -> Array:
        """Variance ÷ mean − 1 of the demand in periods whose forecasts sum to `planned`."""
        return self.dispersion * (1 + self.learning * planned) - 1

    def _whole_steps(self) -> Array:
        """The negative binomial's own chances. The end states take what lies beyond them."""
        periods, count, states = self.seen.shape
        onward = np.zeros((periods - 1, count, states, states))
        live, excess = self.is_live.sum(axis=2), self.excess_over(self.demand)
        for period, part in np.ndindex(periods - 1, count):
            rows, columns = live[period : period + 2, part]
            mean = self.demand[period, part] * self.scale[period, part, :rows]
            below = _distribution(mean, excess[period, part, 0])
            jump = self.seen[period + 1, part, : columns - 1] - self.seen[period, part, :rows, None]
            place = np.clip(jump + 1, 0, below.shape[1] - 1).astype(int)
            reached = np.take_along_axis(below, place, axis=1)
            onward[period, part, :rows, :columns] = np.diff(reached, prepend=0, append=1)
        return onward

    def _spaced_steps(self) -> Array:
        """Share each outcome between the two states beside it, and undo the variance this adds.

        The shares are the changes in slope of the shortfall E(next demand so far − state)⁺, drawn
        as straight lines between the states. Those lines lie above the true curve, and the area
        between is half the added variance. So the shortfalls are lowered until it is gone.
        """
        states = self.seen.shape[2]
        origin = np.flatnonzero(self.is_live[:-1])
        seen, mean = self.seen.ravel()[origin], (self.demand * self.scale).ravel()[origin]
        excess = self.excess_over(self.demand).ravel()[origin // states]
        low, high = tails.reach(mean, excess, self.negligible_deviations)
        first, last = self._band(origin // states, seen + np.maximum(low, 0), seen + high)

        # One entry for each origin and each state in its band, origin by origin.
        sizes = last - first + 1
        ends = np.cumsum(sizes)
        starts = ends - sizes
        owner = np.repeat(np.arange(len(origin)), sizes)
        state = np.arange(ends[-1]) + (first - starts)[owner]
        jump = self.seen[1:].ravel()[state] - seen[owner]
        surplus = jump - mean[owner]
        unmet = np.maximum(-surplus, 0)
        is_inner = np.ones(len(state), bool)
        is_inner[starts] = is_inner[ends - 1] = False
        near = np.flatnonzero(is_inner & (jump > np.maximum(low, 0)[owner]) & (jump < high[owner]))
        unmet[near] = tails.shortfall(
            jump[near], mean[owner[near]], excess[owner[near]], is_exact=self.has_exact_tails
        )
        after = np.diff(jump, append=0)
        after[ends - 1] = np.inf
        before = np.roll(after, 1)

        def shares(unmet: Array) -> Array:
            passes = -np.diff(unmet, append=0) / after
            reaches = np.roll(passes, 1)
            reaches[starts] = 1
            return reaches - passes

        weights = shares(unmet)
        added = np.add.reduceat(weights * surplus**2, starts) - mean * (1 + excess)
        # Lower each shortfall as far as its state is likely and far from its neighbours.
        room = weights * (np.where(is_inner, before * after, 1) - 1)
        total = np.maximum(np.add.reduceat(room, starts), 1e-300)
        # Sharing adds at most a quarter of the room. More than a third would be an end's doing.
        depth = np.clip(added, 0, total / 3) / total
        onward = np.zeros((*self.seen[1:].shape, states))
        lowered = unmet - room * depth[owner] / (before + after)
        onward.put(origin[owner] * states + state % states, shares(lowered))
        return onward

    def _band(self, row: Array, low: Array, high: Array) -> tuple[Array, Array]:
        """The next period's states around low…high, with one to spare on each side.

        `row` counts through (period, part), and the answers through (period, part, state).
        """
        following = self.seen[1:].reshape(-1, self.seen.shape[2])
        # Shifted clear of one another, all the rows can be searched as one.
        shift = np.arange(len(following)) * (following.max() + 1)
        line = (following + shift[:, None]).ravel()
        lowest = row * following.shape[1]
        highest = lowest + self.is_live[1:].sum(axis=2).ravel()[row] - 1
        first = np.searchsorted(line, np.floor(low) + shift[row], side="right") - 2
        last = np.searchsorted(line, np.ceil(high) + shift[row]) + 1
        return np.clip(first, lowest, highest), np.clip(last, lowest, highest)


def _spaced(low: Array, mean: Array, high: Array, count: int) -> Array:
    """Whole numbers from low to high: even in the cube root near the mean, and sparser beyond.

    Counts are close to normal in their cube root (Wilson and Hilferty 1931).
    """
    low, centre, high = np.cbrt(low), np.cbrt(mean), np.cbrt(high)
    width = np.maximum(_EVEN_SHARE * (high - centre), 1e-9)
    start, end = (np.arcsinh((edge - centre) / width) for edge in (low, high))
    root = centre + width * np.sinh(start + (end - start) * np.linspace(0, 1, count))
    return np.round(root * root * root)


def _distribution(mean: Array, excess: float) -> Array:
    """P(X < 0), P(X < 1), … for each mean, until all are 1."""
    most = tails.reach(mean.max(), np.array(excess), EXACT_DEVIATIONS + 2)[1]
    demand, excess = np.arange(int(most) + 2), max(excess, 1e-300)
    # P(j + 1) ÷ P(j) = (mean + excess·j) ÷ ((1 + excess)(j + 1)). Logarithms keep P(0) in range.
    logs = np.zeros((len(mean), len(demand)))
    ratios = np.maximum(mean[:, None] + excess * demand[:-1], 1e-300) / (1 + excess)
    np.cumsum(np.log(ratios), axis=1, out=logs[:, 1:])
    logs -= gammaln(demand + 1) + mean[:, None] * (np.log1p(excess) / excess)
    below = np.zeros((len(mean), len(demand) + 1))
    np.cumsum(np.exp(np.maximum(logs, -700)), axis=1, out=below[:, 1:])
    return below

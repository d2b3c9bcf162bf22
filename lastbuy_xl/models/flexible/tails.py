"""The tail of a count, as `counts` gives it, but several times as fast.

Low levels are summed term by term, which is exact. Unless `is_exact`, higher ones are approximated,
to within 0.5% of their own size however far out they lie: a dear shortage is all in the far tail.
Arguments are flat arrays of one length, and levels are whole.
"""

import numpy as np
from scipy.special import gammaln, ndtr

from lastbuy_xl.models import counts
from lastbuy_xl.models.terms import Array

_SUMMED_LEVELS = 5  # the approximations are weakest here, and a sum is cheapest
_SUMMED_EXACT_LEVELS = 30  # a longer sum is slower than SciPy's incomplete beta function
_BELL_SHAPE = 2  # a negative binomial of a lower shape is too skewed for the saddlepoint
_CENTRE = 0.02  # within so many deviations of the mean, the saddlepoint's terms cancel to noise
_LEAST_MEAN = 1e-12  # of the level: a smaller one is lost in rounding beside it
_FRACTION_TERMS = 8  # within 0.2% where it is used, and mostly far closer
_TINY = 1e-100


def shortfall(level: Array, mean: Array, excess: Array, *, is_exact: bool) -> tuple[Array, Array]:
    """E(X − level)⁺ and P(X > level), for levels from 0."""
    is_bell = is_skewed = np.zeros(len(level), bool)
    if not is_exact:
        is_high = (level > _SUMMED_LEVELS) & (mean > _LEAST_MEAN * level)
        has_shape = mean >= _BELL_SHAPE * excess
        is_bell = is_high & has_shape & ((mean - level - 1) ** 2 > _CENTRE**2 * mean * (1 + excess))
        # Below half the excess, the continued fraction converges too slowly.
        is_skewed = is_high & ~has_shape & (level > excess / 2)
    is_left, is_low = ~(is_bell | is_skewed), level <= _SUMMED_EXACT_LEVELS
    unmet, chance = np.empty((2, len(level)))
    for chosen, method in (
        (is_bell, _saddlepoint),
        (is_skewed, _continued_fraction),
        (is_left & is_low, _summed),
        (is_left & ~is_low, counts.shortfall),
    ):
        if (at := np.flatnonzero(chosen)).size:
            unmet[at], chance[at] = method(level[at], mean[at], excess[at])
    return np.maximum(unmet, np.maximum(mean - level, 0)), chance


def _summed(level: Array, mean: Array, excess: Array) -> tuple[Array, Array]:
    """E(X − level)⁺ and P(X > level), from the chances of 0, 1, … level."""
    # In order of level, the entries that need one more term are the last ones.
    order = np.argsort(level.astype(np.uint8), kind="stable")
    level, mean, excess = level[order], mean[order], np.maximum(excess[order], _TINY)
    term = np.exp(-mean * (np.log1p(excess) / excess))
    reached, first, step = term.copy(), mean / (1 + excess), excess / (1 + excess)
    for count, start in enumerate(np.searchsorted(level, np.arange(level.max(initial=0)) + 1)):
        term[start:] *= (first[start:] + count * step[start:]) / (count + 1)
        reached[start:] += term[start:]
    unmet, chance = np.empty((2, len(level)))
    chance[order] = 1 - reached
    unmet[order] = (mean - level) * (1 - reached) + (mean + excess * level) * term
    return unmet, chance


def _continued_fraction(level: Array, mean: Array, excess: Array) -> tuple[Array, Array]:
    """The tail is the chance of `level` itself times a continued fraction (DLMF 8.17.22)."""
    shape, stay, start = mean / excess, excess / (1 + excess), level + 1
    log_chance = gammaln(level + shape) - gammaln(shape) - gammaln(start)
    chance = np.exp(log_chance + level * np.log(stay) - shape * np.log1p(excess))
    fraction = np.ones(len(level))
    for m in range(_FRACTION_TERMS, -1, -1):
        base = start + 2 * m
        fraction = 1 - (start + m) * (start + shape + m) * stay / (base * (base + 1) * fraction)
        if m:
            fraction = 1 + m * (shape - m) * stay / ((base - 1) * base * fraction)
    tail = chance * (level + shape) * stay / (start * fraction)
    return (mean - level) * tail + (mean + excess * level) * chance, tail


def _saddlepoint(level: Array, mean: Array, excess: Array) -> tuple[Array, Array]:
    """X > level when one gamma variable, for demand, passes another, for supply.

    This is the second-order formula for their difference, with its w and u, of Daniels (1987),
    "Tail probability approximations", International Statistical Review 55.
    """
    supply = level + 1
    # Each gamma variable's variance ÷ mean², and how far it must stray for the two to meet.
    of_supply, of_demand = 1 / supply, np.maximum(excess, _TINY) / mean
    gap, variance = (mean - supply) / (1 + excess), of_supply + of_demand
    rise, fall, spread = gap * of_supply, gap * of_demand, np.sqrt(variance)
    log_density = supply * np.log1p(rise) + np.log1p(-fall) / of_demand
    density = np.exp(log_density) / np.sqrt(2 * np.pi)
    w, u = np.copysign(np.sqrt(-2 * log_density), gap), gap * spread
    stirling = 1 - (variance - of_supply * of_demand / variance) / 12
    correction = (1 - 1 / w**2) / w + ((1 + rise) * (1 - fall) / u**2 - stirling) / u
    tail = ndtr(w) + density * correction
    return (mean - level) * tail + (1 + excess) * density * stirling / spread, tail


def reach(mean: Array, excess: Array, deviations: float) -> tuple[Array, Array]:
    """Levels that a count falls below, and passes, about as rarely as a normal variable strays
    by so many `deviations`.
    """
    spread = deviations * np.sqrt(mean * (1 + excess))
    # The Cornish–Fisher term for skewness. It also covers the geometric tail of a lumpy count.
    skew = (1 + 2 * excess) * deviations**2 / 6
    return mean - spread + np.minimum(skew, spread / 4), mean + spread + skew * (mean > 0)

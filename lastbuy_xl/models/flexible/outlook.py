"""The law of all the demand to come, in each of the chain's states.

It is a negative binomial, as `demand_chain` gives it, unless the part is lumpy and learns. Then the
chain's steps add up to another law. A constant plus a negative binomial stands in for that one,
with the same mean and variance, and about the same skewness.
"""

from typing import NamedTuple

import numpy as np

from lastbuy_xl.models.flexible.bending import MOST_FACTOR, is_bent
from lastbuy_xl.models.flexible.demand_chain import Chain
from lastbuy_xl.models.terms import Array, Parts

# The higher cumulants depart too, and count for more the further out the level to order up to lies.
# So the skewness's departure is weighted, by the cost of a shortage in re-order prices. With these
# weights the stand-in prices its best level as the whole law, found unit by unit, does.
_SKEW_WEIGHTS = {10: 0.7, 100: 1.2, 1000: 1.5}
_MOST_STEADY = 0.2  # unbent steps approach this share, so more would be the grid's doing


class Outlook(NamedTuple):
    """Each field has an entry for each state, in the chain's shape or in a flat selection."""

    row: Array  # counts through (period, part)
    scale: Array  # the factor on the forecasts
    steady: Array  # the constant's share of the mean
    spread: Array  # the factor on the negative binomial's variance ÷ mean

    @classmethod
    def of(cls, parts: Parts, chain: Chain) -> "Outlook":
        shape = chain.seen.shape
        row = np.arange(chain.seen.size).reshape(shape) // shape[2]
        plain = chain.scale, np.zeros(shape), np.ones(shape)
        if not is_bent(parts).any():
            return cls(row, *plain)
        return cls(row, *np.where(is_bent(parts)[:, None], _fitted(parts, chain), plain))

    def take(self, chosen: Array) -> "Outlook":
        return Outlook(*(values.take(chosen) for values in self))

    def between(self, chain: Chain, period: int, seen: Array) -> "Outlook":
        """For one part, after demands that need not be states."""
        found = (np.interp(seen, chain.seen[period, 0], values[period, 0]) for values in self[1:])
        return Outlook(np.full(len(seen), period), *found)


def widened(excess: Array, spread: Array) -> Array:
    return np.maximum(excess + (1 + excess) * (spread - 1), 0)


def _fitted(parts: Parts, chain: Chain) -> tuple[Array, Array, Array]:
    """The scale, the steady share and the spread."""
    planned = np.cumsum(chain.demand[::-1], axis=0)[::-1]
    excess = chain.excess_over(planned)
    plain = np.maximum(planned * chain.scale, 1e-100) * _cumulants(excess)
    on_mean, on_variance, on_third = np.clip(
        1 + _departures(chain, planned) / plain, 1 / MOST_FACTOR, MOST_FACTOR
    )
    # The constant adds to neither of the higher cumulants, so their ratio gives the excess.
    fitted_excess = ((1 + 2 * excess) * on_third / on_variance - 1) / 2
    whole = on_variance / on_mean  # the spread, were there no constant
    prices = (1e-100 + parts.shortage_cost) / (1e-100 + parts.reorder_unit_cost)
    weight = np.interp(np.log(prices), np.log(list(_SKEW_WEIGHTS)), list(_SKEW_WEIGHTS.values()))
    wider = weight[:, None] * np.maximum((1 + fitted_excess) / (1 + excess) / whole - 1, 0)
    steady = np.minimum(wider / (1 + wider), _MOST_STEADY)
    return chain.scale * on_mean, steady, whole / (1 - steady)


def _departures(chain: Chain, planned: Array) -> Array:
    """Of the first three cumulants of the demand to come, from the plain negative binomial's.

    They follow from the law of total cumulance (Brillinger 1969, "The calculation of cumulants via
    conditioning"). Only departures are carried back, so the grid errs on them alone.
    """
    step, rest = _cumulants(chain.excess), _cumulants(chain.excess_over(planned))
    # What a unit of this period's demand adds to the cumulants of the later demand.
    taught = _next(chain.learning * planned * rest)
    carried = 1 + taught[0]
    # What a unit of this period's mean adds to those of all the demand, through its own lumps.
    own = step * np.array([carried, carried**2, carried**3])
    own[2] += 3 * carried * step[1] * taught[1]
    bend = chain.mean - chain.demand * chain.scale
    found = bend * own
    found[1:] += bend * taught[1:]
    # Even unbent, a step and then a negative binomial are more skewed than one negative binomial.
    whole = chain.demand * own[2] + _next(planned * rest)[2]
    found[2] += chain.scale * (whole - planned * rest[2])

    surprise = chain.seen - chain.expected
    for now in reversed(range(len(planned) - 1)):
        # The mean and the variance of all the demand, up to constants, in the next period's states.
        plain = np.array([carried[now], taught[1, now]]) * surprise[now + 1]
        mean, variance = np.stack([plain + found[:2, now + 1], plain], axis=2)
        values = mean, variance, mean**2, mean**3, mean * variance, found[2, now + 1, :, None]
        expected = chain.expectation(now, np.concatenate(values, axis=1)).swapaxes(0, 1)
        mean, variance, square, cube, product = np.split(expected[:-1], 5)
        third = cube - 3 * mean * square + 2 * mean**3 + 3 * (product - mean * variance)
        bent, unbent = np.stack([mean, variance + square - mean**2, third], axis=1)
        found[:, now] += bent - unbent
        found[2, now] += expected[-1]
    return found


def _cumulants(excess: Array) -> Array:
    """A negative binomial's first three, for each unit of its mean."""
    return np.array([np.ones(excess.shape), 1 + excess, (1 + excess) * (1 + 2 * excess)])


def _next(cumulants: Array) -> Array:
    """Each period gets the next one's, and the last gets 0."""
    return np.pad(cumulants[:, 1:], ((0, 0), (0, 1), (0, 0), (0, 0)))

"""Bend what a lumpy part learns, so that its steps add up to the exact model's law at every date.

Linear learning keeps that law's mean and variance, but leaves demand too skewed. So each step's
mean gets a factor, which depends on the demand so far k, while its lumps keep their size. Only one
set of factors gives the exact law: that of k = 0 settles the chance of 0, that of 1 the chance of
1, and so on. Dupire (1994), "Pricing with a smile", Risk 7, fits a chain to its laws in this way.

The factors are near 1 and smooth. So they are found to first order, as 1 + Σ weight·zᵏ over a few
values of z, by making each E zˣ right for the next demand so far, x. Every expectation is then a
generating function of the negative binomial, and no grid is involved.
"""

import numpy as np

from lastbuy_xl.models.flexible import tails
from lastbuy_xl.models.terms import Array, Parts

# How fast the terms fall over one deviation of demand. Fewer of them make the factors wave.
_FALLS = np.geomspace(0.03, 20, 10)
_RIDGE = 1e-8  # the terms are nearly alike, so rounding would decide between them
_LEAST_STEP = 1e-3  # of the demand so far: a smaller step bends the same, but drowns in rounding
_MOST_LUMPS = 1000  # with more demand so far, in lumps, a step bends by under 0.1%
_DEVIATIONS = 4  # the factors are known where demand goes; further out, they stay as they are there
MOST_FACTOR = 3  # first order says nothing of a larger change


def is_bent(parts: Parts) -> Array:
    return (parts.dispersion > 1) & (parts.forecast_error > 0)


def bends(parts: Parts, expected: Array, learning: Array, seen: Array) -> Array:
    """The factor in each state of a chain, from its arrays of these names."""
    factors, expected = np.ones(seen.shape), expected[..., 0]
    is_few = (expected > 1e-9) & (expected < _MOST_LUMPS * (parts.dispersion - 1))
    _, part = chosen = np.nonzero(is_few & is_bent(parts))
    step = np.maximum(parts.demand.T[chosen], _LEAST_STEP * expected[chosen])
    terms = parts.dispersion[part], parts.forecast_error[part] ** 2
    laws = expected[chosen], step, learning[..., 0][chosen], *terms
    changes = _changes(seen[chosen][..., None], *(values[:, None, None] for values in laws))
    factors[chosen] = np.clip(1 + changes, 1 / MOST_FACTOR, MOST_FACTOR)
    return factors


def _changes(
    seen: Array,
    expected: Array,
    step: Array,
    learning: Array,
    dispersion: Array,
    squared_error: Array,
) -> Array:
    """Σ weight·zᵏ. Arrays broadcast to (steps, states or equations, terms)."""
    excess = dispersion * (1 + learning * step) - 1
    before, after = (dispersion - 1 + squared_error * mean for mean in (expected, expected + step))
    start, slope = step * (1 - learning * expected), step * learning  # its mean is start + slope·k

    terms = -_FALLS / np.sqrt((1 + after) * np.maximum(expected + step, 1 + after))  # log z
    typical = expected * _generating(terms, before)  # each is divided by its mean, for balance
    log_z = terms.swapaxes(1, 2)
    of_a_unit = _generating(log_z, excess)
    log_w = log_z + slope * of_a_unit  # an unbent step leaves E zˣ proportional to E wᵏ
    unbent = expected * _generating(log_w, before)
    missing = np.expm1((expected + step) * _generating(log_z, after) - start * of_a_unit - unbent)

    # Weighted by a term and by wᵏ, the demand so far has this total and this mean.
    total = np.exp(expected * _generating(log_w + terms, before) - unbent - typical)
    mean = expected * np.exp(log_w + terms) / (1 - before * np.expm1(log_w + terms))
    effects = of_a_unit * total * (start + slope * mean)
    weights = np.linalg.solve(effects * (1 + _RIDGE * np.eye(len(_FALLS))), missing)
    seen = np.clip(seen, *tails.reach(expected, before, _DEVIATIONS))
    return (np.exp(seen * terms - typical) @ weights)[..., 0]


def _generating(log_z: Array, excess: Array) -> Array:
    """log E zˣ of a negative binomial, for each unit of its mean."""
    return -np.log1p(-excess * np.expm1(log_z)) / excess

"""The chances of going from each state of `demand_chain` to each of the next period's.

Each period but the last gets a matrix, whose rows and columns count through (part, state). The
arguments are (periods, parts, states), or broadcast to that: the demand `seen` so far, which states
are live, and the mean and excess of the period's own demand.
"""

import numpy as np
from scipy.special import gammaln

from lastbuy_xl.models.flexible import tails
from lastbuy_xl.models.flexible.grids import EXACT_DEVIATIONS
from lastbuy_xl.models.lattice import end_to_end
from lastbuy_xl.models.terms import Array

_BLOCK_ENTRIES = 150_000  # worked on at once, so that long steps do not fill the memory


def whole_steps(seen: Array, is_live: Array, mean: Array, excess: Array) -> list[Array]:
    """For one part: the negative binomial's own chances. The end states take what lies beyond."""
    seen, live = seen[:, 0], is_live[:, 0].sum(axis=1)
    steps = np.zeros((*seen[1:].shape, seen.shape[1]))
    for period, step in enumerate(steps):
        rows, columns = live[period : period + 2]
        below = _distribution(mean[period, 0, :rows], excess[period, 0, 0])
        jump = seen[period + 1, : columns - 1] - seen[period, :rows, None]
        place = np.clip(jump + 1, 0, below.shape[1] - 1).astype(int)
        reached = np.take_along_axis(below, place, axis=1)
        step[:rows, :columns] = np.diff(reached, prepend=0, append=1)
    return list(steps)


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


def spaced_steps(
    seen: Array, is_live: Array, mean: Array, excess: Array, deviations: float
) -> list[Array]:
    """Sparse steps that keep each period's mean and variance, and reach so many `deviations`.

    That is the local consistency of Kushner and Dupuis, Numerical Methods for Stochastic Control
    Problems in Continuous Time.
    """
    origin = np.flatnonzero(is_live[:-1])
    row = origin // seen.shape[2]
    start, mean, excess = seen.ravel()[origin], mean.ravel()[origin], excess.ravel()[row]
    low, high = tails.reach(mean, excess, deviations)
    low = np.maximum(low, 0)
    first, last = _band(seen[1:], is_live[1:], row, start + low, start + high)

    # One entry for each origin and each state in its band, origin by origin.
    sizes = last - first + 1
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _BLOCK_ENTRIES)) + 1
    weights, columns = [], []
    for block in np.split(np.arange(len(origin)), cuts):
        owner, state = end_to_end(first[block], sizes[block])
        jump = seen[1:].take(state) - start[block][owner]
        of_origins = (values[block] for values in (sizes, mean, excess, low, high))
        weights.append(_weights(jump, owner, *of_origins))
        columns.append((state % seen[0].size).astype(np.int32))
    entries = np.zeros((len(seen) - 1, seen[0].size), np.int32)
    entries.put(origin, sizes)
    return _sparse(np.concatenate(weights), np.concatenate(columns), entries)


def _band(seen: Array, is_live: Array, row: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The first and last of the states around low…high, with one to spare on each side.

    `row` counts through (period, part), and the answers through (period, part, state).
    """
    seen = seen.reshape(-1, seen.shape[2])
    # Shifted clear of one another, all the rows can be searched as one.
    shift = np.arange(len(seen)) * (seen.max() + 1)
    line = (seen + shift[:, None]).ravel()
    lowest = row * seen.shape[1]
    highest = lowest + is_live.sum(axis=2).ravel()[row] - 1
    first = np.searchsorted(line, np.floor(low) + shift[row], side="right") - 2
    last = np.searchsorted(line, np.ceil(high) + shift[row]) + 1
    return np.clip(first, lowest, highest), np.clip(last, lowest, highest)


def _weights(
    jump: Array, owner: Array, sizes: Array, mean: Array, excess: Array, low: Array, high: Array
) -> Array:
    """Share each outcome between the two states beside it, and undo the variance this adds.

    Each origin owns so many jumps as its size. The shares are the changes in slope of the shortfall
    E(demand − jump)⁺, drawn as straight lines between them. Those lines lie above the true curve,
    and the area between is half the added variance. So the shortfalls are lowered until it is gone.
    """
    ends = np.cumsum(sizes)
    starts = ends - sizes
    surplus = jump - mean[owner]
    unmet = np.maximum(-surplus, 0)
    is_inner = np.ones(len(jump), bool)
    is_inner[starts] = is_inner[ends - 1] = False
    near = np.flatnonzero(is_inner & (jump > low[owner]) & (jump < high[owner]))
    law = mean[owner[near]], excess[owner[near]]
    unmet[near] = tails.shortfall(jump[near], *law, is_exact=False)[0]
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
    # Sharing adds a quarter of the room at most where gaps are even, and all of it where one value
    # is missing from a run of whole numbers. More would be an end's doing.
    depth = np.clip(added, 0, total) / total
    return shares(unmet - room * depth[owner] / (before + after))


def _sparse(weights: Array, columns: Array, entries: Array) -> list[Array]:
    """A matrix for each period, whose rows have so many `entries`, as (periods, rows)."""
    from scipy.sparse import csr_array  # late, as the first formula need not wait for it

    starts = np.cumsum(np.pad(entries, ((0, 0), (1, 0))), axis=1, dtype=np.int32)
    ends = np.cumsum(starts[:-1, -1])
    by_period = zip(np.split(weights, ends), np.split(columns, ends), starts, strict=True)
    return [csr_array(arrays, (entries.shape[1],) * 2) for arrays in by_period]

"""Searches over whole numbers, for many problems at once."""

from collections.abc import Callable

import numpy as np

from lastbuy_xl.models.terms import Array

TIE = 1e-13  # costs this close, relatively, are the same cost
_FREE_SECANT_TURNS = 6


def first_nonnegative(
    slope: Callable[[Array, Array], Array], low: Array, high: Array, guess: Array, step: Array
) -> Array:
    """For each problem the least k in [low, high] with slope(problems, k) ≥ 0, or else high.

    The slope must change sign once. Secant steps make a smooth one quick; doubling steps from
    `guess` and halving bound the worst case.
    """
    answer = high.copy()
    open_ = np.flatnonzero(low < high)
    below, above, probe, step = low[open_] - 1, high[open_], guess[open_], step[open_]
    last_probe = last_value = probe
    turn = 0
    while open_.size:
        probe = np.minimum(np.maximum(probe, below + 1), above - 1)
        value = slope(open_, probe)
        is_past = value >= 0
        above, below = np.where(is_past, probe, above), np.where(is_past, below, probe)
        answer[open_] = above
        going = above - below > 1
        if not going.any():
            break
        middle = (below + above) // 2
        following = np.where(
            is_past, np.maximum(probe - step, middle), np.minimum(probe + step, middle)
        )
        if 0 < turn < _FREE_SECANT_TURNS or turn % 2:
            with np.errstate(all="ignore"):
                root = np.ceil(probe - value * (probe - last_probe) / (value - last_value))
            following = np.where((root > below) & (root <= above), root, following)
        step = np.maximum(2 * step, np.abs(following - probe))[going]
        last_probe, last_value, probe = probe[going], value[going], following[going]
        open_, below, above = open_[going], below[going], above[going]
        turn += 1
    return answer


def end_to_end(first: Array, sizes: Array) -> tuple[Array, Array]:
    """Runs of whole numbers, one for each problem, in a flat array: the owners, and the numbers."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (first + sizes - np.cumsum(sizes))[owner]


def cheapest(owner: Array, cost: Array, *sizes: Array) -> Array:
    """The index of each owner's cheapest candidate, by owner. Ties go to the smaller `sizes`."""
    if not owner.size:
        return owner
    least = np.full(owner.max() + 1, np.inf)
    np.minimum.at(least, owner, cost)
    tied = np.flatnonzero(cost <= (least + TIE * np.abs(least))[owner])
    tied = tied[np.lexsort((*(size[tied] for size in reversed(sizes)), owner[tied]))]
    is_first = np.ones(len(tied), bool)
    is_first[1:] = owner[tied[1:]] != owner[tied[:-1]]
    return tied[is_first]

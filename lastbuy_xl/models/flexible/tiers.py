"""A level that slopes with the demand so far, as a few flat tiers that a table can hold."""

import numpy as np

from lastbuy_xl.models.flexible.rule import Tier
from lastbuy_xl.models.flexible.top_up import TopUp
from lastbuy_xl.models.terms import Array

_COUNTS = (1, 2, 3, 6, 9, 12, 18, 24, 36)  # a table holds three tiers to a line
# There are tiers enough once flattening adds this little to the re-order's value, or, with a
# line's worth of them, this little to the value of all the demand.
_OF_THE_ORDER, _OF_THE_PLAN = 0.002, 0.0001
_LEVELS_TRIED = 120


def tiers_for(
    top_up: TopUp, period: int, demands: Array, levels: Array, chance: float
) -> tuple[Tier, ...]:
    """For one part. `demands` are equally likely when the re-order is placed in `period`, which
    it is with `chance`, and `levels` are the best for each.
    """
    chain, price = top_up.chain, top_up.rates.price[period, 0]
    seen, repeats = np.unique(demands, return_counts=True)
    tried = np.unique(np.round(np.linspace(levels.min(), levels.max(), _LEVELS_TRIED)))
    at, trials = (v.ravel() for v in np.meshgrid(seen, tried, indexing="ij"))
    cost = top_up.cost.at(top_up.outlook.between(chain, period, at), trials).reshape(len(seen), -1)
    extra = (cost - cost.min(axis=1, keepdims=True)) * (repeats / len(demands))[:, None]
    for count in _COUNTS:
        edges = np.linspace(seen[0], seen[-1] + 1, count + 1)[:-1]
        starts = np.unique(np.searchsorted(seen, edges).clip(max=len(seen) - 1))
        by_tier = np.add.reduceat(extra, starts)
        added = by_tier.min(axis=1).sum()
        is_close = added <= _OF_THE_ORDER * price * levels.mean()
        is_minor = chance * added <= _OF_THE_PLAN * price * top_up.through[-1, 0]
        if is_close or (is_minor and count >= 3):
            break
    tiers: list[Tier] = []
    for start, level in zip(seen[starts], tried[by_tier.argmin(axis=1)], strict=True):
        if not tiers or level > tiers[-1].order_up_to:
            tiers.append(Tier(int(start), int(level)))
    return tuple(tiers)

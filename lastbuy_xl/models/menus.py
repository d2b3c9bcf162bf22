"""The orders that a part might place under a budget, with the spend and the cost of each."""

from typing import NamedTuple

import numpy as np

from lastbuy_xl.models.cost_curve import CostCurves
from lastbuy_xl.models.lattice import end_to_end
from lastbuy_xl.models.single_order import Tiers, price_tiers, service_quantity
from lastbuy_xl.models.terms import Array, Parts


class Menu(NamedTuple):
    part: Array
    quantity: Array
    spend: Array
    extra_cost: Array  # over the part's best order


def useful_tiers(parts: Parts, best: Array) -> Tiers:
    """The orders that spend no more than the `best`, which is the cheapest of all.

    At a price break they may be larger than it.
    """
    tiers = price_tiers(parts, service_quantity(parts))
    pack, spend = parts.pack_size[tiers.part], (parts.price(best) * best)[tiers.part]
    most = np.minimum(tiers.most, np.floor(spend / (tiers.price * pack) + 1e-9) * pack)
    return tiers._replace(most=most).take(np.flatnonzero(tiers.least <= most))


def spread_over(tiers: Tiers, pack: Array, count: Array) -> tuple[Array, Array]:
    """The tier and the quantity of up to `count` orders of each tier, its ends among them.

    They lie closer toward the top, where demand runs out and the cost bends most.
    """
    packs = np.round((tiers.most - tiers.least) / pack)
    count = np.minimum(count, packs + 1).astype(int)
    tier, step = end_to_end(np.zeros_like(count), count)
    share = step / np.maximum(count - 1, 1)[tier]
    below = step + np.round((packs - count + 1)[tier] * share**2)
    return tier, tiers.most[tier] - below * pack[tier]


def priced_menu(parts: Parts, best: Array, part: Array, quantity: Array, is_exact: Array) -> Menu:
    """`is_exact` says for each part whether it is worth the exact model's time."""
    curves = CostCurves.of(parts)
    part, quantity = np.append(part, np.arange(len(parts))), np.append(quantity, best)
    offered = np.column_stack([parts.unit_cost, parts.break_prices])
    tier = (quantity[:, None] >= parts.break_quantities[part]).sum(axis=1)
    spend = offered[part, tier] * quantity
    cost, size = spend.copy(), curves.orders_at_once
    for chosen, cost_of in ((is_exact, curves.cost), (~is_exact, curves.rough_cost)):
        rows = np.flatnonzero(chosen[part])
        for start in range(0, len(rows), size):
            some = rows[start : start + size]
            cost[some] += cost_of(part[some], quantity[some])
    extra = cost - cost[-len(parts) :][part]
    # A rough cost may put an order a hair below the best, which it cannot be.
    extra[: -len(parts)] = np.maximum(extra, 1e-12 * spend)[: -len(parts)]
    listed = np.append(
        quantity[: -len(parts)] != best[part[: -len(parts)]], np.ones(len(parts), bool)
    )
    return Menu(part[listed], quantity[listed], spend[listed], extra[listed])

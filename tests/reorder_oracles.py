"""The flexible re-order by brute force and by simulation. Neither shares code with the engine."""

import itertools
import math

import numpy as np
from oracles import count_law, is_orderable, price_of
from scipy import interpolate, sparse, special, stats


def coming_demand(part, first, last, seen, most):
    """By each demand `seen`, the chances of 0…`most` units in periods first…last, from 0."""
    d, c2 = part.get("dispersion", 1), part.get("forecast_error", 0) ** 2
    planned, seen = sum(part["demand"][first : last + 1]), np.reshape(seen, (-1, 1))
    mean = planned * (d + c2 * seen) / (d + c2 * sum(part["demand"][:first]))
    units = np.arange(most + 1)
    if planned == 0 or (d == 1 and c2 == 0):
        return stats.poisson.pmf(units, mean)
    variance = d * mean + c2 * d / (d + c2 * seen) * mean**2
    return stats.nbinom.pmf(units, mean**2 / (variance - mean), mean / variance)


def is_lumpy_and_learns(part):
    return part.get("dispersion", 1) > 1 and part.get("forecast_error", 0) > 0


def bent_demand(part, t, most, reach):
    """By each demand so far up to `most`, the chances of 0…`reach` units in period t, for a lumpy
    part that learns. The lumps are those of `coming_demand`. Each state's mean is searched for, by
    Gauss–Newton on a spline, until the step takes the exact model's law to its next one.
    """
    d, c2, units = part["dispersion"], part["forecast_error"] ** 2, np.arange(most + 1)
    planned, so_far, jump = part["demand"][t], sum(part["demand"][:t]), np.arange(reach + 1)
    if not (planned and so_far):
        return coming_demand(part, t, t, units, reach)
    now, then = (count_law(mean, d * mean + c2 * mean**2) for mean in (so_far, so_far + planned))
    excess = d - 1 + d * c2 * planned / (d + c2 * so_far)
    shape = (planned * (d + c2 * units) / (d + c2 * so_far) / excess)[:, None]
    knots = now.ppf(stats.norm.cdf(np.linspace(-5, 5, 31)))
    knots = np.unique([*knots, *knots[0] + np.arange(5)])
    spline = interpolate.CubicSpline(np.log1p(knots), np.eye(len(knots)))
    basis = spline(np.log1p(np.clip(units, knots[0], knots[-1])))
    landing = (units[:, None] + jump).ravel(), np.arange(most + 2) * len(jump)
    before, wanted, found = now.pmf(units), then.pmf(units), np.zeros(len(knots))
    weight = 1 / np.sqrt(wanted + 1e-12)
    for _ in range(20):
        size = shape * np.exp(basis @ found)[:, None]
        ways = special.gammaln(size + jump) - special.gammaln(size) - special.gammaln(jump + 1)
        chances = np.exp(ways + jump * np.log(excess) - (size + jump) * np.log1p(excess))
        slopes = size * (special.psi(size + jump) - special.psi(size) - np.log1p(excess))
        steps, changes = (
            sparse.csr_array((v.ravel(), *landing)).T[: most + 1]
            for v in (chances, chances * slopes)
        )
        effects = weight[:, None] * (changes @ (before[:, None] * basis))
        move = np.linalg.lstsq(effects, weight * (wanted - steps @ before), rcond=1e-7)[0]
        if before @ np.abs(basis @ move) < 1e-5:
            return chances
        found += np.clip(move, -0.5, 0.5)
    raise AssertionError("no step gives the exact model's law")


def demand_laws(part, most, reach):
    """By (first, last) period, and each demand so far up to `most`, the chances of 0…`reach`."""
    periods, seen, laws = len(part["demand"]), np.arange(most + 1), {}
    if not is_lumpy_and_learns(part):
        spans = itertools.combinations_with_replacement(range(periods), 2)
        return {span: coming_demand(part, *span, seen, reach) for span in spans}
    units, steps = np.arange(most + reach + 1), []
    for t in range(periods):
        jump, chances = units - units[:, None], bent_demand(part, t, units[-1], units[-1])
        steps.append(np.triu(np.take_along_axis(chances, np.maximum(jump, 0), 1)))
    for first in range(periods):
        for last, reached in enumerate(itertools.accumulate(steps[first:], np.matmul), first):
            laws[first, last] = reached[seen[:, None], seen[:, None] + np.arange(reach + 1)]
    return laws


def every_action(part, most):
    """The least cost of each first order up to `most`, by trying every re-order in every state.

    It counts the units on the shelf and those that wait, delivery by delivery.
    """
    periods, beta = len(part["demand"]), part.get("discount", 1)
    lead, takes = part.get("lead_periods", 0), part.get("reorder_lead_periods", 0)
    units = np.arange(most + 1)
    x, seen, order = units[:, None, None], units[:, None], units  # the three axes
    come = part["on_hand"] + np.cumsum(part.get("arrivals", np.zeros(periods)))
    delivered = [(come[u] + x * (u >= lead)).astype(int) for u in range(periods)]
    total = int(come[-1]) + x
    served = np.minimum(seen, total)
    demand, laws = np.arange(3 * most + 1), demand_laws(part, most, 3 * most)
    levels = np.arange(-most - int(come[-1]), 2 * most + int(come[-1]) + 1)
    beyond = np.maximum(demand[:, None] - levels, 0)

    def cost_from(start, end, order, arrival):
        cost, lost_before = 0, 0
        for u in range(start, end):
            chances = laws[start, u]
            unmet = chances @ beyond
            there = delivered[u] + order * (u >= arrival) - served
            behind = unmet[seen, there - levels[0]]
            lost = unmet[seen, total + order - served - levels[0]]
            shelf = there - (chances @ demand)[:, None] + behind
            holding = part["holding_cost"] - part.get("salvage_value", 0) * (u == periods - 1)
            running = holding * shelf + part.get("waiting_cost", 0) * (behind - lost)
            cost += beta ** (u + 1) * (running + part["shortage_cost"] * (lost - lost_before))
            lost_before = lost
        return cost

    value = np.zeros((most + 1, most + 1))
    for t in reversed(range(periods)):
        onward = np.zeros((most + 1, most + 1))
        for k, chances in enumerate(laws[t, t]):
            onward[k, k:] = chances[: most + 1 - k]
        onward[:, -1] += 1 - onward.sum(axis=1)
        value = cost_from(t, t + 1, 0, 0)[..., 0] + value @ onward.T
        if t and (arrival := max(t + takes, lead)) < periods:
            paid = part["reorder_unit_cost"] * order + part.get("reorder_fixed_cost", 0)
            paid = np.where((order > 0) & is_orderable(part, order), beta**t * paid, np.inf)
            value = np.minimum(value, (paid + cost_from(t, periods, order, arrival)).min(axis=2))
    return np.where(is_orderable(part, units), price_of(part, units) * units + value[:, 0], np.inf)


def every_unit(part):
    """For a larger part with no delays or supplier terms: the cost of each first order with a
    re-order and without, one period's demand at a time.
    """
    total, beta = sum(part["demand"]), part.get("discount", 1)
    spread = part.get("dispersion", 1) * total + (part.get("forecast_error", 0) * total) ** 2
    most = int(count_law(total, spread).isf(1e-7)) + part["on_hand"] + 5
    units = np.arange(most + 1)
    supplied, seen = units, units[:, None]
    stock, lost = np.maximum(supplied - seen, 0), np.maximum(seen - supplied, 0)
    single = flexible = -part.get("salvage_value", 0) * stock * 1.0
    for t in reversed(range(len(part["demand"]))):
        mean = part["demand"][t] * (most + 1) / (sum(part["demand"][:t]) + 1) if t else most
        reach = min(int(mean + 12 * math.sqrt(mean * 2) + 40 * part.get("dispersion", 1)), most)
        if is_lumpy_and_learns(part):
            chances = bent_demand(part, t, most, reach)
        else:
            chances = coming_demand(part, t, t, units, reach)
        chances[:, -1] += 1 - chances.sum(axis=1)
        row, step = np.nonzero(chances > 1e-13)
        places = row, np.minimum(row + step, most)
        onward = sparse.csr_array((chances[row, step], places), (most + 1, most + 1))
        onward = onward.toarray() if onward.nnz > most**2 / 20 else onward
        closing = part["holding_cost"] * stock + part["shortage_cost"] * lost
        single, flexible = (
            beta * (onward @ (closing + later) - part["shortage_cost"] * lost)
            for later in (single, flexible)
        )
        if t:
            bought = np.where(lost > 0, np.inf, single + part["reorder_unit_cost"] * stock)
            best = np.minimum.accumulate(bought[:, ::-1], axis=1)[:, ::-1]
            acting = best - part["reorder_unit_cost"] * stock + part.get("reorder_fixed_cost", 0)
            flexible = np.minimum(flexible, acting)
    paid = part["unit_cost"] * units[: most + 1 - part["on_hand"]]
    return paid + flexible[0, part["on_hand"] :], paid + single[0, part["on_hand"] :]


def by_formula(step, tiers, seen):
    return np.round(step.order_up_to + step.per_extra_demand * (seen - step.demand_at_least))


def by_table(step, tiers, seen):
    starts, levels = np.transpose(tiers)
    return levels[np.maximum(np.searchsorted(starts, seen, side="right") - 1, 0)]


def follow_rule(part, quantity, rule, lives, rng, level_of=by_formula):
    """Simulate a shelf, a queue and the orders on their way. Gives the mean cost, its standard
    error and the share of lives that re-order.
    """
    steps = {step.period: (step, tiers) for step, tiers in zip(*rule[:2], strict=True)}
    periods, beta, pack = len(part["demand"]), part.get("discount", 1), part.get("pack_size", 1)
    d, c = part.get("dispersion", 1), part.get("forecast_error", 0)
    lead = part.get("lead_periods", 0)
    level = rng.gamma(1 / c**2, c**2, lives) if c else np.ones(lives)
    due = np.zeros((periods, lives)) + np.reshape(part.get("arrivals", 0), (-1, 1))
    due[lead] += quantity
    shelf, queue, seen = np.full(lives, float(part["on_hand"])), np.zeros(lives), np.zeros(lives)
    cost = np.full(lives, price_of(part, np.array([quantity]))[0] * quantity)
    used, coming = np.zeros(lives, bool), due.sum(axis=0)
    for period, mean in enumerate(part["demand"]):
        if period + 1 in steps:
            step, tiers = steps[period + 1]
            stock, target = shelf + coming - queue, level_of(step, tiers, seen)
            acts = ~used & (stock <= step.stock_at_most) & (seen >= step.demand_at_least)
            acts &= target > 0
            wanted = np.maximum(target - stock, max(part.get("moq", 0), 1))
            order = acts * np.ceil(wanted / pack) * pack
            paid = part["reorder_unit_cost"] * order + part.get("reorder_fixed_cost", 0) * acts
            cost, used = cost + beta**period * paid, used | acts
            due[max(period + part.get("reorder_lead_periods", 0), lead)] += order
            coming += order
        rate = level * mean
        demand = rng.poisson(rng.gamma(rate / (d - 1), d - 1) if d > 1 else rate)
        net = shelf + due[period] - queue - demand
        coming -= due[period]
        shelf, queue = np.maximum(net, 0), np.clip(-net, 0, coming)
        running = part["holding_cost"] * shelf + part.get("waiting_cost", 0) * queue
        cost += beta ** (period + 1) * (running + part["shortage_cost"] * (shelf - net - queue))
        seen += demand
    cost -= beta**periods * part.get("salvage_value", 0) * shelf
    # The mean of total demand is known, so its luck can be taken out.
    cost -= np.polyfit(seen, cost, 1)[0] * (seen - sum(part["demand"]))
    return cost.mean(), cost.std() / math.sqrt(lives), used.mean()

from typing import NamedTuple

import numpy as np
import pytest
from oracles import EXAMPLE, random_part, random_terms
from reorder_oracles import by_formula, by_table, every_action, every_unit, follow_rule

from lastbuy_xl.models import exact
from lastbuy_xl.models.flexible import plan as flexible
from lastbuy_xl.models.flexible import steps
from lastbuy_xl.models.flexible.grids import Grid
from lastbuy_xl.models.flexible.rule import NO_ORDER
from lastbuy_xl.models.single_order import best_quantity
from lastbuy_xl.models.terms import Parts

OFFER = {"reorder_unit_cost": 150, "reorder_fixed_cost": 500, "waiting_cost": 30}
OPEN_ORDERS = {"arrivals": [0, 20, 0, 0, 0, 25, 0, 0, 0, 0, 0, 0]}


class Solved(NamedTuple):
    quantity: float
    cost: float
    saving: float
    single_order: float


def solved(part, may_be_exact=True):
    parts = Parts.of(**part)
    single = best_quantity(parts)
    cost = exact.outcome(parts, single).cost
    quantity, saving = flexible.best_flexible(parts, single, cost, may_be_exact)
    return Solved(quantity[0], cost[0] - saving[0], saving[0], single[0])


def small_part(seed, learns):
    rng = np.random.default_rng(seed)
    periods = int(rng.integers(3, 7))
    part = random_part(rng, scale=rng.uniform(0.8, 2), periods=periods)
    part["shortage_cost"] = part["unit_cost"] * rng.choice([1.5, 3, 10])
    part |= random_terms(rng, part) | {"service_level": 0, "forecast_error": 0.3 * learns}
    delays = {
        "reorder_lead_periods": int(rng.integers(1, 3)),
        "lead_periods": int(rng.integers(1, periods)),
        "arrivals": (rng.integers(0, 4, periods) * (rng.random(periods) < 0.4)).tolist(),
    }
    part |= {name: value for name, value in delays.items() if rng.random() < 0.45}
    part["waiting_cost"] = part["shortage_cost"] * rng.choice([0, 1 / 12, 0.4])
    return part | {"dispersion": 1 if learns else min(part.get("dispersion", 1), 1.5)}


@pytest.mark.parametrize("learns", [False, True])
def test_the_cost_is_that_of_trying_every_action(learns):
    savings = []
    for seed in range(40):
        part = small_part(seed, learns)
        plan, costs = solved(part), every_action(part, 40)
        assert plan.cost == pytest.approx(costs.min(), rel=1e-5), seed
        assert costs[int(plan.quantity)] == pytest.approx(costs.min(), rel=1e-5), seed
        assert solved(part, may_be_exact=False).cost == pytest.approx(costs.min(), rel=0.002), seed
        savings.append(plan.saving)
    assert np.count_nonzero(savings) >= 15


def test_a_lumpy_part_that_learns_costs_what_trying_every_action_does():
    savings = []
    for seed in range(24):
        part = small_part(seed, learns=True) | {"dispersion": 2.5, "forecast_error": 0.45}
        costs = every_action(part, 70)
        for may_be_exact in (False, True):
            plan = solved(part, may_be_exact)
            assert plan.cost == pytest.approx(costs.min(), rel=0.002), seed
            assert costs[int(plan.quantity)] == pytest.approx(costs.min(), rel=0.002), seed
        savings.append(plan.saving)
    assert np.count_nonzero(savings) >= 12


@pytest.mark.parametrize("prices", [2, 10, 100, 1000])
@pytest.mark.parametrize(("dispersion", "error", "units"), [(4, 0.6, 8), (9, 1.3, 12)])
def test_a_few_large_lumps_cost_what_every_unit_does(dispersion, error, units, prices):
    part = {"demand": [units / 12] * 12, "on_hand": 0, "unit_cost": 40, "holding_cost": 1.5}
    part |= {"shortage_cost": 40 * prices, "reorder_unit_cost": 44}
    part |= {"dispersion": dispersion, "forecast_error": error}
    plan, (costs, single_costs) = solved(part, may_be_exact=False), every_unit(part)
    assert plan.cost == pytest.approx(costs.min(), rel=0.002)
    assert plan.cost + plan.saving == pytest.approx(single_costs.min(), rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_spaced_states_are_within_a_fifth_of_a_percent_of_every_unit(seed):
    rng = np.random.default_rng(seed)
    shape = np.exp(-rng.uniform(0.02, 0.15) * np.arange(24))
    part = {
        "demand": (rng.uniform(20, 150) * shape / shape.sum()).tolist(),
        "on_hand": int(rng.integers(10)),
        "unit_cost": 40,
        "holding_cost": rng.uniform(0.2, 0.8),
        "shortage_cost": rng.uniform(60, 400),
        "reorder_unit_cost": rng.uniform(40, 55),
        "reorder_fixed_cost": seed % 2 * 200,
        "forecast_error": rng.uniform(0.1, 0.45),
    }
    plan, (costs, _) = solved(part, may_be_exact=False), every_unit(part)
    assert plan.cost == pytest.approx(costs.min(), rel=0.002)
    assert costs[int(plan.quantity)] == pytest.approx(costs.min(), rel=0.002)


@pytest.mark.parametrize("terms", [{}, {"reorder_lead_periods": 3, "waiting_cost": 30}])
def test_a_part_too_large_to_follow_by_stock_loses_little(monkeypatch, terms):
    part = EXAMPLE | {"demand": [400 * 0.9**t for t in range(24)], "reorder_unit_cost": 140} | terms
    by_stock = solved(part).cost
    monkeypatch.setattr(flexible, "MAX_STOCK_WORK", 0)
    spaced = solved(part).cost
    assert spaced != by_stock
    assert spaced == pytest.approx(by_stock, rel=0.0005)


@pytest.mark.parametrize("level_of", [by_formula, by_table])
@pytest.mark.parametrize(
    ("terms", "tolerance"),
    [
        ({}, 0),
        ({"dispersion": 3, "discount": 0.98, "salvage_value": -20}, 0),
        ({"moq": 40, "pack_size": 12, "break_quantities": [140], "break_prices": [120]}, 0),
        ({"reorder_lead_periods": 2, "lead_periods": 1, "dispersion": 3} | OPEN_ORDERS, 0),
        ({"forecast_error": 0.3}, 0.001),
        (
            {"forecast_error": 0.3, "reorder_lead_periods": 2, "lead_periods": 4} | OPEN_ORDERS,
            0.002,
        ),
        ({"forecast_error": 0.3, "moq": 40, "pack_size": 12, "discount": 0.98}, 0.002),
        ({"forecast_error": 0.3, "demand": [500 * mean for mean in EXAMPLE["demand"]]}, 0.002),
        ({"forecast_error": 0.3, "dispersion": 3}, 0.01),  # the stated approximation
    ],
)
def test_following_the_rule_costs_what_is_reported(terms, tolerance, level_of):
    part = EXAMPLE | OFFER | terms
    plan, rng = solved(part), np.random.default_rng(1)
    rule = flexible.rule_for(Parts.of(**part), plan.quantity)
    cost, error, share = follow_rule(part, plan.quantity, rule, 100_000, rng, level_of)
    assert cost == pytest.approx(plan.cost, abs=4 * error + tolerance * cost)
    assert share == pytest.approx(rule.chance, abs=0.01 + tolerance)
    assert share > 0.02


@pytest.mark.parametrize(
    "terms",
    [
        {"demand": [40, 30, 20, 5, *[0.1] * 40], "holding_cost": 40},
        {"demand": [3] * 36, "holding_cost": 5},
        {"demand": [4] * 12, "shortage_cost": 125_000},
    ],
)
def test_spaced_states_hold_for_steep_demand_and_extreme_costs(terms):
    part = EXAMPLE | OFFER | {"on_hand": 0, "forecast_error": 0.3} | terms
    assert solved(part, False).cost == pytest.approx(every_unit(part)[0].min(), rel=0.002)


@pytest.mark.parametrize(
    ("units", "error", "prices"),
    [(4, 1.3, 10), (5, 1.2, 250), (12, 0.6, 60), (25, 0.8, 60), (2, 0.45, 120), (40, 0.3, 900)],
)
def test_spaced_states_hold_for_a_wide_error_and_a_dear_shortage(units, error, prices):
    part = {"demand": [units / 12] * 12, "on_hand": 0, "unit_cost": 40, "holding_cost": 0.4}
    part |= {"shortage_cost": 40 * prices, "reorder_unit_cost": 44, "forecast_error": error}
    assert solved(part, False).cost == pytest.approx(every_unit(part)[0].min(), rel=0.002)


@pytest.mark.parametrize(
    "terms",
    [{}, {"reorder_fixed_cost": 8_000}, {"moq": 100}, {"on_hand": 260}, {"discount": 0.97}],
)
@pytest.mark.parametrize("prices", [30, 150, 800])
def test_a_dear_part_gets_enough_states_wherever_its_first_supply_ends(monkeypatch, prices, terms):
    part = EXAMPLE | OFFER | {"forecast_error": 0.4, "shortage_cost": 125 * prices} | terms
    spaced = solved(part, False)
    monkeypatch.setattr(flexible, "grids", lambda *_: [Grid(1600, is_exact=True)])
    assert spaced.cost == pytest.approx(solved(part).cost, rel=0.002)


@pytest.mark.parametrize("may_be_exact", [False, True])
@pytest.mark.parametrize("discount", [1, 0.97])
@pytest.mark.parametrize(("dispersion", "error", "units"), [(12, 0.35, 50), (8, 0.8, 25)])
def test_a_difference_between_laws_does_not_pass_for_a_saving(
    dispersion, error, units, discount, may_be_exact
):
    """The shortage after a small first order costs a hundred times the plan."""
    part = {"demand": [units / 36] * 36, "on_hand": 0, "unit_cost": 40, "holding_cost": 0.4}
    part |= {"shortage_cost": 36_000, "reorder_unit_cost": 44, "discount": discount}
    part |= {"dispersion": dispersion, "forecast_error": error}
    plan, (costs, single_costs) = solved(part, may_be_exact), every_unit(part)
    assert costs[int(plan.quantity)] == pytest.approx(costs.min(), rel=0.002)
    assert plan.cost == pytest.approx(costs.min(), rel=0.002)
    assert plan.cost + plan.saving == pytest.approx(single_costs.min(), rel=1e-4)


@pytest.mark.parametrize("error", [0, 0.5])
def test_the_table_says_when_a_reorder_would_come_too_late_to_pay(error):
    part = EXAMPLE | {"demand": [10, 30, 20, 4, 2], "on_hand": 0, "dispersion": 1 if error else 8}
    part |= {"forecast_error": error, "reorder_lead_periods": 1, "waiting_cost": 375}
    part |= {"reorder_unit_cost": 125}
    plan, rng = solved(part), np.random.default_rng(1)
    rule = flexible.rule_for(Parts.of(**part), plan.quantity)
    assert any(tiers[-1].order_up_to == NO_ORDER for tiers in rule.tiers)
    cost, noise, share = follow_rule(part, plan.quantity, rule, 100_000, rng, by_table)
    assert cost == pytest.approx(plan.cost, abs=4 * noise + 0.001 * cost)
    assert share == pytest.approx(rule.chance, abs=0.01)


def most_that_a_reorder_saves(part, quantity):
    """Every unit that the first order leaves short is bought instead, and never held."""
    outcome = exact.outcome(Parts.of(**part), np.array([quantity]))
    margin = max(part["shortage_cost"] - part["reorder_unit_cost"], 0)
    return outcome.cost[0], margin * outcome.lost.sum()


@pytest.mark.parametrize(("dispersion", "error"), [(3, 1), (10, 1.4), (30, 2), (1, 1)])
def test_a_reorder_at_nearly_the_shortage_cost_saves_next_to_nothing(dispersion, error):
    part = {"demand": [2] * 24, "unit_cost": 100, "holding_cost": 1, "shortage_cost": 400}
    part |= {"reorder_unit_cost": 399, "dispersion": dispersion, "forecast_error": error}
    plan = solved(part)
    assert 0 < plan.saving <= most_that_a_reorder_saves(part, plan.quantity)[1] < 40
    assert abs(plan.quantity - plan.single_order) <= 1


@pytest.mark.parametrize("may_be_exact", [False, True])
def test_no_plan_beats_a_reorder_that_knows_the_future(may_be_exact):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        part = random_part(rng, scale=10 ** rng.uniform(-1, 2.5), periods=int(rng.integers(2, 30)))
        part["reorder_unit_cost"] = part["shortage_cost"] * rng.choice([0.3, 0.9, 0.999, 1, 1.1])
        part |= {"dispersion": rng.choice([1, 3, 12]), "forecast_error": rng.choice([0, 0.3, 1.5])}
        part["reorder_lead_periods"] = rng.choice([0, 0, 3])
        plan = solved(part, may_be_exact)
        alone, most = most_that_a_reorder_saves(part, plan.quantity)
        assert plan.saving >= 0, seed
        assert alone - most - 1e-9 * alone <= plan.cost <= alone + 1e-9 * alone, seed


@pytest.mark.parametrize("seed", range(12))
def test_an_option_never_costs_more_and_a_constraint_never_less(seed):
    rng = np.random.default_rng(seed)
    part = random_part(rng) | {"forecast_error": seed % 2 * 0.3, "waiting_cost": 50}
    free = solved(part)
    assert free.saving >= 0
    for term in (
        {"moq": 9},
        {"pack_size": 4},
        {"service_level": 0.9},
        {"reorder_fixed_cost": 1e3},
        {"reorder_unit_cost": 1.2 * part["reorder_unit_cost"]},
    ):
        assert solved(part | term).cost >= free.cost * (1 - 1e-4), term


@pytest.mark.parametrize("error", [0, 0.3])
def test_a_slower_reorder_saves_less_and_one_that_comes_too_late_nothing(error):
    part = EXAMPLE | OFFER | {"forecast_error": error}
    savings = [solved(part | {"reorder_lead_periods": n}, False).saving for n in (0, 1, 3, 6, 11)]
    assert (np.diff(savings) < 0).all()
    assert savings[-1] == 0


def test_a_parts_plan_does_not_depend_on_the_others_in_its_batch():
    rng = np.random.default_rng(3)
    terms = {
        "unit_cost": rng.uniform(20, 100, 16),
        "holding_cost": rng.uniform(0.1, 1, 16),
        "shortage_cost": rng.uniform(150, 600, 16),
        "waiting_cost": rng.uniform(0, 40, 16),
        "forecast_error": rng.choice([0, 0.3, 0.3, 0.3], 16),
        "reorder_lead_periods": rng.choice([0, 2], 16),
        "pack_size": rng.choice([1, 6], 16),
        "arrivals": rng.choice([0, 0, 0, 0, 0, 9], (16, 12)),
    }
    terms["dispersion"] = np.tile([1, 4], 8)
    parts = Parts.of(10 ** rng.uniform(0, 2, (16, 1)) * EXAMPLE["demand"], **terms)
    single = best_quantity(parts)
    cost = exact.outcome(parts, single).cost
    together = np.transpose(flexible.best_flexible(parts, single, cost, False))
    for row in range(16):
        alone = flexible.best_flexible(parts.take([row]), single[[row]], cost[[row]], False)
        assert together[row] == pytest.approx(np.ravel(alone), rel=1e-9)


def test_steps_do_not_depend_on_the_blocks_that_they_are_worked_out_in(monkeypatch):
    part = EXAMPLE | OFFER | {"forecast_error": 0.5, "dispersion": 3}
    whole = solved(part, False)
    monkeypatch.setattr(steps, "_BLOCK_ENTRIES", 7)
    assert solved(part, False) == pytest.approx(whole, rel=1e-12)
    assert whole.saving > 0

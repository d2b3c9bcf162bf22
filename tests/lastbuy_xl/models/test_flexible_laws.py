"""The laws of demand that the learning re-order works with, against ones found unit by unit."""

import numpy as np
import pytest
from oracles import count_law
from reorder_oracles import demand_laws

from lastbuy_xl.models import counts
from lastbuy_xl.models.flexible import outlook, tails
from lastbuy_xl.models.flexible.demand_chain import Chain
from lastbuy_xl.models.flexible.grids import Grid, grids
from lastbuy_xl.models.terms import Parts

COSTS = {"unit_cost": 40, "holding_cost": 1, "shortage_cost": 120, "reorder_unit_cost": 40}
LUMPY = [
    {"demand": [1] * 8, "dispersion": 5, "forecast_error": 0.8},
    {"demand": [0, 0, 9, 0, 6, 4, 1e-7, 2, 0], "dispersion": 3, "forecast_error": 0.5},
    {"demand": [0.2] * 8, "dispersion": 12, "forecast_error": 1.2},
]


def chain_of(part, may_be_exact=True):
    parts = Parts.of(**part, **COSTS)
    return parts, Chain(parts, grids(parts, may_be_exact)[0])


@pytest.mark.parametrize("part", LUMPY)
def test_lumpy_steps_add_up_to_the_exact_models_law_at_every_date(part):
    _, chain = chain_of(part)
    for period in range(3, len(part["demand"])):
        mean, seen = sum(part["demand"][:period]), chain.seen[period, 0]
        law = count_law(mean, part["dispersion"] * mean + (part["forecast_error"] * mean) ** 2)
        ours = np.cumsum(chain.chance[period, 0, ::-1])[::-1]
        is_seen = law.sf(seen - 1) > 1e-3
        assert ours[is_seen] == pytest.approx(law.sf(seen - 1)[is_seen], rel=0.01)


@pytest.mark.parametrize("may_be_exact", [False, True])
@pytest.mark.parametrize("part", LUMPY)
def test_the_outlook_has_the_mean_variance_and_skew_of_the_steps_to_come(
    monkeypatch, part, may_be_exact
):
    monkeypatch.setattr(outlook, "_SKEW_WEIGHTS", {1: 1.0})
    (parts, chain), period, units = chain_of(part, may_be_exact), 3, np.arange(401)
    seen, planned = np.array([0, 2, 6, 15]), sum(part["demand"][period:])
    law = demand_laws(part, 15, units[-1])[period, len(part["demand"]) - 1][seen]
    mean = law @ units
    variance, third = ((law * (units - mean[:, None]) ** n).sum(axis=1) for n in (2, 3))

    _, scale, steady, spread = outlook.Outlook.of(parts, chain).between(chain, period, seen)
    lumps = (1 + chain.excess_over(planned)[period, 0]) * spread
    assert planned * scale == pytest.approx(mean, rel=0.01)
    assert planned * scale * (1 - steady) * lumps == pytest.approx(variance, rel=0.01)
    assert 2 * lumps - 1 == pytest.approx(third / variance, rel=0.01)


@pytest.mark.parametrize("states", [48, 60, 72, 84])
def test_states_that_skip_an_odd_unit_add_no_variance(states):
    """Late in life, the gaps shift from period to period, while demand hardly moves."""
    parts = Parts.of(5.6 * 0.92 ** np.arange(60), forecast_error=0.27, **COSTS)
    chain = Chain(parts, Grid(states, is_exact=False, has_far_tails=False))
    mean = chain.expected[-1, 0, 0]
    variance = chain.chance[-1, 0] @ (chain.seen[-1, 0] - mean) ** 2
    assert variance == pytest.approx(mean + (0.27 * mean) ** 2, rel=0.001)


def test_quick_tails_are_within_half_a_percent_however_far_out():
    rng = np.random.default_rng(0)
    mean, excess = 10 ** rng.uniform([[-1], [-2]], [[7], [5]], (2, 20_000))
    excess[::4] = 0
    level = counts.quantile(1 - 10 ** rng.uniform(-8, 0, len(mean)), mean, excess)
    level[::7] = np.round(mean[::7]) + rng.integers(0, 3, len(mean[::7]))
    quick = tails.shortfall(level, mean, excess, is_exact=False)
    assert np.abs(np.divide(quick, counts.shortfall(level, mean, excess)) - 1).max() < 0.005


@pytest.mark.filterwarnings("error")
def test_a_demand_of_next_to_nothing_leaves_nothing_short():
    mean = np.array([0, 1e-200, 1e-20, 1e-11])
    found = tails.shortfall(np.full(4, 7.0), mean, mean / 10, is_exact=False)
    assert np.ravel(found) == pytest.approx(np.zeros(8))

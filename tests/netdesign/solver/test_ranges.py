"""Numbers of very different sizes, against exhaustion."""

import numpy as np
import pytest

import netdesign
from validation import exhaust


def spread_over(decades, seed):
    """Each number is 0, or log-uniform over this many decades either side of 1."""
    rng = np.random.default_rng(seed)
    zones, sites, suppliers = rng.integers(2, 7), rng.integers(2, 5), rng.integers(1, 3)

    def draw(*shape):
        return np.where(rng.random(shape) < 0.15, 0, 10 ** rng.uniform(-decades, decades, shape))

    inbound = "order_cost", "inbound_cost", "lead_time_mean", "lead_time_std"
    return netdesign.Instance(
        demand_mean=draw(zones),
        demand_std=draw(zones),
        fixed_cost=draw(sites),
        holding_cost=draw(sites),
        outbound_cost=draw(sites, zones),
        unserved_cost=np.where(rng.random(zones) < 0.7, np.inf, draw(zones)),
        **{name: draw(1, sites, suppliers) for name in inbound},
    )


@pytest.mark.parametrize("decades", [3, 12, 28])
def test_bounds_hold_over_many_decades(decades):
    for seed in range(150):
        instance = spread_over(decades, seed)
        result = netdesign.solve(instance, "lagrangian")
        assert result.lower_bound <= exhaust(instance).cost * (1 + 1e-10), seed


def test_a_set_with_enormous_safety_stock_does_not_loosen_the_subproblem():
    """The erratic zone looks good at a tilt of 1. Its true cost must not widen any tolerance."""
    instance = netdesign.Instance(
        demand_mean=[1, 1],
        demand_std=[0, 1e18],
        fixed_cost=[1],
        outbound_cost=[[1, 1]],
        unserved_cost=[100, 100],
        holding_cost=1,
        lead_time_mean=1,
        lead_time_std=1,
        safety_factor=1,
        days_per_year=1,
    )
    result = netdesign.solve(instance)
    assert (result.cost, result.lower_bound) == pytest.approx((1 + 1 + 1 + 100,) * 2)


@pytest.mark.parametrize(("seed", "stock"), [(0, 1), (0, 0), (3, 1), (3, 0), (11, 1), (11, 0)])
@pytest.mark.parametrize("price", [1e6, 1e12])
def test_a_high_unserved_cost_that_must_be_paid_leaves_no_gap(price, seed, stock):
    """The multipliers must climb many decades from their first guess."""
    instance = netdesign.generate("random-lead", "pooling", zones=10, sites=6, seed=seed)
    instance = instance.replace(holding_cost=stock * instance.holding_cost)
    instance = instance.replace(unserved_cost=price, max_distance=600, max_sites=2)
    result, optimum = netdesign.solve(instance, "lagrangian"), exhaust(instance).cost
    assert optimum > price
    assert result.lower_bound == pytest.approx(optimum, rel=1e-3)

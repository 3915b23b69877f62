"""A site's subproblem under a storage limit, against brute force."""

import functools
import itertools

import numpy as np
import pytest

from netdesign import Instance
from netdesign.solver.dual.relaxation import Relaxation
from netdesign.solver.stages import build_network
from validation.independent.dual import dual_value


def site(seed, zones):
    """One open site, and multipliers at which its zones pay about alike. All may go unserved."""
    rng = np.random.default_rng(seed)
    mean = rng.uniform(1, 9, zones) * (rng.random(zones) > 0.1)
    order_cost, holding_cost, lead_std = (rng.choice([0, x, x, x]) for x in (9.0, 3.0, 0.7))
    instance = Instance(
        demand_mean=mean,
        demand_std=rng.uniform(0.1, 6, zones),
        fixed_cost=[0],
        status="open",
        outbound_cost=0,
        suppliers=["near", "far"],
        unit_price=[0.02, 0],
        lead_time_mean=[[3, 4]],
        lead_time_std=lead_std,
        order_cost=order_cost,
        holding_cost=holding_cost,
        safety_factor=2,
        days_per_year=100,
        unserved_cost=1e3,
        storage_capacity=rng.uniform(3, 20) * zones,
        site_capacity=rng.choice([np.inf, np.inf, rng.uniform(1, 3) * zones]),
    )
    return instance, mean * rng.uniform(60, 80, zones)


def priced(instance, multipliers):
    network = build_network(instance)
    return Relaxation(network.stages, network.status, lambda: None).value(multipliers)


@functools.cache
def brute_force(seed):
    instance, multipliers = site(seed, 11)
    sets, least = np.array([*itertools.product([0, 1], repeat=11)][1:]), 0
    m, v = sets @ instance.demand_mean[0], sets @ instance.demand_std[0] ** 2
    h, ordering = instance.holding_cost[0, 0], 100 * instance.order_cost[0, 0, 0] * m
    for lead, price in (3, 0.02), (4, 0):
        safety = 2 * np.sqrt(lead * v + (instance.lead_time_std[0, 0, 0] * m) ** 2)
        room = instance.storage_capacity[0, 0] - lead * m - safety
        lot = np.minimum(room, np.sqrt(2 * ordering / h)) if h else room
        cost = ordering / np.where(lot > 0, lot, 1) + h * (lot / 2 + safety) + 100 * price * m
        fits = (room > 0) & (m <= instance.site_capacity[0])
        least = (cost - sets @ multipliers).min(where=fits, initial=least)
    return multipliers.sum() + least


def test_it_is_the_least_over_all_sets():
    for seed in range(300):
        assert priced(*site(seed, 11)) == pytest.approx(brute_force(seed), rel=1e-6), seed


@pytest.mark.parametrize("seed", range(6))
def test_with_many_zones_it_stays_just_below_the_independent_value(seed):
    instance, multipliers = site(seed, 40)
    low, high = dual_value(instance, multipliers[None, None])
    assert low - 3e-4 * multipliers.sum() <= priced(instance, multipliers) <= high

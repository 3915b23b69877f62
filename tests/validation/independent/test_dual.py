"""The recomputed Lagrangian bound, against brute force."""

import math

import numpy as np
import pytest

from netdesign import InputError, Instance
from validation import exhaust, random_instance
from validation.independent.dual import dual_value
from validation.independent.subproblem import least_value

NETWORK = Instance(
    demand_mean=[1, 1], fixed_cost=[5, 9], outbound_cost=[[1, 4], [3, 2]], days_per_year=1
)
SETS = (np.arange(2**14)[:, None] >> np.arange(14)) & 1


def subproblem(seed):
    """14 zones, which is more than `least_value` enumerates, with zeros, ties and wide ranges."""
    rng = np.random.default_rng(seed)
    zones = 10 ** (rng.uniform(-1, 1, (14, 3)) * rng.choice([0.3, 1, 3]))
    if seed % 3 == 0:
        zones = np.round(zones)
    zones[:, 1:] *= rng.random((14, 2)) > 0.1
    b, m, v = zones.sum(axis=0)
    scales = b / np.maximum([math.sqrt(m), math.sqrt(v), m], 1)
    factors = tuple(scales * rng.uniform(0.1, 0.8, 3) * (rng.random(3) > 0.15))
    return zones * [-1, 1, 1], factors


def brute_force(zones, factors):
    b, m, v = (SETS @ zones).T
    cycle, demand, lead = factors
    return (b + cycle * np.sqrt(m) + np.sqrt(demand**2 * v + (lead * m) ** 2)).min()


def test_the_subproblem_equals_brute_force():
    """Both of its bounds do."""
    for seed in range(300):
        zones, factors = subproblem(seed)
        least = pytest.approx(brute_force(zones, factors), abs=-1e-11 * zones[:, 0].sum())
        assert least_value(zones, factors) == (least, least), seed


def test_out_of_time_it_still_brackets():
    """The bounds are then apart, but true."""
    zones, factors = subproblem(1)
    low, high = least_value(zones, factors, deadline=-math.inf)
    assert low < brute_force(zones, factors) <= high


@pytest.mark.parametrize(
    ("rules", "value"),
    [
        ({}, 13 - 3),
        ({"min_sites": 2}, 13 - 3 + 1),
        ({"max_sites": 0}, 13),
        ({"status": ["closed", "open"]}, 13 + 1),
        ({"unserved_cost": 6.5}, 12.5 - 3),
    ],
)
def test_by_hand(rules, value):
    """At λ = (7, 6), site 1 is worth 5 − 6 − 2 = −3, and site 2 is worth 9 − 4 − 4 = 1."""
    bounds = dual_value(NETWORK.replace(**rules), np.array([[[7.0, 6.0]]]))
    assert bounds == pytest.approx((value, value))


def test_no_multipliers_give_more_than_the_optimum():
    """Weak duality, on the campaign's instances."""
    for seed in range(40):
        instance = random_instance(seed)
        if optimum := exhaust(instance).cost:
            shape = (1 + len(instance.scenarios) + instance.sampled, *instance.demand_mean.shape)
            prices = np.random.default_rng(seed).uniform(0, 2 * optimum / math.prod(shape), shape)
            assert dual_value(instance, prices)[0] <= optimum * (1 + 1e-12)


@pytest.mark.parametrize("prices", [[7.0, 6.0], [[[7.0, np.nan]]]])
def test_malformed_multipliers(prices):
    """The wrong shape, or no number."""
    with pytest.raises(InputError, match="by period, product and zone"):
        dual_value(NETWORK, np.array(prices))

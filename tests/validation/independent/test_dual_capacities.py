"""The recomputed Lagrangian bound with capacities, against brute force and figures by hand."""

import itertools
import math

import numpy as np
import pytest

from netdesign import InputError, Instance, Scenario
from validation import exhaust, random_instance
from validation.independent.dual import dual_value
from validation.independent.selection import SiteRules
from validation.independent.stages import by_period, stages_of
from validation.independent.subproblem import least_split_value, least_value

#: At λ = (7, 6), site 1 gains 6 and 2 on the zones, and site 2 gains 4 and 4.
NETWORK = Instance(
    demand_mean=[1, 1], fixed_cost=[5, 9], outbound_cost=[[1, 4], [3, 2]], days_per_year=1
)
PRICES = np.array([[[7.0, 6.0]]])


def subproblem(seed, count):
    """With zeros, ties and wide ranges."""
    rng = np.random.default_rng(seed)
    zones = 10 ** (rng.uniform(-1, 1, (count, 3)) * rng.choice([0.3, 1, 3]))
    zones = np.ceil(zones) if seed % 3 == 0 else zones
    zones[:, 1:] *= rng.random((count, 2)) > 0.15
    b, m, v = zones.sum(axis=0)
    scales = b / np.maximum([math.sqrt(m), math.sqrt(v), m], 1)
    return zones * [-1, 1, 1], scales * rng.uniform(0.05, 0.5, 3), rng


def values(shares, zones, factors):
    (b, m, v), (cycle, demand, lead) = (shares @ zones).T, factors
    return b + cycle * np.sqrt(m) + np.sqrt(demand**2 * v + (lead * m) ** 2)


@pytest.mark.parametrize("batch", [3, 20_000])
def test_the_knapsack_equals_brute_force(batch, monkeypatch):
    """Out of time, its bounds are apart but true."""
    monkeypatch.setattr("validation.independent.knapsack._BATCH", batch)
    sets = (np.arange(2**12)[:, None] >> np.arange(12)) & 1
    for seed in range(150):
        zones, factors, rng = subproblem(seed, 12)
        factors = tuple(factors * (rng.random(3) > 0.4))
        room = rng.choice(sets @ zones[:, 1]) * (1 + 1e-9)
        least = values(sets[sets @ zones[:, 1] <= room], zones, factors).min()
        rounding = -1e-11 * zones[:, 0].sum()
        found = least_value(zones, factors, room=room)
        assert found == pytest.approx((least, least), abs=rounding), seed
        low, high = least_value(zones, factors, -math.inf, room)
        assert low - rounding <= least <= high + rounding


def test_the_best_shares_equal_those_of_a_fine_grid():
    """At a given mean the value is concave, so at most one share need be a fraction."""
    sets = np.array(list(itertools.product([0, 1], repeat=3)))
    steps = np.linspace(0, 1, 2001)[:, None, None]
    grid = np.vstack([np.where(np.arange(3) == n, steps, sets).reshape(-1, 3) for n in range(3)])
    fractional = 0
    for seed in range(100):
        zones, factors, rng = subproblem(seed, 3)
        factors[0] *= 0.1
        zones[0] = -rng.uniform(0.5, 1) * factors[2] * (mean := 3 * zones[:, 1].sum() + 1), mean, 0
        least, scale = values(grid, zones, factors).min(), -zones[:, 0].sum()
        low, high = least_split_value(zones, tuple(factors))
        assert high - 1e-10 * scale <= low <= least + 1e-14 * scale, seed
        assert high == pytest.approx(least, abs=1e-4 * scale), seed
        fractional += high < values(sets, zones, factors).min() - 1e-6 * scale
    assert fractional > 20


@pytest.mark.parametrize(
    ("rules", "rents", "value"),
    [
        ({"handling_cost": [1, 0]}, {}, 13 - 1),
        ({"site_group": ["g", "g"], "fixed_cost": [5, 4]}, {}, 13 - 4),
        ({"site_group": ["g", "g"], "status": ["candidate", "open"]}, {}, 13 + 1),
        # Site 1 holds one zone and is worth −1, and the cover takes site 2 as well.
        ({"site_capacity": [1, 2]}, {}, 13 - 1 + 1),
        ({"site_capacity": [2, 4], "unit_size": 2}, {}, 13 - 1 + 1),
        ({"site_capacity": [1, 2], "unserved_cost": [np.inf, 6]}, {}, 13 - 1),
        ({"site_capacity": [1, 2], "max_sites": 1}, {}, 13 + 1),
        ({"site_capacity": [1, 0.5]}, {}, math.inf),
        ({"site_capacity": [1, 2], "split_demand": True}, {}, 13 - 3 + 1),
        ({"site_capacity": [1, 2], "split_demand": True}, {"site": [[2, 0]]}, 13 + (5 - 2 - 4) + 1),
        ({"supplier_capacity": 1.5}, {}, 13 - 1),
        ({"supplier_capacity": 1.5}, {"supplier": [[0.5]]}, 13 - 0.75 - 0.5),
    ],
)
def test_by_hand(rules, rents, value):
    rents = {f"{kind}_multipliers": np.array(given) for kind, given in rents.items()}
    assert dual_value(NETWORK.replace(**rules), PRICES, **rents) == pytest.approx((value, value))


def test_the_integer_programme_chooses_the_sites_that_a_listing_does(monkeypatch):
    chosen = []
    for seed in range(25):
        rng = np.random.default_rng(seed)
        network = Instance(
            demand_mean=[0.1, 0.2] * 5,
            fixed_cost=np.zeros(10),
            outbound_cost=1,
            site_capacity=rng.choice([0, 0.3, 0.5, 0.6, 0.75], 10),
            site_group=rng.choice(["", "", "a", "b"], 10).tolist(),
            status=rng.choice(["candidate", "open", "closed"], 10, p=[0.8, 0.1, 0.1]).tolist(),
            max_sites=int(rng.integers(3, 8)),
            scenarios=[Scenario("x", 0.5, ("1", "2")), Scenario("y", 0.5, ("3",))],
        )
        rules, worth = SiteRules(network, by_period(stages_of(network))), rng.uniform(-1, 4, 10)
        for listed in 12, 0:
            monkeypatch.setattr("validation.independent.selection._LISTED", listed)
            chosen.append(rules.choose(worth, math.inf).bound)
    assert chosen[::2] == pytest.approx(chosen[1::2], rel=1e-11)
    assert 0 < chosen.count(math.inf) < 30


def test_no_multipliers_give_more_than_the_optimum():
    """Weak duality, on the campaign's instances."""
    for seed in range(60):
        instance, rng = random_instance(seed, capacities=True), np.random.default_rng(seed)
        if optimum := exhaust(instance).cost:
            shape = (1 + len(instance.scenarios) + instance.sampled, *instance.demand_mean.shape)
            prices, rents = rng.uniform(0, 2 * optimum / math.prod(shape), shape), {}
            for kind in ("site", "supplier"):
                limit = getattr(instance, f"{kind}_capacity")
                most = prices.mean() / np.maximum(limit, 1)
                rents[f"{kind}_multipliers"] = most * rng.random((shape[0], len(limit)))
            low, high = dual_value(instance, prices, **rents)
            assert high - 1e-9 * optimum <= low <= optimum * (1 + 1e-12), seed


@pytest.mark.parametrize(
    ("rents", "words"),
    [
        ([[-1, 0]], "from 0"),
        ([1, 0], "by period and site"),
        ([[np.nan, 0]], "finite"),
        ([[0, 1]], 'site "2" has no capacity'),
    ],
)
def test_multipliers_that_prove_nothing_are_refused(rents, words):
    with pytest.raises(InputError, match=words):
        dual_value(NETWORK.replace(site_capacity=[2, np.inf]), PRICES, site_multipliers=rents)

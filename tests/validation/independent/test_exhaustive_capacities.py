"""The exhaustive solver with capacities, against plain enumeration and reference optima."""

import csv
import itertools
import math

import numpy as np
import pytest

import formulations
import netdesign
from netdesign import Design, InputError, Instance
from validation import check_design, exhaust, random_instance


def tiny(seed, **changes):
    """Two products, zones, sites and suppliers, with whole-number loads: many fit exactly."""
    rng = np.random.default_rng(seed)
    return netdesign.generate(
        "everything", "pooling", zones=2, sites=2, products=2, suppliers=2, seed=seed
    ).replace(
        scenarios=(),
        demand_mean=rng.integers(1, 4, (2, 2)),
        unit_size=rng.integers(1, 3, 2),
        site_capacity=rng.choice([4, 6, 8, np.inf], 2),
        supplier_capacity=rng.choice([4, 6, 8, np.inf], 2),
        handling_cost=rng.uniform(0, 3, (2, 2)),
        unserved_cost=np.where(rng.random((2, 2)) < 0.15, 50, np.inf),
        **changes,
    )


def listed_optimum(instance):
    costs = [math.inf]
    for sites in itertools.product([-1, 0, 1], repeat=4):
        site_of = np.reshape(sites, (2, 2))
        if np.isinf(instance.unserved_cost[site_of < 0]).any():
            continue
        sources = [(0, 1) if site in row else (-1,) for row in site_of for site in (0, 1)]
        for suppliers in itertools.product(*sources):
            design = Design(
                instance, [0 in sites, 1 in sites], [site_of], [np.reshape(suppliers, (2, 2))]
            )
            costs.append(check_design(design).cost or math.inf)
    return min(costs)


def test_it_equals_a_listing_of_every_design(monkeypatch):
    """Also when its first pass keeps a single state, and then it branches or only widens."""
    monkeypatch.setattr("validation.independent.joint._FIRST_WIDTH", 1)
    instances = [tiny(seed) for seed in range(14)]
    optima = list(map(listed_optimum, instances))
    for nodes in 300, 2, 0:
        monkeypatch.setattr("validation.independent.joint._MOST_NODES", nodes)
        assert [exhaust(i).cost or math.inf for i in instances] == pytest.approx(optima, rel=1e-12)
    assert 0 < optima.count(math.inf) < 10


def test_a_few_large_loads_among_tiny_ones_are_settled_by_branching(monkeypatch):
    monkeypatch.setattr("validation.independent.joint._MOST_PAIRS", 0)
    instance = random_instance(80, degenerate=True, capacities=True).replace(scenarios=())
    result, optimum = exhaust(instance), formulations.solve(instance, "enumerated").cost
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))


@pytest.mark.parametrize("folder", ["capacity", "split"])
def test_reference_optima(cases, folder):
    with (cases(folder) / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        result = exhaust(netdesign.load(cases(folder) / row["file"]))
        assert (result.status, result.cost) == ("optimal", pytest.approx(float(row["optimum"])))
        assert check_design(result.design).cost == pytest.approx(result.cost, rel=1e-12)


def test_its_designs_pass_the_checker_and_splitting_costs_no_more():
    """On the campaign's instances. The checker settles the worst case of a sample another way."""
    for seed in range(60):
        instance = random_instance(seed, capacities=True)
        result = exhaust(instance)
        assert result.status in ("optimal", "infeasible")
        if result.design:
            assert check_design(result.design).cost == pytest.approx(result.cost, rel=1e-12)
        if instance.split_demand and (whole := exhaust(instance.replace(split_demand=False)).cost):
            assert result.cost <= whole * (1 + 1e-9)


PACKING = Instance(
    demand_mean=[4, 4, 4],
    fixed_cost=[0, 0],
    outbound_cost=[[1] * 3, [2] * 3],
    site_capacity=[7, 6],
    days_per_year=1,
)


def test_zones_that_fit_only_when_split():
    """The cheaper site is then filled to its capacity, and no further."""
    assert exhaust(PACKING).status == "infeasible"
    result = exhaust(PACKING.replace(split_demand=True))
    assert (result.status, result.cost) == ("optimal", pytest.approx(7 + 2 * 5, rel=1e-14))
    assert exhaust(PACKING.replace(split_demand=True, site_capacity=[7, 4.9])).design is None
    assert exhaust(PACKING.replace(split_demand=True, site_capacity=6 * (1 - 5e-10))).design


def test_with_random_lead_times_a_split_can_pay_without_any_capacity():
    """Each site has a zone of variance 9. Halves of the third cost 2·√(9 + 4²), not 3 + √73."""
    network = Instance(
        demand_mean=[0, 0, 8],
        demand_std=[3, 3, 0],
        fixed_cost=[0, 0],
        outbound_cost=[[0, np.inf, 0], [np.inf, 0, 0]],
        holding_cost=1,
        safety_factor=1,
        lead_time_mean=1,
        lead_time_std=1,
    )
    assert exhaust(network).cost == pytest.approx(3 + math.sqrt(73))
    result = exhaust(network.replace(split_demand=True))
    assert (result.status, result.cost) == ("optimal", pytest.approx(10, rel=1e-8))


def test_a_search_that_is_cut_short_claims_only_what_it_proved(monkeypatch):
    split, joint = PACKING.replace(split_demand=True), tiny(0)
    optimum = exhaust(joint).cost
    monkeypatch.setattr("validation.independent.exhaustive.MAX_PROGRAMMES", 0)
    monkeypatch.setattr("validation.independent.joint._FIRST_WIDTH", 0)
    monkeypatch.setattr("validation.independent.joint._MOST_PAIRS", -1)
    for result, true in (exhaust(split), 17), (exhaust(joint), optimum):
        assert (result.status, result.stopped_by) == ("unknown", "iteration_limit")
        assert 0 < result.lower_bound <= true


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supplier_capacity": 9}, "with supplier_capacity, the limits are 8 sites"),
        ({"site_capacity": 9, "split_demand": True}, "with split_demand"),
    ],
)
def test_a_search_that_is_too_large_is_refused_by_its_cause(changes, words):
    with pytest.raises(InputError, match=words):
        exhaust(netdesign.generate(zones=3, sites=9).replace(**changes))

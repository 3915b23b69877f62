"""Prices for capacities, and the designs that large networks get from them."""

import numpy as np
import pytest

import formulations
import netdesign
from netdesign.problem.monitor import Monitor
from netdesign.solver.primal.arrays import LOAD
from netdesign.solver.primal.heuristics import PrimalHeuristics
from netdesign.solver.primal.market import Market
from netdesign.solver.primal.regions import RegionSearch
from netdesign.solver.stages import build_network
from validation import verify


def square(zones, sites, spare, **changes):
    """Zones crowd into one corner, so that its sites overflow."""
    rng = np.random.default_rng(0)
    points, places, mean = (
        rng.random((zones, 2)) ** 2,
        rng.random((sites, 2)),
        rng.uniform(1, 9, zones),
    )
    return netdesign.Instance(
        demand_mean=mean,
        fixed_cost=zones * rng.uniform(0.05, 0.08, sites),
        outbound_cost=np.linalg.norm(places[:, None] - points, axis=2),
        site_capacity=spare * mean.sum() / sites,
        days_per_year=1,
    ).replace(**changes)


@pytest.fixture(scope="module")
def transport():
    """A network whose sites are all open, and the least cost of its transportation problem."""
    instance = square(600, 8, 1.1, status="open")
    return instance, formulations.solve(instance.replace(split_demand=True), "linearized").cost


def test_the_prices_reach_the_transportation_problem_s_optimum_from_below(transport):
    instance, optimum = transport
    stages, every = build_network(instance).stages, np.ones(8, bool)
    market = Market(stages, every, np.zeros(stages.premium.shape, LOAD), 8)
    assert optimum * (1 - 1e-3) < market.clear(every, market.sellers) <= optimum * (1 + 1e-8)


def test_whole_zones_are_packed_at_little_more_than_that(transport):
    instance, optimum = transport
    network = build_network(instance)
    primal = PrimalHeuristics(network.stages, network.status, Monitor(60, None), lambda cost: None)
    assert optimum <= primal.offer(np.ones(8, bool)) < optimum * 1.002
    loads = np.bincount(primal.incumbent.site_of[0], instance.demand_mean[0])
    assert (loads <= instance.site_capacity * (1 + 1e-9)).all()


@pytest.mark.parametrize("rules", [{}, {"min_sites": 8}, {"site_group": list("aabbccddeeffgghh")}])
def test_the_search_by_regions_finds_sites_near_the_best_within_the_rules(rules):
    instance = square(150, 16, 3, split_demand=True, **rules)
    network, start = build_network(instance), np.arange(16) % 2 == 0
    loads, every = np.zeros((16, 1), LOAD), np.ones(16, bool)
    search = RegionSearch(network.stages, network.status, start, every, np.zeros(16), loads)
    found = search.advance(5, 10**9, np.random.default_rng(0)).sites
    costs = [
        formulations.solve(instance.replace(status=status), "linearized").cost
        for status in ("candidate", *(np.where(x, "open", "closed") for x in (found, start)))
    ]
    assert costs[1] < costs[0] * 1.005 < costs[2]


def test_a_large_network_with_stock_and_products_gets_a_design_that_verifies():
    instance = netdesign.generate("products", "pooling", zones=600, sites=30, products=2)
    instance = instance.replace(site_capacity=instance.demand_mean.sum() / 12)
    result = netdesign.solve(instance, gap=0.02)
    assert result.gap <= 0.02
    assert verify(instance, result, time_limit=2).verdict != "failed"

"""The tabu search's prices of its moves, against costing each choice of sites afresh."""

import itertools

import numpy as np
import pytest

import netdesign
from netdesign.problem.monitor import Monitor
from netdesign.solver.primal.heuristics import PrimalHeuristics
from netdesign.solver.primal.tabu import TabuSearch
from netdesign.solver.primal.tangents import tangents
from netdesign.solver.stages import build_network

PRODUCTS, SITES, ZONES = 2, 7, 9


def draw(rng, **rules):
    """Without stock. Whole numbers make ties, and some lanes are missing."""
    lanes = rng.integers(0, 12, (PRODUCTS, SITES, ZONES))
    return netdesign.Instance(
        demand_mean=rng.integers(1, 4, (PRODUCTS, ZONES)),
        fixed_cost=rng.integers(0, 40, SITES),
        outbound_cost=np.where(rng.random(lanes.shape) < 0.3, np.inf, lanes),
        inbound_cost=rng.integers(0, 3, (PRODUCTS, SITES, 2)),
        days_per_year=2,
        **rules,
    )


def cost(instance, is_open, penalties):
    rates = instance.outbound_cost + instance.inbound_cost.min(axis=2, keepdims=True)
    lanes = 2 * rates * instance.demand_mean[:, None]
    served = lanes[:, is_open].min(axis=1, initial=np.inf)
    return instance.fixed_cost[is_open].sum() + np.minimum(served, penalties).sum()


def flipped(is_open, *sites):
    return is_open ^ np.isin(np.arange(SITES), sites)


def after_one_move(instance, is_open, penalties, rng):
    network = build_network(instance)
    search = TabuSearch(network.stages, network.status, is_open, penalties, None)
    search.advance(patience=9, budget=0, rng=rng)
    return search.tabu


def test_each_add_and_drop_is_priced_exactly_and_none_beats_the_move_made():
    rng = np.random.default_rng(0)
    for _ in range(150):
        instance, is_open = draw(rng), rng.random(SITES) < rng.random()
        penalties = rng.uniform(5, 90, (PRODUCTS, ZONES))
        tabu = after_one_move(instance, is_open, penalties, rng)
        present = cost(instance, is_open, penalties)
        singles = [cost(instance, flipped(is_open, site), penalties) for site in range(SITES)]
        assert tabu.run["least"][0] == pytest.approx(present)
        assert present + tabu.moves["change"] == pytest.approx(singles)
        assert (tabu.is_open != is_open).any()
        assert cost(instance, tabu.is_open, penalties) <= min(singles) + 1e-9


@pytest.mark.parametrize("count", [1, 3, 6])
def test_with_a_set_number_of_sites_the_move_is_the_best_swap(count):
    rng = np.random.default_rng(count)
    for _ in range(80):
        instance = draw(rng, min_sites=count, max_sites=count)
        is_open, penalties = rng.permutation(SITES) < count, rng.uniform(5, 90, (PRODUCTS, ZONES))
        tabu = after_one_move(instance, is_open, penalties, rng)
        swaps = itertools.product(np.flatnonzero(is_open), np.flatnonzero(~is_open))
        best = min(cost(instance, flipped(is_open, *swap), penalties) for swap in swaps)
        assert tabu.is_open.sum() == count
        assert cost(instance, tabu.is_open, penalties) == pytest.approx(best)


def test_a_tangent_has_the_value_and_the_slopes_of_the_stock_cost_at_a_site_s_load():
    instance = netdesign.generate("random-lead", "pooling", zones=12, sites=4)
    network = build_network(instance)
    primal = PrimalHeuristics(network.stages, network.status, Monitor(60, None), lambda cost: None)
    primal.offer(np.ones(4, bool), np.arange(12) % 4, improve=False)
    loads, h = primal.incumbent.loads, instance.holding_cost[0]
    constant, per_mean, per_variance = (each[:, 0] for each in tangents(network.stages, loads))

    def stock(m, v):
        cycle = np.sqrt(2 * h * instance.order_cost[0, :, 0] * instance.days_per_year * m)
        risk = instance.lead_time_mean[0, :, 0] * v + (instance.lead_time_std[0, :, 0] * m) ** 2
        return cycle + instance.z[0] * h * np.sqrt(risk)

    for by_mean, by_variance in (1, 1), (1.001, 1), (1, 1.001):
        m, v = by_mean * loads["mean"][:, 0], by_variance * loads["variance"][:, 0]
        assert constant + per_mean * m + per_variance * v == pytest.approx(stock(m, v), rel=1e-6)

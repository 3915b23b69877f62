"""Loads are said not to fit only where no way to place them does."""

import itertools

import numpy as np

import netdesign
from netdesign.solver.tree.bin_packing import may_fit


def fits(loads, rooms):
    return any(
        (np.bincount(bins, loads, len(rooms)) <= rooms).all()
        for bins in itertools.product(range(len(rooms)), repeat=len(loads))
    )


def test_the_search_agrees_with_trying_every_way():
    rng, answers = np.random.default_rng(0), []
    for _ in range(200):
        loads = rng.integers(1, 10, rng.integers(1, 7)).astype(float)
        rooms = rng.multinomial(loads.sum() + rng.integers(3), [1 / 3] * 3).astype(float)
        answers.append(fits(loads, rooms))
        assert may_fit(loads.tolist(), rooms.tolist(), 10_000) == answers[-1]
    assert 40 < sum(answers) < 160


def test_a_search_that_gives_up_proves_nothing():
    loads, rooms = [2.0, 4.0, 4.0, 6.0, 8.0], [11.0, 13.0]
    assert not may_fit(loads, rooms, 100)
    assert may_fit(loads, rooms, 0)


def test_even_loads_do_not_fill_odd_sites_and_no_branching_is_needed_to_see_it():
    instance = netdesign.Instance(
        demand_mean=[2] * 30, fixed_cost=[1] * 4, site_capacity=15, outbound_cost=1
    )
    result = netdesign.solve(instance)
    assert (result.status, result.nodes) == ("infeasible", 0)
    assert netdesign.solve(instance.replace(split_demand=True)).cost == 4 + 60 * 250

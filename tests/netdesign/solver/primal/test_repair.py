"""The repair never makes a feasible design dearer. The tree's proof relies on that."""

import numpy as np
import pytest

import netdesign
from netdesign.problem.monitor import Monitor
from netdesign.solver.primal.heuristics import PrimalHeuristics
from netdesign.solver.stages import build_network
from validation import exhaust


def one_erratic_zone(spread, means, fixed_cost):
    """Only the first site reaches the erratic zone. The others need no stock at the second."""
    lanes = np.zeros((2, 1 + len(means)))
    lanes[1, 0] = np.inf
    return netdesign.Instance(
        demand_mean=[0, *means],
        demand_std=[spread] + [0] * len(means),
        fixed_cost=[0, fixed_cost],
        outbound_cost=lanes,
        holding_cost=[1, 0],
        lead_time_mean=1,
        lead_time_std=1,
        safety_factor=1,
    )


@pytest.mark.parametrize("method", ["auto", "lagrangian"])
def test_a_site_stays_open_if_its_zones_cost_more_elsewhere_together_than_one_by_one(method):
    """At the first site each would add sqrt(40² + 5²) − 40 = 0.31, but all six add 50 − 40."""
    result = netdesign.solve(one_erratic_zone(40, [5] * 6, fixed_cost=4), method)
    assert result.cost == pytest.approx(40 + 4)
    assert result.lower_bound <= 40 + 4


def test_an_optimal_design_comes_back_at_its_cost():
    rng, monitor = np.random.default_rng(0), Monitor(np.inf, None)
    for _ in range(40):
        instance = one_erratic_zone(rng.uniform(10, 60), rng.uniform(1, 9, 5), rng.uniform(0, 9))
        best, network = exhaust(instance), build_network(instance)
        primal = PrimalHeuristics(network.stages, network.status, monitor, lambda cost: None)
        assert primal.offer(best.design.is_open, best.design.site_of[0]) == pytest.approx(best.cost)

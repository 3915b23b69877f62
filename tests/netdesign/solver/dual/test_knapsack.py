"""The knapsack, and the subproblem within a capacity, against brute force."""

import itertools
import math

import numpy as np
import pytest

from netdesign import Instance
from netdesign.solver.dual.kernels.knapsack import ITEM, MAX_PARTIALS, PARTIAL, knapsack
from netdesign.solver.dual.relaxation import Relaxation
from netdesign.solver.jit import kernel
from netdesign.solver.stages import build_network


@kernel
def fill(items, partials, room, slack):
    return knapsack(items, partials, room, -math.inf, slack)


def subsets(count):
    return np.array(list(itertools.product([0, 1], repeat=count)))


@pytest.mark.parametrize("style", ["plain", "ties", "subset sum"])
@pytest.mark.parametrize("slack", [0.0, 0.3])
def test_the_knapsack_brackets_the_best_set_within_its_slack(style, slack):
    rng, partials = np.random.default_rng(0), np.empty((2, MAX_PARTIALS), PARTIAL)
    for _ in range(100):
        items = np.zeros(rng.integers(1, 12), ITEM)
        gain, weight = rng.uniform(1, 5, (2, len(items)))
        if style == "ties":
            gain, weight = gain.round(), weight.round()
        items["gain"], items["weight"] = weight if style == "subset sum" else gain, weight
        room = weight.sum() * rng.uniform(0, 1.1)
        room = round(room) if style == "ties" else room
        sets = subsets(len(items))
        best = (sets @ items["gain"])[sets @ weight <= room].max()
        filled = fill(items, partials, float(room), slack)
        assert items["taken"] @ items["weight"] <= room
        assert items["taken"] @ items["gain"] == pytest.approx(filled.gain)
        assert best - 1e-9 <= filled.bound <= filled.gain + slack + 1e-9


@pytest.mark.parametrize("lead_time_std", [0, 1.5])
def test_a_site_s_value_is_that_of_the_best_set_that_fits(lead_time_std):
    rng, binding = np.random.default_rng(1), 0
    for _ in range(100):
        mean, std = rng.uniform(1, 9, (2, rng.integers(2, 11)))
        capacity = rng.uniform(mean.max(), mean.sum())
        instance = Instance(
            demand_mean=mean,
            demand_std=std,
            fixed_cost=[0, 0],
            site_capacity=[capacity, math.inf],
            outbound_cost=0,
            holding_cost=1,
            order_cost=2,
            lead_time_mean=3,
            lead_time_std=lead_time_std,
            safety_factor=1,
            days_per_year=1,
        )
        multipliers, sets = mean * rng.uniform(1, 4, len(mean)), subsets(len(mean))
        m, v = sets @ mean, sets @ std**2
        values = np.sqrt(4 * m) + np.sqrt(3 * v + (lead_time_std * m) ** 2) - sets @ multipliers
        network = build_network(instance)
        relaxation = Relaxation(network.stages, network.status, lambda: None)
        relaxation.value(multipliers)
        expected = [values[m <= capacity].min(), values.min()]
        assert relaxation.dual.cells["value"][:, 0] == pytest.approx(expected, abs=1e-8)
        binding += expected[0] > expected[1]
    assert binding > 40

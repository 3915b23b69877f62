"""The site subproblem against brute force, and the thesis's sweep against both."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest

from netdesign import Instance
from netdesign.solver.dual.arrays import PRICED
from netdesign.solver.dual.relaxation import Relaxation
from netdesign.solver.stages import build_network
from netdesign.thesis.sweep import Zone, algorithm_2_3, algorithm_3_3

DAYS, Z = 10, 2


def draw(rng, size, style):
    """Numbers that are plain, full of ties and zeros, or spread over eight orders of magnitude."""
    if style == "ties":
        return rng.integers(0, 4, size).astype(float)
    if style == "wide":
        return 10 ** rng.uniform(-4, 4, size) * (rng.random(size) > 0.1)
    return rng.uniform(0.5, 5, size)


def one_site(rng, style, suppliers, random_lead):
    """A site, and multipliers that make some of its zones pay but not all."""
    zones, lanes = rng.integers(1, 10), (1, 1, suppliers)
    instance = Instance(
        demand_mean=draw(rng, zones, style),
        demand_std=draw(rng, zones, style),
        fixed_cost=[0],
        outbound_cost=draw(rng, (1, zones), style),
        holding_cost=draw(rng, 1, style),
        order_cost=draw(rng, lanes, style),
        inbound_cost=draw(rng, lanes, style),
        lead_time_mean=draw(rng, lanes, style),
        lead_time_std=draw(rng, lanes, style) * random_lead,
        safety_factor=Z,
        days_per_year=DAYS,
    )
    alone = np.array([set_cost(instance, [zone], 0) for zone in range(zones)])
    transport = DAYS * instance.demand_mean[0] * instance.outbound_cost[0, 0]
    transport += DAYS * instance.demand_mean[0] * instance.inbound_cost[0, 0, 0]
    multipliers = transport + (alone - transport) * rng.uniform(-0.1, 1.1, zones)
    return instance, multipliers.round() if style == "ties" else multipliers


def set_cost(instance, zones, supplier, beta=None):
    """The model's formula; with `beta`, the thesis's T (3.38)."""
    zones, lane = list(zones), (0, 0, supplier)
    mean, h = instance.demand_mean[0, zones], instance.holding_cost[0, 0]
    transport = DAYS * mean @ (instance.outbound_cost[0, 0, zones] + instance.inbound_cost[lane])
    cycle = math.sqrt(2 * h * instance.order_cost[lane] * DAYS * mean.sum())
    alpha = (
        (Z * h) ** 2 * instance.lead_time_mean[lane] * (instance.demand_std[0, zones] ** 2).sum()
    )
    e = (Z * h * instance.lead_time_std[lane]) ** 2
    if beta is None:
        return transport + cycle + math.sqrt(alpha + e * mean.sum() ** 2)
    return transport + cycle + beta * mean.sum() + math.sqrt(alpha * (1 - beta**2 / e))


def brute_force(instance, multipliers, beta=None):
    zones = np.flatnonzero(instance.has_demand[0])
    return min(
        set_cost(instance, served, supplier, beta) - multipliers[list(served)].sum()
        for size in range(len(zones) + 1)
        for served in itertools.combinations(zones, size)
        for supplier in range(len(instance.suppliers))
    )


def price(instance, multipliers, tilt=None):
    network = build_network(instance)
    stages = network.stages._replace(additive=False)  # So that pricing marks the zones it takes.
    relaxation = Relaxation(stages, network.status, lambda: None)
    if tilt is not None:
        relaxation.dual.supplies["tilt"], relaxation.state["held"] = tilt, True
    relaxation.value(multipliers)
    cell = relaxation.dual.cells[0, 0]
    lanes = relaxation.dual.lanes[cell["first"] : cell["last"]]
    zones = lanes["row"][lanes["columns"] & PRICED > 0].astype(int)
    return SimpleNamespace(value=cell["value"], supplier=cell["supplier"], zones=zones)


def thesis_zones(instance, multipliers):
    h, lane = instance.holding_cost[0, 0], (0, 0, 0)
    mean, std = instance.demand_mean[0], instance.demand_std[0]
    b = DAYS * mean * (instance.outbound_cost[0, 0] + instance.inbound_cost[lane]) - multipliers
    k = instance.order_cost[lane] * DAYS * mean
    alpha = instance.lead_time_mean[lane] * (Z * h * std) ** 2
    return [
        Zone(*row) for row in np.transpose([b, k, alpha, mean])[instance.has_demand[0]].tolist()
    ]


def close_to(expected, multipliers):
    return pytest.approx(expected, abs=1e-10 * np.abs(multipliers).sum())


@pytest.mark.parametrize("style", ["plain", "ties", "wide"])
@pytest.mark.parametrize(("suppliers", "random_lead"), [(1, False), (1, True), (3, True)])
def test_the_subproblem_equals_brute_force(style, suppliers, random_lead):
    rng, partial = np.random.default_rng(suppliers + random_lead), 0
    for _ in range(120):
        instance, multipliers = one_site(rng, style, suppliers, random_lead)
        priced, best = price(instance, multipliers), brute_force(instance, multipliers)
        served = priced.zones
        cost = set_cost(instance, served, priced.supplier) - multipliers[served].sum()
        assert priced.value == close_to(best, multipliers)
        assert cost == close_to(best, multipliers)
        partial += 0 < len(served) < len(multipliers)
    assert partial > 30, "the draws must not be trivial"


@pytest.mark.parametrize("style", ["plain", "ties", "wide"])
def test_algorithm_2_3_equals_brute_force_and_the_kernel(style):
    rng = np.random.default_rng(5)
    for _ in range(80):
        instance, multipliers = one_site(rng, style, 1, False)
        answer = algorithm_2_3(thesis_zones(instance, multipliers), 0, instance.holding_cost[0, 0])
        assert answer.value == close_to(brute_force(instance, multipliers), multipliers)
        assert answer.value == close_to(price(instance, multipliers).value, multipliers)


@pytest.mark.parametrize("style", ["plain", "ties", "wide"])
def test_algorithm_3_3_equals_brute_force_and_the_kernel(style):
    rng, tried = np.random.default_rng(6), 0
    while tried < 80:
        instance, multipliers = one_site(rng, style, 1, True)
        h, tilt = instance.holding_cost[0, 0], rng.choice([0, rng.random()])
        if root_e := Z * h * instance.lead_time_std[0, 0, 0]:
            tried, beta = tried + 1, tilt * root_e
            answer = algorithm_3_3(thesis_zones(instance, multipliers), 0, h, root_e**2, beta)
            assert answer.value == close_to(brute_force(instance, multipliers, beta), multipliers)
            kernel = price(instance, multipliers, tilt).value
            assert answer.value == close_to(kernel, multipliers)


def test_a_subset_sum_in_disguise_gets_a_valid_and_close_bound():
    """One zone holds all the variance. A set's value is then convex in its sum of means, and only
    the sum that is nearest to a target is best, which the kernel gives up looking for."""
    mean = np.random.default_rng(0).uniform(1, 2, 18)
    instance = Instance(
        demand_mean=[0, *mean],
        demand_std=[20] + [0] * 18,
        fixed_cost=[0],
        outbound_cost=0,
        holding_cost=1,
        lead_time_mean=1,
        lead_time_std=1,
        safety_factor=Z,
    )
    sums = np.zeros(1)
    for value in mean:
        sums = np.concatenate([sums, sums + value])
    best = (Z * np.sqrt(20**2 + sums**2) - sums - 100).min()
    assert best - 1e-2 < price(instance, np.array([100, *mean])).value <= best + 1e-12

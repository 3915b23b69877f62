"""Where capacities leave no design, each method gives the cause and a cure that works."""

import itertools
import math

import numpy as np
import pytest

import formulations
import netdesign
from netdesign import Instance, Scenario
from netdesign.problem.feasibility import plain_obstacle
from netdesign.problem.feasibility.bottleneck import bottleneck
from validation import exhaust, random_instance

NETWORK = Instance(
    zones=["a", "b", "c"],
    sites=["S", "T", "U"],
    suppliers=["F", "G"],
    demand_mean=4,
    fixed_cost=1,
    outbound_cost=1,
)
#: By cause: the changes that bring it about, words of its explanation, and the cure that it names.
CAUSES = {
    "too little in all": (
        {"site_capacity": [4, 4, 2.5]},
        ["need 12 a day", "can ship 10.5, which is 1.5 too little", "site_capacity by 1.5"],
        {"site_capacity": [4, 4, 4]},
    ),
    "too little by a hair": (
        {"site_capacity": [4, 4, 3.9999999]},
        ["need 12 a day", "can ship 11.9999999,", "by 0.0000001 in all"],
        {"site_capacity": [4, 4, 3.9999999 + 0.0000001]},
    ),
    "too little in a scenario": (
        {
            "site_capacity": [8, 4, 5],
            "scenarios": [Scenario("mild", 0.5, ("T",)), Scenario("storm", 0.5, ("S",))],
        },
        ['can ship 9 in scenario "storm", which is 3 too little'],
        {"site_capacity": [8, 4, 8]},
    ),
    "large units": (
        {"site_capacity": [8, 8, 7], "unit_size": 2},
        ["need 24 a day", "can ship 23,"],
        {"site_capacity": 8},
    ),
    "suppliers": (
        {"supplier_capacity": [8, 3]},
        ["suppliers can supply 11, which is 1 too little", "supplier_capacity by 1"],
        {"supplier_capacity": [8, 4]},
    ),
    "too few sites": (
        {"site_capacity": 4, "max_sites": 2},
        ["with max_sites at 2", "can ship 8,", "raise max_sites to 3"],
        {"max_sites": 3},
    ),
    "a group": (
        {"site_capacity": [4, 6, 4], "site_group": ["g", "g", ""]},
        ["with one of each group, can ship 10, which is 2 too little"],
        {"site_capacity": [4, 8, 4]},
    ),
    "a large zone": (
        {"demand_mean": [9, 1, 1], "site_capacity": [5, 7, 5]},
        ['zone "a" needs 9 a day', '"T", can ship 7', "site_capacity to 9", "set split_demand"],
        {"split_demand": True},
    ),
    "a region": (
        {
            "site_capacity": [7, 50, 50],
            "outbound_cost": [[1, 1, 1], [math.inf, math.inf, 1], [math.inf, math.inf, 1]],
        },
        ['2 zones ("a", "b") must be sent 8 a day', '("S") can ship 7, which is 1 too little'],
        {"site_capacity": [8, 50, 50]},
    ),
    "no packing": (
        {"site_capacity": [7, 6, 0]},
        ["no way to pack", "need 12 a day, the largest 4", "up to 13", "Set split_demand"],
        {"split_demand": True},
    ),
    "two open sites of a group": (
        {"site_group": ["g", "g", ""], "status": "open"},
        ['one site of the group "g" may open, but 2 have the status "open" ("S", "T")'],
        {"status": ["open", "candidate", "open"]},
    ),
}


@pytest.mark.parametrize("solve", [netdesign.solve, formulations.solve], ids=["auto", "linearized"])
@pytest.mark.parametrize("cause", CAUSES)
def test_the_cause_and_its_cure(cause, solve):
    changes, words, cure = CAUSES[cause]
    result = solve(NETWORK.replace(**changes))
    assert (result.status, result.cost, result.design) == ("infeasible", None, None)
    assert [each for each in words if each not in result.explanation] == [], result.explanation
    assert solve(NETWORK.replace(**changes | cure)).status == "optimal"


def test_splitting_is_not_offered_where_it_cannot_help():
    lanes = [[1, 1, 1], [1, 1, 1], [math.inf, 1, 1]]
    network = NETWORK.replace(demand_mean=[9, 1, 1], site_capacity=[4, 4, 50], outbound_cost=lanes)
    assert "split_demand" not in plain_obstacle(network)
    assert '("S", "T") can ship 8' in plain_obstacle(network.replace(split_demand=True))


@pytest.mark.parametrize("method", ["auto", "lagrangian", "subgradient", "asgm"])
def test_no_time_to_find_a_packing_is_not_infeasible(method):
    """Each site is filled exactly by three zones, which no quick rule finds."""
    loads = np.random.default_rng(0).integers(1000, 9000, (10, 3))
    network = Instance(
        demand_mean=loads.T.ravel(), site_capacity=loads.sum(axis=1), fixed_cost=1, outbound_cost=1
    )
    result = netdesign.solve(network, method, time_limit=1e-9)
    assert (result.status, result.explanation) == ("unknown", None)


def test_an_obstacle_is_found_only_where_there_is_no_design():
    drawn = (random_instance(seed, capacities=True) for seed in range(200))
    blocked = [each for each in drawn if each.has_capacities and plain_obstacle(each)]
    assert len(blocked) >= 10
    assert {exhaust(instance).status for instance in blocked} == {"infeasible"}


def test_the_bottleneck_lacks_as_much_as_any_set_of_zones():
    rng = np.random.default_rng(0)
    sets = np.array(list(itertools.product([False, True], repeat=6)))
    for _ in range(100):
        loads, room = rng.integers(1, 9, 6).astype(float), rng.integers(0, 16, 4).astype(float)
        reach = rng.random((6, 4)) < 0.5
        stuck = bottleneck(loads, room, reach)
        most = (sets @ loads - (sets @ reach) @ room).max()
        assert stuck @ loads - (stuck @ reach) @ room == most
        assert stuck.any() == (most > 0)

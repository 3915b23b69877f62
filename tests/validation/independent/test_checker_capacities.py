"""The checker on capacities, groups, shares and handling, against figures worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from netdesign import Design, Instance, Scenario
from netdesign.problem.assignment import SPLIT
from validation import check_design
from validation.independent.figures import components, policies

NETWORK = Instance(
    zones=["a", "b"],
    sites=["S", "T"],
    suppliers=["F"],
    demand_mean=[0.1, 0.2],
    fixed_cost=[100, 70],
    outbound_cost=[[1, 2], [5, 6]],
    days_per_year=10,
)
ALL_AT_S = {"a": "S", "b": "S"}


def checked(assignments=ALL_AT_S, **changes):
    return check_design(Design.from_assignments(NETWORK.replace(**changes), assignments))


@pytest.mark.parametrize("field", ["site_capacity", "supplier_capacity"])
def test_a_load_may_pass_a_capacity_only_by_the_allowance(field):
    """0.1 + 0.2 is above 0.3 in floating point."""
    assert checked(**{field: 0.3}).cost == pytest.approx(105)
    assert checked(**{field: 0.3 * (1 - 9e-10)}).feasible
    assert not checked(**{field: 0.3 * (1 - 2e-9)}).feasible


def test_an_overload_is_named_and_measured():
    assert checked(site_capacity=0.5, supplier_capacity=0, unit_size=2).violations == (
        'site "S" has a load of 0.6 a day, which is 0.1 over its site_capacity of 0.5',
        'supplier "F" has a load of 0.6 a day, which is 0.6 over its supplier_capacity of 0',
    )
    assert checked(site_capacity=0, unit_size=0).feasible


def test_products_share_a_site_and_sites_a_supplier():
    network = Instance(
        demand_mean=[[1, 2], [3, 4]], unit_size=[10, 1], fixed_cost=[0, 0], outbound_cost=1
    )
    design = Design.from_assignments(network, {"1": "1", "2": "2"})

    def fits(**limits):
        return check_design(replace(design, instance=network.replace(**limits))).feasible

    assert fits(site_capacity=[13, 24], supplier_capacity=37)
    assert not fits(site_capacity=[13, 23.9])
    assert not fits(supplier_capacity=36.9)


def test_a_capacity_holds_in_each_scenario():
    network = NETWORK.replace(site_capacity=0.2, scenarios=[Scenario("storm", 1, ("S",))])
    design = Design(network, [1, 1], [[[0, 1]], [[1, 1]]], [[[0, 0]], [[-1, 0]]])
    [violation] = check_design(design).violations
    assert violation.startswith('site "T" has a load of 0.3 a day in scenario "storm"')


def test_one_site_of_a_group_opens():
    assert checked(site_group=["plot", "plot"]).feasible
    assert checked({"a": "S", "b": "T"}, site_group=["plot", None]).feasible
    assert checked({"a": "S", "b": "T"}, site_group=["plot", "plot"]).violations == (
        'sites "S" and "T" are open, but site_group "plot" allows one',
    )


def test_a_share_brings_that_part_of_the_mean_and_of_the_variance():
    """S gets m = 4 and v = 9, T gets m = 9 and v = 20.25, and 3 units a day go unserved."""
    network = Instance(
        demand_mean=16,
        demand_std=6,
        fixed_cost=[0, 0],
        outbound_cost=[[1], [2]],
        handling_cost=[0.5, 3],
        unserved_cost=7,
        holding_cost=2,
        order_cost=1,
        lead_time_mean=1,
        safety_factor=1,
        days_per_year=100,
        split_demand=True,
    )
    design = Design.from_assignments(network, {"1": {"1": 4 / 16, "2": 9 / 16, None: 3 / 16}})
    spent = {"outbound": 2200, "handling": 2900, "unserved": 2100, "safety_stock": 2 * (3 + 4.5)}
    spent |= dict.fromkeys(["ordering", "cycle_stock"], 10 * (2 + 3))
    assert {name: cost for name, cost in components(design).items() if cost} == pytest.approx(spent)
    assert check_design(design).cost == pytest.approx(sum(spent.values()))
    assert [policy["throughput"] for policy in policies(design).values()] == [400, 900]


@pytest.mark.parametrize(
    ("shares", "split", "words"),
    [
        ({0: 0.5, 1: 0.5}, False, 'zone "a" is split, but split_demand is off'),
        ({0: 0.5, 1: 0.4}, True, 'the shares of zone "a" add up to 0.9, not 1'),
        ({0: 0.5}, False, "add up to 0.5"),
        ({0: 1, 1: 1}, True, "add up to 2"),
        ({0: 1.5, 1: -0.5}, True, "has a share of -0.5, which is below 0"),
        ({0: 0.75, -1: 0.25}, True, 'a share of 0.25 of zone "a" has no site'),
    ],
)
def test_each_fault_in_the_shares(shares, split, words):
    splits = np.array([(0, 0, 0, *part) for part in shares.items()], SPLIT)
    design = Design(NETWORK.replace(split_demand=split), [1, 1], [[[0, 0]]], [[[0, 0]]], splits)
    assert words in check_design(design).violations[0]


def test_the_smaller_share_keeps_the_rules_too():
    lanes = [[1, 2], [np.inf, 6]]
    found = checked({"a": {"S": 0.9, "T": 0.1}, "b": "S"}, split_demand=True, outbound_cost=lanes)
    assert "that lane does not exist" in found.violations[0]


def worst_case(loads, capacities, **changes):
    """The first site serves everyone, but may fail. Then the others must hold the loads."""
    count = 1 + len(capacities)
    network = Instance(
        demand_mean=loads,
        fixed_cost=[1] * count,
        outbound_cost=1,
        site_capacity=[np.inf, *capacities],
        site_availability=[0.9] + [1] * len(capacities),
        scenarios=[Scenario("calm", 1)],
        sampled=True,
        **changes,
    )
    served, supplied = np.zeros((2, 1, len(loads)), int), np.zeros((2, 1, count), int)
    return Design(network, [1] * count, served, supplied)


@pytest.mark.parametrize(
    ("loads", "capacities", "changes", "words"),
    [
        ([3, 3, 2, 2, 2], [6, 6], {}, None),
        ([3, 3, 2, 2, 2], [6, 5.5], {}, "can ship 11.5 a day with every fallible"),
        ([4, 4, 4], [6, 6], {}, "cannot serve every zone within the capacities"),
        ([7, 1], [6, 6], {}, "cannot serve every zone within the capacities"),
        ([4, 4, 4], [6, 6], {"split_demand": True}, None),
        ([4, 4, 4], [6, 6], {"unserved_cost": [np.inf, np.inf, 9]}, None),
    ],
)
def test_the_worst_case_of_a_sample_must_fit(loads, capacities, changes, words):
    """The first of these defeats the largest-first heuristic, and the third any packing."""
    found = check_design(worst_case(loads, capacities, **changes))
    assert words in found.violations[0] if words else found.feasible


def test_a_worst_case_that_is_not_settled_is_no_pass():
    loads = np.random.default_rng(0).uniform(1, 2, 40)
    found = check_design(worst_case(loads, [loads.sum() / 7] * 7), time_limit=0)
    assert (found.feasible, found.violations, found.cost) == (False, (), None)
    assert "constraint 5.7" in found.unsettled

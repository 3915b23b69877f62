"""The checker, against costs worked out by hand and designs that each break one rule."""

import ast
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import validation.independent
from netdesign import Design, InputError, Instance, Scenario
from validation import check_design

NETWORK = Instance(
    zones=["a", "b"],
    sites=["S", "T"],
    suppliers=["F", "G"],
    demand_mean=[1, 3],
    demand_std=[3, 4],
    fixed_cost=[100, 70],
    outbound_cost=[[1, 2], [5, 6]],
    inbound_cost=0.5,
    unit_price=[1.5, 2.5],
    holding_cost=2,
    order_cost=25,
    lead_time_mean=[[16, 1], [16, 1]],
    lead_time_std=[[12, 0], [12, 0]],
    safety_factor=1.5,
    days_per_year=100,
    outage_days_per_year=25,
    scenarios=[Scenario("calm", 0.75), Scenario("storm", 0.25, ("S",), ("F",))],
)
#: S buys from F and serves both zones; in the storm T and G stand in.
DESIGN = Design(NETWORK, [1, 1], [[[0, 0]], [[0, 0]], [[1, 1]]], [[[0, -1]], [[0, -1]], [[-1, 1]]])


def test_every_term_of_the_cost():
    """Transport, cycle stock and safety stock, with m = 4 and v = 25, in each weighted period."""
    normal = 100 * (1 * 3 + 3 * 4) + 200 + 3 * 52  # √(16·25 + 144·16) = 52
    calm = 25 * (1 * 3 + 3 * 4) + 100 + 3 * 52
    storm = 25 * (1 * 8 + 3 * 9) + 100 + 3 * 5
    assert check_design(DESIGN).cost == pytest.approx(170 + normal + 0.75 * calm + 0.25 * storm)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"status": ["closed", "candidate"]}, 'site "S" is open, but its status is closed'),
        ({"min_sites": 3}, "min_sites is 3"),
        ({"max_sites": 1}, "max_sites is 1"),
        ({"outbound_cost": [[1, np.inf], [5, 6]]}, 'zone "b", but that lane does not exist'),
        (
            {"outbound_distance": [[9, 8], [1, 1]], "max_distance": 8},
            '"a", but that lane is longer',
        ),
        ({"inbound_cost": [[np.inf, 1], [1, 1]]}, 'supplier "F", but that lane does not exist'),
        ({"scenarios": [Scenario("x", 0, ("S",)), Scenario("y", 1)]}, 'scenario "x", but is down'),
        ({"scenarios": [Scenario("x", 1, (), ("F",)), Scenario("y", 0)]}, "supplier is down"),
        ({"sampled": True, "site_availability": 0.9}, "constraint 5.7"),
    ],
)
def test_each_rule_of_the_instance(changes, words):
    """The design that was feasible now breaks just that rule, and has no cost."""
    checked = check_design(replace(DESIGN, instance=NETWORK.replace(**changes)))
    assert (checked.feasible, checked.cost) == (False, None)
    assert words in checked.violations[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"is_open": [1, 0]}, "but is not open"),
        ({"site_of": [[[0, -1]], [[0, 0]], [[1, 1]]]}, 'zone "b" has no site'),
        ({"supplier_of": np.full((3, 1, 2), -1)}, "but has no supplier"),
    ],
)
def test_each_hole_in_a_design(changes, words):
    """A closed site that serves, a zone with no site, and a site with no supplier."""
    assert words in check_design(replace(DESIGN, **changes)).violations[0]


def test_unserved_zones():
    """One pays its price, and one with no demand pays nothing."""
    network = Instance(demand_mean=[2, 0], fixed_cost=9, outbound_cost=1, unserved_cost=[3, np.inf])
    assert check_design(Design.from_assignments(network, {})).cost == 250 * 2 * 3


def test_great_circle_distance():
    """From the pole to the equator is a quarter of the way round."""
    network = Instance(
        demand_mean=1,
        fixed_cost=0,
        days_per_year=1,
        outbound_rate=1,
        geographic=True,
        distance_unit="miles",
        site_coordinates=[[90, 0]],
        zone_coordinates=[[0, 17]],
    )
    cost = check_design(Design.from_assignments(network, {"1": "1"})).cost
    assert cost == pytest.approx(3959 * math.pi / 2)


def test_a_design_that_ignores_availabilities_is_refused():
    """It would otherwise be costed as if nothing could fail."""
    network = Instance(demand_mean=1, fixed_cost=1, outbound_cost=1, site_availability=0.5)
    with pytest.raises(InputError, match="with_scenarios"):
        check_design(Design.from_assignments(network, {"1": "1"}))


def test_nothing_is_borrowed_from_what_is_checked():
    """No import of a solver or of the cost code, and no use of the instance's derived costs."""
    banned = ("netdesign.solver", "netdesign.thesis", "netdesign.problem.costs", "formulations")
    derived = {"delivery_cost", "supply_cost", "inbound_transport_cost", "distance", "has_demand"}
    for file in Path(validation.independent.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            assert not (isinstance(node, ast.ImportFrom) and node.module.startswith(banned))
            assert not (isinstance(node, ast.Attribute) and node.attr in derived)

"""Rounded distances mean the same to the solver, the exact models and the checker."""

import math

import pytest

import formulations
import netdesign
import validation
from netdesign import Design, Instance


def test_every_method_rounds_the_distances_between_coordinates_and_no_others():
    """Outbound √8 and √13 count as 2 and 3, which is within reach, and inbound √2 as 1."""
    instance = Instance(
        demand_mean=[1, 1, 1],
        fixed_cost=[0],
        days_per_year=1,
        site_coordinates=[[0, 0]],
        zone_coordinates=[[2, 2], [2, 3], [9, 9]],
        supplier_coordinates=[[1, 1]],
        outbound_distance=[[math.nan, math.nan, 2.5]],
        outbound_rate=10,
        inbound_rate=100,
        max_distance=3,
        distance_rounding="down",
    )
    assert instance.distance.tolist() == [[2, 3, 2.5]]
    result = netdesign.solve(instance)
    others = formulations.solve(instance), validation.exhaust(instance)
    for each in result, *others, validation.check_design(result.design):
        assert each.cost == pytest.approx(10 * (2 + 3 + 2.5) + 3 * 100)
    assert netdesign.solve(instance.replace(distance_rounding="none")).status == "infeasible"


@pytest.mark.parametrize("beyond", [0, 0.9])
def test_an_arc_of_a_whole_length_keeps_it(beyond):
    lengths = range(1, 200)
    instance = Instance(
        demand_mean=1,
        fixed_cost=0,
        days_per_year=1,
        outbound_rate=1,
        geographic=True,
        site_coordinates=[[10, 5]],
        zone_coordinates=[[10 + math.degrees((km + beyond) / 6371), 5] for km in lengths],
        distance_rounding="down",
    )
    assert instance.distance.tolist() == [list(lengths)]
    design = Design.from_assignments(instance, dict.fromkeys(instance.zones, "1"))
    assert validation.check_design(design).cost == sum(lengths)

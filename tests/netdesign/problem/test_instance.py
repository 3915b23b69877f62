"""Building an instance from arrays, and what is refused."""

import math
import pickle

import numpy as np
import pytest

from netdesign import InputError, Instance, Scenario

BASE = {"demand_mean": [10, 20, 30], "fixed_cost": [500, 900], "outbound_cost": 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand_mean": None}, "demand_mean is missing"),
        ({"demand_mean": [1, -2, 3]}, 'zone "2", demand_mean: -2 is not allowed'),
        ({"fixed_cost": [1, math.nan]}, 'site "2", fixed_cost: nan is not allowed'),
        ({"holding_cost": math.inf}, "holding_cost: inf is not allowed"),
        ({"outbound_cost": np.ones((3, 2))}, r"outbound_cost: the shape \(3, 2\) does not fit"),
        ({"outbound_cost": None}, 'site "1", zone "1": outbound_cost is missing'),
        ({"zones": ["a", "b", "a"]}, '"a" stands more than once'),
        ({"status": ["open", "shut"]}, 'site "2", status: "shut" is unknown'),
        ({"service_level": 1}, "endless stock"),
        ({"max_sites": 1.5}, "max_sites: 1.5 is not allowed"),
        ({"max_distance": 10}, "distance, for max_distance, is missing"),
        ({"scenarios": [Scenario("s", 1, ("3",))]}, 'sites_down: "3" is unknown'),
        ({"scenarios": [Scenario("s", 0.5)]}, "sum to 0.5"),
        ({"zone_coordinates": [[95, 0]], "geographic": True}, "not on the globe"),
        ({"servicelevel": 0.9}, 'did you mean "service_level"'),
        ({"availability": 0.9}, "give site_availability or supplier_availability"),
        ({"demand": 3}, "give demand_mean, per working day, or annual_demand"),
        ({"lat": [1, 2, 3]}, "give zone_coordinates"),
        ({"annual_demand": 1, "demand_mean": 1}, "demand_mean is given too"),
        ({"distance_rounding": "up"}, '"up" is unknown; give none or down'),
        ({"distance_unit": ["km"]}, "a list is unknown; give km or miles"),
        ({"sampled": "false"}, 'sampled: "false" is not allowed; give True or False'),
        ({"geographic": "no"}, 'geographic: "no" is not allowed'),
        ({"zones": 3}, "zones: 3 is not allowed; give a list of names"),
        ({"status": None}, 'status: "None" is unknown'),
        ({"scenarios": [{"name": "s"}]}, "give a list of Scenario"),
        ({"status": {"7": "open"}}, 'status: "7" is not a known site'),
        ({"status": {"2": "shut"}}, 'site "2", status: "shut" is unknown'),
        ({"holding_cost": {"2": -1}}, 'site "2", holding_cost: -1 is not allowed'),
        ({"holding_cost": {"2": [1, 2]}}, "give one number for each name"),
        ({"outbound_cost": {"2": 5}}, "its keys may name sites or zones"),
        ({"outbound_cost": {"3": 5, ("1", "1"): 2}}, "its keys do not fit"),
    ],
)
def test_bad_input_names_its_place(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**BASE | change)
    with pytest.raises(InputError, match=message):
        Instance(**BASE).replace(**change)


def test_a_dict_gives_values_by_name():
    instance = Instance(
        zones=["A", "B"],
        sites=["S", "T"],
        products=["Bolts", "Nuts"],
        demand_mean={"B": 2, "A": 1},
        fixed_cost={"T": 9, "S": 5},
        holding_cost={"Nuts": 3},
        outbound_cost=1,
        site_coordinates={"T": (3, 4), "S": (1, 2)},
        status={"T": "open"},
    )
    assert instance.demand_mean.tolist() == [[1, 2], [1, 2]]
    assert instance.holding_cost.tolist() == [[0, 0], [3, 3]]
    assert instance.site_coordinates.tolist() == [[1, 2], [3, 4]]
    assert instance.status == ("candidate", "open")
    changed = instance.replace(
        fixed_cost={"T": 7},
        holding_cost={("Bolts", "T"): 4},
        outbound_cost={("T", "A"): math.inf},
        status={"S": "closed"},
    )
    assert (instance.fixed_cost.tolist(), changed.fixed_cost.tolist()) == ([5, 9], [5, 7])
    assert changed.holding_cost.tolist() == [[0, 4], [3, 3]]
    assert changed.outbound_cost.tolist() == [[[1, 1], [math.inf, 1]]] * 2
    assert changed.status == ("closed", "open")
    with pytest.raises(InputError, match=r'"Nut" is not a known \w+ \(did you mean "Nuts"'):
        instance.replace(holding_cost={"Nut": 1})


def test_a_key_of_1_is_a_zone_and_not_the_unnamed_product():
    assert Instance(**BASE).replace(demand_mean={1: 5}).demand_mean.tolist() == [[5, 20, 30]]


def test_a_dict_leaves_out_no_needed_value():
    with pytest.raises(InputError, match='site "T", fixed_cost is missing'):
        Instance(**BASE | {"sites": ["S", "T"], "fixed_cost": {"S": 1}})


def test_annual_demand_is_divided_by_the_working_days():
    instance = Instance(annual_demand=[100, 50], days_per_year=10, fixed_cost=1, outbound_cost=1)
    assert instance.demand_mean.tolist() == [[10, 5]]
    assert instance.replace(annual_demand={"2": 70}).demand_mean.tolist() == [[10, 7]]
    assert instance.replace(annual_demand=60, days_per_year=20).demand_mean.tolist() == [[3, 3]]
    with pytest.raises(InputError, match=r"annual_demand: -1\.0 is not allowed"):
        instance.replace(annual_demand=[1, -1])


def test_an_instance_past_the_limit_is_refused_before_its_lanes_exist():
    with pytest.raises(InputError, match=r"\(zones \+ sites x suppliers\) is 3,000,001"):
        Instance(demand_mean=np.ones(3_000_000), fixed_cost=1, outbound_rate=1)


def test_arrays_are_private_and_read_only():
    demand = np.array([10.0, 20, 30])
    instance = Instance(**BASE | {"demand_mean": demand})
    demand[0] = 99
    assert instance.demand_mean.tolist() == [[10, 20, 30]]
    for each in instance, pickle.loads(pickle.dumps(instance)):
        with pytest.raises(ValueError, match="read-only"):
            each.demand_mean[0, 0] = 1


@pytest.mark.parametrize(("unit", "radius"), [("km", 6371), ("miles", 3959)])
def test_from_the_equator_to_the_pole_is_a_quarter_circle(unit, radius):
    instance = Instance(
        demand_mean=1,
        fixed_cost=1,
        zone_coordinates=[[90, 0]],
        site_coordinates=[[0, 17]],
        geographic=True,
        distance_unit=unit,
        outbound_rate=2,
    )
    assert instance.delivery_cost.item() == pytest.approx(2 * radius * math.pi / 2)


def test_a_given_cost_beats_a_road_which_beats_coordinates():
    instance = Instance(
        demand_mean=[1, 1, 1, 1],
        fixed_cost=[1],
        zone_coordinates=[[3, 4]],
        site_coordinates=[[0, 0]],
        outbound_rate=10,
        outbound_distance=[[math.nan, 7, 7, 9]],
        outbound_cost=[[math.nan, math.nan, 1, 1]],
        max_distance=8,
    )
    assert instance.delivery_cost.ravel().tolist() == [50, 70, 1, math.inf]


def test_z_comes_from_the_service_level_unless_it_is_given():
    assert Instance(**BASE, service_level=0.95).z.item() == pytest.approx(1.644854, abs=1e-6)
    assert Instance(**BASE, service_level=0.95, safety_factor=3).z.item() == 3

"""A limit binds where it is full, or where lifting it would let one move save money."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from netdesign import Design, Instance, Result, Scenario, generate
from netdesign.problem import neighbours
from validation import check_design


def use(instance, assignments, **options):
    design = Design.from_assignments(instance, assignments, **options)
    return Result(instance=instance, method="", stopped_by="gap", design=design).utilisation


def pair(**changes):
    fields = {"zones": ["a", "b"], "sites": ["S", "T"], "demand_mean": [0.1, 0.2], "fixed_cost": 0}
    return Instance(**fields | {"outbound_cost": [[1, 1], [2, 2]]} | changes)


def test_an_exact_fit_is_full_and_a_closed_site_is_left_out():
    [row] = use(pair(site_capacity=0.3), {"a": "S", "b": "S"})
    assert (row.name, row.full, row.binds, row.no_room_for) == ("S", True, True, None)
    assert row.utilisation == pytest.approx(1)


def test_a_limit_binds_well_below_its_capacity_if_a_zone_does_not_fit():
    cheap, dear = use(pair(site_capacity=0.25), {"a": "S", "b": "T"})
    assert (cheap.utilisation, cheap.binds, cheap.no_room_for) == (0.4, True, "zone b")
    assert (dear.utilisation, dear.binds) == (0.8, False)


@pytest.mark.parametrize(
    ("changes", "refused"),
    [
        ({"fixed_cost": [0, 51]}, "site T"),
        ({"fixed_cost": [0, 49]}, None),
        ({"fixed_cost": [0, 51], "status": "open"}, None),
        ({"fixed_cost": [0, 51], "min_sites": 2}, None),
    ],
)
def test_a_limit_binds_if_it_keeps_another_site_open(changes, refused):
    """b costs 250·0.2·1 = 50 a year more from S than from T."""
    instance = pair(site_capacity={"S": 0.25}, outbound_cost=[[1, 2], [9, 1]], **changes)
    assert use(instance, {"a": "S", "b": "T"})[0].no_room_for == refused


def test_a_capacity_of_zero_has_no_utilisation_but_may_bind():
    [row] = use(pair(site_capacity={"S": 0}), {"a": "T", "b": "T"}, open_sites="ST")
    assert (row.utilisation, row.full, row.no_room_for) == (None, False, "zone b")


def test_loads_count_unit_size_and_what_is_down_is_left_out():
    instance = pair(
        products=["light", "heavy"],
        unit_size=[1, 4],
        supplier_capacity=3,
        site_capacity={"S": 2},
        scenarios=[Scenario("storm", 1, ("S",))],
        unserved_cost=0,
    )
    rows = use(instance, {"a": "S", "b": {"S": 0.5, "T": 0.5}})
    assert [(row.scenario, row.kind, row.load) for row in rows] == [
        (None, "site", pytest.approx(1)),
        (None, "supplier", pytest.approx(1.5)),
        ("storm", "supplier", 0),
    ]


@pytest.mark.parametrize("seed", range(6))
def test_the_limits_that_bind_are_those_that_a_cheaper_neighbour_breaks(seed):
    """Every move of one zone or one site's supplier is costed by the independent checker."""
    rng = np.random.default_rng(seed)
    free = generate("suppliers", "pooling", zones=7, sites=3, suppliers=3, seed=seed).replace(
        handling_cost=rng.uniform(0, 3, 3), outbound_rate=0.001, status="open"
    )
    start = Design(free, [True] * 3, [[np.arange(7) % 3]], [[rng.permutation(3)]])

    def carried(design):
        site_of, demand = design.site_of[0, 0], free.demand_mean[0]
        owners = site_of, design.supplier_of[0, 0, site_of]
        return np.concatenate([np.bincount(owner, demand, 3) for owner in owners])

    limits, broken = carried(start) + rng.uniform(1, 40, 6), np.zeros(6, bool)
    for name, count in ("site_of", 7), ("supplier_of", 3):
        for moved, to in itertools.product(range(count), range(3)):
            changed = getattr(start, name).copy()
            changed[0, 0, moved] = to
            neighbour = replace(start, **{name: changed})
            if check_design(neighbour).cost < check_design(start).cost:
                broken |= carried(neighbour) > limits
    limited = free.replace(site_capacity=limits[:3], supplier_capacity=limits[3:])
    assert [row.binds for row in use(limited, start.assignments())] == broken.tolist()


def test_trying_only_nearby_sites_finds_the_same_limits(monkeypatch):
    """Each of 30 sites in a row holds one zone of two, which sit at every other site."""
    places = [[x, 0] for x in range(30)]
    instance = Instance(
        site_coordinates=places,
        zone_coordinates=[[x - x % 2, 0] for x in range(30)],
        demand_mean=2,
        fixed_cost=0,
        outbound_rate=1,
        site_capacity=3,
    )
    own = {name: name for name in instance.zones}
    monkeypatch.setattr(neighbours, "_ALL_PAIRS", 0)
    wanted = [None if n % 2 else f"zone {n + 2}" for n in range(30)]
    assert [row.no_room_for for row in use(instance, own)] == wanted

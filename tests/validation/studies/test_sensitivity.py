"""`sweep`: each point is the optimum of the changed instance."""

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance
from validation import exhaust, sweep

NETWORK = netdesign.generate("suppliers", "pooling", zones=5, seed=2)
#: With the factor t on transport, site 1 costs 500 + 22500t, 2 costs 900 + 17500t, and both
#: 1400 + 12500t.
PAIR = Instance(demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]])


@pytest.mark.parametrize(
    ("field", "how", "points", "changes"),
    [
        (
            "transport",
            "scale",
            [0, 1, 9],
            lambda x: {"outbound_rate": 0.004 * x, "inbound_cost": NETWORK.inbound_cost * x},
        ),
        (
            "variability",
            "scale",
            [0, 1, 3],
            lambda x: {n: getattr(NETWORK, n) * x for n in ("demand_std", "lead_time_std")},
        ),
        ("holding_cost", "values", [0, 5, 500], lambda x: {"holding_cost": x}),
        (
            "service_level",
            "values",
            [0.5, 0.9, 0.999],
            lambda x: {"service_level": x, "safety_factor": None},
        ),
        ("sites", "values", [1, 3, 5], lambda x: {"min_sites": x, "max_sites": x}),
        ("days_per_year", "scale", [0.5, 1, 2], lambda x: {"days_per_year": 250 * x}),
        ("supplier_availability", "values", [0.5, 1], lambda x: {"supplier_availability": x}),
    ],
)
def test_each_point_is_the_optimum_and_its_components_add_up(field, how, points, changes):
    network = NETWORK.replace(unserved_cost=1000)
    study = sweep(network, field, **{how: points[::-1]}, jobs=0)
    optima = [exhaust(network.replace(**changes(point))).cost for point in points]
    assert len(set(optima)) == len(points)
    assert [row["cost"] for row in study.tables["sweep"].rows] == pytest.approx(optima, rel=1e-6)
    totals = [sum(row.values()) - row["value"] for row in study.tables["components"].rows]
    assert totals == pytest.approx(optima, rel=1e-6)


@pytest.mark.parametrize("method", ["auto", "linearized"])
@pytest.mark.parametrize(
    ("field", "points", "costs"),
    [
        ("capacity", {"scale": [0.5, 1, 2]}, [None, 23000, 13900]),
        ("split_demand", {"values": [0, 1]}, [23000, 16400]),
        ("unit_size", {"values": [0.5, 1]}, [13900, 23000]),
        ("handling_cost", {"values": [0, 2]}, [23000, 38000]),
    ],
)
def test_the_fields_of_capacities_are_swept(field, points, costs, method, tmp_path):
    """Site 2 lacks room for zone 2, so site 1 serves both alone; or, split, 5 of zone 2's 20."""
    limited = PAIR.replace(site_capacity=[30, 15])
    study = sweep(limited, field, **points, method=method, jobs=0, out=tmp_path, plots=["svg"])
    assert [row["cost"] for row in study.tables["sweep"].rows] == pytest.approx(costs)
    assert ("handling" in study.tables["components"].rows[0]) == (field == "handling_cost")


@pytest.mark.parametrize("method", ["auto", "lagrangian", "asgm", "enumerated"])
def test_the_table_names_the_sites_that_open_and_close(method):
    study = sweep(PAIR, "transport", scale=[0.01, 0.09, 1], method=method, jobs=0)
    rows = study.tables["sweep"].rows
    assert [row["cost"] for row in rows] == pytest.approx([725, 2475, 13900])
    assert [row.get("change") for row in rows] == [None, "opens 2; closes 1", "opens 1"]


def test_other_points_start_from_the_middle_ones_design_and_multipliers(monkeypatch):
    solve, calls = netdesign.solve, []

    def watched(*arguments, **options):
        calls.append((options.get("warm_start"), solve(*arguments, **options)))
        return calls[-1][1]

    monkeypatch.setattr(netdesign, "solve", watched)
    sweep(NETWORK, "fixed_cost", scale=[0.5, 1, 2], jobs=0)
    (cold, middle), *others = calls
    assert (cold, len(others)) == (None, 2)
    for start, _ in others:
        assert start.design.open_sites == middle.design.open_sites
        assert np.array_equal(start.multipliers, middle.multipliers)


def test_a_point_without_a_design_stays_in_the_table():
    rows = sweep(PAIR, "sites", values=[0, 1], jobs=0).tables["sweep"].rows
    assert [(row["status"], row["cost"]) for row in rows] == [
        ("infeasible", None),
        ("optimal", 18400),
    ]


@pytest.mark.parametrize("how", ["scale", "values"])
def test_a_missing_lane_stays_missing_at_a_cost_of_zero(how):
    network = PAIR.replace(outbound_cost=[[1, np.inf], [np.inf, 2]])
    [row] = sweep(network, "outbound_cost", **{how: [0]}, jobs=0).tables["sweep"].rows
    assert row["cost"] == 1400


def test_a_sweep_takes_names_as_set_does():
    network = PAIR.replace(sites=["A", "B"], status="open", fixed_cost=[100, 200])
    rows = sweep(network, "fixed_cost[B]", scale=[1, 3], jobs=0).tables["components"].rows
    assert [row["fixed"] for row in rows] == [300, 700]


@pytest.mark.parametrize(
    ("field", "given", "message"),
    [
        ("holding", {"scale": [1]}, 'did you mean "holding_cost"'),
        ("holdingcost", {"scale": [1]}, 'did you mean "holding_cost"'),
        ("lead_time", {"scale": [1]}, 'did you mean "lead_time_mean" or "lead_time_std"'),
        ("status", {"values": [1]}, "is no number"),
        ("holding_cost", {"scale": [2]}, "has none to scale"),
        ("transport", {"values": [1]}, "scale it, or set one"),
        ("service_level", {"scale": [1]}, "cannot be scaled"),
        ("service_level", {"values": [0.9, 95]}, "95 is not allowed"),
        ("sites", {"values": [1.5]}, "min_sites"),
        ("fixed_cost", {"scale": [np.nan]}, "finite numbers"),
        ("fixed_cost", {"scale": []}, "there are none"),
        ("fixed_cost", {}, "give one of them"),
    ],
)
def test_a_senseless_sweep_is_refused_before_any_solve(tmp_path, field, given, message):
    with pytest.raises(InputError, match=message):
        sweep(PAIR, field, **given, out=tmp_path / "new")
    assert not (tmp_path / "new").exists()

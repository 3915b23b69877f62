"""Storage limits from end to end: by hand, in the outputs, and in every method."""

import json

import numpy as np
import pytest

import formulations
import netdesign
from netdesign import InputError, Instance
from netdesign.analysis.losses import _OtherSites
from netdesign.problem.registry import METHODS
from validation import exhaust, random_instance, verify

#: Both zones together have m = 4 and v = 25, so r = 2.56·4 + 2·sqrt(2.56·25 + 1.5²·16) = 30.24.
#: The economic quantity is 40. With room for 10, orders cost 8·400 / 10, cycle stock 4·10 / 2.
SHOP = Instance(
    zones=["a", "b"],
    sites=["S"],
    demand_mean=[1, 3],
    demand_std=[3, 4],
    fixed_cost=1000,
    outbound_cost=[[2, 1]],
    holding_cost=4,
    order_cost=8,
    lead_time_mean=2.56,
    lead_time_std=1.5,
    safety_factor=2,
    days_per_year=100,
    storage_capacity=40.24,
)


def solve(instance, method):
    return (formulations if method in formulations.METHODS else netdesign).solve(instance, method)


@pytest.mark.parametrize("method", METHODS)
def test_the_order_is_cut_to_fit(method):
    result = solve(SHOP, method)
    assert result.cost == pytest.approx(1000 + 500 + 320 + 20 + 80)
    assert (result.breakdown.ordering, result.breakdown.cycle_stock) == pytest.approx((320, 20))


@pytest.mark.parametrize("method", METHODS)
def test_split_demand_is_refused_by_name(method):
    with pytest.raises(InputError, match=r"storage_capacity: .* split_demand"):
        solve(SHOP.replace(split_demand=True), method)


def test_the_outputs_show_the_cut(tmp_path):
    result = netdesign.solve(SHOP)
    assert "The order is cut to fit in 1 of 1 limited store." in " ".join(result.summary().split())
    result.save(tmp_path / "design.json")
    [row] = json.loads((tmp_path / "design.json").read_text())["stock_policies"]
    names = "order_quantity", "economic_quantity", "storage_capacity", "cut_to_fit"
    assert [row[name] for name in names] == pytest.approx([10, 40, 40.24, True])
    assert result.to_frames()["stock_policies"].loc[0, list(names)].tolist() == [
        row[n] for n in names
    ]
    assert verify(SHOP, tmp_path / "design.json").verdict == "passed"
    free = netdesign.solve(SHOP.replace(storage_capacity=np.inf))
    assert "cut_to_fit" not in free.to_frames()["stock_policies"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"storage_capacity": 30.24}, "no design leaves each site room"),
        ({"storage_capacity": 20}, "the zones need 4 a day, but the working sites can store"),
        ({"storage_capacity": 23, "unserved_cost": {"a": 1}}, 'zone "b" fits in no storage'),
    ],
)
@pytest.mark.parametrize("method", ["auto", "linearized"])
def test_what_does_not_fit_is_explained(changes, message, method):
    result = solve(SHOP.replace(**changes), method)
    assert result.status == "infeasible"
    assert message in result.explanation


def test_evaluate_and_a_sites_loss_respect_the_storage():
    network = Instance(
        zones=["a", "b"],
        sites=["S", "T", "U"],
        demand_mean=[1, 3],
        fixed_cost=1,
        outbound_cost=[[1, 2], [2, 1], [3, 3]],
        lead_time_mean=2,
        storage_capacity=7,
        days_per_year=1,
    )
    given = netdesign.evaluate(network, assignments={"a": "S", "b": "S"}).given
    assert 'Site "S": its reorder point is 8, which leaves no room' in given.explanation
    design = netdesign.Design.from_assignments(network, {"a": "S", "b": "T"}, network.sites)
    assert _OtherSites(design).without(0).extra_cost == 2


def test_tuning_keeps_within_the_storage():
    simulation = netdesign.simulate(SHOP.replace(storage_capacity=31), tune=True, fill_rate=0.999)
    assert [sum(p.sites[0].levels) for p in simulation.policies.values()] == pytest.approx([31] * 3)
    assert "leaves no room for the stock that the target needs" in " ".join(str(simulation).split())


@pytest.mark.parametrize("method", formulations.METHODS)
def test_the_exact_models_meet_the_reference_optima(cases, method):
    for line in (cases("storage") / "optima.csv").read_text().splitlines()[1:]:
        name, optimum, _ = line.split(",")
        result = formulations.solve(netdesign.load(cases("storage") / name), method)
        assert (result.status, result.cost) == ("optimal", pytest.approx(float(optimum))), name


def test_presolve_keeps_no_optimum_that_the_conic_models_cuts_remove():
    instance = random_instance(66, degenerate=True, capacities=True, storage=True)
    assert formulations.solve(instance, "conic").cost == pytest.approx(exhaust(instance).cost)

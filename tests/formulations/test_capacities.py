"""The exact models and their files, with capacities, groups and split demand."""

import csv
from pathlib import Path

import pyomo.environ as pyo
import pytest

import formulations
import netdesign
from netdesign import InputError, Instance
from validation import campaign, check_design, exhaust

CASES = Path(__file__).parents[1] / "cases"
OPTIMA = {
    f"{folder}/{row['file']}": float(row["optimum"])
    for folder in ("capacity", "split")
    for row in csv.DictReader((CASES / folder / "optima.csv").read_text().splitlines())
}
CONCAVE = ("split/constant-lead.json", "split/random-lead.json")
#: The other models take tens of seconds over it, so they get a smaller one with every feature.
LARGEST = "capacity/everything.json"
SOLVED = [
    (name, method)
    for name in OPTIMA
    for method in formulations.METHODS
    if (name not in CONCAVE or method == "conic") and (name != LARGEST or method == "enumerated")
]
#: S ships at 1 and T at 2. Split, S ships 7 and T ships 5, for 17. Whole, the zones do not fit.
TIGHT = Instance(
    zones=["a", "b", "c"],
    sites=["S", "T"],
    demand_mean=4,
    fixed_cost=0,
    outbound_cost=[[1] * 3, [2] * 3],
    site_capacity=[7, 6],
    days_per_year=1,
)


def assert_optimal(result, optimum):
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert check_design(result.design).cost == pytest.approx(result.cost, rel=1e-10)
    assert all((step.lower_bound or 0) <= optimum * (1 + 1e-7) for step in result.history)


@pytest.mark.parametrize(("name", "method"), SOLVED)
def test_the_reference_optima(name, method):
    assert_optimal(formulations.solve(netdesign.load(CASES / name), method), OPTIMA[name])


def test_every_limit_at_once(method):
    free = netdesign.generate("everything", "pooling", zones=3, sites=4, scenarios=1, seed=2)
    free = free.replace(unit_size=[1, 2], handling_cost=[3, 0, 1, 2], unserved_cost=500)
    load = (free.unit_size @ free.demand_mean).sum()
    limits = {"site_capacity": 0.55 * load, "supplier_capacity": 0.7 * load}
    limits["site_group"] = ["a", "b", "b", "a"]
    optimum = exhaust(free.replace(**limits)).cost
    assert_optimal(formulations.solve(free.replace(**limits), method), optimum)
    for name in limits:  # Each of them matters.
        others = {other: value for other, value in limits.items() if other != name}
        assert exhaust(free.replace(**others)).cost < optimum * (1 - 1e-4), name


def test_the_models_pass_a_campaign():
    found = campaign(["enumerated", "linearized"], 25, capacities=True)
    assert found.passed, found


@pytest.mark.parametrize("field", ["site_capacity", "supplier_capacity"])
@pytest.mark.parametrize(("capacity", "cost"), [(0.3, 0.3), (0.3 * (1 - 1e-8), 0.4), (0, 0.6)])
def test_an_exact_fit_fits_and_no_tolerance_lets_more_in(method, field, capacity, cost):
    """A unit costs 1 through the first site or supplier, and 2 through the second."""
    network = Instance(
        suppliers=["F", "G"],
        demand_mean=[0.1, 0.2],
        fixed_cost=[0, 0],
        outbound_cost=[[1, 1], [2, 2]] if field == "site_capacity" else 1,
        inbound_cost=0 if field == "site_capacity" else [[0, 1], [0, 1]],
        days_per_year=1,
        **{field: [capacity, 1]},
    )
    assert_optimal(formulations.solve(network, method), cost)


def test_zones_that_fit_only_when_split(method):
    whole = formulations.solve(TIGHT, method)
    assert (whole.status, whole.cost) == ("infeasible", None)
    assert "no way to pack" in whole.explanation
    assert_optimal(formulations.solve(TIGHT.replace(split_demand=True), method), 17)


def test_no_time_to_find_a_packing_is_not_infeasible(method):
    assert formulations.solve(TIGHT, method, time_limit=1e-9).status == "unknown"


def test_an_added_constraint_holds_for_shares(method):
    """With half of each zone from T, both ship 6."""
    model = formulations.build(TIGHT.replace(split_demand=True), method)
    half = {zone: model.serves[None, "1", "T", zone] >= 0.5 for zone in TIGHT.zones}
    model.half = pyo.Constraint(TIGHT.zones, rule=half)
    assert_optimal(formulations.solve_model(model), 18)


@pytest.mark.parametrize("call", [formulations.solve, formulations.build])
@pytest.mark.parametrize("method", ["enumerated", "linearized"])
@pytest.mark.parametrize("name", CONCAVE)
def test_highs_refuses_split_demand_with_stock(name, method, call):
    with pytest.raises(InputError, match=r'^split_demand: .* not convex .* "conic" or "auto"'):
        call(netdesign.load(CASES / name), method)


@pytest.mark.parametrize(
    ("name", "suffix"),
    [
        ("capacity/supplier-limit-outages.json", "lp"),
        ("capacity/sizes.json", "mps"),
        ("capacity/unserved.json", "lp"),
        ("split/no-stock-suppliers.json", "lp"),
        ("split/no-stock-sizes.json", "mps"),
    ],
)
def test_an_exported_file_has_the_optimum(name, suffix, method, file_optima, tmp_path):
    path = tmp_path / f"model.{suffix}"
    formulations.export(formulations.build(netdesign.load(CASES / name), method), path)
    for found in file_optima(path, method):
        assert found == pytest.approx(OPTIMA[name], rel=1e-5 if method == "conic" else 1e-6)


@pytest.mark.parametrize(("name", "suffix"), list(zip(CONCAVE, ["lp", "mps"], strict=True)))
def test_the_conic_file_of_split_demand_with_stock(name, suffix, file_optima, tmp_path):
    path = tmp_path / f"model.{suffix}"
    formulations.export(formulations.build(netdesign.load(CASES / name), "conic"), path)
    assert file_optima(path, "conic") == [pytest.approx(OPTIMA[name], rel=1e-5)]


def test_the_file_of_zones_that_cannot_be_packed_is_infeasible(method, file_optima, tmp_path):
    formulations.export(formulations.build(TIGHT, method), tmp_path / "model.lp")
    assert set(file_optima(tmp_path / "model.lp", method)) == {None}

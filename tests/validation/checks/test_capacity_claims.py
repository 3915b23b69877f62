"""`verify` and `cross_check` on what solutions and heuristics claim about capacities."""

import json
from dataclasses import replace

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance
from validation import cross_check, exhaust, random_instance, verify

#: Split, S ships 7 at 1 + 0.5 and T ships 5 at 2, for 20.5. Whole, the zones do not fit.
SPLIT = Instance(
    zones=["a", "b", "c"],
    sites=["S", "T"],
    demand_mean=4,
    fixed_cost=0,
    outbound_cost=[[1] * 3, [2] * 3],
    handling_cost=[0.5, 0],
    site_capacity=[7, 6],
    supplier_capacity=24,
    days_per_year=1,
    split_demand=True,
)
WHOLE = SPLIT.replace(split_demand=False)
#: The duals of that transportation problem: 3 × 8 − 0.5 × 7 = 20.5.
DUALS = {"multipliers": np.full((1, 1, 3), 8.0), "site_multipliers": np.array([[0.5, 0]])}


def faults(checked):
    return {f.check: f.message for f in checked.findings if f.verdict == "failed"}


@pytest.fixture
def verified(tmp_path):
    """Verify the optimum's file, once `tamper` has changed its content."""

    def check(tamper=lambda content: None):
        path = tmp_path / "solution.json"
        replace(exhaust(SPLIT), root_bound=20.5 - 1e-8, **DUALS).save(path)
        content = json.loads(path.read_text())
        tamper(content)
        path.write_text(json.dumps(content))
        return verify(SPLIT, path)

    return check


def test_the_multipliers_of_the_capacities_confirm_a_bound(verified):
    verification = verified()
    assert (verification.verdict, verification.reference) == ("passed", None)
    assert verification.confirmed_bound == pytest.approx(20.5)
    assert {"utilisation", "breakdown", "multipliers"} <= {f.check for f in verification.findings}


def move_share(content, amount):
    first, second = (row for row in content["assignments"] if row["share"] < 1)
    first["share"] += amount
    second["share"] -= amount


@pytest.mark.parametrize(
    ("tamper", "check"),
    [
        (lambda c: move_share(c, 0.01), "feasibility"),
        (lambda c: move_share(c, -0.01), "cost"),
        (lambda c: c["assignments"][0].update(share=0.1), "feasibility"),
        (lambda c: c["breakdown"].update(handling=0), "breakdown"),
        (lambda c: c["utilisation"][1].update(load=4), "utilisation"),
        (lambda c: c["utilisation"][1].update(capacity=5), "utilisation"),
        (lambda c: c["utilisation"][2].update(utilisation=0.49), "utilisation"),
        (lambda c: c["utilisation"][0].update(binds=False), "utilisation"),
        (lambda c: c["utilisation"][2].update(binds=True), "utilisation"),
        (lambda c: c["utilisation"][0].update(name="U"), "utilisation"),
        (lambda c: c["utilisation"][0].update(scenario="storm"), "utilisation"),
        (lambda c: c.pop("site_multipliers"), "multipliers"),
        (lambda c: c["site_multipliers"].update(values=[[0.5, -1]]), "multipliers"),
    ],
)
def test_each_tampering_fails(verified, tamper, check):
    assert check in faults(verified(tamper))


def test_a_malformed_row_of_utilisation_is_refused_by_its_place(verified):
    with pytest.raises(InputError, match="utilisation, row 2, kind"):
        verified(lambda content: content["utilisation"][1].update(kind="depot"))


def test_a_claim_of_infeasibility():
    """Room in all proves no design, and too little of it refutes every one without a search."""
    claim = exhaust(WHOLE)
    assert verify(WHOLE, claim).reference == "exhaustive"
    assert verify(WHOLE, claim).passed
    assert verify(WHOLE, claim, time_limit=1e-9).verdict == "inconclusive"
    assert verify(WHOLE.replace(supplier_capacity=11), claim, time_limit=1e-9).passed
    assert "status" in faults(verify(SPLIT, claim))
    assert verify(WHOLE.replace(site_capacity=8, site_group=["g", "g"]), claim).passed


def test_the_solvers_own_solutions_pass(tmp_path):
    for seed in range(30):
        instance = random_instance(seed, capacities=True)
        netdesign.solve(instance).save(tmp_path / "solution.json")
        assert verify(instance, tmp_path / "solution.json").passed, seed


def checked(answer, instance=SPLIT):
    return cross_check(instance, lambda _: answer, references="exhaustive")


def test_a_heuristic_may_return_shares():
    answer = {"a": "S", "b": {"S": 0.75, "T": 0.25}, "c": "T"}
    assert checked((answer, 20.5, 20.5)).passed
    roomy = WHOLE.replace(site_capacity=12)
    assert "split_demand is off" in faults(checked(answer, roomy))["feasibility"]


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ("S", 'site "S" has a load of 8 a day, which is 1 over its site_capacity of 7'),
        ({"S": 0.5, "T": 0.4}, "add up to 0.9"),
        ({}, 'zone "b" has no site'),
        ({0: 0.5, 1: 0.5}, "holds a position"),
        ({"S": "half", "T": 0.5}, "is not a number"),
    ],
)
def test_a_heuristic_is_told_what_is_wrong(shares, words):
    [message] = faults(checked({"a": "S", "b": shares, "c": "T"})).values()
    assert words in message


def test_only_the_references_that_can_state_the_instance_run():
    check = cross_check(SPLIT.replace(holding_cost=1, order_cost=1), lambda i: exhaust(i))
    assert check.passed
    assert {result.method for result in check.references} <= {"exhaustive", "conic"}


def test_a_bound_may_count_on_one_open_site_where_only_a_supplier_is_limited():
    """At multipliers of 0 no site pays, yet the load needs one, and the cheapest costs 3."""
    instance = netdesign.Instance(
        demand_mean=[1], fixed_cost=[3, 4], outbound_cost=0, supplier_capacity=1
    )
    assert dual_value(instance, np.zeros((1, 1, 1))) == pytest.approx((3, 3))
    assert verify(instance, netdesign.solve(instance, "subgradient")).verdict == "passed"

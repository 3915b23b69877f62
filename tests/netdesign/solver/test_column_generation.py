"""Column generation's bound is the best that any multipliers give, and splits a method's gap."""

import csv

import pytest

import formulations
import netdesign
from netdesign import Instance, Subgradient
from validation import compare, cross_check, verify

METHOD = "column-generation"
#: Two sites cost 20 + 3. Half of each of the three costs 15 + 3.
TRIANGLE = Instance(
    demand_mean=1,
    fixed_cost=10,
    days_per_year=1,
    outbound_cost=[[1, 1, 99], [99, 1, 1], [1, 99, 1]],
)


def reference_cases(cases, folder):
    with (cases(folder) / "optima.csv").open() as table:
        for row in csv.DictReader(table):
            yield row["file"], netdesign.load(cases(folder) / row["file"]), float(row["optimum"])


def test_the_bound_is_the_enumerated_lp(cases):
    for name, instance, _ in reference_cases(cases, "small"):
        if name.endswith("-gap.json"):  # The other families have no duality gap.
            result = netdesign.solve(instance, METHOD)
            assert result.lower_bound == pytest.approx(formulations.lp_bound(instance), 1e-8), name


@pytest.mark.parametrize("folder", ["capacity", "split", "storage"])
def test_with_limits_the_bound_is_proved_and_no_ascent_passes_it(cases, folder):
    for name, instance, optimum in reference_cases(cases, folder):
        result = netdesign.solve(instance, METHOD)
        assert result.lower_bound <= optimum * (1 + 1e-5), name
        assert verify(instance, result).confirmed_bound >= result.lower_bound * (1 - 1e-9), name
        if (folder, name) == ("split", "random-lead.json"):
            assert result.stopped_by == "iteration_limit"  # Its pricing is only a bound.
        else:
            assert result.stopped_by in ("gap", "converged"), name
            ascent = netdesign.solve(instance, "lagrangian").root_bound
            assert ascent <= result.lower_bound * (1 + 1e-8), name


def test_a_large_master_starts_where_the_tuned_method_ends(monkeypatch):
    monkeypatch.setattr("netdesign.solver.columns.generation._MANY_ROWS", 2)
    result = netdesign.solve(TRIANGLE, METHOD)
    assert (result.lower_bound, result.cost) == pytest.approx((18, 23), 1e-9)
    assert result.stopped_by == "converged"


def test_a_gap_is_split_into_design_multipliers_and_duality():
    def dear(_):
        return {"1": "1", "2": "2", "3": "3"}, 33, 12

    check = cross_check(TRIANGLE, dear, references="exhaustive")
    assert check.dual_bound == pytest.approx(18)
    assert list(*check.gaps.values()) == pytest.approx([10 / 23, 6 / 23, 5 / 23])
    assert "43.5% 26.1% 21.7%" in " ".join(str(check).split())
    methods = {"dear": dear, "still": Subgradient(max_iterations=1), "columns": METHOD}
    rows = compare(TRIANGLE, methods, jobs=0).tables["gaps"].rows
    assert [row["multipliers"] for row in rows] == pytest.approx([6 / 23, 18 / 23, 0])
    assert [row["duality"] for row in rows] == pytest.approx([5 / 23] * 3)

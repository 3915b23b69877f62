"""Published and independently computed optima."""

import csv

import pytest

import netdesign
from validation import check_design


def listed(folder):
    with (folder / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            yield row["file"], netdesign.load(folder / row["file"]), float(row["optimum"])


@pytest.mark.parametrize(
    "folder",
    [
        "small",
        "rules",
        "medium",
        "cities",
        "hard",
        "public",
        "capacity",
        "capacity-medium",
        "storage",
    ],
)
def test_auto_proves_each_optimum(cases, folder):
    for name, instance, optimum in listed(cases(folder)):
        result = netdesign.solve(instance)
        assert result.status == "optimal", name
        assert result.cost == pytest.approx(optimum, rel=1.1e-6), name


def test_lagrangian_comes_within_a_thousandth(cases):
    for name, instance, optimum in listed(cases("medium")):
        result = netdesign.solve(instance, "lagrangian")
        assert (result.lower_bound, result.cost) == pytest.approx((optimum,) * 2, rel=1e-3), name


@pytest.mark.parametrize("method", ["subgradient", "asgm"])
@pytest.mark.parametrize("folder", ["small", "rules", "capacity", "split", "storage"])
def test_the_thesis_s_methods_give_feasible_designs_and_valid_bounds(cases, folder, method):
    for name, instance, optimum in listed(cases(folder)):
        result = netdesign.solve(instance, method)
        assert check_design(result.design).cost == pytest.approx(result.cost, rel=1e-9), name
        assert result.lower_bound <= optimum * (1 + 1e-9) <= result.cost * (1 + 2e-9), name


def test_auto_proves_each_optimum_with_split_demand(cases):
    """SCIP's optima, for the two with stock, are good to 1e-5."""
    for name, instance, optimum in listed(cases("split")):
        result = netdesign.solve(instance)
        assert result.status == "optimal", name
        assert result.cost == pytest.approx(optimum, rel=1e-5), name
        assert check_design(result.design).cost == pytest.approx(result.cost, rel=1e-9), name

"""The independent code under storage limits, against arithmetic by hand and brute force."""

import itertools
import math

import numpy as np
import pytest

from netdesign import Design, InputError, Instance, load, with_scenarios
from validation import check_design, exhaust
from validation.independent.dual import dual_value
from validation.independent.figures import components, policies
from validation.independent.storage import Warehouse
from validation.independent.subproblem import least_value

#: m = 4 and v = 25, so the safety stock is 2·sqrt(2.56·25 + 1.5²·16) = 20, and r = 30.24.
#: The economic quantity is 40.
SHOP = Instance(
    demand_mean=[1, 3],
    demand_std=[3, 4],
    fixed_cost=[1000],
    outbound_cost=[[2, 1]],
    holding_cost=4,
    order_cost=8,
    lead_time_mean=2.56,
    lead_time_std=1.5,
    safety_factor=2,
    days_per_year=100,
)


def design_of(**fields):
    return Design.from_assignments(SHOP.replace(**fields), {"1": "1", "2": "1"})


@pytest.mark.parametrize(
    ("fields", "quantity", "ordering", "cycle_stock"),
    [
        ({"storage_capacity": 100}, 40, 80, 80),
        ({"storage_capacity": 40.24}, 10, 320, 20),
        ({"storage_capacity": 30.24, "order_cost": 0}, 0, 0, 0),
        ({"storage_capacity": 130.24, "holding_cost": 0}, 100, 32, 0),
    ],
)
def test_the_order_is_cut_to_fit(fields, quantity, ordering, cycle_stock):
    design = design_of(**fields)
    parts, safety = components(design), 20 * fields.get("holding_cost", 4)
    assert (parts["ordering"], parts["cycle_stock"]) == pytest.approx((ordering, cycle_stock))
    assert check_design(design).cost == pytest.approx(1500 + safety + ordering + cycle_stock)
    assert policies(design)[None, "1", "1"]["order_quantity"] == pytest.approx(quantity)


@pytest.mark.parametrize("storage", [0, 30, 30.24])
def test_no_room_for_an_order_is_a_violation(storage):
    [violation] = check_design(design_of(storage_capacity=storage)).violations
    assert "reorder point of 30.24, which leaves no room for an order" in violation
    assert exhaust(SHOP.replace(storage_capacity=storage)).status == "infeasible"


def test_split_demand_is_refused_by_name():
    with pytest.raises(InputError, match=r"storage_capacity: .* split_demand"):
        exhaust(SHOP.replace(storage_capacity=100, split_demand=True))


def test_the_exhaustive_solver_meets_the_reference_optima(cases):
    folder = cases("storage")
    for line in (folder / "optima.csv").read_text().splitlines()[1:]:
        name, optimum, _ = line.split(",")
        assert exhaust(load(folder / name)).cost == pytest.approx(float(optimum), rel=1e-9), name


@pytest.mark.parametrize("seed", range(40))
def test_the_subproblem_is_the_least_over_all_sets(seed):
    rng = np.random.default_rng(seed)
    mean = rng.uniform(1, 9, 12) * (rng.random(12) > 0.1)
    variance, weight = rng.uniform(0, 30, 12), rng.choice([0, 1, 1, 0.3])
    b = -rng.uniform(60, 80, 12) * (mean + 0.2)
    ordering, holding, lead_std = (rng.choice([0, x, x]) for x in (900.0, 3.0, 0.7))
    store = Warehouse(rng.uniform(40, 250), 4, lead_std, 2, ordering, holding, weight)
    room, least = rng.choice([math.inf, rng.uniform(10, 30)]), 0.0
    sets = np.array([*itertools.product([0, 1], repeat=12)][1:])
    for gain, m, v in (sets @ np.column_stack([b, mean, variance])).tolist():
        safety = 2 * math.sqrt(4 * v + (lead_std * m) ** 2)
        if m <= room and (left := store.capacity - 4 * m - safety) > 0:
            lot = min(left, math.sqrt(2 * ordering * m / holding) if holding else left)
            stock = (ordering * m / lot if lot else 0) + holding * (lot / 2 + safety)
            least = min(least, gain + weight * stock)
    factors = weight * np.array(
        [(2 * holding * ordering) ** 0.5, 4 * holding, 2 * holding * lead_std]
    )
    bounds = least_value(np.column_stack([b, mean, variance]), factors, math.inf, room, store)
    assert bounds == pytest.approx((least, least), rel=1e-9, abs=1e-7)


def test_the_dual_bound_counts_the_sites_that_the_storage_calls_for():
    """Each site has room for a mean of 2.5, so two must open for a demand of 3."""
    network = Instance(
        demand_mean=[1, 1, 1],
        fixed_cost=[5, 6, 7],
        outbound_cost=0,
        lead_time_mean=2,
        storage_capacity=5,
    )
    assert dual_value(network, np.zeros((1, 1, 3))) == pytest.approx((11, 11))


@pytest.mark.parametrize(("storage", "fits"), [(9, True), (8.9, False)])
def test_the_worst_case_of_a_sample_must_fit(storage, fits):
    """Without the third site, the only split is {3, 3} and {2, 2, 2}, each with a variance of 9."""
    network = Instance(
        demand_mean=[3, 3, 2, 2, 2],
        demand_std=np.sqrt([4.5, 4.5, 3, 3, 3]),
        fixed_cost=[1, 1, 1],
        outbound_cost=0,
        lead_time_mean=1,
        safety_factor=1,
        storage_capacity=[storage, storage, np.inf],
        site_availability=[1, 1, 1 - 1e-9],
    )
    sample = with_scenarios(network, 1)
    site_of = np.full((2, 1, 5), 2)
    design = Design(sample, [True] * 3, site_of, np.zeros((2, 1, 3), int))
    assert sample.sampled
    assert check_design(design).feasible == fits

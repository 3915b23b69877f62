"""Costs and stock policies against a case worked by hand."""

import dataclasses

import pytest

from netdesign import Design, InputError, Instance, solve
from netdesign.problem.costs import breakdown

# m = 4 and v = 25. Q = sqrt(2·8·100·4 / 4) = 40. Safety stock = 2·sqrt(2.56·25 + 1.5²·4²) = 20.
ONE_SITE = Instance(
    zones=["a", "b", "far"],
    demand_mean=[1, 3, 2],
    demand_std=[3, 4, 1],
    fixed_cost=[1000],
    outbound_cost=[[2, 1, 900]],
    unserved_cost=[900, 900, 7],
    inbound_cost=0.5,
    unit_price=3,
    holding_cost=4,
    order_cost=8,
    lead_time_mean=2.56,
    lead_time_std=1.5,
    safety_factor=2,
    days_per_year=100,
)


def test_each_component_of_the_cost():
    result = solve(ONE_SITE)
    assert dataclasses.asdict(result.breakdown) == pytest.approx(
        {
            "fixed": 1000,
            "outbound": 500,
            "inbound": 200,
            "purchase": 1200,
            "ordering": 80,
            "cycle_stock": 80,
            "safety_stock": 80,
            "unserved": 1400,
            "handling": 0,
        }
    )
    assert result.cost == pytest.approx(4540)


def test_the_stock_policy():
    [policy] = solve(ONE_SITE).stock_policies
    assert policy.zones == ("a", "b")
    numbers = policy.throughput, policy.order_quantity, policy.safety_stock, policy.reorder_point
    assert numbers == pytest.approx((400, 40, 20, 2.56 * 4 + 20))


def test_a_design_from_names_refuses_an_unknown_one():
    with pytest.raises(InputError, match="row 2: site 'T' is unknown"):
        Design.from_assignments(ONE_SITE, {"a": "1", "b": "T"})


def test_a_share_brings_its_part_of_the_mean_and_of_the_variance():
    """a and 0.25 of b: m = 1.75 and v = 9 + 4. The rest of b, and far, go unserved."""
    instance = ONE_SITE.replace(split_demand=True, handling_cost=2)
    costs = breakdown(Design.from_assignments(instance, {"a": "1", "b": {"1": 0.25, None: 0.75}}))
    assert (costs.outbound, costs.handling) == pytest.approx((275, 350))
    assert costs.safety_stock == pytest.approx(8 * (2.56 * 13 + (1.5 * 1.75) ** 2) ** 0.5)
    assert costs.unserved == pytest.approx(100 * (2.25 * 900 + 14))


@pytest.mark.parametrize("share", ["40%", None, float("nan")])
def test_a_share_must_be_a_number(share):
    with pytest.raises(InputError, match=r"row 1: the share .* is not a number"):
        Design.from_assignments(ONE_SITE, {"a": {"1": share}})

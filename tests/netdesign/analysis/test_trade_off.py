"""Trade-offs against every design of a tiny instance, each costed by the independent checker."""

import itertools

import numpy as np
import pytest

import netdesign
from netdesign import Design, InputError, Instance, Scenario, tradeoff
from netdesign.analysis.period_products import merged_design, with_period_products
from validation import check_design, exhaust, random_instance


def tiny(seed, zones=5, **fields):
    rng = np.random.default_rng(seed)
    return Instance(
        zone_coordinates=rng.uniform(0, 100, (zones, 2)),
        site_coordinates=rng.uniform(0, 100, (3, 2)),
        supplier_coordinates=[[0, 0]],
        demand_mean=rng.uniform(1, 9, zones),
        demand_std=rng.uniform(1, 9, zones),
        fixed_cost=rng.uniform(1e3, 9e3, 3),
        outbound_cost=np.where(rng.random((3, zones)) < 0.6, rng.uniform(0, 9, (3, zones)), np.nan),
        outbound_rate=0.05,
        holding_cost=30,
        order_cost=50,
        lead_time_mean=5,
        outbound_emissions=2,
        inbound_emissions=0.5,
        site_emissions=rng.uniform(0, 2e4, 3),
        **fields,
    )


def every_design(instance, against):
    """The cost and the value of each. No site is open that serves no one."""
    places = instance.site_coordinates
    lengths = np.linalg.norm(places[:, None] - instance.zone_coordinates, axis=2)
    units, periods = 250 * instance.demand_mean[0], 1 + len(instance.scenarios)
    for choice in itertools.product(range(3), repeat=periods * len(units)):
        site_of = np.reshape(choice, (periods, 1, -1))
        is_open, normal = np.isin(range(3), choice), site_of[0, 0]
        cost = check_design(Design(instance, is_open, site_of, np.zeros((periods, 1, 3)))).cost
        carried = units @ lengths[normal, range(len(units))]
        emitted = 2 * carried + 0.5 * units @ np.linalg.norm(places, axis=1)[normal]
        values = {
            "distance": carried / units.sum(),
            "emissions": emitted + instance.site_emissions @ is_open,
            "sites": is_open.sum(),
        }
        if cost is not None:
            yield cost, values[against]


def frontier(pairs, hull):
    points = []
    for cost, value in sorted(pairs):
        if points and value >= points[-1][1] - 1e-9:
            continue
        while hull and len(points) > 1:
            (c0, v0), (c1, v1) = points[-2:]
            if (c1 - c0) * (v0 - value) < (cost - c0) * (v0 - v1):
                break
            points.pop()
        points.append((cost, value))
    return np.array(points)


OUTAGES = {"zones": 3, "scenarios": [Scenario("flood", 1, ("1",))], "outage_days_per_year": 90}
KINDS = [
    *itertools.product(["distance", "emissions", "sites"], [{}, {"site_capacity": 18}]),
    ("distance", OUTAGES),
    ("distance", OUTAGES | {"outage_accounting": "within_year"}),
]


@pytest.mark.parametrize("seed", [0, 2])
@pytest.mark.parametrize(("against", "fields"), KINDS)
def test_the_points_are_those_of_exhaustion(seed, against, fields):
    instance = tiny(seed, **fields)
    answer = tradeoff(instance, against)
    expected = frontier(every_design(instance, against), hull=against != "sites")
    assert np.array([(p.cost, p.value) for p in answer.points]) == pytest.approx(expected)
    assert answer.complete
    assert ("convex hull" in " ".join(answer.summary().split())) == (against != "sites")


@pytest.mark.parametrize("seed", range(14))
def test_pricing_the_periods_apart_keeps_the_optimum(seed):
    instance = random_instance(seed, models=["site-outages", "supplier-outages"], capacities=True)
    instance = instance if instance.scenarios else instance.replace(scenarios=[Scenario("calm", 1)])
    best, found = exhaust(instance), netdesign.solve(with_period_products(instance))
    assert found.status == best.status
    if found.design:
        assert found.cost == pytest.approx(best.cost, rel=2e-6)
        assert check_design(merged_design(instance, found.design)).cost == pytest.approx(found.cost)


@pytest.mark.parametrize("against", ["distance", "sites"])
def test_few_points_still_span_the_curve(against):
    instance = netdesign.load("france-10")
    whole, few = (tradeoff(instance, against, points=n) for n in (30, 3))
    values = [point.value for point in whole.points]
    assert len(values) > 3 == len(few.points)
    assert [few.points[n].value for n in (0, -1)] == [values[0], values[-1]]
    assert few.points[1].value in values
    assert (whole.complete, few.complete) == (True, False)


def test_distance_is_not_shortened_by_serving_fewer():
    """The zone at 1,000 is not worth serving. Dropping that at 10 would bring the mean to 0."""
    instance = Instance(
        zone_coordinates=[[0, 0], [10, 0], [1000, 0]],
        site_coordinates=[[0, 0], [10, 0]],
        demand_mean=[3, 1, 1],
        fixed_cost=5000,
        outbound_rate=1,
        unserved_cost=20,
    )
    points = tradeoff(instance, "distance").points
    assert [(point.cost, point.value) for point in points] == [(12500, 2.5), (15000, 0)]


def test_the_far_end_of_the_curve_has_room_to_order():
    """The near site's storage holds just its reorder point of 5, so it cannot serve."""
    instance = Instance(
        demand_mean=1,
        fixed_cost=[1, 2],
        outbound_distance=[[9], [1]],
        outbound_rate=0,
        lead_time_mean=5,
        order_cost=1,
        storage_capacity=[99, 5],
    )
    answer = tradeoff(instance, "distance")
    assert ([point.value for point in answer.points], answer.complete) == ([9], True)


@pytest.mark.parametrize(
    ("against", "options", "message"),
    [
        ("distance", {}, 'site "1", zone "1": the distance is missing'),
        ("emissions", {}, "has no emissions; give outbound_emissions"),
        ("co2", {}, "give distance or emissions or sites"),
        ("sites", {"points": 1}, "a whole number from 2"),
    ],
)
def test_what_cannot_be_measured_is_refused(against, options, message):
    with pytest.raises(InputError, match=message):
        tradeoff(Instance(demand_mean=1, fixed_cost=1, outbound_cost=1), against, **options)

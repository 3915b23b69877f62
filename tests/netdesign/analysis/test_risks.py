"""What outages and the loss of a site cost, and what a design emits."""

import numpy as np
import pytest

import netdesign
from netdesign import Design, Instance, Scenario
from netdesign.analysis import figures, losses
from netdesign.analysis.risks import risks
from netdesign.problem import neighbours
from validation import check_design, exhaust, random_instance

#: A day costs 1 + 2 = 3 with A and B, 1 + 5 without B, and 3 + 2 without A. C never opens.
NETWORK = Instance(
    zones=["a", "b"],
    sites=["A", "B", "C"],
    demand_mean=1,
    fixed_cost=[10, 20, 1e6],
    outbound_cost=[[1, 5], [3, 2], [9, 9]],
    days_per_year=100,
    outage_days_per_year=10,
    scenarios=[
        Scenario("calm", 0.3),
        Scenario("B", 0.1, ("B",)),
        Scenario("A", 0.15, ("A",)),
        Scenario("A and C", 0.2, ("A", "C")),
        Scenario("C", 0.25, ("C",)),
    ],
)


@pytest.mark.parametrize("accounting", ["added", "within_year"])
def test_scenarios_merge_and_are_ranked_by_expected_extra_cost(accounting):
    found = risks(netdesign.solve(NETWORK.replace(outage_accounting=accounting)).design)
    assert [(o.sites_down, o.periods) for o in found.outages] == [
        (("A",), (4, 3)),
        (("B",), (2,)),
        ((), (1, 5)),
    ]
    rows = [(o.probability, o.extra_cost, o.expected_cost) for o in found.outages]
    assert np.array(rows) == pytest.approx(np.array([(0.35, 20, 7), (0.1, 30, 3), (0.55, 0, 0)]))
    assert found.calm_cost == pytest.approx(30)


def test_with_no_calm_scenario_the_normal_assignment_is_the_measure():
    result = netdesign.solve(NETWORK.replace(scenarios=[Scenario("B", 1, ("B",))]))
    [outage], calm = risks(result.design)
    assert (outage.extra_cost, calm) == pytest.approx((30, 30))
    text = " ".join(result.summary().split())
    assert "charged a whole year's holding cost" in text
    assert "With nothing down, the added outage period already costs 30.00" in text


def test_no_outage_seems_to_save_money():
    """Stock for a day's outage costs more than serving no one, unlike a year's stock."""
    fields = {"holding_cost": 20, "order_cost": 900, "unserved_cost": 99, "outage_days_per_year": 1}
    result = netdesign.solve(NETWORK.replace(scenarios=[Scenario("B", 1, ("A", "B"))], **fields))
    [outage], calm = risks(result.design)
    assert (outage.extra_cost, calm) == pytest.approx((0, 198))


def true_losses(design):
    def cost(lost):
        status = ["open" if s in design.open_sites and s != lost else "closed" for s in year.sites]
        return exhaust(year.replace(status=status)).cost

    year = design.instance.replace(
        scenarios=(), sampled=False, site_availability=1, supplier_availability=1
    ).replace(min_sites=None, max_sites=None, fixed_cost=0)
    whole, found = cost(None), {site: cost(site) for site in design.open_sites}
    return {site: None if cost is None else cost - whole for site, cost in found.items()}


@pytest.mark.parametrize("seed", range(25))
def test_a_loss_is_that_of_exhaustion_and_its_estimate_is_no_less(seed, monkeypatch):
    instance = random_instance(seed, capacities=True, storage=True, side_rules=seed % 2)
    result = netdesign.solve(instance)
    if result.design is None:
        return
    truth, rounding = true_losses(result.design), 1e-5 * result.cost
    solved = {loss.site: loss.extra_cost for loss in losses.site_losses(result.design)}
    assert solved == pytest.approx(truth, abs=rounding)
    monkeypatch.setattr(losses, "_SOLVED_SITES", 0)
    for loss in losses.site_losses(result.design):
        assert not loss.exact
        assert loss.extra_cost is None or loss.extra_cost >= truth[loss.site] - rounding
    own = figures.own_costs(result.design).sum() + result.breakdown.unserved
    assert own == pytest.approx(check_design(result.design).cost)


def test_among_many_sites_a_zone_moves_to_its_next_cheapest(monkeypatch):
    """Without stock or capacities, that is all that a loss changes."""
    monkeypatch.setattr(neighbours, "_ALL_PAIRS", 0)
    rng = np.random.default_rng(0)
    sites, zones = rng.random((80, 2)), rng.random((400, 2))
    instance = Instance(
        site_coordinates=sites, zone_coordinates=zones, demand_mean=1, fixed_cost=1, outbound_rate=1
    )
    lengths = np.linalg.norm(sites[:, None] - zones, axis=2)
    nearest, (first, second) = lengths.argmin(axis=0), np.sort(lengths, axis=0)[:2]
    design = Design(instance, np.ones(80), nearest[None, None], np.zeros((1, 1, 80)))
    expected = dict(
        zip(instance.sites, 250 * np.bincount(nearest, second - first, 80), strict=True)
    )
    found = {loss.site: loss.extra_cost for loss in losses.site_losses(design)}
    assert found == pytest.approx(expected)


def test_a_loss_that_the_others_cannot_cover_has_no_price():
    result = netdesign.solve(NETWORK.replace(scenarios=(), site_capacity=[1.5, 2, 2]))
    found = [
        (loss.site, loss.extra_cost, loss.unserved) for loss in losses.site_losses(result.design)
    ]
    assert found == [("B", None, 100), ("A", 200, 0)]


def test_emissions_weigh_the_periods_as_the_cost_does():
    """A unit goes 10 to a and 20 to b, or in the outage 50 from A. It comes 7 to A and 9 to B."""
    instance = NETWORK.replace(
        scenarios=[Scenario("B", 1, ("B",))],
        outbound_distance=[[10, 50], [30, 20], [90, 90]],
        inbound_distance=[7, 9, 0],
        outbound_emissions=2,
        inbound_emissions=3,
        site_emissions=[100, 200, 400],
    )
    assert figures.emissions(netdesign.solve(instance).design) == pytest.approx(
        {"sites": 300, "outbound": 2 * (3000 + 600), "inbound": 3 * (1600 + 140)}
    )
    unknown = netdesign.solve(instance.replace(inbound_distance=np.nan))
    assert "A lane in use has no distance" in unknown.summary()

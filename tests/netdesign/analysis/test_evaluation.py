"""A given network is priced as brute force prices it, or else explained."""

import itertools
import math

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance, Scenario, evaluate
from netdesign.problem.design import Assignment

INF = np.inf


def operating(instance, site_of, days, suppliers, stock=1):
    """One period's cost from the model's formula, each site buying from its best supplier."""
    total = 0
    for site in set(site_of):
        zones = [zone for zone, serving in enumerate(site_of) if serving == site]
        demand, holding = instance.demand_mean[0, zones], stock * instance.holding_cost[0, site]
        m, v = demand.sum(), (instance.demand_std[0, zones] ** 2).sum()
        total += days * demand @ instance.delivery_cost[0, site, zones]
        total += min(
            days * m * (instance.inbound_cost[0, site, k] + instance.unit_price[0, k])
            + math.sqrt(2 * holding * instance.order_cost[0, site, k] * days * m)
            + 1.96 * holding * math.hypot(
                math.sqrt(instance.lead_time_mean[0, site, k] * v),
                instance.lead_time_std[0, site, k] * m,
            )
            for k in suppliers
        )  # fmt: skip
    return total


def best(instance, sites, days, suppliers):
    choices = itertools.product(sites, repeat=len(instance.zones))
    return min(operating(instance, choice, days, suppliers) for choice in choices)


@pytest.fixture(params=range(4))
def network(request):
    return netdesign.generate("suppliers", "pooling", zones=5, sites=3, seed=request.param)


@pytest.fixture
def with_outage(network):
    return network.replace(scenarios=[Scenario("storm", 1, ("S1",), ("F1", "F2"))])


def test_open_sites_get_their_best_assignment(with_outage):
    """Both sites are paid for, and the outage is served afresh."""
    expected = with_outage.fixed_cost[:2].sum() + best(with_outage, [0, 1], 250, range(4))
    expected += best(with_outage, [1], 150, [2, 3])
    evaluation = evaluate(with_outage, ["S2", "S1"])
    assert evaluation.given.cost == pytest.approx(expected, rel=1e-6)
    assert evaluation.given.design.open_sites == ("S1", "S2")
    assert evaluation.saving == pytest.approx(expected - netdesign.solve(with_outage).cost, abs=2)


def test_assignment_is_kept_and_the_rest_is_decided_at_its_best(with_outage):
    """A table of zones and sites says nothing of suppliers or outages."""
    site_of = [0, 1, 2, 0, 1]
    given = {f"Z{zone + 1}": f"S{site + 1}" for zone, site in enumerate(site_of)}
    rest = with_outage.fixed_cost.sum() + best(with_outage, [1, 2], 150, [2, 3])
    evaluation = evaluate(with_outage, assignments=given)
    assert evaluation.given.design.site_of[0, 0].tolist() == site_of
    kept, free = (
        operating(with_outage, site_of, 250, range(4)),
        best(with_outage, range(3), 250, range(4)),
    )
    assert evaluation.given.cost == pytest.approx(rest + kept, rel=1e-6)
    assert evaluation.reassigned.cost == pytest.approx(rest + free, rel=1e-6)


def test_a_given_supplier_is_kept(network):
    """Even where another would be cheaper."""
    for supplier in range(4):
        rows = [Assignment(zone, "S1", f"F{supplier + 1}") for zone in network.zones]
        expected = network.fixed_cost[0] + operating(network, [0] * 5, 250, [supplier])
        assert evaluate(network, assignments=rows).given.cost == pytest.approx(expected)


def test_sites_first_ignores_stock_and_then_pays_for_it(network):
    """The usual practice, by brute force."""

    def cost(site_of, stock):
        fixed = network.fixed_cost[list(set(site_of))].sum()
        return fixed + operating(network, site_of, 250, range(4), stock)

    choices = list(itertools.product(range(3), repeat=5))
    usual = cost(min(choices, key=lambda choice: cost(choice, 0)), 1)
    optimum = min(cost(choice, 1) for choice in choices)
    evaluation = evaluate(network)
    assert evaluation.given is None
    assert evaluation.sites_first.cost == pytest.approx(usual)
    assert evaluation.saving_over_sites_first == pytest.approx(usual - optimum, abs=1)


def test_a_design_for_other_outages_keeps_only_its_normal_period(network):
    """Its scenario of the same name had another site down."""
    before = network.replace(scenarios=[Scenario("storm", 1, ("S1",))], status="open")
    design = netdesign.solve(before).design
    after = network.replace(scenarios=[Scenario("storm", 1, ("S2", "S3"))])
    given = evaluate(after, assignments=design).given.design
    assert given.site_of[0].tolist() == design.site_of[0].tolist()
    assert given.site_of[1].tolist() == [[0] * 5]


def test_a_solve_cut_short_never_shows_a_loss(network):
    """The given design is one of those that the other solves could have found."""
    evaluation = evaluate(network, assignments=netdesign.solve(network).design, time_limit=1e-9)
    assert evaluation.reassigned.cost == pytest.approx(evaluation.given.cost)
    assert evaluation.optimum.cost == pytest.approx(evaluation.given.cost)
    assert "perhaps priced too high: Reassigned" in str(evaluation)


def small(**changes):
    fields = {"zones": ["a", "b"], "sites": ["S", "T"], "suppliers": ["F", "G"], "demand_mean": 1}
    fields |= {"fixed_cost": 10, "outbound_cost": [[1, INF], [2, 2]], "days_per_year": 10}
    return Instance(**fields | changes)


@pytest.mark.parametrize(
    ("changes", "sites", "assignments", "reason"),
    [
        ({}, ["S"], None, 'Zone "b": no open site has a lane to it'),
        ({}, [], None, 'Zone "a": no open site'),
        ({"max_sites": 1}, ["S", "T"], None, "2 sites, but max_sites is 1"),
        ({"min_sites": 2}, ["T"], None, "1 site, but min_sites is 2"),
        ({"status": ["open", "candidate"]}, ["T"], None, 'Site "S" is left out'),
        ({"status": ["closed", "candidate"]}, ["S", "T"], None, 'Site "S" is open here'),
        ({"scenarios": [Scenario("x", 1, ("T",))]}, ["T"], None, 'in scenario "x": each open'),
        ({"site_availability": [1, 0.999]}, ["T"], None, "every fallible site"),
        ({}, None, {"a": "S"}, 'Zone "b": it has no site'),
        ({}, None, {"a": "S", "b": "S"}, '"S", has no lane to it'),
        ({}, ["T"], {"a": "S", "b": "T"}, "is not among the open sites"),
        (
            {"outbound_distance": [[1, 1], [9, 1]], "max_distance": 5},
            None,
            {"a": "T", "b": "T"},
            "is 9.0 km away; max_distance is 5",
        ),
        ({"inbound_cost": [[INF, INF], [1, 1]]}, None, {"a": "S", "b": "T"}, "working supplier"),
        (
            {"inbound_cost": [[1, 1], [INF, 1]]},
            None,
            [Assignment("a", "T", "F"), Assignment("b", "T")],
            'buys from "F"',
        ),
        (
            {"scenarios": [Scenario("x", 1, ("S",))]},
            None,
            [Assignment(z, s, scenario=x) for x in (None, "x") for z, s in ("aS", "bT")],
            'in scenario "x": its site, "S", is down',
        ),
    ],
)
def test_a_network_that_cannot_work_is_explained_and_not_priced(
    changes, sites, assignments, reason
):
    """Each rule of the model that a given network can break."""
    evaluation = evaluate(small(**changes), sites, assignments=assignments, scenarios=1)
    assert (evaluation.given.status, evaluation.given.cost) == ("infeasible", None)
    assert evaluation.saving is None
    assert reason in evaluation.given.explanation
    assert str(evaluation).startswith("The given network cannot work")


def test_a_zone_out_of_reach_is_priced_where_it_may_go_unserved():
    """S costs 20 + 10·1 + 10·7 = 100, T alone 10 + 2·10·2 = 50, and both 60."""
    evaluation = evaluate(small(unserved_cost=7, fixed_cost=[20, 10]), ["S"])
    assert (evaluation.given.cost, evaluation.saving) == (100, 50)
    text = evaluation.summary()
    assert text.startswith("The optimum saves 50.00 a year (50.0%) against the given network")
    assert "Close: S." in text
    assert "Open: T." in text


def test_unknown_sites_are_all_named():
    """With a suggestion for a near miss."""
    with pytest.raises(InputError) as raised:
        evaluate(small(sites=["Paris", "Lyon"]), ["Pariss", "Oslo"])
    assert 'did you mean "Paris"?' in raised.value.problems[0]
    assert '"Oslo" is not a known site' in raised.value.problems[1]

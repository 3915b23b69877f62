"""Scenarios from availabilities, and the explanations of infeasible instances."""

import math

import numpy as np
import pytest

from netdesign import InputError, Instance, Scenario, load, solve, with_scenarios
from netdesign.problem.registry import METHODS
from validation import check_design
from validation.checks import solvers

INF = math.inf


def fallible(availability, **fields):
    fields = {"demand_mean": 1, "fixed_cost": 1, "outbound_cost": 1} | fields
    return Instance(site_availability=availability, **fields)


def test_few_outcomes_are_all_listed_with_their_true_probabilities():
    instance = with_scenarios(fallible([1, 0.9, 0.8, 0]), scenarios=4)
    assert not instance.sampled
    assert {s.sites_down: s.probability for s in instance.scenarios} == pytest.approx(
        {("4",): 0.72, ("3", "4"): 0.18, ("2", "4"): 0.08, ("2", "3", "4"): 0.02}
    )


def test_many_outcomes_are_sampled_from_the_seed():
    availability = np.linspace(0.1, 1, 13)
    sample = with_scenarios(fallible(availability), 4000, seed=1)
    assert sample.sampled
    assert sample.scenarios == with_scenarios(fallible(availability), 4000, seed=1).scenarios
    assert sample.scenarios != with_scenarios(fallible(availability), 4000, seed=2).scenarios
    for site, chance in zip(sample.sites, availability, strict=True):
        down = sum(s.probability for s in sample.scenarios if site in s.sites_down)
        assert down == pytest.approx(1 - chance, abs=0.03)


def test_a_sample_needs_an_open_site_that_never_fails():
    """Constraint 5.7 opens the dear site, though no drawn scenario is likely to need it."""
    instance = fallible([0.999999] * 3 + [1], fixed_cost=[1, 2, 3, 1000], outbound_cost=0)
    assert solve(instance, scenarios=2).design.open_sites == ("4",)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"outbound_cost": [[1, INF], [1, INF]]}, ['zone "2"', "no lane leads to it"]),
        ({"status": "closed"}, ['zone "1"', "are closed"]),
        ({"scenarios": [Scenario("storm", 1, ("1", "2"))]}, ['scenario "storm"', "are down"]),
        ({"scenarios": [Scenario("strike", 1, (), ("1",))]}, ['"strike"', "no working supplier"]),
        ({"outbound_distance": [[1, 30], [1, 20.5]], "max_distance": 5}, ["max_distance to 21"]),
        ({"min_sites": 3}, ["min_sites", "only 2"]),
        ({"status": "open", "max_sites": 1}, ["max_sites", "2 have the status"]),
        ({"site_availability": 0.9}, ["every fallible site"]),
    ],
)
def test_an_infeasible_instance_is_explained(fields, words):
    base = {"demand_mean": [1, 1], "fixed_cost": [1, 1], "outbound_cost": 1}
    result = solve(Instance(**base | fields), scenarios=2)
    assert result.status == "infeasible"
    assert all(word in result.explanation for word in words), result.explanation


#: "near" is down in a quarter of the outages. A year at a site costs 250 x its lane, and
#: sqrt(2 x 2 x 10 x 250) = 100 for stock: 600 at "near" and 1,350 at "far".
WITHIN_YEAR = Instance(
    sites=["near", "far"],
    demand_mean=1,
    fixed_cost=[100, 300],
    outbound_cost=[[2], [5]],
    holding_cost=2,
    order_cost=10,
    site_availability=[0.75, 1],
    outage_days_per_year=50,
    outage_accounting="within_year",
)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("days", "cost"), [(50, 1037.5), (0, 1000), (250, 1187.5)])
def test_an_outage_within_the_year_takes_its_share_of_a_year(method, days, cost):
    result = solvers.run(WITHIN_YEAR.replace(outage_days_per_year=days), method)
    assert result.cost == pytest.approx(cost)
    assert check_design(result.design).cost == pytest.approx(cost)


@pytest.mark.parametrize("days", [1, 150])
def test_within_the_year_an_outage_with_nothing_down_costs_nothing(days):
    plain = load("france-10").replace(unserved_cost=50)
    calm = plain.replace(
        scenarios=[Scenario("calm", 1)], outage_days_per_year=days, outage_accounting="within_year"
    )
    result = solve(calm)
    assert result.cost == pytest.approx(solve(plain).cost, rel=1e-12)
    assert result.breakdown.unserved == 0


def test_an_outage_within_the_year_cannot_be_longer_than_it():
    with pytest.raises(InputError, match=r"outage_days_per_year: 300 .* 250"):
        WITHIN_YEAR.replace(outage_days_per_year=300)
    assert solve(WITHIN_YEAR.replace(days_per_year=1, site_availability=1)).design

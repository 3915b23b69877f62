"""Scenarios from availabilities, and the explanations of infeasible instances."""

import math

import numpy as np
import pytest

from netdesign import Instance, Scenario, solve, with_scenarios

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

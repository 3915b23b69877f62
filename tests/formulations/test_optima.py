"""Each model finds the optimum that exhaustion finds, and no bound passes it."""

import csv
import math

import pytest

import formulations
import netdesign
from formulations.search import ModelSearch
from netdesign.problem.generators import MODELS, generate
from validation import check_design, exhaust, random_instance
from validation.campaigns.perturbations import scaled_money


def lanes(instance):
    return (1 + len(instance.scenarios)) * instance.outbound_cost.size * len(instance.suppliers)


def assert_solves(instance, method):
    optimum, result = exhaust(instance).cost, formulations.solve(instance, method)
    if optimum is None:
        assert (result.status, result.cost, result.design) == ("infeasible", None, None)
        assert result.explanation
        return
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, rel=1e-6, abs=0)
    checked = check_design(result.design)
    assert checked.feasible
    assert checked.cost == pytest.approx(result.cost, rel=1e-10, abs=0)
    assert all((step.lower_bound or 0) <= optimum * (1 + 1e-7) for step in result.history)


@pytest.mark.parametrize("model", MODELS)
def test_every_model_of_the_thesis(model, method):
    assert_solves(generate(model, "pooling", zones=4, sites=3, scenarios=2, seed=2), method)


@pytest.mark.parametrize(
    ("method", "largest"), [("enumerated", 100), ("linearized", 80), ("conic", 24)]
)
@pytest.mark.parametrize(("first", "money"), [(100, 1), (140, 1e-6), (180, 1e6)])
def test_zeros_ties_wide_ranges_and_rules_in_any_currency(method, largest, first, money):
    drawn = [random_instance(seed) for seed in range(first, first + 40)]
    chosen = [instance for instance in drawn if lanes(instance) <= largest]
    assert len(chosen) >= 5
    for instance in chosen:
        assert_solves(instance.replace(**scaled_money(instance, money)), method)


def test_linearized_cuts_off_designs_that_it_undercosts(monkeypatch):
    """With no cuts for its LP, every cut has to come from a round of the integer program."""
    monkeypatch.setattr(ModelSearch, "_tighten", lambda self, highs: highs.relax(math.inf))
    network = generate("suppliers", "pooling", zones=6, sites=3, suppliers=2, seed=1)
    assert_solves(network.replace(holding_cost=30 * network.holding_cost), "linearized")


def test_a_prohibitive_price_drowns_no_other_cost(network, method):
    cost = network.delivery_cost.copy()
    cost[0, 0, 1:] = 1e11
    assert_solves(network.replace(outbound_cost=cost), method)


def test_a_prohibitive_price_is_paid_where_the_rules_force_it(method):
    network = netdesign.Instance(
        demand_mean=1, fixed_cost=1, outbound_cost=[[1, 2e9], [1e9, 1]], max_sites=1
    )
    result = formulations.solve(network, method)
    assert (result.status, result.cost) == ("optimal", 1 + 250 * (1e9 + 1))


def test_a_network_without_costs(method):
    network = netdesign.Instance(demand_mean=1, fixed_cost=0, outbound_cost=0)
    result = formulations.solve(network, method)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 0, 0)


def test_linearized_reaches_past_enumeration(cases):
    with (cases("medium") / "optima.csv").open() as file:
        optima = {row["file"]: float(row["optimum"]) for row in csv.DictReader(file)}
    name = "random-lead-pooling-100.json"
    result = formulations.solve(netdesign.load(cases("medium") / name), time_limit=math.inf)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optima[name], rel=1e-6)


def triangle(**changes):
    """Each of three sites serves two of three zones for free, so half of each covers all."""
    lanes = [[0, 0, math.inf], [math.inf, 0, 0], [0, math.inf, 0]]
    return netdesign.Instance(demand_mean=1, fixed_cost=10, outbound_cost=lanes, **changes)


def test_the_lp_bound_opens_half_of_each_site():
    assert formulations.lp_bound(triangle()) == pytest.approx(15)
    assert formulations.solve(triangle(), "enumerated").cost == 20


def test_the_lp_bound_pays_for_a_sliver_of_a_dear_column():
    """One site in all covers two zones of the three, however it is split."""
    network = triangle(max_sites=1, unserved_cost=1e9)
    assert formulations.lp_bound(network) == pytest.approx(10 + 250e9, rel=1e-12)


@pytest.mark.parametrize("changes", [{"max_sites": 1}, {"status": "closed"}])
def test_an_infeasible_instance_is_explained(method, changes):
    result = formulations.solve(triangle(**changes), method)
    assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, None)
    assert next(iter(changes)) in result.explanation
    assert formulations.lp_bound(triangle(**changes)) == math.inf


def test_the_column_count_is_that_of_the_model():
    assert formulations.column_count(triangle()) == 3 * 3
    assert len(formulations.build(triangle(), "enumerated").column) == 3 * 3

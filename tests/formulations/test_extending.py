"""A user takes a model, adds to it, and solves it."""

import math

import pyomo.environ as pyo
import pytest

import formulations
from netdesign.problem.errors import InputError
from validation import exhaust


def test_an_added_constraint_holds_until_it_is_taken_away(network, method):
    free = exhaust(network)
    site = free.design.site_of[0, 0, 0]
    cost = network.delivery_cost.copy()
    cost[0, site, 0] = math.inf
    model = formulations.build(network, method)
    model.ban = pyo.Constraint(expr=model.serves[None, "P1", network.sites[site], "Z1"] == 0)

    result = formulations.solve_model(model)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(exhaust(network.replace(outbound_cost=cost)).cost)
    assert result.cost > free.cost * 1.001
    assert pyo.value(model.cost) == pytest.approx(result.cost)
    assert [model.open[name].value for name in network.sites] == list(result.design.is_open)

    model.ban.deactivate()
    assert formulations.solve_model(model).cost == pytest.approx(free.cost)


def test_an_added_variable_is_solved_for(network, method):
    model = formulations.build(network, method)
    model.pairs = pyo.Var(within=pyo.Integers, bounds=(2, 9))
    model.even = pyo.Constraint(expr=sum(model.open.values()) == 2 * model.pairs)
    expected = exhaust(network.replace(min_sites=4, max_sites=4)).cost
    assert formulations.solve_model(model).cost == pytest.approx(expected)
    assert model.pairs.value == pytest.approx(2)


def test_fixing_a_site_is_as_its_status_however_dear_it_is(network, method):
    network = network.replace(fixed_cost=network.fixed_cost * [1e7, 1, 1, 1, 1])
    model = formulations.build(network, method)
    model.open["S1"].fix(1)
    expected = exhaust(network.replace(status=["open"] + ["candidate"] * 4)).cost
    assert formulations.solve_model(model).cost == pytest.approx(expected)
    assert model.open["S1"].fixed


def test_constraints_that_leave_no_design(network, method):
    model = formulations.build(network, method)
    model.open["S1"].fix(0)
    model.used = pyo.Constraint(expr=model.serves[None, "P1", "S1", "Z2"] == 1)
    result = formulations.solve_model(model)
    assert (result.status, result.design) == ("infeasible", None)
    assert "Loosen those that were added" in result.explanation


def test_a_clone_is_a_model_of_its_own(network):
    model = formulations.build(network)
    clone = model.clone()
    clone.all_open = pyo.Constraint(expr=sum(clone.open.values()) == 5)
    assert formulations.solve_model(clone).design.open_sites == network.sites
    assert formulations.solve_model(model).cost == pytest.approx(exhaust(network).cost)


def test_pyomo_solves_the_enumerated_model_by_itself(network):
    model = formulations.build(network, "enumerated")
    pyo.SolverFactory("scip_direct").solve(model)
    assert pyo.value(model.cost) == pytest.approx(exhaust(network).cost)


def test_only_the_conic_model_takes_a_quadratic_constraint(network, method):
    model = formulations.build(network, method)
    model.both = pyo.Constraint(expr=model.open["S1"] * model.open["S2"] >= 1)
    if method == "conic":
        expected = exhaust(network.replace(status=["open"] * 2 + ["candidate"] * 3)).cost
        assert formulations.solve_model(model).cost == pytest.approx(expected)
    else:
        with pytest.raises(InputError, match="constraint both: it is nonlinear"):
            formulations.solve_model(model)


def test_what_would_be_ignored_is_refused(network):
    model = formulations.build(network)
    model.choice = pyo.SOSConstraint(var=model.open, sos=1)
    with pytest.raises(InputError, match="SOSConstraint is not supported"):
        formulations.solve_model(model)
    model.del_component("choice")
    model.cost.expr = model.open["S1"]
    with pytest.raises(InputError, match="the objective was changed"):
        formulations.solve_model(model)


def test_a_misspelt_name_is_not_a_missing_lane(network):
    with pytest.raises(InputError, match="no such index"):
        formulations.build(network).serves[None, "P1", "S1", "Paris"]


def test_a_foreign_model_is_refused():
    with pytest.raises(InputError, match=r"make it with build\(\)"):
        formulations.solve_model(pyo.ConcreteModel())

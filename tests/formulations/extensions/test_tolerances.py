"""A design meets the added rows as they were written, not to a solver's tolerance."""

import pyomo.environ as pyo
import pytest

import formulations
from formulations.backends.scip import Scip
from netdesign.problem.errors import InputError
from validation import exhaust


def assert_optimal(model, cost, sites):
    result = formulations.solve_model(model)
    assert (result.status, result.design.open_sites) == ("optimal", sites)
    assert result.cost == pytest.approx(cost, rel=1e-12)


@pytest.mark.parametrize("big", [1e6, 1e9, 1e14])
def test_a_big_m(model, big):
    model.y = pyo.Var(within=pyo.Binary)
    model.a = pyo.Constraint(expr=model.open["A"] <= big * model.y)
    model.b = pyo.Constraint(expr=model.open["B"] <= big * (1 - model.y))
    assert_optimal(model, 15100, ("A",))
    assert model.y.value == 1


@pytest.mark.parametrize("big", [1e6, 1e9, 1e14])
def test_a_big_m_behind_a_continuous_variable(model, big):
    model.y, model.area = pyo.Var(within=pyo.Binary), pyo.Var(["A", "B"])
    model.needs = pyo.Constraint(["A", "B"], rule=lambda m, site: m.area[site] >= m.open[site])
    model.a = pyo.Constraint(expr=model.area["A"] <= big * model.y)
    model.b = pyo.Constraint(expr=model.area["B"] <= big * (1 - model.y))
    assert_optimal(model, 15100, ("A",))
    assert (model.y.value, model.area["B"].value) == (1, 0)


@pytest.mark.parametrize("through", [None, pyo.Reals, pyo.Integers])
@pytest.mark.parametrize("size", [1e6, 1e9, 1e11])
@pytest.mark.parametrize(("short", "cost", "sites"), [(0, 5300, ("A", "B")), (2, 15100, ("A",))])
def test_a_large_budget(model, method, through, size, short, cost, sites):
    spent = 2 * size * model.open["A"] + (size + 2) * model.open["B"]
    if through:
        model.spent = pyo.Var(within=through)
        model.counted = pyo.Constraint(expr=model.spent == spent)
        spent = model.spent
    model.budget = pyo.Constraint(expr=spent <= 3 * size + 2 - short)
    if through and method == "conic" and size >= 1e9:
        with pytest.raises(InputError, match=r"constraint counted: .* that of spent"):
            formulations.solve_model(model)
    else:
        assert_optimal(model, cost, sites)


def test_rounding_breaks_no_row(model):
    model.rule = pyo.Constraint(expr=0.1 * model.open["A"] + 0.2 * model.open["B"] <= 0.3)
    assert_optimal(model, 5300, ("A", "B"))
    model.open.fix(1)
    assert_optimal(model, 5300, ("A", "B"))


def test_the_search_branches_where_the_solver_lets_a_row_pass(pair, monkeypatch):
    """This solver is given no row with three variables, so branching alone must enforce one."""
    add = Scip.add
    monkeypatch.setattr(
        Scip, "add", lambda self, rows: add(self, [row for row in rows if len(row.columns) != 3])
    )
    model = formulations.build(pair, "conic")
    model.n = pyo.Var(within=pyo.Integers, bounds=(0, 3))
    model.rule = pyo.Constraint(expr=model.open["A"] + model.open["B"] + 2 * model.n == 5)
    assert_optimal(model, 15100, ("A",))
    assert model.n.value == 2
    model.n.setub(1)
    assert formulations.solve_model(model).status == "infeasible"


def test_a_quadratic_row_in_added_continuous_variables(pair):
    model = formulations.build(pair, "conic")
    model.x = pyo.Var(["A", "B"])
    model.needs = pyo.Constraint(["A", "B"], rule=lambda m, site: m.x[site] >= m.open[site])
    model.disc = pyo.Constraint(expr=model.x["A"] ** 2 + model.x["B"] ** 2 <= 1.5)
    assert_optimal(model, 15100, ("A",))


def test_the_cost_may_be_limited_from_above(network, method):
    optimum = exhaust(network).cost
    model = formulations.build(network, method)
    model.spent = pyo.Var(bounds=(0, optimum * 1.001))
    model.counted = pyo.Constraint(expr=model.spent == model.cost.expr)
    assert formulations.solve_model(model).cost == pytest.approx(optimum)
    assert model.spent.value == pytest.approx(optimum, rel=1e-9)
    model.spent.setub(optimum * 0.999)
    assert formulations.solve_model(model).status == "infeasible"


@pytest.mark.parametrize("method", ["linearized", "conic"])
def test_stock_that_no_design_holds_is_refused(network, method):
    model = formulations.build(network, method)
    next(iter(model.cycle.values())).setlb(50)
    with pytest.raises(InputError, match=r"variable cycle\[.*more stock than a design holds"):
        formulations.solve_model(model)


def test_the_last_check_is_pyomo_s_own(model):
    model.most = pyo.Param(initialize=2, mutable=True)
    model.rule = pyo.Constraint(expr=sum(model.open.values()) <= model.most)
    with pytest.raises(InputError, match="constraint rule: the solver's design breaks it by 1"):
        formulations.solve_model(model, progress=lambda _: model.most.set_value(1))

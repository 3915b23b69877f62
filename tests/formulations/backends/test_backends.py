"""What the backends assume of Pyomo, HiGHS and SCIP."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest

import formulations
from formulations.backends.highs import Highs
from formulations.backends.named import Named, find
from formulations.backends.program import Row
from formulations.backends.scip import Scip
from formulations.backends.solver import Settings
from formulations.backends.translation import translate
from netdesign.problem.generators import generate
from validation import exhaust

SETTINGS = Settings(money=10, gap=0, seed=0, threads=1)


@pytest.fixture(params=[Highs, Scip, lambda *given: Named(find("scip_direct"), *given)])
def solver(request):
    return request.param


@pytest.fixture
def cover():
    """Two of the three must be 1, at a cost of 100 + 3 + 4; the LP takes half of each, for 106."""
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(3), within=pyo.Binary)
    model.rows = pyo.Constraint(range(3), rule=lambda _, n: x[n] + x[(n + 1) % 3] >= 1)
    model.cost = pyo.Objective(expr=100 + 3 * x[0] + 4 * x[1] + 5 * x[2])
    return translate(model, list(x.values()), quadratic=False)


def last_report(solver, seconds=math.inf, start=None):
    reports = []
    solver.solve(seconds, start, reports.append)
    return reports[-1]


def spy(monkeypatch, kind):
    """The solvers of this kind that get made."""
    made, init = [], kind.__init__
    monkeypatch.setattr(
        kind, "__init__", lambda self, *given: made.append(self) or init(self, *given)
    )
    return made


def test_a_solver_keeps_its_program_and_reports_in_money(solver, cover):
    held = solver(cover, SETTINGS)
    bound, point, _ = last_report(held)
    assert (bound, point) == (pytest.approx(107), pytest.approx([1, 1, 0]))
    held.add([Row(-math.inf, 0, [0], [1])])
    assert last_report(held).bound == pytest.approx(109)
    held.add([Row(-math.inf, 0, [1], [1])])
    assert last_report(held)[:2] == (math.inf, None)


def test_a_solver_without_time_claims_nothing(solver, cover):
    bound, point, _ = last_report(solver(cover, SETTINGS), seconds=0)
    assert point is None
    assert bound is None or bound <= 107


def test_highs_without_time_keeps_the_start(cover):
    bound, point, _ = last_report(Highs(cover, SETTINGS), seconds=0, start=np.ones(3))
    assert bound <= 107
    assert point == pytest.approx([1, 1, 1])


def test_reduced_costs_are_in_money_and_negative_at_an_upper_bound(cover):
    highs = Highs(cover, SETTINGS)
    assert highs.relax(math.inf).value == pytest.approx(106)
    highs.restrict(np.zeros(3), np.array([0.25, 1, 1]))
    value, _, reduced = highs.relax(math.inf)
    assert value == pytest.approx(100 + 3 * 0.25 + 9 * 0.75)
    assert reduced == pytest.approx([3 - 9, 0, 0])


def test_options_reach_highs(hard, monkeypatch):
    made = spy(monkeypatch, Highs)
    formulations.solve(hard, "enumerated", gap=1e-3, time_limit=500, seed=7, threads=2)
    options = made[0].highs.getOptions()
    assert (options.mip_rel_gap, options.mip_abs_gap) == (5e-4, 0)
    assert (options.random_seed, options.threads) == (7, 2)
    assert 100 < options.time_limit < 500


def test_options_reach_scip(network, monkeypatch):
    made = spy(monkeypatch, Scip)
    formulations.solve(network, "conic", gap=1e-3, time_limit=500, seed=7)
    option = made[0].scip.getParam
    assert (option("limits/gap"), option("randomization/randomseedshift")) == (5e-4, 7)
    assert 100 < option("limits/time") < 500


def test_a_named_solver_gets_the_options_and_finds_the_optimum(network, monkeypatch):
    kind, calls = type(find("scip_direct")), []
    solve = kind.solve
    monkeypatch.setattr(kind, "solve", lambda *given, **kw: calls.append(kw) or solve(*given, **kw))
    result = formulations.solve(network, "conic", solver="scip_direct", time_limit=500, threads=2)
    assert (result.status, result.cost) == ("optimal", pytest.approx(exhaust(network).cost))
    assert (calls[0]["rel_gap"], calls[0]["threads"]) == (5e-7, 2)
    assert 100 < calls[0]["time_limit"] < 500


def test_the_thread_count_can_change_within_a_process(network):
    statuses = [formulations.solve(network, threads=count).status for count in (1, 2, 1)]
    assert statuses == ["optimal"] * 3


def test_scip_survives_many_solves_in_one_process():
    network = generate("random-lead", "pooling", zones=4, sites=3, seed=1)
    assert {formulations.solve(network, "conic").status for _ in range(70)} == {"optimal"}


def test_no_solver_writes_to_standard_output(network, method, capfd):
    formulations.solve(network, method)
    assert capfd.readouterr().out == ""

"""A solve that is cut short keeps what it has, and claims no more."""

import itertools
import signal
import threading
import types

import pyomo.environ as pyo
import pytest

import formulations
from formulations.backends import solver
from formulations.backends.highs import Highs
from formulations.backends.scip import Scip
from netdesign import Instance
from netdesign.problem.generators import generate
from netdesign.problem.result import Interrupted
from validation import check_design, exhaust


def assert_brackets(result, instance):
    checked = check_design(result.design)
    assert checked.feasible
    assert checked.cost == pytest.approx(result.cost)
    assert (result.lower_bound or 0) <= exhaust(instance).cost * (1 + 1e-9)


def test_time_runs_out_before_any_design(network, method):
    result = formulations.solve(network, method, time_limit=1e-9)
    assert (result.status, result.stopped_by) == ("unknown", "time_limit")
    assert (result.design, result.cost, result.lower_bound) == (None, None, None)


def test_time_runs_out_after_a_design(hard, monkeypatch):
    def progress(step):
        if step.cost is not None:
            clock.perf_counter = lambda: 61

    clock = types.SimpleNamespace(perf_counter=lambda: 0)
    monkeypatch.setattr("netdesign.problem.monitor.time", clock)
    result = formulations.solve(hard, "linearized", time_limit=60, progress=progress)
    assert (result.status, result.stopped_by) == ("feasible", "time_limit")
    assert_brackets(result, hard)


def test_ctrl_c_keeps_the_best_design_and_stops_the_solver(hard, method):
    costs, threads = [], threading.active_count()

    def progress(step):
        if step.cost is not None:
            costs.append(step.cost)
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(Interrupted) as caught:
        formulations.solve(hard, method, progress=progress)
    result = caught.value.result
    assert (result.stopped_by, [result.cost]) == ("interrupt", costs)
    assert_brackets(result, hard)
    assert threading.active_count() == threads


@pytest.mark.parametrize("method", ["linearized", "conic"])
def test_a_wide_gap_stops_early_and_is_not_called_optimal(hard, method):
    result = formulations.solve(hard, method, gap=0.3)
    assert (result.status, result.stopped_by) == ("feasible", "gap")
    assert result.gap <= 0.3
    assert_brackets(result, hard)


def test_progress_hears_the_history_and_it_only_improves(hard):
    heard = []
    result = formulations.solve(hard, progress=heard.append)
    assert tuple(heard) == result.history
    bounds = [step.lower_bound for step in heard]
    costs = [step.cost for step in heard if step.cost is not None]
    assert (bounds, costs) == (sorted(bounds), sorted(costs, reverse=True))
    assert (bounds[-1], costs[-1]) == (result.lower_bound, result.cost)


def test_a_bound_above_a_design_is_raised_not_clipped(network, monkeypatch):
    monkeypatch.setattr("formulations.incumbent.design_cost", lambda design: 1.0)
    with pytest.raises(RuntimeError, match="is above a design"):
        formulations.solve(network)


def test_a_bound_within_rounding_of_a_design_is_not_trimmed(monkeypatch):
    """The one design costs 5 + 250, and is made to look a hair cheaper."""
    monkeypatch.setattr("formulations.incumbent.design_cost", lambda design: 255 - 1e-6)
    result = formulations.solve(Instance(demand_mean=1, fixed_cost=5, outbound_cost=1))
    assert result.cost < result.lower_bound == pytest.approx(255, rel=1e-12)


def test_the_clock_is_heard_within_one_site_s_columns(monkeypatch):
    """The clock gains a second for each of the 16,383 columns that is made."""
    made, make = itertools.count(), pyo.Var._getitem_when_not_present
    clock = types.SimpleNamespace(now=0, perf_counter=lambda: clock.now)

    def counted(self, index):
        clock.now = next(made)
        return make(self, index)

    monkeypatch.setattr(pyo.Var, "_getitem_when_not_present", counted)
    monkeypatch.setattr("netdesign.problem.monitor.time", clock)
    result = formulations.solve(generate(zones=14, sites=1), "enumerated", time_limit=100)
    assert result.stopped_by == "time_limit"
    assert 100 < clock.now < 1000


def test_the_clock_is_heard_while_scip_is_loaded(network, monkeypatch):
    clock, load, loaded = types.SimpleNamespace(perf_counter=lambda: 0), Scip.__init__, []

    def late(*given):
        clock.perf_counter = lambda: 61
        loaded.append(load(*given))

    monkeypatch.setattr("netdesign.problem.monitor.time", clock)
    monkeypatch.setattr(Scip, "__init__", late)
    assert formulations.solve(network, "conic", time_limit=60).stopped_by == "time_limit"
    assert loaded == []


def test_ctrl_c_before_the_model_is_built(network, monkeypatch):
    monkeypatch.setattr("formulations.solving.check_size", lambda *_: signal.raise_signal(2))
    with pytest.raises(Interrupted) as caught:
        formulations.solve(network)
    assert caught.value.result.status == "unknown"


def test_ctrl_c_leaves_the_best_design_in_the_model(hard):
    def progress(step):
        if step.cost is not None:
            signal.raise_signal(signal.SIGINT)

    model = formulations.build(hard)
    with pytest.raises(Interrupted) as caught:
        formulations.solve_model(model, progress=progress)
    assert pyo.value(model.cost) == pytest.approx(caught.value.result.cost)


def test_scip_is_stopped_in_presolve_without_an_event(hard, monkeypatch):
    statuses = []

    def watch(self, scip, event):
        if not statuses:
            statuses.append(scip.getStageName())
            self._stop()

    def solve(self, *given):
        run(self, *given)
        statuses.append(self.scip.getStatus())
        raise KeyboardInterrupt

    run = Scip.solve
    monkeypatch.setattr(Scip, "_watch", watch)
    monkeypatch.setattr(Scip, "solve", solve)
    with pytest.raises(Interrupted):
        formulations.solve(hard, "conic")
    assert statuses == ["PRESOLVING", "userinterrupt"]


def test_a_stop_reaches_highs_through_its_clock_too(hard, monkeypatch):
    limits, stop = [], Highs._stop

    def run_aside(work, stop, hear):
        stop()
        raise KeyboardInterrupt

    def spy(self):
        stop(self)
        limits.append(self.highs.getOptions().time_limit)

    monkeypatch.setattr("formulations.backends.highs.run_aside", run_aside)
    monkeypatch.setattr(Highs, "_stop", spy)
    with pytest.raises(Interrupted):
        formulations.solve(hard)
    assert limits == [0]


def test_a_solver_that_does_not_stop_is_left_at_the_second_ctrl_c(monkeypatch, caplog):
    release, threads = threading.Event(), []

    def work(tell):
        threads.append(threading.current_thread())
        tell(solver.Report())
        release.wait()

    def stop():
        if "press Ctrl-C again" in caplog.text:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(solver, "_PATIENCE", 0)
    with pytest.raises(KeyboardInterrupt):
        solver.run_aside(work, stop, lambda _: signal.raise_signal(signal.SIGINT))
    assert threads[0].is_alive()
    release.set()
    threads[0].join()

"""A solve that is cut short keeps what it has, and claims no more."""

import signal
import threading
import types

import pytest

import formulations
from netdesign import Instance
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

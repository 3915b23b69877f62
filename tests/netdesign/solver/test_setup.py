"""Ctrl-C and the time limit are heard while a large instance is being set up."""

import itertools
import types

import numpy as np
import pytest

import netdesign
from netdesign import methods
from netdesign.problem import monitor
from netdesign.solver import lanes


@pytest.fixture
def batches(monkeypatch):
    """The batches of lanes sorted so far. The clock moves by one second with each."""
    methods.warm_up()
    append, done = lanes.append_lists, []
    monkeypatch.setattr(
        lanes, "append_lists", lambda *given: done.append(append(*given)) or done[-1]
    )
    monkeypatch.setattr(monitor, "time", types.SimpleNamespace(perf_counter=done.__len__))
    return done


def large(zones):
    rates = np.random.default_rng(0).random((500, zones))
    return netdesign.Instance(demand_mean=1, fixed_cost=1, outbound_cost=rates)


def press_ctrl_c(progress):
    raise KeyboardInterrupt


@pytest.mark.parametrize("method", ["auto", "subgradient"])
def test_the_time_limit_ends_the_sorting_of_the_lanes(batches, method):
    result = netdesign.solve(large(1500), method, time_limit=2.5)
    assert (result.status, result.stopped_by, len(batches)) == ("unknown", "time_limit", 3)


@pytest.mark.parametrize("method", ["auto", "subgradient"])
def test_ctrl_c_ends_the_sorting_of_the_lanes(batches, method):
    with pytest.raises(netdesign.Interrupted) as caught:
        netdesign.solve(large(1500), method, progress=press_ctrl_c)
    result = caught.value.result
    assert (result.status, result.stopped_by, len(batches)) == ("unknown", "interrupt", 1)


def test_the_time_limit_ends_the_check_for_unreachable_zones(batches, monkeypatch):
    monkeypatch.setattr(monitor.time, "perf_counter", itertools.count().__next__)
    result = netdesign.solve(large(2100), time_limit=0.5)
    assert (result.status, result.stopped_by, len(batches)) == ("unknown", "time_limit", 0)

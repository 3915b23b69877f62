"""`auto` and `lagrangian` against exhaustion, and how a solve starts and stops."""

import itertools
import types

import numpy as np
import pytest

import netdesign
from netdesign.problem import monitor
from netdesign.problem.generators import FAMILIES, MODELS
from netdesign.solver.tree import branch_and_bound, frontier, improvement, threads
from validation import check_design, exhaust, random_instance


def branching_instance():
    return netdesign.generate("random-lead", "gap", zones=40, seed=3)


@pytest.fixture
def small_jobs(monkeypatch):
    """Jobs hand their nodes back at once, so that a small tree takes many batches."""
    monkeypatch.setattr(branch_and_bound, "_LEAST_WORK", 1)
    monkeypatch.setattr(branch_and_bound, "_MOST_WORK", 20_000)


def assert_brackets(result, optimum):
    assert check_design(result.design).cost == pytest.approx(result.cost, rel=1e-9)
    assert result.cost >= optimum * (1 - 1e-9)
    assert all((step.lower_bound or 0) <= optimum * (1 + 1e-9) for step in result.history)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("model", MODELS)
def test_each_method_brackets_the_optimum_and_auto_proves_it(model, family):
    instance = netdesign.generate(model, family, zones=8, sites=6, seed=1)
    optimum = exhaust(instance).cost
    for method in "lagrangian", "subgradient", "asgm":
        assert_brackets(netdesign.solve(instance, method), optimum)
    result = netdesign.solve(instance)
    assert_brackets(result, optimum)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, rel=1e-6)


def test_branching_is_right_where_it_is_needed():
    branched = 0
    for seed in range(5000, 5150):
        instance = random_instance(seed)
        result, exact = netdesign.solve(instance), exhaust(instance)
        assert result.status == exact.status, seed
        if exact.design:
            assert_brackets(result, exact.cost)
        branched += result.nodes > 0
    assert branched >= 10


@pytest.mark.usefixtures("small_jobs")
@pytest.mark.parametrize("room", [0, 3000])
def test_a_search_that_is_short_of_memory_finds_the_same_optimum(monkeypatch, room):
    expected = netdesign.solve(branching_instance())
    monkeypatch.setattr(frontier, "_MOST_BYTES", room)
    result = netdesign.solve(branching_instance())
    assert result.status == "optimal"
    assert result.cost == pytest.approx(expected.cost, rel=1e-6)
    assert_brackets(result, expected.cost)


def test_a_full_frontier_goes_depth_first_and_still_knows_its_least_bound(monkeypatch):
    monkeypatch.setattr(frontier, "_MOST_BYTES", 20)
    waiting = frontier.Frontier()
    for bound in 5, 4, 3, 1, 2:  # The first two fill it.
        waiting.push(types.SimpleNamespace(bound=bound, size=10))
    taken = [(waiting.bound, waiting.pop().bound) for _ in range(len(waiting))]
    assert taken == [(1, 2), (1, 1), (3, 3), (4, 4), (5, 5)]
    for bound in 6, 7:  # There is room again.
        waiting.push(types.SimpleNamespace(bound=bound, size=10))
    assert waiting.pop().bound == 6


def test_lagrangian_does_not_branch_and_says_why_it_stopped():
    result = netdesign.solve(branching_instance(), "lagrangian")
    assert (result.status, result.stopped_by, result.nodes) == ("feasible", "converged", 0)
    assert result.lower_bound == result.root_bound


def test_a_wide_gap_stops_early_and_is_not_called_optimal():
    result = netdesign.solve(branching_instance(), gap=0.05)
    assert (result.status, result.stopped_by) == ("feasible", "gap")
    assert 1e-6 < result.gap <= 0.05


def test_max_sites_that_cannot_cover_the_zones_is_proved_infeasible():
    """Each site reaches two of five zones in a ring, so it takes three; the dual needs only 2.5."""
    lanes = np.where(np.eye(5) + np.roll(np.eye(5), 1, axis=1), 1, np.inf)
    ring = netdesign.Instance(demand_mean=np.ones(5), fixed_cost=np.ones(5), outbound_cost=lanes)
    result = netdesign.solve(ring.replace(max_sites=2))
    assert (result.status, result.cost, result.lower_bound) == ("infeasible", None, None)
    assert "max_sites" in result.explanation
    assert netdesign.solve(ring.replace(max_sites=3)).cost == 3 + 5 * 250


@pytest.mark.parametrize("model", ["constant-lead", "site-outages", "everything"])
def test_too_low_a_max_sites_is_answered_with_the_number_that_would_do(model):
    answered = 0
    for seed in range(15):
        instance = netdesign.generate(model, "gap", zones=6, sites=7, seed=seed)
        missing = np.random.default_rng(seed).random(instance.outbound_cost.shape) < 0.5
        lanes = np.where(missing, np.inf, instance.outbound_cost)
        instance = instance.replace(outbound_cost=lanes, unserved_cost=np.inf)
        enough = (n for n in range(1, 8) if exhaust(instance.replace(max_sites=n)).design)
        if (fewest := next(enough, 0)) > 1:
            for limit in {1, fewest - 1}:
                result = netdesign.solve(instance.replace(max_sites=limit))
                assert result.status == "infeasible"
                assert f"it takes {fewest}. Raise max_sites to {fewest}," in result.explanation
            assert netdesign.solve(instance.replace(max_sites=fewest)).status == "optimal"
            answered += 1
    assert answered >= 3


def test_without_branching_the_number_of_sites_may_be_a_range():
    """Two rings of five take three sites each, but the dual needs only five in all."""
    ring = np.eye(5) + np.roll(np.eye(5), 1, axis=1)
    lanes = np.where(np.kron(np.eye(2), ring), 1, np.inf)
    rings = netdesign.Instance(demand_mean=1, fixed_cost=1, outbound_cost=lanes, max_sites=4)
    explanation = netdesign.solve(rings, "lagrangian").explanation
    assert "it takes from 5 to 6. Raise max_sites to 6," in explanation


@pytest.mark.parametrize("method", ["auto", "lagrangian", "subgradient"])
@pytest.mark.parametrize("readings", [1, 4, 20, 60])
def test_stopped_at_any_moment_the_bound_and_design_hold(monkeypatch, method, readings):
    """The clock here moves by one second each time that it is read."""
    instance = netdesign.generate("everything", "gap", zones=8, seed=2)
    optimum = exhaust(instance).cost
    netdesign.solve(instance)
    clock = types.SimpleNamespace(perf_counter=itertools.count().__next__)
    monkeypatch.setattr(monitor, "time", clock)
    result = netdesign.solve(instance, method, time_limit=readings)
    assert result.seconds <= readings + 6
    assert (result.lower_bound or 0) <= optimum * (1 + 1e-9)
    if result.design:
        assert_brackets(result, optimum)
    else:
        assert (result.status, result.stopped_by) == ("unknown", "time_limit")


@pytest.mark.usefixtures("small_jobs")
@pytest.mark.parametrize("count", [1, 3])
def test_ctrl_c_keeps_the_best_design_and_a_valid_bound(count):
    def interrupt(progress):
        if progress.nodes > 3:
            raise KeyboardInterrupt

    with pytest.raises(netdesign.Interrupted) as caught:
        netdesign.solve(branching_instance(), threads=count, progress=interrupt)
    result = caught.value.result
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert_brackets(result, netdesign.solve(branching_instance()).cost)


@pytest.mark.usefixtures("small_jobs")
@pytest.mark.parametrize(
    ("model", "zones", "changes"),
    [
        ("random-lead", 40, {}),
        ("everything", 24, {}),
        ("constant-lead", 60, {"holding_cost": 0}),
        ("constant-lead", 60, {"holding_cost": 0, "fixed_cost": 0, "max_sites": 6}),
    ],
)
def test_the_answer_does_not_depend_on_the_threads(monkeypatch, model, zones, changes):
    run, batches = threads.Team.run, []

    def counted(team, jobs):
        batches.append(len(jobs))
        run(team, jobs)

    monkeypatch.setattr(threads.Team, "run", counted)
    monkeypatch.setattr(improvement, "_LEAST_WORK", 1)  # So that the tabu search runs beside them.
    instance = netdesign.generate(model, "gap", zones=zones, seed=3).replace(**changes)
    one, *others = (netdesign.solve(instance, threads=count) for count in (1, 2, 3))
    assert max(batches) > 3, "each thread must have had work"
    for other in others:
        for name in "cost", "lower_bound", "iterations", "nodes":
            assert getattr(one, name) == getattr(other, name)
        assert np.array_equal(one.design.site_of, other.design.site_of)
        assert np.array_equal(one.multipliers, other.multipliers)


def test_a_warm_start_saves_iterations():
    instance = netdesign.generate("site-outages", "pooling", zones=40, seed=1)
    cold = netdesign.solve(instance, gap=1e-3)
    warm = netdesign.solve(instance, gap=1e-3, warm_start=cold)
    assert warm.cost <= cold.cost
    assert warm.iterations == 1 < cold.iterations


def test_a_warm_start_from_another_network_misleads_no_one():
    earlier = netdesign.solve(netdesign.generate("everything", "gap", zones=9, seed=1))
    for model, zones in ("everything", 7), ("products", 9), ("random-lead", 10):
        instance = netdesign.generate(model, "pooling", zones=zones, sites=6, seed=2)
        result = netdesign.solve(instance, warm_start=earlier)
        assert result.cost == pytest.approx(exhaust(instance).cost, rel=1e-6)


def test_a_bound_above_a_design_is_raised_not_clipped():
    watcher = monitor.Monitor(60, None)
    watcher.report(cost=100)
    with pytest.raises(AssertionError, match="above a design's cost"):
        watcher.report(bound=100.001)


@pytest.mark.parametrize(
    "option",
    [
        {"method": "simplex"},
        {"method": netdesign.Asgm},
        {"gap": -1},
        {"time_limit": 0},
        {"threads": 0},
        {"seed": 0.5},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(netdesign.InputError, match=f"^{next(iter(option))}: "):
        netdesign.solve(branching_instance(), **option)


def test_variance_in_a_few_zones_leaves_the_root_bound_tight():
    """There the best set of a tilt swings between all and nothing, unless the tilt is bisected."""
    instance = netdesign.generate("random-lead", "pooling", zones=30, sites=20)
    erratic = np.where(np.arange(30) % 7 == 0, 40 * instance.demand_mean, 0)
    instance = instance.replace(demand_std=erratic, lead_time_std=8 * instance.lead_time_std)
    assert netdesign.solve(instance, "lagrangian").gap < 0.01


@pytest.mark.parametrize("function", [netdesign.solve, netdesign.with_scenarios])
def test_a_name_in_place_of_an_instance_is_refused(function):
    with pytest.raises(netdesign.InputError, match=r"read it with netdesign\.load"):
        function("france-10")

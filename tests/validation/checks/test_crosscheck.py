"""`cross_check`: each false claim fails its own check, and nothing passes without a proof."""

from dataclasses import replace

import numpy as np
import pytest

import formulations
import netdesign
from netdesign import Design, InputError, Instance, Progress, Result, Subgradient
from validation import assert_valid, cross_check

#: Each site reaches two of three zones. Two sites cost 2·10 + 3 = 23, and all three 33. The LP
#: opens half of each, for 18.
TRIANGLE = Instance(
    demand_mean=1,
    fixed_cost=10,
    days_per_year=1,
    outbound_cost=[[1, 1, np.inf], [np.inf, 1, 1], [1, np.inf, 1]],
)
BEST = Design.from_assignments(TRIANGLE, {"1": "1", "2": "1", "3": "2"})
DEAR = Design.from_assignments(TRIANGLE, {"1": "1", "2": "2", "3": "3"})
HONEST = Result(
    instance=TRIANGLE, method="", stopped_by="converged", design=BEST, cost=23, lower_bound=18
)


def failed(check):
    return {(f.method.rpartition(":")[2], f.check) for f in check.findings if f.verdict == "failed"}


def test_our_own_method_against_every_reference():
    """All the references that fit are run, and agree."""
    started = []
    check = cross_check(TRIANGLE, progress=started.append)
    assert check.passed
    assert (check.optimum, check.lp_bound) == pytest.approx((23, 18))
    assert started[:4] == ["auto", "exhaustive", "linearized", "enumerated"]
    assert {"root LP", "multipliers", "history", "agreement"} < {f.check for f in check.findings}
    assert "auto: lower bound 23.00 <= optimum 23.00 <= design 23.00" in str(check)


@pytest.mark.parametrize(
    ("changes", "checks"),
    [
        ({}, set()),
        ({"design": DEAR, "cost": 33}, set()),
        ({"design": replace(BEST, is_open=[1, 0, 0])}, {"feasibility"}),
        ({"cost": 23.00001}, {"cost"}),
        ({"cost": 22.99999}, {"cost"}),
        ({"design": DEAR, "cost": 33, "lower_bound": 23.00001}, {"bound"}),
        ({"design": DEAR, "cost": 33, "lower_bound": 33}, {"bound"}),
        ({"design": None, "lower_bound": None, "stopped_by": "infeasible"}, {"status"}),
        ({"history": (Progress(0, 1, 24, None), Progress(0, 2, 18, 23))}, {"history"}),
        ({"history": (Progress(0, 1, 0, 22),)}, {"history"}),
        ({"history": (Progress(0, 1, np.nan, None),)}, {"history"}),
        ({"root_bound": 19}, {"root LP"}),
        ({"root_bound": 18, "multipliers": np.full((1, 1, 3), 6.0)}, set()),
        ({"root_bound": 18, "multipliers": np.full((1, 1, 3), 5.0)}, {"multipliers"}),
    ],
)
def test_each_claim(changes, checks):
    """A dear design or a weak bound is no fault. A false claim is, however small."""

    def mine(instance):
        return replace(HONEST, **changes)

    check = cross_check(TRIANGLE, mine, references=["exhaustive", "enumerated"])
    assert failed(check) == {("mine", name) for name in checks}
    assert check.verdict == ("failed" if checks else "passed")


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_no_verdict_depends_on_the_currency(factor):
    """A bound that is 0.01% too high fails, and one that is exact passes."""
    scaled = TRIANGLE.replace(fixed_cost=10 * factor, outbound_cost=TRIANGLE.outbound_cost * factor)
    verdicts = [
        cross_check(
            scaled, lambda _, b=b: (DEAR, None, b * factor), references="exhaustive"
        ).verdict
        for b in (23, 23.0023)
    ]
    assert verdicts == ["passed", "failed"]


def test_auto_must_close_its_gap(monkeypatch):
    """Unless a wider one was asked for."""
    monkeypatch.setattr(netdesign, "solve", lambda *_, **options: HONEST, raising=False)
    assert failed(cross_check(TRIANGLE, references="exhaustive")) == {("auto", "proof")}
    assert cross_check(TRIANGLE, references="exhaustive", gap=0.3).passed


def test_a_reference_out_of_time_never_makes_a_pass():
    """Though a claim that the checker refutes still fails."""
    options = {"references": "linearized", "time_limit": 1e-9}
    check = cross_check(TRIANGLE, lambda _: HONEST, **options)
    assert (check.verdict, check.optimum, bool(check)) == ("inconclusive", None, False)
    assert "raise the time limit" in str(check)
    assert cross_check(TRIANGLE, lambda _: (BEST, 22), **options).verdict == "failed"


def test_a_reference_that_crashes_never_makes_a_pass(monkeypatch, caplog):
    """Nor is it held against the heuristic."""
    monkeypatch.setattr(formulations, "solve", lambda *_, **options: 1 / 0)
    assert cross_check(TRIANGLE, lambda _: HONEST, references="conic").verdict == "inconclusive"
    assert "ZeroDivisionError" in caplog.text


def test_a_model_is_never_its_own_reference():
    """With no other, there is no verdict."""
    assert cross_check(TRIANGLE, "linearized", references="linearized").verdict == "inconclusive"


def test_references_that_disagree(monkeypatch):
    """The wrong one is named. It was given the instance and options, and no answer."""
    calls = []

    def wrong(*given, **options):
        calls.append((given, set(options)))
        return replace(HONEST, method="linearized", design=DEAR, cost=33, lower_bound=33)

    monkeypatch.setattr(formulations, "solve", wrong)
    check = cross_check(TRIANGLE, lambda _: HONEST, references=["exhaustive", "linearized"])
    assert {method for method, _ in failed(check)} == {"linearized", "references"}
    options = {"gap", "time_limit", "seed", "threads", "scenarios"}
    assert calls == [((TRIANGLE, "linearized"), options)]


def test_references_fit_the_size():
    """30 zones are past exhaustion and enumeration."""
    check = cross_check(netdesign.generate("constant-lead", zones=30, sites=5))
    assert check.passed
    assert [result.method for result in check.references] == ["linearized"]


def test_an_infeasible_instance():
    """Saying so passes, and offering a design fails."""
    instance = TRIANGLE.replace(max_sites=1)
    check = cross_check(instance, ["auto", Subgradient(patience=5)], references="exhaustive")
    assert (check.verdict, check.optimum) == ("passed", np.inf)
    assert cross_check(instance, lambda _: BEST, references="exhaustive").verdict == "failed"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "best"}, "module:function"),
        ({"method": []}, "at least one"),
        ({"references": "auto"}, "give one of exhaustive"),
        ({"time_limit": 0}, "time_limit"),
    ],
)
def test_bad_options(options, words):
    """Each is refused with its cure."""
    with pytest.raises(InputError, match=words):
        cross_check(TRIANGLE, **options)


def test_the_assertion_helper():
    """It raises with the account of a failed or inconclusive check, on an instance or on many."""
    assert_valid(lambda _: BEST, TRIANGLE, references="exhaustive")
    assert_valid("lagrangian", 3)
    with pytest.raises(AssertionError, match="claims a cost of 22, but its design costs 23"):
        assert_valid(lambda _: (BEST, 22), TRIANGLE, references="exhaustive")
    with pytest.raises(AssertionError, match="inconclusive"):
        assert_valid(lambda _: None, 5)

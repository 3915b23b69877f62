"""Finding a user's heuristic, and reading whatever it returns."""

import sys
from functools import partial

import numpy as np
import pytest

from netdesign import Design, InputError, Instance, StepRule, Subgradient
from validation import cross_check

#: Site 1 alone costs 500 + 250·3 = 1,250.
NETWORK = Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1)
BEST = {"1": "1", "2": "1"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield
    sys.modules.pop("mine", None)


def checked(heuristic):
    return cross_check(NETWORK, heuristic, references="exhaustive")


@pytest.mark.parametrize(
    ("answer", "bound"),
    [
        (BEST, None),
        (Design.from_assignments(NETWORK, BEST), None),
        ((BEST, np.float32(1250)), None),
        ((BEST, None, 1000), 1000),
        ((BEST, 1250, -np.inf), None),
    ],
)
def test_each_form_of_answer(answer, bound):
    """A cost that is left out is worked out."""
    check = checked(lambda _: answer)
    assert check.passed
    assert (check.results[0].cost, check.results[0].lower_bound) == (1250, bound)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ([0, 0], "is not a design; return a Design"),
        ((BEST, 1, 2, 3), "is not a design"),
        ({"1": "1", "2": "9"}, "site '9' is unknown"),
        ({0: 0, 1: 0}, "holds a position; give names"),
        ({"1": np.int64(0), "2": np.int64(0)}, "holds a position; give names"),
        ({"1": ["1", "2"]}, "is not a zone with its one site"),
        ({"design": BEST, "cost": 1250}, "is not a zone with its one site"),
        ((BEST, "cheap"), "the cost is 'cheap'"),
        ((BEST, np.nan), "the cost is nan"),
        ((BEST, np.inf), "the cost is inf"),
        ((BEST, 1250, np.inf), "inf beside a design"),
        ((None, None, np.inf), "means that no design exists"),
    ],
)
def test_a_bad_answer_is_a_finding(answer, words):
    """It says what is wrong with it."""
    [fault] = [f for f in checked(lambda _: answer).findings if f.verdict == "failed"]
    assert words in fault.message


def test_no_answer_is_no_pass():
    """A function that forgets to return has claimed nothing."""
    assert checked(lambda _: None).verdict == "inconclusive"


@pytest.mark.parametrize("name", ["mine:solve", "mine.py:solve"])
@pytest.mark.parametrize("line", ["return instance.zones[5]", "raise SystemExit(0)"])
def test_a_crash_is_a_finding(tmp_path, name, line):
    """It quotes the line, and leaves the other methods to be checked."""
    (tmp_path / "mine.py").write_text(f"def solve(instance):\n    {line}\n")
    check = checked([name, "lagrangian"])
    assert (check.verdict, check.findings[0].check) == ("failed", "run")
    assert f"(mine.py, line 2: {line})" in check.findings[0].message
    assert [result.method for result in check.results] == ["lagrangian"]


@pytest.mark.parametrize(
    ("name", "source", "words"),
    [
        ("absent:solve", "", 'no module "absent"; put absent.py in'),
        ("mine:solve", "solve = 3", 'has no function "solve"'),
        ("mine:solve", "def solver(i): ...\ndef cost(i): ...", "such as solver"),
        ("mine:solve", "import absent", "importing mine raised ModuleNotFoundError"),
        ("mine:solve", "def solve(", "importing mine raised SyntaxError"),
        ("mine:", "", "give module:function"),
    ],
)
def test_a_heuristic_that_cannot_be_found(tmp_path, name, source, words):
    """That is bad usage, not a finding."""
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=words):
        checked(name)


def test_two_heuristics_of_one_name_are_told_apart():
    """Else a finding could not say which it speaks of."""
    check = checked([lambda _: BEST, lambda _: (BEST, 1)])
    good, bad = (result.method for result in check.results)
    assert good != bad
    assert {f.method for f in check.findings if f.verdict == "failed"} == {bad}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"suppliers": ["F", "G"]}, "who supplies each site"),
        ({"site_availability": [1, 0.5]}, "who serves in an outage"),
    ],
)
def test_a_mapping_that_cannot_say_enough(change, words):
    """The finding names the flags that keep a campaign to what a mapping can say."""
    instance = Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1, **change)
    fault = cross_check(instance, lambda _: BEST, references="exhaustive").findings[0]
    assert fault.verdict == "failed"
    assert words in fault.message
    assert "--model constant-lead" in fault.message


class Returns(StepRule):
    def steps(self, ascent):
        return 1.0


@pytest.mark.parametrize(
    ("method", "cure"),
    [
        (lambda: BEST, "it must take one argument, the Instance"),
        (lambda instance, k: BEST, "it must take one argument, the Instance"),
        (lambda instance: instance.fixed_cost.fill(0), "work on a .copy() of the array"),
        (lambda instance: instance.fixed_costs, "did you mean fixed_cost"),
        (Returns(), "must `yield` its steps"),
    ],
)
def test_the_usual_crashes_come_with_their_cure(method, cure):
    assert cure in checked(method).findings[0].message


@pytest.mark.parametrize(("name", "iterations"), [("mine:Still", 3), ("mine:short", 2)])
def test_a_step_rule_by_name(tmp_path, name, iterations):
    """A class runs with its defaults. Steps this short never close the gap."""
    (tmp_path / "mine.py").write_text(
        "import dataclasses, itertools, netdesign\n"
        "@dataclasses.dataclass(frozen=True, kw_only=True)\n"
        "class Still(netdesign.StepRule):\n"
        "    max_iterations: int = 3\n"
        "    def steps(self, ascent):\n"
        "        return itertools.repeat(0.01)\n"
        "short = Still(max_iterations=2)\n"
    )
    check = checked(name)
    assert check.passed
    assert (check.results[0].method, check.results[0].iterations) == (name, iterations)


def test_a_step_rule_is_named_by_what_sets_it_apart():
    check = checked([Subgradient(), Subgradient(theta=1)])
    assert [result.method for result in check.results] == ["Subgradient()", "Subgradient(theta=1)"]


def test_a_heuristic_gets_the_options_that_it_has_parameters_for():
    given = []

    def both(instance, seed, *, time_limit=None, gap=None):
        given.append((seed, time_limit, gap))

    methods = [both, partial(both, seed=1), lambda seed, **others: given.append(others)]
    cross_check(NETWORK, methods, references="exhaustive", seed=7, time_limit=9)
    assert given == [(7, 9, None), (1, 9, None), {}]

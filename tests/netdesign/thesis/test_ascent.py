"""The thesis's dual methods, and the interface for new step rules."""

import itertools
import math

import numpy as np
import pytest

import netdesign
from netdesign import Asgm, StepRule, Subgradient
from validation import exhaust

TWO_ZONES = netdesign.Instance(
    demand_mean=[1, 1], fixed_cost=[10], outbound_cost=[[1, 3]], days_per_year=1
)


def test_the_first_steps_are_those_worked_by_hand():
    """At λ = 0, L = 0 and ∇L = (1, 1); the only design costs 14. With θ = 0.5, λ becomes
    0.5·14/2 = 3.5 each and L = 7; then 3.5 + 0.5·7/2 = 5.25 each and L = 10.5."""
    result = netdesign.solve(TWO_ZONES, Subgradient(theta=0.5, max_iterations=3))
    assert [step.lower_bound for step in result.history if step.lower_bound] == pytest.approx(
        [7, 10.5, 10.5]
    )
    assert result.multipliers.ravel() == pytest.approx([5.25, 5.25])
    assert (result.stopped_by, result.cost) == ("iteration_limit", 14)


def test_armijo_cuts_a_step_until_it_gains_enough():
    """Along (1, 1), L(t) = 2t up to t = 7 and 14 beyond. So 14 ≥ 0.5·t·2 first holds at 10."""
    rule = Asgm(first_step=40, gamma=0.5, sufficient=0.5, max_iterations=2)
    assert netdesign.solve(TWO_ZONES, rule).multipliers.ravel() == pytest.approx([10, 10])


@pytest.mark.parametrize("method", ["subgradient", "asgm"])
@pytest.mark.parametrize("model", ["constant-lead", "random-lead", "products", "site-outages"])
def test_the_ascent_nears_the_optimum_on_the_thesis_s_data(method, model):
    instance = netdesign.generate(model, zones=8, seed=4)
    optimum = exhaust(instance).cost
    assert optimum * 0.999 < netdesign.solve(instance, method).lower_bound <= optimum


def test_without_scaling_beta_the_bound_is_valid_but_far_off():
    instance = netdesign.generate("random-lead", zones=10, seed=4)
    result = netdesign.solve(instance, Subgradient(scale_beta=False))
    assert result.lower_bound < 0.99 * exhaust(instance).cost


def test_a_step_rule_of_one_s_own():
    class Harmonic(StepRule):
        def steps(self, ascent):
            return (4 / n for n in itertools.count(1))

    result = netdesign.solve(TWO_ZONES, Harmonic(max_iterations=3))
    assert result.method == "harmonic"
    assert np.allclose(result.multipliers, 4 + 2)


def test_a_step_that_is_no_number_is_refused():
    class Broken(StepRule):
        def steps(self, ascent):
            yield math.nan

    with pytest.raises(netdesign.InputError, match="broken: its step is nan"):
        netdesign.solve(TWO_ZONES, Broken())


@pytest.mark.parametrize("parameter", [{"gamma": 1}, {"theta": 0}, {"patience": "5"}])
def test_a_bad_parameter_is_named(parameter):
    with pytest.raises(netdesign.InputError, match=f"^{next(iter(parameter))}: "):
        Asgm(**parameter)

"""What must hold of the optimum, whatever the instance."""

import dataclasses
import math

import numpy as np
import pytest

import netdesign
from netdesign.problem.generators import FAMILIES, MODELS
from netdesign.problem.instance import FIELDS
from validation import random_instance

MONEY = (
    *("fixed_cost", "holding_cost", "order_cost", "inbound_cost", "unit_price"),
    *("outbound_cost", "outbound_rate", "inbound_rate", "unserved_cost"),
)


@pytest.fixture(params=range(63))
def instance(request):
    """Tiny instances with every rule, then larger ones of each model and family."""
    seed = request.param
    if seed >= 21:
        return random_instance(seed)
    return netdesign.generate(list(MODELS)[seed % 7], FAMILIES[seed % 3], zones=18, seed=seed)


def optimum(instance):
    result = netdesign.solve(instance)
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.cost is None else result.cost


def keep(instance, axis, positions):
    """The instance with only these zones, sites or suppliers, in this order."""
    names = [getattr(instance, f"{axis}s")[n] for n in positions]
    changes = {f"{axis}s": names}
    for name, field in FIELDS.items():
        if axis in field.axes:
            changes[name] = getattr(instance, name).take(positions, field.axes.index(axis))
    if axis == "site":
        changes["status"] = [instance.status[n] for n in positions]
    if axis != "zone":
        down = f"{axis}s_down"
        changes["scenarios"] = [
            dataclasses.replace(s, **{down: tuple(set(getattr(s, down)) & set(names))})
            for s in instance.scenarios
        ]
    return instance.replace(**changes)


@pytest.mark.parametrize("axis", ["zone", "site"])
def test_reordering_changes_no_cost(instance, axis):
    order = np.random.default_rng(0).permutation(len(getattr(instance, f"{axis}s")))
    assert optimum(keep(instance, axis, order)) == pytest.approx(optimum(instance), rel=2e-6)


def test_renaming_zones_changes_no_cost(instance):
    renamed = instance.replace(zones=[f"é {-n}" for n in range(len(instance.zones))])
    assert optimum(renamed) == optimum(instance)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_scaling_all_money_scales_the_optimum(instance, factor):
    scaled = instance.replace(**{name: factor * getattr(instance, name) for name in MONEY})
    assert optimum(scaled) / factor == pytest.approx(optimum(instance), rel=2e-6)


@pytest.mark.parametrize("axis", ["site", "supplier"])
def test_another_candidate_never_raises_the_optimum(instance, axis):
    instance = instance.replace(status=["candidate", *instance.status[1:]])
    others = np.arange(1, len(getattr(instance, f"{axis}s")))
    without = optimum(keep(instance, axis, others)) if len(others) else math.inf
    assert optimum(instance) <= without * (1 + 2e-6)

"""The campaign with capacities: what it draws, which bugs it catches, and how it shrinks them."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import netdesign
from validation import campaign, exhaust, random_instance
from validation.campaigns.shrinking import shrink
from validation.independent.figures import daily_loads
from validation.independent.packing import shortage
from validation.independent.stages import by_period, stages_of
from validation.jobs import fingerprint

LIMITS = ("site_capacity", "supplier_capacity")


@pytest.fixture
def unshrunk(monkeypatch):
    monkeypatch.setattr("validation.campaigns.failure.shrink", lambda instance, fails: instance)


def fits_exactly(result):
    loads = daily_loads(result.design).values() if result.design else ()
    return any(0 < capacity < load * (1 + 1e-12) for load, capacity in loads)


def cannot_be_packed(result):
    instance, everywhere = result.instance, np.ones(len(result.instance.sites), bool)
    short = any(shortage(period, everywhere) for period in by_period(stages_of(instance)))
    return not (result.design or short) and exhaust(instance.replace(split_demand=True)).design


def test_they_cover_every_feature():
    drawn = (random_instance(seed, capacities=True) for seed in range(200))
    results = [exhaust(instance) for instance in drawn if instance.has_capacities]
    features = {
        "a zero capacity": lambda i: 0 in i.site_capacity,
        "some sites without a limit": lambda i: (
            i.site_capacity.min() < i.site_capacity.max() > 1e99
        ),
        "supplier capacities": lambda i: np.isfinite(i.supplier_capacity).sum() > 1,
        "groups": lambda i: i.groups,
        "unit sizes": lambda i: np.ptp(i.unit_size),
        "handling": lambda i: i.handling_cost.any(),
        "a sample": lambda i: i.sampled,
        "site outages": lambda i: any(s.sites_down for s in i.scenarios),
        "supplier outages": lambda i: any(s.suppliers_down for s in i.scenarios),
        "unserved": lambda i: np.isfinite(i.unserved_cost).any(),
    }
    feasible = [result.instance for result in results if result.design]
    assert [name for name, has in features.items() if not any(map(has, feasible))] == []
    split = [r.instance for r in results if r.design and len(r.design.splits)]
    assert {bool(instance.holding_cost.any()) for instance in split} == {False, True}
    assert any(fits_exactly(result) for result in results if not result.instance.split_demand)
    assert any(map(cannot_be_packed, results))


def test_without_side_rules_each_has_a_design():
    for seed in range(60):
        instance = random_instance(seed, side_rules=False, degenerate=True, capacities=True)
        assert exhaust(instance).design, seed
        assert not instance.site_group


@pytest.mark.parametrize("capacities", [None, True])
def test_a_heuristic_meets_them_only_if_asked(capacities):
    """And then on some seeds, while the others stay as they are."""
    seen = []

    def watching(instance):
        seen.append(fingerprint(instance))
        return exhaust(instance)

    assert campaign(watching, 12, capacities=capacities).passed
    same = sum(key == fingerprint(random_instance(seed)) for seed, key in enumerate(seen))
    assert 0 < same < 12 if capacities else same == 12


@pytest.mark.usefixtures("unshrunk")
@pytest.mark.parametrize(
    ("capacities", "flag"), [(None, "--capacities"), (False, "--no-capacities")]
)
def test_they_are_on_for_our_own_methods(capacities, flag):
    """Unless they are turned off. The command that repeats a failure says which."""
    failure = campaign("auto", 5, time_limit=1e-9, capacities=capacities).failure
    assert flag in failure.commands[-1].split()


def test_a_linear_model_is_spared_split_demand_with_stock():
    """It refuses that by name, which is no fault. With nothing else run, it is no pass."""
    drawn = (random_instance(seed, degenerate=True, capacities=True) for seed in range(99))
    seed = next(n for n, i in enumerate(drawn) if i.split_demand and i.holding_cost.all())
    assert campaign("linearized", 1, seed=seed).verdict == "inconclusive"
    found = campaign(["linearized", exhaust], 1, seed=seed, degenerate=True, capacities=True)
    assert (found.verdict, len(found.tallies)) == ("passed", 1)


def scaled(factor, instance):
    return {name: getattr(instance, name) * factor for name in LIMITS}


MISREADINGS = {
    "site_capacity ignored": ("feasibility", lambda i: {"site_capacity": np.inf}),
    "supplier_capacity ignored": ("feasibility", lambda i: {"supplier_capacity": np.inf}),
    "0 taken for no limit": (
        "feasibility",
        lambda i: {"site_capacity": np.where(i.site_capacity, i.site_capacity, np.inf)},
    ),
    "an exact fit refused": ("bound", lambda i: scaled(1 if i.split_demand else 1 - 1e-8, i)),
    "an LP solver's tolerance": (
        "feasibility",
        lambda i: scaled(1 if i.split_demand else 1 + 1e-6, i),
    ),
    "unit_size ignored": ("feasibility", lambda i: {"unit_size": np.minimum(i.unit_size, 1)}),
    "site_group ignored": ("feasibility", lambda i: {"site_group": ()}),
    "handling_cost ignored": ("cost", lambda i: {"handling_cost": 0}),
    "never split": ("bound", lambda i: {"split_demand": False}),
    "split unasked": (
        "feasibility",
        lambda i: {"split_demand": i.split_demand or i.demand_mean.size <= 4},
    ),
}


def misreading(changes, instance):
    result = exhaust(instance.replace(**changes(instance)))
    return result.design, result.cost, result.lower_bound if result.design else math.inf


def caught(heuristic):
    found = campaign(heuristic, 200, capacities=True)
    assert found.verdict == "failed"
    return {"bound" if f.check == "status" else f.check for f in found.failure.findings}


@pytest.mark.usefixtures("unshrunk")
@pytest.mark.parametrize("bug", MISREADINGS)
def test_a_misread_instance_is_caught(bug):
    check, changes = MISREADINGS[bug]
    assert check in caught(partial(misreading, changes))


def timid(bound, instance):
    """Finds a design only where the capacities make no difference."""
    result = exhaust(instance)
    free = exhaust(instance.replace(**dict.fromkeys(LIMITS, np.inf)))
    return replace(result, lower_bound=None) if result.cost == free.cost else (None, None, bound)


@pytest.mark.usefixtures("unshrunk")
def test_finding_no_design_is_no_fault_but_calling_that_infeasible_is():
    found = campaign(partial(timid, None), 20, capacities=True)
    assert found.passed
    assert all(tally.missed for tally in found.tallies.values())
    assert "bound" in caught(partial(timid, math.inf))


def unlimited(instance):
    """Has never heard of capacities."""
    return exhaust(instance.replace(site_capacity=np.inf)).design


def test_an_overload_is_shrunk_and_saved(tmp_path):
    failure = campaign(unlimited, capacities=True, failures=tmp_path).failure
    small = netdesign.load(failure.file)
    assert (len(small.zones), len(small.products), len(small.scenarios)) == (1, 1, 0)
    assert len(small.sites) <= 2
    assert np.isinf(small.supplier_capacity).all()
    assert "over its site_capacity of" in failure.findings[0].message
    assert failure.commands[-1].endswith(" --capacities")


def test_shrinking_drops_each_field_that_the_failure_does_not_need():
    large = netdesign.generate("products", "pooling", zones=3, sites=3).replace(
        site_capacity=900,
        supplier_capacity=900,
        unit_size=2,
        handling_cost=1,
        site_group=["a", "b", "b"],
        split_demand=True,
    )
    small = shrink(large, lambda instance: bool(instance.groups))
    assert (small.site_group, small.split_demand, small.has_capacities) == (
        ("b",) * 2,
        False,
        False,
    )
    assert (small.unit_size.tolist(), small.handling_cost.any()) == ([1], False)
    assert shrink(large, lambda instance: True).site_group == ()

"""The campaign catches each of these bugs within 200 instances, and blames no sound solver.

A bug in the coefficients is planted by letting the real solver misread the instance. A bug in the
method is planted in a textbook Lagrangian heuristic, which passes without it.
"""

from dataclasses import replace
from functools import partial
from statistics import NormalDist

import numpy as np
import pytest

import netdesign
from validation import campaign, exhaust
from validation.independent.checker import site_violations
from validation.independent.stages import stages_of, stock_cost, subset_sums


@pytest.fixture(autouse=True)
def no_shrinking(monkeypatch):
    """Shrinking has tests of its own, and would take most of the time here."""
    monkeypatch.setattr("validation.campaigns.failure.shrink", lambda instance, fails: instance)


def caught(heuristic):
    """The checks that fail on the first of 200 instances to show a fault."""
    found = campaign(heuristic, 200)
    assert found.verdict == "failed"
    return {finding.check for finding in found.failure.findings}


def scenarios_with(instance, **changes):
    return {"scenarios": [replace(scenario, **changes) for scenario in instance.scenarios]}


def two_sided(instance):
    levels = [NormalDist().cdf(z) for z in instance.z]
    return {"safety_factor": [NormalDist().inv_cdf((1 + level) / 2) for level in levels]}


MISREADINGS = {
    "lead-time variance dropped": ("cost", lambda i: {"lead_time_std": 0}),
    "sigma for its square": ("cost", lambda i: {"demand_std": np.sqrt(i.demand_std)}),
    "scenario weights ignored": (
        "cost",
        lambda i: scenarios_with(i, probability=1 / max(1, len(i.scenarios))),
    ),
    "a failed site used": ("feasibility", lambda i: scenarios_with(i, sites_down=())),
    "a failed supplier used": ("feasibility", lambda i: scenarios_with(i, suppliers_down=())),
    "constraint 5.7 dropped": ("feasibility", lambda i: {"sampled": False}),
    "purchases without days (3.40)": (
        "cost",
        lambda i: {"unit_price": i.unit_price / i.days_per_year},
    ),
    "two-sided service level (3.3.4)": ("cost", two_sided),
    "a whole year of outage": ("cost", lambda i: {"outage_days_per_year": i.days_per_year}),
    "outage_accounting ignored": ("cost", lambda i: {"outage_accounting": "added"}),
    "max_sites ignored": ("feasibility", lambda i: {"max_sites": None}),
    "max_distance exclusive": (
        "bound",
        lambda i: {"max_distance": i.max_distance and i.max_distance * (1 - 1e-9)},
    ),
    "unserved_cost ignored": ("bound", lambda i: {"unserved_cost": np.inf}),
}


def misreading(changes, instance):
    result = netdesign.solve(instance.replace(**changes(instance)))
    bound = np.inf if result.status == "infeasible" else result.lower_bound
    return result.design, result.cost, bound


@pytest.mark.parametrize("bug", MISREADINGS)
def test_a_misread_instance_is_caught(bug):
    """By the check that the bug should trip; a false "infeasible" is a bound that is too high."""
    check, changes = MISREADINGS[bug]
    checks = caught(partial(misreading, changes))
    assert check in {"bound" if each == "status" else each for each in checks}


def test_a_root_design_called_optimal_is_caught():
    """A search that never branches, but reports its design's cost as the bound."""

    def unbranched(instance):
        result = netdesign.solve(instance, "subgradient", gap=0.02)
        return replace(result, lower_bound=result.cost)

    assert "bound" in caught(unbranched)


def set_costs(stage, sites):
    """By site and set of zones: the cost with the best supplier, and that supplier."""
    mean, variance = subset_sums(stage.mean), subset_sums(stage.variance)
    costs = np.full((sites, len(stage.instance.suppliers), len(mean)), np.inf)
    for site in range(sites):
        for supplier in stage.sources(site):
            transport = np.where(stage.wanted, stage.transport(site, supplier), np.inf)
            stock = stock_cost(stage.stock_factors(site, supplier), mean, variance)
            costs[site, supplier] = subset_sums(transport) + stock
    costs[..., 0] = 0
    return costs.min(axis=1), costs.argmin(axis=1)


def greedy_sets(reduced, zones):
    """From the empty set, add the best zone for as long as that pays."""
    sets = np.zeros((*reduced.shape[:2], 1), int)
    for _ in range(zones):
        tried = np.concatenate([sets, sets | 1 << np.arange(zones)], axis=2)
        best = np.take_along_axis(reduced, tried, 2).argmin(axis=2, keepdims=True)
        sets = np.take_along_axis(tried, best, 2)
    return sets


def textbook(bug, instance):
    """Subgradient ascent with enumerated subproblems, aimed at the cost of a known design."""
    known, stages = exhaust(instance), stages_of(instance)
    if not known.design:
        return known
    sites, zones = len(instance.sites), len(instance.zones)
    costs, suppliers = map(np.array, zip(*(set_costs(s, sites) for s in stages), strict=True))
    members = (np.arange(2**zones)[:, None] >> np.arange(zones)) & 1
    wanted, caps = np.array([s.wanted for s in stages]), np.array([s.unserved() for s in stages])
    prices, bound, values = np.zeros(wanted.shape), 0.0, np.zeros(sites)
    for turn in range(30):
        reduced = costs - (prices @ members.T)[:, None]
        sets = greedy_sets(reduced, zones) if bug == "greedy" else reduced.argmin(2, keepdims=True)
        fixed = 0 if bug == "2.30" else instance.fixed_cost
        fresh = fixed + np.take_along_axis(reduced, sets, 2).sum(axis=(0, 2))
        # The stale variant saves time by pricing a closed site on every other turn only.
        values = (
            np.where((values > 0) & (turn % 2 == 1), values, fresh) if bug == "stale" else fresh
        )
        opened = values < 0
        value = prices.sum() + values[opened].sum()
        bound = max(bound, prices.sum() + values.sum() if bug == "5.2.3.3" else value)
        served = members[sets[..., 0]] * opened[:, None]
        shortage = wanted - served.sum(axis=1)
        if not shortage.any():
            if any(site_violations(instance, opened)):
                break
            # A relaxed solution that is feasible is optimal.
            chosen = np.take_along_axis(suppliers, sets, 2)[..., 0]
            design = relaxed_design(instance, opened, served, chosen)
            cost = instance.fixed_cost[opened].sum()
            cost += np.take_along_axis(costs, sets, 2)[:, opened].sum()
            return design, cost, cost
        step = 1.5 * 0.95**turn * max(known.cost - value, 0) / (shortage**2).sum()
        prices = np.minimum(prices + step * shortage, caps)
    return known.design, known.cost, bound


def relaxed_design(instance, opened, served, suppliers):
    def by_period(array):
        periods = 1 + len(instance.scenarios)
        return array.reshape(len(instance.products), -1, array.shape[1]).swapaxes(0, 1)[:periods]

    site_of = np.where(served.any(axis=1), served.argmax(axis=1), -1)
    supplier_of = np.where(served.any(axis=2), suppliers, -1)
    return netdesign.Design(instance, opened, by_period(site_of), by_period(supplier_of))


@pytest.mark.parametrize("bug", ["greedy", "stale", "2.30", "5.2.3.3"])
def test_a_faulty_relaxation_is_caught(bug):
    """A greedy subproblem, stale multipliers, and two slips printed in the thesis.

    2.30 leaves out the fixed cost, so the relaxed solution that it calls optimal is not. The end
    of 5.2.3.3 sums the values of closed sites too.
    """
    assert "bound" in caught(partial(textbook, bug))


def test_the_same_heuristics_pass_without_a_bug():
    """So the failures above are the bugs' own."""
    assert campaign(partial(textbook, None), 200).passed
    assert campaign(partial(misreading, lambda instance: {}), 60).passed

"""Common mistakes that would account for a false claim.

Each is tried by working the figure out again with the mistake made. A match is evidence and no
proof, so the sentences say what the figure equals, and never what the heuristic did.
"""

import dataclasses
import math
from collections.abc import Iterator
from contextlib import suppress
from statistics import NormalDist
from typing import Any

import numpy as np

import netdesign
from netdesign.problem.design import Design
from netdesign.problem.instance import Instance
from validation.checks.findings import SOLVER, exceeds
from validation.independent.checker import deliveries
from validation.independent.exhaustive import can_exhaust, exhaust
from validation.independent.figures import components
from validation.independent.stages import stages_of

#: A mistake must account for the difference to within this share of it.
_MATCH = 1e-5
_CALENDAR_DAYS = 365
#: A zone with this share of the least demand needs a site, and adds no cost to speak of.
_TRACE = 1e-24
#: For solving an instance that is too large to exhaust, under each changed rule.
_SECONDS = 2.0
#: Parts of the cost that are left out together, or counted twice.
_TERMS = {
    "the fixed costs": ("fixed",),
    "transport to the zones": ("outbound",),
    "transport to the sites": ("inbound",),
    "the purchases": ("purchase",),
    "the cost of handling": ("handling",),
    "the cost of unserved demand": ("unserved",),
    "the safety stock": ("safety_stock",),
    "the cost of ordering": ("ordering",),
    "the cycle stock": ("cycle_stock",),
    "ordering and cycle stock": ("ordering", "cycle_stock"),
    "ordering and all stock": ("ordering", "cycle_stock", "safety_stock"),
    "the purchases and their transport": ("inbound", "purchase"),
}
_FLOWS = ("outbound", "inbound", "purchase", "handling", "unserved")


def cost_hints(design: Design, claimed: float) -> list[str]:
    """The mistakes with which a feasible design would cost what was claimed."""
    parts = components(design)
    true = math.fsum(parts.values())
    near = _MATCH * abs(claimed - true)
    hints = [
        f"The claimed cost equals the design's cost {how}."
        for how, change in (*_wrong_sums(design, parts), *_wrong_readings(design, true))
        if abs(true + change - claimed) <= near
    ]
    rounded = claimed and any(float(f"{true:.{digits}g}") == claimed for digits in range(3, 10))
    if rounded and not hints:
        hints.append('The claimed cost equals the true one, rounded; give all digits, as "%.17g".')
    return hints


def _wrong_sums(design: Design, parts: dict[str, float]) -> Iterator[tuple[str, float]]:
    """Mistakes in adding up, each with what it adds to the cost."""
    instance = design.instance
    for words, names in _TERMS.items():
        if all(parts[name] for name in names[-2:]):  # Else a shorter entry says the same.
            yield f"without {words}", -sum(parts[name] for name in names)
            yield f"with {words} counted twice", sum(parts[name] for name in names)
    flows = sum(parts[name] for name in _FLOWS)
    if not instance.scenarios:
        yield "with one day's transport, not a year's", flows / instance.days_per_year - flows
    cycle = parts["ordering"] + parts["cycle_stock"]
    yield "without the 2 in sqrt(2·h·K·days·m)", cycle / math.sqrt(2) - cycle
    yield "with the fixed costs of closed sites too", instance.fixed_cost[~design.is_open].sum()
    idle, added = design.is_open.copy(), 0.0
    for stage in stages_of(instance):
        for delivery in () if stage.is_worst_case else deliveries(design, stage):
            if delivery.site >= 0:
                idle[delivery.site] = False
                _, demand, lead = stage.stock_factors(delivery.site, delivery.supplier)
                spread = delivery.total(np.sqrt(stage.variance))
                added += math.hypot(demand * spread, lead * delivery.total(stage.mean))
    unpaid = instance.fixed_cost[idle].sum()
    yield "without the fixed costs of open sites that serve no demand", -unpaid
    how = "if a site's zones add their standard deviations, where their variances should add"
    yield how, added - parts["safety_stock"]


def _wrong_readings(design: Design, true: float) -> Iterator[tuple[str, float]]:
    """Mistakes in reading the instance, each with what it adds to the cost."""
    given = design.instance
    two_sided = [NormalDist().inv_cdf((1 + level) / 2) for level in given.service_level]
    readings: dict[str, dict[str, Any]] = {
        "with σ in place of σ², though demand_std is a standard deviation": {
            "demand_std": np.sqrt(given.demand_std)
        },
        "with σ² in place of σ": {"demand_std": given.demand_std**2},
        "without the lead time's variance": {"lead_time_std": 0},
        "with lead_time_std in place of its square": {
            "lead_time_std": np.sqrt(given.lead_time_std)
        },
        "with the lead time L outside the root of L·v": {"lead_time_mean": given.lead_time_mean**2},
        "without the lead time L in the root of L·v": {"lead_time_mean": 1},
        "with a two-sided service level": {"safety_factor": two_sided},
        "with the service level in place of its quantile z": {"safety_factor": given.service_level},
        "without the safety factor z": {"safety_factor": 1},
        "with z rounded to two decimals": {"safety_factor": given.z.round(2)},
        f"with {_CALENDAR_DAYS} days in place of days_per_year": {"days_per_year": _CALENDAR_DAYS},
        "with an outage period of a whole year": {"outage_days_per_year": given.days_per_year},
        "with the outage period added to the year": {"outage_accounting": "added"},
        "without storage_capacity": {"storage_capacity": np.inf},
    }
    for how, changes in readings.items():
        # A misread instance may be no valid one, or leave the design no room for an order.
        with suppress(ValueError, ArithmeticError), np.errstate(all="ignore"):
            yield how, _total(dataclasses.replace(design, instance=given.replace(**changes))) - true
    if given.scenarios and given.outage_accounting == "added":
        reliable = given.replace(
            scenarios=(), sampled=False, site_availability=1, supplier_availability=1
        )
        splits = design.splits[design.splits["period"] == 0]
        normal = Design(
            reliable, design.is_open, design.site_of[:1], design.supplier_of[:1], splits
        )
        yield "without the outage period", _total(normal) - true


def _total(design: Design) -> float:
    return math.fsum(components(design).values())


def bound_hints(instance: Instance, bound: float) -> list[str]:
    """The stricter rules under which a false lower bound would hold. Infinity claims no design."""
    mean, least = instance.demand_mean, instance.demand_mean[instance.demand_mean > 0]
    rules: list[tuple[bool, dict[str, Any], str]] = [
        (
            not instance.has_demand.all(),
            {"demand_mean": np.where(instance.has_demand, mean, _TRACE * least.min(initial=1))},
            "every zone needed a site. A zone without demand needs none; --no-zero-demand keeps "
            "such zones out of a campaign",
        ),
        (
            bool(np.isfinite(instance.unserved_cost).any()),
            {"unserved_cost": np.inf},
            "every zone had to be served. One with an unserved_cost may be left unserved",
        ),
        (
            instance.split_demand,
            {"split_demand": False},
            "each zone had a single site. With split_demand, several may share it",
        ),
    ]
    claim = "That no design exists" if bound == math.inf else "The bound"
    return [
        f"{claim} would be true if {words}."
        for applies, changes, words in rules
        if applies and _holds(instance.replace(**changes), bound)
    ]


def _holds(instance: Instance, bound: float) -> bool:
    small = can_exhaust(instance)
    result = exhaust(instance) if small else netdesign.solve(instance, time_limit=_SECONDS)
    if result.status == "infeasible":
        return bound == math.inf  # Any finite bound would hold, which says nothing.
    return not exceeds(instance, bound, result.lower_bound or 0, 2 * SOLVER)

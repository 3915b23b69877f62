"""Changes that make an instance degenerate: whole-number costs, ties, dominance and free sites.

They aim at the rules by which a solver prunes: rounding a bound up to the unit of the costs,
reduced-cost fixing and dominance. Each returns the fields that it replaces.
"""

import numpy as np
from numpy.random import Generator

from netdesign.problem.instance import FIELDS, Instance
from validation.campaigns.perturbations import (
    Changes,
    Twist,
    geography,
    odd_cycle,
    scaled_money,
)

#: With these, a design costs its fixed costs plus its lanes times a whole number of units.
_NO_STOCK: Changes = {"holding_cost": 0, "days_per_year": 1, "outage_days_per_year": 1}


def _rounded_distances(rng: Generator, instance: Instance) -> Changes:
    """Distances rounded down: on the globe, or on a small grid, where many are whole or equal."""
    changes = geography(rng, instance) | {"distance_rounding": "down", "max_distance": None}
    if rng.random() < 0.7:
        for place in ("zone", "site", "supplier"):
            count = len(getattr(instance, f"{place}s"))
            changes[f"{place}_coordinates"] = rng.integers(0, 6, (count, 2))
        changes |= {"geographic": False, "outbound_distance": np.nan, "inbound_distance": np.nan}
        changes |= {"outbound_rate": 1, "outbound_cost": np.nan}
    return changes


def _whole_costs(rng: Generator, instance: Instance) -> Changes:
    """No stock, and small whole numbers, so that many designs tie or lie one unit apart.

    Most have an odd cycle of cheap lanes, which leaves a gap at the root.
    """

    def whole(name: str, low: int, high: int) -> Changes:
        values = getattr(instance, name)
        return {name: np.where(np.isinf(values), np.inf, rng.integers(low, high, values.shape))}

    changes = _NO_STOCK | whole("demand_mean", 1, 3) | whole("fixed_cost", 8, 14)
    changes |= whole("unit_price", 0, 2) | whole("inbound_cost", 0, 2)
    changes |= whole("unserved_cost", 5, 30)
    if instance.distance_rounding == "none":
        changes |= whole("outbound_cost", 0, 2)
        if len(instance.sites) > 2 and rng.random() < 0.85:
            changes["outbound_cost"] += 20 * ~odd_cycle(rng, instance)
    return changes


def _covering(rng: Generator, instance: Instance) -> Changes:
    """Set covering: no stock, and each lane is free, or else dearer than all the sites together."""
    shape = instance.outbound_cost.shape
    free = rng.random(shape) < 0.15
    if len(instance.sites) > 2:
        free = odd_cycle(rng, instance) | (free & (rng.random() < 0.3))
    return _NO_STOCK | {
        "demand_mean": 1,
        "fixed_cost": rng.choice([[1], [2, 3], [10, 11, 12]][rng.integers(3)], shape[1]),
        "outbound_cost": np.where(free, 0, 1000),
        "inbound_cost": np.where(np.isinf(instance.inbound_cost), np.inf, 0),
        "unit_price": 0,
    }


def _copied(rng: Generator, instance: Instance, axis: str) -> tuple[Changes, int]:
    """One site or zone made equal to another, and its position."""
    count = len(getattr(instance, f"{axis}s"))
    origin, copy = np.arange(count), int(rng.integers(count))
    origin[copy] = rng.integers(count)
    return {
        name: np.take(getattr(instance, name), origin, field.axes.index(axis))
        for name, field in FIELDS.items()
        if axis in field.axes and not name.endswith("availability")
    }, copy


def _dominated_site(rng: Generator, instance: Instance) -> Changes:
    """A site that equals another, or is dearer to open, or dearer on some lanes."""
    changes, copy = _copied(rng, instance, "site")
    changes["fixed_cost"][copy] *= rng.choice([1, 1, 2])
    if rng.random() < 0.3:
        changes["outbound_cost"][:, copy] *= rng.integers(1, 3, len(instance.zones))
    return changes


def _dominated_zone(rng: Generator, instance: Instance) -> Changes:
    """A zone that equals another, or is cheap wherever the other is, and at one site more."""
    changes, copy = _copied(rng, instance, "zone")
    if rng.random() < 0.5:
        changes["outbound_cost"][:, rng.integers(len(instance.sites)), copy] = 0
    return changes


def _free_sites(rng: Generator, instance: Instance) -> Changes:
    free = rng.random(len(instance.sites)) < rng.choice([0.25, 1])
    return {"fixed_cost": np.where(free, 0, instance.fixed_cost)}


def _nearly_whole(rng: Generator, instance: Instance) -> Changes:
    """Some costs a little off, by amounts on both sides of any tolerance for whole numbers."""
    size = 10.0 ** rng.choice([-15, -13, -12, -9, -6, -3])
    return {
        name: values * (1 + size * rng.integers(-1, 2, values.shape))
        for name in ("fixed_cost", "outbound_cost")
        for values in [getattr(instance, name)]
    }


def _other_currency(rng: Generator, instance: Instance) -> Changes:
    return scaled_money(instance, rng.choice([1e-6, 0.01, 1 / 3, np.pi, 1e9]))


def _median(rng: Generator, instance: Instance) -> Changes:
    """The p-median problem: no fixed costs, and a number of sites that is given, or limited."""
    count = max(1, len(instance.sites) // 2 + int(rng.integers(-1, 2)))
    return {"fixed_cost": 0, "max_sites": count, "min_sites": count * int(rng.random() < 0.5)}


def _no_dear_lanes(rng: Generator, instance: Instance) -> Changes:
    """A lane far dearer than its zone's cheapest does not exist, which makes a true covering."""
    cost = instance.delivery_cost
    with np.errstate(invalid="ignore"):  # A zone may have no lane at all.
        extra = cost - cost.min(axis=1, keepdims=True)
    dear = extra > cost.max(where=cost < np.inf, initial=0) / 2
    return {"outbound_cost": np.where(dear, np.inf, instance.outbound_cost)}


#: Each change with its chance, in the order in which they apply.
NUMBERS: dict[Twist, float] = {
    _rounded_distances: 0.15,
    _whole_costs: 0.7,
    _covering: 0.2,
    _dominated_site: 0.2,
    _dominated_zone: 0.2,
    _free_sites: 0.15,
    _nearly_whole: 0.2,
    _other_currency: 0.25,
}
SIDE_RULES: dict[Twist, float] = {_median: 0.2, _no_dear_lanes: 0.2}

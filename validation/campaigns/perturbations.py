"""Changes that make an ordinary instance awkward. Each returns the fields that it replaces."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from netdesign.problem.fields import Bools
from netdesign.problem.instance import FIELDS, Instance

Changes = dict[str, Any]
Twist = Callable[[Generator, Instance], Changes]

MONEY = (
    "fixed_cost",
    "holding_cost",
    "order_cost",
    "inbound_cost",
    "unit_price",
    "outbound_cost",
    "outbound_rate",
    "inbound_rate",
    "unserved_cost",
    "handling_cost",
)
AMOUNTS = ("demand_mean", "demand_std", "lead_time_mean", "lead_time_std", *MONEY[:6])
CAPACITIES = ("site_capacity", "supplier_capacity")


def scaled_money(instance: Instance, factor: float) -> Changes:
    """The same instance in another currency."""
    return {name: getattr(instance, name) * factor for name in MONEY}


def without(instance: Instance, axis: str, position: int) -> Changes:
    """The same instance with one zone, site, supplier or product fewer."""
    changes: Changes = {
        name: np.delete(getattr(instance, name), position, field.axes.index(axis))
        for name, field in FIELDS.items()
        if axis in field.axes
    }
    names = changes[f"{axis}s"] = list(getattr(instance, f"{axis}s"))
    gone = names.pop(position)
    if axis in ("site", "supplier"):
        down = f"{axis}s_down"
        changes["scenarios"] = [
            dataclasses.replace(s, **{down: tuple(n for n in getattr(s, down) if n != gone)})  # type: ignore[arg-type]
            for s in instance.scenarios
        ]
    if axis == "site":
        changes["status"] = np.delete(np.array(instance.status), position).tolist()
        groups = instance.site_group
        changes["site_group"] = [*groups[:position], *groups[position + 1 :]]
        if instance.min_sites:
            changes["min_sites"] = instance.min_sites - 1
    return changes


def odd_cycle(rng: Generator, instance: Instance) -> Bools:
    """Two lanes for each zone. They form an odd cycle, which lets the dual use half of each."""
    products, sites, zones = instance.outbound_cost.shape
    pairs = np.transpose(np.triu_indices(sites, 1))
    chosen = np.zeros((products, sites, zones), bool)
    for product in range(products):
        if product == 0 or rng.random() < 0.3:
            ends = pairs[rng.choice(len(pairs), zones, replace=zones > len(pairs))]
            ring = rng.permutation(sites)[: max(range(1, min(sites, zones) + 1, 2))]
            ends[: len(ring)] = np.column_stack([ring, np.roll(ring, 1)])
        chosen[product, ends.T, np.arange(zones)] = True
    return chosen


def _some_amounts(rng: Generator, instance: Instance, share: float) -> Changes:
    return {name: getattr(instance, name) for name in AMOUNTS if rng.random() < share}


def _zeros(rng: Generator, instance: Instance) -> Changes:
    return {
        name: np.where(rng.random(values.shape) < rng.choice([0.4, 1]), 0, values)
        for name, values in _some_amounts(rng, instance, 0.25).items()
    }


def _odd_demand(rng: Generator, instance: Instance) -> Changes:
    """Zones with no demand at all, and zones with a variance but no mean."""
    kind = rng.random(instance.demand_mean.shape)
    return {
        "demand_mean": np.where(kind < 0.4, 0, instance.demand_mean),
        "demand_std": np.where(kind < 0.2, 0, instance.demand_std),
    }


def _ties(rng: Generator, instance: Instance) -> Changes:
    return {
        name: rng.choice(np.round(rng.choice(values.ravel(), rng.integers(1, 3))), values.shape)
        for name, values in _some_amounts(rng, instance, 0.8).items()
        if not np.isnan(values).any()
    }


def _wide_ranges(rng: Generator, instance: Instance) -> Changes:
    return {
        name: values * 10 ** rng.uniform(-3, 3, values.shape)
        for name, values in _some_amounts(rng, instance, 0.3).items()
    }


def _much_stock(rng: Generator, instance: Instance) -> Changes:
    return {
        "holding_cost": instance.holding_cost * rng.choice([5, 30]),
        "demand_std": instance.demand_std * 10 ** rng.uniform(-1, 1, instance.demand_std.shape),
    }


def _settings(rng: Generator, instance: Instance) -> Changes:
    return {
        "safety_factor": np.nan,
        "service_level": rng.choice([0.5, 0.8, 0.95, 0.999], len(instance.products)),
        "days_per_year": float(rng.choice([1, 220, 365])),
        "outage_days_per_year": float(rng.choice([0, 30, 150, 365])),
    }


def geography(rng: Generator, instance: Instance) -> Changes:
    """Rates on great-circle distances, with some lanes priced outright and some roads."""
    changes: Changes = {"geographic": True, "distance_unit": str(rng.choice(["km", "miles"]))}
    for place in ("zone", "site", "supplier"):
        count = len(getattr(instance, f"{place}s"))
        changes[f"{place}_coordinates"] = rng.uniform((40, -5), (52, 12), (count, 2))
    for way in ("outbound", "inbound"):
        cost, roads = getattr(instance, f"{way}_cost"), getattr(instance, f"{way}_distance").shape
        changes[f"{way}_rate"] = rng.uniform(0.001, 0.006, len(instance.products))
        changes[f"{way}_cost"] = np.where(rng.random(cost.shape) < 0.7, np.nan, cost)
        lengths = rng.uniform(0, 1500, roads)
        changes[f"{way}_distance"] = np.where(rng.random(roads) < 0.3, lengths, np.nan)
    return changes


def _currency(rng: Generator, instance: Instance) -> Changes:
    return scaled_money(instance, rng.choice([1e-6, 1e6]))


def _status(rng: Generator, instance: Instance) -> Changes:
    statuses = ["candidate", "open", "closed"]
    return {"status": rng.choice(statuses, len(instance.sites), p=[0.6, 0.25, 0.15]).tolist()}


def _min_sites(rng: Generator, instance: Instance) -> Changes:
    return {"min_sites": int(rng.integers(len(instance.sites) + 1) + (rng.random() < 0.1))}


def _max_sites(rng: Generator, instance: Instance) -> Changes:
    return {"max_sites": int(rng.choice([0, 1, 2, 3], p=[0.05, 0.3, 0.4, 0.25]))}


def _max_distance(rng: Generator, instance: Instance) -> Changes:
    """A limit that some lane meets exactly."""
    lengths, changes = instance.distance, {}
    if np.isnan(lengths).any():
        lengths = changes["outbound_distance"] = (
            rng.integers(1, 20, lengths.shape).astype(float) * 10
        )
    longest = np.quantile(lengths, rng.uniform(0.5, 0.9), method="nearest")
    return {**changes, "max_distance": float(longest)}


def _missing_outbound(rng: Generator, instance: Instance) -> Changes:
    cost = instance.outbound_cost
    dear = instance.delivery_cost > 2 * instance.delivery_cost.min(axis=1, keepdims=True)
    missing = dear if rng.random() < 0.5 else rng.random(cost.shape) < 0.3
    return {"outbound_cost": np.where(missing, np.inf, cost)}


def _missing_inbound(rng: Generator, instance: Instance) -> Changes:
    cost = instance.inbound_cost
    return {"inbound_cost": np.where(rng.random(cost.shape) < 0.25, np.inf, cost)}


def unserved_prices(rng: Generator, instance: Instance) -> Changes:
    """Prices about those of serving, so that some zones are worth leaving and some not."""
    shape = instance.demand_mean.shape
    lanes = np.where(np.isinf(instance.delivery_cost), 0, instance.delivery_cost).mean(axis=1)
    supply = np.where(np.isinf(instance.supply_cost), 0, instance.supply_cost).mean()
    price = (lanes + supply) * rng.choice([0, 0.7, 1, 1.5, 3, 1000], shape)
    return {"unserved_cost": np.where(rng.random(shape) < rng.choice([0.5, 1]), price, np.inf)}


def outages(rng: Generator, instance: Instance, sites: bool, suppliers: bool) -> Changes:
    """Unequal probabilities, some of them 0; or availabilities, to be listed or sampled.

    One site and one supplier never fail, as constraint 5.7 needs.
    """
    if rng.random() < 0.5:
        weights = rng.choice([0, 0.01, 1, 1, 3], len(instance.scenarios))
        weights[rng.integers(len(weights))] += 1
        shares = zip(instance.scenarios, weights / weights.sum(), strict=True)
        return {"scenarios": [dataclasses.replace(s, probability=p) for s, p in shares]}
    changes: Changes = {"scenarios": ()}
    for place, fails in ("site", sites), ("supplier", suppliers):
        if fails:
            count = len(getattr(instance, f"{place}s"))
            chance = rng.choice([0, 0.5, 0.9, 0.99, 1], count, p=[0.05, 0.2, 0.3, 0.15, 0.3])
            chance[rng.integers(count)] = 1
            changes[f"{place}_availability"] = chance
    return changes


def within_year(rng: Generator, instance: Instance) -> Changes:
    """Outages that take a part of the year, or none of it, or all: a period may have no weight."""
    share = rng.choice([0, 0.004, 0.1, 0.6, 1], p=[0.1, 0.15, 0.25, 0.4, 0.1])
    return {
        "outage_accounting": "within_year",
        "outage_days_per_year": float(share * instance.days_per_year),
    }


#: Each change with its chance, in the order in which they apply.
NUMBERS: dict[Twist, float] = {
    geography: 0.12,
    _much_stock: 0.3,
    _settings: 0.2,
    _ties: 0.2,
    _wide_ranges: 0.2,
    _zeros: 0.2,
    _odd_demand: 0.15,
    _currency: 0.12,
}
SIDE_RULES: dict[Twist, float] = {
    _status: 0.2,
    _min_sites: 0.15,
    _max_sites: 0.25,
    unserved_prices: 0.2,
    _max_distance: 0.12,
    _missing_outbound: 0.2,
    _missing_inbound: 0.12,
}

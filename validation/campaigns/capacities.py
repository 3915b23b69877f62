"""Changes that bring in capacities, and what goes with them. Each returns the fields it replaces.

The capacities are fitted around a planted design, so only the side rules leave an instance with
no design.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from validation.campaigns.perturbations import CAPACITIES, Changes, Twist, unserved_prices, without
from validation.independent.routes import Routes, routes_of
from validation.independent.stages import ReferenceStage, by_period, stages_of

#: The most products x zones, so that the optimum is found quickly: with whole zones, or split
#: ones without stock; and with split zones and stock.
_MOST_DEMANDS, _MOST_SPLIT_DEMANDS = 12, 4


def _unit_sizes(rng: Generator, instance: Instance) -> Changes:
    sizes = [0, 0.001, 0.1, 0.5, 2, 3, 1000]
    chances = [0.06, 0.07, 0.15, 0.2, 0.25, 0.2, 0.07]
    return {"unit_size": rng.choice(sizes, len(instance.products), p=chances)}


def _handling(rng: Generator, instance: Instance) -> Changes:
    """About as dear as a lane, so that it changes who serves."""
    lanes = instance.delivery_cost[np.isfinite(instance.delivery_cost)]
    typical = np.quantile(lanes, 0.3, method="lower") if lanes.size else 1
    return {"handling_cost": typical * rng.choice([0, 0.5, 1, 2], instance.handling_cost.shape)}


def _split_demand(rng: Generator, instance: Instance) -> Changes:
    return {"split_demand": True} | ({"holding_cost": 0} if rng.random() < 0.5 else {})


def _fewer_zones(rng: Generator, instance: Instance) -> Changes:
    hard = instance.split_demand and instance.holding_cost.any()
    most = (_MOST_SPLIT_DEMANDS if hard else _MOST_DEMANDS) // len(instance.products)
    changes: Changes = {}
    while len(instance.zones) > most:
        changes = without(instance, "zone", len(instance.zones) - 1)
        instance = instance.replace(**changes)
    return changes


def planted_routes(
    rng: Generator, instance: Instance
) -> Iterator[tuple[list[ReferenceStage], Routes]]:
    """Each period, with its routes in a fairly cheap random design."""
    allowed = np.array(instance.status) != "closed"
    count = min(int(rng.integers(2, 5)), instance.max_sites or len(allowed))
    favoured = rng.permutation(np.flatnonzero(allowed))[:count]
    for period in by_period(stages_of(instance)):
        routes = routes_of(period, allowed)
        routes = routes.only(routes.site >= 0)
        bought = np.zeros(len(routes.site), bool)
        for own in routes.by("product", "site"):
            bought[own] = routes.supplier[own] == rng.choice(routes.supplier[own])
        routes, taken = routes.only(bought), []
        for ways in routes.by("product", "zone"):
            near = ways[np.isin(routes.site[ways], favoured)]
            ways = near if len(near) else ways
            taken.append(
                ways[routes.cost[ways].argmin()] if rng.random() < 0.5 else rng.choice(ways)
            )
        yield period, routes.only(np.array(taken, int))


def _planted_loads(rng: Generator, instance: Instance) -> dict[str, Floats]:
    """Each site's and supplier's highest load of any period, in a planted design."""
    peaks = {"site": np.zeros(len(instance.sites)), "supplier": np.zeros(len(instance.suppliers))}
    for _, routes in planted_routes(rng, instance):
        for kind, peak in peaks.items():
            np.maximum(peak, np.bincount(getattr(routes, kind), routes.load, len(peak)), out=peak)
    return peaks


def _capacities(rng: Generator, instance: Instance) -> Changes:
    """Exact fits, some of them only by the allowance, or some room to spare.

    What the planted design does not use gets nothing, or as much as another. A few have no limit.
    """
    planted, changes = _planted_loads(rng, instance), {}
    several = len(instance.suppliers) > 1
    kinds = [["site"], ["site", "supplier"], ["supplier"]]
    for kind in kinds[rng.choice(3, p=[0.3, 0.4, 0.3] if several else [0.9, 0.07, 0.03])]:
        loads = planted[kind]
        fitted = np.where(loads > 0, loads, rng.choice([0, *loads[loads > 0]], len(loads)))
        if rng.random() < 0.5:
            fitted = fitted * rng.uniform(1, 1.4, len(loads))
        elif rng.random() < 0.15 and not instance.split_demand:
            fitted = fitted * (1 - 3e-10)
        fitted = np.array([float(f"{capacity:.14g}") for capacity in fitted])  # As a user types it.
        changes[f"{kind}_capacity"] = np.where(rng.random(len(loads)) < 0.1, np.inf, fitted)
    return changes


def _groups(rng: Generator, instance: Instance) -> Changes:
    return {"site_group": rng.choice(["", "east", "west"], len(instance.sites)).tolist()}


def _tighter(rng: Generator, instance: Instance) -> Changes:
    """An exact fit then fails by a hair, or by much."""
    factor = rng.choice([1 - 1e-7, 1 - 1e-4, 0.9, 0.6])
    if instance.split_demand:  # Or the optimum has shares as small as an LP solver's tolerance.
        factor = min(factor, 0.99)
    return {name: getattr(instance, name) * factor for name in CAPACITIES}


def _hard_packing(rng: Generator, instance: Instance) -> Changes:
    """Two or three sites have room for each zone and for all of them, but the zones may not fit."""
    loads, sites = instance.unit_size[:, None] * instance.demand_mean, len(instance.sites)
    count = min(sites, int(rng.integers(2, 4)))
    each = max(loads.max(), loads.sum() / count * rng.choice([1, 1.02, 1.1]))
    return {"site_capacity": np.where(rng.permutation(sites) < count, each, 0)}


#: Each change with its chance, in the order in which they apply.
NUMBERS: dict[Twist, float] = {
    _unit_sizes: 0.4,
    _handling: 0.3,
    _split_demand: 0.3,
    _fewer_zones: 1,
    _capacities: 0.92,
}
SIDE_RULES: dict[Twist, float] = {
    _hard_packing: 0.1,
    _tighter: 0.2,
    _groups: 0.2,
    unserved_prices: 0.15,
}

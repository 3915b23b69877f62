"""Can some open sites serve a period within the capacities, at any cost?

Constraint 5.7 asks this, as a design holds no assignments for the worst case.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from validation.independent.programme import add_row, new_programme, solve_programme
from validation.independent.routes import Routes, capacity_rows, keeps_capacities, routes_of
from validation.independent.stages import ALLOWANCE, ReferenceStage, required_load, with_allowance


def shortage(period: Sequence[ReferenceStage], is_open: Bools) -> str | None:
    """In words, how the working sites or suppliers together fall short of the load, if they do."""
    stage, load = period[0], required_load(period)
    totals = {
        "open sites that work can ship": stage.instance.site_capacity[is_open & stage.sites_up],
        "suppliers that work can supply": stage.instance.supplier_capacity[stage.suppliers_up],
    }
    for who, capacities in totals.items():
        if load > with_allowance(total := math.fsum(capacities)):
            return f"the {who} {total:,.11g} a day{stage.when}, but {load:,.11g} must be served"
    return None


def can_pack(period: Sequence[ReferenceStage], is_open: Bools, time_limit: float) -> bool | None:
    """Whether the zones that must be served fit. None if that was not settled in time.

    A yes rests on a packing that was checked here. A no is HiGHS's.
    """
    stage, routes = period[0], routes_of(period, is_open)
    required = np.array([each.required for each in period])
    routes = routes.only(required[routes.product, routes.zone])
    if len(routes.by("product", "zone")) < required.sum():
        return False
    if _worst_fit(period, routes):
        return True
    deadline, overfull = time.monotonic() + time_limit, list[Ints]()
    while True:
        shares, settled = _search(period, routes, overfull, deadline - time.monotonic())
        if shares is None:
            return False if settled else None
        stocks = (own[shares[own] > 0] for own in routes.by("product", "site", "supplier"))
        if not (found := [own for own in stocks if len(own) and _left(period, routes, own) < 0]):
            return True if _is_packing(stage, routes, shares) else None
        overfull += found


def _left(period: Sequence[ReferenceStage], routes: Routes, own: Ints) -> float:
    """For routes of one stock: how much more mean might fit, or -1 if they overfill it."""
    stage, lane = period[routes.product[own[0]]], (routes.site[own[0]], routes.supplier[own[0]])
    mean, variance = (math.fsum(each[routes.zone[own]]) for each in (stage.mean, stage.variance))
    if not stage.can_store(*lane, mean, variance):
        return -1.0
    return max(stage.most_stored(*lane) - mean, 0.0)


def _worst_fit(period: Sequence[ReferenceStage], routes: Routes) -> bool:
    """Whether it works to send each zone, the largest first, where most room is left."""
    stage, held = period[0], defaultdict[tuple[int, int], list[int]](list)
    stored = np.isfinite(stage.instance.storage_capacity)
    sites = with_allowance(stage.instance.site_capacity)
    suppliers = with_allowance(stage.instance.supplier_capacity)
    source = np.full(stage.instance.holding_cost.shape, -1)
    for choices in sorted(routes.by("product", "zone"), key=lambda ways: -routes.load[ways[0]]):
        product, _, site, supplier, _, load = routes.only(choices)
        usable = (source[product, site] < 0) | (source[product, site] == supplier)
        room = np.where(usable, np.minimum(sites[site], suppliers[supplier]), -np.inf)
        for n in np.flatnonzero(usable & stored[product, site]).tolist():
            left = _left(period, routes, np.array([*held[product[n], site[n]], choices[n]]))
            size = period[product[n]].size or 1
            room[n] = -np.inf if left < 0 else min(room[n], load[n] + size * left)
        best = np.argmax(room)
        if room[best] < load[best]:
            return False
        sites[site[best]] -= load[best]
        suppliers[supplier[best]] -= load[best]
        source[product[best], site[best]] = supplier[best]
        held[product[best], site[best]].append(choices[best])
    return True


def _search(
    period: Sequence[ReferenceStage], routes: Routes, overfull: list[Ints], time_limit: float
) -> tuple[Floats | None, bool]:
    """A share for each route, then a binary for each supplier of each site and product.

    Storage is not linear. Its rows are exact for all zones, and for each `overfull` set.
    """
    stage, lanes, count = period[0], routes.by("product", "site", "supplier"), len(routes.load)
    whole = np.arange(count * stage.instance.split_demand, count + len(lanes))
    model = new_programme(np.ones(count + len(lanes)), whole=whole, time_limit=max(time_limit, 0.0))
    for choices in routes.by("product", "zone"):
        add_row(model, 1, choices, 1, 1)
    for users, parts in capacity_rows(stage, routes):
        add_row(model, 0, users, parts, 1 + ALLOWANCE / 2)  # HiGHS's tolerance takes the rest.
    for lane, users in enumerate(lanes, count):
        add_row(model, -np.inf, [*users, lane], [*np.ones(len(users)), -len(users)], 0)
        for parts in _storage_rows(period, routes, users, overfull):
            add_row(model, 0, users, parts, 1 + ALLOWANCE)
    for members in overfull:
        add_row(model, 0, members, 1, len(members) - 1)
    for rivals in routes.only(np.array([users[0] for users in lanes])).by("product", "site"):
        add_row(model, 0, count + rivals, 1, 1)
    point, settled = solve_programme(model)
    if point is None:
        return None, settled
    point[whole] = point[whole].round()
    for lane, users in enumerate(lanes, count):
        point[users] = point[users].clip(0) * point[lane]
    return point[:count], settled


def _storage_rows(
    period: Sequence[ReferenceStage], routes: Routes, users: Ints, overfull: list[Ints]
) -> Iterator[Floats]:
    """The parts of a stock's storage that its routes take at least, by Cauchy and Schwarz.

    For any set S, the safety stock of a set T is at least the scalar product of the two sets'
    deviations, divided by that of S.
    """
    stage, zones = period[routes.product[users[0]]], routes.zone[users]
    store = stage.store(routes.site[users[0]], routes.supplier[users[0]])
    if store is None or not store.capacity:
        return
    mean, variance = stage.mean[zones], stage.variance[zones]
    for members in [users, *(members for members in overfull if members[0] in users)]:
        inside = np.isin(users, members)
        by_lead = store.lead_std**2 * (inside @ mean) * mean
        product = store.lead * variance * inside + by_lead
        spread = math.sqrt(inside @ product) or 1.0
        yield (store.lead * mean + store.z * product / spread) / store.highest


def _is_packing(stage: ReferenceStage, routes: Routes, shares: Floats) -> bool:
    used = routes.only(shares > 0)
    return (
        all(shares[choices].sum() >= 1 - ALLOWANCE for choices in routes.by("product", "zone"))
        and len(used.by("product", "site")) == len(used.by("product", "site", "supplier"))
        and keeps_capacities(stage, routes, shares)
    )

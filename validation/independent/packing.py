"""Can some open sites serve a period within the capacities, at any cost?

Constraint 5.7 asks this, as a design holds no assignments for the worst case.
"""

import math
from collections.abc import Sequence

import numpy as np

from netdesign.problem.fields import Bools, Floats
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
    if _worst_fit(stage, routes):
        return True
    shares, settled = _search(stage, routes, time_limit)
    if shares is None:
        return False if settled else None
    return True if _is_packing(stage, routes, shares) else None


def _worst_fit(stage: ReferenceStage, routes: Routes) -> bool:
    """Whether it works to send each zone, the largest first, where most room is left."""
    sites = with_allowance(stage.instance.site_capacity)
    suppliers = with_allowance(stage.instance.supplier_capacity)
    source = np.full(stage.instance.holding_cost.shape, -1)
    for choices in sorted(routes.by("product", "zone"), key=lambda ways: -routes.load[ways[0]]):
        product, _, site, supplier, _, load = routes.only(choices)
        usable = (source[product, site] < 0) | (source[product, site] == supplier)
        room = np.where(usable, np.minimum(sites[site], suppliers[supplier]), -np.inf)
        best = np.argmax(room)
        if room[best] < load[best]:
            return False
        sites[site[best]] -= load[best]
        suppliers[supplier[best]] -= load[best]
        source[product[best], site[best]] = supplier[best]
    return True


def _search(stage: ReferenceStage, routes: Routes, time_limit: float) -> tuple[Floats | None, bool]:
    """A share for each route, then a binary for each supplier of each site and product."""
    lanes, count = routes.by("product", "site", "supplier"), len(routes.load)
    whole = np.arange(count * stage.instance.split_demand, count + len(lanes))
    model = new_programme(np.ones(count + len(lanes)), whole=whole, time_limit=max(time_limit, 0.0))
    for choices in routes.by("product", "zone"):
        add_row(model, 1, choices, 1, 1)
    for users, parts in capacity_rows(stage, routes):
        add_row(model, 0, users, parts, 1 + ALLOWANCE / 2)  # HiGHS's tolerance takes the rest.
    for lane, users in enumerate(lanes, count):
        add_row(model, -np.inf, [*users, lane], [*np.ones(len(users)), -len(users)], 0)
    for rivals in routes.only(np.array([users[0] for users in lanes])).by("product", "site"):
        add_row(model, 0, count + rivals, 1, 1)
    point, settled = solve_programme(model)
    if point is None:
        return None, settled
    point[whole] = point[whole].round()
    for lane, users in enumerate(lanes, count):
        point[users] = point[users].clip(0) * point[lane]
    return point[:count], settled


def _is_packing(stage: ReferenceStage, routes: Routes, shares: Floats) -> bool:
    used = routes.only(shares > 0)
    return (
        all(shares[choices].sum() >= 1 - ALLOWANCE for choices in routes.by("product", "zone"))
        and len(used.by("product", "site")) == len(used.by("product", "site", "supplier"))
        and keeps_capacities(stage, routes, shares)
    )

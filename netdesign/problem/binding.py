"""The use of each capacity, and which of them stand in the way of a saving."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from netdesign.problem.assignment import NONE
from netdesign.problem.costs import site_costs, site_demand
from netdesign.problem.design import Design
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.neighbours import by_nearby_site, nearby_sites
from netdesign.problem.outages import Period, periods
from netdesign.problem.utilisation import exceeds, loads

#: A capacity is full once less than this share of it is left.
_FULL = 1e-6
#: A move that saves less than this share of what it moves is a tie.
_TIE = 1e-9

Kind = Literal["site", "supplier"]
#: A capacity's kind and position, what it has no room for, and what that would have saved.
_Refusal = tuple[Kind, int, str, float]


@dataclass(frozen=True)
class Utilisation:
    """How one site or supplier uses its capacity in one period.

    Attributes
    ----------
    load, capacity
        In a working day, with each unit counted at its `unit_size`.
    utilisation
        load / capacity. None for a capacity of 0.
    binds
        Whether it is full, or has `no_room_for` something.
    no_room_for
        What would save money by moving here but does not fit, as in "zone Nice" or "site Lyon". A
        site moves to another supplier, or closes and hands all its zones to another site. Where
        zones are whole, a capacity is seldom full, and this is how it binds.
    """

    scenario: str | None
    kind: Kind
    name: str
    load: float
    capacity: float
    utilisation: float | None
    binds: bool
    no_room_for: str | None

    @property
    def full(self) -> bool:
        """Whether no more than rounding is left."""
        return _is_full(self.load, self.capacity)


def utilisation(design: Design) -> list[Utilisation]:
    """By period: each open site and each supplier that works then and has a capacity."""
    instance, found = design.instance, []
    if not instance.has_capacities:
        return []
    nearby = nearby_sites(design)
    for number, (period, *used) in enumerate(zip(periods(instance), *loads(design), strict=True)):
        wanted = _wanted(design, nearby, number, period, *used) if period.weight else {}
        working = design.is_open & period.sites_up, period.suppliers_up
        kinds: tuple[Kind, ...] = ("site", "supplier")
        for kind, carried, works in zip(kinds, used, working, strict=True):
            names, limits = getattr(instance, f"{kind}s"), getattr(instance, f"{kind}_capacity")
            for at in np.flatnonzero((works | (carried > 0)) & np.isfinite(limits)).tolist():
                load, limit, waiting = float(carried[at]), float(limits[at]), wanted.get((kind, at))
                share = load / limit if limit else None
                binds = _is_full(load, limit) or waiting is not None
                found.append(
                    Utilisation(
                        period.scenario, kind, names[at], load, limit, share, binds, waiting
                    )
                )
    return found


def _is_full(load: float, capacity: float) -> bool:
    return load > (1 - _FULL) * capacity


def _wanted(
    design: Design, nearby: Ints, number: int, period: Period, shipped: Floats, supplied: Floats
) -> dict[tuple[Kind, int], str]:
    """For each capacity, the refused move that saves the most; a merger only if there is none."""
    moves = [*_zones_refused(design, nearby, number, period, shipped, supplied)]
    moves += _sites_refused(design, number, period, supplied)
    best_last = [
        *_mergers_refused(design, nearby, shipped),
        *sorted(moves, key=lambda move: move[-1]),
    ]
    return {(kind, at): name for kind, at, name, _ in best_last}


def _suppliers(supplier_of: Ints, prices: Floats) -> Ints:
    """A site that does not stock a product yet is tried with its cheapest supplier."""
    return np.where(supplier_of == NONE, prices.argmin(axis=2), supplier_of)


def _zones_refused(
    design: Design, nearby: Ints, number: int, period: Period, shipped: Floats, supplied: Floats
) -> Iterator[_Refusal]:
    """Try each zone, or part of one, at each nearby site where it does not fit."""
    instance, flows, days = design.instance, design.flows(number), period.days
    product, zone, source, share = flows
    m = share * instance.demand_mean[product, zone]
    v = share * instance.demand_std[product, zone] ** 2
    size, (mean, variance) = instance.unit_size[product] * m, site_demand(instance, flows)
    prices = np.where(period.suppliers_up, instance.supply_cost, np.inf)
    supplier_of = _suppliers(design.supplier_of[number], prices)
    bought_from = np.where(source == NONE, NONE, supplier_of[product, source])

    def cost(at: Ints, site: Ints, sign: int) -> Floats:
        """What the flows `at` add to `site` by joining it (1), or take off by leaving it (-1)."""
        held = product[at], site
        lanes, before = (*held, supplier_of[held]), (mean[held], variance[held])
        after = (np.maximum(0, x + sign * y[at]) for x, y in zip(before, (m, v), strict=True))
        change = site_costs(instance, days, lanes, *after)
        change -= site_costs(instance, days, lanes, *before)
        return sign * change + days * m[at] * instance.lane_cost(*held, zone[at])

    with np.errstate(invalid="ignore"):  # A design may use a lane that does not exist.
        now = days * m * instance.unserved_cost[product, zone]
        served = np.flatnonzero(source != NONE)
        now[served] = cost(served, source[served], -1)
    near = by_nearby_site(nearby[product, zone], len(instance.sites))
    for site in np.flatnonzero(design.is_open & period.sites_up).tolist():
        at = near[site]
        at = at[(source[at] != site) & (size[at] > 0)]
        supplier = supplier_of[product[at], site]
        lacks_room = exceeds(shipped[site] + size[at], instance.site_capacity[site])
        lacks_goods = exceeds(supplied[supplier] + size[at], instance.supplier_capacity[supplier])
        lacks_goods &= supplier != bought_from[at]
        unit = instance.lane_cost(product[at], site, zone[at]) + prices[product[at], site, supplier]
        tried, saving = (lacks_room | lacks_goods) & np.isfinite(unit), np.zeros(len(at))
        saving[tried] = now[at[tried]] - cost(at[tried], np.full(tried.sum(), site), 1)
        saves = tried & (saving > _TIE * now[at])
        limits: list[tuple[Kind, int, Bools]] = [("site", site, saves & lacks_room)]
        limits += [
            ("supplier", each, saves & lacks_goods & (supplier == each))
            for each in np.unique(supplier[saves]).tolist()
        ]
        for kind, position, refused in limits:
            if refused.any():
                best = np.where(refused, saving, 0).argmax()
                yield kind, position, f"zone {instance.zones[zone[at[best]]]}", saving[best]


def _mergers_refused(design: Design, nearby: Ints, shipped: Floats) -> Iterator[_Refusal]:
    """Try closing each site, with all its zones at a nearby site where they do not fit."""
    instance = design.instance
    if instance.scenarios or design.is_open.sum() <= (instance.min_sites or 0):
        return  # It may be needed in an outage, or to make up the number.
    flows, days, count = design.flows(0).served, instance.days_per_year, len(instance.sites)
    product, zone, source, share = flows
    units, held = days * share * instance.demand_mean[product, zone], site_demand(instance, flows)
    supplier_of = _suppliers(design.supplier_of[0], instance.supply_cost)
    products = np.arange(len(instance.products))[:, None]

    def delivery(sites: Ints, at: Bools) -> Floats:
        """By source: the cost of bringing the flows `at` their goods from `sites`."""
        unit = instance.lane_cost(product[at], sites, zone[at])
        cost = np.where(np.isinf(unit), np.inf, units[at] * np.nan_to_num(unit, posinf=0))
        return np.bincount(source[at], cost, count).astype(float)

    def running(sites: Ints, m: Floats, v: Floats) -> Floats:
        """The costs at `sites` of the demand m and v, over all products."""
        lanes = tuple(np.broadcast_arrays(products, sites, supplier_of[products, sites]))
        with np.errstate(invalid="ignore"):  # No demand, and no lane from any supplier.
            costs = site_costs(instance, days, lanes, m, v)
        return np.asarray(np.where((m > 0) | (v > 0), costs, 0).sum(axis=0))

    own = running(np.arange(count), *held)
    now = instance.fixed_cost + own + delivery(source, source != NONE)
    near = by_nearby_site(nearby[product, zone], count)
    free = design.is_open & (np.array(instance.status) == "candidate") & np.isfinite(now)
    for site in np.flatnonzero(design.is_open & np.isfinite(now)).tolist():
        tried = free & exceeds(shipped[site] + shipped, instance.site_capacity[site])
        tried &= np.bincount(source[near[site]], minlength=count) > 0
        tried[site], here = False, np.array([site])
        if tried.any():
            joined = (each[:, tried] + each[:, here] for each in held)
            carriage = delivery(here, tried[source])[tried]
            saving = now[tried] - carriage - running(here, *joined) + own[site]
            if (saving > _TIE * now[tried]).any():
                closing = np.flatnonzero(tried)[saving.argmax()]
                yield "site", site, f"site {instance.sites[closing]}", saving.max()


def _sites_refused(
    design: Design, number: int, period: Period, supplied: Floats
) -> Iterator[_Refusal]:
    """Try each site's product with each other supplier that it does not fit."""
    instance, (mean, variance) = design.instance, site_demand(design.instance, design.flows(number))
    size, supplier_of = instance.unit_size[:, None, None] * mean[..., None], design.supplier_of
    tried = exceeds(supplied + size, instance.supplier_capacity) & period.suppliers_up & (size > 0)
    product, site, supplier = np.nonzero(tried & np.isfinite(instance.supply_cost))
    held = mean[product, site], variance[product, site]
    now, then = (
        site_costs(instance, period.days, (product, site, chosen), *held)
        for chosen in (supplier_of[number, product, site], supplier)
    )
    for n in np.flatnonzero(then < (1 - _TIE) * now).tolist():
        yield "supplier", int(supplier[n]), f"site {instance.sites[site[n]]}", now[n] - then[n]

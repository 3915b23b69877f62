"""A network that the user gives: read it, complete it, or say why it cannot work."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from netdesign.problem.costs import site_demand, stock_costs
from netdesign.problem.design import NONE, Assignment, Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted, quoted, suggestion
from netdesign.problem.outages import Period, periods, required_periods

Assignments = Design | Mapping[str, str | None] | Iterable[Assignment]

_SHOWN = 8


@dataclass(frozen=True, eq=False)
class PartialDesign:
    """The part of a design that the user has decided.

    `site_of` and `supplier_of` are as in `Design`, but hold only in the periods that are
    `assigned`, and a supplier of -1 is yet to be chosen.
    """

    is_open: Bools
    assigned: Bools
    site_of: Ints
    supplier_of: Ints


def read_given(
    instance: Instance, open_sites: Iterable[str] | None, assignments: Assignments | None
) -> PartialDesign:
    """Turn names into positions. Without `open_sites`, the sites that serve someone are open."""
    if isinstance(assignments, Design):
        open_sites = assignments.open_sites if open_sites is None else open_sites
        # What it decided for other outages than this instance's says nothing about these.
        kept = {None, *(s.name for s in {*assignments.instance.scenarios} & {*instance.scenarios})}
        rows = [r for r in assignments.assignments() if r.site is not None and r.scenario in kept]
    elif isinstance(assignments, Mapping):
        rows = list(itertools.starmap(Assignment, assignments.items()))
    else:
        rows = list(assignments or ())
    anyone = instance.suppliers[0]
    sites = Design.from_assignments(instance, [row._replace(supplier=anyone) for row in rows])
    suppliers = Design.from_assignments(
        instance, [row._replace(site=None) if row.supplier is None else row for row in rows]
    )
    named = {row.scenario for row in rows} | ({None} if assignments is not None else set())
    assigned = np.array([period.scenario in named for period in periods(instance)])
    is_open = sites.is_open if open_sites is None else _chosen(instance, open_sites)
    site_of = np.where(instance.has_demand, sites.site_of, NONE)
    return PartialDesign(is_open, assigned, site_of, suppliers.supplier_of)


def _chosen(instance: Instance, names: Iterable[str]) -> Bools:
    chosen = [names] if isinstance(names, str) else list(map(str, names))
    problems, known = [], set(instance.sites)
    for name in chosen:
        if name not in known:
            close = suggestion(name, instance.sites)
            problems.append(f"open sites: {quoted(name)} is not a known site{close}; correct it")
    if problems:
        raise InputError(*problems)
    return np.array([site in chosen for site in instance.sites])


def obstacles(instance: Instance, given: PartialDesign) -> str | None:
    """Why no design can keep what is given; None if one can."""
    found = list(_broken_rules(instance, given.is_open))
    waiting = instance.has_demand.copy()  # A zone is named once, at its first fault.
    for number, period in enumerate(required_periods(instance)):
        when = "" if period.scenario is None else f' in scenario "{period.scenario}"'
        if number == len(given.assigned):
            when = " with every fallible site and supplier down, as sampled outages require"
        if number < len(given.assigned) and given.assigned[number]:
            faults = _bad_assignments(instance, given, number, period)
        else:
            faults = _out_of_reach(instance, given.is_open, period)
        for product, zone, fault in faults:
            if waiting[product, zone]:
                waiting[product, zone] = False
                what = f', product "{instance.products[product]}"' * (len(instance.products) > 1)
                found.append(f'Zone "{instance.zones[zone]}"{what}{when}: {fault}.')
    more = [f"... and {len(found) - _SHOWN:,} more."] * (len(found) > _SHOWN)
    return "\n".join(found[:_SHOWN] + more) or None


def _broken_rules(instance: Instance, is_open: Bools) -> Iterator[str]:
    for site, status, opened in zip(instance.sites, instance.status, is_open, strict=True):
        if status == ("closed" if opened else "open"):
            fault = "is open here" if opened else "is left out"
            yield f'Site "{site}" {fault}, but its status is "{status}". Change one or the other.'
    count = int(is_open.sum())
    opens = f"The network has {counted(count, 'site')}"
    if instance.max_sites is not None and count > instance.max_sites:
        yield f"{opens}, but max_sites is {instance.max_sites}. Raise it, or close a site."
    if instance.min_sites is not None and count < instance.min_sites:
        yield f"{opens}, but min_sites is {instance.min_sites}. Lower it, or open a site."


def _out_of_reach(
    instance: Instance, is_open: Bools, period: Period
) -> Iterator[tuple[int, int, str]]:
    for product, unserved_cost in enumerate(instance.unserved_cost):
        lanes = np.isfinite(instance.delivery_cost[product, is_open])
        supplied = np.isfinite(instance.supply_cost[product][:, period.suppliers_up]).any(axis=1)
        reached = lanes[(period.sites_up & supplied)[is_open]].any(axis=0)
        for zone in np.flatnonzero(~reached & np.isinf(unserved_cost)).tolist():
            limit = "" if instance.max_distance is None else " within max_distance"
            cause = f"no open site has a lane to it{limit}"
            if lanes[:, zone].any():
                cause = "each open site that reaches it is down or has no working supplier"
            yield product, zone, f"{cause}. Open another site, or give it an unserved_cost"


def _bad_assignments(
    instance: Instance, given: PartialDesign, number: int, period: Period
) -> Iterator[tuple[int, int, str]]:
    usable = np.isfinite(instance.supply_cost) & period.suppliers_up
    for product, zone in np.argwhere(instance.has_demand).tolist():
        site = given.site_of[number, product, zone]
        if site == NONE:
            if np.isinf(instance.unserved_cost[product, zone]):
                yield product, zone, "it has no site. Assign it one, or give it an unserved_cost"
            continue
        supplier = given.supplier_of[number, product, site]
        if not given.is_open[site]:
            cause = "is not among the open sites"
        elif not period.sites_up[site]:
            cause = "is down"
        elif np.isinf(instance.outbound_cost[product, site, zone]):
            cause = "has no lane to it"
        elif np.isinf(instance.delivery_cost[product, site, zone]):
            length, limit = instance.distance[site, zone], instance.max_distance
            cause = f"is {length:,.1f} {instance.distance_unit} away; max_distance is {limit:g}"
        elif not usable[product, site].any():
            cause = "has no lane from a working supplier"
        elif supplier != NONE and not usable[product, site, supplier]:
            cause = (
                f'buys from "{instance.suppliers[supplier]}", which is down or has no lane there'
            )
        else:
            continue
        yield product, zone, f'its site, "{instance.sites[site]}", {cause}. Assign it another'


def with_best_suppliers(
    instance: Instance, is_open: Bools, site_of: Ints, supplier_of: Ints | None = None
) -> Design:
    """The design in which each site that lacks a supplier takes the cheapest for its zones."""
    chosen = np.full((*site_of.shape[:2], len(instance.sites)), NONE)
    usable = np.isfinite(instance.supply_cost)
    product, site, _ = lanes = np.nonzero(usable)
    for number, period in enumerate(periods(instance)):
        mean, variance = site_demand(instance, site_of[number])
        m, v = mean[product, site], variance[product, site]
        cycle, safety = stock_costs(instance, period.days, lanes, m, v)
        cost = np.full(usable.shape, np.inf)
        cost[lanes] = period.days * m * instance.supply_cost[lanes] + 2 * cycle + safety
        best = np.where(period.suppliers_up, cost, np.inf).argmin(axis=2)
        if supplier_of is not None:
            best = np.where(supplier_of[number] == NONE, best, supplier_of[number])
        sold, zone = np.nonzero((site_of[number] != NONE) & instance.has_demand)
        at = (sold, site_of[number, sold, zone])
        chosen[number][at] = best[at]
    return Design(instance, is_open, site_of, chosen)

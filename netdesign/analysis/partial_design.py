"""A network that the user gives: read it, or say why it cannot work."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from netdesign.problem.assignment import Assignments, as_rows
from netdesign.problem.costs import fits_storage, reorder_points, site_demand
from netdesign.problem.design import NONE, Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted, quoted, suggestion
from netdesign.problem.nearest import UNREACHED, reaching_sites
from netdesign.problem.outages import Period, periods, required_periods
from netdesign.problem.sparse import entries
from netdesign.problem.storage import has_storage
from netdesign.problem.utilisation import exceeds, loads

#: A zone's shares may miss 1 by this much.
_SHARE_TOLERANCE = 1e-9
_SHOWN = 8


@dataclass(frozen=True, eq=False)
class PartialDesign:
    """The part of a design that the user has decided.

    The assignments of `design` hold only in the periods that are `assigned`, and a supplier of -1
    is yet to be chosen.
    """

    design: Design
    assigned: Bools

    def completed_by(self, other: Design) -> Design:
        """With the decisions of `other` in the periods that are not assigned."""
        own, assigned = self.design, self.assigned[:, None, None]
        borrowed = other.splits[~self.assigned[other.splits["period"]]]
        return replace(
            own,
            site_of=np.where(assigned, own.site_of, other.site_of),
            supplier_of=np.where(assigned, own.supplier_of, other.supplier_of),
            splits=np.concatenate([own.splits, borrowed]),
        )


def read_given(
    instance: Instance, open_sites: Iterable[str] | None, assignments: Design | Assignments | None
) -> PartialDesign:
    """Turn names into positions. Without `open_sites`, the sites that serve someone are open."""
    if isinstance(assignments, Design):
        open_sites = assignments.open_sites if open_sites is None else open_sites
        # What it decided for other outages than this instance's says nothing about these.
        kept = {None, *(s.name for s in {*assignments.instance.scenarios} & {*instance.scenarios})}
        rows = [r for r in assignments.assignments() if r.scenario in kept]
        rows = [r for r in rows if r.site is not None or r.share != 1]
    else:
        rows = list(as_rows(assignments or ()))
    anyone = instance.suppliers[0]
    sites = Design.from_assignments(instance, [row._replace(supplier=anyone) for row in rows])
    # A share of 0 makes a row say nothing, and keeps the numbers of the others for messages.
    suppliers = Design.from_assignments(
        instance, [row._replace(share=0) if row.supplier is None else row for row in rows]
    )
    named = {row.scenario for row in rows} | ({None} if assignments is not None else set())
    design = replace(
        sites,
        is_open=sites.is_open if open_sites is None else _chosen(instance, open_sites),
        site_of=np.where(instance.has_demand, sites.site_of, NONE),
        supplier_of=suppliers.supplier_of,
    )
    return PartialDesign(design, np.array([p.scenario in named for p in periods(instance)]))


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
    """Why no design can keep what is given, where that shows without a solve."""
    found = list(_broken_rules(instance, given.design.is_open))
    waiting = instance.has_demand.copy()  # A zone is named once, at its first fault.
    for number, period in enumerate(required_periods(instance)):
        when = "" if period.scenario is None else f' in scenario "{period.scenario}"'
        if number == len(given.assigned):
            when = " with every fallible site and supplier down, as sampled outages require"
        if number < len(given.assigned) and given.assigned[number]:
            faults = _bad_assignments(given.design, number, period)
        else:
            faults = _out_of_reach(instance, given.design.is_open, period)
        for product, zone, fault in faults:
            if waiting[product, zone]:
                waiting[product, zone] = False
                what = f', product "{instance.products[product]}"' * (len(instance.products) > 1)
                found.append(f'Zone "{instance.zones[zone]}"{what}{when}: {fault}.')
    found += [*_overloads(given), *_overfills(given)]
    more = [f"... and {len(found) - _SHOWN:,} more."] * (len(found) > _SHOWN)
    return "\n".join(found[:_SHOWN] + more) or None


def _broken_rules(instance: Instance, is_open: Bools) -> Iterator[str]:
    for site, status, opened in zip(instance.sites, instance.status, is_open, strict=True):
        if status == ("closed" if opened else "open"):
            fault = "is open here" if opened else "is left out"
            yield f'Site "{site}" {fault}, but its status is "{status}". Change one or the other.'
    for group, members in instance.groups.items():
        if len(both := [f'"{instance.sites[site]}"' for site in members if is_open[site]]) > 1:
            yield (
                f'Sites {" and ".join(both)} are open, but only one of the site_group "{group}" '
                "may be. Keep one of them."
            )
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
        supplied = np.isfinite(instance.supply_cost[product][:, period.suppliers_up]).any(axis=1)
        needy = np.flatnonzero(np.isinf(unserved_cost))
        working = is_open & period.sites_up & supplied
        cut_off = needy[reaching_sites(instance, product, needy, working) == UNREACHED]
        idle = reaching_sites(instance, product, cut_off, is_open)
        for zone, site in zip(cut_off.tolist(), idle.tolist(), strict=True):
            limit = "" if instance.max_distance is None else " within max_distance"
            cause = f"no open site has a lane to it{limit}"
            if site != UNREACHED:
                cause = "each open site that reaches it is down or has no working supplier"
            yield product, zone, f"{cause}. Open another site, or give it an unserved_cost"


def _bad_assignments(given: Design, number: int, period: Period) -> Iterator[tuple[int, int, str]]:
    yield from _bad_shares(given, number)
    instance, flows = given.instance, given.flows(number)
    usable = np.isfinite(instance.supply_cost) & period.suppliers_up
    costs = instance.lane_cost(flows.product, flows.site, flows.zone)
    for product, zone, site, share, cost in zip(
        *(c.tolist() for c in (*flows, costs)), strict=True
    ):
        if site == NONE:
            if np.isinf(instance.unserved_cost[product, zone]):
                what = "it" if share == 1 else "a share of it"
                yield (
                    product,
                    zone,
                    f"{what} has no site. Assign it one, or give it an unserved_cost",
                )
            continue
        supplier = given.supplier_of[number, product, site]
        if not given.is_open[site]:
            cause = "is not among the open sites"
        elif not period.sites_up[site]:
            cause = "is down"
        elif cost == np.inf:
            cause = "has no lane to it"
            if not np.isinf(entries(instance.stored("outbound_cost"), product, site, zone)):
                length, limit = instance.lane_length(site, zone), instance.max_distance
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


def _bad_shares(design: Design, number: int) -> Iterator[tuple[int, int, str]]:
    shares: dict[tuple[int, int], list[float]] = {}
    for _, product, zone, _, share in design.splits[design.splits["period"] == number].tolist():
        shares.setdefault((product, zone), []).append(share)
    for at, parts in shares.items():
        if not design.instance.split_demand:
            yield *at, "it is split, but split_demand is false. Set that, or give it one site"
        elif min(parts) < 0:
            yield *at, f"it has a share of {min(parts):.10g}. Give shares from 0 to 1"
        elif abs(sum(parts) - 1) > _SHARE_TOLERANCE:
            yield *at, f"its shares sum to {sum(parts):.10g}. Make them sum to 1"


def _overloads(given: PartialDesign) -> Iterator[str]:
    """A supplier's load is that of the sites that name it."""
    instance = given.design.instance
    for period, assigned, *carried in zip(
        periods(instance), given.assigned, *loads(given.design), strict=True
    ):
        when = "" if period.scenario is None else f' in scenario "{period.scenario}"'
        for kind, load in zip(("site", "supplier"), carried, strict=True):
            names, limit = getattr(instance, f"{kind}s"), getattr(instance, f"{kind}_capacity")
            for at in np.flatnonzero(exceeds(load, limit) & assigned).tolist():
                yield (
                    f'{kind.capitalize()} "{names[at]}"{when}: its load is {load[at]:,.10g} a day, '
                    f"but its {kind}_capacity is {limit[at]:,.10g}. "
                    f"Move {load[at] - limit[at]:,.6g} a day to another {kind}, or raise it."
                )


def _overfills(given: PartialDesign) -> Iterator[str]:
    """The stock that fits with no supplier that its site may take."""
    design, instance = given.design, given.design.instance
    for number in np.flatnonzero(given.assigned & has_storage(instance)).tolist():
        period, (mean, variance) = (
            periods(instance)[number],
            site_demand(instance, design.flows(number)),
        )
        named = design.supplier_of[number][..., None]
        usable = np.isfinite(instance.supply_cost) & period.suppliers_up
        usable &= (named == NONE) | (named == np.arange(len(instance.suppliers)))
        lanes = np.nonzero(usable & ((mean > 0) | (variance > 0))[..., None])
        demand = mean[lanes[:2]], variance[lanes[:2]]
        fits, points = np.zeros(mean.shape, bool), np.full(mean.shape, np.inf)
        np.logical_or.at(fits, lanes[:2], fits_storage(instance, period.days, lanes, *demand))
        np.minimum.at(points, lanes[:2], reorder_points(instance, lanes, *demand))
        when = "" if period.scenario is None else f' in scenario "{period.scenario}"'
        for product, site in np.argwhere(~fits & (points < np.inf)).tolist():
            what = f', product "{instance.products[product]}"' * (len(instance.products) > 1)
            yield (
                f'Site "{instance.sites[site]}"{what}{when}: its reorder point is '
                f"{points[product, site]:,.10g}, which leaves no room for an order in its "
                f"storage_capacity of {instance.storage_capacity[product, site]:,.10g}. "
                "Move zones to another site, or raise it."
            )

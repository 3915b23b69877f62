"""The causes that show without a search, and those that remain once a search finds no design."""

from collections.abc import Callable

import numpy as np

from netdesign.problem.feasibility.shortages import (
    may_bind,
    no_packing,
    oversized,
    regional_shortage,
    too_large,
    total_shortages,
)
from netdesign.problem.feasibility.sites import (
    SHOWN,
    limits_the_count,
    may_open,
    most_sites,
    named,
    supplied_sites,
    when,
)
from netdesign.problem.feasibility.storage import no_storage_packing, storage_shortages
from netdesign.problem.instance import Instance
from netdesign.problem.nearest import UNREACHED, reaching_sites
from netdesign.problem.outages import Period, required_periods
from netdesign.problem.sparse import entries
from netdesign.problem.storage import check_storage, has_storage

#: Checking fewer lanes than this, over all periods, takes too little time to pause in.
_MANY_LANES = 1_000_000


def plain_obstacle(instance: Instance, pause: Callable[[], object] = lambda: None) -> str | None:
    """What rules out every design, where that shows without a search.

    If this finds nothing, only `max_sites`, the groups and the limits can still stand in the
    way: see `too_few_sites`. Fields that no method takes together are refused.
    On a large instance, `pause` is called now and then.
    """
    check_storage(instance)
    found, large = _site_count(instance), list[str]()
    allowed, limited = may_open(instance), instance.has_capacities
    needed = instance.has_demand & np.isinf(instance.unserved_cost)
    checked = required_periods(instance)
    for product in range(len(instance.products)):
        waiting, site_of = needed[product].copy(), np.full(len(instance.zones), UNREACHED)
        for period in checked:
            if needed.size * len(instance.sites) * len(checked) > _MANY_LANES:
                pause()
            usable = allowed & supplied_sites(instance, period, product)
            # The site that reached a zone in the period before is likely to do so again.
            unsure = np.flatnonzero(waiting & ((site_of == UNREACHED) | ~usable[site_of]))
            site_of[unsure] = reaching_sites(instance, product, unsure, usable)
            for zone in np.flatnonzero(waiting & (site_of == UNREACHED)).tolist():
                waiting[zone] = False
                shown = len(found) < SHOWN
                found.append(_unreachable(instance, period, product, zone) if shown else "")
            if limited:
                unfit = oversized(instance, period, product)
                for zone in np.flatnonzero(waiting & unfit).tolist():
                    waiting[zone] = False
                    shown = len(large) < SHOWN
                    large.append(too_large(instance, period, product, zone) if shown else "")
    if limited and not found and instance.max_sites != 0:  # Or capacity is not what is lacking.
        found = total_shortages(instance)
    if has_storage(instance) and not found and instance.max_sites != 0:
        found = storage_shortages(instance)
    found += large
    more = [f"... and {len(found) - SHOWN} more like these."] if len(found) > SHOWN else []
    return "\n".join(found[:SHOWN] + more) or None


def too_few_sites(instance: Instance, needed: tuple[int, int] | None = None) -> str:
    """The explanation for an instance without a plain obstacle, which a search proved infeasible.

    `needed` is the fewest sites that might reach every zone, and a number that does.
    """
    limited = may_bind(instance) or has_storage(instance)
    if limited and not needed and instance.max_sites != 0:
        unpacked = no_storage_packing if has_storage(instance) else no_packing
        return (may_bind(instance) and regional_shortage(instance)) or unpacked(instance)
    always, enough = " in every scenario" if instance.scenarios else "", ""
    cures = "allow more lanes, or give the remote zones an unserved_cost."
    if instance.groups and not needed and instance.max_sites != 0:
        counted = limits_the_count(instance)
        return (
            f"sites, site_group: no {f'{instance.max_sites} site(s)' if counted else 'sites'} can "
            f"reach every zone{always} if only one of each group opens. Take sites out of their "
            f"site_group, {'raise max_sites, ' * counted}{cures}"
        )
    if needed:
        fewest, found = needed
        enough = f" to {found}"
        always += (
            f"; it takes {found}" if fewest == found else f"; it takes from {fewest} to {found}"
        )
        if limited or instance.groups:
            enough += f" (the {'capacities' if limited else 'groups'} may call for more)"
    return (
        f"settings, max_sites: no {instance.max_sites} site(s) can reach every zone{always}. "
        f"Raise max_sites{enough}, {cures}"
    )


def _site_count(instance: Instance) -> list[str]:
    forced = instance.status.count("open")
    possible = len(instance.sites) - instance.status.count("closed")
    least, most, found = instance.min_sites or 0, instance.max_sites, []
    if least > possible:
        found.append(
            f"settings, min_sites: {least} sites must open, but only {possible} are not closed. "
            "Lower min_sites, or add candidate sites."
        )
    elif least > most_sites(instance):
        found.append(
            f"settings, min_sites: {least} sites must open, but with one of each site_group only "
            f"{most_sites(instance)} can. Lower min_sites to {most_sites(instance)}, or take sites "
            "out of their groups."
        )
    for name, members in instance.groups.items():
        rivals = [site for site in members if instance.status[site] == "open"]
        if len(rivals) > 1:
            listed = named(instance.sites, np.isin(np.arange(len(instance.sites)), rivals))
            found.append(
                f'sites, site_group: one site of the group "{name}" may open, but {len(rivals)} '
                f'have the status "open" ({listed}). Make all but one candidates, or take them '
                "out of the group."
            )
    if most is not None and forced > most:
        found.append(
            f'settings, max_sites: at most {most} may open, but {forced} have the status "open". '
            "Raise max_sites, or make some of them candidates."
        )
    if most is not None and least > most:
        found.append(f"settings, min_sites: {least} is above max_sites, {most}. Lower it.")
    return found


def _unreachable(instance: Instance, period: Period, product: int, zone: int) -> str:
    what = f' product "{instance.products[product]}"' if len(instance.products) > 1 else ""
    linked = np.isfinite(instance.lane_cost(product, np.arange(len(instance.sites)), zone))
    allowed = linked & (np.array(instance.status) != "closed")
    working = allowed & period.sites_up
    if not linked.any():
        cause = _no_lane(instance, product, zone)
    elif not allowed.any():
        cause = (
            f"the sites that reach it ({named(instance.sites, linked)}) are closed. Change a status"
        )
    elif (
        excluded := allowed & ~may_open(instance) & supplied_sites(instance, period, product)
    ).any():
        cause = (
            f"the sites that could serve it ({named(instance.sites, excluded)}) each share a "
            'site_group with a site whose status is "open". Change that status or the group'
        )
    elif not working.any():
        cause = (
            f"the sites that reach it ({named(instance.sites, allowed)}) are down. "
            "Add a lane from a site that works then (availability 1)"
        )
    else:
        cause = (
            f"the sites that reach it ({named(instance.sites, working)}) have no working supplier. "
            "Add an inbound lane from a supplier that works then"
        )
    return (
        f'zones: zone "{instance.zones[zone]}" cannot be served{what}{when(instance, period)}: '
        f"{cause}, or give the zone an unserved_cost."
    )


def _no_lane(instance: Instance, product: int, zone: int) -> str:
    sites = np.arange(len(instance.sites))
    listed = ~np.isinf(entries(instance.stored("outbound_cost"), product, sites, zone))
    if not listed.any():
        return "no lane leads to it. Add a row with its outbound_cost to outbound"
    lengths = np.where(listed, instance.lane_length(sites, zone), np.inf)
    nearest = int(np.argmin(lengths))
    return (
        f'the nearest site, "{instance.sites[nearest]}", is {lengths[nearest]:,.1f} '
        f"{instance.distance_unit} away and max_distance is {instance.max_distance:g}. "
        f"Raise max_distance to {np.ceil(lengths[nearest]):.0f}, add a nearer site"
    )

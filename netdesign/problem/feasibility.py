"""Explain, in the user's terms, why an instance has no design."""

from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from netdesign.problem.outages import Period, required_periods

_SHOWN = 5
#: Checking fewer lanes than this, over all periods, takes too little time to pause in.
_MANY_LANES = 1_000_000


def plain_obstacle(instance: Instance, pause: Callable[[], object] = lambda: None) -> str | None:
    """What rules out every design, where that shows without a search.

    If this finds nothing, opening every site that is not closed serves everyone, and only
    `max_sites` can still stand in the way: see `too_few_sites`. On a large instance, `pause` is
    called now and then.
    """
    found = _site_count(instance)
    allowed = np.array(instance.status) != "closed"
    needed = instance.has_demand & np.isinf(instance.unserved_cost)
    checked = required_periods(instance)
    for product in range(len(instance.products)):
        lanes = np.isfinite(instance.delivery_cost[product])
        supplied = np.isfinite(instance.supply_cost[product])
        waiting = needed[product].copy()
        for period in checked:
            if instance.delivery_cost.size * len(checked) > _MANY_LANES:
                pause()
            usable = allowed & period.sites_up & supplied[:, period.suppliers_up].any(axis=1)
            for zone in np.flatnonzero(waiting & ~lanes[usable].any(axis=0)).tolist():
                waiting[zone] = False
                shown = len(found) < _SHOWN
                worst = instance.sampled and period is checked[-1]
                found.append(_unreachable(instance, period, worst, product, zone) if shown else "")
    more = [f"... and {len(found) - _SHOWN} more like these."] if len(found) > _SHOWN else []
    return "\n".join(found[:_SHOWN] + more) or None


def too_few_sites(instance: Instance, needed: tuple[int, int] | None = None) -> str:
    """The explanation for an instance that a search has proved infeasible.

    `needed` is the fewest sites that might reach every zone, and a number that does.
    """
    when, enough = " in every scenario" if instance.scenarios else "", ""
    if needed:
        fewest, found = needed
        enough = f" to {found}"
        when += f"; it takes {found}" if fewest == found else f"; it takes from {fewest} to {found}"
    return (
        f"settings, max_sites: no {instance.max_sites} site(s) can reach every zone{when}. "
        f"Raise max_sites{enough}, allow more lanes, or give the remote zones an unserved_cost."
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
    if most is not None and forced > most:
        found.append(
            f'settings, max_sites: at most {most} may open, but {forced} have the status "open". '
            "Raise max_sites, or make some of them candidates."
        )
    if most is not None and least > most:
        found.append(f"settings, min_sites: {least} is above max_sites, {most}. Lower it.")
    return found


def _unreachable(instance: Instance, period: Period, worst: bool, product: int, zone: int) -> str:
    what = f' product "{instance.products[product]}"' if len(instance.products) > 1 else ""
    when = f' in scenario "{period.scenario}"' if period.scenario is not None else ""
    if worst:
        when = " with every fallible site and supplier down, as sampled outages require"
    linked = np.isfinite(instance.delivery_cost[product, :, zone])
    allowed = linked & (np.array(instance.status) != "closed")
    working = allowed & period.sites_up
    if not linked.any():
        cause = _no_lane(instance, product, zone)
    elif not allowed.any():
        cause = f"the sites that reach it ({_listed(instance, linked)}) are closed. Change a status"
    elif not working.any():
        cause = (
            f"the sites that reach it ({_listed(instance, allowed)}) are down. "
            "Add a lane from a site that works then (availability 1)"
        )
    else:
        cause = (
            f"the sites that reach it ({_listed(instance, working)}) have no working supplier. "
            "Add an inbound lane from a supplier that works then"
        )
    return (
        f'zones: zone "{instance.zones[zone]}" cannot be served{what}{when}: '
        f"{cause}, or give the zone an unserved_cost."
    )


def _no_lane(instance: Instance, product: int, zone: int) -> str:
    listed = ~np.isinf(instance.outbound_cost[product, :, zone])
    if not listed.any():
        return "no lane leads to it. Add a row with its outbound_cost to outbound"
    lengths = np.where(listed, instance.distance[:, zone], np.inf)
    nearest = int(np.argmin(lengths))
    return (
        f'the nearest site, "{instance.sites[nearest]}", is {lengths[nearest]:,.1f} '
        f"{instance.distance_unit} away and max_distance is {instance.max_distance:g}. "
        f"Raise max_distance to {np.ceil(lengths[nearest]):.0f}, add a nearer site"
    )


def _listed(instance: Instance, chosen: Bools) -> str:
    names = [f'"{instance.sites[site]}"' for site in np.flatnonzero(chosen).tolist()]
    return ", ".join(names[:_SHOWN] + ["..."] * (len(names) > _SHOWN))

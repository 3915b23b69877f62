"""Who serves whom: a line for each site in a summary, and a row for each zone in a report."""

import numpy as np

from netdesign.analysis.figures import daily, lane_lengths
from netdesign.problem.assignment import NONE
from netdesign.problem.design import Design
from netdesign.problem.instance import Instance
from netdesign.reports.formatting import column, distance_unit, left_out, listed
from netdesign.reports.sections import Section

UNSERVED = "(unserved)"


def by_site(design: Design, most: int) -> Section:
    """The zones of the `most` busiest sites in the normal period, after those left unserved."""
    instance, flows = design.instance, design.flows(0)
    units = daily(instance, flows)
    sites, site_of = np.unique(flows.site, return_inverse=True)
    names = [UNSERVED if site == NONE else instance.sites[site] for site in sites.tolist()]
    order = zip(sites != NONE, -np.bincount(site_of, units), names, sites.tolist(), strict=True)
    rows = {name: site for *_, name, site in sorted(order)[:most]}
    width, lists = max(30, 62 - max(map(len, rows), default=0)), []
    for site in rows.values():
        mine = flows.site == site
        members, member = np.unique(flows.zone[mine], return_inverse=True)
        demand, split = np.bincount(member, units[mine]), set(flows.zone[mine & (flows.share < 1)])
        zones = members[np.argsort(-demand, kind="stable")].tolist()
        lists.append(listed([instance.zones[z] + " (part)" * (z in split) for z in zones], width))
    return Section(
        _title(instance),
        lines=[] if rows else ["No zone has any demand."],
        columns={"Site": list(rows), "Zones, largest first": lists} if rows else {},
        words=["Site", "Zones, largest first"],
        note=" ".join(left_out(len(sites) - len(rows), "smaller site")),
    )


def each_zone(design: Design) -> Section | None:
    """Each zone's site, units and distance in the normal period, the largest first."""
    instance, flows = design.instance, design.flows(0)
    units, lengths = instance.days_per_year * daily(instance, flows), lane_lengths(instance, flows)
    order = np.argsort(-units, kind="stable")
    columns = {"Zone": [instance.zones[zone] for zone in flows.zone[order].tolist()]}
    if len(instance.products) > 1:
        columns["Product"] = [instance.products[n] for n in flows.product[order].tolist()]
    sites = [*instance.sites, UNSERVED]  # NONE is the last.
    columns["Site"] = [sites[site] for site in flows.site[order].tolist()]
    words = list(columns)
    columns["Units a year"] = column(units[order].tolist())
    if np.isfinite(lengths).any():
        unit = distance_unit(instance)
        columns["Distance" + f",{unit}" * bool(unit)] = column(lengths[order].tolist())
    return Section(_title(instance), columns=columns, words=words) if len(order) else None


def _title(instance: Instance) -> str:
    return "Who serves whom" + " in the normal period" * bool(instance.scenarios)

"""Turn wishes for open sites and assignments into a feasible design, and improve it."""

from math import inf

from netdesign.solver.arrays import Domains, Stages, WorkingDesign
from netdesign.solver.jit import inline, inner, kernel
from netdesign.solver.primal.kernels.moves import (
    assign,
    cheapest_site,
    list_open,
    present_cost,
    tally,
)

#: Moves seldom take more than a few passes. The limit ends any that rounding errors keep going.
_MAX_PASSES = 20


@kernel
def repair(stages: Stages, rules: Domains, design: WorkingDesign, improve: bool) -> float:
    """Repair the design and return its cost, or infinity where the repair fails.

    To `improve` it is to move single zones while that pays, then close the sites left idle. Each
    site always has its best supplier.
    """
    for j in range(len(design.is_open)):
        design.is_open[j] = (design.is_open[j] or not rules.closing[j]) and rules.opening[j]
    tally(stages, rules, design)
    if not _serve_everyone(stages, rules, design):
        return inf
    while list_open(design) > stages.max_sites:
        if not _close_one(stages, rules, design):
            return inf
    for _ in range(_MAX_PASSES * improve):
        if not _move_zones(stages, rules, design):
            break
    count = list_open(design)
    for j in range(len(design.is_open) * improve):
        if design.is_open[j] and rules.closing[j] and _load(design, j) == 0:
            design.is_open[j], count = False, count - 1
    for _ in range(stages.min_sites - count):
        cheapest = -1
        for j in range(len(design.is_open)):
            if (
                rules.opening[j]
                and not design.is_open[j]
                and (cheapest < 0 or stages.fixed[j] < stages.fixed[cheapest])
            ):
                cheapest = j
        if cheapest < 0:
            return inf
        design.is_open[cheapest] = True
    return tally(stages, rules, design)


@inner
def _serve_everyone(stages: Stages, rules: Domains, design: WorkingDesign) -> bool:
    """Give each waiting zone its cheapest open site (2.4.3), opening one where none reaches it."""
    sites = design.opened[: list_open(design)]
    for s in range(len(stages.product)):
        for i in range(design.site_of.shape[1]):
            if design.site_of[s, i] >= 0:
                continue
            site, cost = cheapest_site(stages, rules, design, s, i, sites, stages.unserved[s, i])
            if cost == inf:
                site = _widest_site(stages, rules, design, s, i)
                if site < 0:
                    return False
                design.is_open[site] = True
                sites = design.opened[: list_open(design)]
            assign(stages, rules, design, s, i, site)
    return True


@inline
def _widest_site(stages: Stages, rules: Domains, design: WorkingDesign, s: int, zone: int) -> int:
    """Of the sites that reach a zone, the cheapest of those that reach most other waiting zones."""
    best, most = -1, (0, 0.0)
    for j in range(len(design.is_open)):
        if rules.opening[j] and rules.lanes[j, s, zone]:
            reach, cost = 0, stages.fixed[j]
            for i in range(design.site_of.shape[1]):
                if design.site_of[s, i] < 0 and rules.lanes[j, s, i]:
                    reach += 1
                    cost += stages.volume[s] * stages.delivery[stages.product[s], j, i]
            if (reach, -cost) > most:
                best, most = j, (reach, -cost)
    return best


@inline
def _close_one(stages: Stages, rules: Domains, design: WorkingDesign) -> bool:
    """Close the least busy of the sites whose zones other open sites can take."""
    sites, best, least = design.opened[: list_open(design)], -1, inf
    for j in sites:
        spare = rules.closing[j] and _load(design, j) < least
        for s in range(len(stages.product) * spare):
            for i in range(design.site_of.shape[1]):
                if design.site_of[s, i] == j and not rules.skips[s, i]:
                    others = 0
                    for other in sites:
                        others += rules.lanes[other, s, i]
                    spare = spare and others > 1
        if spare:
            best, least = j, _load(design, j)
    if best < 0:
        return False
    design.is_open[best] = False
    tally(stages, rules, design)
    return _serve_everyone(stages, rules, design)


@inline
def _move_zones(stages: Stages, rules: Domains, design: WorkingDesign) -> bool:
    """Move each zone to where it costs least. Return whether any moved."""
    sites, moved = design.opened[: list_open(design)], False
    for s in range(len(stages.product)):
        for i in range(design.site_of.shape[1]):
            present = present_cost(stages, rules, design, s, i) * (1 - 1e-10)
            site, cost = cheapest_site(
                stages, rules, design, s, i, sites, min(present, stages.unserved[s, i])
            )
            if cost < present and site != design.site_of[s, i]:
                assign(stages, rules, design, s, i, site)
                moved = True
    return moved


@inline
def _load(design: WorkingDesign, j: int) -> int:
    load = 0
    for s in range(design.served.shape[0]):
        load += design.served[s, j]
    return load

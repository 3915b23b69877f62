"""Read a design off the fractional one."""

from netdesign.problem.fields import Floats, Ints
from netdesign.solver.arrays import CLOSED, FREE, NO_SITE, OPEN, Stages
from netdesign.solver.dual.arrays import Dual, Sides
from netdesign.solver.dual.kernels.pricing import select
from netdesign.solver.jit import inline, inner, kernel
from netdesign.solver.primal.arrays import WorkingDesign


@kernel
def round_design(stages: Stages, dual: Dual, design: WorkingDesign) -> None:
    """Wish for the sites over half open, or as many of the most open as the limits ask for.

    Each zone wishes for the site that serves it most.
    """
    main_sites(dual, design.site_of, design.delivery)
    sites, ranked, count = dual.sites, dual.ranked, 0
    for j in range(len(sites)):
        ranked[j] = 1.0 if sites[j].status == CLOSED else -sites[j].openness
        count += ranked[j] < -0.5
    count = min(max(count, stages.min_sites, 1), stages.max_sites, len(sites))
    select(ranked, count)
    least = 1.0
    for value in ranked[:count]:
        least = min(least, -value)
    for j in range(len(sites)):
        design.is_open[j] = sites[j].status != CLOSED and sites[j].openness > least
        count -= design.is_open[j]
    for j in range(len(sites)):
        if count > 0 and sites[j].status != CLOSED and sites[j].openness == least:
            design.is_open[j], count = True, count - 1
    _round_under_limits(dual.sides, dual, design)


@inline
def _round_under_limits(sides: Sides | None, dual: Dual, design: WorkingDesign) -> None:
    """Wish for the main choice of sites, if there is one, and for their main suppliers."""
    if sides is None:
        return
    main = 0
    for c in range(len(sides.choices)):
        main = c if sides.choices[c] > sides.choices[main] else main
    for j in range(len(dual.sites)):
        site = dual.sites[j]
        design.packing.sites[j].appeal = site.openness * (site.status != CLOSED)  # type: ignore[union-attr]
        if len(sides.choices) and sides.choices[main] > 0:
            chosen = (sides.offers[j].choices >> main) & 1 == 1
            design.is_open[j] = site.status == OPEN or (site.status == FREE and chosen)
        for s in range(dual.cells.shape[1]):
            most, design.loads[j, s].supplier = -1.0, NO_SITE
            for k in range(dual.supplies.shape[2]):
                draw = 0.0
                for column in dual.pool[j, s, 1 : dual.cells[j, s].columns]:
                    draw += column.share * (column.supplier == k)
                if dual.supplies[j, s, k].allowed and draw > most:
                    most, design.loads[j, s].supplier = draw, k


@inner
def main_sites(dual: Dual, site_of: Ints, amount: Floats) -> None:
    """By stage and zone: the site that serves it most, and how much it does.

    The site is NO_SITE where none serves the zone as much as it goes unserved.
    """
    count, zones = site_of.shape
    for s in range(count):
        for i in range(zones):
            site_of[s, i], amount[s, i] = NO_SITE, dual.rows[s * zones + i].skipped
        for j in range(len(dual.sites)):
            openness, cell = dual.sites[j].openness, dual.cells[j, s]
            if openness > 0 and dual.sites[j].status != CLOSED:
                for lane in dual.lanes[cell.first : cell.last]:
                    i = lane.row - s * zones
                    if openness * lane.share > amount[s, i]:
                        site_of[s, i], amount[s, i] = j, openness * lane.share

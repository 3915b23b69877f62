"""Read a design off the fractional one."""

from netdesign.problem.fields import Floats, Ints
from netdesign.solver.arrays import CLOSED, NO_SITE, Stages
from netdesign.solver.dual.arrays import Dual
from netdesign.solver.dual.kernels.pricing import select
from netdesign.solver.jit import inner, kernel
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

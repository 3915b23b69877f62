"""Read the relaxed solution, for the thesis's subgradient and repair."""

from math import inf

from netdesign.problem.fields import Floats
from netdesign.solver.arrays import NO_SITE, Stages
from netdesign.solver.costs import best_source
from netdesign.solver.dual.arrays import PRICED, Dual
from netdesign.solver.jit import as_bool, kernel
from netdesign.solver.primal.arrays import WorkingDesign
from netdesign.solver.primal.kernels.moves import assign, tally


@kernel
def read_relaxed(
    stages: Stages,
    dual: Dual,
    design: WorkingDesign,
    shortage: Floats,
    mean: Floats,
    variance: Floats,
) -> None:
    """Sum up the pricing solutions of the design's open sites, and give each zone in them a site.

    `shortage` [s, i] is 1 less the number of sites that would serve the zone. `mean` and `variance`
    [j, s] are those of each site's zones. A zone that several would serve goes to the cheapest of
    them (2.4.3).
    """
    count, zones = shortage.shape
    for s in range(count):
        for i in range(zones):
            shortage[s, i], design.site_of[s, i] = 1.0, NO_SITE
        for j in range(len(design.is_open)):
            cell = dual.cells[j, s]
            mean[j, s], variance[j, s], cell.cursor = 0.0, 0.0, cell.first
            for lane in dual.lanes[cell.first : cell.last * design.is_open[j]]:
                if lane.columns & PRICED:
                    i = lane.row - s * zones
                    shortage[s, i] -= 1
                    design.site_of[s, i] = j if shortage[s, i] == 0 else NO_SITE
                    mean[j, s] += stages.demand[s, i].mean
                    variance[j, s] += stages.demand[s, i].variance
    tally(stages, design, as_bool(True))
    for s in range(count):
        for i in range(zones):
            if shortage[s, i] >= 0:
                continue
            demand, r, site, least, delivery = stages.demand[s, i], s * zones + i, NO_SITE, inf, 0.0
            for n in range(demand.first, demand.last):
                j, cost = int(stages.lane_site[n]), stages.volume[s] * stages.lane_cost[n]
                if cost >= dual.prices[r].multiplier:
                    break
                cell, load = dual.cells[j, s], design.loads[j, s]
                while cell.cursor < cell.last and dual.lanes[cell.cursor].row < r:
                    cell.cursor += 1
                if not design.is_open[j] or cell.cursor == cell.last:
                    continue
                if dual.lanes[cell.cursor].row == r and dual.lanes[cell.cursor].columns & PRICED:
                    added, _ = best_source(
                        stages.sources[j, s],
                        load.mean + demand.mean,
                        load.variance + demand.variance,
                    )
                    if cost + added - load.cost < least:
                        site, least, delivery = j, cost + added - load.cost, cost
            assign(stages, design, s, i, site, delivery)

"""The moves that designs are built from: a zone joins a site, or leaves it."""

from math import inf

from netdesign.solver.arrays import NO_SITE, Stages
from netdesign.solver.costs import best_source
from netdesign.solver.jit import inline, inner
from netdesign.solver.primal.arrays import WorkingDesign


@inner
def tally(stages: Stages, design: WorkingDesign, look_up: bool) -> float:
    """Drop the assignments that cannot stand, work out the sums afresh, and return the cost.

    To `look_up` is to find each zone's lane again, after `site_of` was set from outside.
    """
    total = 0.0
    for j in range(len(design.is_open)):
        for load in design.loads[j]:
            load.zones, load.mean, load.variance, load.cost, load.supplier = 0, 0.0, 0.0, 0.0, -1
    for s in range(len(stages.volume)):
        for i in range(design.site_of.shape[1]):
            j, demand = design.site_of[s, i], stages.demand[s, i]
            stands = j != NO_SITE and design.is_open[j] and stages.premium[j, s] < inf
            if stands and look_up:
                stands = False
                for n in range(demand.first, demand.last):
                    if stages.lane_site[n] == j:
                        stands, design.delivery[s, i] = True, stages.volume[s] * stages.lane_cost[n]
                        break
            if stands:
                load = design.loads[j, s]
                load.zones += 1
                load.mean, load.variance = load.mean + demand.mean, load.variance + demand.variance
                total += design.delivery[s, i]
            else:
                design.site_of[s, i] = NO_SITE
                total += demand.unserved
    for j in range(len(design.is_open)):
        design.tallies[j].zones = 0
        if design.is_open[j]:
            total += stages.fixed[j]
            for s in range(len(stages.volume)):
                load = design.loads[j, s]
                if load.zones:
                    load.cost, load.supplier = best_source(
                        stages.sources[j, s], load.mean, load.variance
                    )
                    design.tallies[j].zones += load.zones
                    total += load.cost
    return total


@inner
def assign(
    stages: Stages, design: WorkingDesign, s: int, i: int, site: int, delivery: float
) -> None:
    """Give zone i to `site`, or with NO_SITE to none."""
    demand = stages.demand[s, i]
    for j, sign in ((int(design.site_of[s, i]), -1), (site, 1)):
        if j != NO_SITE:
            load = design.loads[j, s]
            load.zones += sign
            design.tallies[j].zones += sign
            load.mean = (load.zones > 0) * max(0.0, load.mean + sign * demand.mean)
            load.variance = (load.zones > 0) * max(0.0, load.variance + sign * demand.variance)
            load.cost = best_source(stages.sources[j, s], load.mean, load.variance)[0]
    design.site_of[s, i], design.delivery[s, i] = site, delivery


@inline
def present_cost(stages: Stages, design: WorkingDesign, s: int, i: int) -> float:
    """What would be saved if zone i had no demand."""
    j, demand = design.site_of[s, i], stages.demand[s, i]
    if j == NO_SITE:
        return float(demand.unserved)
    load, rest = design.loads[j, s], 0.0
    if load.zones > 1:
        mean, variance = load.mean - demand.mean, load.variance - demand.variance
        rest, _ = best_source(stages.sources[j, s], max(0.0, mean), max(0.0, variance))
    return float(design.delivery[s, i] + load.cost - rest)


@inline
def cheapest_site(
    stages: Stages, design: WorkingDesign, s: int, i: int, below: float
) -> tuple[int, float, float]:
    """The other open site that would add least for zone i, what it adds, and its lane's cost.

    The site is NO_SITE if none adds less than `below`.
    """
    demand, own, volume = stages.demand[s, i], design.site_of[s, i], stages.volume[s]
    best, best_delivery = NO_SITE, 0.0
    for n in range(demand.first, demand.last):
        j, delivery = stages.lane_site[n], volume * stages.lane_cost[n]
        if delivery >= below:
            break
        if design.is_open[j] and j != own:
            load = design.loads[j, s]
            mean, variance = load.mean + demand.mean, load.variance + demand.variance
            added = delivery + best_source(stages.sources[j, s], mean, variance)[0] - load.cost
            if added < below:
                best, below, best_delivery = int(j), added, delivery
    return best, below, best_delivery

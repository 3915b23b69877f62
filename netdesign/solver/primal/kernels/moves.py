"""The moves that designs are built from: a zone joins a site, or leaves it."""

from netdesign.problem.fields import Ints
from netdesign.solver.arrays import Domains, Stages, WorkingDesign
from netdesign.solver.costs import best_source
from netdesign.solver.jit import inline, inner


@inline
def list_open(design: WorkingDesign) -> int:
    """List the open sites at the start of `design.opened`, and count them."""
    count = 0
    for j in range(len(design.is_open)):
        design.opened[count] = j
        count += design.is_open[j]
    return count


@inner
def tally(stages: Stages, rules: Domains, design: WorkingDesign) -> float:
    """Drop the assignments that cannot stand, work out the sums afresh, and return the cost."""
    total = 0.0
    for s in range(len(stages.product)):
        p = stages.product[s]
        for j in range(len(design.is_open)):
            design.served[s, j], design.mean[s, j], design.variance[s, j] = 0, 0.0, 0.0
        for i in range(design.site_of.shape[1]):
            j = design.site_of[s, i]
            if j >= 0 and design.is_open[j] and rules.lanes[j, s, i]:
                design.served[s, j] += 1
                design.mean[s, j] += stages.mean[p, i]
                design.variance[s, j] += stages.variance[p, i]
                total += stages.volume[s] * stages.delivery[p, j, i]
            else:
                design.site_of[s, i] = -1
                total += stages.unserved[s, i]
        for j in range(len(design.is_open)):
            _cost_site(stages, rules, design, s, j)
            total += design.cost[s, j]
    for j in range(len(design.is_open)):
        total += stages.fixed[j] * design.is_open[j]
    return total


@inner
def assign(
    stages: Stages, rules: Domains, design: WorkingDesign, s: int, i: int, site: int
) -> None:
    """Give zone i to `site`, or with -1 to none."""
    p = stages.product[s]
    for j, sign in ((int(design.site_of[s, i]), -1), (site, 1)):
        if j >= 0:
            design.served[s, j] += sign
            busy = design.served[s, j] > 0
            design.mean[s, j] = busy * max(0.0, design.mean[s, j] + sign * stages.mean[p, i])
            design.variance[s, j] = busy * max(
                0.0, design.variance[s, j] + sign * stages.variance[p, i]
            )
            _cost_site(stages, rules, design, s, j)
    design.site_of[s, i] = site


@inline
def present_cost(stages: Stages, rules: Domains, design: WorkingDesign, s: int, i: int) -> float:
    """What would be saved if zone i had no demand."""
    p, j = stages.product[s], design.site_of[s, i]
    if j < 0:
        return float(stages.unserved[s, i])
    rest = 0.0
    if design.served[s, j] > 1:
        mean = max(0.0, design.mean[s, j] - stages.mean[p, i])
        variance = max(0.0, design.variance[s, j] - stages.variance[p, i])
        rest, _ = best_source(stages, rules, s, j, mean, variance)
    return float(stages.volume[s] * stages.delivery[p, j, i] + design.cost[s, j] - rest)


@inline
def cheapest_site(
    stages: Stages, rules: Domains, design: WorkingDesign, s: int, i: int, sites: Ints, below: float
) -> tuple[int, float]:
    """The other site that would add least for zone i, and what it adds; -1 if none is `below`."""
    p, best = stages.product[s], -1
    for j in sites:
        delivery = stages.volume[s] * stages.delivery[p, j, i]
        # Stock only adds to this, so most sites are out before any root is taken.
        least = delivery + stages.volume[s] * stages.least_supply[p, j] * stages.mean[p, i]
        if least < below and rules.lanes[j, s, i] and j != design.site_of[s, i]:
            mean = design.mean[s, j] + stages.mean[p, i]
            variance = design.variance[s, j] + stages.variance[p, i]
            stock = best_source(stages, rules, s, j, mean, variance)[0]
            added = delivery + stock - design.cost[s, j]
            if added < below:
                best, below = j, added
    return best, below


@inline
def _cost_site(stages: Stages, rules: Domains, design: WorkingDesign, s: int, j: int) -> None:
    design.cost[s, j], design.supplier[s, j] = 0.0, -1
    if design.served[s, j]:
        design.cost[s, j], design.supplier[s, j] = best_source(
            stages, rules, s, j, design.mean[s, j], design.variance[s, j]
        )

"""Read the relaxed solution, for the thesis's subgradient and repair."""

from math import inf

from netdesign.problem.fields import Floats
from netdesign.solver import bits
from netdesign.solver.arrays import Domains, PricingSolution, Stages, WorkingDesign
from netdesign.solver.jit import kernel
from netdesign.solver.primal.kernels.moves import assign, cheapest_site, list_open, tally


@kernel
def read_relaxed(
    stages: Stages,
    rules: Domains,
    priced: PricingSolution,
    design: WorkingDesign,
    shortage: Floats,
    mean: Floats,
    variance: Floats,
) -> None:
    """Sum up the offers of the design's open sites, and give each zone in them one of those sites.

    `shortage` [s, i] is 1 less the number of sites that offer to serve the zone. `mean` and
    `variance` [j, s] are those of each offer. A zone in several goes to the cheapest (2.4.3).
    """
    for s in range(len(stages.product)):
        p = stages.product[s]
        for i in range(shortage.shape[1]):
            shortage[s, i], design.site_of[s, i] = 1.0, -1
        for j in range(len(design.is_open)):
            mean[j, s] = variance[j, s] = 0.0
            for word in range(priced.zones.shape[2] * design.is_open[j]):
                left = priced.zones[j, s, word]
                while left:
                    i = 64 * word + bits.lowest_bit(left)
                    left &= left - 1
                    shortage[s, i] -= 1
                    design.site_of[s, i] = j if shortage[s, i] == 0 else -1
                    mean[j, s] += stages.mean[p, i]
                    variance[j, s] += stages.variance[p, i]
    tally(stages, rules, design)
    for s in range(len(stages.product)):
        for i in range(shortage.shape[1]):
            if shortage[s, i] < 0:
                count = 0
                for n in range(list_open(design)):
                    design.opened[count] = design.opened[n]
                    count += bits.holds(priced.zones[design.opened[n], s], i)
                site, _ = cheapest_site(stages, rules, design, s, i, design.opened[:count], inf)
                assign(stages, rules, design, s, i, site)

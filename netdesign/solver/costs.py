"""What a site pays for supply and stock, and what a lower bound has to reach."""

from math import inf, sqrt

import numpy as np

from netdesign.solver.arrays import Record, Records
from netdesign.solver.jit import inline

#: A cost counts as a whole multiple of a unit if it is this near to one, relative to itself.
MULTIPLE_TOLERANCE = 1e-13
#: Rounding a bound to that unit allows for this much, which covers it and the sums' own errors.
_UNIT_SLACK = 20 * MULTIPLE_TOLERANCE


@inline
def source_cost(source: Record, mean: float, variance: float) -> float:
    """Supply and stock with one supplier, for zones of this summed mean and variance."""
    safety = sqrt(source.demand_risk * variance + source.lead_risk * mean * mean)
    return float(source.supply * mean + source.cycle * sqrt(mean) + safety)


@inline
def best_source(sources: Records, mean: float, variance: float) -> tuple[float, int]:
    """The least `source_cost` and its supplier; infinity and -1 if the site has none."""
    best, supplier = inf, -1
    for k in range(len(sources)):
        if sources[k].supply < inf:
            cost = source_cost(sources[k], mean, variance)
            if cost < best:
                best, supplier = cost, k
    return best, supplier


def rounded_up(bound: float, unit: float) -> float:
    """Where every design costs a whole multiple of `unit`, a bound rises to the next one."""
    if not (unit and 0 < bound < inf):
        return bound
    return max(bound, float(np.ceil(bound / unit * (1 - _UNIT_SLACK))) * unit * (1 - _UNIT_SLACK))


def cutoff(cost: float, gap: float, unit: float) -> float:
    """A bound from which, once it is `rounded_up`, a design of this cost is within the gap."""
    wanted = cost * (1 - gap)
    if not (unit and 0 < wanted < inf):
        return wanted
    below = np.ceil(wanted / unit * (1 + 2 * _UNIT_SLACK)) - 1
    return float(min(wanted, (below * (1 + 2 * _UNIT_SLACK) + _UNIT_SLACK) * unit))


compiled_cutoff = inline(cutoff)

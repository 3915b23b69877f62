"""Shrink the problem before the tree, and find the unit of its costs."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Floats
from netdesign.solver.arrays import Records, Stages
from netdesign.solver.costs import MULTIPLE_TOLERANCE
from netdesign.solver.jit import inline, kernel

#: A unit is of no use once a cost is this many times as large.
_MOST_UNITS = 1e10


@kernel
def keep_lanes(
    stages: Stages,
    slack: Floats,
    multipliers: Floats,
    demand: Records,
    lane_site: NDArray[np.uint32],
    lane_cost: Floats,
) -> tuple[int, float]:
    """Reduced-cost fixing of lanes: copy those that cost less than multiplier plus slack.

    A zone never lowers a site's stock cost, so a design that uses a lane costs at least L with its
    site open, plus what the lane costs above the zone's multiplier. `slack` is by site what that L
    lacks of the cutoff. Return the count of the lanes kept, and the least excess of those left out.
    """
    count, excess, most = 0, inf, 0.0
    for room in slack:
        most = max(most, room)
    for s in range(len(stages.volume)):
        for i in range(stages.demand.shape[1]):
            old, first = stages.demand[s, i], count
            for n in range(old.first, old.last):
                j = stages.lane_site[n]
                above = stages.volume[s] * stages.lane_cost[n] - multipliers[s, i]
                if above >= most:
                    excess = min(excess, above - most)
                    break
                if slack[j] == -inf or stages.premium[j, s] == inf:
                    continue
                if above >= slack[j]:
                    excess = min(excess, above - slack[j])
                    continue
                if count < len(lane_site):
                    lane_site[count], lane_cost[count] = j, stages.lane_cost[n]
                count += 1
            demand[s, i].first, demand[s, i].last = first, count
            if old.beyond - multipliers[s, i] >= most:
                excess = min(excess, old.beyond - multipliers[s, i] - most)
                demand[s, i].beyond = inf
    return count, excess


@kernel
def common_unit(stages: Stages, s: int, unit: float) -> float:
    """The largest part of `unit` that divides the fixed costs and all costs of a stage; or NaN.

    A unit of 0 stands for any. The stages must be additive. Where lists are cut, each bound also
    holds for the problem in which a row may pay `beyond`, so it is that problem's costs that count.
    """
    for cost in stages.fixed:
        unit = _divisor(unit, cost)
    for demand in stages.demand[s]:
        if demand.unserved < inf:
            unit = _divisor(unit, demand.unserved)
        if demand.beyond < inf:
            unit = _divisor(unit, demand.beyond)
        for n in range(demand.first, demand.last):
            premium = stages.premium[stages.lane_site[n], s]
            if premium < inf:
                cost = stages.volume[s] * stages.lane_cost[n] + premium * demand.mean
                unit = _divisor(unit, cost)
        if np.isnan(unit):
            break
    return unit


@inline
def _divisor(unit: float, cost: float) -> float:
    """The largest part of `unit` that also divides `cost`, by continued fractions; or NaN."""
    if unit == 0:
        return cost
    ratio = rest = cost / unit
    parts, before = 1.0, 0.0
    while parts * ratio <= _MOST_UNITS and parts <= _MOST_UNITS:
        if abs(parts * ratio - np.rint(parts * ratio)) <= MULTIPLE_TOLERANCE * parts * ratio:
            return unit / parts
        rest = 1 / (rest - np.floor(rest))
        parts, before = np.floor(rest) * parts + before, parts
    return np.nan

"""What sifting asks of sites whose lanes are not listed."""

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Floats
from netdesign.solver.arrays import Records, Stages, record
from netdesign.solver.dual.arrays import Dual
from netdesign.solver.dual.kernels.cover import covered_value
from netdesign.solver.dual.kernels.pricing import dual_value
from netdesign.solver.jit import kernel

#: A site in a stage, with its stock priced on a plane: the slopes, and sums of the zones that pay.
SCREEN = record(**dict.fromkeys(("per_mean", "per_variance", "b", "m", "v", "count"), np.float64))


@kernel
def sum_paying(
    demand: Records,
    lane_site: NDArray[np.uint32],
    lane_cost: Floats,
    volume: Floats,
    multipliers: Floats,
    screens: Records,
) -> None:
    """Add each lane whose reduced cost is negative to its site's sums. `screens` is by [s, j]."""
    for s in range(demand.shape[0]):
        for i in range(demand.shape[1]):
            zone, multiplier = demand[s, i], multipliers[s, i]
            for n in range(np.uint64(zone.first), np.uint64(zone.last)):
                b, screen = volume[s] * lane_cost[n] - multiplier, screens[s, lane_site[n]]
                if b >= 0:
                    break
                b += screen.per_mean * zone.mean + screen.per_variance * zone.variance
                if b < 0:
                    screen.b, screen.count = screen.b + b, screen.count + 1
                    screen.m, screen.v = screen.m + zone.mean, screen.v + zone.variance


@kernel
def total_value(stages: Stages, dual: Dual) -> float:
    """L from the sites' values as they stand."""
    dual.state[0].plain = dual_value(stages, dual)
    return covered_value(dual.sides, stages, dual, dual.state[0].plain)

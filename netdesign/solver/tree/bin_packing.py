"""A quick proof that whole zones fit in no way, whatever the lanes and the costs.

Prices cannot show that loads fail to pack where their sum would fit, and the tree would try each
lane of each zone. Without lanes, bins of equal room are alike, so a search is short (Martello and
Toth, Knapsack Problems, 1990, chapter 8).
"""

import bisect
import functools
import itertools
import math

import numpy as np

from netdesign.solver.arrays import CLOSED, Stages, Statuses
from netdesign.solver.dual.kernels.roots import ROUNDING

#: The search is tried on at most so many loads, and gives up after so many steps in all periods.
_MOST_LOADS, _MOST_STEPS = 100, 5000


def cannot_pack(stages: Stages, rules: Statuses) -> bool:
    """Whether, in some period, what must be served is proved not to fit the sites or suppliers."""
    limits, demand = stages.limits, stages.demand
    if limits is None or limits.split:
        return False
    periods = len(limits.need)
    loads = np.where(demand["unserved"] == math.inf, limits.size[:, None] * demand["mean"], 0)
    usable = (stages.sources["supply"] < math.inf) & (rules != CLOSED)[:, None, None]
    usable = usable.reshape(len(rules), periods, limits.products, -1).any(axis=2)
    for p, own in enumerate(loads.reshape(periods, -1)):
        sites = np.sort(limits.site_capacity[p, usable[:, p].any(axis=1)])[::-1]
        suppliers = limits.supplier_capacity[p, usable[:, p].any(axis=0)]
        for rooms in sites[: stages.max_sites], suppliers:
            if not may_fit(own[own > 0].tolist(), rooms.tolist(), _MOST_STEPS // periods):
                return True
    return False


def may_fit(loads: list[float], rooms: list[float], steps: int) -> bool:
    """False only if no way to put each load in a bin keeps within the bins' rooms."""
    if len(loads) > _MOST_LOADS or math.inf in rooms:
        return True
    loads = sorted(loads)
    smallest = list(itertools.accumulate(loads))  # The sums of the smallest so many.
    turns = itertools.count()

    @functools.cache
    def fits(count: int, left: tuple[float, ...]) -> bool:
        """Whether the smallest so many loads may fit. The largest of them is placed first."""
        if count == 0 or next(turns) > steps:
            return True
        useful = sum(room for room in left if room >= loads[0])
        places = sum(bisect.bisect_right(smallest, room) for room in left)
        if useful < smallest[count - 1] or places < count:
            return False
        load = loads[count - 1]
        return any(
            fits(count - 1, tuple(sorted([*left[:n], room - load, *left[n + 1 :]])))
            for n, room in enumerate(left)
            if room >= load and room not in left[:n]
        )

    # Each room is widened by more than all the subtractions could round it.
    return fits(len(loads), tuple(sorted(room * (1 + ROUNDING) for room in rooms)))

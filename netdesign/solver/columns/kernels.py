"""Read the pricing solutions as columns, and find the cheapest cover of a period's load."""

from math import inf

import numpy as np

from netdesign.problem.fields import Bools, Ints
from netdesign.solver.arrays import Limits, Records, Stages, record
from netdesign.solver.costs import source_cost
from netdesign.solver.dual.arrays import PRICED, Dual, Sides
from netdesign.solver.dual.kernels.cover import cheapest_cover
from netdesign.solver.dual.kernels.sides import surcharge_at
from netdesign.solver.jit import kernel

#: A set of zones that a site serves in a stage. Its rows are those from `first` up to `last`.
SERVED = record(
    **dict.fromkeys(("site", "stage", "supplier", "first", "last"), np.int64),
    mean=np.float64,
    cost=np.float64,
)


@kernel
def read_columns(stages: Stages, dual: Dual, wanted: Bools, found: Records, rows: Ints) -> int:
    """Write the latest pricing solutions of the `wanted` sites. Return how many are not empty."""
    count, used, zones = 0, 0, stages.demand.shape[1]
    for j in range(len(wanted)):
        for s in range(len(stages.volume) * wanted[j]):
            cell, first = dual.cells[j, s], used
            delivery = mean = variance = 0.0
            for lane in dual.lanes[cell.first : cell.last]:
                if lane.columns & PRICED:
                    zone = stages.demand[s, lane.row - s * zones]
                    delivery, mean = delivery + lane.cost, mean + zone.mean
                    rows[used], variance, used = lane.row, variance + zone.variance, used + 1
            if used > first:
                column, source = found[count], stages.sources[j, s, cell.supplier]
                column.site, column.stage, column.supplier = j, s, cell.supplier
                column.first, column.last, column.mean = first, used, mean
                column.cost = delivery - dual.premium[s, j] * mean
                column.cost += source_cost(source, mean, variance)
                column.cost += surcharge_at(dual.sides, j, s, cell.supplier, mean, variance)
                count += 1
    return count


@kernel
def cover_value(sides: Sides, limits: Limits) -> float:
    """A bound on the least value of `offers` that hold the load. The best found are `chosen`."""
    return cheapest_cover(sides, limits, inf)[0]

"""The subgradient of the side rows, which the thesis's methods need under limits."""

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.solver.arrays import Stages
from netdesign.solver.dual.arrays import Dual
from netdesign.solver.dual.sides import count_sides, split_sides


def side_units(stages: Stages) -> Floats:
    """What each side row is divided by, so that its subgradient does not swamp the zones'."""
    units = np.ones(count_sides(stages.limits))
    if stages.limits:
        loads = stages.limits.size[:, None] * stages.demand["mean"]
        sites, suppliers, _ = split_sides(stages.limits, units)
        usual = loads.sum() / max(np.count_nonzero(loads), 1) or 1.0
        for part, capacity in (
            (sites, stages.limits.site_capacity),
            (suppliers, stages.limits.supplier_capacity),
        ):
            part[:] = np.sqrt(usual * np.clip(capacity, usual, max(loads.sum(), usual)))
    return units


def overloads(stages: Stages, dual: Dual, is_open: Bools, mean: Floats) -> Floats:
    """By how much the relaxed solution passes each side row. `mean` is by site and stage."""
    excess = np.zeros(count_sides(limits := stages.limits))
    if limits and dual.sides:
        sites, suppliers, groups = split_sides(limits, excess)
        load, period = mean * limits.size, np.arange(len(limits.size)) // limits.products
        np.add.at(sites, period, load.T)
        np.add.at(suppliers, (period, dual.cells["supplier"]), load)
        np.add.at(groups, limits.group, is_open)
        excess -= dual.sides.rows["capacity"]
        sites *= is_open
    return excess

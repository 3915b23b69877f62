"""Designs in the making, as the kernels take them."""

from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import NO_SITE, Records, Stages, Statuses, record

#: A design replaces the incumbent only if it is cheaper by more than rounding.
CHEAPER = 1 - 1e-14
#: A repair takes about as long as visiting this many lanes for each row.
WORK_PER_REPAIRED_ROW = 100

#: What a site serves in a stage.
LOAD = record(
    zones=np.int64,
    mean=np.float64,
    variance=np.float64,
    cost=np.float64,  # Supply and stock, with the best supplier.
    supplier=np.int64,  # That supplier, or -1.
)
SITE_TALLY = record(
    zones=np.int64,  # Over all stages.
    reach=np.int64,  # How many waiting zones it could serve,
    reach_cost=np.float64,  # and at what cost.
    loss=np.float64,  # What closing it would add.
)


class WorkingDesign(NamedTuple):
    """A design by stages, with the running sums that make a move cheap to price."""

    rules: Statuses  # [j]
    is_open: Bools  # [j]
    site_of: Ints  # [s, i] or NO_SITE
    delivery: Floats  # [s, i] the cost of the zone's lane
    loads: Records  # [j, s] of LOAD
    tallies: Records  # [j] of SITE_TALLY
    was_open: Bools  # [j] the design before a site was closed on trial,
    was_site_of: Ints  # [s, i] and its assignments


def working_design(stages: Stages, rules: Statuses) -> WorkingDesign:
    """Room for a design."""
    return WorkingDesign(
        rules=rules,
        is_open=np.zeros(len(rules), bool),
        site_of=np.full(stages.demand.shape, NO_SITE),
        delivery=np.zeros(stages.demand.shape),
        loads=np.zeros(stages.premium.shape, LOAD),
        tallies=np.zeros(len(rules), SITE_TALLY),
        was_open=np.empty(len(rules), bool),
        was_site_of=np.empty(stages.demand.shape, np.int64),
    )

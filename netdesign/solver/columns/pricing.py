"""The dual function that column generation maximises, and the columns that attain it.

Its multipliers are λ by row, then those of the side rows, then a ν for each site and each period
whose load must be covered. ν prices "the site is open if that period's cover holds it", so that
each cover is a knapsack of its own (Lagrangean decomposition: Guignard and Kim, Mathematical
Programming 39, 1987). Any design's open sites are a cover in every period, so for ν ≥ 0

    L = the relaxation's value with fixed costs less Σ ν  +  Σ over periods of the cheapest cover

is a bound. With the best ν, it is at least what the relaxation gets from its single knapsack.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import CLOSED, FREE, Limits, Records, Stages, Statuses
from netdesign.solver.columns.kernels import SERVED, cover_value, read_columns
from netdesign.solver.dual.relaxation import Relaxation
from netdesign.solver.dual.sides import side_rows
from netdesign.solver.limits import part_of
from netdesign.solver.tree.search import Search


class Columns(NamedTuple):
    """Sets of zones, with the `rows` that they hold; and a cover for each period that needs one."""

    sets: Records  # of SERVED
    rows: Ints
    covers: list[Bools]


class Pricing:
    """Evaluates L with the relaxation's own subproblems."""

    def __init__(self, search: Search) -> None:
        stages, rules = search.stages, search.rules
        self._fixed, self._rules, self._covers = stages.fixed, rules, _covers(stages, rules)
        self._sides, limits = side_rows(stages), stages.limits
        stages = stages._replace(
            additive=False,  # So that pricing says which zones a site takes.
            fixed=stages.fixed.copy(),
            limits=limits and limits._replace(need=0 * limits.need, by_choices=False),
        )
        self.relaxation = Relaxation(stages, rules, search.means.monitor.check_time, search.lists)
        self.covers = len(self._covers)
        #: How many of the multipliers are the relaxation's.
        self.relaxed = stages.demand.size + len(self.relaxation.sides)

    def price(self, multipliers: Floats, slack: float) -> tuple[float, Columns]:
        """L, and the columns of the sites that give it. A knapsack may fall short by `slack`."""
        relaxation, links = self.relaxation, multipliers[self.relaxed :]
        links = links.reshape(self.covers, len(self._fixed))
        relaxation.stages.fixed[:] = self._fixed - links.sum(axis=0)
        relaxation.state["slack"] = slack
        relaxation.reach(multipliers)
        value, covers = relaxation.value(multipliers[: self.relaxed]), list[Bools]()
        for limits, prices in zip(self._covers, links, strict=True):
            least, chosen = self._cover(limits, prices)
            value, covers = value + least, [*covers, chosen]
        dual = relaxation.dual
        sets, rows = np.empty(dual.cells.size, SERVED), np.empty(len(dual.lanes), np.int64)
        wanted = relaxation.opened() & (value < math.inf)
        count = read_columns(relaxation.stages, dual, wanted, sets, rows)
        return value, Columns(sets[:count], rows, covers)

    def _cover(self, limits: Limits, prices: Floats) -> tuple[float, Bools]:
        assert self._sides
        offers, capacity = self._sides.offers, limits.site_capacity[0]
        offers["status"], offers["value"] = self._rules, prices
        least, chosen = cover_value(self._sides, limits), offers["chosen"].copy()
        # The knapsack takes every site that costs nothing. Those that the load can spare would
        # have to open in the master, so they go, the least promising first.
        free = np.flatnonzero(chosen & (prices <= 0) & (self._rules == FREE))
        for site in free[np.argsort(-self.relaxation.dual.sites["value"][free], kind="stable")]:
            chosen[site] = False
            chosen[site] = capacity[chosen].sum() < limits.need[0]
        return least, chosen


def _covers(stages: Stages, rules: Statuses) -> list[Limits]:
    """The limits of each distinct period in which some working site cannot hold the load alone."""
    found = {}
    for period in range(len(stages.limits.need) if stages.limits else 0):
        assert stages.limits
        limits = part_of(stages.limits, period)
        capacity = limits.site_capacity[0, rules != CLOSED]
        if ((capacity > 0) & (capacity < limits.need)).any():
            found[limits.site_capacity.tobytes(), limits.need.tobytes()] = limits
    return list(found.values())

"""The restricted master: a linear programme over the columns priced so far, solved by HiGHS.

With y for a site's openness, x for a set of zones in a stage, and z for a cover:

    minimise    Σ fixed·y + Σ cost·x
    priced      Σ x over the sets that hold a row ≥ 1                               λ
                the side rows: capacities of sites and suppliers, and groups
                y ≥ Σ z over a period's covers that hold the site                   ν
    kept        Σ x over a site's sets in a stage ≤ y
                min_sites ≤ Σ y ≤ max_sites
                Σ z over a period's covers = 1

A subset never costs more than its set, so to cover the rows is as good as to partition them. Each
priced row may fall short at one price and is paid for any surplus at another, which holds its dual
in a box between the two. A zone's `unserved` cost is the most that the first can be.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.monitor import Monitor
from netdesign.solver.arrays import CLOSED, NO_SITE, OPEN, Records, Stages, Statuses
from netdesign.solver.columns.pricing import Columns
from netdesign.solver.dual.sides import split_sides
from netdesign.solver.highs import new_highs, run_highs

#: HiGHS's tolerances are absolute. It sees an objective of about the first size, and no cost
#: above the second.
_OBJECTIVE, _DEAREST = 1e5, 1e14
_TOLERANCE = 1e-9
_PRIMAL_SIMPLEX = 4
#: A column goes once it has been priced out in so many solves in a row.
_IDLE_SOLVES = 10


class MasterSolution(NamedTuple):
    """The optimum, and by priced row its dual and what it lacks, or has to spare if < 0."""

    value: float
    multipliers: Floats
    lacking: Floats


class _Column(NamedTuple):
    """Its entries, and the set that it stands for: `site` is NO_SITE for a cover."""

    cost: float
    places: Ints
    values: Floats
    site: int = NO_SITE
    supplier: int = NO_SITE
    served: int = 0  # So many of the first `places` are rows of zones.

    @property
    def key(self) -> tuple[int, bytes]:
        return self.supplier, self.places.tobytes()


class Master:
    """`scale` is, by priced row, what it is multiplied by: a side row counts in capacities."""

    def __init__(
        self, stages: Stages, rules: Statuses, sides: Records, covers: int, monitor: Monitor
    ) -> None:
        self._stages, self._sides, self._monitor = stages, sides, monitor
        rows, sites = stages.demand.size, len(rules)
        self.scale = np.concatenate([np.ones(rows), sides["scale"], np.ones(covers * sites)])
        self._links, self._cells = rows + len(sides), len(self.scale)
        self._count = self._cells + stages.premium.size
        self._columns: list[_Column] = []
        self._known: set[tuple[int, bytes]] = set()
        self._idle = np.zeros(0, int)
        self._point = np.zeros(sites)
        self._highs = new_highs(_TOLERANCE)
        self._highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)

        needed = np.concatenate([np.ones(rows), -sides["capacity"], np.zeros(covers * sites)])
        if stages.limits:  # A site's capacity comes with its y.
            split_sides(stages.limits, needed[rows : self._links])[0][:] = 0
        needed *= self.scale
        cells, ones = np.zeros(stages.premium.size), np.ones(covers)
        low = np.concatenate([needed, cells - math.inf, [stages.min_sites], ones])
        high = np.concatenate([needed, cells, [stages.max_sites], ones])
        none = np.empty(0, np.int32)
        self._highs.addRows(len(low), low, high, 0, none, none, np.empty(0))
        self._append([self._opening(site, covers) for site in range(sites)])
        every = np.arange(self._cells, dtype=np.int32)
        self._highs.changeColsBounds(
            sites, np.arange(sites, dtype=np.int32), 1.0 * (rules == OPEN), 1.0 * (rules != CLOSED)
        )
        for sign in 1.0, -1.0:  # The shortages, then the surpluses.
            zeros = np.zeros(len(every))
            self._highs.addCols(
                len(every), zeros, zeros, zeros + math.inf, len(every), every, every, zeros + sign
            )
        self._first = sites + 2 * len(every)

    def _side_places(self) -> tuple[Ints, Ints, Ints]:
        assert self._stages.limits
        return split_sides(self._stages.limits, np.arange(self._stages.demand.size, self._links))

    def _opening(self, site: int, covers: int) -> _Column:
        stages, count = self._stages, len(self._stages.volume)
        entries = {self._cells + site * count + stage: -1.0 for stage in range(count)}
        entries |= {self._links + n * len(stages.fixed) + site: 1.0 for n in range(covers)}
        entries[self._count] = 1.0
        if stages.limits:
            sites, _, groups = self._side_places()
            for place in sites[:, site]:
                entries[place] = self._sides["capacity"][place - stages.demand.size]
                entries[place] *= self.scale[place]
            group = groups[stages.limits.group[site]]
            entries[group] = -self.scale[group]
        return _Column(0.0, np.array(list(entries)), np.array(list(entries.values())))

    def add(self, priced: Columns) -> int:
        """Add the columns that are new, and return how many there are."""
        stages, limits, found = self._stages, self._stages.limits, []
        sites, suppliers, _ = self._side_places() if limits else np.empty((3, 0))
        for site, stage, supplier, first, last, mean, cost in priced.sets.tolist():
            places = [self._cells + site * len(stages.volume) + stage]
            if limits:
                period = stage // limits.products
                places += sites[period, site], suppliers[period, supplier]
            every = np.concatenate([priced.rows[first:last], places])
            values = np.ones(len(every))
            if limits:
                values[-2:] = -limits.size[stage] * mean * self.scale[every[-2:]]
            found.append(_Column(cost, every, values, site, supplier, last - first))
        for number, cover in enumerate(priced.covers):
            links = self._links + number * len(cover) + np.flatnonzero(cover)
            values = np.append(np.full(len(links), -1.0), 1)
            found.append(_Column(0.0, np.append(links, self._count + 1 + number), values))
        new = [column for column in found if column.key not in self._known]
        self._append(new)
        self._columns += new
        self._known.update(column.key for column in new)
        self._idle = np.append(self._idle, np.zeros(len(new), int))
        return len(new)

    def _append(self, columns: list[_Column]) -> None:
        if columns:
            places = np.concatenate([column.places for column in columns]).astype(np.int32)
            values = np.concatenate([column.values for column in columns])
            starts = np.cumsum(
                [0, *(len(column.places) for column in columns[:-1])], dtype=np.int32
            )
            zeros = np.zeros(len(columns))
            self._highs.addCols(
                len(zeros), zeros, zeros, zeros + math.inf, len(places), starts, places, values
            )

    def solve(self, low: Floats, high: Floats, size: float) -> MasterSolution | None:
        """The optimum, of about this `size`, with the duals in this box; None if HiGHS fails."""
        highs, unit = self._highs, size / _OBJECTIVE
        costs = np.concatenate([self._stages.fixed, high, -low, [c.cost for c in self._columns]])
        every = np.arange(len(costs), dtype=np.int32)
        highs.changeColsCost(len(costs), every, np.clip(costs / unit, -_DEAREST, _DEAREST))
        if not run_highs(highs, self._monitor):
            highs.clearSolver()
            if not run_highs(highs, self._monitor):
                return None
        solution = highs.getSolution()
        self._point = point = np.array(solution.col_value).clip(0)
        duals = (unit * np.array(solution.row_dual[: self._cells])).clip(low, high)
        shortage, surplus = point[len(self._stages.fixed) : self._first].reshape(2, -1)
        priced_out = np.array(solution.col_dual[self._first :]) > _TOLERANCE
        self._idle = np.where(priced_out, self._idle + 1, 0)
        return MasterSolution(float(costs @ point), duals, shortage - surplus)

    def drop_idle(self) -> None:
        """Delete the columns that have long been priced out. Pricing may bring one back."""
        gone = self._idle >= _IDLE_SOLVES
        places = (self._first + np.flatnonzero(gone)).astype(np.int32)
        self._highs.deleteCols(len(places), places)
        self._columns = [c for c, idle in zip(self._columns, gone, strict=True) if not idle]
        self._known, self._idle = {column.key for column in self._columns}, self._idle[~gone]

    def rounded(self) -> tuple[Bools, Ints, Ints]:
        """Wishes for a design: the sites at least half open, each with its largest sets."""
        stages, shares = self._stages, self._point[self._first :]
        is_open = self._point[: len(stages.fixed)] > 0.5 - _TOLERANCE
        site_of = np.full(stages.demand.size, NO_SITE)
        supplier_of = np.full(stages.premium.shape, NO_SITE)
        used = np.flatnonzero(shares > _TOLERANCE)
        for n in used[np.argsort(shares[used], kind="stable")]:
            column = self._columns[n]
            if column.site != NO_SITE and is_open[column.site]:
                site_of[column.places[: column.served]] = column.site
                stage = column.places[0] // stages.demand.shape[1]
                supplier_of[column.site, stage] = column.supplier
        return is_open, site_of.reshape(stages.demand.shape), supplier_of

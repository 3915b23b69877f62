"""Split demand: with the sites decided, a period's shares are a linear programme, solved by HiGHS.

A *post* is a site in a stage with one of its suppliers. Stock is not linear in a post's load, so
the caller prices it by a plane: a tangent to find designs, or one below it to find bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.monitor import Monitor
from netdesign.problem.utilisation import CAPACITY_TOLERANCE
from netdesign.solver.arrays import NO_SITE, Records, Stages, record
from netdesign.solver.dual.kernels.roots import ROUNDING
from netdesign.solver.highs import new_highs, run_highs

#: A part of a zone. The site is NO_SITE for the part that goes unserved.
PART = record(stage=np.int64, zone=np.int64, site=np.int64, supplier=np.int64, share=np.float64)
#: A smaller share is HiGHS's rounding. It is also how far HiGHS may pass a limit, as a share of it.
_LEAST_SHARE, _FEASIBLE = 1e-12, 1e-10
#: The columns of a post's load, and of its box.
MEAN, VARIANCE = range(2)
LOW, HIGH = range(2)
#: The work of a solve, and for each of its arcs.
_WORK_PER_SOLVE, _WORK_PER_ARC = 300_000, 1000


class Solved(NamedTuple):
    """A bound on the programme, and its solution if HiGHS has one: by arc, and summed by post."""

    bound: float
    shares: Floats | None = None
    loads: Floats = np.empty((0, 2))


class FlowProgramme:
    """The programme of one period. An *arc* leads from a post, or from nowhere, to a row."""

    def __init__(self, stages: Stages, is_open: Bools, monitor: Monitor, most: int | None) -> None:
        """Each row has arcs from its `most` nearest open sites, or with None from all."""
        import highspy

        limits = stages.limits
        assert limits
        self.stages, self._monitor, self._statuses = stages, monitor, highspy.HighsModelStatus
        sources, demand = stages.sources, stages.demand.ravel()
        self.site, self.stage, self.supplier = np.nonzero(_usable(stages) & is_open[:, None, None])
        self.sources = sources[self.site, self.stage, self.supplier]
        self.cell = self.site * len(stages.volume) + self.stage
        self.row, self.post, self.cost = self._arcs(is_open, most)
        served = self.post != NO_SITE
        self.amounts = np.c_[demand["mean"], demand["variance"]][self.row] * served[:, None]
        self.wanted = np.flatnonzero((demand["last"] > demand["first"]) | (demand["unserved"] > 0))
        self.totals = self.loads(np.ones(len(self.row)))
        post, load = (
            self.post[served],
            self.amounts[served, MEAN] * limits.size[self.stage[self.post[served]]],
        )

        # Each arc has a place in a few blocks of rows. All are scaled to limits near 1.
        sites, suppliers = (
            c[0] / (1 + CAPACITY_TOLERANCE)
            for c in (limits.site_capacity, limits.supplier_capacity)
        )
        blocks = [(self.site[post], load, sites), (self.supplier[post], load, suppliers)]
        self.has_stock = any(
            self.sources[name].any() for name in ("cycle", "demand_risk", "lead_risk")
        )
        if self.has_stock:
            blocks += [(post, self.amounts[served, n], self.totals[:, n]) for n in (MEAN, VARIANCE)]
        places, values = (
            np.zeros((len(self.row), 1 + len(blocks)), np.int32),
            np.zeros((len(self.row), 1 + len(blocks))),
        )
        places[:, 0], values[:, 0] = self.row, 1
        self._low = np.zeros(len(demand))
        self._low[self.wanted] = 1
        self._high, scales = self._low.copy(), []
        for n, (place, amount, limit) in enumerate(blocks, 1):
            scales.append(
                scale := np.where((limit > 0) & (limit < np.inf), limit, amount.max(initial=0) or 1)
            )
            places[served, n] = len(self._low) + place
            values[served, n] = amount / scale[place] * (limit[place] < np.inf)
            self._low = np.append(self._low, np.full(len(limit), -np.inf))
            self._high = np.append(self._high, limit / scale)
        self._capacities = slice(len(demand), len(demand) + len(sites) + len(suppliers))
        self._places, self._values, self._box_scale = (
            places,
            values,
            np.concatenate([[], *scales[2:]]),
        )
        self._highs = highs = new_highs(_FEASIBLE)
        kept, none = values > 0, np.empty(0, np.int32)
        starts = np.append(0, kept.sum(axis=1).cumsum())[:-1].astype(np.int32)
        highs.addRows(len(self._low), self._low, self._high, 0, none, none, np.empty(0))
        zeros = np.zeros(len(self.row))
        highs.addCols(
            len(zeros), zeros, zeros, zeros + 1, int(kept.sum()), starts, places[kept], values[kept]
        )
        self.work = 0

    def _arcs(self, is_open: Bools, most: int | None) -> tuple[Ints, Ints, Floats]:
        """Each arc's row, its post or NO_SITE, and its cost without stock."""
        stages, demand = self.stages, self.stages.demand.ravel()
        lengths = demand["last"] - demand["first"]
        row = np.repeat(np.arange(len(demand)), lengths)
        lane = np.arange(len(row)) + (demand["last"] - lengths.cumsum())[row]
        row, lane = (each[is_open[stages.lane_site[lane]]] for each in (row, lane))
        stage = row // stages.demand.shape[1]
        cell = stages.lane_site[lane].astype(np.int64) * len(stages.volume) + stage
        first, last = (np.searchsorted(self.cell, cell, side) for side in ("left", "right"))
        if most is not None:
            rank = (last > first).cumsum() - (last > first)
            last = np.where(rank - rank[np.searchsorted(row, row)] < most, last, first)
        at = np.repeat(np.arange(len(row)), last - first)
        post = np.arange(len(at)) + (last - (last - first).cumsum())[at]
        cost = stages.volume[stage[at]] * stages.lane_cost[lane[at]]
        cost += self.sources["supply"][post] * demand["mean"][row[at]]
        optional = np.flatnonzero(
            (demand["unserved"] < np.inf) & ((lengths > 0) | (demand["unserved"] > 0))
        )
        return (
            np.append(row[at], optional),
            np.append(post, np.full(len(optional), NO_SITE)),
            np.append(cost, demand["unserved"][optional]),
        )

    def loads(self, shares: Floats) -> Floats:
        """By post: the summed mean and variance."""
        served = self.post != NO_SITE
        sums = (
            np.bincount(self.post[served], (shares * a)[served], len(self.site))
            for a in self.amounts.T
        )
        return np.column_stack(tuple(sums)).astype(float)

    def stock(self, loads: Floats) -> Floats:
        """By post: what stock costs at these loads."""
        mean, variance, sources = loads[:, MEAN], loads[:, VARIANCE], self.sources
        safety = np.sqrt(sources["demand_risk"] * variance + sources["lead_risk"] * mean**2)
        stock: Floats = sources["cycle"] * np.sqrt(mean) + safety
        return stock

    def solve(self, slopes: Floats, allowed: Bools, box: Floats | None = None) -> Solved:
        """Price the posts' loads at `slopes`, use those `allowed`, and keep the loads in `box`."""
        highs, count = self._highs, len(self.row)
        cost = self.cost + (np.vstack([slopes, [0, 0]])[self.post] * self.amounts).sum(axis=1)
        upper, arcs = (
            np.append(allowed, True)[self.post].astype(float),
            np.arange(count, dtype=np.int32),
        )
        if not np.isin(self.wanted, self.row[upper > 0]).all():
            return Solved(math.inf)
        if not count:
            return Solved(0.0, upper, self.totals)
        unit = float(np.median(cost[cost > 0])) if cost.any() else 1.0
        highs.changeColsCost(count, arcs, cost / unit)
        highs.changeColsBounds(count, arcs, 0 * upper, upper)
        if box is not None and self.has_stock:
            first = self._capacities.stop
            low, high = (box[:, :, side].T.ravel() / self._box_scale for side in (LOW, HIGH))
            for n in np.flatnonzero(
                (low != self._low[first:]) | (high != self._high[first:])
            ).tolist():
                highs.changeRowBounds(first + n, low[n], high[n])
            self._low[first:], self._high[first:] = low, high
        run_highs(highs, self._monitor)
        self.work += _WORK_PER_SOLVE + _WORK_PER_ARC * count
        status = highs.getModelStatus()
        if status == self._statuses.kInfeasible:
            _, exists, ray = highs.getDualRay()
            proved = exists and any(
                self._bound(0 * cost, upper, sign * np.array(ray)) > 0 for sign in (1, -1)
            )
            return Solved(math.inf if proved else -math.inf)
        if status != self._statuses.kOptimal:
            return Solved(-math.inf)
        solution = highs.getSolution()
        shares = np.array(solution.col_value) * upper
        shares[shares < _LEAST_SHARE] = 0
        shares /= np.maximum(np.bincount(self.row, shares)[self.row], _LEAST_SHARE)
        return Solved(
            self._bound(cost, upper, unit * np.array(solution.row_dual)), shares, self.loads(shares)
        )

    def _bound(self, cost: Floats, upper: Floats, duals: Floats) -> float:
        """The Lagrangian bound at HiGHS's duals, which holds whatever they are.

        With costs of 0, a bound above 0 proves that there is no solution (Farkas).
        """
        high = self._high.copy()
        high[self._capacities] *= 1 + CAPACITY_TOLERANCE
        side = np.where(duals > 0, self._low, high)
        duals = np.where(np.isfinite(side), duals, 0)
        priced = duals[self._places] * self._values
        terms = np.append(
            duals * np.where(duals != 0, side, 0), np.minimum(cost - priced.sum(axis=1), 0) * upper
        )
        return float(terms.sum() - 10 * ROUNDING * np.abs(terms).sum())

    def parts(self, shares: Floats) -> Records:
        """The arcs that are used."""
        used = np.flatnonzero(shares)
        parts = np.empty(len(used), PART)
        parts["stage"], parts["zone"] = np.divmod(self.row[used], self.stages.demand.shape[1])
        parts["site"], parts["supplier"] = (
            np.append(a, NO_SITE)[self.post[used]] for a in (self.site, self.supplier)
        )
        parts["share"] = shares[used]
        return parts

    def true_cost(self, solved: Solved) -> float:
        """Infinite if a site has two suppliers in a stage, or a capacity is passed."""
        if solved.shares is None or self.mixed(solved.loads) is not None:
            return math.inf
        rows = np.bincount(
            self._places.ravel(), (self._values * solved.shares[:, None]).ravel(), len(self._high)
        )
        if (rows > self._high * (1 + CAPACITY_TOLERANCE))[self._capacities].any():
            return math.inf
        return float(self.cost @ solved.shares + self.stock(solved.loads).sum())

    def mixed(self, loads: Floats) -> int | None:
        """Of the posts that share a site and stage with another in use, the busiest."""
        used = np.flatnonzero(loads.any(axis=1))
        twice = used[np.bincount(self.cell[used])[self.cell[used]] > 1]
        return int(twice[loads[twice, MEAN].argmax()]) if len(twice) else None


def _usable(stages: Stages) -> Bools:
    """By site, stage and supplier. Without stock and their capacities, only the cheapest is."""
    supply = stages.sources["supply"]
    usable: Bools = supply < np.inf
    if stages.limits and stages.limits.linear:
        usable &= np.arange(supply.shape[2]) == supply.argmin(axis=2, keepdims=True)
    return usable

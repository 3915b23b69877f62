"""Make a solver's shares exact: each zone's sum to 1, and no capacity is passed.

A solver meets its rows to about 1e-6, and a design must meet them to 1e-9. With the open sites and
their suppliers fixed, a small LP finds the least correction. It sees the errors magnified, as in
iterative refinement (Gleixner, Steffy and Wolter, INFORMS Journal on Computing 28(3), 2016).
"""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from formulations.backends.program import Packed, Program, Row
from formulations.backends.solver import Report
from formulations.extensions.extension import Extension, Solve
from formulations.models.assignment import AssignmentModel
from formulations.models.cut import Cut
from formulations.stages import OVERLOAD
from netdesign.problem.fields import Floats

#: The LP counts a correction in this many parts, which refines its tolerance of 1e-9 as much.
_MAGNIFIED = 1e4
#: A row that is missed by less than this is met, but for rounding.
_ROUNDING = 1e-13
#: A smaller share is a solver's noise, unless the design cannot do without it.
_NOISE = 1e-6
#: The overload that a correction may use, with room left for its own rounding.
_SLACK = 0.999 * OVERLOAD
#: A correction may raise the cost by this share, rather than use that overload or keep noise.
_HARMLESS = 1e-7
#: Raising a share counts for up to so many times more where the share is dear.
_DEAREST = 1e6


def refined(
    formulation: AssignmentModel,
    extension: Extension,
    program: Program,
    point: Floats,
    solve: Solve,
) -> Floats | None:
    """A rounded point with exact shares, if its sites and suppliers allow any.

    The added rows that are linear, and say nothing of stock, are met as well.
    """
    stock = set(formulation.stock)
    added = [row for row in extension.rows if not row.products and stock.isdisjoint(row.columns)]
    lower, upper = program.lower, program.upper.copy()
    upper[formulation.shares] = np.minimum(upper, _reach(formulation, point))[formulation.shares]
    point = np.where(program.integer, point.round(), point)
    free = ~program.integer
    free[formulation.stock] = False
    lower, upper = np.where(free, lower, point), np.where(free, upper, point)
    if (lower > upper).any():
        return None
    noise = [n for n in formulation.shares if point[n] < _NOISE]
    quiet = upper.copy()
    quiet[noise] = lower[noise]
    best, least = None, math.inf
    for most, slack in (quiet, 0.0), (quiet, _SLACK), (upper, _SLACK):
        rows = [*_own_rows(formulation, slack), *added]
        found = _nearest(formulation, rows, (lower, most), point, solve).point
        if found is not None:
            found = formulation.rounded(found)
            if (cost := _cost(formulation, found)) < least * (1 - _HARMLESS):
                best, least = found, cost
            if least <= _cost(formulation, point) * (1 + _HARMLESS):
                break
    return best


def more_capacity(formulation: AssignmentModel, point: Floats, solve: Solve) -> list[Cut]:
    """If no shares fit a rounded point's sites and suppliers, the cut that asks for a change.

    Only another site can help, or another supplier in the place of one with a capacity.
    """
    bounds = np.zeros(len(point)), _reach(formulation, point)
    if (
        _nearest(formulation, _own_rows(formulation, _SLACK), bounds, point, solve).bound
        != math.inf
    ):
        return []
    instance = formulation.instance
    changes = np.flatnonzero(point[: len(instance.sites)] == 0).tolist()
    for _, site in groupby(formulation.blocks, lambda block: (block.stage, block.source.site)):
        blocks = list(site)
        limited = np.isfinite(instance.supplier_capacity[[b.source.supplier for b in blocks]])
        if point[[block.supply for block in blocks]] @ limited:
            changes += [block.supply for block in blocks if not point[block.supply]]
    return [Cut(None, np.array(changes, int), -np.ones(len(changes)), in_money=False, room=-1)]


def _reach(formulation: AssignmentModel, point: Floats) -> Floats:
    """For each share, 1 if the point's choice of sites and suppliers lets it be used, or else 0."""
    reach = np.zeros(len(point))
    reach[formulation.shares] = 1
    for block in formulation.blocks:
        reach[block.lanes] = point[block.supply] * block.source.fits
    return reach


def _own_rows(formulation: AssignmentModel, slack: float) -> list[Row]:
    whole = [Row(1, 1, ways, [1.0] * len(ways)) for row, ways in formulation.demands if row.active]
    return whole + [
        Row(-math.inf, 1 + slack, each.positions.tolist(), (each.loads / each.capacity).tolist())
        for each in formulation.limits
    ]


def _cost(formulation: AssignmentModel, point: Floats) -> float:
    """The true cost at a rounded point, whether its shares are exact or not."""
    sites = len(formulation.instance.sites)
    linear = [*range(sites), *formulation.unserved.values()]
    serving = (
        block.source.cost(point[block.lanes]) for block in formulation.blocks if point[block.supply]
    )
    return float(sum(formulation.prices[n] * point[n] for n in linear) + sum(serving))


def _nearest(
    formulation: AssignmentModel,
    rows: Sequence[Row],
    bounds: tuple[Floats, Floats],
    point: Floats,
    solve: Solve,
) -> Report:
    """The nearest point within the bounds that meets the rows; an infinite bound if none does."""
    lower, upper = bounds
    point, packed = np.clip(point, lower, upper), Packed.of(rows)
    if (packed.excess(point)[0] <= _ROUNDING).all():
        return Report(None, point)
    free = np.flatnonzero(lower < upper)
    count, column_of = len(free), np.full(len(point), -1)
    column_of[free] = np.arange(count)
    moves = []  # The first `count` columns raise the free variables, and the rest lower them.
    for row in rows:
        at, weights = np.array(row.columns, int), np.array(row.weights)
        value, kept = math.fsum(weights * point[at]), column_of[at] >= 0
        sides = _MAGNIFIED * (row.lower - value), _MAGNIFIED * (row.upper - value)
        if kept.any():
            at, weights = column_of[at[kept]], weights[kept]
            moves.append(Row(*sides, [*at, *(count + at)], [*weights, *-weights]))
        elif not row.lower - _ROUNDING <= value <= row.upper + _ROUNDING:
            return Report(math.inf)
    prices = np.zeros(len(point))
    prices[: len(formulation.prices)] = formulation.prices
    cost = np.append(1 + np.minimum(prices[free] / formulation.estimate, _DEAREST), np.ones(count))
    room = _MAGNIFIED * np.append((upper - point)[free], (point - lower)[free])
    zeros = np.zeros(2 * count)
    report = solve(Program([], 0.0, cost, zeros, room, zeros > 0, moves, Packed.of(moves)))
    if report.point is None:
        return report
    point[free] += (report.point[:count] - report.point[count:]) / _MAGNIFIED
    return Report(None, np.clip(point, lower, upper))

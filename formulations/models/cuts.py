"""Polymatroid cuts and chords for the roots, tangents for the cones, covers for capacities."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from formulations.backends.program import ZERO
from formulations.models.assignment import AssignmentModel, Places
from formulations.models.network import Formulation, weighted
from formulations.stages import OVERLOAD, Source
from netdesign.problem.fields import Floats, Ints

#: A stock variable that is short by less than this, in `model.unit`, gets no cut.
_TOLERANCE = 2e-7
#: Of a source's first tangents, one is exact for this share of its zones, the nearest.
_NEAREST = 1 / 8


class Cut(NamedTuple):
    """slopes · point[positions] ≤ point[stock], or ≤ `room` without a stock variable.

    Slopes `in_money` are divided by the unit.
    """

    stock: int | None
    positions: Ints
    slopes: Floats
    in_money: bool
    room: float = 0

    @property
    def signature(self) -> tuple[int | None, bytes, bytes, float]:
        """Equal for equal cuts."""
        return self.stock, self.positions.tobytes(), self.slopes.tobytes(), self.room

    def scaled(self, formulation: Formulation) -> Floats:
        """The slopes as the solver sees them."""
        return self.slopes / formulation.model.unit.value if self.in_money else self.slopes


def first_cuts(block: Places) -> Iterator[Cut]:
    """Cuts that are exact for a source's nearest zones, however many of them it serves."""
    order = np.argsort(_remoteness(block), kind="stable")
    for position, weights in block.roots:
        yield _polymatroid(position, block.lanes[order], weights[order])
    if block.cone:
        spread = np.sqrt(block.source.spread[order].cumsum())
        angles = np.arctan2(block.source.lead[order].cumsum(), spread)
        for angle in sorted({angles[0], angles[int(_NEAREST * len(angles))], angles[-1]}):
            yield _tangent(block.cone, angle)
    yield from chords(block)


def chords(block: Places) -> Iterator[Cut]:
    """Where a capacity keeps the sum under a root short, the chord from 0 to its largest value."""
    for position, weights in block.roots:
        if 0 < (most := largest_sum(block.source, weights)) < weights.sum():
            slopes = weights * block.source.fits / np.sqrt(most)
            yield Cut(position, block.lanes, slopes, in_money=True)


def largest_sum(source: Source, weights: Floats) -> float:
    """The most that the weights of a source's zones add up to, if shares of them may fill it."""
    room = source.capacity * (1 + OVERLOAD)
    if source.load.sum() <= room:
        return float(weights.sum())
    heavy = source.fits & (source.load > 0)
    order = np.argsort(-weights[heavy] / source.load[heavy])
    loads, sums = (np.append(0, each[heavy][order].cumsum()) for each in (source.load, weights))
    return float(weights[source.load == 0].sum() + np.interp(room, loads, sums))


def covers(formulation: Formulation, point: Floats) -> list[Cut]:
    """A cut for each capacity that a whole point passes, as a solver's tolerance lets it."""
    found = (limit.cover(point) for limit in formulation.limits if limit.broken(point))
    return [Cut(None, at, np.ones(len(at)), in_money=False, room=most) for at, most in found]


def separate(formulation: AssignmentModel, point: Floats, usual: Floats) -> tuple[list[Cut], float]:
    """The cuts that a point violates most, and the money by which its stock falls short.

    Any order that sorts the point downwards gives the deepest cut. Ties go to the zones that are
    larger in `usual`, since the next point is likely to hold those.
    """
    unit, cuts, shortfall = formulation.model.unit.value, [], 0.0
    for block in formulation.blocks:
        if point[block.supply] < ZERO:
            continue
        values = point[block.lanes].round(9)
        safety_at, spread_at, _ = block.cone or (-1, -1, -1)
        order = np.lexsort((_remoteness(block), -usual[block.lanes], -values))
        for position, weights in block.roots:
            cut = _polymatroid(position, block.lanes[order], weights[order])
            root = cut.slopes @ values[order] / unit
            if root > point[position] + _TOLERANCE:
                cuts.append(cut)
            if position != spread_at:
                shortfall += max(root - point[position], 0)
        if block.cone:  # The last root is its spread.
            lead, safety = block.source.lead @ values / unit, point[safety_at]
            if np.hypot(root, lead) > safety + _TOLERANCE:
                cuts.append(_tangent(block.cone, np.arctan2(lead, root)))
                shortfall += np.hypot(root, lead) - safety
    return cuts, shortfall * unit


def nearby_cuts(formulation: AssignmentModel, point: Floats) -> Iterator[Cut]:
    """Cuts for the designs next to a whole point, to which a solver would otherwise turn next.

    They are exact for each site's zones with any supplier, and without its nearest or farthest.
    """
    for _, site in groupby(formulation.blocks, lambda block: (block.stage, block.source.site)):
        blocks = list(site)
        served = np.sum([point[block.lanes] for block in blocks], axis=0) > 0.5
        if not served.any():
            continue
        remoteness = _remoteness(blocks[0])
        orders = [np.lexsort((np.where(served, way, 1) * remoteness, ~served)) for way in (1, -1)]
        for block in blocks:
            for (position, weights), order in product(block.roots, orders):
                yield _polymatroid(position, block.lanes[order], weights[order])
            if block.cone:
                lead, spread = block.source.lead @ served, np.sqrt(block.source.spread @ served)
                yield _tangent(block.cone, np.arctan2(lead, spread))


def state(formulation: Formulation, cut: Cut) -> None:
    """Add a cut to the Pyomo model."""
    model, variables = formulation.model, formulation.variables
    lower = weighted(cut.slopes.tolist(), [variables[n] for n in cut.positions.tolist()])
    upper = cut.room if cut.stock is None else variables[cut.stock]
    row = model.cuts.add((lower / model.unit if cut.in_money else lower) <= upper)
    if formulation.parts:
        formulation.stated.append((row, row.expr, "cuts"))


def _polymatroid(stock: int, lanes: Ints, weights: Floats) -> Cut:
    # sqrt(W + w) − sqrt(W), written so that a small w is not lost to cancellation.
    roots = np.sqrt(weights.cumsum())
    sums = roots + np.concatenate(([0], roots[:-1]))
    return Cut(stock, lanes, weights / np.where(sums > 0, sums, 1), in_money=True)


def _tangent(cone: tuple[int, int, int], angle: float) -> Cut:
    safety, *parts = cone
    return Cut(safety, np.array(parts), np.array([np.cos(angle), np.sin(angle)]), in_money=False)


def _remoteness(block: Places) -> Floats:
    stage, source = block.stage, block.source
    cost: Floats = stage.instance.delivery_cost[stage.product, source.site, source.zones]
    return cost

"""Extended polymatroid cuts for the roots, and tangents for the safety stock's cone."""

from collections.abc import Iterator
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from formulations.backends.program import ZERO
from formulations.models.assignment import AssignmentModel, Block
from formulations.models.network import weighted
from netdesign.problem.fields import Floats, Ints

#: A stock variable that is short by less than this, in `model.unit`, gets no cut.
_TOLERANCE = 2e-7
#: Of a source's first tangents, one is exact for this share of its zones, the nearest.
_NEAREST = 1 / 8


class Cut(NamedTuple):
    """point[stock] ≥ slopes · point[positions]. Slopes `in_money` are divided by the unit."""

    stock: int
    positions: Ints
    slopes: Floats
    in_money: bool

    @property
    def signature(self) -> tuple[int, bytes, bytes]:
        """Equal for equal cuts."""
        return self.stock, self.positions.tobytes(), self.slopes.tobytes()

    def scaled(self, unit: float) -> Floats:
        """The slopes as the solver sees them."""
        return self.slopes / unit if self.in_money else self.slopes


def first_cuts(block: Block) -> Iterator[Cut]:
    """Cuts that are exact for a source's nearest zones, however many of them it serves."""
    order = np.argsort(_remoteness(block), kind="stable")
    for position, weights in block.roots:
        yield _polymatroid(position, block.lanes[order], weights[order])
    if block.cone:
        spread = np.sqrt(block.source.spread[order].cumsum())
        angles = np.arctan2(block.source.lead[order].cumsum(), spread)
        for angle in sorted({angles[0], angles[int(_NEAREST * len(angles))], angles[-1]}):
            yield _tangent(block.cone, angle)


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


def state(formulation: AssignmentModel, cut: Cut) -> None:
    """Add a cut to the Pyomo model."""
    model, variables = formulation.model, formulation.variables
    lower = weighted(cut.slopes.tolist(), [variables[n] for n in cut.positions.tolist()])
    row = model.cuts.add(variables[cut.stock] >= (lower / model.unit if cut.in_money else lower))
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


def _remoteness(block: Block) -> Floats:
    stage, source = block.stage, block.source
    cost: Floats = stage.instance.delivery_cost[stage.product, source.site, source.zones]
    return cost

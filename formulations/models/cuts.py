"""Polymatroid cuts and chords for the roots, tangents for the cones, covers for capacities."""

from collections.abc import Iterator
from itertools import groupby, product

import numpy as np

from formulations.backends.program import ZERO
from formulations.models.assignment import AssignmentModel, Places
from formulations.models.cut import Cut, root_slopes
from formulations.models.network import Formulation, weighted
from formulations.models.storage_cuts import exact_cut, first_storage_cuts, storage_cuts
from formulations.stages import OVERLOAD, Source
from netdesign.problem.fields import Bools, Floats, Ints

#: A stock variable that is short by less than this, in `model.unit`, gets no cut.
_TOLERANCE = 2e-7
#: Of a source's first tangents, one is exact for this share of its zones, the nearest.
_NEAREST = 1 / 8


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
    yield from first_storage_cuts(block, order)


def chords(block: Places) -> Iterator[Cut]:
    """Where a capacity keeps the sum under a root short, the chord from 0 to its largest value."""
    for position, weights in block.roots:
        if 0 < (most := largest_sum(block.source, weights)) < weights.sum():
            slopes = weights * block.source.fits / np.sqrt(most)
            yield Cut(position, block.lanes, slopes, in_money=True)


def largest_sum(source: Source, weights: Floats) -> float:
    """The most that the weights of a source's zones add up to, if shares of them may fill it."""
    limits = [(source.load, source.capacity * (1 + OVERLOAD))]
    if source.storage:
        limits.append((source.storage.pipeline, source.storage.highest))
    return min(_filled(weights, load, room, source.fits) for load, room in limits)


def _filled(weights: Floats, load: Floats, room: float, fits: Bools) -> float:
    if load.sum() <= room:
        return float(weights.sum())
    heavy = fits & (load > 0)
    order = np.argsort(-weights[heavy] / load[heavy])
    loads, sums = (np.append(0, each[heavy][order].cumsum()) for each in (load, weights))
    return float(weights[load == 0].sum() + np.interp(room, loads, sums))


def covers(formulation: Formulation, point: Floats) -> list[Cut]:
    """A cut for each capacity that a whole point passes, as a solver's tolerance lets it.

    Likewise for each storage that the point overfills, or in which it cuts an order.
    """
    found = (limit.cover(point) for limit in formulation.limits if limit.broken(point))
    cuts = [Cut(None, at, np.ones(len(at)), in_money=False, room=most) for at, most in found]
    for block in formulation.blocks if isinstance(formulation, AssignmentModel) else ():
        cuts += filter(None, [exact_cut(block, point[block.lanes] > 0.5)])
    return cuts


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
        for cut in storage_cuts(block, values, point[block.supply], order):
            short = float(cut.scaled(formulation) @ point[cut.positions])
            if (short := short - (0 if cut.stock is None else point[cut.stock])) > _TOLERANCE:
                cuts.append(cut)
                shortfall += short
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
            yield from storage_cuts(block, served.astype(float), 1.0, orders[0])


def state(formulation: Formulation, cut: Cut) -> None:
    """Add a cut to the Pyomo model."""
    model, variables = formulation.model, formulation.variables
    lower = weighted(cut.slopes.tolist(), [variables[n] for n in cut.positions.tolist()])
    upper = cut.room if cut.stock is None else variables[cut.stock]
    row = model.cuts.add((lower / model.unit if cut.in_money else lower) <= upper)
    if formulation.parts:
        formulation.stated.append((row, row.expr, "cuts"))


def _polymatroid(stock: int, lanes: Ints, weights: Floats) -> Cut:
    return Cut(stock, lanes, root_slopes(weights), in_money=True)


def _tangent(cone: tuple[int, int, int], angle: float) -> Cut:
    safety, *parts = cone
    return Cut(safety, np.array(parts), np.array([np.cos(angle), np.sin(angle)]), in_money=False)


def _remoteness(block: Places) -> Floats:
    stage, source = block.stage, block.source
    cost: Floats = stage.instance.delivery_cost[stage.product, source.site, source.zones]
    return cost

"""Linear cuts for stock that must fit: on the reorder point, and on what a cut order costs."""

import math
from collections.abc import Iterator

import numpy as np

from formulations.models.assignment import Places
from formulations.models.cut import Cut, root_slopes
from netdesign.problem.fields import Bools, Floats, Ints

#: A tangent is taken where at least this share of the storage is left, or its slopes are too steep.
_LEAST_ROOM = 0.01
#: The first tangents leave these shares of the economic quantity of a site that is full.
_FIRST_LOTS = (0.8, 0.5, 0.25)


def storage_cuts(block: Places, values: Floats, supply: float, order: Ints) -> Iterator[Cut]:
    """The cuts that are deepest at these values of a source's lanes, which `order` sorts downwards.

    With a rent π ≥ 0 on the storage C, ordering and cycle stock cost at least
    sqrt(2·(h + 2π)·K·χ·m) + π·(r − C), and just that at the set's own rent.
    """
    if not (terms := block.source.storage) or not terms.capacity:
        return
    reorder, lot = _slopes(block, values, order)
    positions = np.append(block.lanes, block.supply)
    yield Cut(None, positions, np.append(reorder / terms.highest, -1), in_money=False)
    storage = terms.capacity * supply
    room = max(storage - float(reorder @ values), _LEAST_ROOM * storage)
    if block.surcharge is not None and (rate := float(lot @ values) / room) ** 2 > terms.holding:
        yield _tangent(block, reorder, lot, rate)


def first_storage_cuts(block: Places, order: Ints) -> Iterator[Cut]:
    """Cuts for the site as it fills up with the zones in this order."""
    if not (terms := block.source.storage) or not terms.capacity:
        return
    safety = np.sqrt(terms.variance[order].cumsum() + terms.exposure[order].cumsum() ** 2)
    count = np.searchsorted(terms.pipeline[order].cumsum() + safety, terms.highest) + 1
    values = np.isin(np.arange(len(order)), order[:count]).astype(float)
    yield next(storage_cuts(block, values, 1.0, order))
    if block.surcharge is not None and terms.holding:
        reorder, lot = _slopes(block, values, order)
        yield from (_tangent(block, reorder, lot, terms.holding**0.5 / n) for n in _FIRST_LOTS)


def exact_cut(block: Places, members: Bools) -> Cut | None:
    """The cut, in plain numbers, that no tolerance lets a set of zones or its supersets escape."""
    terms = block.source.storage
    if not terms or not members.any() or not (surcharge := float(terms.surcharge(members))):
        return None
    if surcharge == math.inf:  # The fewest of them that overfill it are enough.
        for zone in np.flatnonzero(members)[np.argsort(terms.pipeline[members])].tolist():
            fewer = members & (np.arange(len(members)) != zone)
            members = fewer if terms.reorder_point(fewer) > terms.highest else members
    positions = np.append(block.lanes[members], block.supply)
    slopes = np.append(np.ones(len(positions) - 1), 2 - len(positions))
    if surcharge == math.inf:
        return Cut(None, positions, slopes, in_money=False)
    return Cut(block.surcharge, positions, surcharge * slopes, in_money=True)


def _slopes(block: Places, values: Floats, order: Ints) -> tuple[Floats, Floats]:
    """Linear functions of the lanes below r, and below sqrt(2·K·χ·m)."""
    terms, fits = block.source.storage, block.source.fits
    assert terms
    spread, lot = np.empty((2, len(order)))
    spread[order] = root_slopes((terms.variance * fits)[order])
    lot[order] = root_slopes((2 * terms.ordering * fits)[order])
    angle = math.atan2(terms.exposure @ values, spread @ values)
    return (terms.pipeline + math.sin(angle) * terms.exposure) * fits + math.cos(
        angle
    ) * spread, lot


def _tangent(block: Places, reorder: Floats, lot: Floats, rate: float) -> Cut:
    """For the rent at which sqrt(h + 2π) is `rate`."""
    terms = block.source.storage
    assert terms
    rent = (rate**2 - terms.holding) / 2
    slopes = (rate - terms.holding**0.5) * lot + rent * reorder
    positions = np.append(block.lanes, block.supply)
    return Cut(block.surcharge, positions, np.append(slopes, -rent * terms.capacity), in_money=True)

"""A site's subproblem when its stock must fit: branch and bound, on many nodes at once.

A node decides some zones, and confines the sums m and v to ranges. There each root is at least its
chord, and √(a² + c²) ≥ a·cos + c·sin. With a rent π ≥ 0 for each unit of storage, and a toll for
each unit of mean beyond its range, what is left is a sum over the zones:

    ordering + cycle stock  ≥  √(2·(h + 2π)·K·χ·m) + π·(r − storage)

Bisection finds a good rent and toll. Any would give a valid bound.
"""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats
from validation.independent.knapsack import B, M, V
from validation.independent.stages import chord, stock_cost
from validation.independent.storage import Warehouse

_BATCH, _BISECTIONS = 2000, 24
#: A node is closed once its bound is within this share of all the gains.
_ROUNDING = 1e-12
#: Rents and tolls are sought from this share of the highest that could matter.
_LEAST_PRICE = 1e-9
#: A range is cut, and not a zone decided, if its chord hides this share of the node's gap.
_WORTH_CUTTING = 0.25


class _Nodes(NamedTuple):
    """A row for each node. `low` and `high` have a column for m, and one for v."""

    taken: Bools
    free: Bools
    low: Floats
    high: Floats
    bound: Floats

    def only(self, kept: Bools | slice) -> "_Nodes":
        return _Nodes._make(column[kept] for column in self)


class _Estimate(NamedTuple):
    """By node: a bound, each zone's reduced cost, and the sums of the set that has the bound.

    `weights` multiply √m and √v. `overflow` is by how much the set's estimated stock does not fit.
    """

    bound: Floats
    reduced: Floats
    sums: Floats
    weights: Floats
    overflow: Floats


def least_stored(
    zones: Floats,
    factors: tuple[float, float, float],
    store: Warehouse,
    room: float,
    deadline: float,
) -> tuple[float, float]:
    """Bounds on the least value of a set that fits, with a mean of at most `room`.

    Each zone has b < 0. The bounds meet, unless the deadline passes.
    """

    def value(sums: Floats) -> float:
        b, m, v = sums[sums[:, M] <= room].T
        return float((b + stock_cost(factors, m, v) + store.surcharge(m, v)).min(initial=0))

    free, high = np.ones((1, len(zones)), bool), np.array([[room, np.inf]])
    gains, best, closed = -float(zones[:, B].sum()), 0.0, math.inf
    waiting = [_Nodes(~free, free, np.zeros((1, 2)), high, np.array([-gains]))]
    while waiting and time.monotonic() < deadline:
        nodes = waiting.pop()
        best = min(best, value(nodes.taken @ zones))
        low = np.maximum(nodes.low, nodes.taken @ zones[:, M:])
        high = np.minimum(nodes.high, (nodes.taken | nodes.free) @ zones[:, M:])
        alive = (low <= high * (1 + _ROUNDING)).all(axis=1) & nodes.free.any(axis=1)
        alive &= store.fits(*(low * (1 - _ROUNDING)).T)
        nodes = nodes._replace(low=low, high=np.maximum(low, high)).only(alive)
        found = _relaxed(zones, store, nodes, gains)
        best = min(best, value(found.sums))
        gap = best - _ROUNDING * gains - found.bound
        settled = nodes.free & (np.abs(found.reduced) >= gap[:, None])
        passed = np.where(settled, np.abs(found.reduced), np.inf).min(axis=1)
        closed = min(closed, (found.bound + np.where(gap > 0, passed, 0)).min(initial=math.inf))
        taken = nodes.taken | (settled & (found.reduced < 0))
        nodes = nodes._replace(taken=taken, free=nodes.free & ~settled, bound=found.bound)
        children = _branches(zones, nodes, found, gap).only(np.tile(gap > 0, 2))
        waiting += [
            children.only(slice(n, n + _BATCH)) for n in range(0, len(children.low), _BATCH)
        ]
    return float(min([closed, best, *(nodes.bound.min() for nodes in waiting)])), best


def _relaxed(zones: Floats, store: Warehouse, nodes: _Nodes, gains: float) -> _Estimate:
    """The better of two bounds: at the best rent alone, and at the best toll with a lower rent."""
    starts, slopes = chord(nodes.low, nodes.high)
    centre, most = (nodes.low + nodes.high) / 2, nodes.high[:, 0]
    angle = np.arctan2(store.lead_std * centre[:, 0], np.sqrt(store.lead * centre[:, 1]))
    per_root = store.z * math.sqrt(store.lead) * np.cos(angle)
    per_mean = store.z * store.lead_std * np.sin(angle)
    holding, ordering = store.weight * store.holding, store.weight * store.ordering
    storage, none = max(store.capacity, store.highest), np.zeros(len(most))

    def at(rent: Floats, toll: Floats) -> _Estimate:
        cycle = np.sqrt(2 * (holding + 2 * rent) * ordering)
        weights = np.column_stack([cycle, (holding + rent) * per_root])
        rates = weights * slopes
        rates[:, 0] += rent * store.lead + (holding + rent) * per_mean + toll
        reduced = zones[:, B] + rates @ zones[:, M:].T
        chosen = nodes.taken | (nodes.free & (reduced < 0))
        charge = (rent * storage + toll * most) * (1 + _ROUNDING / 100)
        bound = (weights * starts).sum(axis=1) + (reduced * chosen).sum(axis=1) - charge
        root_m, root_v = (starts + slopes * (sums := chosen @ zones)[:, M:]).T
        lot = 2 * ordering * root_m / np.where(cycle > 0, cycle, 1)
        stock = lot + (store.lead + per_mean) * sums[:, M] + per_root * root_v
        return _Estimate(bound, reduced, sums, weights, stock - storage)

    def search(highest: Floats, is_low: Callable[[Floats], Bools]) -> Floats:
        low, high = _LEAST_PRICE * highest, highest
        for _ in range(_BISECTIONS):
            up = is_low(middle := np.sqrt(low * high))
            low, high = np.where(up, middle, low), np.where(up, high, middle)
        return np.where(is_low(none), high, 0)

    dearest = gains / _LEAST_PRICE**0.5
    rent = search(none + dearest / (storage or 1), lambda rent: at(rent, none).overflow > 0)
    first = at(rent, none)
    if not (first.sums[:, M] > most).any():
        return first
    left = storage - store.reorder_point(most, np.minimum(first.sums[:, V], nodes.high[:, 1]))
    own = ordering * most / np.maximum(left, _LEAST_PRICE * (storage or 1)) ** 2 - holding / 2
    rent = np.clip(own, 0, rent)
    toll = search(dearest / np.where(most > 0, most, 1), lambda t: at(rent, t).sums[:, M] > most)
    second = at(rent, toll)
    better = second.bound > first.bound
    return _Estimate._make(np.where(better, b.T, a.T).T for a, b in zip(first, second, strict=True))


def _branches(zones: Floats, nodes: _Nodes, found: _Estimate, gap: Floats) -> _Nodes:
    """Two for each node: the halves of a range, or with and without a large, doubtful zone."""
    roots = np.sqrt([nodes.low, nodes.high])
    ends = roots.sum(axis=0)
    errors = found.weights * (roots[1] - roots[0]) ** 2 / (4 * np.where(ends > 0, ends, 1))
    cuts = errors.max(axis=1, keepdims=True) > _WORTH_CUTTING * gap[:, None]
    cut = cuts & (errors.argmax(axis=1, keepdims=True) == [0, 1])
    doubt = np.where(nodes.free, -zones[:, B] * (gap[:, None] - np.abs(found.reduced)), -np.inf)
    zone = ~cuts & nodes.free & (doubt.argmax(axis=1, keepdims=True) == np.arange(len(zones)))
    free, middle = nodes.free & ~zone, (ends / 2) ** 2
    first = nodes._replace(free=free, high=np.where(cut, middle, nodes.high))
    second = _Nodes(nodes.taken | zone, free, np.where(cut, middle, nodes.low), *nodes[3:])
    return _Nodes._make(map(np.concatenate, zip(first, second, strict=True)))

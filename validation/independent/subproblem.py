"""A site's subproblem: the least of b(S) + A·√m(S) + √(B²·v(S) + E²·m(S)²) over sets S of zones.

Few zones are enumerated. More are bounded by a relaxation, and branched on where it leaves a gap.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Floats, Ints
from validation.independent.intervals import near_bound, rough_bound
from validation.independent.knapsack import B, M, V, least_within
from validation.independent.stages import chord, stock_cost, subset_sums
from validation.independent.storage import Warehouse
from validation.independent.stored import least_stored

_ENUMERATED = 10
_ANGLES = 10
#: A node is solved once its bound is within this share of its gains.
_ROUNDING = 1e-14
#: The same for a box of `least_split_value`, which stops at this many boxes times zones.
_BOX_ROUNDING, _MOST_CELLS = 1e-12, 1_000_000


class _Found(NamedTuple):
    """A set's value, its mean and its variance."""

    value: float
    mean: float
    variance: float = 0.0


def least_value(
    zones: Floats,
    factors: tuple[float, float, float],
    deadline: float = math.inf,
    room: float = math.inf,
    store: Warehouse | None = None,
    hasty: bool = False,
) -> tuple[float, float]:
    """A lower and an upper bound on the least value. They meet, unless the deadline passes.

    `zones` has a row (b, m, v) for each zone, and `factors` is (A, B, E). m(S) is at most `room`.
    A `store` adds its surcharge. To be `hasty` is to settle for bounds that nearly meet.
    """
    # Stock only grows with the set, so only a zone with b < 0 can lower the value.
    zones = zones[(zones[:, B] < 0) & (zones[:, M] <= room)]
    low, best = _least_of_all(zones, factors, deadline, hasty)
    if store and len(zones) and (best.mean > room or store.surcharge(best.mean, best.variance)):
        stored, high = least_stored(zones, factors, store, room, deadline)
        return max(low, stored), high
    # The knapsack knows no storage, so its best set might not fit.
    if store or zones[:, M].sum() <= room or (best.mean <= room and time.monotonic() < deadline):
        return low, best.value
    within, high = least_within(zones, factors, room, deadline)
    return max(low, within), high


def least_split_value(
    zones: Floats, factors: tuple[float, float, float], deadline: float = math.inf
) -> tuple[float, float]:
    """The same over shares from 0 to 1, where B and E are above 0: part of a zone may be best.

    The search cuts boxes of m and w = B²·v + E²·m². With the chords of √m and √w on a box, the
    value is a convex quadratic, which one sort minimises over all shares.
    """
    zones = zones[zones[:, B] < 0]
    if not len(zones) or time.monotonic() >= deadline:
        return rough_bound(zones, factors), 0.0
    by_angle, (best, *_), disputed = _relax(np.zeros(3), zones, factors, _Found(0.0, 0.0))
    if disputed is None:
        return min(by_angle, best), best
    (b, m, v), (cycle, demand, lead) = zones.T, factors
    weights, slack = np.array([cycle, 1]), -_BOX_ROUNDING * b.sum()
    high = np.array([[m.sum(), demand**2 * v.sum() + (lead * m.sum()) ** 2]])
    low, closed = np.zeros_like(high), math.inf
    while True:
        starts, slopes = chord(low, high)
        linear = b + slopes @ [cycle * m, demand**2 * v]
        square = slopes[:, 1] * lead**2
        shares = _least_quadratic(linear, m, square)
        bounds = starts @ weights + (linear * shares).sum(axis=1) + square * (shares @ m) ** 2
        best = min(best, float((shares @ b + stock_cost(factors, shares @ m, shares @ v)).min()))
        kept = bounds < best - slack
        if not 0 < kept.sum() * len(b) < _MOST_CELLS or time.monotonic() >= deadline:
            return min(best, max(by_angle, min(closed, float(bounds.min())))), best
        closed = min(closed, bounds[~kept].min(initial=math.inf))
        low, high, roots = low[kept], high[kept], np.sqrt([low[kept], high[kept]])
        errors = weights * (roots[1] - roots[0]) ** 2 * slopes[kept]
        cut, middle = errors.argmax(axis=1, keepdims=True) == [0, 1], roots.mean(axis=0) ** 2
        low = np.vstack([low, np.where(cut, middle, low)])
        high = np.vstack([np.where(cut, middle, high), high])


def _least_quadratic(linear: Floats, m: Floats, square: Floats) -> Floats:
    """For each row, the shares y that minimise linear·y + square·(m·y)²."""
    with np.errstate(divide="ignore", invalid="ignore"):
        # A zone is worth adding to until the whole mean reaches this.
        until = np.where(linear < 0, -linear / (2 * square[:, None] * m), 0)
        order = np.argsort(-until, axis=1)
        before = np.empty_like(until)
        np.put_along_axis(before, order, np.cumsum(m[order], axis=1) - m[order], axis=1)
        return np.where(linear < 0, np.clip((until - before) / m, 0, 1), 0)


def _least_of_all(
    zones: Floats, factors: tuple[float, float, float], deadline: float, hasty: bool
) -> tuple[float, _Found]:
    """A lower bound on the value of any set, however large, and the best set found."""
    low, best = 0.0, _Found(0.0, 0.0)
    if not any(factors):
        return float(zones[:, B].sum()), _Found(*map(float, zones.sum(axis=0)))
    few = len(zones) <= _ENUMERATED
    if hasty and not few and time.monotonic() < deadline:
        low, found = near_bound(zones, factors)
        return low, _Found(*found)
    nodes = [(float(zones[:, B].sum()) if few else rough_bound(zones, factors), np.zeros(3), zones)]
    while nodes and time.monotonic() < deadline:
        _, taken, free = nodes.pop()
        if len(free) <= _ENUMERATED:
            b, m, v = (start + subset_sums(row) for start, row in zip(taken, free.T, strict=True))
            values = b + stock_cost(factors, m, v)
            at = values.argmin()
            best = min(best, _Found(float(values[at]), m[at], v[at]))
            continue
        bound, best, zone = _relax(taken, free, factors, best)
        if zone is None:
            low = min(low, bound)
        else:
            rest = np.delete(free, zone, axis=0)
            nodes += [(bound, taken, rest), (bound, taken + free[zone], rest)]
    return min([low, best.value, *(bound for bound, _, _ in nodes)]), best


def _relax(
    taken: Floats, free: Floats, factors: tuple[float, float, float], best: _Found
) -> tuple[float, _Found, int | None]:
    """A bound on a node, the best set so far, and a zone to branch on unless the two meet.

    For any angle, √(a² + c²) ≥ a·cos + c·sin, which leaves two plain roots. The two sides are
    equal at a set's own angle, and that tells on which side the best angle lies.
    """
    cycle, demand, lead = factors
    ends = [0.0, math.pi / 2]
    in_sets = np.zeros((2, len(free)), bool)
    _, m, v = taken + free.sum(axis=0)
    bound, angle = -math.inf, math.atan2(lead * m, demand * math.sqrt(v))
    for _ in range(_ANGLES):
        linear = lead * math.sin(angle)
        shear = np.array([[1, 0, 0], [linear, 1, 0], [0, 0, 1]])
        value, chosen = _two_roots(taken @ shear, free @ shear, cycle, demand * math.cos(angle))
        b, m, v = taken + free[chosen].sum(axis=0)
        bound = max(bound, value)
        best = min(best, _Found(float(b + stock_cost(factors, m, v)), m, v))
        if bound >= best.value + _ROUNDING * (taken[B] + free[:, B].sum()):
            return bound, best, None
        own = math.atan2(lead * m, demand * math.sqrt(v))
        side = int(own < angle)
        ends[side], in_sets[side] = angle, np.isin(np.arange(len(free)), chosen)
        angle = own if ends[0] < own < ends[1] else sum(ends) / 2
    disputed = in_sets[0] != in_sets[1]
    return bound, best, int(np.argmax(disputed * -free[:, B]))


def _two_roots(taken: Floats, free: Floats, first: float, second: float) -> tuple[float, Ints]:
    """The least b + first·√m + second·√v, and the free zones that give it.

    Write y = b + second·√v. Since y + first·√m is concave in (m, y), it is least at a corner of
    the sets' lower convex hull. A corner is the least y + p·m for some p ≥ 0, which one sort
    finds (Algorithm 2.2). Between two corners, the slope of their chord finds another, if any.
    """
    b, m, v = free.T

    def corner(p: float) -> tuple[float, float, float, Ints]:
        gain = b + p * m
        paying = np.flatnonzero(gain < 0)
        order = paying[np.argsort(v[paying] / -gain[paying])]
        sums = np.cumsum(np.vstack([np.zeros(3), free[order]]), axis=0)
        y = taken[B] + sums[:, B] + second * np.sqrt(taken[V] + sums[:, V])
        size = int(np.argmin(y + p * sums[:, M]))
        return p, taken[M] + sums[size, M], y[size], order[:size]

    def value(found: tuple[float, float, float, Ints]) -> float:
        _, mean, y, _ = found
        return y + first * math.sqrt(mean)

    steepest = 2 * np.max(
        -b[m > 0] / m[m > 0], initial=0
    )  # Here each zone with a mean has b + p·m > 0.
    pairs = [(corner(0), corner(steepest))]
    best = min(pairs[0], key=value)
    while pairs:
        large, small = pairs.pop()
        (p1, m1, y1, _), (p2, m2, y2, _) = large, small
        if m1 <= m2 or not p1 < (slope := (y2 - y1) / (m1 - m2)) < p2:
            continue
        # Any corner between the two lies in the triangle of their chord and their tangents.
        apex = m2 + (m1 - m2) * (slope - p1) / (p2 - p1)
        if y1 + p1 * (m1 - apex) + first * math.sqrt(apex) >= value(best):
            continue
        middle = _, mean, _, _ = corner(slope)
        best = min(best, middle, key=value)
        if m2 < mean < m1:
            pairs += [(large, middle), (middle, small)]
    *_, chosen = best
    return float(value(best)), chosen

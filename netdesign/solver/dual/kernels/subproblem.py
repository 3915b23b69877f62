"""The site subproblem: min over sets of b(S) + A·sqrt(m(S)) + sqrt(B²·v(S) + E²·m(S)²).

For any tilt t in [0, 1], sqrt(x² + y²) ≥ sqrt(1 − t²)·x + t·y, with equality at
t = y / sqrt(x² + y²). So a fixed t (the thesis's β / sqrt(e)) gives a lower bound by the case of
a constant lead time, and that bound is exact if its best set has this very t. Mostly it does, at
once or after moving t there. The bound is concave in t. If it peaks where two sets cross, short of
either's value, the search branches on a zone in which they differ. Where zones may be split, it
settles for the peak, which bounds their shares too.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Ints
from netdesign.solver import bits
from netdesign.solver.arrays import Records, record
from netdesign.solver.dual.arrays import Scratch, Sides
from netdesign.solver.dual.kernels.capacity import least_within
from netdesign.solver.dual.kernels.roots import (
    ROUNDING,
    Coefficients,
    Sums,
    least_two_roots,
    slope,
)
from netdesign.solver.jit import as_int, inline, inner

#: The subproblem holds subset sum. After this many branchings, it settles for a lower bound.
MAX_BRANCHINGS = 200
_TILTS_PER_NODE = 30
#: The search branches once other tilts could close no more than this share of what is left.
_PEAK_SHARE = 0.05
_BISECTIONS = 36

CANDIDATE = record(b=np.float64, m=np.float64, v=np.float64, lane=np.int64)
#: The rows of `Scratch.sets`: the latest sets that pull the tilt up and down, the latest, a copy of
#: the best, and the best.
_PULLS_UP, _PULLS_DOWN, _FOUND, KEPT_SET, BEST_SET = range(5)


class Curve(NamedTuple):
    """A set's value at the tilt t: rest + sqrt(1 − t²)·x + t·y."""

    rest: float
    x: float
    y: float


@inner
def best_set(
    sides: Sides | None,
    scratch: Scratch,
    count: int,
    words: int,
    given: Coefficients,
    tilt: float,
    held: bool,
    best: float,
) -> tuple[float, float, float]:
    """Search the first `count` candidates for a set whose value is below `best`.

    Return the best value, a lower bound on it, and the best set's tilt. A better set is written to
    `sets[BEST_SET]`. If the tilt is `held`, values are those at that tilt, as in the thesis.
    """
    candidates, stack, found = scratch.candidates, scratch.nodes, scratch.sets[_FOUND, :words]
    bound, best_tilt, waiting, branchings = inf, tilt, 0, 0
    # The candidates from `free` on are decided, as `scratch.taken` says.
    free = count
    while True:
        lower = upper = Curve(inf, 0.0, 0.0)  # The latest sets that pull the tilt up, and down.
        reached, low, high, split = -inf, 0.0, 1.0, -1
        for attempt in range(_TILTS_PER_NODE):
            value, floor, sums = _at_tilt(sides, scratch, count, free, given, tilt, best, found)
            reached = max(reached, floor)
            if value >= best:
                bound = min(bound, reached)
                break
            curve = Curve(sums.b + given.a * sqrt(sums.m), given.b * sqrt(sums.v), given.e * sums.m)
            safety = sqrt(curve.x**2 + curve.y**2)
            true = value if held else curve.rest + safety
            own = min(1.0, curve.y / safety) if safety > 0 and not held else tilt
            if true < best:
                best, best_tilt = true, own
                bits.copy(found, scratch.sets[BEST_SET])
            slack = 2 * max(value - floor, given.slack)
            if reached >= best - slack - 4 * ROUNDING * (abs(sums.b) + value - sums.b):
                bound = min(bound, reached) if slack > 0 else bound
                break
            bits.copy(found, scratch.sets[_PULLS_DOWN if own < tilt else _PULLS_UP])
            if own < tilt:
                upper, high = curve, tilt
            else:
                lower, low = curve, tilt
            bracketed = lower.rest < inf and upper.rest < inf
            tilt, peak = _peak(lower, upper, low, high) if bracketed else (own, inf)
            if attempt == _TILTS_PER_NODE - 1 or peak - reached < _PEAK_SHARE * (best - peak):
                if bracketed and given.whole and branchings < MAX_BRANCHINGS:
                    split = _largest_difference(
                        candidates, free, scratch.sets[_PULLS_UP], scratch.sets[_PULLS_DOWN]
                    )
                if split < 0:
                    bound = min(bound, reached)
                break
        if split >= 0:
            free, branchings = free - 1, branchings + 1
            candidates[count] = candidates[free]  # The one spare place serves for a swap.
            candidates[free] = candidates[split]
            candidates[split] = candidates[count]
            scratch.taken[free], stack[waiting] = True, free
            waiting += 1
        elif waiting:
            waiting -= 1
            free = stack[waiting]
            scratch.taken[free] = False
        else:
            return best, min(bound, best), best_tilt


@inline
def _at_tilt(
    sides: Sides | None,
    scratch: Scratch,
    count: int,
    free: int,
    given: Coefficients,
    tilt: float,
    best: float,
    found: Ints,
) -> tuple[float, float, Sums]:
    """At this tilt: the value of the set put in `found`, a bound on all sets, and its sums.

    The value is `best` if no set is found below that.
    """
    candidates, terms = scratch.candidates, scratch.terms
    extra, b = given.extra + tilt * given.e, given.b * sqrt(1 - tilt * tilt)
    in_b = in_m = in_v = 0.0
    for n in range(free, count):
        if scratch.taken[n]:
            in_b += candidates[n].b + extra * candidates[n].m
            in_m, in_v = in_m + candidates[n].m, in_v + candidates[n].v
    all_b, all_m, all_v, kept = in_b, in_m, in_v, as_int(0)
    for n in range(free):
        zone_b, m, v = (
            candidates[n].b + extra * candidates[n].m,
            candidates[n].m,
            candidates[n].v,
        )
        terms[kept].b, terms[kept].m, terms[kept].v = zone_b, m, v
        pays = zone_b < 0
        all_b, all_m, all_v, kept = (
            all_b + pays * zone_b,
            all_m + pays * m,
            all_v + pays * v,
            kept + pays,
        )
    taken, total = Sums(in_b, in_m, in_v), Sums(all_b, all_m, all_v)
    if all_b >= best:
        return best, best, total
    value, root_m, root_v = all_b, sqrt(all_m), sqrt(all_v)
    if given.a or b:
        value, root_m, root_v = least_two_roots(
            terms, kept, taken, total, given.a, b, best, scratch.boxes
        )
    if root_m < 0:
        return best, best, total
    if sides is not None:  # noqa: SIM102 - numba leaves out only a branch on None alone.
        if root_m * root_m > given.room:
            return _within(sides, scratch, count, free, given, tilt, taken, total, best, found)

    # The tangent set at the best sums is at least as good as the set that had them.
    p, q = slope(given.a, root_m), slope(b, root_v)
    bits.clear(found)
    in_b = in_m = in_v = 0.0
    for n in range(count):
        zone_b, m, v = candidates[n].b, candidates[n].m, candidates[n].v
        if zone_b + extra * m + p * m + q * v < 0 if n < free else scratch.taken[n]:
            bits.add(found, candidates[n].lane)
            in_b, in_m, in_v = in_b + zone_b + given.extra * m, in_m + m, in_v + v
    return value, value, Sums(in_b, in_m, in_v)


@inline
def _within(
    sides: Sides,
    scratch: Scratch,
    count: int,
    free: int,
    given: Coefficients,
    tilt: float,
    taken: Sums,
    total: Sums,
    best: float,
    found: Ints,
) -> tuple[float, float, Sums]:
    """The same, where the best set is too large."""
    answer = least_within(sides, scratch, free, given, tilt, taken, total, best, found)
    for n in range(free, count):
        if scratch.taken[n]:
            bits.add(found, scratch.candidates[n].lane)
    return answer


@inline
def _peak(first: Curve, second: Curve, low: float, high: float) -> tuple[float, float]:
    """Where the lesser of two curves is highest, and how high. Both are concave, so bisect."""
    tilt = height = 0.0
    for _ in range(_BISECTIONS):
        tilt = (low + high) / 2
        rest = sqrt(1 - tilt * tilt)
        one, other = (
            first.rest + rest * first.x + tilt * first.y,
            second.rest + rest * second.x + tilt * second.y,
        )
        lesser, height = (first, one) if one < other else (second, other)
        low, high = (tilt, high) if lesser.y * rest > lesser.x * tilt else (low, tilt)
    return tilt, height


@inline
def _largest_difference(candidates: Records, free: int, first: Ints, second: Ints) -> int:
    """The row of the largest undecided zone that is in just one of two sets, or -1."""
    largest, row = -1.0, -1
    for n in range(free):
        zone = candidates[n].lane
        if bits.holds(first, zone) != bits.holds(second, zone) and candidates[n].m > largest:
            largest, row = candidates[n].m, n
    return row

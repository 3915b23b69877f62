"""The subproblem for a constant lead time: min over sets of b(S) + A·sqrt(m(S)) + B·sqrt(v(S)).

Both roots are concave, so some best set is its own *tangent set*: it holds exactly the zones with
b + p·m + q·v < 0, where p and q are the roots' slopes at its own sums. Knowing only that the sums
lie in a box already bounds the slopes, which settles most zones and so shrinks the box. The roots'
chords over the box give a lower bound. A box that neither closes is halved.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from netdesign.solver.arrays import Record, Records, record
from netdesign.solver.jit import inline, inner

#: Stands in for a root of 0, where the slope is infinite.
TINY = 1e-100
#: Values closer than this, relative to the terms that they sum, differ only by rounding.
ROUNDING = 1e-13
#: The height of the stack of boxes. Halving a box this often leaves nothing of it.
MAX_BOXES = 1024
#: A box is empty once its limits have crossed by more than rounding.
_CROSSED = 1 + 1e-12

TERM = record(b=np.float64, m=np.float64, v=np.float64)
BOX = record(
    **dict.fromkeys(("low_m", "high_m", "low_v", "high_v", "b", "m", "v"), np.float64),
    free=np.int64,
)


class Sums(NamedTuple):
    """b, m and v, summed over a set of zones."""

    b: float
    m: float
    v: float


class Coefficients(NamedTuple):
    """One supplier's terms: what it adds to b per unit of m, A, B and E, and the largest m."""

    extra: float
    a: float
    b: float
    e: float
    room: float
    slack: float  # With a largest m, a bound this near to the minimum will do.
    whole: bool  # Zones are not split.


class Box(NamedTuple):
    """Limits on sqrt(m) and sqrt(v), for sets of the `taken` zones and any of the first `free`."""

    low_m: float
    high_m: float
    low_v: float
    high_v: float
    taken: Sums
    free: int


@inline
def slope(coefficient: float, root: float) -> float:
    """The derivative of coefficient·sqrt(x) where sqrt(x) is `root`."""
    return coefficient / (2 * root + TINY)


@inner
def least_two_roots(
    terms: Records,
    count: int,
    taken: Sums,
    total: Sums,
    a: float,
    b: float,
    best: float,
    stack: Records,
) -> tuple[float, float, float]:
    """The least value below `best`, with the sqrt(m) and sqrt(v) of a set that has it.

    The set holds the `taken` zones and any of the first `count` terms, which all sum to `total`.
    If no set is below `best`, the roots are -1.
    """
    tolerance = ROUNDING * (abs(taken.b) + taken.b - total.b)
    best_m = best_v = -1.0
    box = Box(sqrt(taken.m), sqrt(total.m), sqrt(taken.v), sqrt(total.v), taken, count)
    waiting = 0
    while True:
        before = box.free
        box, bound, trial, empty = _narrow(terms, box, a, b)
        root_m, root_v = sqrt(trial.m), sqrt(trial.v)
        value = trial.b + a * root_m + b * root_v
        if value < best:
            best, best_m, best_v = value, root_m, root_v
        if empty or box.free == 0 or bound >= best - tolerance:
            if waiting == 0:
                return best, best_m, best_v
            waiting -= 1
            box = _load(stack[waiting])
        elif box.free == before:
            box = _halve(box, a, b, stack[waiting])
            waiting += 1


@inline
def _narrow(terms: Records, box: Box, a: float, b: float) -> tuple[Box, float, Sums, bool]:
    """Settle what zones the box's slopes allow; give its chord bound and the set that has it."""
    least_p, most_p = slope(a, box.high_m), slope(a, box.low_m)
    least_q, most_q = slope(b, box.high_v), slope(b, box.low_v)
    chord_p, chord_q = (
        slope(a, (box.low_m + box.high_m) / 2),
        slope(b, (box.low_v + box.high_v) / 2),
    )
    in_b, in_m, in_v = trial_b, trial_m, trial_v = box.taken
    all_m, all_v, free = in_m, in_v, 0
    for n in range(box.free):
        zone_b, m, v = terms[n].b, terms[n].m, terms[n].v
        possible = zone_b + least_p * m + least_q * v < 0
        sure = zone_b + most_p * m + most_q * v < 0
        likely = zone_b + chord_p * m + chord_q * v < 0
        in_b, in_m, in_v = in_b + sure * zone_b, in_m + sure * m, in_v + sure * v
        trial_b, trial_m, trial_v = (
            trial_b + likely * zone_b,
            trial_m + likely * m,
            trial_v + likely * v,
        )
        all_m, all_v = all_m + possible * m, all_v + possible * v
        # Swapping, not overwriting, keeps the terms of the boxes that wait on the stack.
        terms[n].b, terms[n].m, terms[n].v = terms[free].b, terms[free].m, terms[free].v
        terms[free].b, terms[free].m, terms[free].v = zone_b, m, v
        free += possible & (not sure)
    bound = trial_b + chord_p * (trial_m + box.low_m * box.high_m)
    bound += chord_q * (trial_v + box.low_v * box.high_v)
    low_m, high_m = max(box.low_m, sqrt(in_m)), min(box.high_m, sqrt(all_m))
    low_v, high_v = max(box.low_v, sqrt(in_v)), min(box.high_v, sqrt(all_v))
    empty = low_m > high_m * _CROSSED or low_v > high_v * _CROSSED
    narrowed = Box(low_m, high_m, low_v, high_v, Sums(in_b, in_m, in_v), free)
    return narrowed, bound, Sums(trial_b, trial_m, trial_v), empty


@inline
def _halve(box: Box, a: float, b: float, slot: Record) -> Box:
    """Split the side whose chord is worse: store the lower half, and return the upper."""
    low_m, high_m, low_v, high_v, taken, free = box
    error_m = slope(a, low_m + high_m) * (high_m - low_m) ** 2
    error_v = slope(b, low_v + high_v) * (high_v - low_v) ** 2
    slot.low_m, slot.high_m, slot.low_v, slot.high_v = low_m, high_m, low_v, high_v
    slot.b, slot.m, slot.v, slot.free = taken.b, taken.m, taken.v, free
    if error_m > error_v:
        low_m = slot.high_m = (low_m + high_m) / 2
    else:
        low_v = slot.high_v = (low_v + high_v) / 2
    return Box(low_m, high_m, low_v, high_v, taken, free)


@inline
def _load(slot: Record) -> Box:
    return Box(
        slot.low_m, slot.high_m, slot.low_v, slot.high_v, Sums(slot.b, slot.m, slot.v), slot.free
    )

"""The subproblem within a capacity: min of b(S) + A·sqrt(m(S)) + B·sqrt(v(S)), with m(S) ≤ room.

Over a box of m and v, the roots' chords lie below them, and make the problem a knapsack. Its value
bounds all sets in the box. Outside the box a chord lies above its root, so if the knapsack's set
costs more than its chords say, it lies inside: the box is then split there (Falk and Soland,
Management Science 15(9), 1969). Without stock, the first knapsack is all there is.
"""

from math import inf, sqrt

from netdesign.problem.fields import Ints
from netdesign.solver import bits
from netdesign.solver.arrays import Record
from netdesign.solver.dual.arrays import Scratch, Sides
from netdesign.solver.dual.kernels.knapsack import knapsack
from netdesign.solver.dual.kernels.roots import ROUNDING, Coefficients, Sums, slope
from netdesign.solver.jit import as_int, inline, inner

#: After this many knapsacks, the search settles for a lower bound.
_MAX_KNAPSACKS = 200
#: Near the best multipliers, a site with many zones has countless sets of about one value. So by
#: this much work on a subproblem, its slack has grown by this share of what its zones pay.
_TIRING_WORK, _TIRED_SLACK = 200_000, 2e-4


@inline
def tired_slack(effort: Record, slack: float, size: float) -> float:
    """How far below its minimum a subproblem may be valued, where its zones pay `size` in all."""
    tired = min((effort.work - effort.before) / _TIRING_WORK, 1.0)
    return float(slack + (ROUNDING + _TIRED_SLACK * tired**3) * size)


@inner
def least_within(
    sides: Sides,
    scratch: Scratch,
    free: int,
    given: Coefficients,
    tilt: float,
    taken: Sums,
    total: Sums,
    best: float,
    found: Ints,
) -> tuple[float, float, Sums]:
    """The least value below `best` at this tilt, a bound on it, and the sums of its set.

    The set holds the `taken` zones, and those of the first `free` candidates that are put in
    `found`. The zones that pay sum to `total`.
    """
    candidates, items, stack = scratch.candidates, sides.items, scratch.boxes
    a, b, extra = given.a, given.b * sqrt(1 - tilt * tilt), given.extra + tilt * given.e
    if taken.m > given.room:
        return best, inf, taken
    effort, size = sides.effort[0], abs(taken.b) + taken.b - total.b
    box, bound, sums, waiting, solved = stack[0], inf, taken, 1, 0
    box.low_m, box.high_m, box.low_v, box.high_v = taken.m, given.room, taken.v, total.v
    while waiting:
        waiting, solved = waiting - 1, solved + 1
        slack = tired_slack(effort, given.slack, size)
        box = stack[waiting]
        low_m, high_m = sqrt(box.low_m), sqrt(box.high_m)
        low_v, high_v = sqrt(box.low_v), sqrt(box.high_v)
        p, q, count = slope(a, (low_m + high_m) / 2), slope(b, (low_v + high_v) / 2), as_int(0)
        for n in range(free):
            zone, item = candidates[n], items[count]
            item.gain, item.weight = -(zone.b + (extra + p) * zone.m + q * zone.v), zone.m
            item.index = n
            count += item.gain > 0
        base = taken.b + p * (taken.m + low_m * high_m) + q * (taken.v + low_v * high_v)
        room = min(given.room, box.high_m * (1 + ROUNDING)) - taken.m
        packed = knapsack(items[:count], sides.partials, room, base - best, slack / 2)
        effort.work += packed.work + free
        in_b, m, v = taken
        for item in items[:count]:
            if item.taken:
                zone = candidates[item.index]
                in_b, m, v = in_b + zone.b + extra * zone.m, m + zone.m, v + zone.v
        value = in_b + a * sqrt(m) + b * sqrt(v)
        if value < best:
            best, sums = value, Sums(in_b - tilt * given.e * m, m, v)
            bits.clear(found)
            for item in items[:count]:
                if item.taken:
                    bits.add(found, candidates[item.index].lane)
        error_m = a * sqrt(m) - p * (m + low_m * high_m)
        error_v = b * sqrt(v) - q * (v + low_v * high_v)
        lower = base - packed.bound
        if lower >= best - slack or max(error_m, error_v) <= slack / 4 or solved > _MAX_KNAPSACKS:
            bound = min(bound, lower)
            continue
        upper, waiting = stack[waiting + 1], waiting + 2
        stack[waiting - 1] = box
        if error_m > error_v:
            box.high_m = upper.low_m = m
        else:
            box.high_v = upper.low_v = v
    return best, bound, sums

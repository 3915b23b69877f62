"""The site subproblem where the stock must fit its storage: branch and bound on zones and boxes.

A node has decided some zones, and confines m and v to a box. There the roots' chords, a tilt and a
rent (see `solver.storage`) make the cost a sum over the zones, and a toll prices the box's largest
m. Each choice of them gives a bound; cutting planes find the best rent and toll. Zones are then
fixed by their reduced costs. If a chord hides much of the gap, the box is split, and otherwise the
search branches on a zone.
"""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from netdesign.solver import bits
from netdesign.solver.arrays import Record, record
from netdesign.solver.dual.arrays import Scratch, Sides
from netdesign.solver.dual.kernels.capacity import tired_slack
from netdesign.solver.dual.kernels.rents import Line, chords_of, line_of, next_prices
from netdesign.solver.dual.kernels.roots import ROUNDING, Coefficients, Sums
from netdesign.solver.dual.kernels.subproblem import BEST_SET, KEPT_SET, best_set
from netdesign.solver.jit import as_bool, as_int, inline, inner
from netdesign.solver.storage import surcharge

#: After this many nodes, or with this many waiting, the search settles for a lower bound.
_MAX_NODES, MAX_FORKS = 3000, 256
#: A node has at most so many cutting planes, and no more once they could close only this share of
#: its gap.
_MAX_PLANES, _PLANE_SHARE = 8, 0.1
#: A box is split if a chord hides this share of the gap, and no nearer than this to its ends.
_WORTH_SPLITTING, _EDGE = 0.4, 0.1
#: The work for each cutting plane, beside one for each zone.
_WORK_PER_PLANE = 30

#: A node. The candidates from `free` on are decided, as `Scratch.taken` says; those taken sum to b,
#: m and v. One that waits `takes` the first of them or not, or has -1 there if it is half of a box.
FORK = record(
    **dict.fromkeys(("b", "m", "v", "low_m", "high_m", "low_v", "high_v", "bound"), np.float64),
    tilt=np.float64,
    free=np.int64,
    takes=np.int64,
)


class Relaxed(NamedTuple):
    """A node's bound, and the best value so far. A zone's reduced cost is b + p·m + q·v."""

    bound: float
    best: float
    p: float
    q: float
    mean: float  # Of the fractional set that has the bound,
    variance: float
    error_m: float  # and what the chords hide there.
    error_v: float


@inner
def best_stored_set(
    sides: Sides,
    scratch: Scratch,
    count: int,
    words: int,
    given: Coefficients,
    store: Record,
    tilt: float,
    best: float,
) -> tuple[float, float, float]:
    """As `best_set`, with the surcharge. If its set has none, that is the answer."""
    candidates, sets = scratch.candidates[:count], scratch.sets
    mean = variance = size = 0.0
    for zone in candidates:
        mean, variance, size = mean + zone.m, variance + zone.v, size - zone.b
    full = min(given.room / mean, 1.0) if mean > 0 else 1.0
    # A knapsack is wasted where the storage binds before the capacity does.
    room = inf if surcharge(store, full * mean, full * variance) > 0 else given.room
    plain = Coefficients(given.extra, given.a, given.b, given.e, room, given.slack, given.whole)
    bits.copy(sets[BEST_SET, :words], sets[KEPT_SET])
    value, lower, tilt = best_set(sides, scratch, count, words, plain, tilt, as_bool(False), best)
    mean = variance = 0.0
    for zone in candidates[: count * (value < best)]:
        held = bits.holds(sets[BEST_SET], zone.lane)
        mean, variance = mean + held * zone.m, variance + held * zone.v
    if mean <= given.room and surcharge(store, mean, variance) == 0:
        return value, lower, tilt
    bits.copy(sets[KEPT_SET, :words], sets[BEST_SET])
    root = sides.forks[0]
    root.b = root.m = root.v = root.low_m = root.low_v = 0.0
    root.high_m, root.high_v, root.bound, root.tilt, root.free = given.room, inf, lower, tilt, count
    value, lower = _search(sides, scratch, count, words, given, store, size, best)
    return value, lower, tilt


@inline
def _search(
    sides: Sides,
    scratch: Scratch,
    count: int,
    words: int,
    given: Coefficients,
    store: Record,
    size: float,
    best: float,
) -> tuple[float, float]:
    """Depth first, on the top of the stack. Return the best value and a bound."""
    forks, effort, depth, pruned = sides.forks, sides.effort[0], as_int(0), inf
    for _ in range(_MAX_NODES):
        node, slack = forks[depth], tired_slack(effort, given.slack, size)
        best = _try_set(
            scratch, count, words, given, store, node, Sums(0.0, 0.0, 0.0), inf, 0.0, best
        )
        if node.bound < best - slack and _tighten(scratch, store, node):
            found = _relax(sides, scratch, count, words, given, store, node, best, slack)
            best, node.bound = found.best, max(node.bound, found.bound)
            if node.bound < best - slack and depth + 1 < len(forks):
                before, gap = node.free, best - slack - found.bound
                pruned = min(pruned, found.bound + _fix_zones(scratch, node, found, gap))
                if 2 * node.free > before:  # Or else the box shrinks enough to try again.
                    forks[depth + 1] = node
                    _branch(scratch, forks[depth + 1], node, found, gap)
                    depth += 1
                continue
        pruned, depth = min(pruned, node.bound), depth - 1
        if depth < 0:
            break
        if forks[depth].takes >= 0:
            scratch.taken[forks[depth].free] = forks[depth].takes == 1
    for node in forks[: depth + 1]:
        pruned = min(pruned, node.bound)
    return best, min(pruned, best)


@inline
def _tighten(scratch: Scratch, store: Record, node: Record) -> bool:
    """Shrink the box to the node's sets. If none is left to try that might fit, close the node."""
    mean, variance = node.m, node.v
    for zone in scratch.candidates[: node.free]:
        mean, variance = mean + zone.m, variance + zone.v
    node.low_m, node.high_m = max(node.low_m, node.m), min(node.high_m, mean)
    node.low_v, node.high_v = max(node.low_v, node.v), min(node.high_v, variance)
    low_m, low_v = node.low_m * (1 - 10 * ROUNDING), node.low_v * (1 - 10 * ROUNDING)
    empty = node.free == 0 or low_m > node.high_m or low_v > node.high_v
    if empty or surcharge(store, low_m, low_v) == inf:
        node.bound = inf
    node.low_m, node.low_v = min(node.low_m, node.high_m), min(node.low_v, node.high_v)
    return bool(node.bound < inf)


@inline
def _relax(
    sides: Sides,
    scratch: Scratch,
    count: int,
    words: int,
    given: Coefficients,
    store: Record,
    node: Record,
    best: float,
    slack: float,
) -> Relaxed:
    """Price at the peak of the lines of a light set and a heavy one, and replace one of them."""
    chords, zones = chords_of(store, node, given.extra), scratch.candidates[: node.free]
    light = line_of(store, chords, node, Sums(0.0, 0.0, 0.0))
    heavy = line_of(store, chords, node, _paying(zones, 0.0, 0.0))
    bound, best_p, best_q, rate, mixed = -inf, 0.0, 0.0, 0.0, light
    for _ in range(_MAX_PLANES):
        rate, toll, mixed = next_prices(store, light, heavy, node.high_m)
        peak = _value(store, node, mixed, rate, toll)
        if peak - bound < _PLANE_SHARE * (best - peak) or bound >= best - slack or peak <= bound:
            break
        rent = (rate * rate - store.holding) / 2
        p = given.extra + toll + rate * chords.lot_by_m + rent * store.lead
        p, q = p + (store.holding + rent) * chords.by_m, (store.holding + rent) * chords.by_v
        sums = _paying(zones, p, q)
        sides.effort[0].work += len(zones) + _WORK_PER_PLANE
        best = _try_set(scratch, count, words, given, store, node, sums, p, q, best)
        line = line_of(store, chords, node, sums)
        if _value(store, node, line, rate, toll) > bound:
            bound, best_p, best_q = _value(store, node, line, rate, toll), p, q
        if p * (line.mean - mixed.mean) + q * (line.variance - mixed.variance) > 0:
            heavy = line
        else:
            light = line
    m = min(max(mixed.mean, node.low_m), node.high_m)
    v = min(max(mixed.variance, node.low_v), node.high_v)
    error_m = rate * (sqrt(2 * store.ordering * m) - chords.lot - chords.lot_by_m * m)
    safety = sqrt(store.demand_cover * v + store.lead_cover * m * m)
    hidden = safety - chords.safety - chords.by_m * m - chords.by_v * v
    node.tilt = min(sqrt(store.lead_cover) * m / safety, 1.0) if safety > 0 else node.tilt
    error_v = (rate * rate + store.holding) / 2 * hidden
    return Relaxed(bound, best, best_p, best_q, m, v, error_m, error_v)


@inline
def _value(store: Record, node: Record, line: Line, rate: float, toll: float) -> float:
    """A line at these prices, less what rounding could have added."""
    value = line.rest + rate * (line.lot - rate * line.room / 2) + toll * (line.mean - node.high_m)
    return float(value - ROUNDING * (rate * rate * store.capacity + toll * node.high_m))


@inline
def _paying(zones: Record, p: float, q: float) -> Sums:
    """The sums over the zones whose reduced cost is negative."""
    b = m = v = 0.0
    for zone in zones:
        pays = zone.b + p * zone.m + q * zone.v < 0
        b, m, v = b + pays * zone.b, m + pays * zone.m, v + pays * zone.v
    return Sums(b, m, v)


@inner
def _try_set(
    scratch: Scratch,
    count: int,
    words: int,
    given: Coefficients,
    store: Record,
    node: Record,
    more: Sums,
    p: float,
    q: float,
    best: float,
) -> float:
    """Keep, if it is best, the set of the taken zones and the `more` that pay at p and q."""
    m, v = node.m + more.m, node.v + more.v
    value = node.b + more.b + given.extra * m + given.a * sqrt(m)
    value += sqrt(given.b * given.b * v + (given.e * m) ** 2)
    if value >= best or m > given.room or value + surcharge(store, m, v) >= best:
        return best
    found = scratch.sets[BEST_SET, :words]
    bits.clear(found)
    for n in range(count):
        zone = scratch.candidates[n]
        if zone.b + p * zone.m + q * zone.v < 0 if n < node.free else scratch.taken[n]:
            bits.add(found, zone.lane)
    return float(value + surcharge(store, m, v))


@inline
def _fix_zones(scratch: Scratch, node: Record, found: Relaxed, gap: float) -> float:
    """Decide the zones whose other choice would close the gap. Return the least that it adds."""
    least = inf
    for n in range(node.free - 1, -1, -1):
        zone = scratch.candidates[n]
        reduced = zone.b + found.p * zone.m + found.q * zone.v
        if abs(reduced) >= gap:
            least = min(least, abs(reduced))
            _decide(scratch, node, as_int(n), reduced < 0)
    return least


@inline
def _decide(scratch: Scratch, node: Record, n: int, takes: bool) -> None:
    node.free -= 1
    zone, last = scratch.candidates[n], scratch.candidates[node.free]
    node.b, node.m, node.v = (
        node.b + takes * zone.b,
        node.m + takes * zone.m,
        node.v + takes * zone.v,
    )
    zone.b, zone.m, zone.v, last.b, last.m, last.v = last.b, last.m, last.v, zone.b, zone.m, zone.v
    zone.lane, last.lane = last.lane, zone.lane
    scratch.taken[node.free] = takes


@inline
def _branch(scratch: Scratch, first: Record, second: Record, found: Relaxed, gap: float) -> None:
    """Make two copies of a node its branches."""
    second.takes = -1
    if max(found.error_m, found.error_v) > _WORTH_SPLITTING * gap:
        if found.error_m > found.error_v:
            first.low_m = second.high_m = _within(found.mean, first.low_m, first.high_m)
            return
        if first.high_v - first.low_v > _EDGE * first.high_v:
            first.high_v = second.low_v = _within(found.variance, first.low_v, first.high_v)
            return
    chosen, most, pays = as_int(0), -inf, False
    for n in range(first.free):  # A large zone with a small reduced cost.
        zone = scratch.candidates[n]
        reduced = zone.b + found.p * zone.m + found.q * zone.v
        if (abs(reduced) - gap) * zone.b > most:
            chosen, most, pays = as_int(n), (abs(reduced) - gap) * zone.b, reduced < 0
    _decide(scratch, first, chosen, pays)
    second.free, second.takes = first.free, not pays
    if not pays:
        zone = scratch.candidates[first.free]
        second.b, second.m, second.v = second.b + zone.b, second.m + zone.m, second.v + zone.v


@inline
def _within(point: float, low: float, high: float) -> float:
    return min(max(point, low + _EDGE * (high - low)), high - _EDGE * (high - low))

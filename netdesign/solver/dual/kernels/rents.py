"""A set of zones as a function of the rent on storage, and the best rent for two such sets.

With the rate u = sqrt(h + 2·rent), a set's estimated value is a parabola in u. Its peak is at the
set's *own* rate, lot / room, where the estimate of ordering and cycle stock is exact.
"""

from math import inf, sqrt
from typing import NamedTuple

from netdesign.solver.arrays import Record
from netdesign.solver.dual.kernels.roots import Sums, slope
from netdesign.solver.jit import inline


class Chords(NamedTuple):
    """Linear functions that lie below two terms, for the sets in a box.

    sqrt(2·K·χ·m) ≥ lot + lot_by_m·m, and the safety stock ≥ safety + by_m·m + by_v·v.
    """

    lot: float
    lot_by_m: float
    safety: float
    by_m: float
    by_v: float
    extra: float  # What the supplier adds for each unit of mean.


class Line(NamedTuple):
    """A set, or a mix of two. At the rate u its value is rest + u·lot − u²·room / 2."""

    rest: float
    lot: float
    room: float
    mean: float
    variance: float


@inline
def chords_of(store: Record, box: Record, extra: float) -> Chords:
    """For a box of m and v, at its tilt."""
    low_m, high_m, low_v, high_v = (
        sqrt(box.low_m),
        sqrt(box.high_m),
        sqrt(box.low_v),
        sqrt(box.high_v),
    )
    lot_by_m = slope(sqrt(2 * store.ordering), (low_m + high_m) / 2) * (high_m > 0)
    by_v = slope(sqrt(store.demand_cover * (1 - box.tilt**2)), (low_v + high_v) / 2) * (high_v > 0)
    by_m = box.tilt * sqrt(store.lead_cover)
    return Chords(lot_by_m * low_m * high_m, lot_by_m, by_v * low_v * high_v, by_m, by_v, extra)


@inline
def line_of(store: Record, chords: Chords, taken: Record, more: Sums) -> Line:
    """Of the zones with these two sums together."""
    m, v = taken.m + more.m, taken.v + more.v
    safety = chords.safety + chords.by_m * m + chords.by_v * v
    room = store.capacity - store.lead * m - safety
    rest = taken.b + more.b + chords.extra * m + store.holding * (safety + room / 2)
    return Line(rest, chords.lot + chords.lot_by_m * m, room, m, v)


@inline
def next_prices(store: Record, light: Line, heavy: Line, most: float) -> tuple[float, float, Line]:
    """The rate and the toll on m ≤ `most` at which the lesser line is highest, and the best mix."""
    rest, lot, room = heavy.rest - light.rest, heavy.lot - light.lot, light.room - heavy.room
    least, crossing = max(sqrt(store.holding), _own_rate(light)), 0.0
    if rest < 0:
        divisor = lot + sqrt(max(lot * lot - 2 * room * rest, 0.0))
        crossing = -2 * rest / divisor if divisor > 0 else inf
    highest = max(_own_rate(heavy) if heavy.room > 0 else inf, least)
    rate, share = max(least, min(crossing, highest)), 1.0 * (crossing >= highest)
    if rate == inf:
        rate = least
    elif least < crossing < highest:
        falls, rises = rate * light.room - light.lot, heavy.lot - rate * heavy.room
        share = min(max(falls / (falls + rises), 0.0), 1.0) if falls + rises > 0 else 0.0
    mixed, toll, mean = _mix(light, heavy, share), 0.0, heavy.mean - light.mean
    if mixed.mean > most and mean > 0:
        mixed = _mix(light, heavy, max((most - light.mean) / mean, 0.0))
        rate = min(rate, max(sqrt(store.holding), _own_rate(mixed)))
        toll = max(-(rest + rate * (lot + rate * room / 2)) / mean, 0.0)
    return rate, toll, mixed


@inline
def _own_rate(line: Line) -> float:
    """0 for a set without room, which has no peak."""
    return line.lot / line.room if line.room > 0 else 0.0


@inline
def _mix(first: Line, second: Line, share: float) -> Line:
    return Line(
        first.rest + share * (second.rest - first.rest),
        first.lot + share * (second.lot - first.lot),
        first.room + share * (second.room - first.room),
        first.mean + share * (second.mean - first.mean),
        first.variance + share * (second.variance - first.variance),
    )

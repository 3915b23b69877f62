"""The 0-1 knapsack with real weights, by a dynamic programme on an expanding core.

The linear relaxation gives a rate, and each item a reduced gain: its gain less the rate times its
weight. Any set gains the relaxation's value, less the reduced gains of the items in which it
departs from the relaxation, less the rate times the room that it leaves. So items are tried in the
order of those, on a list of undominated sets, until no further departure can pay (after Pisinger,
Operations Research 45(5), 1997).
"""

from math import inf
from typing import NamedTuple

import numpy as np

from netdesign.solver.arrays import Records, record
from netdesign.solver.jit import as_int, inline, inner

#: The search settles for a bound once it has this many sets, or has tried this many items.
MAX_PARTIALS, _MAX_CORE = 4096, 62

ITEM = record(gain=np.float64, weight=np.float64, key=np.float64, index=np.int32, taken=np.int32)
#: A set, with a bit for each item of the core in which it departs from the relaxation.
PARTIAL = record(weight=np.float64, gain=np.float64, flips=np.int64)


class Filled(NamedTuple):
    """The gain of the set that is taken, a bound on any, the relaxation, and the work done."""

    gain: float
    bound: float
    relaxed: float
    rate: float
    work: int


@inner
def knapsack(items: Records, partials: Records, room: float, floor: float, slack: float) -> Filled:
    """Mark as `taken` a set that fits. It is the best but for `slack`, if that is above `floor`.

    Gains are positive. The items are shuffled.
    """
    count, weight, gain = as_int(0), 0.0, 0.0
    for n in range(len(items)):
        item = items[n]
        item.taken = fits = item.weight <= room
        if fits:
            item.key = item.gain / item.weight
            weight, gain = weight + item.weight, gain + item.gain
            if n != count:
                _swap(items, n, count)
            count += 1
    if weight <= room:
        return Filled(gain, gain, gain, 0.0, len(items))
    first_out = _break_item(items, count, room)
    rate, weight, gain = items[first_out].key, 0.0, 0.0
    for n in range(count):
        item = items[n]
        item.taken, item.key = n < first_out, abs(item.gain - rate * item.weight)
        weight, gain = weight + item.taken * item.weight, gain + item.taken * item.gain
    relaxed = gain + rate * (room - weight)
    old, new, sets = partials[0], partials[1], 1
    old[0].weight, old[0].gain, old[0].flips = weight, gain, 0
    best, best_flips, bound, core, work = gain, 0, gain, as_int(0), 6 * count
    while sets:
        # The next item has the least reduced gain. Those with too much stay as they are.
        wanted, least, n = max(best + slack, floor), core, core
        while n < count:
            if relaxed - items[n].key <= wanted:
                bound, count = max(bound, relaxed - items[n].key), count - 1
                _swap(items, n, count)
            else:
                least, n = n if items[n].key < items[least].key else least, n + 1
        if core == count:
            break
        _swap(items, core, least)
        item, kept = items[core], 0
        at_most = rate * room - item.key
        if core == _MAX_CORE or 2 * sets > MAX_PARTIALS:
            wanted = inf
        for n in range(sets):
            reach = old[n].gain - rate * old[n].weight + at_most
            old[kept] = old[n]
            kept, bound = kept + (reach > wanted), bound if reach > wanted else max(bound, reach)
        sign = -1.0 if item.taken else 1.0
        sets = _merge(old[:kept], new, sign * item.weight, sign * item.gain, as_int(1) << core)
        old, new, core, work = new, old, core + 1, work + count + 4 * sets
        for partial in old[:sets]:
            if partial.weight > room:
                break
            if partial.gain > best:
                best, best_flips = partial.gain, partial.flips
    for n in range(core):
        items[n].taken ^= (best_flips >> n) & 1
    return Filled(best, max(bound, best), relaxed, rate, work)


@inline
def _swap(items: Records, first: int, second: int) -> None:
    one, other = items[first], items[second]
    one.gain, other.gain = other.gain, one.gain
    one.weight, other.weight = other.weight, one.weight
    one.key, other.key = other.key, one.key
    one.index, other.index = other.index, one.index
    one.taken, other.taken = other.taken, one.taken


@inline
def _break_item(items: Records, count: int, room: float) -> int:
    """Put first the items of the highest keys that fit, and return the place of the next."""
    low, high = as_int(0), count - 1
    while low < high:
        pivot, left, right = items[(low + high) // 2].key, low, high
        while True:  # Hoare's partition.
            while items[left].key > pivot:
                left += 1
            while items[right].key < pivot:
                right -= 1
            if left >= right:
                break
            _swap(items, left, right)
            left, right = left + 1, right - 1
        weight = 0.0
        for item in items[low : right + 1]:
            weight += item.weight
        if weight > room:
            high = right
        else:
            low, room = right + 1, room - weight
    return low


@inline
def _merge(old: Records, new: Records, weight: float, gain: float, flip: int) -> int:
    """List the sets with and without a change, by rising weight and gain. Return their number."""
    plain = changed = count = 0
    most = -inf
    while plain < len(old) or changed < len(old):
        if plain == len(old) or (
            changed < len(old) and old[changed].weight + weight < old[plain].weight
        ):
            source, changed = old[changed], changed + 1
            entry = source.weight + weight, source.gain + gain, source.flips | flip
        else:
            source, plain = old[plain], plain + 1
            entry = source.weight, source.gain, source.flips
        if entry[1] > most:
            count -= count > 0 and new[count - 1].weight == entry[0]
            new[count].weight, new[count].gain, new[count].flips = entry
            most, count = entry[1], count + 1
    return count

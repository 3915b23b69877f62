"""The relaxation: price "each zone gets one site", and let each site answer on its own."""

from math import inf, sqrt

from netdesign.problem.fields import Floats
from netdesign.solver import bits
from netdesign.solver.arrays import CLOSED, FREE, OPEN, Records, Stages, is_split, unit_load
from netdesign.solver.dual.arrays import PRICED, Dual, Scratch, Sides
from netdesign.solver.dual.kernels import sides
from netdesign.solver.dual.kernels.roots import ROUNDING, Coefficients
from netdesign.solver.dual.kernels.storage import best_stored_set
from netdesign.solver.dual.kernels.subproblem import BEST_SET, best_set
from netdesign.solver.jit import as_int, inline, inner

#: A subproblem with stock takes about as long as visiting each of its candidates this often.
_WORK_PER_CANDIDATE = 12
#: An idle site with knapsacks is priced exactly only if it earns this share of its fixed cost.
_SPARE_SHARE = 0.8


@inner
def price_sites(stages: Stages, dual: Dual, scratch: Scratch) -> None:
    """Work out the value of each site that may open (2.23, 3.56, 4.37, 5.33)."""
    state, work = dual.state[0], 0
    for r in range(len(dual.rows) * (not stages.additive)):
        price, row = dual.prices[r], dual.rows[r]
        price.rise, row.priced = max(price.multiplier - row.priced, 0.0), price.multiplier
    sides.note_prices(dual.sides)
    for j in range(len(dual.sites)):
        site, cells = dual.sites[j], dual.cells[j]
        if site.status == CLOSED:
            continue
        lanes = dual.lanes[cells[0].first : cells[-1].last]
        work += len(lanes) + 1
        if stages.additive:
            site.value = stages.fixed[j] + _paying(lanes, dual.prices)
            continue
        charge, moved = sides.site_charge(dual.sides, j)
        if state.round and site.status == FREE and site.openness == 0 and not moved:
            site.value -= _most_gained(lanes, dual.prices)
            if site.value + state.count_multiplier > site.hurdle:
                continue
        site.value = stages.fixed[j] + charge
        for s in range(len(cells)):
            spare = site.value + state.count_multiplier - site.hurdle
            idle = state.round > 0 and site.status == FREE and site.openness == 0
            rough = idle and s == len(cells) - 1 and sides.has_knapsacks(dual.sides)
            ceiling = -_SPARE_SHARE * max(spare, 0.0) if rough else 0.0
            work += _WORK_PER_CANDIDATE * _price_cell(stages, dual, scratch, j, s, ceiling)
            site.value += cells[s].value
    dual.state[0].work += work


@inline
def _paying(lanes: Records, prices: Records) -> float:
    """Without stock, a site serves just the zones whose lanes cost less than their multipliers."""
    total = 0.0
    for lane in lanes:
        total += min(lane.cost - prices[lane.row].multiplier, 0.0)
    return total


@inline
def _most_gained(lanes: Records, prices: Records) -> float:
    """The most by which a site's value can have fallen since the last pricing.

    Its best set holds only zones that pay now, and each of those pays at most its `rise` more.
    """
    total = 0.0
    for lane in lanes:
        price = prices[lane.row]
        total += min(max(price.multiplier - lane.cost, 0.0), price.rise)
    return total


@inline
def _price_cell(
    stages: Stages, dual: Dual, scratch: Scratch, j: int, s: int, ceiling: float
) -> int:
    """Find a site's best supplier and zones in a stage. Return how many zones were candidates.

    If no set is below `ceiling`, that stands for the value.
    """
    cell, candidates, demand = dual.cells[j, s], scratch.candidates, stages.demand[s]
    lanes, count = dual.lanes[cell.first : cell.last], as_int(0)
    for n in range(len(lanes)):  # Only a zone with b < 0 is ever worth serving (Property 2.2).
        lane = lanes[n]
        lane.columns &= PRICED - 1
        b = lane.cost - dual.prices[lane.row].multiplier
        candidates[count].b, candidates[count].lane = b, n
        count += b < 0
    cell.value = 0.0
    if count == 0:
        return 0
    for candidate in candidates[:count]:
        zone = demand[lanes[candidate.lane].row - s * len(demand)]
        candidate.m, candidate.v = zone.mean, zone.variance
    suppliers, words = stages.sources.shape[2], bits.words(len(lanes))
    best = cell.value = ceiling
    last = cell.supplier  # That one is likely to win again, and then prunes the others.
    sides.begin_subproblem(dual.sides)
    for turn in range(suppliers):
        k = last + turn - suppliers * (last + turn >= suppliers)
        source, supply = stages.sources[j, s, k], dual.supplies[j, s, k]
        if not supply.allowed:
            continue
        toll = sides.toll(dual.sides, unit_load(stages.limits, s), j, s, k)
        coefficients = Coefficients(
            source.supply - dual.premium[s, j] + toll,
            source.cycle,
            sqrt(source.demand_risk),
            sqrt(source.lead_risk),
            supply.room,
            dual.state[0].slack,
            not is_split(stages.limits),
        )
        value, lower, supply.tilt = _least_set(
            dual.sides, dual, scratch, (j, s, k), count, words, coefficients, best
        )
        if value < best:
            best, cell.supplier = value, k
        cell.value = min(cell.value, lower)
    for candidate in candidates[: count * (best < ceiling)]:
        lanes[candidate.lane].columns |= PRICED * bits.holds(scratch.sets[BEST_SET], candidate.lane)
    return count


@inline
def _least_set(
    limited: Sides | None,
    dual: Dual,
    scratch: Scratch,
    at: tuple[int, int, int],
    count: int,
    words: int,
    given: Coefficients,
    best: float,
) -> tuple[float, float, float]:
    """`best_set` for a site, a stage and a supplier. Under a storage limit, no tilt is held."""
    tilt, held = dual.supplies[at].tilt, dual.state[0].held
    if limited is not None:  # noqa: SIM102 - numba leaves out only a branch on None alone.
        if len(limited.stores) and limited.stores[at].capacity < inf:
            store = limited.stores[at]
            found = best_stored_set(limited, scratch, count, words, given, store, tilt, best)
            return found[0], found[1], tilt if held else found[2]
    return best_set(limited, scratch, count, words, given, tilt, held, best)


@inner
def dual_value(stages: Stages, dual: Dual) -> float:
    """L(λ) from the sites' values (2.16, 5.32): the best sites open, within the limits on them.

    Those limits could be replaced by a multiplier on each open site, anywhere from `count_low` to
    `count_high`. They give the sites' reduced costs.
    """
    state, ranked = dual.state[0], dual.ranked
    total = size = 0.0
    forced = free = paying = 0
    for site in dual.sites:
        if site.status == OPEN:
            total, size, forced = total + site.value, size + abs(site.value), forced + 1
        elif site.status == FREE:
            ranked[free] = site.value
            free, paying = free + 1, paying + (site.value < 0)
    least, most = stages.min_sites - forced, stages.max_sites - forced
    if least > min(free, most) or most < 0:
        return inf
    count = min(max(paying, least), most)
    state.count_low = state.count_high = 0.0
    if count in (least, most):
        select(ranked[:free], count)
        worst_in, best_out = -inf, inf
        for value in ranked[:count]:
            total, size, worst_in = total + value, size + abs(value), max(worst_in, value)
        for value in ranked[count:free]:
            best_out = min(best_out, value)
        state.count_low = -best_out if count == least else max(-best_out, 0.0)
        state.count_high = -worst_in if count == most else min(-worst_in, 0.0)
    else:
        for value in ranked[:free]:
            total, size = total + min(value, 0.0), size - min(value, 0.0)
    constant = -sides.shared_charge(dual.sides)
    size -= constant
    for price in dual.prices:
        constant, size = constant + price.multiplier, size + abs(price.multiplier)
    # A bound stays one, whichever way the sums have rounded.
    state.constant = constant - 10 * ROUNDING * size
    return float(total + state.constant)


@inline
def select(values: Floats, count: int) -> None:
    """Move the `count` least values to the front (Hoare's FIND)."""
    low, high = 0, len(values) - 1
    while low < count <= high:
        pivot, left, right = values[(low + high) // 2], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while values[right] > pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if count <= right:
            high = right
        else:
            low = left

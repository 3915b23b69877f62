"""The choice of sites as a knapsack: in each period, the open sites must hold what must be served.

The linear relaxation already implies this, but the knapsack does not allow part of a site, which
closes most of the gap where few sites open (Cornuéjols, Sridharan and Thizy, European Journal of
Operational Research 50(3), 1991). Only the period that lacks most is used, which is a relaxation.
"""

from math import inf

from netdesign.solver.arrays import CLOSED, FREE, OPEN, Limits, Stages
from netdesign.solver.dual.arrays import Dual, Sides
from netdesign.solver.dual.kernels.knapsack import knapsack
from netdesign.solver.dual.kernels.roots import ROUNDING
from netdesign.solver.dual.kernels.sides import keep_groups
from netdesign.solver.jit import as_int, inline, inner

#: Each site is tried the other way once in so many rounds, where at most so many are free.
_FIXING_ROUNDS, _MOST_TRIED = 3, 200


@inner
def cheapest_cover(sides: Sides, limits: Limits, below: float) -> tuple[float, float, float]:
    """Choose among the `offers`. Return a bound on the least value, which is exact if `below`.

    Also return the price of capacity and the gap of the linear relaxation. No site that costs more
    than the first times its capacity, plus the second, is chosen.
    """
    offers, items, total, size = sides.offers, sides.items, 0.0, 0.0
    for offer in offers:
        offer.chosen = offer.status == OPEN or (offer.status == FREE and offer.value <= 0)
        if offer.chosen:
            total, size = total + offer.value, size + abs(offer.value)
    period, most = 0, 0.0
    for p in range(len(limits.need)):
        lacking = rest = limits.need[p]
        for j in range(len(offers)):
            lacking -= limits.site_capacity[p, j] if offers[j].chosen else 0.0
            rest -= limits.site_capacity[p, j] if offers[j].status != CLOSED else 0.0
        if rest > 0:
            return inf, 0.0, 0.0
        if lacking > most:
            period, most = p, lacking
    sides.effort[0].work += len(offers) * (1 + len(limits.need))
    if most == 0:
        return total - 10 * ROUNDING * size, 0.0, 0.0
    # All the others are chosen, and the knapsack holds those that can be done without.
    count, weight = as_int(0), 0.0
    for j in range(len(offers)):
        offer, capacity = offers[j], min(limits.site_capacity[period, j], most)
        if offer.status == FREE and not offer.chosen and capacity > 0:
            items[count].gain, items[count].weight, items[count].index = offer.value, capacity, j
            offer.chosen, count, weight = True, count + 1, weight + capacity
            total, size = total + offer.value, size + offer.value
    room = max(weight * (1 + ROUNDING) - most, 0.0)
    packed = knapsack(items[:count], sides.partials, room, total - below, 0.0)
    for item in items[:count]:
        offers[item.index].chosen = not item.taken
    sides.effort[0].work += packed.work
    return total - packed.bound - 10 * ROUNDING * size, packed.rate, packed.relaxed - packed.gain


@inline
def _offer_sites(sides: Sides, stages: Stages, dual: Dual) -> float:
    """Offer the sites at their values, with the count priced. Return the rest of L."""
    state = dual.state[0]
    for j in range(len(dual.sites)):
        offer, site = sides.offers[j], dual.sites[j]
        offer.status, offer.value = site.status, site.value + state.count_multiplier
    limit = stages.max_sites if state.count_multiplier > 0 else stages.min_sites
    charge = state.count_multiplier * limit
    return float(state.constant - charge - 10 * ROUNDING * abs(charge))


@inner
def covered_value(sides: Sides | None, stages: Stages, dual: Dual, plain: float) -> float:
    """L with the cover, or the `plain` L with the limits on the count, whichever is more."""
    if sides is None:
        return plain
    limits: Limits = stages.limits  # type: ignore[assignment]
    if plain == inf or not keep_groups(sides, dual):
        return inf
    rest = _offer_sites(sides, stages, dual)
    value, rate, gap = cheapest_cover(sides, limits, inf)
    for j in range(len(dual.sites)):
        largest = 0.0
        for p in range(len(limits.need)):
            largest = max(largest, min(limits.site_capacity[p, j], limits.need[p]))
        dual.sites[j].hurdle = rate * largest + gap
        sides.offers[j].best = sides.offers[j].chosen
    return max(plain, rest + value)


@inner
def fix_by_cover(sides: Sides | None, stages: Stages, dual: Dual) -> None:
    """Decide each site whose other choice would lift L to the cutoff."""
    if sides is None:
        return
    limits: Limits = stages.limits  # type: ignore[assignment]
    state, free = dual.state[0], 0
    for site in dual.sites:
        free += site.status == FREE
    if state.round % _FIXING_ROUNDS or free > _MOST_TRIED or not limits.by_choices:
        return
    rest = _offer_sites(sides, stages, dual)
    for j in range(len(dual.sites)):
        offer, site = sides.offers[j], dual.sites[j]
        if site.status == FREE:
            offer.status = CLOSED if offer.best else OPEN
            other = rest + cheapest_cover(sides, limits, state.cutoff - rest)[0]
            if other >= state.cutoff:
                site.status, state.pruned = OPEN if offer.best else CLOSED, min(state.pruned, other)
            offer.status = site.status

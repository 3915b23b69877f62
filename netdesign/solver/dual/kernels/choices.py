"""The openness of the sites as a mix of *choices*: sets of sites that cover the load.

Moving one site at a time would only reach the cover's linear relaxation. Here the knapsack proposes
choices, and share is traded between them (simplicial decomposition: von Hohenbalken, Mathematical
Programming 13, 1977).
"""

from math import inf

from netdesign.problem.fields import Ints
from netdesign.solver import bits
from netdesign.solver.arrays import CLOSED, FREE, OPEN, Limits, Stages
from netdesign.solver.dual.arrays import Dual, Sides
from netdesign.solver.dual.kernels.cover import cheapest_cover
from netdesign.solver.dual.kernels.sides import in_step, open_by, opening_terms, price_count
from netdesign.solver.jit import as_int, inline, inner

#: Stands in for a curvature of 0.
FLAT = 1e-300


@inline
def by_choices(sides: Sides | None) -> bool:
    """Whether the sites open in this way."""
    if sides is None:
        return False
    return len(sides.choices) > 0


@inner
def mend_choices(sides: Sides | None, stages: Stages, dual: Dual) -> None:
    """Make the choices keep to the sites' statuses, and the openness follow from the choices."""
    if sides is None:
        return
    limits: Limits = stages.limits  # type: ignore[assignment]
    shares, offers, total = sides.choices, sides.offers, 0.0
    if not len(shares):
        return
    for c in range(len(shares)):
        lost = False
        for j in range(len(offers) * (shares[c] > 0)):
            lost |= dual.sites[j].status == CLOSED and (offers[j].choices >> c) & 1 == 1
        for p in range(len(limits.need) * lost):
            held = 0.0
            for j in range(len(offers)):
                status = dual.sites[j].status
                if status == OPEN or (status == FREE and (offers[j].choices >> c) & 1):
                    held += limits.site_capacity[p, j]
            shares[c] *= held >= limits.need[p]
        total += shares[c]
    if total == 0:
        shares[0] = total = 1.0
        for offer in offers:
            offer.choices = offer.best
    used = 0
    for c in range(len(shares)):
        shares[c] /= total
        used |= as_int(shares[c] > 0) << c
    for j in range(len(offers)):
        site, offer = dual.sites[j], offers[j]
        offer.choices = used & (-1 if site.status == OPEN else offer.choices)
        offer.choices *= site.status != CLOSED
        change = _openness(sides, offer.choices, used) - site.openness
        if change != 0:
            site.openness = _openness(sides, offer.choices, used)
            for lane in dual.lanes[dual.cells[j, 0].first : dual.cells[j, -1].last]:
                price = dual.prices[lane.row]
                price.multiplier -= change * lane.share * price.step


@inline
def _openness(sides: Sides, choices: int, used: int) -> float:
    if choices & used == used:
        return 1.0
    total, left = 0.0, choices & used
    while left:
        total, left = total + sides.choices[bits.lowest_bit(left)], left & (left - 1)
    return min(total, 1.0)


@inner
def shift_choices(sides: Sides | None, stages: Stages, dual: Dual) -> None:
    """Add the choice that is best at the present multipliers, then trade share between all."""
    if sides is None:
        return
    shares, offers, state = sides.choices, sides.offers, dual.state[0]
    if not len(shares):
        return
    price_count(stages, state)
    free, used, main = 0, 0, as_int(0)
    for j in range(len(offers)):
        site, offer = dual.sites[j], offers[j]
        offer.status, offer.value = site.status if in_step(site) else CLOSED, 0.0
        if offer.status == FREE:
            offer.value, dual.usable[free], free = _slope(sides, dual, j), j, free + 1
    for c in range(len(shares)):
        used, main = used | as_int(shares[c] > 0) << c, c if shares[c] > shares[main] else main
    if free == 0:
        return
    place, limits = as_int(bits.lowest_bit(~used)), stages.limits
    if place < len(shares) and cheapest_cover(sides, limits, inf)[0] < inf:  # type: ignore[arg-type]
        same, bit = used, as_int(1) << place
        for offer in offers:
            same &= offer.choices if offer.chosen else ~offer.choices
            offer.choices = offer.choices & ~bit | bit * offer.chosen
        if not same:
            used |= bit
            _trade(sides, stages, dual, dual.usable[:free], place, main)
    for c in range(len(shares)):
        if c != main and shares[c] > 0:
            _trade(sides, stages, dual, dual.usable[:free], c, main)
            main = c if shares[c] > shares[main] else main
    for c in range(len(shares)):
        used &= ~(as_int(shares[c] == 0) << c)
    for j in dual.usable[:free]:  # Sums of changes would leave a hair of openness.
        dual.sites[j].openness = _openness(sides, offers[j].choices, used)


@inline
def _slope(sides: Sides, dual: Dual, j: int) -> float:
    slope = dual.sites[j].cost + dual.state[0].count_multiplier + opening_terms(sides, j)[0]
    for entry in dual.spare[dual.cells[j, 0].begin : dual.cells[j, -1].end]:
        slope -= entry.share * dual.prices[entry.row].multiplier
    return float(slope)


@inner
def _trade(sides: Sides, stages: Stages, dual: Dual, free: Ints, into: int, out: int) -> None:
    """Move as much share as pays from one choice to another, or back."""
    shares, change, state = sides.choices, sides.change, dual.state[0]
    count_step, slope, curvature, more = price_count(stages, state), 0.0, 0.0, 0
    for j in free:
        choices = sides.offers[j].choices
        sign = ((choices >> into) & 1) - ((choices >> out) & 1)
        if sign != 0:
            slope, more = slope + sign * _slope(sides, dual, j), more + sign
            curvature += opening_terms(sides, j)[1]
            for entry in dual.spare[dual.cells[j, 0].begin : dual.cells[j, -1].end]:
                before, amount = change[entry.row], sign * entry.share
                curvature += dual.prices[entry.row].step * amount * (2 * before + amount)
                change[entry.row] = before + amount
                state.work += 3
    curvature = max(curvature, 0.0) + count_step * more * more
    shift = min(max(-slope / (curvature + FLAT), -shares[into]), shares[out])
    shares[into], shares[out] = shares[into] + shift, shares[out] - shift
    state.count += shift * more
    for j in free:
        choices = sides.offers[j].choices
        sign = ((choices >> into) & 1) - ((choices >> out) & 1)
        if sign != 0:
            dual.sites[j].openness += sign * shift
            open_by(sides, j, sign * shift)
            for entry in dual.spare[dual.cells[j, 0].begin : dual.cells[j, -1].end]:
                price = dual.prices[entry.row]
                price.multiplier -= shift * change[entry.row] * price.step
                change[entry.row] = 0.0

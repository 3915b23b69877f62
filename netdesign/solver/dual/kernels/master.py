"""The proximal step: the next multipliers, and the fractional design that goes with them.

Maximising L less a penalty for leaving the centre is dual to finding the fractional design x that
minimises the augmented Lagrangian

    cost(x) + Σ centre·r + Σ step·r² / 2,    with r = 1 − (how often x serves the row),

and the multipliers are then centre + step·r (Rockafellar, Mathematics of Operations Research 1(2),
1976). Block coordinate descent improves x, one site at a time. Without stock, a site's best
openness and lanes have a closed form. With stock, it mixes the columns in its pool, as in a
disaggregated proximal bundle method (Kiwiel, Mathematical Programming 46, 1990).

Nothing here has to be accurate for a bound to be valid, since bounds come from pricing alone.
"""

from math import inf

from netdesign.solver import bits
from netdesign.solver.arrays import FREE, OPEN, Records, Stages
from netdesign.solver.dual.arrays import Dual
from netdesign.solver.dual.kernels import sides
from netdesign.solver.dual.kernels.choices import FLAT, by_choices, mend_choices, shift_choices
from netdesign.solver.dual.kernels.pool import renew_columns
from netdesign.solver.dual.kernels.sides import in_step, price_count
from netdesign.solver.jit import inline, inner

#: Newton steps for the openness of a site without stock. They end at one of a smaller share.
_NEWTON_STEPS, _NEWTON_CHANGE = 3, 0.2
#: With stock, pricing is dear, so each step sweeps the sites this often. Without, it does so once.
_SWEEPS = 5
#: The work for each lane of a site whose pool is renewed.
_WORK_PER_RENEWAL = 6


@inner
def proximal_step(stages: Stages, dual: Dual) -> None:
    """Improve the fractional design, and leave the multipliers that it implies in `prices`."""
    state, prices, rows = dual.state[0], dual.prices, dual.rows
    for r in range(len(rows)):
        prices[r].multiplier = rows[r].centre + prices[r].step * rows[r].residual
    mend_choices(dual.sides, stages, dual)
    state.count = 0.0
    for site in dual.sites:
        state.count += site.openness
        wanted = site.status == OPEN or (
            site.status == FREE and site.value + state.count_multiplier < site.hurdle
        )
        site.rest = 0 if wanted or site.openness > 0 else site.rest + 1
    entries = 0 if stages.additive else _take_out_columns(stages, dual)
    sides.weigh_design(dual.sides, stages, dual)
    for _ in range(1 if stages.additive else _SWEEPS):
        for j in range(len(dual.sites)):
            if in_step(dual.sites[j]):
                if stages.additive:
                    _step_additive_site(stages, dual, j)
                else:
                    _step_pooling_site(stages, dual, j)
        shift_choices(dual.sides, stages, dual)
        for r in range(len(rows)):
            price, row = prices[r], rows[r]
            if price.multiplier > row.cap or row.skipped > 0:
                skipped = max(row.skipped + (price.multiplier - row.cap) * price.inverse_step, 0.0)
                price.multiplier -= price.step * (skipped - row.skipped)
                price.multiplier, row.skipped = min(price.multiplier, row.cap), skipped
    for entry in dual.spare[:entries]:
        dual.lanes[entry.at].share = entry.share
    price_count(stages, state)


@inline
def _step_additive_site(stages: Stages, dual: Dual, j: int) -> None:
    """Give a site without stock its best openness and lanes, with all other sites as they are."""
    state, site, prices = dual.state[0], dual.sites[j], dual.prices
    lanes = dual.lanes[dual.cells[j, 0].first : dual.cells[j, -1].last]
    before, count_step = site.openness, price_count(stages, state)
    openness = before if site.status == FREE else 1.0 * (site.status == OPEN)
    for _ in range(_NEWTON_STEPS * (site.status == FREE)):
        slope = stages.fixed[j] + state.count_multiplier + count_step * (openness - before)
        curvature = count_step + FLAT
        for lane in lanes:
            price = prices[lane.row]
            gain = price.multiplier - lane.cost + price.step * (before * lane.share - openness)
            slope, curvature = slope - max(gain, 0.0), curvature + price.step * (gain > 0)
        state.work += len(lanes)
        last, openness = openness, min(max(openness - slope / curvature, 0.0), 1.0)
        # The slope is concave, so a step up falls short, and only a step down can go too far.
        if slope <= 0 or last - openness <= _NEWTON_CHANGE * last:
            break
    if before == 0 and openness == 0:
        return
    inverse, cost, motion = 1 / (openness + FLAT), 0.0, 0.0
    for lane in lanes:
        price, had = prices[lane.row], before * lane.share
        served = min(max(had + (price.multiplier - lane.cost) * price.inverse_step, 0.0), openness)
        change = price.step * (served - had)
        price.multiplier -= change
        lane.share = served * inverse
        cost, motion = cost + served * lane.cost, motion + change * (served - had)
    site.openness, site.cost = openness, stages.fixed[j] + cost * inverse
    state.count += openness - before
    state.primal_motion += motion
    state.work += 2 * len(lanes)


@inline
def _take_out_columns(stages: Stages, dual: Dual) -> int:
    """Renew the pools of the sites in the step, and copy the lanes of their columns to `spare`."""
    state, spare, count = dual.state[0], dual.spare, 0
    for j in range(len(dual.sites)):
        site = dual.sites[j]
        for s in range(len(stages.volume)):
            cell = dual.cells[j, s]
            if not in_step(site):
                if cell.columns > 1:
                    cell.columns, dual.pool[j, s, 0].share = 1, 1.0
                continue
            renew_columns(stages, dual, j, s, state.round == state.listed_at + 1)
            pool, every = dual.pool[j, s], (1 << cell.columns) - 2
            cell.begin = count
            for constant in range(2):
                cell.middle = count
                for n in range(cell.first, cell.last):
                    lane = dual.lanes[n]
                    columns = lane.columns & every
                    if columns == 0 or (columns == every) != constant:
                        continue
                    entry, share, left = spare[count], 0.0, columns
                    while left:
                        share, left = share + pool[bits.lowest_bit(left)].share, left & (left - 1)
                    entry.row, entry.columns, entry.share, entry.at = lane.row, columns, share, n
                    count += 1
            cell.end = count
            for lane in dual.lanes[cell.first : cell.last]:  # A column may have been replaced.
                price = dual.prices[lane.row]
                price.multiplier += price.step * site.openness * lane.share
                lane.share = 0.0
            for entry in spare[cell.begin : cell.end]:
                price = dual.prices[entry.row]
                price.multiplier -= price.step * site.openness * entry.share
            state.work += _WORK_PER_RENEWAL * (cell.last - cell.first)
    return count


@inline
def _step_pooling_site(stages: Stages, dual: Dual, j: int) -> None:
    """Shift shares between a site's columns, then open or close it by degrees."""
    state, site, prices, cells = dual.state[0], dual.sites[j], dual.prices, dual.cells[j]
    site.cost = stages.fixed[j]
    for s in range(len(cells)):
        pool = dual.pool[j, s, : cells[s].columns]
        _shift_shares(dual, j, s, pool)
        for column in pool:
            site.cost += column.share * column.cost
    site.cost += sides.own_cost(dual.sides, j)
    if (site.status == OPEN and site.openness == 1) or by_choices(dual.sides):
        return
    entries = dual.spare[cells[0].begin : cells[-1].end]
    slope, curvature = sides.opening_terms(dual.sides, j)
    curvature += price_count(stages, state)
    slope += site.cost + state.count_multiplier
    for entry in entries:
        price = prices[entry.row]
        slope -= entry.share * price.multiplier
        curvature += entry.share * entry.share * price.step
    change = -slope / (curvature + FLAT)
    if site.status != FREE:
        change = inf if site.status == OPEN else -inf
    change = min(max(change, -site.openness), 1 - site.openness)
    state.work += 2 * len(entries)
    if change != 0:
        site.openness += change
        state.count += change
        sides.open_by(dual.sides, j, change)
        for entry in entries:
            price = prices[entry.row]
            price.multiplier -= change * entry.share * price.step


@inline
def _shift_shares(dual: Dual, j: int, s: int, pool: Records) -> None:
    """Trade share between each column and the one that has the most."""
    state, cell, spare, prices = dual.state[0], dual.cells[j, s], dual.spare, dual.prices
    main, openness = 0, dual.sites[j].openness
    for c in range(1, len(pool)):
        main = c if pool[c].share > pool[main].share else main
    for c in range(len(pool)):
        if c == main:
            continue
        entries = spare[cell.begin : cell.middle if c and main else cell.end]
        slope, bend = sides.shift_terms(dual.sides, j, s, pool[c], pool[main], openness)
        slope, curvature = slope + pool[c].cost - pool[main].cost, 0.0
        for entry in entries:
            sign, price = (
                ((entry.columns >> c) & 1) - ((entry.columns >> main) & 1),
                prices[entry.row],
            )
            slope, curvature = slope - sign * price.multiplier, curvature + sign * sign * price.step
        state.work += len(entries) + 2
        if slope >= 0 and pool[c].share == 0:
            continue
        shift = -slope / (openness * curvature + bend + FLAT)
        shift = min(max(shift, -pool[c].share), pool[main].share)
        sides.shift(dual.sides, j, s, pool[c], pool[main], openness, shift)
        pool[c].share, pool[main].share = pool[c].share + shift, pool[main].share - shift
        for entry in entries:
            sign, price = (
                ((entry.columns >> c) & 1) - ((entry.columns >> main) & 1),
                prices[entry.row],
            )
            entry.share += sign * shift
            price.multiplier -= sign * shift * openness * price.step
        if pool[c].share > pool[main].share:
            main = c

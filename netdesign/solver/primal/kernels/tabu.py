"""Tabu search over the open sites, by adding, dropping and swapping them.

Each zone's two best open sites price all moves at once (Whitaker, INFOR 21(2), 1983), and only the
lanes that are cheaper than the second matter (Resende and Werneck, Annals of Operations Research
150, 2007). A site that has just moved may not move back for a few turns (Michel and Van Hentenryck,
European Journal of Operational Research 157(3), 2004). Stock is priced on its tangents.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import FREE, NO_SITE, Records, Stages, Statuses, record
from netdesign.solver.jit import inline, kernel

#: The turns for which an added site stays open, and a dropped one closed: from least to most.
_ADDED_TENURE, _DROPPED_TENURE = (1, 5), (3, 19)
_ROUNDING = 1e-12
#: In place of the patience: the moves are priced, and none is made.
PRICE_ONLY = -1
#: The work of a move for each lane that it visits, and for each row and site.
_WORK_PER_LANE, _WORK_PER_ROW = 3, 8

RUN = record(turn=np.int64, improved_at=np.int64, least=np.float64)
MOVE = record(
    fixed=np.float64,  # With the tangents' constant terms.
    change=np.float64,  # What adding it, or if it is open dropping it, would add to the cost.
    overlap=np.float64,  # What it would save of the loss from dropping the site in hand.
    partner=np.int64,  # If it is open: the best site to open in its place, or NO_SITE,
    swap=np.float64,  # and what that would add.
    tabu_until=np.int64,
    first_row=np.int64,  # Of those that it serves; they are linked by `next_row`.
)
SERVICE = record(
    penalty=np.float64,  # The cost of going without a site.
    best=np.float64,
    second=np.float64,
    end=np.int64,  # No lane from this one on is cheaper than `second`.
    next_row=np.int64,
)
TANGENT = record(per_mean=np.float64, per_variance=np.float64)


class Tabu(NamedTuple):
    """The state of a tabu search."""

    run: Records  # [1] of RUN
    is_open: Bools  # [j]
    best: Bools  # [j] the cheapest choice of this run
    moves: Records  # [j] of MOVE
    service: Records  # [s, i] of SERVICE
    tangents: Records  # [s, j] of TANGENT; infinite where the site cannot work
    touched: Ints  # [j] room for the sites with an overlap


@kernel
def tabu_search(
    stages: Stages, rules: Statuses, tabu: Tabu, chances: Floats, patience: int, budget: int
) -> int:
    """Move until `patience` moves in a row find nothing better, or the work passes `budget`.

    Each move takes a pair of `chances`, for its tenures. Return the work done.
    """
    run, moves, work = tabu.run[0], tabu.moves, 0
    for chance in chances:
        cost, count, visited = _price_single_moves(stages, tabu)
        work += _WORK_PER_LANE * visited + _WORK_PER_ROW * (len(moves) + tabu.service.size)
        better = run.least - _ROUNDING * abs(cost)
        if cost < better and stages.min_sites <= count <= stages.max_sites:
            run.least, run.improved_at = cost, run.turn
            for j in range(len(moves)):
                tabu.best[j] = tabu.is_open[j]
        added, dropped = _best_move(stages, rules, tabu, run.turn, min(better - cost, 0.0))
        if patience == PRICE_ONLY:
            break
        run.turn += 1
        for j, (low, high), draw in (
            (added, _ADDED_TENURE, chance[0]),
            (dropped, _DROPPED_TENURE, chance[1]),
        ):
            if j != NO_SITE:
                tabu.is_open[j] = not tabu.is_open[j]
                moves[j].tabu_until = run.turn + low + int(draw * (high - low + 1))
        if run.turn - run.improved_at > patience or work > budget:
            break
    return work


@inline
def _lane_cost(stages: Stages, tabu: Tabu, s: int, i: int, n: int) -> float:
    tangent, demand = tabu.tangents[s, stages.lane_site[n]], stages.demand[s, i]
    cost = stages.volume[s] * stages.lane_cost[n] + tangent.per_variance * demand.variance
    return float(cost + tangent.per_mean * demand.mean) if tangent.per_mean < inf else inf


@inline
def _price_single_moves(stages: Stages, tabu: Tabu) -> tuple[float, int, int]:
    """Price each add and each drop. Return the present cost, its sites, and the lanes visited."""
    moves, is_open, total, opened, visited = tabu.moves, tabu.is_open, 0.0, 0, 0
    for j in range(len(moves)):
        moves[j].change = -moves[j].fixed if is_open[j] else moves[j].fixed
        moves[j].first_row, moves[j].partner, moves[j].swap = -1, NO_SITE, inf
        total, opened = total + moves[j].fixed * is_open[j], opened + is_open[j]
    count, zones = stages.demand.shape
    for s in range(count):
        volume = stages.volume[s]
        for i in range(zones):
            service, first, last = (
                tabu.service[s, i],
                stages.demand[s, i].first,
                stages.demand[s, i].last,
            )
            best = second = service.penalty
            site, n = NO_SITE, first
            while n < last and volume * stages.lane_cost[n] < second:
                if is_open[stages.lane_site[n]]:
                    cost = _lane_cost(stages, tabu, s, i, n)
                    site = int(stages.lane_site[n]) if cost < best else site
                    best, second = min(best, cost), min(second, max(best, cost))
                n += 1
            service.best, service.second, service.end = best, second, n
            total, visited = total + best, visited + n - first
            if site != NO_SITE:
                moves[site].change += second - best
                service.next_row, moves[site].first_row = moves[site].first_row, s * zones + i
            for m in range(first, n):
                if volume * stages.lane_cost[m] >= best:
                    break
                moves[stages.lane_site[m]].change -= max(
                    best - _lane_cost(stages, tabu, s, i, m), 0.0
                )
    return total, opened, visited


@inline
def _best_move(
    stages: Stages, rules: Statuses, tabu: Tabu, turn: int, aspiration: float
) -> tuple[int, int]:
    """The sites to add and to drop. A tabu move is allowed if it changes the cost by less than
    `aspiration`. While the count of sites is beyond its limits, each move brings it nearer."""
    moves, is_open, zones = tabu.moves, tabu.is_open, stages.demand.shape[1]
    add = drop = NO_SITE
    add_change, drop_change, count = inf, inf, 0
    for j in range(len(moves)):
        count += is_open[j]
        change = moves[j].change
        if rules[j] == FREE and (moves[j].tabu_until <= turn or change < aspiration):
            if is_open[j] and change < drop_change:
                drop, drop_change = j, change
            elif not is_open[j] and change < add_change:
                add, add_change = j, change
    best, least = (NO_SITE, NO_SITE), inf
    if count < stages.max_sites:
        best, least = (add, NO_SITE), add_change
    if count > stages.min_sites and drop_change < least:
        best, least = (NO_SITE, drop), drop_change
    if not stages.min_sites <= count <= stages.max_sites:
        return best
    if add_change + drop_change < least and count in (stages.min_sites, stages.max_sites):
        best, least = (add, drop), add_change + drop_change
    for dropped in range(len(moves)):
        if not (is_open[dropped] and rules[dropped] == FREE):
            continue
        r, touched = moves[dropped].first_row, 0
        while r >= 0:
            s, i = divmod(r, zones) if r >= zones else (0, r)
            service = tabu.service[s, i]
            for n in range(stages.demand[s, i].first, service.end):
                j = stages.lane_site[n]
                saved = service.second - max(_lane_cost(stages, tabu, s, i, n), service.best)
                tabu.touched[touched] = j
                touched += (moves[j].overlap == 0) & (saved > 0)
                moves[j].overlap += max(saved, 0.0)
            r = service.next_row
        for j in tabu.touched[:touched]:
            change = moves[j].change + moves[dropped].change - moves[j].overlap
            moves[j].overlap = 0.0
            if change >= moves[dropped].swap and change >= least:
                continue
            if rules[j] != FREE or is_open[j]:
                continue
            if change < moves[dropped].swap:
                moves[dropped].partner, moves[dropped].swap = j, change
            if change < least:
                is_tabu = max(moves[j].tabu_until, moves[dropped].tabu_until) > turn
                if change < aspiration or not is_tabu:
                    best, least = (j, dropped), change
    return best

"""List, by site, the lanes that can matter at multipliers near the centre.

Only a lane that is cheaper than its row's multiplier enters L. So each row lists its lanes up to a
margin above its centre, and its multiplier is *capped* at the cost of the first lane left out:
L is then the same as with all lanes. A row whose cap binds gets a longer list. The cost of leaving
a zone unserved is a cap too, as is the end of a list that the stages hold only in part, and,
without stock, the lane from a site that is fixed open.
"""

from math import inf

import numpy as np

from netdesign.solver.arrays import CLOSED, NO_SITE, OPEN, Records, Stages, unit_load
from netdesign.solver.dual.arrays import (
    ANY_SITE,
    BAN_LANE,
    BAN_SUPPLIER,
    ONLY_LANE,
    ONLY_SUPPLIER,
    Dual,
)
from netdesign.solver.dual.kernels.room import has_room, share_out_room
from netdesign.solver.jit import as_int, inline, inner

#: A list reaches past the centre by this share of the step size plus the centre's mark-up:
#: without stock, and with it.
_MARGIN_ADDITIVE, _MARGIN_POOLING = 0.2, 0.4
#: The first column of a site holds the zones that it would serve more than this.
_MOSTLY = 0.5
_FIRST_COLUMN = 1 << 1
#: The work of listing a lane. Passing over one takes half a unit.
_WORK_PER_LANE = 4


@inner
def list_lanes(stages: Stages, dual: Dual) -> bool:
    """List the lanes afresh, keeping their part in the fractional design.

    If there is no room for them, say how many there are, and leave the old lists as they are.
    """
    state, cells, count = dual.state[0], dual.cells, as_int(0)
    _apply_decisions(stages, dual)
    share_out_room(dual.sides, stages, dual)
    for s in range(stages.demand.shape[0]):
        for i in range(stages.demand.shape[1]):
            found = _scan_row(stages, dual, s, i)
            _enter_row(stages, dual, s, i, found, count)
            count += found
    if count > len(dual.lanes):
        state.needed = count
        return False
    first = 0
    for j in range(len(cells)):
        for cell in cells[j]:
            cell.first = cell.last = first
            first += cell.count
    for entry in dual.spare[:count]:
        cell = cells[entry.at, entry.stage]
        lane = dual.lanes[cell.last]
        lane.row, lane.columns, lane.cost = entry.row, entry.columns, entry.cost
        lane.share = entry.share
        cell.last += 1
    state.work += _WORK_PER_LANE * count + cells.size
    return True


@inline
def _apply_decisions(stages: Stages, dual: Dual) -> None:
    """Work out what the decisions on lanes and suppliers leave."""
    for row in dual.rows:
        row.only, row.has_bans = ANY_SITE, False
    sites, count, suppliers = dual.supplies.shape
    for j in range(sites):
        for s in range(count):
            cell = dual.cells[j, s]
            cell.cursor, cell.count = cell.first, 0
            cell.columns *= not (dual.state[0].fresh and cell.columns == 1)
            dual.premium[s, j] = inf if dual.sites[j].status == CLOSED else stages.premium[j, s]
            for k in range(suppliers * (not stages.additive)):
                dual.supplies[j, s, k].allowed = stages.sources[j, s, k].supply < inf
    for decision in dual.decisions[: dual.state[0].decisions]:
        kind, j, at = decision.kind, decision.site, decision.place
        if kind == ONLY_LANE:
            dual.rows[at].only = j
        elif kind == BAN_LANE:
            dual.rows[at].has_bans = True
        elif kind in (ONLY_SUPPLIER, BAN_SUPPLIER):
            least = inf
            for k in range(suppliers):
                supply = dual.supplies[j, at, k]
                supply.allowed &= (k == decision.supplier) == (kind == ONLY_SUPPLIER)
                least = min(least, stages.sources[j, at, k].supply if supply.allowed else inf)
            dual.premium[at, j] = max(dual.premium[at, j], least)


@inline
def _scan_row(stages: Stages, dual: Dual, s: int, i: int) -> int:
    """Put the lanes that a row lists in `usable`, set its cap, and count them."""
    state, demand, r = dual.state[0], stages.demand[s, i], s * stages.demand.shape[1] + i
    row, volume, premium, usable = dual.rows[r], stages.volume[s], dual.premium[s], dual.usable
    margin = _MARGIN_ADDITIVE if stages.additive else _MARGIN_POOLING
    limit = row.centre + margin * (abs(row.centre - row.cheapest) + dual.prices[r].step)
    decisions, restricted = dual.decisions[: state.decisions], row.only != ANY_SITE or row.has_bans
    found, beyond = 0, demand.beyond if row.only == ANY_SITE else inf
    for n in range(np.uint64(demand.first), np.uint64(demand.last)):
        j, cost = as_int(stages.lane_site[n]), volume * stages.lane_cost[n]
        works = premium[j] < inf
        if restricted:
            works &= _allows(row.only, decisions, r, j)
        if works and state.decisions and row.only != j:
            works = has_room(dual.sides, dual, j, s, demand.mean, unit_load(stages.limits, s))
        if cost > beyond or (cost > limit and works and found):
            beyond = min(beyond, cost)
            break
        usable[found] = n
        found += works
    row.cap = demand.unserved
    if restricted and not _allows(row.only, decisions, r, as_int(NO_SITE)):
        row.cap = inf
    row.options = found + (beyond < inf) + (row.cap < inf)
    row.nearest = stages.lane_site[usable[0]] if found else NO_SITE
    row.open_ended, row.cap = beyond < row.cap, min(row.cap, beyond)
    if row.options == 0:
        state.bound = inf
    state.work += (usable[found - 1] - demand.first) // 2 if found else 0
    kept, row.cheapest = 0, row.cap
    for n in usable[:found]:
        j, cost = stages.lane_site[n], volume * stages.lane_cost[n]
        if cost >= row.cap:
            break
        cost += premium[j] * demand.mean
        row.cheapest = min(row.cheapest, cost)
        if stages.additive and dual.sites[j].status == OPEN:
            row.open_ended, row.cap = row.open_ended and row.cap < cost, min(row.cap, cost)
        else:
            usable[kept], kept = n, kept + 1
    return kept


@inline
def _enter_row(stages: Stages, dual: Dual, s: int, i: int, found: int, count: int) -> None:
    """Put the `usable` lanes in `spare`, each with its share, and work out the row's residual."""
    r, mean, lanes = s * stages.demand.shape[1] + i, stages.demand[s, i].mean, dual.lanes
    row, fresh, residual = dual.rows[r], dual.state[0].fresh, 1.0
    for at in range(found):
        n = dual.usable[at]
        j = stages.lane_site[n]
        cell, openness, share, columns = dual.cells[j, s], dual.sites[j].openness, 0.0, 0
        if cell.columns or not fresh:
            while cell.cursor < cell.last and lanes[cell.cursor].row < r:
                cell.cursor += 1
            if cell.cursor < cell.last and lanes[cell.cursor].row == r:
                share, columns = lanes[cell.cursor].share, lanes[cell.cursor].columns
        elif openness > 0 and residual > 0:  # The cheapest sites serve as much as they can.
            share = min(1.0, residual / openness)
            columns = _FIRST_COLUMN * (share > _MOSTLY)
        residual -= share * openness
        cell.count += 1
        if count + at < len(dual.spare):
            entry = dual.spare[count + at]
            entry.row, entry.columns, entry.share, entry.at, entry.stage = r, columns, share, j, s
            entry.cost = stages.volume[s] * stages.lane_cost[n] + dual.premium[s, j] * mean
    if row.centre < row.cap:
        row.skipped = 0.0
    elif fresh:
        row.skipped = max(residual, 0.0)
    row.residual = residual - row.skipped


@inline
def _allows(only: int, decisions: Records, r: int, site: int) -> bool:
    allowed = (only == ANY_SITE) | (only == site)
    for decision in decisions:
        allowed &= not (decision.kind == BAN_LANE and decision.place == r and decision.site == site)
    return allowed

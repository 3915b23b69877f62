"""Keep each site's pool of columns: the sets of zones that pricing has found for it in a stage."""

from math import inf

from netdesign.solver.arrays import Record, Records, Stages, is_shared, unit_load
from netdesign.solver.costs import source_cost
from netdesign.solver.dual.arrays import MAX_COLUMNS, PRICED, Dual
from netdesign.solver.dual.kernels.sides import surcharge_at
from netdesign.solver.jit import as_int, inline, inner

#: A column without a share is kept for this many rounds.
_IDLE_ROUNDS = 4


@inner
def renew_columns(stages: Stages, dual: Dual, j: int, s: int, recost: bool) -> None:
    """Add the latest pricing solution as a column, and retire those that have long been idle.

    To `recost` is to cost them all again, as they may have lost lanes or suppliers.
    """
    cell, pool = dual.cells[j, s], dual.pool[j, s]
    lanes = dual.lanes[cell.first : cell.last]
    if cell.columns == 0:  # The listing has put a first set in column 1.
        cell.columns, recost = 2, True
        pool[0].cost, pool[0].share, pool[1].share = 0.0, 0.0, 1.0
        pool[1].supplier = cell.supplier
        if _is_too_large(stages, dual, j, s, lanes):
            _copy_column(lanes, as_int(MAX_COLUMNS), as_int(1))
    differing = 0  # A bit for each column that is not the pricing solution.
    for lane in lanes:
        differing |= lane.columns ^ -(lane.columns >> MAX_COLUMNS)
    known = not differing & 1
    for c in range(cell.columns - 1, 0, -1):
        same = not (differing >> c) & 1
        same &= pool[c].supplier == cell.supplier or not is_shared(stages.limits)
        pool[c].age = 0 if pool[c].share > 0 or (same and not known) else pool[c].age + 1
        known |= same
        if pool[c].age > _IDLE_ROUNDS:
            cell.columns -= 1
            _copy_column(lanes, cell.columns, c)
            pool[c] = pool[cell.columns]
    first = last = cell.columns
    if not known:
        if first < MAX_COLUMNS:
            cell.columns, pool[first].share = first + 1, 0.0
        else:
            first = _least_used(pool)  # The new column takes over its place and its share.
        _copy_column(lanes, as_int(MAX_COLUMNS), first)
        pool[first].age, pool[first].supplier, last = 0, cell.supplier, first + 1
    for c in range(1 if recost else first, cell.columns if recost else last):
        _cost_column(stages, dual, j, s, lanes, pool[c], c)


@inline
def _is_too_large(stages: Stages, dual: Dual, j: int, s: int, lanes: Records) -> bool:
    """Whether column 1 passes the site's capacity."""
    demand, supplier = stages.demand[s], as_int(dual.cells[j, s].supplier)
    room = dual.supplies[j, s, supplier].room
    for lane in lanes[: len(lanes) * (room < inf)]:
        room -= ((lane.columns >> 1) & 1) * demand[lane.row - s * len(demand)].mean
    return bool(room < 0)


@inline
def _copy_column(lanes: Records, source: int, target: int) -> None:
    kept = (2 * PRICED - 1) ^ (1 << target)
    for lane in lanes:
        lane.columns = (lane.columns & kept) | (((lane.columns >> source) & 1) << target)


@inline
def _cost_column(
    stages: Stages, dual: Dual, j: int, s: int, lanes: Records, column: Record, c: int
) -> None:
    """Cost a column with its best supplier or, where they have capacities, with its own."""
    demand, delivery, mean, variance = stages.demand[s], 0.0, 0.0, 0.0
    for lane in lanes:
        held, zone = (lane.columns >> c) & 1, demand[lane.row - s * len(demand)]
        delivery += held * lane.cost
        mean, variance = mean + held * zone.mean, variance + held * zone.variance
    best, own, column.load = inf, column.supplier, unit_load(stages.limits, s) * mean
    keeps = is_shared(stages.limits) and dual.supplies[j, s, own].allowed
    for k in range(stages.sources.shape[2]):
        if dual.supplies[j, s, k].allowed and (k == own or not keeps):
            cost = source_cost(stages.sources[j, s, k], mean, variance)
            cost += surcharge_at(dual.sides, j, s, k, mean, variance)
            if cost < best:
                best, column.supplier = cost, k
    column.cost = delivery + best - dual.premium[s, j] * mean if len(lanes) else 0.0
    if column.cost == inf:  # It fits the storage with no supplier that is left.
        column.cost = column.load = 0.0
        _copy_column(lanes, as_int(0), c)


@inline
def _least_used(pool: Records) -> int:
    least = 1
    for c in range(2, len(pool)):
        if (pool[c].share, -pool[c].age) < (pool[least].share, -pool[least].age):
            least = c
    return least

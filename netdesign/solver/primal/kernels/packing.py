"""The repair under limits: pack the zones into the sites, each zone whole.

Tight capacities leave few feasible designs, and far apart. So the search passes through overloads,
at penalties that rise while a site is overloaded and fall once none is (strategic oscillation).
"""

from math import inf

from netdesign.solver.arrays import FREE, NO_SITE, Stages
from netdesign.solver.jit import as_bool, as_int, inline, inner
from netdesign.solver.primal.arrays import CHEAPER, END, Packing, WorkingDesign
from netdesign.solver.primal.kernels.bins import joining, penalty_rise, place, recount
from netdesign.solver.primal.kernels.chains import descend
from netdesign.solver.primal.kernels.opening import open_enough, open_site
from netdesign.solver.primal.kernels.storing import is_squeezed, least_stock, set_rent

#: At first, a unit of overload costs this share of what a unit of load costs on average, or the
#: second share on top of a price.
_FIRST_WEIGHT, _PRICED_WEIGHT = 0.1, 0.01
#: The same for the rent on storage.
_FIRST_RENT = 0.5
#: What a penalty is multiplied by while its bin is overloaded, and what all are once none is.
_RISE, _FALL = 1.5, 0.4
#: After so many rises in a row, all the rows of an overloaded site may move.
_UNSETTLING = 8
#: After so many, the sites are taken to be too few. There is one more for each so many rows, up to
#: twice as many.
_STUCK, _ROWS_PER_RISE = 24, 250
#: The search ends after so many feasible designs in a row that are no better.
_TRIES = 3


@inner
def pack(stages: Stages, design: WorkingDesign, packing: Packing, improve: bool) -> float:
    """Repair the design and return its cost, or infinity where the repair fails.

    It is no dearer than the wishes, if those are feasible as they stand. Unless it is to `improve`
    them, the repair opens sites freely, and ends at the first feasible design.
    """
    run = packing.run[0]
    run.work, run.least = 0, inf
    for j in range(len(packing.stores)):
        for cell in packing.cells[j]:
            cell.rent = 0.0
    if not open_enough(stages, design, packing):
        return inf
    _keep_if_best(stages, design, packing, as_bool(True))
    rises = tries = 0
    ready = (run.least == inf or improve) and run.most_work > 0
    ready = ready and _start(stages, design, packing, improve)
    if ready:
        _keep_if_best(stages, design, packing, as_bool(False))
    while ready and tries < _TRIES and run.work < run.most_work and (improve or run.least == inf):
        descend(packing)
        before, worst = run.least, _reweigh(packing, rises >= _UNSETTLING)
        if worst != END and (rises + 1) % 4:
            rises += 1
            continue
        cost = _keep_if_best(stages, design, packing, as_bool(False))
        if worst == END:
            rises, tries = 0, 0 if run.least < before else tries + 1
            if cost > run.goal:
                break
            continue
        rises += 1
        if cost > min(run.goal, run.least):  # Less overload would only cost more.
            break
        if rises >= _STUCK + min(len(packing.rows) // _ROWS_PER_RISE, _STUCK):
            rises, ready = 0, run.least == inf and _relieve(stages, design, packing, worst)
            ready = ready and _start(stages, design, packing, as_bool(True))
    return _restore(stages, design, packing) if run.least < inf else inf


@inner
def _start(stages: Stages, design: WorkingDesign, packing: Packing, improve: bool) -> bool:
    """Give each waiting row a site, and list each row's options. Return whether that has worked."""
    run, rows, bins = packing.run[0], packing.rows, packing.bins
    total = 0.0
    for j in range(len(stages.fixed)):
        total += design.is_open[j] * stages.fixed[j]
        for load in design.loads[j]:
            total += load.cost
    for r in range(len(rows)):
        row, demand = rows[r], stages.demand[divmod(r, design.site_of.shape[1])]
        if demand.first < demand.last:
            total += stages.volume[row.stage] * stages.lane_cost[demand.first]
        total += row.delivery * (row.site != NO_SITE)
    run.clock += 1
    for p in range(len(bins)):
        for held in bins[p]:
            share = _PRICED_WEIGHT if held.price else _FIRST_WEIGHT
            held.weight, held.changed = share * (total or 1.0) * run.per_load, run.clock
    for j in range(len(packing.stores)):
        for s in range(packing.cells.shape[1]):
            set_rent(packing, j, s, _FIRST_RENT * (total or 1.0) * packing.cells[j, s].per_stock)
    r = as_int(0)
    while r < len(rows):
        row = rows[r]
        if not improve and row.site != NO_SITE:
            held = bins[row.period, row.site]
            if held.load > held.capacity or _lacks_storage(packing, row.site, row.stage, 0.0, 0.0):
                place(packing, r, as_int(NO_SITE), 0.0)
        if row.site != NO_SITE or _serve(stages, design, packing, r, not improve):
            r += 1
            continue
        open_before = _count_open(design)
        if open_site(stages, design, packing, row.period, r, inf) == NO_SITE:
            if not _serve(stages, design, packing, r, as_bool(False)):
                return False
            r += 1
        elif _count_open(design) == open_before:  # It has taken another's place.
            recount(stages, design, packing, as_bool(False))
            r = as_int(0)
    for r in range(len(rows)):
        row, demand = rows[r], stages.demand[divmod(r, design.site_of.shape[1])]
        row.options, row.seen = 0, 0
        for n in range(demand.first, demand.last):
            j, run.work = stages.lane_site[n], run.work + 1
            if design.is_open[j] and stages.premium[j, row.stage] < inf:
                option, row.options = packing.options[r, row.options], row.options + 1
                option.site, option.cost = j, stages.volume[row.stage] * stages.lane_cost[n]
                if row.options == packing.options.shape[1]:
                    break
    return True


@inline
def _count_open(design: WorkingDesign) -> int:
    count = 0
    for is_open in design.is_open:
        count += is_open
    return count


@inner
def _serve(stages: Stages, design: WorkingDesign, packing: Packing, r: int, fit: bool) -> bool:
    """Give a row its cheapest open site, or one that it must `fit`. Return whether it has one."""
    row, demand = packing.rows[r], stages.demand[divmod(r, design.site_of.shape[1])]
    best, site, delivery = row.unserved, as_int(NO_SITE), 0.0
    for n in range(demand.first, demand.last):
        j, cost = as_int(stages.lane_site[n]), stages.volume[row.stage] * stages.lane_cost[n]
        if cost >= best:
            break
        packing.run[0].work += 1
        if design.is_open[j] and stages.premium[j, row.stage] < inf:
            held = packing.bins[row.period, j]
            added = cost + joining(packing, row, j)[0]
            added += penalty_rise(packing, held, held.load, row.load)
            if added < best and fit:
                full = _lacks_storage(packing, j, row.stage, row.mean, row.variance)
                added = inf if full or held.load + row.load > held.capacity else added
            if added < best:
                best, site, delivery = added, j, cost
    place(packing, r, site, delivery)
    return bool(best < inf)


@inner
def _lacks_storage(packing: Packing, j: int, s: int, mean: float, variance: float) -> bool:
    """Whether a site would be squeezed with so much more demand."""
    if not len(packing.stores):
        return False
    load = packing.loads[j, s]
    mean, variance = load.mean + mean, load.variance + variance
    k = least_stock(packing, j, s, load.supplier, mean, variance)[1]
    return is_squeezed(packing, j, s, max(k, 0), mean, variance)


@inline
def _reweigh(packing: Packing, unsettle: bool) -> int:
    """Adapt the penalties. Return a row of the most overloaded site, or of any site, or END."""
    run, bins, worst, most, fits = packing.run[0], packing.bins, 0, 0.0, True
    run.clock, dearest = run.clock + 1, 0.0
    for p in range(len(bins)):
        for held in bins[p]:
            if held.load > held.capacity:
                held.weight, held.changed, fits = held.weight * _RISE, run.clock, False
                _unsettle(packing, held.first if unsettle else END)
                if held.first != END and held.load - held.capacity > most:
                    worst, most = held.first, held.load - held.capacity
    for j in range(len(packing.stores)):
        for s in range(packing.cells.shape[1]):
            cell, load = packing.cells[j, s], packing.loads[j, s]
            if load.zones and _lacks_storage(packing, j, s, 0.0, 0.0):
                held, before, fits = bins[cell.period, j], load.cost, False
                set_rent(packing, j, s, cell.rent * _RISE)
                held.changed = run.clock
                _unsettle(packing, held.first)
                if most == 0 and load.cost - before >= dearest:
                    worst, dearest = held.first, load.cost - before
    for j in range(len(packing.stores) * fits):
        for s in range(packing.cells.shape[1]):
            set_rent(packing, j, s, packing.cells[j, s].rent * _FALL)
    for p in range(len(bins) * fits):
        for held in bins[p]:
            held.weight, held.changed = held.weight * _FALL, run.clock
    return as_int(END if fits else worst)


@inline
def _unsettle(packing: Packing, first: int) -> None:
    """Let all the rows of a list move."""
    while first != END:
        packing.rows[first].settled, first = False, packing.rows[first].after


@inline
def _relieve(stages: Stages, design: WorkingDesign, packing: Packing, r: int) -> bool:
    """Open one more site near a row, unless that is sure to cost too much."""
    run, row = packing.run[0], packing.rows[r]
    if open_site(stages, design, packing, row.period, r, row.load) == NO_SITE:
        return False
    cost = recount(stages, design, packing, as_bool(False))[0] - run.unpaid
    return bool(cost == inf or cost <= run.goal)


@inner
def _keep_if_best(stages: Stages, design: WorkingDesign, packing: Packing, wished: bool) -> float:
    """Remember the design if it is the best that fits. Return its cost at the rents, fit or not."""
    cost, fits = recount(stages, design, packing, wished)
    if fits and cost < packing.run[0].least * CHEAPER:
        packing.run[0].least = cost
        for row in packing.rows:
            row.best_site, row.best_delivery = row.site, row.delivery
        for j in range(len(stages.fixed)):
            packing.sites[j].best = design.is_open[j]
            for s in range(packing.cells.shape[1]):
                packing.cells[j, s].best = design.loads[j, s].supplier
    return float(cost - packing.run[0].unpaid)


@inline
def _restore(stages: Stages, design: WorkingDesign, packing: Packing) -> float:
    """Go back to the best design, without its idle sites."""
    count = 0
    for row in packing.rows:
        row.site, row.delivery = row.best_site, row.best_delivery
    for j in range(len(stages.fixed)):
        design.is_open[j], count = packing.sites[j].best, count + packing.sites[j].best
        for s in range(packing.cells.shape[1]):
            design.loads[j, s].supplier = packing.cells[j, s].best
    cost, before = recount(stages, design, packing, as_bool(False))[0], count
    for j in range(len(stages.fixed)):
        idle = design.is_open[j] and design.rules[j] == FREE and design.tallies[j].zones == 0
        if idle and count > stages.min_sites:
            design.is_open[j], count = False, count - 1
    return cost if count == before else recount(stages, design, packing, as_bool(False))[0]

"""Zones in sites that have capacities: what a move costs, with overloads at a penalty."""

from math import inf

from netdesign.solver.arrays import NO_SITE, Record, Stages
from netdesign.solver.costs import source_cost
from netdesign.solver.jit import as_bool, inline, inner
from netdesign.solver.primal.arrays import END, Packing, WorkingDesign
from netdesign.solver.primal.kernels.moves import tally
from netdesign.solver.primal.kernels.storing import charge_storage, least_stock, stock_at


@inline
def penalty_rise(packing: Packing, held: Record, load: float, more: float) -> float:
    """What a bin's penalty rises by as its load goes from `load` to that much more."""
    before, after = load - held.capacity, load + more - held.capacity
    if after <= 0:
        return 0.0
    over = more if before > 0 else after
    return float(held.price * over + held.weight * (over + (before <= 0) * packing.run[0].toll))


@inline
def supplier_bin(packing: Packing, p: int, k: int) -> Record:
    """Suppliers' bins follow those of the sites."""
    return packing.bins[p, len(packing.sites) + k]


@inline
def joining(packing: Packing, row: Record, j: int) -> tuple[float, int]:
    """What supply, stock and the supplier's penalty rise by if a row joins a site; its supplier."""
    s = row.stage
    if packing.run[0].linear:
        return packing.cells[j, s].premium * row.mean, 0
    load, sources = packing.loads[j, s], packing.sources[j, s]
    mean, variance = load.mean + row.mean, load.variance + row.variance
    best, supplier = inf, 0
    for k in range(len(sources)):
        if sources[k].supply < inf and not (
            packing.run[0].shared and load.zones and k != load.supplier
        ):
            cost = stock_at(packing, j, s, k, mean, variance)
            if packing.run[0].shared:
                held = supplier_bin(packing, row.period, k)
                cost += penalty_rise(packing, held, held.load, row.load)
            if cost < best:
                best, supplier = cost, k
    return best - load.cost, supplier


@inline
def leaving(packing: Packing, row: Record) -> float:
    """What would be saved, penalties included, if a row had no demand."""
    j, s = row.site, row.stage
    if j == NO_SITE:
        return float(row.unserved)
    held = packing.bins[row.period, j]
    saved = row.delivery + penalty_rise(packing, held, held.load - row.load, row.load)
    if packing.run[0].linear:
        return float(saved + packing.cells[j, s].premium * row.mean)
    load = packing.loads[j, s]
    if packing.run[0].shared:
        held = supplier_bin(packing, row.period, load.supplier)
        saved += penalty_rise(packing, held, held.load - row.load, row.load)
    if load.zones > 1:
        mean, variance = max(load.mean - row.mean, 0.0), max(load.variance - row.variance, 0.0)
        saved -= least_stock(packing, j, s, load.supplier, mean, variance)[0]
    return float(saved + load.cost)


@inner
def place(
    packing: Packing,
    r: int,
    site: int,
    delivery: float,
) -> None:
    """Give a row to `site`, or with NO_SITE to none."""
    rows, row = packing.rows, packing.rows[r]
    for sign in (-1, 1):
        j = row.site if sign < 0 else site
        if j == NO_SITE:
            continue
        held, load = packing.bins[row.period, j], packing.loads[j, row.stage]
        if sign > 0:
            row.before, row.after, held.first = END, held.first, r
            if row.after != END:
                rows[row.after].before = r
            if packing.run[0].shared and not load.zones:
                load.supplier = joining(packing, row, j)[1]
        else:
            if row.before == END:
                held.first = row.after
            else:
                rows[row.before].after = row.after
            if row.after != END:
                rows[row.after].before = row.before
        held.load = (held.first != END) * (held.load + sign * row.load)
        if packing.run[0].shared:
            supplier_bin(packing, row.period, load.supplier).load += sign * row.load
        if not packing.run[0].linear:
            load.zones += sign
            load.mean = (load.zones > 0) * max(0.0, load.mean + sign * row.mean)
            load.variance = (load.zones > 0) * max(0.0, load.variance + sign * row.variance)
            demand = load.mean, load.variance
            load.cost = least_stock(packing, j, row.stage, load.supplier, *demand)[0]
    row.site, row.delivery = site, delivery


@inner
def recount(
    stages: Stages, design: WorkingDesign, packing: Packing, wished: bool
) -> tuple[float, bool]:
    """Work out the sums afresh. Return the cost without penalties, and whether all fits.

    Assignments come from the design if they are `wished`, and else from the packing's rows.
    """
    sites, zones = len(stages.fixed), design.site_of.shape[1]
    for r in range(len(packing.rows) * (not wished)):
        row = packing.rows[r]
        design.site_of[row.stage, r - row.stage * zones] = row.site
        design.delivery[row.stage, r - row.stage * zones] = row.delivery
    for j in range(sites * packing.run[0].shared):
        for s in range(packing.cells.shape[1]):
            packing.cells[j, s].wish = design.loads[j, s].supplier
    cost = tally(stages, design, as_bool(wished))
    for p in range(len(packing.bins)):
        for held in packing.bins[p]:
            held.load, held.first = 0.0, END
    for r in range(len(packing.rows)):
        row = packing.rows[r]
        row.site = design.site_of[row.stage, r - row.stage * zones]
        row.delivery = design.delivery[row.stage, r - row.stage * zones]
        if row.site != NO_SITE:
            held = packing.bins[row.period, row.site]
            row.before, row.after, held.first = END, held.first, r
            held.load += row.load
            if row.after != END:
                packing.rows[row.after].before = r
    for j in range(sites * packing.run[0].shared):
        for s in range(packing.cells.shape[1]):
            load, k = design.loads[j, s], packing.cells[j, s].wish
            if load.zones and k >= 0 and stages.sources[j, s, k].supply < inf:
                stock = source_cost(stages.sources[j, s, k], load.mean, load.variance)
                cost, load.cost, load.supplier = cost + (stock - load.cost), stock, k
            if load.zones:
                held = supplier_bin(packing, packing.cells[j, s].period, load.supplier)
                held.load += packing.cells[j, s].size * load.mean
    stored, fits = charge_storage(packing)
    for p in range(len(packing.bins)):
        for held in packing.bins[p]:
            fits &= held.load <= held.capacity
    packing.run[0].work += 4 * len(packing.rows) + design.loads.size
    return cost + stored, fits

"""Local search through overloads: shifts of a zone, chains of two, and changes of supplier.

In a chain, a zone joins a full site and ejects another; a swap is one of them (Yagiura, Ibaraki and
Glover, INFORMS Journal on Computing 16(2), 2004).
"""

from math import inf

from netdesign.solver.arrays import NO_SITE, Record
from netdesign.solver.jit import as_int, inline, inner
from netdesign.solver.primal.arrays import END, Packing
from netdesign.solver.primal.kernels.bins import joining, leaving, penalty_rise, place, supplier_bin
from netdesign.solver.primal.kernels.storing import rent_paid, stock_at

#: Moves seldom take more than a few passes. The limit ends any that rounding errors keep going.
_MAX_PASSES = 30
#: A move must save this share of what the zone costs, which is more than rounding could.
_LEAST_SAVING = 1e-10


@inner
def descend(packing: Packing) -> None:
    """Make moves while they lower the cost with its penalties."""
    run = packing.run[0]
    for _ in range(_MAX_PASSES):
        before = run.clock
        for r in range(len(packing.rows)):
            if _may_gain(packing, r) and run.work < run.most_work:
                packing.rows[r].seen = run.clock
                _move_row(packing, as_int(r))
        if packing.run[0].shared:
            _change_suppliers(packing)
        run.work += 2 * len(packing.rows)
        if run.clock == before:
            return


@inline
def _may_gain(packing: Packing, r: int) -> bool:
    """Whether its own site, a cheaper one or, if it may lack room, any has changed of late."""
    row, bins = packing.rows[r], packing.bins[packing.rows[r].period]
    if row.settled:
        return False
    if packing.run[0].shared or row.site == NO_SITE or bins[row.site].changed > row.seen:
        return bool(row.options > 0)
    for option in packing.options[r, : row.options]:
        has_room = bins[row.site].load <= bins[row.site].capacity and not len(packing.stores)
        if option.site == row.site and has_room:
            break
        if bins[option.site].changed > row.seen:
            return True
    return False


@inline
def _move_row(packing: Packing, r: int) -> None:
    """Make the best shift or chain that starts with a row."""
    run, rows, row = packing.run[0], packing.rows, packing.rows[r]
    bins, own, own_delivery = packing.bins[row.period], as_int(row.site), row.delivery
    saved = leaving(packing, row)
    best, site, delivery = _LEAST_SAVING * saved, own, own_delivery
    other, other_site, other_delivery = END, own, 0.0
    if saved - row.unserved > best:
        best, site = saved - row.unserved, NO_SITE
    elif row.options == 0 or (row.options == 1 and packing.options[r, 0].site == own):
        return
    place(packing, r, as_int(NO_SITE), 0.0)
    for option in packing.options[r, : row.options]:
        j = as_int(option.site)
        if saved - option.cost <= best:
            break
        if j == own:
            continue
        added, supplier = joining(packing, row, j)
        gain, rent = saved - option.cost - added, _rent_rise(packing, row, j, supplier)
        penalty = penalty_rise(packing, bins[j], bins[j].load, row.load)
        run.work += 4
        if gain - penalty > best:
            best, site, delivery, other = gain - penalty, j, option.cost, END
        if penalty + rent == 0 or gain + rent <= best:
            continue
        place(packing, r, j, option.cost)
        n = row.after
        while n != END:
            ejected = rows[n]
            if ejected.settled:
                n, run.work = ejected.after, run.work + 1
                continue
            freed = gain - penalty + leaving(packing, ejected)
            if freed - ejected.unserved > best:
                best, site, delivery = freed - ejected.unserved, j, option.cost
                other, other_site = n, NO_SITE
            for onward in packing.options[n, : ejected.options]:
                k = as_int(onward.site)
                if freed - onward.cost <= best:
                    break
                rest = (
                    freed - onward.cost - penalty_rise(packing, bins[k], bins[k].load, ejected.load)
                )
                run.work += 2
                if k != j and rest > best:
                    rest -= joining(packing, ejected, k)[0]
                    if rest > best:
                        best, site, delivery = rest, j, option.cost
                        other, other_site, other_delivery = n, k, onward.cost
            n, run.work = ejected.after, run.work + 4
        place(packing, r, as_int(NO_SITE), 0.0)
    place(packing, r, site, delivery)
    if other != END:
        place(packing, as_int(other), other_site, other_delivery)
    if site != own:
        run.clock += 1
        for j in (own, site, other_site if other != END else own):
            if j != NO_SITE:
                bins[j].changed = run.clock


@inline
def _rent_rise(packing: Packing, row: Record, j: int, k: int) -> float:
    """The part of `joining` that is for storage, which ejecting another row could save."""
    load, s = packing.loads[j, row.stage], row.stage
    after = rent_paid(packing, j, s, k, load.mean + row.mean, load.variance + row.variance)
    return after - rent_paid(packing, j, s, k, load.mean, load.variance)


@inline
def _change_suppliers(packing: Packing) -> None:
    """Give each site in turn the supplier that costs least, with its penalty."""
    for j in range(len(packing.sites)):
        for s in range(packing.cells.shape[1]):
            load, p = packing.loads[j, s], packing.cells[j, s].period
            if not load.zones:
                continue
            amount, own = packing.cells[j, s].size * load.mean, load.supplier
            held = supplier_bin(packing, p, own)
            held.load -= amount
            best = (load.cost + penalty_rise(packing, held, held.load, amount)) * (
                1 - _LEAST_SAVING
            )
            for k in range(packing.sources.shape[2]):
                if packing.sources[j, s, k].supply < inf:
                    held = supplier_bin(packing, p, k)
                    stock = stock_at(packing, j, s, k, load.mean, load.variance)
                    if stock + penalty_rise(packing, held, held.load, amount) < best:
                        best = stock + penalty_rise(packing, held, held.load, amount)
                        load.cost, load.supplier = stock, k
            supplier_bin(packing, p, load.supplier).load += amount
            packing.run[0].clock += load.supplier != own

"""Storage in the packing. A site pays at most a set rent for it, so stock may overflow for a while.

The cost at that rent is the true one unless the site is *squeezed*: its stock does not fit, or its
own rent is higher. The packing raises a squeezed site's rent, as it does an overload's penalty.
"""

from math import inf, sqrt

from netdesign.solver.arrays import Record
from netdesign.solver.costs import source_cost
from netdesign.solver.jit import inline, inner
from netdesign.solver.primal.arrays import Packing
from netdesign.solver.storage import reorder_point, surcharge

#: Stock that does not fit pays rent on this share of its reorder point and mean, beside its excess.
_OVERFLOW = 0.02


@inline
def _is_squeezed(store: Record, mean: float, point: float, rent: float) -> bool:
    if point > store.highest or mean > store.most_mean:
        return True
    return bool(store.ordering * mean > (store.holding / 2 + rent) * (store.capacity - point) ** 2)


@inline
def is_squeezed(packing: Packing, j: int, s: int, k: int, mean: float, variance: float) -> bool:
    """Whether a site with this demand would pay less than its storage costs."""
    if not len(packing.stores) or packing.stores[j, s, k].capacity == inf:
        return False
    store = packing.stores[j, s, k]
    return _is_squeezed(store, mean, reorder_point(store, mean, variance), packing.cells[j, s].rent)


@inline
def rent_paid(packing: Packing, j: int, s: int, k: int, mean: float, variance: float) -> float:
    """The surcharge, or what stands in for it at a squeezed site."""
    if not len(packing.stores) or packing.stores[j, s, k].capacity == inf:
        return 0.0
    return _at_rent(packing.stores[j, s, k], mean, variance, packing.cells[j, s].rent)


@inner
def _at_rent(store: Record, mean: float, variance: float, rent: float) -> float:
    point, true = reorder_point(store, mean, variance), surcharge(store, mean, variance)
    if not _is_squeezed(store, mean, point, rent):
        return true
    lots = (sqrt(store.holding + 2 * rent) - sqrt(store.holding)) * sqrt(2 * store.ordering * mean)
    excess = point - store.capacity + (true == inf) * _OVERFLOW * (point + mean)
    return float(lots + rent * excess)


@inline
def stock_at(packing: Packing, j: int, s: int, k: int, mean: float, variance: float) -> float:
    """Supply, stock and rent with one supplier."""
    cost = source_cost(packing.sources[j, s, k], mean, variance)
    return cost + rent_paid(packing, j, s, k, mean, variance)


@inline
def least_stock(
    packing: Packing, j: int, s: int, own: int, mean: float, variance: float
) -> tuple[float, int]:
    """The same with the best supplier or, where they have capacities, with the site's `own`."""
    best, supplier = inf, own
    for k in range(packing.sources.shape[2]):
        if packing.sources[j, s, k].supply < inf and (k == own or not packing.run[0].shared):
            cost = stock_at(packing, j, s, k, mean, variance)
            if cost < best:
                best, supplier = cost, k
    return best, supplier


@inner
def set_rent(packing: Packing, j: int, s: int, rent: float) -> None:
    """Cost a site's stock again, at this rent."""
    load, packing.cells[j, s].rent = packing.loads[j, s], rent
    if load.zones:
        load.cost = least_stock(packing, j, s, load.supplier, load.mean, load.variance)[0]


@inner
def charge_storage(packing: Packing) -> tuple[float, bool]:
    """Add storage to loads that were costed without it, each with its truly best supplier.

    Return what it adds, truly where the stock fits and else at the rent; and whether all fits.
    """
    run, added, fits = packing.run[0], 0.0, True
    run.unpaid = 0.0
    for j in range(len(packing.stores)):
        for s in range(packing.cells.shape[1]):
            load, true = packing.loads[j, s], inf
            if not load.zones:
                continue
            plain, own = load.cost, load.supplier
            set_rent(packing, j, s, packing.cells[j, s].rent)
            for k in range(packing.sources.shape[2]):
                if packing.sources[j, s, k].supply < inf and (k == own or not run.shared):
                    cost = source_cost(packing.sources[j, s, k], load.mean, load.variance)
                    cost += surcharge(packing.stores[j, s, k], load.mean, load.variance)
                    if cost < true:
                        true, load.supplier = cost, k
            if true == inf:
                true, fits = load.cost, False
            added, run.unpaid = added + (true - plain), run.unpaid + (true - load.cost)
    return added, fits

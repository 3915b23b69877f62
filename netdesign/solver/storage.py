"""Stock that must fit: the order quantity Q and the reorder point r share a site's storage C.

Where the economic quantity does not fit, Q is C − r, and `surcharge` is what that adds to the
`source_cost` (after Ozsen, Coullard and Daskin, Naval Research Logistics 55(4), 2008). It rises
with m and with v, but it is not concave, and pooling can raise it. With a rent π ≥ 0 on storage,

    ordering + cycle stock = max over π of  sqrt(2·(h + 2π)·K·χ·m) + π·(r − C)

so any one rent gives a lower bound.
"""

from collections.abc import Sequence
from math import inf, sqrt

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.outages import Period
from netdesign.problem.storage import LEAST_ROOM, has_storage, highest_points, most_means
from netdesign.solver.arrays import Record, Records, record
from netdesign.solver.jit import inline

#: A site's storage in a stage, with the terms of one supplier.
STORE = record(
    capacity=np.float64,  # C; infinite without a limit.
    highest=np.float64,  # The highest reorder point that fits. It is at most C.
    most_mean=np.float64,  # No zones with a larger mean fit.
    lead=np.float64,  # L
    demand_cover=np.float64,  # z²·L
    lead_cover=np.float64,  # (z·Λ)²
    ordering=np.float64,  # weight·K·days
    holding=np.float64,  # weight·h
)


def stores_of(instance: Instance, periods: Sequence[Period], weights: Floats) -> Records:
    """By site, stage and supplier; empty if no storage has a limit. `weights` are by stage."""
    if not has_storage(instance):
        return np.empty((0, 0, 0), STORE)
    product = np.tile(np.arange(len(instance.products)), len(periods))
    days = np.repeat([period.days for period in periods], len(instance.products))[:, None, None]
    z, weight = instance.z[product, None, None], weights[:, None, None]
    ordering = days * instance.order_cost[product]
    stores = np.empty(ordering.shape, STORE)
    for name, limits in ("highest", highest_points), ("most_mean", most_means):
        stores[name] = np.concatenate([limits(instance, period.days) for period in periods])
    stores["capacity"] = np.maximum(instance.storage_capacity[product, :, None], stores["highest"])
    stores["lead"] = lead = instance.lead_time_mean[product]
    stores["demand_cover"], stores["ordering"] = z**2 * lead, weight * ordering
    stores["lead_cover"] = (z * instance.lead_time_std[product]) ** 2
    stores["holding"] = weight * instance.holding_cost[product, :, None]
    return np.ascontiguousarray(stores.swapaxes(0, 1))


def most_surcharge(stores: Records, means: Floats) -> float:
    """No design pays more in surcharges. `means` is each stage's whole demand."""
    if not len(stores):
        return 0.0
    ordering = stores["ordering"] * np.minimum(stores["most_mean"], means[:, None])
    least_lot = LEAST_ROOM * np.where(stores["capacity"] > 0, stores["capacity"], inf)
    return float((ordering / least_lot).max(axis=2).sum())


@inline
def reorder_point(store: Record, mean: float, variance: float) -> float:
    """r, for zones of this summed mean and variance."""
    safety = sqrt(store.demand_cover * variance + store.lead_cover * mean * mean)
    return float(store.lead * mean + safety)


@inline
def surcharge(store: Record, mean: float, variance: float) -> float:
    """What cutting Q to fit adds to the cost; infinite where the stock does not fit."""
    point = reorder_point(store, mean, variance)
    if point > store.highest or mean > store.most_mean:
        return inf
    room, ordering = store.capacity - point, store.ordering * mean
    if room == inf or 2 * ordering <= store.holding * room * room:
        return 0.0
    return (sqrt(ordering / room) - sqrt(store.holding * room / 2)) ** 2

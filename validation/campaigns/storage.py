"""Changes that bring in storage limits. Each returns the fields that it replaces.

The limits are fitted around a planted design, so only the side rules leave an instance with none.
"""

import numpy as np
from numpy.random import Generator

from netdesign.problem.fields import LARGEST, Floats
from netdesign.problem.instance import Instance
from validation.campaigns.capacities import planted_routes
from validation.campaigns.perturbations import Changes, Twist, unserved_prices

#: The room for an order, as a share of the economic quantity, or else of the reorder point.
_LOTS = (0.02, 0.2, 0.5, 0.8, 1.0, 1.5)


def _whole_zones(rng: Generator, instance: Instance) -> Changes:
    """No method takes storage together with split demand."""
    return {"split_demand": False}


def _free_orders(rng: Generator, instance: Instance) -> Changes:
    """The storage is then a knapsack."""
    return {"order_cost": instance.order_cost * (rng.random(instance.order_cost.shape) < 0.3)}


def _free_holding(rng: Generator, instance: Instance) -> Changes:
    """Every order then fills the storage."""
    return {"holding_cost": 0}


def _storage(rng: Generator, instance: Instance) -> Changes:
    """What the planted design does not use gets nothing, or as much as another. A few are free."""
    needed: Floats = np.zeros(instance.storage_capacity.shape)
    lots = rng.choice(_LOTS, needed.shape)
    for period, routes in planted_routes(rng, instance.replace(storage_capacity=LARGEST)):
        for own in routes.by("product", "site"):
            product, zone, site, supplier, *_ = routes.only(own)
            stage, at = period[product[0]], (product[0], site[0])
            store = stage.store(site[0], supplier[0])
            assert store
            mean, variance = stage.mean[zone].sum(), stage.variance[zone].sum()
            point, lot = store.reorder_point(mean, variance), store.economic_quantity(mean)
            lot = max(lot, point / 100) if 0 < lot < np.inf else point + mean
            needed[at] = max(needed[at], point + lots[at] * lot * bool(store.ordering))
    others = np.array([rng.choice([0, *row[row > 0]], len(row)) for row in needed])
    fitted = [float(f"{each:.14g}") for each in np.where(needed > 0, needed, others).flat]
    unlimited = rng.random(needed.shape) < 0.1
    return {"storage_capacity": np.where(unlimited, np.inf, np.reshape(fitted, needed.shape))}


def _tighter(rng: Generator, instance: Instance) -> Changes:
    """An exact fit then fails by a hair, or by much."""
    return {"storage_capacity": instance.storage_capacity * rng.choice([1 - 1e-7, 0.99, 0.9, 0.6])}


#: Each change with its chance, in the order in which they apply.
NUMBERS: dict[Twist, float] = {_whole_zones: 1, _free_orders: 0.2, _free_holding: 0.1, _storage: 1}
SIDE_RULES: dict[Twist, float] = {_tighter: 0.2, unserved_prices: 0.1}

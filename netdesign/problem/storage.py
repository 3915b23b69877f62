"""How much stock fits in a `storage_capacity`, and what that field cannot go with."""

from typing import Any

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance

#: Where orders cost something, less than this share of the storage is no room for one.
LEAST_ROOM = 1e-6
#: Where they are free, the reorder point may pass it by this share, as a load may a capacity.
OVERFILL = 1e-9
#: `most_means` is this much above the root of its equation, so that rounding never cuts it short.
_WIDENED = 1 + 1e-10


def has_storage(instance: Instance) -> bool:
    """Whether any site has a `storage_capacity`."""
    return bool(np.isfinite(instance.storage_capacity).any())


def check_storage(instance: Instance) -> None:
    """Refuse what no method solves."""
    if instance.split_demand and has_storage(instance):
        raise InputError(
            "storage_capacity: no method takes it together with split_demand; turn split_demand "
            "off, or limit what the sites ship with site_capacity instead"
        )


def highest_points(instance: Instance, days: float, lanes: Any = ...) -> Floats:
    """For lanes (product, site, supplier), by default all: the highest reorder point that fits."""
    storage = np.broadcast_to(instance.storage_capacity[..., None], instance.order_cost.shape)
    share = np.where(days * instance.order_cost[lanes] > 0, 1 - LEAST_ROOM, 1 + OVERFILL)
    return np.asarray(storage[lanes] * share)


def most_means(instance: Instance, days: float) -> Floats:
    """By product, site and supplier: no zones with a larger summed mean fit in the storage.

    It is the m at which r is at its highest, with the least ratio of variance to mean of any zone.
    """
    mean, variance = instance.demand_mean, instance.demand_std**2
    ratio = np.divide(variance, mean, out=np.full(mean.shape, np.inf), where=mean > 0).min(axis=1)
    highest, lead, z = highest_points(instance, days), instance.lead_time_mean, instance.z
    spread = (z**2 * np.where(ratio < np.inf, ratio, 0))[:, None, None] * lead
    spread /= np.where(highest > 0, highest, 1)
    risk = z[:, None, None] * instance.lead_time_std
    divisor = 2 * lead + spread + np.sqrt(spread * (spread + 4 * lead) + 4 * risk**2)
    most = np.divide(2 * highest, divisor, out=np.full(lead.shape, np.inf), where=divisor > 0)
    return np.where((highest == 0) & (days * instance.order_cost > 0), 0, _WIDENED * most)

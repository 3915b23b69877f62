"""Each zone's lanes as a sparse list, the cheapest first."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.solver.jit import kernel
from netdesign.solver.limits import site_room

#: Lanes are sorted in batches of this many, between which the clock is read and Ctrl-C heard.
_LANES_PER_BATCH = 100_000


def sorted_lanes(
    instance: Instance, least_supply: Floats, pause: Callable[[], object]
) -> tuple[NDArray[np.uint32], Floats, Ints]:
    """The site and daily cost of each lane, by product and zone, and where each list begins."""
    products, sites, zones = instance.delivery_cost.shape
    lane_site = np.empty(products * zones * sites, np.uint32)
    lane_cost = np.empty(len(lane_site))
    starts, batch = np.zeros(1 + products * zones, np.int64), 1 + _LANES_PER_BATCH // sites
    site_bits = (1 << sites.bit_length()) - 1
    for product, wanted in enumerate(instance.has_demand):
        for first in range(0, zones, batch):
            if starts[product * zones + first] > _LANES_PER_BATCH or first:
                pause()
            part = slice(first, first + batch)
            delivery = instance.delivery_cost[product, :, part].T
            rates = np.add(delivery, least_supply[product] + 0.0, order="C")  # No zero is negative.
            rates[~wanted[part]] = np.inf
            mean = np.array(instance.demand_mean[product, part])
            if instance.has_capacities and not instance.split_demand:
                rates[instance.unit_size[product] * mean[:, None] > site_room(instance)] = np.inf
            # Numbers that are not negative sort as their bits do. With the site in the last bits,
            # a plain sort does the work of an argsort in a third of the time.
            keys = rates.view(np.int64) | site_bits
            keys -= np.arange(site_bits, site_bits - sites, -1)
            keys.sort(axis=1)
            keys &= site_bits
            _append(rates, keys, mean, starts[product * zones + first :], lane_site, lane_cost)
    return lane_site[: starts[-1]], lane_cost[: starts[-1]], starts


@kernel
def _append(
    rates: Floats,
    order: Ints,
    mean: Floats,
    starts: Ints,
    lane_site: NDArray[np.uint32],
    lane_cost: Floats,
) -> None:
    """Add the lists of some zones. An insertion sort mends what the last bits leave of `order`."""
    for i in range(len(rates)):
        count = starts[i]
        for j in order[i]:
            if rates[i, j] == np.inf:
                break
            at, cost = count, rates[i, j] * mean[i]
            while at > starts[i] and lane_cost[at - 1] > cost:
                lane_site[at], lane_cost[at] = lane_site[at - 1], lane_cost[at - 1]
                at -= 1
            lane_site[at], lane_cost[at] = j, cost
            count += 1
        starts[i + 1] = count

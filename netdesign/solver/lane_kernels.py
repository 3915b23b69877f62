"""The kernels that write the lists of `lanes.py`. A list that changes is written anew at `used`."""

import math

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.jit import kernel


@kernel
def append_lists(
    rates: Floats,
    order: Ints,
    sites: Ints,
    mean: Floats,
    used: int,
    rows: NDArray[np.void],
    lane_site: NDArray[np.uint32],
    lane_cost: Floats,
) -> int:
    """Write the lists of some zones. An insertion sort mends what the last bits leave of `order`.

    Each row's `beyond` comes per unit, for the lanes that are not among `rates`.
    """
    for i in range(len(rates)):
        row, own = rows[i], sites[min(i, len(sites) - 1)]
        first, beyond = used, row["beyond"]
        for n in order[i]:
            if rates[i, n] == math.inf:
                break
            if used - first == row["count"]:
                beyond = min(beyond, rates[i, n])
                continue
            at, cost = used, rates[i, n] * mean[i]
            while at > first and lane_cost[at - 1] > cost:
                lane_site[at], lane_cost[at] = lane_site[at - 1], lane_cost[at - 1]
                at -= 1
            lane_site[at], lane_cost[at] = own[n], cost
            used += 1
        row["first"], row["last"] = first, used
        row["beyond"] = beyond * mean[i] if beyond < math.inf else beyond
    return used


@kernel
def move_lists(
    rows: NDArray[np.void],
    old_site: NDArray[np.uint32],
    old_cost: Floats,
    lane_site: NDArray[np.uint32],
    lane_cost: Floats,
) -> int:
    """Copy the lists to new arrays, with no gaps. Return how many lanes they have."""
    used = 0
    for row in rows:
        first, row["first"] = row["first"], used
        for n in range(first, row["last"]):
            lane_site[used], lane_cost[used], used = old_site[n], old_cost[n], used + 1
        row["last"] = used
    return used


@kernel
def drop_listed(
    rows: NDArray[np.void], zones: Ints, sites: Ints, lane_site: NDArray[np.uint32], new: Bools
) -> None:
    """Clear `new` for each of these lanes that its zone's list has."""
    for k in range(len(zones)):
        for n in range(rows[zones[k]]["first"], rows[zones[k]]["last"]):
            if lane_site[n] == sites[k]:
                new[k] = False
                break


@kernel
def insert_lanes(
    zones: Ints,
    sites: Ints,
    costs: Floats,
    used: int,
    rows: NDArray[np.void],
    lane_site: NDArray[np.uint32],
    lane_cost: Floats,
) -> int:
    """Put these lanes, which come zone by zone, in their places in the lists."""
    for k in range(len(zones)):
        row = rows[zones[k]]
        if k == 0 or zones[k] != zones[k - 1]:
            first, row["first"] = row["first"], used
            for n in range(first, row["last"]):
                lane_site[used], lane_cost[used], used = lane_site[n], lane_cost[n], used + 1
        at = used
        while at > row["first"] and lane_cost[at - 1] > costs[k]:
            lane_site[at], lane_cost[at] = lane_site[at - 1], lane_cost[at - 1]
            at -= 1
        lane_site[at], lane_cost[at] = sites[k], costs[k]
        row["last"] = used = used + 1
    return used

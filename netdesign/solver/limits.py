"""Capacities, storage and groups of sites, by period."""

import math
from collections.abc import Sequence

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.outages import Period
from netdesign.problem.storage import has_storage
from netdesign.problem.utilisation import CAPACITY_TOLERANCE
from netdesign.solver.arrays import CLOSED, Limits, Stages, Statuses
from netdesign.solver.storage import stores_of

#: With at most this many sites needed, one site more or less matters, and so does the knapsack.
_FEW_SITES = 40


def needs_limits(instance: Instance) -> bool:
    """Whether there are capacities, storage limits, groups, or zones that it may pay to split."""
    limited = instance.has_capacities or has_storage(instance)
    return limited or bool(instance.groups) or may_split(instance)


def may_split(instance: Instance) -> bool:
    """Whether splitting a zone is allowed and can pay.

    Without capacities the cost is concave in the shares, and so least with whole zones, unless a
    lead time is random.
    """
    return instance.split_demand and (instance.has_capacities or bool(instance.lead_time_std.any()))


def site_room(instance: Instance) -> Floats:
    """The largest load that each site may have."""
    return instance.site_capacity * (1 + CAPACITY_TOLERANCE)


def with_limits(
    stages: Stages, status: Statuses, instance: Instance, periods: Sequence[Period], weights: Floats
) -> Stages:
    """The stages of these periods, under the instance's limits. `weights` are by stage."""
    group = np.full(len(status), len(instance.groups))
    for number, members in enumerate(instance.groups.values()):
        group[list(members)] = number
    shared = bool(instance.supplier_capacity.min() < math.inf)
    supplied = instance.supplier_capacity * (1 + CAPACITY_TOLERANCE)
    shipped = np.where([period.sites_up for period in periods], site_room(instance), 0.0)
    size, tied = np.tile(instance.unit_size, len(periods)), len(instance.products)
    if len(stores := stores_of(instance, periods, weights)):
        if not instance.has_capacities:  # Nothing ties the products, so each stage is a period.
            size, shipped, tied = np.ones(len(size)), shipped.repeat(tied, axis=0), 1
        # Storage implies a capacity. One that products share would be priced, as if it were given.
        if tied == 1 and size.all():
            works = stages.sources["supply"] < np.inf
            stored = stores["most_mean"].max(axis=2, where=works, initial=0)
            shipped = np.minimum(shipped, size[:, None] * stored.T)
    limits = Limits(
        size=size,
        products=tied,
        site_capacity=shipped,
        supplier_capacity=np.tile(supplied, (len(shipped), 1)),
        need=np.empty(0),
        group=group,
        groups=len(instance.groups),
        split=may_split(instance),
        shared=shared,
        linear=stages.additive and not shared and not len(stores),
        by_choices=False,
        stores=stores,
    )
    return with_cover(stages._replace(limits=limits, additive=False), status)


def with_cover(stages: Stages, status: Statuses) -> Stages:
    """Work out the load that must be served, and what that asks of the choice of sites."""
    limits, demand = stages.limits, stages.demand
    assert limits
    must = limits.size * demand["mean"].sum(axis=1, where=demand["unserved"] == np.inf)
    need = must.reshape(-1, limits.products).sum(axis=1)
    usable = np.minimum(limits.site_capacity[:, status != CLOSED], need[:, None])
    covered = -np.sort(-usable, axis=1).cumsum(axis=1)
    fewest = int(((covered < need[:, None]).sum(axis=1) + (need > 0)).max())
    # Where all sites are alike, to cover the load is just to open so many.
    alike = all(len(set(row[row > 0])) <= 1 for row in usable[:1]) and len(need) == 1
    by_choices = 0 < fewest <= _FEW_SITES and bool((usable < need[:, None]).any()) and not alike
    return stages._replace(
        min_sites=stages.min_sites if by_choices or fewest == 1 else max(stages.min_sites, fewest),
        limits=limits._replace(need=need, by_choices=by_choices),
    )


def part_of(limits: Limits, period: int) -> Limits:
    """The limits of one period."""
    at = slice(period, period + 1)
    return limits._replace(
        size=limits.size[: limits.products],
        site_capacity=limits.site_capacity[at],
        supplier_capacity=limits.supplier_capacity[at],
        need=limits.need[at],
        stores=limits.stores[:, period * limits.products : (period + 1) * limits.products].copy(),
    )

"""The ways in which a period's demands can be served, and the capacities that they use."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from validation.independent.stages import ReferenceStage, with_allowance


class Routes(NamedTuple):
    """An entry for each product, zone, site and supplier that can go together.

    Site and supplier -1 leave the zone unserved. `cost` and `load` are those of the whole zone.
    """

    product: Ints
    zone: Ints
    site: Ints
    supplier: Ints
    cost: Floats
    load: Floats

    def only(self, kept: Bools | Ints) -> "Routes":
        """Some of the routes."""
        return Routes._make(column[kept] for column in self)

    def by(self, *names: str) -> list[Ints]:
        """The positions of the routes, grouped by equal values in these columns."""
        order = np.lexsort([getattr(self, name) for name in names])
        changes = np.diff([getattr(self, name)[order] for name in names]).any(axis=0)
        return np.split(order, np.flatnonzero(changes) + 1) if len(order) else []


def routes_of(period: Sequence[ReferenceStage], is_open: Bools) -> Routes:
    """The routes through these sites. None is listed that a single capacity rules out."""
    parts = []
    for stage in period:
        instance = stage.instance
        ways = [(-1, -1, stage.unserved(), np.zeros_like(stage.load))]
        for site in np.flatnonzero(is_open).tolist():
            for supplier in stage.sources(site):
                room = stage.room(site, supplier)
                fits = (stage.load <= room) | (instance.split_demand and room > 0)
                fits &= stage.can_store(site, supplier, stage.mean, stage.variance)
                cost = np.where(fits, stage.transport(site, supplier), np.inf)
                ways.append((site, supplier, cost, stage.load))
        for site, supplier, cost, load in ways:
            zones = np.flatnonzero(stage.wanted & np.isfinite(cost))
            columns = stage.product, zones, site, supplier, cost[zones], load[zones]
            parts.append(np.broadcast_arrays(*columns))
    return Routes._make(map(np.concatenate, zip(*parts, strict=True)))


def capacity_rows(stage: ReferenceStage, routes: Routes) -> Iterator[tuple[Ints, Floats]]:
    """For each capacity: the routes that use it, and the part of it that each would take."""
    for name in ("site", "supplier"):
        capacities = getattr(stage.instance, f"{name}_capacity")
        for users in routes.by(name):
            place = getattr(routes, name)[users[0]]
            if place >= 0 and 0 < capacities[place] < np.inf:
                yield users, routes.load[users] / capacities[place]


def keeps_capacities(stage: ReferenceStage, routes: Routes, shares: Floats) -> bool:
    """Whether these shares of the routes overload no site and no supplier."""
    rows = capacity_rows(stage, routes)
    return all(parts @ shares[users] <= with_allowance(1.0) for users, parts in rows)

"""The coefficients of the exact models, and the cost of a design.

Both are worked out here from the `Instance`, though `netdesign` has code for the same. The
repetition is deliberate: a cross-check that shared the solver's cost code would share its faults.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.outages import Period, periods


@dataclass(frozen=True, eq=False)
class Source:
    """A site with one of its suppliers, in one stage. The arrays follow `zones`, which it reaches.

    Serving a set of them costs, in money and with the period's weight,

        sum(transport) + sqrt(sum(cycle)) + sqrt(sum(spread) + sum(lead)²)

    Attributes
    ----------
    transport
        weight·χ·μ·(d + a + ζ): transport and purchase.
    cycle
        weight²·2·h·K·χ·μ: ordering and cycle stock.
    spread, lead
        (weight·z·h)²·L·σ² and weight·z·h·Λ·μ: safety stock against demand and against lead time.
    """

    site: int
    supplier: int
    zones: Ints
    transport: Floats
    cycle: Floats
    spread: Floats
    lead: Floats

    def cost(self, members: Bools | Floats) -> Any:
        """The cost of the set marked in `members`, or of the set in each of its rows."""
        safety = np.sqrt(members @ self.spread + (members @ self.lead) ** 2)
        return members @ self.transport + np.sqrt(members @ self.cycle) + safety

    def alone(self) -> Floats:
        """The cost of serving each zone and no other. No set that holds the zone costs less."""
        return self.transport + np.sqrt(self.cycle) + np.sqrt(self.spread + self.lead**2)


@dataclass(frozen=True, eq=False)
class Stage:
    """One period and one product. `at` is their positions."""

    instance: Instance
    period: Period
    at: tuple[int, int]

    @property
    def product(self) -> int:
        """The product's position."""
        return self.at[1]

    @property
    def key(self) -> tuple[str | None, str]:
        """The names of the scenario, None in the normal period, and of the product."""
        return self.period.scenario, self.instance.products[self.product]

    @property
    def zones(self) -> Ints:
        """The zones with demand."""
        return np.flatnonzero(self._wanted)

    @property
    def _wanted(self) -> Bools:
        instance, product = self.instance, self.product
        wanted: Bools = (instance.demand_mean[product] > 0) | (instance.demand_std[product] > 0)
        return wanted

    def lanes(self) -> Bools:
        """By site and zone: whether the site works, has a supplier and reaches a demand there."""
        supplied = self.inbound().any(axis=1, keepdims=True)
        reached = np.isfinite(self.instance.delivery_cost[self.product])
        lanes: Bools = reached & supplied & self._wanted
        return lanes

    def inbound(self) -> Bools:
        """By site and supplier: whether both work and have a lane. Closed sites have none."""
        usable = self.period.sites_up & (np.array(self.instance.status) != "closed")
        linked = np.isfinite(self.instance.supply_cost[self.product])
        inbound: Bools = linked & usable[:, None] & self.period.suppliers_up
        return inbound

    def unserved(self) -> Floats:
        """By zone: the cost of leaving it unserved, infinite where that is not allowed."""
        price = self.instance.unserved_cost[self.product]
        units = self.period.weight * self.period.days * self.instance.demand_mean[self.product]
        cost = np.full(len(price), np.inf)
        np.multiply(units, price, out=cost, where=np.isfinite(price))
        return cost

    def sites(self) -> Iterator[list[Source]]:
        """For each site that can serve someone, a source per supplier."""
        inbound = self.inbound()
        for site, reached in enumerate(self.lanes()):
            if reached.any():
                zones, suppliers = np.flatnonzero(reached), np.flatnonzero(inbound[site]).tolist()
                yield [self.source(site, supplier, zones) for supplier in suppliers]

    def source(self, site: int, supplier: int, zones: Ints) -> Source:
        """The coefficients of a site and a supplier for the given zones."""
        instance, product = self.instance, self.product
        weight, days, lane = self.period.weight, self.period.days, (product, site, supplier)
        mean, std = instance.demand_mean[product, zones], instance.demand_std[product, zones]
        unit = instance.delivery_cost[product, site, zones] + instance.supply_cost[lane]
        holding = instance.holding_cost[product, site]
        safety = weight * instance.z[product] * holding
        return Source(
            site,
            supplier,
            zones,
            transport=weight * days * mean * unit,
            cycle=weight**2 * 2 * holding * instance.order_cost[lane] * days * mean,
            spread=instance.lead_time_mean[lane] * (safety * std) ** 2,
            lead=safety * instance.lead_time_std[lane] * mean,
        )


def stages(instance: Instance) -> list[Stage]:
    """A stage for each period and product."""
    return [
        Stage(instance, period, (number, product))
        for number, period in enumerate(periods(instance))
        for product in range(len(instance.products))
    ]


def design_cost(design: Design) -> float:
    """The true cost of a feasible design, which owes nothing to a solver's tolerances."""
    parts = design.instance.fixed_cost[design.is_open].tolist()
    for stage in stages(design.instance):
        zones = stage.zones
        site_of = design.site_of[stage.at][zones]
        parts.append(stage.unserved()[zones[site_of == NONE]].sum())
        for site in set(site_of.tolist()) - {NONE}:
            served = zones[site_of == site]
            source = stage.source(site, design.supplier_of[stage.at][site], served)
            parts.append(source.cost(np.ones(len(served))))
    return math.fsum(parts)

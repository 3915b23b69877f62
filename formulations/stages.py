"""The coefficients of the exact models, and the cost of a design.

Both are worked out here from the `Instance`, though `netdesign` has code for the same. The
repetition is deliberate: a cross-check that shared the solver's cost code would share its faults.
"""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from formulations.storage import StorageTerms
from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.outages import Period, periods, worst_case
from netdesign.problem.storage import has_storage

#: A load may pass a capacity by this share of it.
OVERLOAD = 1e-9


@dataclass(frozen=True, eq=False)
class Source:
    """A site with one of its suppliers, in one stage. The arrays follow `zones`, which it reaches.

    Serving a set of them costs, in money and with the period's weight,

        sum(transport) + sqrt(sum(cycle)) + sqrt(sum(spread) + sum(lead)²)

    plus the surcharge of its `storage`, if it has a limit. A share of a zone brings that part of
    each of the four.

    Attributes
    ----------
    transport
        weight·χ·μ·(d + a + ζ + g): transport, purchase and handling.
    cycle
        weight²·2·h·K·χ·μ: ordering and cycle stock.
    spread, lead
        (weight·z·h)²·L·σ² and weight·z·h·Λ·μ: safety stock against demand and against lead time.
    load, capacity
        unit_size·μ, and the lesser of the site's and the supplier's capacity.
    fits
        Whether capacity and storage have room for the zone, or with split demand for a share.
    """

    site: int
    supplier: int
    zones: Ints
    transport: Floats
    cycle: Floats
    spread: Floats
    lead: Floats
    load: Floats
    capacity: float
    fits: Bools
    storage: StorageTerms | None

    def cost(self, members: Bools | Floats) -> Any:
        """The cost of the set marked in `members`, or of the set in each of its rows."""
        safety = np.sqrt(members @ self.spread + (members @ self.lead) ** 2)
        cost = members @ self.transport + np.sqrt(members @ self.cycle) + safety
        return cost + self.storage.surcharge(members) if self.storage else cost

    def alone(self) -> Floats:
        """The cost of serving each zone and no other. No set that holds the zone costs less."""
        cost = self.transport + np.sqrt(self.cycle) + np.sqrt(self.spread + self.lead**2)
        return cost + np.where(self.fits, self.storage.alone(), 0) if self.storage else cost


@dataclass(frozen=True, eq=False)
class Stage:
    """One period and one product. `at` is their positions; the worst case's is NONE."""

    instance: Instance
    period: Period
    at: tuple[int, int]

    @property
    def product(self) -> int:
        """The product's position."""
        return self.at[1]

    @property
    def is_worst_case(self) -> bool:
        """Whether this is constraint 5.7, for which a design holds no assignments."""
        return self.at[0] == NONE

    @property
    def key(self) -> tuple[str | None, str]:
        """The names of the scenario, None in the normal period, and of the product."""
        return self.period.scenario, self.instance.products[self.product]

    @property
    def zones(self) -> Ints:
        """The zones with demand. In the worst case, only those that must be served."""
        return np.flatnonzero(self._wanted)

    @property
    def _wanted(self) -> Bools:
        instance, product = self.instance, self.product
        wanted: Bools = (instance.demand_mean[product] > 0) | (instance.demand_std[product] > 0)
        return wanted & np.isinf(instance.unserved_cost[product]) if self.is_worst_case else wanted

    @property
    def load(self) -> Floats:
        """By zone: the capacity that it takes."""
        load: Floats = (
            self.instance.unit_size[self.product] * self.instance.demand_mean[self.product]
        )
        return load

    def _fits(self, load: Floats, capacity: Floats | float) -> Bools:
        least = load * OVERLOAD if self.instance.split_demand else load
        return least <= capacity * (1 + OVERLOAD)

    def lanes(self) -> Bools:
        """By site and zone: whether the site works, is supplied and can take a demand there."""
        supplied = self.inbound().any(axis=1, keepdims=True)
        reached = np.isfinite(self.instance.delivery_cost[self.product])
        lanes: Bools = reached & supplied & self._wanted
        if self.instance.has_capacities:
            supply = np.where(self.inbound(), self.instance.supplier_capacity, 0).max(axis=1)
            lanes &= self._fits(self.load, np.minimum(self.instance.site_capacity, supply)[:, None])
        inbound = self.inbound()
        limited = np.isfinite(self.instance.storage_capacity[self.product])
        for site in np.flatnonzero(limited).tolist():
            zones, suppliers = np.flatnonzero(lanes[site]), np.flatnonzero(inbound[site]).tolist()
            lanes[site, zones] = np.any([self.source(site, k, zones).fits for k in suppliers], 0)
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
        unit += instance.handling_cost[product, site]
        load = self.load[zones]
        capacity = float(min(instance.site_capacity[site], instance.supplier_capacity[supplier]))
        holding = instance.holding_cost[product, site]
        safety = weight * instance.z[product] * holding
        storage, fits = self._storage(lane, zones), self._fits(load, capacity)
        if storage:
            fits &= np.isfinite(storage.alone())
            fits &= ~((mean > 0) & storage.needs_room & (storage.capacity == 0))
        return Source(
            site,
            supplier,
            zones,
            transport=weight * days * mean * unit,
            cycle=weight**2 * 2 * holding * instance.order_cost[lane] * days * mean,
            spread=instance.lead_time_mean[lane] * (safety * std) ** 2,
            lead=safety * instance.lead_time_std[lane] * mean,
            load=load,
            capacity=capacity,
            fits=fits,
            storage=storage,
        )

    def _storage(self, lane: tuple[int, int, int], zones: Ints) -> StorageTerms | None:
        instance, weight = self.instance, self.period.weight
        if (capacity := float(instance.storage_capacity[lane[:2]])) == math.inf:
            return None
        mean, std = (
            each[self.product, zones] for each in (instance.demand_mean, instance.demand_std)
        )
        z, ordering = instance.z[self.product], instance.order_cost[lane] * self.period.days
        return StorageTerms(
            capacity,
            pipeline=instance.lead_time_mean[lane] * mean,
            variance=instance.lead_time_mean[lane] * (z * std) ** 2,
            exposure=z * instance.lead_time_std[lane] * mean,
            ordering=weight * ordering * mean,
            holding=float(weight * instance.holding_cost[lane[:2]]),
            needs_room=bool(ordering),
        )


def stages(instance: Instance) -> list[Stage]:
    """A stage for each period and product."""
    return [
        Stage(instance, period, (number, product))
        for number, period in enumerate(periods(instance))
        for product in range(len(instance.products))
    ]


def worst_stages(instance: Instance) -> list[Stage]:
    """For a sampled instance, a stage for each product with all that can fail down."""
    period = worst_case(instance)
    if period is None:
        return []
    while period.scenario in {scenario.name for scenario in instance.scenarios}:
        period = dataclasses.replace(period, scenario=f"the {period.scenario}")
    return [Stage(instance, period, (NONE, product)) for product in range(len(instance.products))]


def assigned_stages(instance: Instance) -> list[Stage]:
    """The stages in which a model assigns zones. Only limits make the worst case one."""
    return stages(instance) + (worst_stages(instance) if has_limits(instance) else [])


def has_limits(instance: Instance) -> bool:
    """Whether a site that reaches a zone may yet have no room for it."""
    return instance.has_capacities or has_storage(instance)


def design_cost(design: Design) -> float:
    """The true cost of a feasible design, which owes nothing to a solver's tolerances."""
    parts = design.instance.fixed_cost[design.is_open].tolist()
    for stage in stages(design.instance):
        flows = design.flows(stage.at[0])
        own = flows.product == stage.product
        for site in set(flows.site[own].tolist()):
            at = own & (flows.site == site)
            zones, shares = flows.zone[at], flows.share[at]
            if site == NONE:
                parts.append(stage.unserved()[zones] @ shares)
            else:
                parts.append(
                    stage.source(site, design.supplier_of[stage.at][site], zones).cost(shares)
                )
    return math.fsum(parts)

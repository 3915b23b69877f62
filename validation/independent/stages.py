"""The problem's costs and rules, restated on purpose from the instance's given fields."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.storage import check_storage
from validation.independent.lanes import ReferenceLanes, inbound_costs
from validation.independent.storage import Warehouse

#: A load may pass a capacity by this part of it, and a zone's shares may miss 1 by as much.
ALLOWANCE = 1e-9


@dataclass(frozen=True, eq=False)
class ReferenceStage:
    """One product in one period.

    Attributes
    ----------
    period
        0 is the normal period, then come the scenarios, then a sampled instance's worst case.
    when, place
        For messages: the period in words, and the product with it.
    inbound : (site, supplier)
        Per unit, with the price. Infinite where there is no lane.
    """

    instance: Instance
    period: int
    product: int
    when: str
    place: str
    weight: float
    days: float
    sites_up: Bools
    suppliers_up: Bools
    mean: Floats
    variance: Floats
    wanted: Bools
    outbound: ReferenceLanes
    inbound: Floats
    z: float

    @property
    def is_worst_case(self) -> bool:
        """Whether this is constraint 5.7, for which a design holds no assignments."""
        return self.period > len(self.instance.scenarios)

    @property
    def size(self) -> float:
        """How much capacity a unit takes."""
        return float(self.instance.unit_size[self.product])

    @cached_property
    def load(self) -> Floats:
        """By zone: how much capacity it takes."""
        return self.size * self.mean

    @property
    def required(self) -> Bools:
        """By zone: whether it must be served."""
        return np.asarray(self.wanted & np.isinf(self.instance.unserved_cost[self.product]))

    def room(self, site: int, supplier: int) -> float:
        """The largest load that this site can take from this supplier."""
        limits = self.instance.site_capacity[site], self.instance.supplier_capacity[supplier]
        return float(with_allowance(min(limits)))

    def most_mean(self, site: int, supplier: int) -> float:
        """The largest daily mean that this site can take from this supplier."""
        most = self.room(site, supplier) / self.size if self.size else math.inf
        return min(most, self.most_stored(site, supplier))

    def most_stored(self, site: int, supplier: int) -> float:
        """No zones with a larger daily mean fit in the site's storage."""
        store = self.store(site, supplier)
        return math.inf if store is None else store.most_mean(self._least_dispersion)

    @cached_property
    def _least_dispersion(self) -> float:
        dispersions = self.variance[self.mean > 0] / self.mean[self.mean > 0]
        return float(dispersions.min()) if len(dispersions) else 0.0

    def store(self, site: int, supplier: int) -> Warehouse | None:
        """The site's storage, if it has a limit."""
        instance, lane = self.instance, (self.product, site, supplier)
        if (capacity := float(instance.storage_capacity[self.product, site])) == math.inf:
            return None
        lead, lead_std = float(instance.lead_time_mean[lane]), float(instance.lead_time_std[lane])
        ordering = float(instance.order_cost[lane] * self.days)
        holding = float(instance.holding_cost[self.product, site])
        return Warehouse(capacity, lead, lead_std, self.z, ordering, holding, self.weight)

    def can_store(self, site: int, supplier: int, mean: Any, variance: Any) -> Any:
        """Whether the stock for this demand fits."""
        store = self.store(site, supplier)
        return np.ones(np.shape(mean), bool) if store is None else store.fits(mean, variance)

    def surcharge(self, site: int, supplier: int, mean: Any, variance: Any) -> Any:
        """What a storage limit adds to `stock_cost`. Infinite where the stock does not fit."""
        store = self.store(site, supplier)
        return 0.0 if store is None else store.surcharge(mean, variance)

    def is_concave(self, site: int, supplier: int) -> bool:
        """Whether the stock cost is concave in the zones' shares, so that splitting never pays.

        With both of its terms, √(B²·v + E²·m²) is convex in m.
        """
        _, demand, lead = self.stock_factors(site, supplier)
        return not (demand and lead and self.variance.any())

    def sources(self, site: int) -> list[int]:
        """The suppliers from which a site can work in this stage: none, if it is down."""
        usable = self.sites_up[site] & self.suppliers_up & np.isfinite(self.inbound[site])
        return [int(supplier) for supplier in np.flatnonzero(usable)]

    def transport(self, site: int, supplier: int, zones: Ints | None = None) -> Floats:
        """For these zones or all: the weighted cost of buying, handling and carrying its demand."""
        zones = np.arange(len(self.mean)) if zones is None else zones
        handling = self.instance.handling_cost[self.product, site]
        per_unit = self.outbound.cost(site, zones) + self.inbound[site, supplier] + handling
        return self._yearly(per_unit, self.mean[zones])

    def unserved(self) -> Floats:
        """By zone: the weighted cost of leaving it unserved."""
        return self._yearly(self.instance.unserved_cost[self.product], self.mean)

    def stock_factors(self, site: int, supplier: int) -> tuple[float, float, float]:
        """A, B and E of `stock_cost`, weighted."""
        lane = (self.product, site, supplier)
        holding = self.instance.holding_cost[self.product, site]
        safety = self.weight * self.z * holding
        return (
            float(self.weight * (2 * holding * self.instance.order_cost[lane] * self.days) ** 0.5),
            float(safety * self.instance.lead_time_mean[lane] ** 0.5),
            float(safety * self.instance.lead_time_std[lane]),
        )

    def stranded(self, is_open: Bools) -> list[int]:
        """The zones that must be served, and that none of these sites can serve."""
        left, near = self.required.copy(), self.outbound.finder(np.full(len(self.mean), np.inf))
        for site in np.flatnonzero(is_open).tolist():
            if left.any() and self.sources(site):
                zones = near(site, 0)
                left[zones] &= np.isinf(self.outbound.cost(site, zones))
        return [int(zone) for zone in np.flatnonzero(left)]

    def _yearly(self, per_unit: Floats, mean: Floats) -> Floats:
        # What is impossible stays so, even with a weight of 0 or no mean demand.
        possible = np.isfinite(per_unit)
        cost = self.weight * self.days * mean * np.where(possible, per_unit, 0)
        return np.where(possible, cost, np.inf)


def stock_cost(factors: tuple[float, float, float], mean: Any, variance: Any) -> Any:
    """A·√m + √(B²·v + E²·m²): ordering and cycle stock, then safety stock."""
    cycle, demand, lead = factors
    return cycle * np.sqrt(mean) + np.hypot(demand * np.sqrt(variance), lead * mean)


def chord(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The value at 0 and the slope of the line that meets √x at `low` and at `high`."""
    ends = np.sqrt(low) + np.sqrt(high)
    slope = np.divide(1, ends, out=np.zeros_like(ends), where=ends > 0)
    return np.sqrt(low) * np.sqrt(high) * slope, slope


def with_allowance(capacity: Any) -> Any:
    """The largest load that fits in a capacity."""
    return capacity * (1 + ALLOWANCE)


def is_limited(instance: Instance) -> bool:
    """Whether any site or supplier has a capacity, or any storage a limit."""
    limits = instance.site_capacity, instance.supplier_capacity, instance.storage_capacity
    return any(np.isfinite(limit).any() for limit in limits)


def site_groups(instance: Instance) -> dict[str, list[int]]:
    """The sites of each `site_group`."""
    members: dict[str, list[int]] = {}
    for site, name in enumerate(instance.site_group):
        if name is not None:
            members.setdefault(name, []).append(site)
    return members


def by_period(stages: Sequence[ReferenceStage]) -> list[list[ReferenceStage]]:
    """Each period's stages, which share the capacities, in the order of their products."""
    periods: list[list[ReferenceStage]] = [[] for _ in range(stages[-1].period + 1)]
    for stage in stages:
        periods[stage.period].append(stage)
    return periods


def required_load(period: Sequence[ReferenceStage]) -> float:
    """The load of the zones that must be served."""
    return math.fsum(load for stage in period for load in stage.load[stage.required])


def subset_sums(values: Floats) -> Floats:
    """The sum over each subset. Bit k of the position says whether `values[k]` is in it."""
    sums = np.zeros(1)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def stages_of(instance: Instance) -> list[ReferenceStage]:
    """Every stage that a design must serve, of an instance whose scenarios are explicit."""
    check_storage(instance)
    stages, periods = [], _periods(instance)
    for product, name in enumerate(instance.products):
        which = f' for product "{name}"' if len(instance.products) > 1 else ""
        mean, std = instance.demand_mean[product], instance.demand_std[product]
        z = float(instance.safety_factor[product])
        if np.isnan(z):
            z = NormalDist().inv_cdf(instance.service_level[product])
        variance, wanted = std**2, mean + std > 0
        outbound, inbound = ReferenceLanes(instance, product), inbound_costs(instance, product)
        for period, (when, weight, days, sites_up, suppliers_up) in enumerate(periods):
            terms = (period, product, when, which + when, weight, days, sites_up, suppliers_up)
            stages.append(
                ReferenceStage(instance, *terms, mean, variance, wanted, outbound, inbound, z)
            )
    return stages


def _periods(instance: Instance) -> list[tuple[Any, ...]]:
    def working(sites_down: tuple[str, ...], suppliers_down: tuple[str, ...]) -> list[Bools]:
        pairs = (instance.sites, sites_down), (instance.suppliers, suppliers_down)
        return [np.array([name not in down for name in names]) for names, down in pairs]

    days, outage, normal = instance.outage_days_per_year, 1.0, 1.0
    if instance.scenarios and instance.outage_accounting == "within_year":
        year = instance.days_per_year
        days, outage, normal = year, days / year, (year - days) / year
    periods = [("", normal, instance.days_per_year, *working((), ()))]
    for scenario in instance.scenarios:
        up = working(scenario.sites_down, scenario.suppliers_down)
        periods.append(
            (f' in scenario "{scenario.name}"', outage * scenario.probability, days, *up)
        )
    if instance.sampled:
        when = " with every fallible site and supplier down (constraint 5.7)"
        up = [instance.site_availability >= 1, instance.supplier_availability >= 1]
        periods.append((when, 0.0, days, *up))
    return periods

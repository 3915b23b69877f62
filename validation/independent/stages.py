"""The problem's costs and rules, restated on purpose from the instance's given fields."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.problem.instance import Instance
from netdesign.problem.storage import check_storage
from validation.independent.storage import Warehouse

#: A load may pass a capacity by this part of it, and a zone's shares may miss 1 by as much.
ALLOWANCE = 1e-9
_ROUNDING = 1e-11  # Of a length, relative to it.
_ARC_ROUNDING = 1e-9  # An arc this close below a whole number of km or miles reaches it.


@dataclass(frozen=True, eq=False)
class ReferenceStage:
    """One product in one period.

    Attributes
    ----------
    period
        0 is the normal period, then come the scenarios, then a sampled instance's worst case.
    when, place
        For messages: the period in words, and the product with it.
    outbound : (site, zone); inbound : (site, supplier)
        Per unit, the price included in `inbound`. Infinite where there is no lane.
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
    outbound: Floats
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

    @property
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
        if (store := self.store(site, supplier)) is None:
            return math.inf
        dispersions = self.variance[self.mean > 0] / self.mean[self.mean > 0]
        return store.most_mean(float(dispersions.min()) if len(dispersions) else 0.0)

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

    def transport(self, site: int, supplier: int) -> Floats:
        """By zone: the weighted cost of buying, handling and carrying its demand on this route."""
        handling = self.instance.handling_cost[self.product, site]
        return self._yearly(self.outbound[site] + self.inbound[site, supplier] + handling)

    def unserved(self) -> Floats:
        """By zone: the weighted cost of leaving it unserved."""
        return self._yearly(self.instance.unserved_cost[self.product])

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
        working = [site for site in np.flatnonzero(is_open).tolist() if self.sources(site)]
        reached = np.isfinite(self.outbound[working]).any(axis=0)
        return [int(zone) for zone in np.flatnonzero(self.required & ~reached)]

    def _yearly(self, per_unit: Floats) -> Floats:
        # What is impossible stays so, even with a weight of 0 or no mean demand.
        possible = np.isfinite(per_unit)
        cost = self.weight * self.days * self.mean * np.where(possible, per_unit, 0)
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
        outbound, inbound = _outbound(instance, product), _inbound(instance, product)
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


def _outbound(instance: Instance, product: int) -> Floats:
    cost = instance.outbound_cost[product]
    if not np.isnan(cost).any() and instance.max_distance is None:
        return np.asarray(cost)
    length = _lengths(instance, instance.outbound_distance, instance.zone_coordinates)
    cost = np.where(np.isnan(cost), instance.outbound_rate[product] * length, cost)
    if instance.max_distance is not None:
        # A lane of just the longest length is allowed, however its last digits were rounded.
        cost[length > instance.max_distance * (1 + _ROUNDING)] = np.inf
    return np.asarray(cost)


def _inbound(instance: Instance, product: int) -> Floats:
    given, rate = instance.inbound_cost[product], instance.inbound_rate[product]
    length = _lengths(instance, instance.inbound_distance, instance.supplier_coordinates)
    carriage = np.where(np.isnan(given), 0 if np.isnan(rate) else rate * length, given)
    return np.asarray(carriage + instance.unit_price[product])


def _lengths(instance: Instance, roads: Floats, places: Floats) -> Floats:
    """From each site to each place: by road where that is given, else by coordinates."""
    sites = instance.site_coordinates
    if instance.geographic:
        # The chord between two points of the unit sphere gives the angle between them.
        sites, places = _on_sphere(sites), _on_sphere(places)
    direct = np.array([np.linalg.norm(places - site, axis=1) for site in sites])
    if instance.geographic:
        radius = 3959 if instance.distance_unit == "miles" else 6371
        direct = radius * 2 * np.arcsin(np.minimum(direct / 2, 1))
    if instance.distance_rounding == "down":
        direct = np.trunc(direct + _ARC_ROUNDING * bool(instance.geographic))
    return np.where(np.isnan(roads), direct, roads)


def _on_sphere(coordinates: Floats) -> Floats:
    lat, lon = np.radians(coordinates).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

"""Is a design feasible, and what does it cost?"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.problem.arguments import kind_of
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT
from validation.independent.packing import can_pack, shortage
from validation.independent.stages import (
    ALLOWANCE,
    ReferenceStage,
    by_period,
    is_limited,
    site_groups,
    stages_of,
    stock_cost,
    with_allowance,
)


@dataclass(frozen=True)
class DesignCheck:
    """The rules that a design breaks, in words, and its yearly cost if it breaks none.

    `unsettled` names a rule that could be neither confirmed nor refuted. There is no cost then.
    """

    violations: tuple[str, ...]
    cost: float | None
    unsettled: str | None = None

    @property
    def feasible(self) -> bool:
        """Whether the design is known to break no rule."""
        return not self.violations and self.unsettled is None


class Delivery(NamedTuple):
    """What a site serves in a stage: these shares of these zones. Site -1 has what is unserved."""

    site: int
    supplier: int
    zones: Ints
    shares: Floats

    def total(self, by_zone: Floats) -> float:
        """Its part of an amount that is given for each whole zone."""
        return math.fsum(self.shares * by_zone[self.zones])


def check_design(design: Design, *, time_limit: float = DEFAULT.time_limit) -> DesignCheck:
    """Check a design against every rule of its instance, and cost it, without netdesign's code.

    Only one rule takes a search, which `time_limit` stops: that the open sites of a sampled
    instance can serve its worst case within the capacities.

    Examples
    --------
    >>> network = Instance(demand_mean=[1, 2], fixed_cost=[100], outbound_cost=1, days_per_year=10)
    >>> check_design(Design.from_assignments(network, {"1": "1", "2": "1"})).cost
    130.0
    >>> check_design(Design.from_assignments(network, {"1": "1"})).violations
    ('zone "2" has no site, and no unserved_cost',)
    """
    if not isinstance(design, Design):
        raise InputError(
            f"design: {kind_of(design)} is not a Design; give a result's `design`, "
            "or Design.from_assignments(instance, {zone: site})"
        )
    instance = design.instance
    fallible = min(instance.site_availability.min(), instance.supplier_availability.min()) < 1
    if fallible and not instance.scenarios:
        raise InputError(
            "design: its instance has availabilities but no scenarios; "
            "make the design for netdesign.with_scenarios(instance)"
        )
    deadline, stages = time.monotonic() + time_limit, stages_of(instance)
    violations = list(site_violations(instance, design.is_open))
    for stage in stages:
        violations += _stage_violations(design, stage)
    periods = by_period(stages) if is_limited(instance) else []
    for period in periods:
        violations += _overloads(design, period)
    if violations:
        return DesignCheck(tuple(violations), None)
    if periods and instance.sampled:
        fits = can_pack(periods[-1], design.is_open, deadline - time.monotonic())
        rule = f"serve every zone within the capacities{stages[-1].when}"
        if fits is None:
            return DesignCheck((), None, f"whether the open sites can {rule}")
        if not fits:
            return DesignCheck((f"the open sites cannot {rule}",), None)
    costs = [cost for stage in stages for cost in _stage_costs(design, stage)]
    return DesignCheck((), math.fsum([*instance.fixed_cost[design.is_open], *costs]))


def site_violations(instance: Instance, is_open: Bools) -> Iterator[str]:
    """How a choice of sites breaks `status`, `min_sites`, `max_sites` or `site_group`."""
    for site, status, opened in zip(instance.sites, instance.status, is_open, strict=True):
        if status == ("closed" if opened else "open"):
            yield f'site "{site}" is {"open" if opened else "closed"}, but its status is {status}'
    count = int(is_open.sum())
    if instance.min_sites is not None and count < instance.min_sites:
        yield f"{count} site(s) are open, but min_sites is {instance.min_sites}"
    if instance.max_sites is not None and count > instance.max_sites:
        yield f"{count} site(s) are open, but max_sites is {instance.max_sites}"
    for group, members in site_groups(instance).items():
        if len(names := [f'"{instance.sites[site]}"' for site in members if is_open[site]]) > 1:
            yield f'sites {" and ".join(names)} are open, but site_group "{group}" allows one'


def deliveries(design: Design, stage: ReferenceStage) -> Iterator[Delivery]:
    """What each site that serves anyone serves."""
    zones, sites, shares = _parts(design, stage)
    order = np.flatnonzero(shares > 0)[np.argsort(sites[shares > 0], kind="stable")]
    for own in np.split(order, np.flatnonzero(np.diff(sites[order])) + 1) if len(order) else ():
        site = int(sites[own[0]])
        supplier = int(design.supplier_of[stage.period, stage.product, site])
        yield Delivery(site, supplier, zones[own], shares[own])


def loads(design: Design, period: list[ReferenceStage]) -> dict[str, Floats]:
    """The daily load on each "site" and on each "supplier"."""
    shipped, supplied = np.zeros(len(design.is_open)), np.zeros(len(design.instance.suppliers))
    for stage in period:
        for delivery in deliveries(design, stage):
            if delivery.site >= 0:
                shipped[delivery.site] += (load := delivery.total(stage.load))
                if delivery.supplier >= 0:
                    supplied[delivery.supplier] += load
    return {"site": shipped, "supplier": supplied}


def _parts(design: Design, stage: ReferenceStage) -> tuple[Ints, Ints, Floats]:
    """The zone, the site and the share of each part of each zone that has demand."""
    splits = design.splits
    splits = splits[(splits["period"] == stage.period) & (splits["product"] == stage.product)]
    splits = splits[stage.wanted[splits["zone"]]]
    whole = stage.wanted.copy()
    whole[splits["zone"]] = False
    return (
        np.append(np.flatnonzero(whole), splits["zone"]),
        np.append(design.site_of[stage.period, stage.product, whole], splits["site"]),
        np.append(np.ones(whole.sum()), splits["share"]),
    )


def _share_violations(design: Design, stage: ReferenceStage) -> Iterator[str]:
    zones, _, shares = _parts(design, stage)
    for zone in np.unique(zones[(shares != 1) | (np.bincount(zones)[zones] > 1)]).tolist():
        name, own = f'zone "{stage.instance.zones[zone]}"', shares[zones == zone]
        if own.min() < 0:
            yield f"{name} has a share of {own.min():.11g}{stage.place}, which is below 0"
        elif abs(math.fsum(own) - 1) > ALLOWANCE:
            yield f"the shares of {name}{stage.place} add up to {math.fsum(own):.11g}, not 1"
        elif not stage.instance.split_demand and np.count_nonzero(own) > 1:
            yield f"{name} is split{stage.place}, but split_demand is off"


def _overloads(design: Design, period: list[ReferenceStage]) -> Iterator[str]:
    instance, stage = design.instance, period[0]
    if stage.is_worst_case:
        yield from filter(None, [shortage(period, design.is_open)])
        return
    for kind, load in loads(design, period).items():
        names, capacity = getattr(instance, f"{kind}s"), getattr(instance, f"{kind}_capacity")
        for at in np.flatnonzero(load > with_allowance(capacity)).tolist():
            yield (
                f'{kind} "{names[at]}" has a load of {load[at]:,.11g} a day{stage.when}, which is '
                f"{load[at] - capacity[at]:,.6g} over its {kind}_capacity of {capacity[at]:,.11g}"
            )


def _stage_violations(design: Design, stage: ReferenceStage) -> Iterator[str]:
    instance, place = stage.instance, stage.place
    if stage.is_worst_case:
        for zone in stage.stranded(design.is_open):
            yield f'no open site can serve zone "{instance.zones[zone]}"{place}'
        return
    yield from _share_violations(design, stage)
    for delivery in deliveries(design, stage):
        site, supplier, zones, shares = delivery
        if site < 0:
            required = stage.required[zones]
            for zone, share in zip(zones[required], shares[required], strict=True):
                who = f"a share of {share:.11g} of " * bool(share != 1) + "zone"
                yield f'{who} "{instance.zones[zone]}" has no site{place}, and no unserved_cost'
            continue
        name = f'site "{instance.sites[site]}"'
        serves = f'{name} serves zone "{instance.zones[zones[0]]}"{place}'
        if not design.is_open[site]:
            yield f"{serves}, but is not open"
        if not stage.sites_up[site]:
            yield f"{serves}, but is down"
        for zone in np.compress(np.isinf(stage.outbound.cost(site, zones)), zones):
            listed = not np.isinf(stage.outbound.given.at(site, np.array([zone])))
            fault = "is longer than max_distance" if listed else "does not exist"
            yield f'{name} serves zone "{instance.zones[zone]}"{place}, but that lane {fault}'
        if supplier < 0:
            yield f"{serves}, but has no supplier"
            continue
        buys = f'{name} buys from supplier "{instance.suppliers[supplier]}"{place}'
        if not stage.suppliers_up[supplier]:
            yield f"{buys}, but that supplier is down"
        if np.isinf(stage.inbound[site, supplier]):
            yield f"{buys}, but that lane does not exist"
        demand = delivery.total(stage.mean), delivery.total(stage.variance)
        if (store := stage.store(site, supplier)) and not store.fits(*demand):
            yield (
                f"{name} has a reorder point of {store.reorder_point(*demand):,.11g}{place}, which "
                f"leaves no room for an order in its storage_capacity of {store.capacity:,.11g}"
            )


def _stage_costs(design: Design, stage: ReferenceStage) -> Iterator[float]:
    for delivery in () if stage.is_worst_case else deliveries(design, stage):
        yield from delivery_costs(stage, delivery)


def delivery_costs(stage: ReferenceStage, delivery: Delivery) -> list[float]:
    """The weighted terms of what it costs, or of leaving its zones unserved."""
    site, supplier, zones, shares = delivery
    if site < 0:
        return [delivery.total(stage.unserved())]
    demand = delivery.total(stage.mean), delivery.total(stage.variance)
    return [
        math.fsum(shares * stage.transport(site, supplier, zones)),
        stock_cost(stage.stock_factors(site, supplier), *demand),
        float(stage.surcharge(site, supplier, *demand)),
    ]

"""Is a design feasible, and what does it cost?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netdesign.problem.arguments import kind_of
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools
from netdesign.problem.instance import Instance
from validation.independent.stages import ReferenceStage, stages_of, stock_cost


@dataclass(frozen=True)
class DesignCheck:
    """The rules that a design breaks, in words, and its yearly cost if it breaks none."""

    violations: tuple[str, ...]
    cost: float | None

    @property
    def feasible(self) -> bool:
        """Whether the design breaks no rule."""
        return not self.violations


def check_design(design: Design) -> DesignCheck:
    """Check a design against every rule of its instance, and cost it, without netdesign's code.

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
    stages = stages_of(instance)
    violations = list(site_violations(instance, design.is_open))
    for stage in stages:
        violations += _stage_violations(design, stage)
    if violations:
        return DesignCheck(tuple(violations), None)
    costs = [cost for stage in stages for cost in _stage_costs(design, stage)]
    return DesignCheck((), math.fsum([*instance.fixed_cost[design.is_open], *costs]))


def site_violations(instance: Instance, is_open: Bools) -> Iterator[str]:
    """How a choice of sites breaks `status`, `min_sites` or `max_sites`."""
    for site, status, opened in zip(instance.sites, instance.status, is_open, strict=True):
        if status == ("closed" if opened else "open"):
            yield f'site "{site}" is {"open" if opened else "closed"}, but its status is {status}'
    count = int(is_open.sum())
    if instance.min_sites is not None and count < instance.min_sites:
        yield f"{count} site(s) are open, but min_sites is {instance.min_sites}"
    if instance.max_sites is not None and count > instance.max_sites:
        yield f"{count} site(s) are open, but max_sites is {instance.max_sites}"


def groups(design: Design, stage: ReferenceStage) -> Iterator[tuple[int, int, list[int]]]:
    """Each site with its supplier and its zones. Site -1 holds the zones that have none."""
    site_of = design.site_of[stage.period, stage.product]
    for site in np.unique(site_of[stage.wanted]).tolist():
        supplier = int(design.supplier_of[stage.period, stage.product, site])
        yield site, supplier, np.flatnonzero(stage.wanted & (site_of == site)).tolist()


def _stage_violations(design: Design, stage: ReferenceStage) -> Iterator[str]:
    instance, place = stage.instance, stage.place
    if stage.is_worst_case:
        for zone in stage.stranded(design.is_open):
            yield f'no open site can serve zone "{instance.zones[zone]}"{place}'
        return
    for site, supplier, zones in groups(design, stage):
        if site < 0:
            for zone in np.compress(np.isinf(stage.unserved()[zones]), zones):
                yield f'zone "{instance.zones[zone]}" has no site{place}, and no unserved_cost'
            continue
        name = f'site "{instance.sites[site]}"'
        serves = f'{name} serves zone "{instance.zones[zones[0]]}"{place}'
        if not design.is_open[site]:
            yield f"{serves}, but is not open"
        if not stage.sites_up[site]:
            yield f"{serves}, but is down"
        for zone in np.compress(np.isinf(stage.outbound[site, zones]), zones):
            listed = not np.isinf(instance.outbound_cost[stage.product, site, zone])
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


def _stage_costs(design: Design, stage: ReferenceStage) -> Iterator[float]:
    if stage.is_worst_case:
        return
    for site, supplier, zones in groups(design, stage):
        if site < 0:
            yield from stage.unserved()[zones]
        else:
            yield from stage.transport(site, supplier)[zones]
            factors = stage.stock_factors(site, supplier)
            yield stock_cost(factors, stage.mean[zones].sum(), stage.variance[zones].sum())

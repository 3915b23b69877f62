"""The optimum of a tiny instance, by trying every choice of sites and every way to serve."""

import math
import time

import numpy as np

from netdesign.problem.assignment import SPLIT
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Floats
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT
from netdesign.problem.outages import with_scenarios
from netdesign.problem.result import OPTIMAL_GAP, Result, Stop
from validation.independent.checker import site_violations
from validation.independent.joint import serve_jointly
from validation.independent.packing import shortage
from validation.independent.shares import serve_in_shares
from validation.independent.stages import by_period, is_limited, stages_of, subset_sums
from validation.independent.subsets import Service, SetCosts

#: Limits on zones, on sites, and on stages x 2^sites x 3^zones, which is the work done.
MAX_ZONES, MAX_SITES, MAX_STEPS = 12, 14, 200_000_000
#: Where each choice of sites takes a search: limits on sites, and on products x zones.
MAX_SEARCHED_SITES, MAX_DEMANDS = 8, 21
#: With split demand, the search gives up after this many linear programmes.
MAX_PROGRAMMES = 30_000
#: Of a sum, relative to it.
_ROUNDING = 1e-13


def can_exhaust(instance: Instance) -> bool:
    """Whether an instance with explicit scenarios is small enough for `exhaust`."""
    return _too_large(instance) is None


def exhaust(
    instance: Instance, *, scenarios: int = DEFAULT.scenarios, seed: int = DEFAULT.seed
) -> Result:
    """Solve a tiny instance exactly, with no MILP solver. Only split demand takes an LP solver.

    Shared capacities and split demand take a search. If that grows too long it stops, with
    `stopped_by` "iteration_limit" and the bound that it proved.

    Examples
    --------
    >>> network = Instance(
    ...     demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]]
    ... )
    >>> exhaust(network)
    Result(optimal, cost=13900.0, lower_bound=13900.0)
    """
    instance = with_scenarios(instance, scenarios, seed)
    if limits := _too_large(instance):
        raise InputError(
            f"{instance} is too large to exhaust: {limits}; use the linearized or the conic model"
        )
    start = time.perf_counter()
    design, cost, bound = _Exhaustion(instance).run()
    stopped_by: Stop = "gap" if bound >= cost * (1 - OPTIMAL_GAP) else "iteration_limit"
    return Result(
        instance=instance,
        method="exhaustive",
        stopped_by="infeasible" if bound == math.inf else stopped_by,
        design=design,
        cost=None if design is None else cost,
        lower_bound=None if bound == math.inf else bound,
        seconds=time.perf_counter() - start,
        seed=seed,
        explanation="No choice of sites keeps every rule." if bound == math.inf else None,
    )


def _too_large(instance: Instance) -> str | None:
    zones, sites, products = len(instance.zones), len(instance.sites), len(instance.products)
    stages = (1 + len(instance.scenarios) + instance.sampled) * products
    if zones > MAX_ZONES or sites > MAX_SITES or stages * 2**sites * 3**zones > MAX_STEPS:
        return (
            f"the limits are {MAX_ZONES} zones, {MAX_SITES} sites, and {MAX_STEPS:,} for "
            "stages x 2^sites x 3^zones"
        )
    if (sites > MAX_SEARCHED_SITES or products * zones > MAX_DEMANDS) and (why := _tie(instance)):
        return (
            f"with {why}, the limits are {MAX_SEARCHED_SITES} sites, and {MAX_DEMANDS} for "
            "products x zones"
        )
    return None


def _tie(instance: Instance) -> str | None:
    """What keeps `SetCosts` from solving each stage on its own, if anything does."""
    if instance.split_demand:
        curved = instance.lead_time_std.any() and instance.holding_cost.any()
        return "split_demand" if curved or is_limited(instance) else None
    if np.isfinite(instance.supplier_capacity).any():
        return "supplier_capacity"
    shared = len(instance.products) > 1 and np.isfinite(instance.site_capacity).any()
    return "site_capacity for several products" if shared else None


class _Exhaustion:
    """The choices of sites, in the order of what `SetCosts` says that they cost at least."""

    def __init__(self, instance: Instance) -> None:
        self.instance, stages = instance, stages_of(instance)
        self.periods, self.is_tied = by_period(stages), _tie(instance) is not None
        self.tables = [list(map(SetCosts, period)) for period in self.periods]
        #: By period and choice of sites.
        self.floors = np.array([sum(t.by_open_sites() for t in own) for own in self.tables])
        self.budget = iter(range(MAX_PROGRAMMES))
        self.known: dict[tuple[int, bytes], Service] = {}

    def run(self) -> tuple[Design | None, float, float]:
        """The best design, its cost, and a bound on the cost of any."""
        fixed, sites = subset_sums(self.instance.fixed_cost), np.arange(len(self.instance.sites))
        totals = fixed + self.floors.sum(axis=0)
        design, best, bound = None, math.inf, math.inf
        for choice in np.argsort(totals, kind="stable").tolist():
            if totals[choice] >= best * (1 - _ROUNDING):
                break
            is_open = (choice >> sites) & 1 == 1
            if any(site_violations(self.instance, is_open)):
                continue
            floors = self.floors[:, choice].copy()
            services = self._serve_all(is_open, floors, best - fixed[choice])
            bound = min(bound, math.fsum([fixed[choice], *floors]))
            if (
                services
                and (cost := math.fsum([fixed[choice], *(s.cost for s in services)])) < best
            ):
                design, best = self._design(is_open, services), cost
        return design, best, best if bound >= best * (1 - _ROUNDING) else bound

    def _serve_all(self, is_open: Bools, floors: Floats, cutoff: float) -> list[Service]:
        """Each period's service, unless they reach `cutoff` together. It raises the `floors`."""
        if self.is_tied and any(shortage(period, is_open) for period in self.periods):
            floors[:] = math.inf
            return []
        services = []
        for period, floor in enumerate(floors):
            others = math.fsum(np.delete(floors, period))
            service = self._serve(period, is_open, floor, cutoff - others)
            floors[period] = max(floor, service.bound)
            if service.cost == math.inf:
                return []
            services.append(service)
        return services

    def _serve(self, period: int, is_open: Bools, floor: float, cutoff: float) -> Service:
        stages, tables = self.periods[period], self.tables[period]
        working = is_open & stages[0].sites_up
        sites, key = np.flatnonzero(working).tolist(), (period, working.tobytes())
        if not self.is_tied:
            return Service(floor, floor, [part for table in tables for part in table.assign(sites)])
        known = self.known.get(key)
        if known is None or (known.cost == math.inf and known.bound < cutoff):
            if self.instance.split_demand:
                self.known[key] = serve_in_shares(stages, working, cutoff, self.budget)
            else:
                self.known[key] = serve_jointly(tables, sites, cutoff)
        return self.known[key]

    def _design(self, is_open: Bools, services: list[Service]) -> Design:
        instance, splits = self.instance, []
        stages = (1 + len(instance.scenarios), len(instance.products))
        site_of = np.full((*stages, len(instance.zones)), -1)
        supplier_of = np.full((*stages, len(instance.sites)), -1)
        for period, service in enumerate(services[: stages[0]]):
            for product, zone, site, supplier, share in service.parts:
                site_of[period, product, zone] = site
                if site >= 0:
                    supplier_of[period, product, site] = supplier
                if share < 1:
                    splits.append((period, product, zone, site, share))
        return Design(instance, is_open, site_of, supplier_of, np.array(splits, SPLIT))

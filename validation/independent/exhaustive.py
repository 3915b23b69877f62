"""The optimum of a tiny instance, by trying every choice of sites and every split of the zones."""

import time
from functools import cache

import numpy as np

from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT
from netdesign.problem.outages import with_scenarios
from netdesign.problem.result import Result
from validation.independent.checker import site_violations
from validation.independent.stages import ReferenceStage, stages_of, stock_cost, subset_sums

#: Limits on zones, on sites, and on stages x 2^sites x 3^zones, which is the work done.
MAX_ZONES, MAX_SITES, MAX_STEPS = 12, 14, 200_000_000


def can_exhaust(instance: Instance) -> bool:
    """Whether an instance with explicit scenarios is small enough for `exhaust`."""
    zones, sites = len(instance.zones), len(instance.sites)
    stages = (1 + len(instance.scenarios) + instance.sampled) * len(instance.products)
    return zones <= MAX_ZONES and sites <= MAX_SITES and stages * 2**sites * 3**zones <= MAX_STEPS


def exhaust(
    instance: Instance, *, scenarios: int = DEFAULT.scenarios, seed: int = DEFAULT.seed
) -> Result:
    """Solve a tiny instance exactly, with no MILP solver, no bound and no tolerance.

    Examples
    --------
    >>> network = Instance(
    ...     demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]]
    ... )
    >>> exhaust(network)
    Result(optimal, cost=13900.0, lower_bound=13900.0)
    """
    instance = with_scenarios(instance, scenarios, seed)
    if not can_exhaust(instance):
        raise InputError(
            f"{instance} is too large to exhaust: the limits are {MAX_ZONES} zones, {MAX_SITES} "
            f"sites, and {MAX_STEPS:,} for stages x 2^sites x 3^zones; use the linearized model"
        )
    start, sites = time.perf_counter(), len(instance.sites)
    tables = [_Tables(stage) for stage in stages_of(instance)]
    choices = (np.arange(2**sites)[:, None] >> np.arange(sites)) & 1 == 1
    totals = subset_sums(instance.fixed_cost) + sum(table.by_open_sites() for table in tables)
    totals[[any(site_violations(instance, is_open)) for is_open in choices]] = np.inf
    best = int(np.argmin(totals))
    cost = float(totals[best]) if np.isfinite(totals[best]) else None
    return Result(
        instance=instance,
        method="exhaustive",
        stopped_by="infeasible" if cost is None else "gap",
        design=None if cost is None else _design(instance, tables, choices[best]),
        cost=cost,
        lower_bound=cost,
        seconds=time.perf_counter() - start,
        seed=seed,
        explanation="No choice of sites keeps every rule." if cost is None else None,
    )


class _Tables:
    """What each set of a stage's zones costs: unserved, and at each site with its best supplier.

    A set is a number whose bit k says whether it holds `zones[k]`.
    """

    def __init__(self, stage: ReferenceStage) -> None:
        self.stage, self.zones = stage, np.flatnonzero(stage.wanted)
        self.unserved = subset_sums(stage.unserved()[self.zones])
        mean, variance = (subset_sums(each[self.zones]) for each in (stage.mean, stage.variance))
        costs = np.full((*stage.inbound.shape, len(mean)), np.inf)
        for site in range(len(costs)):
            for supplier in stage.sources(site):
                transport = subset_sums(stage.transport(site, supplier)[self.zones])
                stock = stock_cost(stage.stock_factors(site, supplier), mean, variance)
                costs[site, supplier] = transport + stock
        costs[..., 0] = 0  # A site that serves no one needs no supplier, and need not work.
        self.served, self.supplier = costs.min(axis=1), costs.argmin(axis=1)

    def with_site(self, before: Floats, site: int) -> Floats:
        """The least cost of each set of zones, once `site` may take any part of it."""
        whole, part, starts = _splits(len(self.zones))
        return np.minimum.reduceat(before[whole ^ part] + self.served[site][part], starts)

    def by_open_sites(self) -> Floats:
        """The least cost of all the zones, for each set of open sites."""
        least = np.empty(2 ** len(self.served))

        def visit(costs: Floats, opened: int, first: int) -> None:
            least[opened] = costs[-1]
            for site in range(first, len(self.served)):
                visit(self.with_site(costs, site), opened | 1 << site, site + 1)

        visit(self.unserved, 0, 0)
        return least

    def assign(self, sites: list[int], site_of: Ints, supplier_of: Ints) -> None:
        """Write the best assignment to these open sites, by retracing `with_site`."""
        steps = [self.unserved]
        for site in sites[:-1]:
            steps.append(self.with_site(steps[-1], site))
        sets = np.arange(len(self.unserved))
        left = sets[-1]
        for step, site in reversed(list(enumerate(sites))):
            parts = sets[sets & ~left == 0]
            part = parts[np.argmin(steps[step][left ^ parts] + self.served[site][parts])]
            if part:
                site_of[self.zones[(part >> np.arange(len(self.zones))) & 1 == 1]] = site
                supplier_of[site] = self.supplier[site, part]
            left ^= part


@cache
def _splits(zones: int) -> tuple[Ints, Ints, Ints]:
    """Each set with each of its subsets, ordered by set, and where each set's pairs start."""
    whole = part = np.zeros(1, np.int64)
    for bit in 1 << np.arange(zones):
        whole = np.concatenate([whole, whole | bit, whole | bit])
        part = np.concatenate([part, part, part | bit])
    order = np.argsort(whole, kind="stable")
    return whole[order], part[order], np.searchsorted(whole[order], np.arange(2**zones))


def _design(instance: Instance, tables: list[_Tables], is_open: Bools) -> Design:
    stages = (1 + len(instance.scenarios), len(instance.products))
    site_of = np.full((*stages, len(instance.zones)), -1)
    supplier_of = np.full((*stages, len(instance.sites)), -1)
    for table in tables:
        if not table.stage.is_worst_case:
            at = table.stage.period, table.stage.product
            table.assign(np.flatnonzero(is_open).tolist(), site_of[at], supplier_of[at])
    return Design(instance, is_open, site_of, supplier_of)

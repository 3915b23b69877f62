"""One stage solved by dynamic programming over the sets of its zones."""

import copy
from functools import cache
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from validation.independent.stages import ReferenceStage, stock_cost, subset_sums


class Part(NamedTuple):
    """A share of a zone's demand, and who serves it. Site -1 leaves it unserved."""

    product: int
    zone: int
    site: int
    supplier: int
    share: float = 1.0


class Service(NamedTuple):
    """The cheapest way found to serve a period, and a `bound` below which there is none.

    The cost is infinite if none was found below the search's cutoff.
    """

    cost: float
    bound: float
    parts: list[Part]


class SetCosts:
    """What each set of a stage's zones costs: unserved, and at each site with each supplier.

    A set is a number whose bit k says whether it holds `zones[k]`. One that is too large for the
    site, its storage or the supplier is infinitely dear. With split demand the table is a
    relaxation instead: it drops the capacities, and the term that keeps the stock cost from being
    concave, so that no split is cheaper than whole zones.
    """

    def __init__(self, stage: ReferenceStage) -> None:
        self.stage, self.zones = stage, np.flatnonzero(stage.wanted)
        self.unserved = subset_sums(stage.unserved()[self.zones])
        mean, variance = (subset_sums(each[self.zones]) for each in (stage.mean, stage.variance))
        self.load, split = stage.size * mean, stage.instance.split_demand
        self.costs = costs = np.full((*stage.inbound.shape, len(mean)), np.inf)
        for site in range(len(costs)):
            for supplier in stage.sources(site):
                cycle, demand, lead = stage.stock_factors(site, supplier)
                if split and not stage.is_concave(site, supplier):
                    lead = 0
                transport = subset_sums(stage.transport(site, supplier)[self.zones])
                cost = transport + stock_cost((cycle, demand, lead), mean, variance)
                cost += stage.surcharge(site, supplier, mean, variance)
                fits = split | (self.load <= stage.room(site, supplier))
                costs[site, supplier] = np.where(fits, cost, np.inf)
        costs[..., 0] = 0  # A site that serves no one needs no supplier, and need not work.
        self.served, self.supplier = costs.min(axis=1), costs.argmin(axis=1)

    def only(self, allowed: Bools) -> "SetCosts":
        """The table with only these choices, by site, supplier and set."""
        table = copy.copy(self)
        table.costs = costs = np.where(allowed, self.costs, np.inf)
        table.served, table.supplier = costs.min(axis=1), costs.argmin(axis=1)
        return table

    def with_site(self, before: Floats, site: int) -> Floats:
        """The least cost of each set of zones, once `site` may take any part of it."""
        whole, part, starts = _subsets(len(self.zones))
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

    def by_first_sites(self, sites: list[int]) -> list[Floats]:
        """The least cost of each set of zones with none of these sites, the first, and so on."""
        steps = [self.unserved]
        for site in sites:
            steps.append(self.with_site(steps[-1], site))
        return steps

    def assign(self, sites: list[int]) -> list[Part]:
        """The best assignment to these open sites, by retracing `with_site`."""
        steps, sets = self.by_first_sites(sites[:-1]), np.arange(len(self.unserved))
        left, found = sets[-1], []
        for step, site in reversed(list(enumerate(sites))):
            parts = sets[sets & ~left == 0]
            part = parts[np.argmin(steps[step][left ^ parts] + self.served[site][parts])]
            found += self.parts(part, site, self.supplier[site, part])
            left ^= part
        return found

    def parts(self, chosen: int, site: int, supplier: int) -> list[Part]:
        """A set of zones, served whole by this site."""
        zones = self.zones[(chosen >> np.arange(len(self.zones))) & 1 == 1]
        return [Part(self.stage.product, zone, site, supplier) for zone in zones.tolist()]


@cache
def _subsets(zones: int) -> tuple[Ints, Ints, Ints]:
    """Each set with each of its subsets, ordered by set, and where each set's pairs start."""
    whole = part = np.zeros(1, np.int64)
    for bit in 1 << np.arange(zones):
        whole = np.concatenate([whole, whole | bit, whole | bit])
        part = np.concatenate([part, part, part | bit])
    order = np.argsort(whole, kind="stable")
    return whole[order], part[order], np.searchsorted(whole[order], np.arange(2**zones))

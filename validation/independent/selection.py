"""The relaxation's choice of sites: the least total value that the rules allow."""

import math
import time
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.problem.instance import Instance
from validation.independent.programme import add_row, new_programme, set_costs, solve_programme
from validation.independent.stages import (
    ReferenceStage,
    is_limited,
    required_load,
    site_groups,
    subset_sums,
    with_allowance,
)

#: Every choice is listed up to this many sites. More take an integer programme.
_LISTED = 12
#: Of a sum, relative to it.
_ROUNDING = 1e-14
#: The largest value as HiGHS sees it, since its tolerances are absolute.
_LARGEST_VALUE = 1e6


class Selection(NamedTuple):
    """The best choice found, if any, and a `bound` on the value of every choice."""

    bound: float
    sites: list[int] | None


def _stored_parts(stage: ReferenceStage, mean: float) -> Floats:
    """By site: the most of this daily mean that its storage and its capacity have room for."""
    capacity = with_allowance(stage.instance.site_capacity)
    most = np.array(
        [
            max((stage.most_stored(site, k) for k in stage.sources(site)), default=0.0)
            for site in range(len(capacity))
        ]
    )
    most = np.minimum(most, capacity / stage.size) if stage.size else most
    return np.asarray(np.minimum(most / mean, 1))


class SiteRules:
    """`status`, the site counts, the groups, and that capacities and storage cover the demand."""

    def __init__(self, instance: Instance, periods: list[list[ReferenceStage]]) -> None:
        self.instance, sites = instance, np.arange(len(instance.sites))
        self.groups, status = site_groups(instance), np.array(instance.status)
        most = len(sites) if instance.max_sites is None else instance.max_sites
        #: Each rule is a least sum, a weight for each site, and a greatest sum.
        self.rows: list[tuple[float, Floats | Bools, float]] = [
            (instance.min_sites or 0, sites >= 0, most),
            (instance.status.count("open"), status == "open", math.inf),
            (0, status == "closed", 0),
            *((0, np.isin(sites, members), 1) for members in self.groups.values()),
        ]
        # A site without a capacity covers any load, but only while it works.
        limited = is_limited(instance) or instance.split_demand or self.groups
        for period in periods if limited else ():
            if load := required_load(period):
                parts = np.minimum(with_allowance(instance.site_capacity) / load, 1)
                self.rows.append((1 - _ROUNDING, parts * period[0].sites_up, math.inf))
            for stage in period if np.isfinite(instance.storage_capacity).any() else ():
                if mean := math.fsum(stage.mean[stage.required]):
                    self.rows.append((1 - _ROUNDING, _stored_parts(stage, mean), math.inf))

    def choose(self, values: Floats, deadline: float) -> Selection:
        """The sites of least total value. The bound falls short of that only if time runs out."""
        if (sites := self._greedy(values)) is None:
            return Selection(math.inf, None)
        bound = math.fsum(values[sites])
        if self._allows(sites):
            return Selection(bound, sites)
        found = self._listed(values) if len(values) <= _LISTED else self._searched(values, deadline)
        return found._replace(bound=max(bound, found.bound))

    def _allows(self, sites: list[int]) -> bool:
        return all(low <= math.fsum(weights[sites]) <= high for low, weights, high in self.rows)

    def _greedy(self, values: Floats) -> list[int] | None:
        """The best choice by all rules but the capacities, if those rules allow any."""
        instance = self.instance
        forced = [site for site, status in enumerate(instance.status) if status == "open"]
        free = [s for s in np.argsort(values).tolist() if instance.status[s] == "candidate"]
        rank = {site: place for place, site in enumerate(forced + free)}
        beaten: set[int] = set()
        for members in self.groups.values():
            beaten.update(sorted(rank.keys() & members, key=rank.__getitem__)[1:])
        free = [site for site in free if site not in beaten]
        least = max(0, (instance.min_sites or 0) - len(forced))
        most = len(free) if instance.max_sites is None else instance.max_sites - len(forced)
        if least > min(most, len(free)) or beaten.intersection(forced):
            return None
        return forced + free[: min(max(least, int((values[free] < 0).sum())), most)]

    def _listed(self, values: Floats) -> Selection:
        totals = subset_sums(values)
        for low, weights, high in self.rows:
            sums = subset_sums(weights.astype(float))
            totals[(sums < low) | (sums > high)] = math.inf
        if totals[best := int(np.argmin(totals))] == math.inf:
            return Selection(math.inf, None)
        sites = [site for site in range(len(values)) if best >> site & 1]
        return Selection(math.fsum(values[sites]), sites)

    def _searched(self, values: Floats, deadline: float) -> Selection:
        scale = _LARGEST_VALUE / (np.abs(values).max() or 1)
        model = new_programme(np.ones(len(values)), whole=range(len(values)))
        set_costs(model, scale * values)
        for low, weights, high in self.rows:
            add_row(model, low, np.flatnonzero(weights), weights[weights > 0], high)
        while True:
            model.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.0))
            point, settled = solve_programme(model)
            if point is None:
                return Selection(math.inf if settled else -math.inf, None)
            bound, sites = model.getInfo().mip_dual_bound / scale, np.flatnonzero(point > 0.5)
            if self._allows(sites.tolist()):
                return Selection(min(bound, math.fsum(values[sites])), sites.tolist())
            if not settled:
                return Selection(bound, None)
            # These sites cover a load only within HiGHS's tolerance, so it takes another.
            add_row(model, 1, np.flatnonzero(point <= 0.5), 1, math.inf)

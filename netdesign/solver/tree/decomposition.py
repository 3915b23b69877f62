"""A bound by regions, where the root leaves small gaps in many places that are far apart.

One tree would have to try every combination of them. So the sites are parted into regions, and
"each zone gets one site" is priced only between regions: each region may serve a row or pay its
price μ. Whatever the prices, no design costs less than

    Σ over regions of their optima + Σ over rows of μ · (1 − the number of regions that have it)

This is a Lagrangian relaxation by clusters (Ribeiro and Lorena, Computers & Operations Research
35(7), 2008). A row's price is as high as it can be without tempting a site of another region, so
inside a region it is nearly a constraint again.
"""

import functools
import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.monitor import Monitor
from netdesign.problem.nearest import spans
from netdesign.solver.arrays import CLOSED, NO_SITE, Stages
from netdesign.solver.dual.kernels.roots import ROUNDING
from netdesign.solver.primal.tangents import tangents
from netdesign.solver.tree.explorer import Explorer
from netdesign.solver.tree.improvement import priced_loads
from netdesign.solver.tree.reduction import Core
from netdesign.solver.tree.search import LEAST_GAP, Means, Search
from netdesign.solver.tree.threads import Team

#: In the first pass a region has at most so many open sites. Each pass doubles that.
_OPEN_SITES, _PASSES = 24, 3
#: It has more if there would be over so many regions.
_MOST_REGIONS = 100
#: The regions may together leave this share of the gap that is asked for.
_GAP_SHARE = 0.3
#: A region's search ends after this much work for each of its rows, plus this much.
_WORK_PER_ROW, _LEAST_WORK = 60_000, 20_000_000
#: A site that took more zones would pool them better, so it quotes for so many times its load.
_GROWN = 9
#: In the ties between open sites, a whole site counts this much beside one that is half open.
_WHOLE = 0.01

Method = Callable[[Search, None], object]


class _Lanes(NamedTuple):
    """The core's lanes, by rising row. `cost` is in the stage, with the site's least premium."""

    row: Ints
    site: Ints
    daily: Floats
    cost: Floats


class _Part(NamedTuple):
    """A region's problem. `rows` is by stage and zone: whether the region has it."""

    sites: Ints
    zones: Ints
    rows: Bools
    stages: Stages


class _Relay(Monitor):
    """The monitor of a region, which may run on any thread."""

    def __init__(self, pause: Callable[[], object]) -> None:
        super().__init__(math.inf, None)
        self._pause = pause

    def check_time(self) -> float:
        self._pause()
        return math.inf


def has_regions(search: Search) -> bool:
    """Whether the network is large and wide enough."""
    best = search.primal.incumbent
    wide = best is not None and best.is_open.sum() >= 2 * _first_size(search)
    return wide and search.is_large and not (search.within or search.stages.limits)


def _first_size(search: Search) -> int:
    assert search.primal.incumbent
    return max(_OPEN_SITES, int(search.primal.incumbent.is_open.sum()) // _MOST_REGIONS)


def bound_by_regions(search: Search, method: Method) -> None:
    """Raise the bound, and look for designs, with `method` in each region."""
    core, team = Core(search), Team(search)
    for most in _first_size(search) * 2 ** np.arange(_PASSES):
        assert search.primal.incumbent
        if search.finished or 2 * most > search.primal.incumbent.is_open.sum():
            return
        core.renew()
        core.shrink()
        _Pass(search, core, int(most)).run(team, method)


class _Pass:
    """One way to part the sites. The limit on their number is priced too, if that price is one."""

    def __init__(self, search: Search, core: Core, most: int) -> None:
        assert search.root
        assert search.primal.incumbent
        self._search, self._core, self._best = search, core, search.primal.incumbent
        stages, dual, self._multipliers = core.stages, search.relaxation.dual, search.root[1]
        self._toll = max(float(dual.state["count_multiplier"][0]), 0.0)
        lanes, home = _lanes_of(stages, core.status != CLOSED), self._best.site_of.ravel()
        paying = (lanes.cost < self._multipliers[lanes.row]) & (home[lanes.row] != NO_SITE)
        region = _regions(lanes.site[paying], home[lanes.row[paying]], dual.sites["openness"], most)
        self._owner = np.append(region, NO_SITE)[home]
        region[core.status == CLOSED] = NO_SITE
        self._owner[~np.isin(self._owner, region)] = NO_SITE
        self._prices = self._row_prices(lanes, region[lanes.site] != self._owner[lanes.row])
        tempts = lanes.cost < self._prices[lanes.row]
        lanes = _Lanes._make(each[tempts] for each in lanes)
        self._parts = {
            name: self._part(lanes, region == name, self._owner == name)
            for name in np.unique(region).tolist()
            if name != NO_SITE
        }

    def run(self, team: Team, method: Method) -> None:
        """Search the regions, the largest first, and take their bound and their design."""
        search, parts = self._search, self._parts
        names = sorted(parts, key=lambda name: -len(parts[name].stages.lane_site))
        found: dict[int, Search] = {}

        def solve(name: int, rng: np.random.Generator, thread: Explorer) -> None:
            found[name] = self._solved(name, Means(_Relay(thread.pause), rng), method)

        rngs = search.means.rng.spawn(len(names))
        team.run([functools.partial(solve, *given) for given in zip(names, rngs, strict=True)])
        count, is_open = np.zeros(search.stages.demand.shape), np.zeros(len(search.rules), bool)
        site_of, terms = np.full(count.shape, NO_SITE), [-self._toll * search.stages.max_sites]
        for name in names:
            part, inner = parts[name], found[name]
            count[:, part.zones] += part.rows
            terms.append(inner.bound)
            search.work += inner.work
            search.means.monitor.nodes += inner.means.monitor.nodes
            if best := inner.primal.incumbent:
                is_open[part.sites] = best.is_open
                wishes = np.append(part.sites, NO_SITE)[best.site_of]
                site_of[:, part.zones] = np.maximum(site_of[:, part.zones], wishes)
        shared = np.flatnonzero(count != 1)
        terms += (self._prices[shared] * (1 - count.flat[shared])).tolist()
        bound = math.fsum(term * (1 - math.copysign(10 * ROUNDING, term)) for term in terms)
        # The regions hold only the designs that the core leaves.
        search.report(min(bound, search.pruned, search.primal.cost))
        if search.crossover:
            search.crossover.offer(self._multipliers, is_open, site_of)

    def _row_prices(self, lanes: _Lanes, foreign: Bools) -> Floats:
        """What the cheapest site of another region would add for each row, and at least its λ."""
        stages, demand = self._core.stages, self._core.stages.demand.ravel()
        loads = priced_loads(self._search.relaxation.dual, stages)
        loads["mean"] *= _GROWN
        loads["variance"] *= _GROWN
        _, per_mean, per_variance = tangents(stages, loads)
        row, site = lanes.row[foreign], lanes.site[foreign]
        stage = row // stages.demand.shape[1]
        entry = stages.volume[stage] * lanes.daily[foreign]
        entry += (
            per_mean[site, stage] * demand["mean"][row]
            + per_variance[site, stage] * demand["variance"][row]
        )
        prices = np.full(len(demand), np.inf)
        np.minimum.at(prices, row, entry)
        # A row that no region owns stays priced. No lane that the core lacks may tempt a site.
        prices = np.maximum(np.where(self._owner == NO_SITE, 0, prices), self._multipliers)
        return np.asarray(np.minimum(prices, np.minimum(demand["unserved"], demand["beyond"])))

    def _part(self, lanes: _Lanes, members: Bools, owned: Bools) -> _Part:
        stages, own = self._core.stages, members[lanes.site]
        row, sites = lanes.row[own], np.flatnonzero(members)
        counts = np.bincount(row, minlength=len(owned)).reshape(stages.demand.shape)
        rows = (counts > 0) | owned.reshape(counts.shape)
        zones = np.flatnonzero(rows.any(axis=0)) if rows.any() else np.zeros(1, np.int64)
        demand, ends = stages.demand.take(zones, axis=1), counts.cumsum().reshape(counts.shape)
        demand["first"], demand["last"], demand["beyond"] = (
            (ends - counts)[:, zones],
            ends[:, zones],
            np.inf,
        )
        demand["unserved"] = np.where(rows, self._prices.reshape(rows.shape), 0)[:, zones]
        part = stages._replace(
            demand=demand,
            sources=stages.sources[sites],
            premium=stages.premium[sites],
            fixed=stages.fixed[sites] + self._toll,
            lane_site=np.searchsorted(sites, lanes.site[own]).astype(np.uint32),
            lane_cost=lanes.daily[own],
            min_sites=0,
            max_sites=len(sites),
        )
        return _Part(sites, zones, rows[:, zones], part)

    def _solved(self, name: int, means: Means, method: Method) -> Search:
        search, (sites, zones, rows, stages) = self._search, self._parts[name]
        shape = search.stages.demand.shape
        inner = Search(stages, self._core.status[sites], 0.0, means, within=True, large=True)
        number = np.full(len(search.rules) + 1, NO_SITE)
        number[sites] = np.arange(len(sites))
        inner.primal.offer(self._best.is_open[sites], number[self._best.site_of[:, zones]])
        allowed = search.gap * self._best.cost * np.mean(self._owner == name)
        inner.gap = max(_GAP_SHARE * allowed / (inner.primal.cost or 1), LEAST_GAP)
        inner.most_work = _LEAST_WORK + _WORK_PER_ROW * rows.sum()
        owned, multipliers = (
            each.reshape(shape)[:, zones] for each in (self._owner == name, self._multipliers)
        )
        start = np.where(owned, multipliers, stages.demand["unserved"]).ravel()
        inner.relaxation.resume(start, search.relaxation.dual.sites["openness"][sites])
        method(inner, None)
        return inner


def _lanes_of(stages: Stages, usable: Bools) -> _Lanes:
    demand = stages.demand.ravel()
    row = np.arange(len(demand)).repeat(demand["last"] - demand["first"])
    at = spans(demand["first"], demand["last"])
    site, stage = stages.lane_site[at].astype(np.int64), row // stages.demand.shape[1]
    works = usable[site] & (stages.premium[site, stage] < np.inf)
    row, site, stage, daily = row[works], site[works], stage[works], stages.lane_cost[at[works]]
    cost = stages.volume[stage] * daily + stages.premium[site, stage] * demand["mean"][row]
    return _Lanes(row, site, daily, cost)


def _regions(site: Ints, home: Ints, openness: Floats, most: int) -> Ints:
    """By site, its region. Each `site` has a lane that pays, to a zone of the open site `home`.

    A site joins the open one whose zones it wants most, and ties that to the others whose zones it
    wants, the more so the less decided it is. Regions then merge along their strongest ties.
    """
    region = np.arange(len(openness))
    pairs, count = np.unique(site * len(region) + home, return_counts=True)
    order = np.argsort(count, kind="stable")
    (site, home), count = np.divmod(pairs[order], len(region)), count[order]
    region[site] = home
    region[home] = home
    weights = count * (_WHOLE + np.minimum(openness, 1 - openness)[site])
    ties: dict[int, Counter[int]] = {name: Counter() for name in home.tolist()}
    for one, other, weight in zip(
        region[site].tolist(), home.tolist(), weights.tolist(), strict=True
    ):
        if one != other:
            ties[one][other] += weight
            ties[other][one] += weight
    size, joined = dict.fromkeys(ties, 1), np.arange(len(region))

    def fitting(one: int) -> list[tuple[float, int, int]]:
        return [
            (w / (size[one] + size[k]), one, k)
            for k, w in ties[one].items()
            if size[one] + size[k] <= most
        ]

    while strongest := sorted(
        (max(found) for one in ties if (found := fitting(one))), reverse=True
    ):
        merged: set[int] = set()
        for _, one, other in strongest[: 1 + len(strongest) // 4]:
            if merged.isdisjoint((one, other)):
                merged |= {one, other}
                joined[other], size[one] = one, size[one] + size.pop(other)
                for third, weight in ties.pop(other).items():
                    del ties[third][other]
                    if third != one:
                        ties[one][third] += weight
                        ties[third][one] += weight
    while (joined[region] != region).any():
        region = joined[region]
    # The sites that want no zone of an open one make one region.
    return np.where(np.isin(region, list(ties)), region, len(region))

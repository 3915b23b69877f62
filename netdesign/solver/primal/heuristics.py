"""Designs: rounding, local search, and the best one so far."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import Domains, Pool, PricingSolution, Stages, WorkingDesign
from netdesign.solver.bits import unpack
from netdesign.solver.primal.kernels.repair import repair
from netdesign.solver.primal.kernels.rounding import main_sites


class Incumbent(NamedTuple):
    """A feasible design, by stages."""

    cost: float
    is_open: Bools
    site_of: Ints
    supplier: Ints


class PrimalHeuristics:
    """Makes feasible designs, keeps the `best`, and tells `announce` the cost of each new best."""

    def __init__(self, stages: Stages, rules: Domains, announce: Callable[[float], object]) -> None:
        self.stages, self.rules, self._announce = stages, rules, announce
        sites, count, zones = rules.lanes.shape
        self.incumbent: Incumbent | None = None
        self.cost = math.inf
        self.design = WorkingDesign(
            is_open=np.zeros(sites, bool),
            site_of=np.full((count, zones), -1),
            served=np.zeros((count, sites), np.int64),
            mean=np.zeros((count, sites)),
            variance=np.zeros((count, sites)),
            cost=np.zeros((count, sites)),
            supplier=np.zeros((count, sites), np.int64),
            opened=np.zeros(sites, np.int64),
        )
        self._amount, self._work = np.empty((count, zones)), np.empty(zones)

    def offer(self, is_open: Bools, site_of: Ints | int, improve: bool = True) -> float:
        """Repair these wishes, and keep the design if it is the best. Return its cost."""
        design = self.design
        design.is_open[:], design.site_of[:] = is_open, site_of
        cost = repair(self.stages, self.rules, design, improve)
        if cost < self.cost * (1 - 1e-14):
            self.incumbent = Incumbent(
                cost, design.is_open.copy(), design.site_of.copy(), design.supplier.copy()
            )
            self.cost = cost
            self._announce(cost)
        return cost

    def round(self, pool: Pool) -> float:
        """Open the sites over half open, and give each zone the one that serves it most."""
        is_open = pool.openness > 0.5
        count, least, most = np.count_nonzero(is_open), self.stages.min_sites, self.stages.max_sites
        if not max(least, 1) <= count <= most:
            ranked = np.argsort(-pool.openness, kind="stable")
            is_open[:] = False
            is_open[ranked[: min(max(count, least, 1), most)]] = True
        main_sites(pool, is_open, self.design.site_of, self._amount, self._work)
        return self.offer(is_open, self.design.site_of)

    def cover(self, pool: Pool, worth: Floats, rng: np.random.Generator) -> float:
        """Round at random, without leaving a region bare because its sites are each a third open.

        The sites take turns, the more open ones mostly first. One opens if, of the zones in its
        main columns, about half by `worth` are still free.
        """
        sites = (pool.openness > 0.02).nonzero()[0]
        turn = np.argsort(-pool.openness[sites] * rng.uniform(0.3, 1, len(sites)))
        is_open, site_of = np.zeros(len(pool.openness), bool), np.full(worth.shape, -1)
        free, stages = worth.copy(), np.arange(len(worth))
        for site in sites[turn].tolist():
            zones = unpack(
                pool.zones[site, stages, pool.share[site].argmax(axis=1)], worth.shape[1]
            )
            if free[zones].sum() > (0.8 - pool.openness[site]) * worth[zones].sum():
                is_open[site] = True
                site_of[zones & (site_of < 0)], free[zones] = site, 0
        return self.offer(is_open, site_of)

    def swap_sites(self, priced: PricingSolution, sites: Ints, pause: Callable[[], object]) -> None:
        """Close, open or swap any of `sites` in the best design, for as long as that pays.

        A site opens with the zones of its latest offer. It is then tried in place of each of the
        two sites that lose most of their zones to it.
        """

        def load(site_of: Ints) -> Ints:
            return np.bincount(site_of.ravel() + 1, minlength=len(priced.value) + 1)[1:]

        turn = untried = len(sites)
        while untried and (best := self.incumbent):
            pause()
            site, is_open, site_of = sites[turn % len(sites)], best.is_open.copy(), best.site_of
            is_open[site] = not is_open[site]
            losers: list[int] = []
            if is_open[site]:
                taken = unpack(priced.zones[site], site_of.shape[1])
                lost = load(site_of[taken]) / np.maximum(load(site_of), 1)
                losers = [j for j in np.argsort(-lost, kind="stable")[:2].tolist() if lost[j]]
                site_of = np.where(taken, site, site_of)
            self.offer(is_open, site_of)
            for loser in losers:
                self.offer(is_open & (np.arange(len(is_open)) != loser), site_of)
            turn, untried = turn + 1, untried - 1 if self.incumbent is best else len(sites)

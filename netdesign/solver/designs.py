"""Designs: rounding, local search, and the best one so far."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.kernels.arrays import Choices, Plan, Pool, Stages
from netdesign.solver.kernels.repair import settle
from netdesign.solver.kernels.rounding import main_sites
from netdesign.solver.relaxation import Relaxation


class Candidate(NamedTuple):
    """A feasible design, by stages."""

    cost: float
    is_open: Bools
    site_of: Ints
    supplier: Ints


class Designer:
    """Makes feasible designs, keeps the `best`, and tells `announce` the cost of each new best."""

    def __init__(self, stages: Stages, rules: Choices, announce: Callable[[float], object]) -> None:
        self.stages, self.rules, self._announce = stages, rules, announce
        sites, count, zones = rules.lanes.shape
        self.best: Candidate | None = None
        self.cost = math.inf
        self.plan = Plan(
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
        plan = self.plan
        plan.is_open[:], plan.site_of[:] = is_open, site_of
        cost = settle(self.stages, self.rules, plan, improve)
        if cost < self.cost * (1 - 1e-14):
            self.best = Candidate(
                cost, plan.is_open.copy(), plan.site_of.copy(), plan.supplier.copy()
            )
            self.cost = cost
            self._announce(cost)
        return cost

    def round(self, pool: Pool, threshold: Floats | float = 0.5) -> float:
        """Open the sites that are open above `threshold`; give each zone the one that serves it most."""
        is_open = pool.openness > threshold
        count, least, most = np.count_nonzero(is_open), self.stages.min_sites, self.stages.max_sites
        if not max(least, 1) <= count <= most:
            ranked = np.argsort(threshold - pool.openness, kind="stable")
            is_open[:] = False
            is_open[ranked[: min(max(count, least, 1), most)]] = True
        main_sites(pool, is_open, self.plan.site_of, self._amount, self._work)
        return self.offer(is_open, self.plan.site_of)

    def swap_sites(self, relaxation: Relaxation, sites: Ints, pause: Callable[[], object]) -> None:
        """Close, open or swap any of `sites` in the best design, for as long as that pays.

        A site opens with the zones of its latest offer. It is then tried in place of each of the
        two sites that lose most of their zones to it.
        """
        turn = untried = len(sites)
        while untried and (best := self.best):
            pause()
            site, is_open, site_of = sites[turn % len(sites)], best.is_open.copy(), best.site_of
            is_open[site] = not is_open[site]
            losers: list[int] = []
            if is_open[site]:
                taken = relaxation.zones_offered(site)
                lost = np.bincount(site_of[taken] + 1, minlength=len(is_open) + 1)[1:]
                lost = lost / np.maximum(
                    np.bincount(site_of.ravel() + 1, minlength=len(lost) + 1)[1:], 1
                )
                losers = [j for j in np.argsort(-lost, kind="stable")[:2].tolist() if lost[j]]
                site_of = np.where(taken, site, site_of)
            self.offer(is_open, site_of)
            for loser in losers:
                self.offer(is_open & (np.arange(len(is_open)) != loser), site_of)
            turn, untried = turn + 1, untried - 1 if self.best is best else len(sites)

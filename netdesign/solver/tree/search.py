"""The state of a search: its incumbent, its bound, and the root's relaxation."""

import functools
import math
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.problem.monitor import Monitor
from netdesign.solver import costs
from netdesign.solver.arrays import Stages, Statuses
from netdesign.solver.dual.relaxation import Relaxation
from netdesign.solver.dual.sifting import Sifting
from netdesign.solver.primal.crossover import Crossover
from netdesign.solver.primal.heuristics import PrimalHeuristics
from netdesign.solver.short_lists import ShortLists
from netdesign.solver.stages import ceiling

#: A smaller gap than this is lost in rounding errors.
LEAST_GAP = 1e-10
#: Setting up takes about this much work for each lane.
_WORK_PER_SORTED_LANE = 8
#: A network is large from so many zones on, or if its lists are cut short.
_LARGE = 2000
#: In a large network, the subproblems may together be too low by this share of the gap asked for,
#: or of the predicted ascent. To settle a near tie among thousands of zones takes long.
_SLACK_SHARE = 0.3


class Means(NamedTuple):
    """What a search shares with those within it. The caller's thread is one of `threads`."""

    monitor: Monitor
    rng: np.random.Generator
    threads: int = 1
    executor: Executor | None = None


class Search:
    """Closes in on the optimum of some stages from both sides.

    A search `within` another solves a problem that serves that one, so it reports no bounds.
    """

    def __init__(
        self,
        stages: Stages,
        rules: Statuses,
        gap: float,
        means: Means,
        within: bool = False,
        lists: ShortLists | None = None,
        large: bool = False,
    ) -> None:
        self.rules, self.gap, self.means, self.lists = rules, gap, means, lists
        self.within = within
        #: Whether it is a large network, or a part of one.
        self.is_large = large or lists is not None or stages.demand.shape[1] >= _LARGE
        self.relaxation = Relaxation(stages, rules, means.monitor.check_time, lists)
        self.primal = PrimalHeuristics(
            stages, rules, means.monitor, lambda cost: self.report(cost=cost), lists
        )
        #: In a large network without limits, designs are offered through this.
        self.crossover = Crossover(self.primal) if self.is_large and not stages.limits else None
        #: The best L before any fixing, and its multipliers.
        self.root: tuple[float, Floats] | None = None
        #: In a large network, what keeps the relaxation to the sites that matter.
        self.sifting: Sifting | None = None
        #: No cost is negative, so 0 is a bound to begin with.
        self.bound = 0.0
        #: The least bound of the parts that have been pruned.
        self.pruned = math.inf
        #: If not 0, every design costs a whole multiple of this, and bounds are rounded up to one.
        self.unit = 0.0
        #: A design of this cost ends the search, whatever the bound.
        self.good_enough = -math.inf
        #: Where max_sites leaves no design: the fewest sites that might do, and a number that does.
        self.sites_needed: tuple[int, int] | None = None
        #: Lanes visited: a measure of time that is the same on each run.
        self.work = 0 if within else _WORK_PER_SORTED_LANE * len(stages.lane_site)
        #: A design of this cost or more is of no use to the search that this one is within.
        self.too_dear = math.inf
        #: It ends after this much work, whatever the gap.
        self.most_work = math.inf

    @property
    def stages(self) -> Stages:
        """With their lists as they are now."""
        return self.primal.stages

    @functools.cached_property
    def _ceiling(self) -> float:
        return ceiling(self.stages)

    @property
    def cutoff(self) -> float:
        """A part whose bound reaches this holds nothing worth finding."""
        if self.primal.incumbent:
            return min(costs.cutoff(self.primal.cost, self.gap, self.unit), self.too_dear)
        return min(self._ceiling, self.too_dear)

    @property
    def finished(self) -> bool:
        """Whether the gap is closed, or there is proved to be no design."""
        enough = self.primal.cost <= self.good_enough or self.work >= self.most_work
        return self.bound >= self.cutoff or enough

    def slack(self, predicted: float = 0.0) -> float:
        """How far below its minimum a subproblem may be valued, where this ascent is predicted."""
        if not (self.is_large and (best := self.primal.incumbent)):
            return 0.0
        count = max(int(np.count_nonzero(best.loads["zones"])), 1)
        return float(_SLACK_SHARE * max(self.gap * self.primal.cost, predicted) / count)

    def prune(self, bound: float) -> None:
        """Leave a part unsearched. Its bound still limits what can be claimed."""
        self.pruned = min(self.pruned, bound)

    def report(self, bound: float = -math.inf, cost: float = math.inf) -> None:
        """Take note of a bound on all the designs, or of the cost of one."""
        self.bound = max(self.bound, costs.rounded_up(bound, self.unit))
        if not self.within:
            self.means.monitor.report(self.bound, cost)

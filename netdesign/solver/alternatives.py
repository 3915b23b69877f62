"""The cheapest sets of open sites, in order (Lawler, Management Science 18(7), 1972).

The sets that remain are held as disjoint *parts*, each with some sites fixed and a least number of
sites. Once the best set of a part is listed, any other set of it either lacks one of its free
sites, or has them all and more. That makes a part for each of those sites, as the first that is
lacking, and one more. A part is solved only when no other has a lower bound.
"""

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.problem.design import Design
from netdesign.problem.feasibility import plain_obstacle
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.result import Alternative
from netdesign.solver import translation
from netdesign.solver.arrays import FREE
from netdesign.solver.stages import Network, build_network
from netdesign.solver.tree.branch_and_bound import auto
from netdesign.solver.tree.reduction import Core
from netdesign.solver.tree.search import Search


class _Solved(NamedTuple):
    """A part, its best design, and that design's free sites in the `order` of the next parts."""

    cost: float
    design: Design
    part: Instance
    order: Ints
    bounds: Floats  # On each of those parts, as far as reduced costs give one.
    if_open: Floats  # By site that the design lacks: such a bound on the sets that have it.
    multipliers: Floats | None


class Ranking:
    """Lists the sets of an instance, from a `search` that has found its optimum."""

    def __init__(self, instance: Instance, network: Network, search: Search, count: int) -> None:
        self._instance, self._search, self._count = instance, search, count
        self._first = network
        #: Each entry has a key, a number, a bound and a solved part; then, if it is a part of that
        #: one and waits to be solved, the place in the `order` at which it differs.
        self._waiting: list[tuple[float, int, float, _Solved, int | None]] = []
        self._unsettled: list[float] = []  # The bounds of parts that a search has left open.
        self._numbers = itertools.count()
        self._found: list[_Solved] = []  # The cheapest first.
        self._bounds: list[float] = []  # On the cheapest set, the second cheapest, and so on.

    def run(self) -> None:
        """Go on until enough sets are listed, or all."""
        self._keep(self._instance, self._first, self._search)
        while self._waiting and len(self._bounds) < self._count:
            *_, bound, part, place = heapq.heappop(self._waiting)
            if place is None:
                self._bounds.append(min(bound, self._least_bound()))
                for place, other in enumerate(np.maximum(part.bounds, bound).tolist()):
                    if other < math.inf:
                        self._push(other, other, part, place)
            else:
                self._unsettled.append(bound)  # Time may run out.
                if self._solve(part, place, bound):
                    self._unsettled.pop()

    @property
    def best(self) -> Design:
        """The cheapest design of all. Within the gap, that may not be the first search's."""
        return self._found[0].design

    @property
    def is_exhausted(self) -> bool:
        """Whether every set that has a design is listed."""
        return not (self._waiting or self._unsettled)

    def alternatives(self) -> Iterator[Alternative]:
        """The cheapest sets found. Those that time has left unlisted share one bound."""
        bounds = itertools.chain(self._bounds, itertools.repeat(self._least_bound()))
        for part, bound in zip(self._found[: self._count], bounds, strict=False):
            yield Alternative(part.design.open_sites, float(part.cost), float(bound))

    def _least_bound(self) -> float:
        return min([math.inf, *self._unsettled, *(entry[2] for entry in self._waiting)])

    def _push(self, key: float, bound: float, part: _Solved, place: int | None) -> None:
        heapq.heappush(self._waiting, (key, next(self._numbers), bound, part, place))

    def _solve(self, parent: _Solved, place: int, bound: float) -> bool:
        """Return whether the part is settled: it has a design, or none that is cheap enough."""
        status, is_open = np.array(parent.part.status, object), parent.design.is_open.copy()
        status[parent.order[:place]], least = "open", parent.part.min_sites
        enough = len(self._found) >= self._count
        too_dear = self._found[self._count - 1].cost if enough else math.inf
        status[parent.if_open > too_dear] = "closed"
        if place < len(parent.order):
            status[parent.order[place]], is_open[parent.order[place]] = "closed", False
        else:
            least, most = int(is_open.sum()) + 1, parent.part.max_sites
            if least > min(math.inf if most is None else most, np.sum(status != "closed")):
                return True
        instance = parent.part.replace(status=status.tolist(), min_sites=least)
        gap, means = self._search.gap, self._search.means
        if plain_obstacle(instance, means.monitor.check_time):
            return True
        network = build_network(instance, means.monitor.check_time)
        search = Search(network.stages, network.status, gap, means, True, network.lists)
        search.bound, search.too_dear = bound, too_dear
        search.primal.offer(is_open)
        stop = auto(search, parent.multipliers)
        self._keep(instance, network, search)
        return stop != "converged" or bool(search.primal.incumbent)

    def _keep(self, instance: Instance, network: Network, search: Search) -> None:
        if not (best := search.primal.incumbent):
            return
        bound, free = search.bound, np.flatnonzero((search.rules == FREE) & best.is_open)
        without, if_open, multipliers = np.zeros(len(free)), np.zeros(len(best.is_open)), None
        if search.root and self._count > 1:
            core, multipliers = Core(search), search.root[1]
            without, if_open = core.if_closed[free], np.where(best.is_open, 0, core.if_open)
        # The parts that are likely to be solved come last, and so have the most sites fixed.
        order = np.argsort(-without, kind="stable")
        design = translation.to_design(self._instance, network, best)
        bounds = np.append(without[order], 0.0)
        part = _Solved(best.cost, design, instance, free[order], bounds, if_open, multipliers)
        bisect.insort(self._found, part, key=lambda each: each.cost)
        self._push(min(bound, best.cost * (1 - search.gap)), bound, part, None)

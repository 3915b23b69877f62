"""The state of a search: its best design and bound, and the part of the designs that it is in."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from netdesign.problem.fields import Floats
from netdesign.problem.monitor import Monitor
from netdesign.solver.arrays import Choices, Stages
from netdesign.solver.dual.bundle import Bundle, Snapshot
from netdesign.solver.dual.relaxation import Relaxation, Workers
from netdesign.solver.primal.heuristics import Designer
from netdesign.solver.stages import ceiling
from netdesign.solver.tree.branching import Strike

#: A node's ascent ends after so many rounds, or once it promises only this fraction of the gap.
_ROUNDS, _PATIENCE = 30, 0.1


class Node(NamedTuple):
    """A part of the designs: those that keep to `strikes`. None costs less than `bound`."""

    bound: float
    strikes: tuple[Strike, ...]
    start: Snapshot


class Search:
    """Closes in on the optimum of some stages from both sides.

    A search `within` another solves a part of that one's problem, so it reports no bounds.
    """

    def __init__(
        self,
        stages: Stages,
        rules: Choices,
        gap: float,
        monitor: Monitor,
        workers: Workers,
        within: bool = False,
    ) -> None:
        self.stages, self.rules, self.gap = stages, rules, gap
        self.monitor, self.workers, self._within = monitor, workers, within
        self.choices = Choices(*(array.copy() for array in rules))
        self.struck: tuple[Strike, ...] = ()
        self.bundle = Bundle(Relaxation(stages, self.choices, workers))
        self.designer = Designer(stages, rules, lambda cost: self.report(cost=cost))
        self.root: tuple[float, Floats] | None = None
        #: No cost is negative, so 0 is a bound to begin with.
        self.bound = 0.0
        #: The least bound of the parts that have been set aside.
        self.floor = math.inf
        self._ceiling = math.inf

    @property
    def cutoff(self) -> float:
        """A part whose bound reaches this holds nothing worth finding."""
        if self.designer.best:
            return self.designer.cost * (1 - self.gap)
        if self._ceiling == math.inf:
            self._ceiling = ceiling(self.stages)
        return self._ceiling

    @property
    def finished(self) -> bool:
        """Whether the gap is closed, or there is proved to be no design."""
        return self.bound >= self.cutoff

    @property
    def shortfall(self) -> float:
        """What the present part's bound lacks. A poor design, or none, must not inflate that."""
        return min(self.cutoff - self.bundle.bound, 0.1 * abs(self.bundle.bound))

    def is_calm(self, patience: float) -> bool:
        """Whether the ascent promises no more than this fraction of the shortfall."""
        return self.bundle.promise < patience * self.shortfall and self.bundle.misfit < 0.5

    def visit(self, node: Node) -> None:
        """Move to a node, raise its bound, and round its fractional design."""
        for name, index in self.struck:
            getattr(self.choices, name)[index] = getattr(self.rules, name)[index]
        self.struck = ()
        self.strike(node.strikes)
        bundle, calm = self.bundle, 0
        bundle.resume(node.start, min(self.cutoff - node.bound, abs(node.bound)))
        for _ in range(_ROUNDS):
            if bundle.bound >= self.cutoff:
                return
            self.monitor.iterations += 1
            bundle.advance()
            calm = calm + 1 if self.is_calm(_PATIENCE) else 0
            if calm == 2:
                break
        self.designer.round(bundle.pool)

    def strike(self, strikes: Sequence[Strike]) -> None:
        """Narrow the present part."""
        for name, index in strikes:
            getattr(self.choices, name)[index] = False
        self.struck = (*self.struck, *strikes)

    def set_aside(self, bound: float) -> None:
        """Leave a part unsearched. Its bound still limits what can be claimed."""
        self.floor = min(self.floor, bound)

    def report(self, bound: float = -math.inf, cost: float = math.inf) -> None:
        """Take note of a bound on all the designs, or of the cost of one."""
        self.bound = max(self.bound, bound)
        if not self._within:
            self.monitor.report(self.bound, cost)

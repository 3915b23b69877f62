"""The state of a search: its best design and bound, and the part of the designs that it is in."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from netdesign.problem.fields import Floats
from netdesign.problem.monitor import Monitor
from netdesign.solver.arrays import Domains, Stages
from netdesign.solver.dual.bundle import Bundle, Snapshot
from netdesign.solver.dual.relaxation import Relaxation, Workers
from netdesign.solver.primal.heuristics import PrimalHeuristics
from netdesign.solver.stages import ceiling
from netdesign.solver.tree.branching import Fixing

#: A node's ascent ends after so many rounds, or once it promises only this fraction of the gap.
_ROUNDS, _PATIENCE = 30, 0.1


class Node(NamedTuple):
    """A part of the designs: those that keep to `fixings`. None costs less than `bound`."""

    bound: float
    fixings: tuple[Fixing, ...]
    start: Snapshot


class Search:
    """Closes in on the optimum of some stages from both sides.

    A search `within` another solves a part of that one's problem, so it reports no bounds.
    """

    def __init__(
        self,
        stages: Stages,
        rules: Domains,
        gap: float,
        monitor: Monitor,
        workers: Workers,
        within: bool = False,
    ) -> None:
        self.stages, self.rules, self.gap = stages, rules, gap
        self.monitor, self.workers, self._within = monitor, workers, within
        self.domains = Domains(*(array.copy() for array in rules))
        self.fixings: tuple[Fixing, ...] = ()
        self.bundle = Bundle(Relaxation(stages, self.domains, workers))
        self.primal = PrimalHeuristics(stages, rules, lambda cost: self.report(cost=cost))
        self.root: tuple[float, Floats] | None = None
        #: No cost is negative, so 0 is a bound to begin with.
        self.bound = 0.0
        #: The least bound of the parts that have been pruned.
        self.pruned_bound = math.inf
        self._ceiling = math.inf

    @property
    def cutoff(self) -> float:
        """A part whose bound reaches this holds nothing worth finding."""
        if self.primal.incumbent:
            return self.primal.cost * (1 - self.gap)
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

    def has_converged(self, patience: float) -> bool:
        """Whether the ascent promises no more than this fraction of the shortfall."""
        return (
            self.bundle.predicted_ascent < patience * self.shortfall and self.bundle.residual < 0.5
        )

    def visit(self, node: Node) -> None:
        """Move to a node, raise its bound, and round its fractional design."""
        for name, index in self.fixings:
            getattr(self.domains, name)[index] = getattr(self.rules, name)[index]
        self.fixings = ()
        self.fix(node.fixings)
        bundle, converged = self.bundle, 0
        bundle.resume(node.start, min(self.cutoff - node.bound, abs(node.bound)))
        for _ in range(_ROUNDS):
            if bundle.bound >= self.cutoff:
                return
            self.monitor.iterations += 1
            bundle.advance()
            converged = converged + 1 if self.has_converged(_PATIENCE) else 0
            if converged == 2:
                break
        self.primal.round(bundle.pool)

    def fix(self, fixings: Sequence[Fixing]) -> None:
        """Narrow the present part."""
        for name, index in fixings:
            getattr(self.domains, name)[index] = False
        self.fixings = (*self.fixings, *fixings)

    def prune(self, bound: float) -> None:
        """Leave a part unsearched. Its bound still limits what can be claimed."""
        self.pruned_bound = min(self.pruned_bound, bound)

    def report(self, bound: float = -math.inf, cost: float = math.inf) -> None:
        """Take note of a bound on all the designs, or of the cost of one."""
        self.bound = max(self.bound, bound)
        if not self._within:
            self.monitor.report(self.bound, cost)

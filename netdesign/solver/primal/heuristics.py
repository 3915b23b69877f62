"""The incumbent: the best of the designs that the primal heuristics offer."""

import math
from collections.abc import Callable
from typing import NamedTuple

from netdesign.problem.fields import Bools, Ints
from netdesign.solver.arrays import NO_SITE, Records, Stages, Statuses
from netdesign.solver.primal.arrays import CHEAPER, working_design
from netdesign.solver.primal.kernels.repair import repair


class Incumbent(NamedTuple):
    """A feasible design, by stages."""

    cost: float
    is_open: Bools
    site_of: Ints
    loads: Records


class PrimalHeuristics:
    """Makes feasible designs, keeps the `incumbent`, and tells `announce` each new best cost."""

    def __init__(
        self, stages: Stages, rules: Statuses, announce: Callable[[float], object]
    ) -> None:
        self.stages, self._announce = stages, announce
        self.incumbent: Incumbent | None = None
        self.cost = math.inf
        self.design = working_design(stages, rules)

    def offer(self, is_open: Bools, site_of: Ints | int = NO_SITE, improve: bool = True) -> float:
        """Repair these wishes, and keep the design if it is the best. Return its cost."""
        design = self.design
        design.is_open[:], design.site_of[:] = is_open, site_of
        cost = repair(self.stages, design, improve)
        if cost < self.cost * CHEAPER:
            self.incumbent = Incumbent(
                cost, design.is_open.copy(), design.site_of.copy(), design.loads.copy()
            )
            self.cost = cost
            self._announce(cost)
        return cost

"""The incumbent of an exact model's solve, and the `Result` that it ends in."""

import math

from formulations.stages import design_cost
from netdesign.problem.design import Design
from netdesign.problem.instance import Instance
from netdesign.problem.monitor import Listener, Monitor
from netdesign.problem.options import Options
from netdesign.problem.result import Result, Stop

#: A smaller gap than this is lost in the solvers' tolerances.
_LEAST_GAP = 1e-9


class ModelMonitor(Monitor):
    """A monitor that also keeps the incumbent."""

    rounding = 1e-7  # The bounds come from LPs, which are solved only to about this tolerance.
    refresh_seconds, noted_share = math.inf, 0  # The listener hears all news, and nothing else.

    def __init__(
        self, instance: Instance, method: str, options: Options, progress: Listener | None
    ) -> None:
        super().__init__(options.time_limit, progress)
        self._instance, self._method, self._seed = instance, method, options.seed
        self.gap = max(options.gap, _LEAST_GAP)
        self.incumbent: Design | None = None

    @property
    def closed(self) -> bool:
        """Whether the gap is reached, or the instance proved infeasible."""
        return self.bound >= self.cost * (1 - self.gap)

    def offer(self, design: Design) -> bool:
        """Keep a feasible design if it is the best so far. The next `report` announces it."""
        cost = design_cost(design)
        if better := cost < self.cost:
            self.cost, self.incumbent = cost, design
        return better

    def result(self, stopped_by: Stop, explanation: str | None = None) -> Result:
        """The result as it stands."""
        now = self.now()
        return Result(
            instance=self._instance,
            method=self._method,
            stopped_by=stopped_by,
            design=self.incumbent,
            cost=now.cost,
            lower_bound=now.lower_bound,
            seconds=now.seconds,
            iterations=self.iterations,
            nodes=self.nodes,
            history=tuple(self.history),
            seed=self._seed,
            explanation=explanation,
        )

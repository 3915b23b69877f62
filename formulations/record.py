"""The best design and bound of a solve, and their history."""

import math
from collections.abc import Callable

from formulations.clock import Clock
from formulations.stages import design_cost
from netdesign.problem.design import Design
from netdesign.problem.instance import Instance
from netdesign.problem.result import Progress, Result, Stop

#: A bound may pass the cost of a design by this share through the solvers' rounding alone.
ROUNDING = 1e-7


class Record:
    """Takes designs and bounds as they come, and makes the `Result`."""

    def __init__(
        self,
        instance: Instance,
        method: str,
        *,
        gap: float,
        time_limit: float,
        seed: int,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._instance, self._method, self._seed, self._progress = instance, method, seed, progress
        self.gap, self.clock = max(gap, 1e-9), Clock(time_limit)
        self.bound, self.iterations, self.nodes = -math.inf, 0, 0
        self._best: tuple[float, Design | None] = (math.inf, None)
        self._history: list[Progress] = []

    @property
    def cost(self) -> float:
        """The cost of the best design, infinite without one."""
        return self._best[0]

    @property
    def closed(self) -> bool:
        """Whether the gap is reached, or the instance proved infeasible."""
        return self.bound >= self.cost * (1 - self.gap)

    def offer(self, design: Design) -> bool:
        """Keep a feasible design if it is the best so far."""
        cost = design_cost(design)
        better = cost < self.cost
        if better:
            self._best = (cost, design)
        return better

    def prove(self, bound: float) -> None:
        """Take a lower bound. No design costs less than nothing."""
        self.bound = max(self.bound, bound, 0.0)

    def note(self) -> None:
        """Add to the history, if the bound or the design is new."""
        now, last = self._now(), self._history[-1] if self._history else Progress(0, 0, None, None)
        if (now.lower_bound, now.cost) != (last.lower_bound, last.cost):
            self._history.append(now)
            if self._progress:
                self._progress(now)

    def result(self, stopped_by: Stop, explanation: str | None = None) -> Result:
        """The result as it stands."""
        now = self._now()
        return Result(
            instance=self._instance,
            method=self._method,
            stopped_by=stopped_by,
            design=self._best[1],
            cost=now.cost,
            lower_bound=now.lower_bound,
            seconds=now.seconds,
            iterations=self.iterations,
            nodes=self.nodes,
            history=tuple(self._history),
            seed=self._seed,
            explanation=explanation,
        )

    def _now(self) -> Progress:
        if self.cost and self.bound > self.cost * (1 + ROUNDING):
            raise RuntimeError(
                f"{self._method}: the solver's bound, {self.bound!r}, is above a design that "
                f"costs {self.cost!r}. This is a fault; please report it with the instance"
            )
        bound, cost = (x if math.isfinite(x) else None for x in (self.bound, self.cost))
        if bound is not None:
            bound = min(bound, self.cost)  # By rounding only, as was just checked.
        return Progress(self.clock.elapsed, self.iterations, bound, cost, self.nodes)

"""Solve a model: cut its LP until it is tight, then solve and cut until cost and bound meet."""

import math
from collections.abc import Callable
from itertools import compress

import numpy as np

from formulations.backends.highs import Highs, LpSolution
from formulations.backends.program import Program, Row
from formulations.backends.solver import Report, Settings, Solver
from formulations.incumbent import ModelMonitor
from formulations.models.assignment import AssignmentModel
from formulations.models.cuts import Cut, nearby_cuts, separate
from formulations.models.network import Formulation
from formulations.scaling import scaled
from netdesign.problem.fields import Floats
from netdesign.problem.result import OPTIMAL_GAP

#: The first integer solve sees only the columns whose reduced cost is below this share of the LP.
_PROMISING = 1e-4
#: A cut that has been slack in so many LPs in a row is removed.
_PATIENCE = 5
#: Cutting stops once stock is short by less than these shares of the LP's value and of the gap.
_TIGHT_VALUE, _TIGHT_GAP = 1e-5, 1 / 20
#: The newest LP point's weight in the running mean that breaks ties between cuts.
_SMOOTHING = 0.3


class ModelSearch:
    """One solve of a model. What it finds goes to the monitor.

    Attributes
    ----------
    best
        The point of the best design.
    cuts
        The cuts that the solver holds beyond those in the model.
    """

    def __init__(
        self,
        formulation: Formulation,
        monitor: ModelMonitor,
        threads: int,
        conic_solver: Callable[[Program, Settings], Solver] | None,
    ) -> None:
        self.formulation, self.monitor = formulation, monitor
        self._threads, self._conic_solver = threads, conic_solver
        self.best: Floats | None = None
        self.cuts: list[Cut] = []

    def run(self) -> None:
        """Solve at the scale of the estimate, and again if the optimum is beyond that scale."""
        monitor, formulation = self.monitor, self.formulation
        estimate = formulation.estimate
        while True:
            self.scaled = program, money, ceiling, _ = scaled(formulation, estimate, monitor)
            self.cuts, self._usual = [], np.zeros(len(program.cost))
            settings = Settings(
                money, monitor.gap / 2, formulation.seed, self._threads, formulation.rounded
            )
            if (program.lower > program.upper).any():
                monitor.report(math.inf)
            elif self._conic_solver:
                self._branch(self._conic_solver(program, settings), ceiling)
            else:
                self._solve_linear(Highs(program, settings))
            if monitor.closed or monitor.bound < ceiling:
                return
            estimate = ceiling

    def _finished(self, ceiling: float) -> bool:
        return self.monitor.closed or self.monitor.bound >= ceiling

    def _solve_linear(self, highs: Highs) -> None:
        """Solve the LP, then the integer program, less the columns fixed by reduced cost."""
        monitor, (program, _, ceiling, _) = self.monitor, self.scaled
        value, _, reduced = self._tighten(highs)
        if value is None or reduced is None:
            value, reduced = 0.0, np.zeros(len(program.cost))
        for most in (_PROMISING * value, math.inf):
            if self._finished(ceiling):
                return
            # Moving a whole variable off its bound adds at least its reduced cost to the LP.
            room = min(most, monitor.cost * (1 + OPTIMAL_GAP) - value)
            held = program.integer & (abs(reduced) > room) & (program.lower < program.upper)
            highs.restrict(
                np.where(held & (reduced < 0), program.upper, program.lower),
                np.where(held & (reduced > 0), program.lower, program.upper),
            )
            self._branch(highs, min(ceiling, value + abs(reduced[held]).min(initial=math.inf)))

    def _tighten(self, highs: Highs) -> LpSolution:
        """Cut the LP until more cuts would do little for the gap."""
        monitor, ceiling = self.monitor, self.scaled.ceiling
        idle = np.zeros(0, int)
        while True:
            relaxation = value, point, _ = highs.relax(monitor.check_time())
            monitor.iterations += 1
            self._hear(Report(value, point), ceiling)
            if value is None or point is None or self._finished(ceiling):
                return relaxation
            (cuts, shortfall), gap = self._separate(point), monitor.cost - value
            if not cuts or shortfall < min(_TIGHT_VALUE * value, _TIGHT_GAP * gap):
                return relaxation
            idle = np.where(highs.slack(), idle + 1, 0)
            highs.remove(stale := idle >= _PATIENCE)
            self.cuts = list(compress(self.cuts, ~stale))
            idle = np.append(idle[~stale], np.zeros(len(cuts), int))
            self._add(highs, cuts)

    def _branch(self, solver: Solver, ceiling: float) -> None:
        """Solve the integer program, and cut off each point whose stock it undercosts."""
        monitor, points = self.monitor, list[Floats]()

        def hear(report: Report) -> None:
            monitor.nodes = max(monitor.nodes, nodes + report.nodes - 1)
            if report.point is not None:
                points.append(report.point)
            self._hear(report, ceiling)

        while True:
            nodes = monitor.nodes
            monitor.iterations += 1
            start = None if self.best is None else self.formulation.rounded(self.best)
            solver.solve(monitor.check_time(), start, hear)
            if self._finished(ceiling):
                return
            monitor.check_time()
            cuts = [cut for point in points for cut in self._separate(point)[0]]
            if not (isinstance(self.formulation, AssignmentModel) and self._new(cuts)):
                return
            cuts += [cut for point in points for cut in nearby_cuts(self.formulation, point)]
            points.clear()
            self._add(solver, self._new(cuts))

    def _new(self, cuts: list[Cut]) -> list[Cut]:
        known, found = {cut.signature for cut in self.cuts}, {cut.signature: cut for cut in cuts}
        return [cut for signature, cut in found.items() if signature not in known]

    def _hear(self, report: Report, ceiling: float) -> None:
        monitor, formulation = self.monitor, self.formulation
        if report.point is not None:
            point = formulation.rounded(report.point)
            if self.scaled.program.admits(point) and monitor.offer(formulation.design(point)):
                self.best = point
        # No design costs less than nothing, and a scaled program's bound holds up to its ceiling.
        monitor.report(-math.inf if report.bound is None else max(min(report.bound, ceiling), 0.0))

    def _separate(self, point: Floats) -> tuple[list[Cut], float]:
        if not isinstance(self.formulation, AssignmentModel):
            return [], 0.0
        self._usual = (1 - _SMOOTHING) * self._usual + _SMOOTHING * point
        return separate(self.formulation, point, self._usual)

    def _add(self, solver: Solver, cuts: list[Cut]) -> None:
        unit, usable = self.formulation.model.unit.value, self.scaled.program.upper > 0
        rows = []
        for cut in cuts:
            kept = usable[cut.positions] & (cut.slopes > 0)
            columns, slopes = cut.positions[kept].tolist(), cut.scaled(unit)[kept].tolist()
            rows.append(Row(-math.inf, 0, [*columns, cut.stock], [*slopes, -1.0]))
        solver.add(rows)
        self.cuts += cuts

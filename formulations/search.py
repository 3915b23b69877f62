"""Solve a model: cut its LP until it is tight, then solve and cut until cost and bound meet."""

import contextlib
import heapq
import math
from collections.abc import Callable
from itertools import compress, count

import numpy as np

from formulations.backends.highs import Highs, LpSolution
from formulations.backends.program import Program, Row
from formulations.backends.solver import Report, Settings, Solver
from formulations.extensions.branching import Branch, branches, narrowed
from formulations.extensions.extension import TOLERANCE, Extension
from formulations.incumbent import ModelMonitor
from formulations.models.assignment import AssignmentModel
from formulations.models.cut import Cut
from formulations.models.cuts import covers, nearby_cuts, separate
from formulations.models.network import Formulation
from formulations.scaling import DEAR, scaled
from formulations.shares import more_capacity, refined
from formulations.start import restrictions
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.monitor import TimeUp
from netdesign.problem.result import OPTIMAL_GAP

#: The first integer solve sees only the columns whose reduced cost is below this share of the LP.
_PROMISING = 1e-4
#: A cut that has been slack in so many LPs in a row is removed.
_PATIENCE = 5
#: Cutting stops once stock is short by less than these shares of the LP's value and of the gap.
_TIGHT_VALUE, _TIGHT_GAP = 1e-5, 1 / 20
#: The newest LP point's weight in the running mean that breaks ties between cuts.
_SMOOTHING = 0.3
#: The least time, in seconds, for completing a point. A solver's last comes after the time limit.
_COMPLETING = 1.0


class ModelSearch:
    """One solve of a model. What it finds goes to the monitor.

    Attributes
    ----------
    extension
        What a user added to the model, if it is set before `run`.
    start
        A design to try first, if it is set before `run`.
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
        self.extension = Extension(formulation)
        self.start: Design | None = None
        self.best: Floats | None = None
        self.cuts: list[Cut] = []

    def run(self) -> None:
        """Solve at the scale of the estimate, and again if the optimum is beyond that scale."""
        monitor, formulation = self.monitor, self.formulation
        estimate = formulation.estimate
        while True:
            self.scaled = scaled(self.extension, estimate, monitor)
            program, money, ceiling, _, capped = self.scaled
            self.cuts, self._usual = [], np.zeros(len(program.cost))
            self._settings = Settings(
                money,
                monitor.gap / 2,
                formulation.seed,
                self._threads,
                formulation.rounded,
                monitor.check_time,
                separate=self._stock_rows if formulation.is_limited else None,
            )
            is_empty = (program.lower > program.upper).any()
            if self.start and self.best is None and not is_empty:
                self._try(self.start)
            if is_empty:
                monitor.report(math.inf)
            elif self._conic_solver:
                self._enforce(self._branch(self._conic_solver(program, self._settings), ceiling))
            else:
                self._enforce(self._solve_linear(Highs(program, self._settings)))
            if monitor.closed:
                return
            if monitor.bound >= ceiling:
                estimate = ceiling
            elif capped:
                estimate = max(DEAR * estimate, monitor.bound)
            else:
                return

    def _try(self, start: Design) -> None:
        """Make a first design of the start. These solves bound only themselves."""
        for program in restrictions(self.formulation, self.scaled.program, start):
            if self.best is None:
                solver = (self._conic_solver or Highs)(program, self._settings)
                self._branch(solver, self.scaled.ceiling, elsewhere=0.0)
                self.cuts = []

    def _finished(self, ceiling: float) -> bool:
        return self.monitor.closed or self.monitor.bound >= ceiling

    def _solve_linear(self, highs: Highs) -> Report:
        """Solve the LP, then the integer program, less the columns fixed by reduced cost."""
        monitor, (program, _, ceiling, *_) = self.monitor, self.scaled
        value, _, reduced = self._tighten(highs)
        if value is None or reduced is None:
            value, reduced = 0.0, np.zeros(len(program.cost))
        last = Report()
        for most in (_PROMISING * value, math.inf):
            if self._finished(ceiling):
                break
            # Moving a whole variable off its bound adds at least its reduced cost to the LP.
            room = min(most, monitor.cost * (1 + OPTIMAL_GAP) - value)
            held = program.integer & (abs(reduced) > room) & (program.lower < program.upper)
            held &= np.isfinite(np.where(reduced < 0, program.upper, program.lower))
            highs.restrict(
                np.where(held & (reduced < 0), program.upper, program.lower),
                np.where(held & (reduced > 0), program.lower, program.upper),
            )
            rest = value + abs(reduced[held]).min(initial=math.inf)
            last = self._branch(highs, min(ceiling, rest))
        return last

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

    def _branch(self, solver: Solver, ceiling: float, elsewhere: float = math.inf) -> Report:
        """Solve the integer program, and cut off each point that it undercosts or overloads.

        `elsewhere` bounds the designs outside the program. Return its own bound and last point.
        """
        monitor, points, bound = self.monitor, list[Floats](), -math.inf

        def hear(report: Report) -> None:
            nonlocal bound
            monitor.nodes = max(monitor.nodes, nodes + report.nodes - 1)
            bound = bound if report.bound is None else max(bound, report.bound)
            if report.point is not None:
                points.append(report.point)
            self._hear(report, min(ceiling, elsewhere))

        while True:
            nodes = monitor.nodes
            monitor.iterations += 1
            start = None if self.best is None else self.formulation.rounded(self.best)
            solver.solve(monitor.check_time(), start, hear)
            if self._finished(ceiling) or self._prunes(bound):
                return Report(bound)
            monitor.check_time()
            cuts = [cut for point in points for cut in self._separate(point)[0]]
            cuts += [cut for point in points for cut in self._overloads(point)]
            if not self._new(cuts):
                return Report(bound, points[-1] if points else None)
            if isinstance(self.formulation, AssignmentModel):
                cuts += [cut for point in points for cut in nearby_cuts(self.formulation, point)]
            points.clear()
            self._add(solver, self._new(cuts))

    def _prunes(self, bound: float) -> bool:
        return bound >= min(self.monitor.cost * (1 - self.monitor.gap), self.scaled.ceiling)

    def _enforce(self, root: Report) -> None:
        """Branch, best bound first, while the solver's optimum breaks an added row."""
        monitor, (program, _, ceiling, *_) = self.monitor, self.scaled
        waiting: list[tuple[float, int, Branch]] = []
        order, pruned = count(0, -1), math.inf
        node, bound, point = program, monitor.bound, root.point
        branch: Branch = {}
        while self.extension.rows and not self._finished(ceiling):
            if point is None or self._design_near(point) is not None:
                pruned = min(pruned, bound)
            else:
                for child in branches(self.extension, node, point, self._solve_small):
                    heapq.heappush(waiting, (bound, next(order), branch | child))
            self._hear(Report(min([pruned, *(each[0] for each in waiting[:1])])), ceiling)
            if not waiting or self._finished(ceiling):
                return
            bound, _, branch = heapq.heappop(waiting)
            node = narrowed(program, branch)
            solver = (self._conic_solver or Highs)(node, self._settings)
            solver.add(self._rows(self.cuts))
            elsewhere = min([pruned, *(each[0] for each in waiting[:1])])
            found, point, _ = self._branch(solver, ceiling, elsewhere)
            bound = bound if found is None else max(bound, found)

    def _new(self, cuts: list[Cut]) -> list[Cut]:
        known, found = {cut.signature for cut in self.cuts}, {cut.signature: cut for cut in cuts}
        return [cut for signature, cut in found.items() if signature not in known]

    def _hear(self, report: Report, ceiling: float) -> None:
        monitor, formulation = self.monitor, self.formulation
        if report.point is not None:
            point = self._design_near(report.point)
            if point is not None and monitor.offer(formulation.design(point)):
                self.best = point
        # No design costs less than nothing, and a scaled program's bound holds up to its ceiling.
        monitor.report(-math.inf if report.bound is None else max(min(report.bound, ceiling), 0.0))

    def _design_near(self, point: Floats) -> Floats | None:
        """The point rounded, if it then meets every row."""
        formulation, program, solve = self.formulation, self.scaled.program, self._solve_small
        whole: Floats | None = formulation.rounded(point)
        if isinstance(formulation, AssignmentModel) and formulation.shares:
            whole = refined(formulation, self.extension, program, formulation.rounded(point), solve)
        if whole is not None:
            whole = self.extension.completed(whole, solve).point
        if whole is None or not formulation.fits(whole):
            return None
        return whole if program.admits(whole) else None

    def _overloads(self, point: Floats) -> list[Cut]:
        """The cuts for a point that fits the capacities only within the solver's tolerance."""
        formulation = self.formulation
        if not formulation.is_limited:
            return []
        if isinstance(formulation, AssignmentModel) and formulation.shares:
            return more_capacity(formulation, formulation.rounded(point), self._solve_small)
        return covers(formulation, formulation.rounded(point))

    def _solve_small(self, program: Program) -> Report:
        settings = Settings(1, 0, self.formulation.seed, 1, tolerance=TOLERANCE)
        seconds = _COMPLETING
        with contextlib.suppress(TimeUp):
            seconds = max(seconds, self.monitor.check_time())
        if self._conic_solver and len(program.packed.products):
            reports = [Report()]
            self._conic_solver(program, settings).solve(seconds, None, reports.append)
            return reports[-1]
        return Report(*Highs(program, settings).relax(seconds)[:2])

    def _separate(self, point: Floats) -> tuple[list[Cut], float]:
        if not isinstance(self.formulation, AssignmentModel):
            return [], 0.0
        self._usual = (1 - _SMOOTHING) * self._usual + _SMOOTHING * point
        return separate(self.formulation, point, self._usual)

    def _stock_rows(self, point: Floats) -> list[Row]:
        """The cuts for a point in a solver's own tree. This runs on the solver's thread."""
        if not isinstance(self.formulation, AssignmentModel):
            return []
        return self._rows(separate(self.formulation, point, point)[0])

    def _add(self, solver: Solver, cuts: list[Cut]) -> None:
        solver.add(self._rows(cuts))
        self.cuts += cuts

    def _rows(self, cuts: list[Cut]) -> list[Row]:
        usable = self.scaled.program.upper > 0
        rows = []
        for cut in cuts:
            kept = usable[cut.positions] & (cut.slopes != 0)
            columns, slopes = (
                cut.positions[kept].tolist(),
                cut.scaled(self.formulation)[kept].tolist(),
            )
            if cut.stock is not None:
                columns, slopes = [*columns, cut.stock], [*slopes, -1.0]
            rows.append(Row(-math.inf, cut.room, columns, slopes))
        return rows

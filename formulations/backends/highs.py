"""HiGHS, kept alive between solves so that each LP starts from the last basis."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from formulations.backends.program import Packed, Program, Row
from formulations.backends.solver import Listener, Report, Settings, run_aside
from netdesign.problem.fields import Bools, Floats

_STATUS = highspy.HighsModelStatus
#: No cost is negative, so a program that is "unbounded or infeasible" is infeasible.
_INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)
_STOPPED = (_STATUS.kTimeLimit, _STATUS.kInterrupt)


class LpSolution(NamedTuple):
    """The optimum of an LP, in money. Without a point, the value is infinite or unknown."""

    value: float | None
    point: Floats | None = None
    reduced_costs: Floats | None = None


class Highs:
    """A linear `Program` in HiGHS."""

    def __init__(self, program: Program, settings: Settings) -> None:
        self._program, self._money, self._stopping = program, settings.money, False
        self.highs = highs = highspy.Highs()
        self._set(
            output_flag=False,
            threads=int(settings.threads),
            random_seed=int(settings.seed) % 2**31,
            mip_rel_gap=float(settings.gap),
            mip_abs_gap=0.0,
            mip_feasibility_tolerance=1e-7,
            # These pay on one long search, not on the many short ones between rounds of cuts.
            mip_heuristic_run_feasibility_jump=False,
            mip_heuristic_run_rins=False,
            mip_heuristic_run_rens=False,
            mip_heuristic_run_root_reduced_cost=False,
            mip_allow_restart=False,
            mip_pscost_minreliable=0,
        )
        if settings.tolerance:
            self._set(
                primal_feasibility_tolerance=settings.tolerance,
                mip_feasibility_tolerance=settings.tolerance,
            )
        self._columns = np.arange(len(program.cost), dtype=np.int32)
        highs.addVars(len(self._columns), program.lower, program.upper)
        highs.changeColsCost(len(self._columns), self._columns, program.cost / self._money)
        highs.changeObjectiveOffset(program.offset / self._money)
        self._add(program.packed)

    def add(self, rows: Sequence[Row]) -> None:
        """Add linear rows."""
        self._add(Packed.of(rows))

    def slack(self) -> Bools:
        """For each added row, whether the last LP would have been the same without it."""
        status = self.highs.getBasis().row_status[len(self._program.rows) :]
        return np.array([row == highspy.HighsBasisStatus.kBasic for row in status], bool)

    def remove(self, unwanted: Bools) -> None:
        """Remove some of the added rows."""
        rows = (len(self._program.rows) + np.flatnonzero(unwanted)).astype(np.int32)
        self.highs.deleteRows(len(rows), rows)

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Change the bounds of the columns."""
        self.highs.changeColsBounds(len(self._columns), self._columns, lower, upper)

    def relax(self, seconds: float) -> LpSolution:
        """Solve the LP. Call this before `solve` only, which makes the columns whole."""
        highs = self.highs
        # An LP's time limit counts from the first run of this object; a MIP's from its own start.
        self._set(time_limit=highs.getRunTime() + seconds, presolve="off")
        status = self._run(highs.cbSimplexInterrupt, lambda _: None, lambda _: None)
        if status != _STATUS.kOptimal:
            return LpSolution(math.inf if status in _INFEASIBLE else None)
        solution = highs.getSolution()
        value, point = highs.getObjectiveValue() * self._money, np.array(solution.col_value)
        return LpSolution(value, point, np.array(solution.col_dual) * self._money)

    def solve(self, seconds: float, start: Floats | None, listener: Listener) -> None:
        """Solve the integer program, and report bounds and points as they come and at the end."""
        highs, whole = self.highs, self._program.integer.astype(np.uint8)
        highs.changeColsIntegrality(len(self._columns), self._columns, whole)
        highs.clearSolver()  # Or it would first try to complete the LP's point, on extra time.
        self._set(time_limit=float(seconds), presolve="on")
        if start is not None:
            highs.setSolution(len(self._columns), self._columns, start)
        status = self._run(highs.cbMipInterrupt, self._watch, listener)
        info = highs.getInfo()
        if status in _INFEASIBLE:
            listener(Report(math.inf))
        elif status == _STATUS.kOptimal or status in _STOPPED:
            found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
            point = np.array(highs.getSolution().col_value) if found else None
            listener(Report(info.mip_dual_bound * self._money, point, info.mip_node_count))

    def _watch(self, tell: Listener) -> None:
        best = -math.inf

        def bound(event: Any) -> None:
            nonlocal best
            if best < event.data_out.mip_dual_bound < math.inf:
                best = event.data_out.mip_dual_bound
                tell(Report(best * self._money, None, event.data_out.mip_node_count))

        def point(event: Any) -> None:
            tell(Report(None, np.array(event.data_out.mip_solution)))

        self.highs.cbMipInterrupt.subscribe(bound)
        self.highs.cbMipImprovingSolution.subscribe(point)

    def _run(self, interrupts: Any, watch: Callable[[Listener], None], listener: Listener) -> Any:
        def work(tell: Listener) -> None:
            # HiGHS fixes its thread count at the first solve of each calling thread, and fails
            # if asked for another. This thread is new, and takes its workers with it at the end.
            interrupts.subscribe(lambda event: event.interrupt(self._stopping))
            watch(tell)
            try:
                self.highs.run()
            finally:
                self.highs.clearCallbacks()
                highspy.Highs.resetGlobalScheduler(False)

        run_aside(work, self._stop, listener)
        return self.highs.getModelStatus()

    def _stop(self) -> None:
        self._stopping = True
        self._set(time_limit=0.0)  # Presolve calls nothing back, but it looks at the clock.

    def _add(self, rows: Packed) -> None:
        count, size = len(rows.lower), len(rows.columns)
        starts, columns = rows.starts[:-1].astype(np.int32), rows.columns.astype(np.int32)
        status = self.highs.addRows(
            count, rows.lower, rows.upper, size, starts, columns, rows.weights
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused a row; keep its coefficients below 1e15")

    def _set(self, **options: float | str) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refused the option {name}={value!r}")

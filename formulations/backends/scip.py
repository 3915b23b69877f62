"""SCIP, through PySCIPOpt."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyscipopt

from formulations.backends.program import Program, Row, timed
from formulations.backends.solver import Listener, Report, Settings, run_aside
from netdesign.problem.fields import Floats

_EVENT, _STAGE = pyscipopt.SCIP_EVENTTYPE, pyscipopt.SCIP_STAGE


class Scip:
    """A `Program` in SCIP, whose search uses one thread."""

    def __init__(self, program: Program, settings: Settings) -> None:
        self._money, self._stopping = settings.money, False
        self._check_time = settings.check_time
        self._tell: Listener = lambda _: None
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        scip.setParams(
            {
                "limits/gap": settings.gap,
                "randomization/randomseedshift": settings.seed % 2**30,
                "misc/catchctrlc": False,  # Its handler writes to standard output.
                # Each solve has a new thread, and the 64th that solves an NLP crashes the process.
                "nlp/disable": True,
                # The cones are convex, and their relaxation is weak: branching closes the gap
                # sooner than bound tightening, long rounds of cuts and sub-searches do.
                "propagating/obbt/freq": -1,
                "constraints/nonlinear/tightenlpfeastol": False,
                "separating/aggregation/freq": -1,
                "separating/maxroundsroot": 10,
                "separating/maxrounds": 3,
                "presolving/maxrestarts": 0,
                # It can loop for ever on an added equation with large coefficients.
                "constraints/linear/rangedrowpropagation": False,
                "heuristics/rens/freq": -1,
                "heuristics/alns/freq": -1,
            }
        )
        if settings.tolerance:
            scip.setParam("numerics/feastol", settings.tolerance)
        columns = zip(program.integer, program.lower, program.upper, program.cost, strict=True)
        self._columns = [
            scip.addVar(vtype="I" if whole else "C", lb=lower, ub=upper, obj=cost / self._money)
            for whole, lower, upper, cost in timed(columns, self._check_time)
        ]
        scip.addObjoffset(program.offset / self._money)
        self.add(program.rows)
        timing = pyscipopt.SCIP_HEURTIMING.DURINGLPLOOP | pyscipopt.SCIP_HEURTIMING.AFTERLPNODE
        rounding = _Rounding(self._columns, program, settings)
        scip.includeHeur(rounding, "design", "rounds the LP to a design", "D", timingmask=timing)
        if settings.separate:
            separator = _Separator(self._columns, settings.separate)
            scip.includeSepa(separator, "stock", "the model's own cuts", priority=100, freq=1)
            scip.setParams(
                {
                    "separating/stock/expbackoff": 1,  # At every depth.
                    # Presolve would keep one of several optima, and these cuts might cut that off.
                    "misc/allowstrongdualreds": False,
                    # These cuts are deeper than SCIP's tangents, which still enforce the cones.
                    "constraints/nonlinear/sepafreq": -1,
                    "heuristics/design/freq": 10,  # A rounded LP seldom fits the capacities.
                }
            )
        events = [_EVENT.BESTSOLFOUND, _EVENT.LPSOLVED, _EVENT.NODESOLVED, _EVENT.PRESOLVEROUND]
        scip.attachEventHandlerCallback(self._watch, events)

    def add(self, rows: Sequence[Row]) -> None:
        """Add rows."""
        scip, x = self.scip, self._columns
        scip.freeTransform()
        for row in rows:
            self._check_time()
            body = pyscipopt.quicksum(
                [weight * x[i] for i, weight in zip(row.columns, row.weights, strict=True)]
                + [weight * x[i] * x[j] for i, j, weight in row.products]
            )
            lower, upper = (None if math.isinf(side) else side for side in row[:2])
            scip.addCons(pyscipopt.ExprCons(body, lower, upper))

    def solve(self, seconds: float, start: Floats | None, listener: Listener) -> None:
        """Solve the integer program, and report bounds and points as they come and at the end."""
        scip = self.scip
        scip.setParam("limits/time", min(seconds, scip.infinity()))

        def work(tell: Listener) -> None:
            self._tell = tell
            scip.optimizeNogil()

        run_aside(work, self._stop, listener)
        if scip.getStatus() in ("infeasible", "inforunbd"):
            listener(Report(math.inf))
        else:
            listener(self._report(with_point=scip.getNSols() > 0))

    def _stop(self) -> None:
        """Set SCIP's flag from the calling thread, since no event fires while it probes."""
        self._stopping = True
        if self.scip.getStage() in (_STAGE.PRESOLVING, _STAGE.SOLVING):
            self.scip.interruptSolve()

    def _watch(self, scip: Any, event: Any) -> None:
        if self._stopping:
            scip.interruptSolve()
        elif scip.getStage() == _STAGE.SOLVING:
            self._tell(self._report(with_point=event.getType() == _EVENT.BESTSOLFOUND))

    def _report(self, *, with_point: bool) -> Report:
        scip, point = self.scip, None
        if with_point:
            best = scip.getBestSol()
            point = np.array([scip.getSolVal(best, column) for column in self._columns])
        bound = scip.getDualbound()
        known = abs(bound) < scip.infinity()
        return Report(bound * self._money if known else None, point, scip.getNTotalNodes())


class _Separator(pyscipopt.Sepa):  # type: ignore[misc]
    """Cuts each LP with the rows that `separate` gives, which have no lower side."""

    def __init__(self, columns: list[Any], separate: Callable[[Floats], Sequence[Row]]) -> None:
        self._columns, self._separate = columns, separate

    def sepaexeclp(self) -> dict[str, Any]:
        scip, result = self.model, pyscipopt.SCIP_RESULT.DIDNOTFIND
        for row in self._separate(np.array([scip.getSolVal(None, x) for x in self._columns])):
            cut = scip.createEmptyRowSepa(self, "stock", lhs=None, rhs=row.upper, local=False)
            scip.cacheRowExtensions(cut)
            for column, weight in zip(row.columns, row.weights, strict=True):
                scip.addVarToRow(cut, scip.getTransformedVar(self._columns[column]), weight)
            scip.flushRowExtensions(cut)
            if scip.isCutEfficacious(cut):
                scip.addPoolCut(cut)
                if scip.addCut(cut):
                    result = pyscipopt.SCIP_RESULT.CUTOFF
                elif result != pyscipopt.SCIP_RESULT.CUTOFF:
                    result = pyscipopt.SCIP_RESULT.SEPARATED
            scip.releaseRow(cut)
        return {"result": result}


class _Rounding(pyscipopt.Heur):  # type: ignore[misc]
    """Rounds each LP. SCIP's own rounding leaves the cones violated, and finds few designs."""

    def __init__(self, columns: list[Any], program: Program, settings: Settings) -> None:
        self._columns, self._program, self._settings = columns, program, settings

    def heurexec(self, timing: int, infeasible: bool) -> dict[str, Any]:
        scip, program, found = self.model, self._program, False
        if scip.getLPSolstat() == pyscipopt.SCIP_LPSOLSTAT.OPTIMAL:
            relaxed = np.array([scip.getSolVal(None, column) for column in self._columns])
            point = self._settings.rounded(relaxed)
            if program.offset + program.cost @ point < scip.getPrimalbound() * self._settings.money:
                solution = scip.createOrigSol(self)
                for column, value in zip(self._columns, point.tolist(), strict=True):
                    scip.setSolVal(solution, column, value)
                found = scip.trySol(solution, printreason=False)
        results = pyscipopt.SCIP_RESULT
        return {"result": results.FOUNDSOL if found else results.DIDNOTFIND}

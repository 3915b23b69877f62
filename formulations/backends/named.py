"""A conic solver that the user names, through Pyomo's common interface to solvers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from formulations.backends.plain import plain_model, terms
from formulations.backends.program import Program, Row
from formulations.backends.solver import Listener, Report, Settings
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats

#: Pyomo has several interfaces to each of these solvers.
_INTERFACES = {"gurobi": "gurobi_persistent", "xpress": "xpress_direct"}
#: These take linear rows only.
_LINEAR = ("highs", "gurobi_direct")
_INFEASIBLE = (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded)


def find(name: str) -> Any:
    """Pyomo's interface to an installed solver of integer conic programs."""
    key = _INTERFACES.get(name, name)
    interface = SolverFactory(key) if key in SolverFactory and key not in _LINEAR else None
    if interface is None or "rel_gap" not in interface.config:  # Without it, it cannot branch.
        raise InputError(
            f'solver: "{name}" is not a conic solver that Pyomo can steer; give one of '
            f"scip, {', '.join(_INTERFACES)}, or export the model and solve the file"
        )
    if not interface.available():
        raise InputError(
            f'solver: "{name}" is not installed or has no licence; install its Python package, '
            "or use SCIP (`pip install pyscipopt`)"
        )
    return interface


class Named:
    """A `Program` as a plain Pyomo model, for an interface that `find` gave."""

    def __init__(self, interface: Any, program: Program, settings: Settings) -> None:
        self._interface, self._settings = interface, settings
        self._model = model = plain_model(program, settings.check_time)
        self._lowest = np.clip(0, program.lower, program.upper)
        cost = terms(model.x, Row(0, 0, range(len(program.cost)), program.cost.tolist()))
        model.cost = pyo.Objective(expr=(program.offset + cost) / settings.money)
        model.rows = pyo.ConstraintList()
        self._infeasible = bool((program.lower > program.upper).any())
        self.add(program.rows)

    def add(self, rows: Sequence[Row]) -> None:
        """Add rows."""
        x = self._model.x
        for row in rows:
            self._settings.check_time()
            if not (row.columns or row.products):
                self._infeasible |= not row.lower <= 0 <= row.upper
                continue
            body = terms(x, row)
            if row.lower == row.upper:
                self._model.rows.add(body == row.upper)
                continue
            if math.isfinite(row.lower):  # Gurobi takes no quadratic row with two sides.
                self._model.rows.add(body >= row.lower)
            if math.isfinite(row.upper):
                self._model.rows.add(body <= row.upper)

    def solve(self, seconds: float, start: Floats | None, listener: Listener) -> None:
        """Solve the integer program, and report its bound and point at the end."""
        if self._infeasible:
            return listener(Report(math.inf))
        results = self._interface.solve(
            self._model,
            time_limit=seconds if math.isfinite(seconds) else None,
            rel_gap=self._settings.gap,
            threads=self._settings.threads,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        if results.termination_condition in _INFEASIBLE:
            return listener(Report(math.inf))
        bound, point = results.objective_bound, None
        if results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible):
            point = self._lowest.copy()  # For the variables that are in no row.
            for variable, value in results.solution_loader.get_vars().items():
                point[variable.index()] = value
        known = bound is not None and math.isfinite(bound)
        listener(Report(bound * self._settings.money if known else None, point))
        if results.termination_condition == TerminationCondition.interrupted:
            raise KeyboardInterrupt

"""From a method's name to a model, and from a search to a `Result`."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import pyomo.core as pyo

from formulations.backends.program import Program
from formulations.backends.solver import Settings, Solver
from formulations.incumbent import ModelMonitor
from formulations.models.assignment import AssignmentModel
from formulations.models.conic import Conic
from formulations.models.cuts import state
from formulations.models.enumerated import Enumerated
from formulations.models.linearized import Linearized
from formulations.models.network import Formulation
from formulations.search import ModelSearch
from netdesign.problem.errors import InputError
from netdesign.problem.monitor import TimeUp
from netdesign.problem.registry import METHODS
from netdesign.problem.result import Interrupted, Result

MODELS = {model.method: model for model in (Enumerated, Linearized, Conic)}


def conic_solver(method: str, name: str | None) -> Callable[[Program, Settings], Solver] | None:
    """What solves the conic model; None for the models that HiGHS solves."""
    if not METHODS[method].takes_solver:
        if name not in (None, "highs"):
            raise InputError(
                f'solver: HiGHS solves the {method} model; name "{name}" for conic only'
            )
        return None
    if name not in (None, "scip"):
        from formulations.backends.named import Named, find

        return partial(Named, find(str(name)))
    if find_spec("pyscipopt") is None:
        raise InputError(
            "the conic model needs a conic solver: install SCIP with `pip install pyscipopt`, "
            'or use the method "linearized", which gives the same optimum with HiGHS'
        )
    from formulations.backends.scip import Scip

    return Scip


def formulation_of(model: Any) -> Formulation:
    """The formulation behind a model that `build` made."""
    formulation = getattr(model, "formulation", None)
    if not isinstance(formulation, Formulation):
        raise InputError("model: this is not one of the exact models; make it with build()")
    return formulation


def check_objective(formulation: Formulation) -> None:
    """Refuse another objective, since its bound would say nothing of a design's cost."""
    model = formulation.model
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if not (
        len(active) == 1
        and active[0] is model.component("cost")
        and active[0].expr is formulation.objective
        and active[0].is_minimizing()
    ):
        raise InputError(
            "model: the objective was changed, but a Result is about the network's cost; "
            "change the instance's costs, or give the model to a Pyomo solver yourself"
        )


def conclude(monitor: ModelMonitor, work: Callable[[], None], why_infeasible: str) -> Result:
    """Do the work of a solve, and say why it stopped."""
    try:
        work()
    except TimeUp:
        if not monitor.closed:
            return monitor.result("time_limit")
    except KeyboardInterrupt:
        raise Interrupted(monitor.result("interrupt")) from None
    if not monitor.closed:
        return monitor.result("converged")
    if monitor.cost == float("inf"):
        return monitor.result("infeasible", why_infeasible)
    return monitor.result("gap")


def store(search: ModelSearch) -> None:
    """Leave the best design in the model's variables, and the cuts in `model.cuts`."""
    formulation = search.formulation
    if isinstance(formulation, AssignmentModel):
        for cut in search.cuts:
            state(formulation, cut)
    if search.best is not None:
        values = formulation.rounded(search.best).tolist()
        for variable, value in zip(search.scaled.program.variables, values, strict=True):
            variable.set_value(value, skip_validation=True)

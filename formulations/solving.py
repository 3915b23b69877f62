"""From a method's name to a model, and from a search to a `Result`."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

from formulations.backends.program import Program
from formulations.backends.solver import Settings, Solver
from formulations.extensions.components import set_booleans
from formulations.incumbent import ModelMonitor
from formulations.models.conic import Conic
from formulations.models.cuts import state
from formulations.models.enumerated import Enumerated, SplitEnumerated
from formulations.models.linearized import Linearized
from formulations.models.network import Formulation
from formulations.search import ModelSearch
from formulations.sizes import check_convex, check_size
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.monitor import Monitor, TimeUp
from netdesign.problem.registry import METHODS
from netdesign.problem.result import Interrupted, Result

MODELS = {model.method: model for model in (Enumerated, Linearized, Conic)}


def formulate(instance: Instance, method: str, seed: int, monitor: Monitor) -> Formulation:
    """Build a method's model, if it can state the instance and is not too large."""
    check_size(instance, method)
    check_convex(instance, method)
    if method == "enumerated" and instance.split_demand:
        return SplitEnumerated(instance, seed, monitor)
    return MODELS[method](instance, seed, monitor)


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
    if not isinstance(formulation, Formulation) or formulation.model is not model:
        raise InputError("model: this is not one of the exact models; make it with build()")
    return formulation


def conclude(
    monitor: ModelMonitor, work: Callable[[], None], why_infeasible: Callable[[], str]
) -> Result:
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
        return monitor.result("infeasible", why_infeasible())
    return monitor.result("gap")


def store(search: ModelSearch) -> None:
    """Leave the best design in the model's variables, and the cuts in `model.cuts`."""
    formulation = search.formulation
    for cut in search.cuts:
        state(formulation, cut)
    if search.best is not None:
        point = formulation.rounded(search.best)
        variables = formulation.variables + search.extension.variables
        for variable, value in zip(variables, point.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value + 0.0, skip_validation=True)  # Not -0.0.
        set_booleans(formulation.model)
        search.extension.confirm(point)

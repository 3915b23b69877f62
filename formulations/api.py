"""The public functions. Each imports Pyomo only when it is called."""

import math
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from formulations.incumbent import ModelMonitor
from formulations.sizes import columns
from formulations.stages import has_limits
from netdesign.problem.errors import InputError
from netdesign.problem.feasibility import plain_obstacle, too_few_sites
from netdesign.problem.instance import Instance
from netdesign.problem.monitor import Listener, Monitor
from netdesign.problem.options import DEFAULT, DEFAULT_MODEL, Options, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import EXACT_METHODS
from netdesign.problem.result import Interrupted, Progress, Result
from netdesign.problem.start import Start, start_design

if TYPE_CHECKING:
    from formulations.search import ModelSearch

METHODS = EXACT_METHODS
#: The gap to which a model is cut before it is written, well within what counts as optimal.
_EXPORT_GAP = 1e-7


def solve(
    instance: Instance,
    method: str = DEFAULT_MODEL,
    *,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    solver: str | None = None,
    warm_start: Start | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Build an exact model and solve it.

    Parameters
    ----------
    method
        "enumerated" or "linearized", on HiGHS, or "conic".
    gap
        Stop once (cost − lower bound) / cost is no larger.
    time_limit
        Seconds for building and solving together.
    seed, scenarios
        Outages are sampled from `seed` if they have more outcomes than `scenarios`.
    solver
        For "conic", a solver in the place of SCIP: "gurobi", "xpress", or the name of an
        interface in `pyomo.contrib.solver`.
    warm_start
        As for `netdesign.solve`. The model is first solved with its sites and assignments fixed.
    progress
        Called with each better bound or design.

    Raises
    ------
    InputError
        If the model would be too large, or its solver is not installed. Split demand with stock
        costs is for "conic" only.
    Interrupted
        On Ctrl-C, with the best design so far.
    """
    from formulations import solving
    from formulations.search import ModelSearch

    options = Options(gap, time_limit, seed, threads, scenarios)
    check_options(**options._asdict())
    _check_method(method)
    conic_solver = solving.conic_solver(method, solver)
    instance = _explicit(instance, scenarios, seed)
    start = start_design(warm_start, instance)
    monitor = ModelMonitor(instance, method, options, progress)
    if obstacle := plain_obstacle(instance):
        return monitor.result("infeasible", obstacle)

    def work() -> None:
        formulation = solving.formulate(instance, method, seed, monitor)
        search = ModelSearch(formulation, monitor, threads, conic_solver)
        search.start = start
        search.run()

    return solving.conclude(monitor, work, lambda: too_few_sites(instance))


def build(
    instance: Instance,
    method: str = DEFAULT_MODEL,
    *,
    seed: int = DEFAULT.seed,
    scenarios: int = DEFAULT.scenarios,
) -> Any:
    """Build a Pyomo `ConcreteModel`, to extend and then give to `solve_model` or `export`.

    Every model has `open[site]`, `serves[scenario, product, site, zone]` and the objective
    `cost`. The scenario of the normal period is None. The classes in `formulations.models` state
    the three formulations in full.

    Raises
    ------
    InputError
        If the model would be too large, or the instance plainly has no design. Split demand with
        stock costs is for "conic" only.
    """
    from formulations.solving import formulate

    check_options(seed=seed, scenarios=scenarios)
    _check_method(method)
    instance = _explicit(instance, scenarios, seed)
    if obstacle := plain_obstacle(instance):
        raise InputError(*obstacle.splitlines())
    formulation = formulate(instance, method, seed, Monitor(math.inf, None))
    formulation.seal()
    return formulation.model


def solve_model(
    model: Any,
    *,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    threads: int = DEFAULT.threads,
    solver: str | None = None,
    warm_start: Start | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve a model from `build`, with the constraints and variables added to it.

    The options are those of `solve`. Afterwards the model's variables hold the best design, and
    it can be changed and solved again.

    Raises
    ------
    InputError
        For an addition or a change that cannot be honoured, with its name.
    """
    options = Options(gap, time_limit, threads=threads)
    return _solve_model(model, options, solver, progress, warm_start)[0]


def export(
    model: Any, path: str | os.PathLike[str], *, time_limit: float = DEFAULT.time_limit
) -> None:
    """Write a model from `build` as an .lp or .mps file, with its objective in the user's money.

    A linearized model is solved first, within `time_limit`, since only the cuts found that way
    give the file the true optimum. If that leaves a gap, nothing is written.
    """
    from formulations import solving, writing

    check_options(time_limit=time_limit)
    writing.check_target(path)
    formulation, dear = solving.formulation_of(model), []
    if formulation.method == "linearized":
        result, search = _solve_model(model, Options(_EXPORT_GAP, time_limit), None, None)
        if result.status not in ("optimal", "infeasible"):
            raise InputError(
                f"{path}: not written, since the cuts found in {result.seconds:.3g} s do not "
                "prove the optimum; raise the time limit, or export the conic model"
            )
        # No cut prices these, and each costs more than the optimum by itself.
        dear = search.scaled.dear
    writing.write(formulation, path, dear)


def lp_bound(
    instance: Instance, *, seed: int = DEFAULT.seed, scenarios: int = DEFAULT.scenarios
) -> float:
    """The enumerated model's LP relaxation: the best bound that any multipliers can give.

    It is infinite where the LP has no solution. An instance that is too large is refused.
    """
    from formulations.relaxation import lp_value

    instance = _explicit(instance, scenarios, seed)
    if plain_obstacle(instance):
        return math.inf
    return lp_value(build(instance, "enumerated").formulation)


def column_count(
    instance: Instance, *, seed: int = DEFAULT.seed, scenarios: int = DEFAULT.scenarios
) -> int:
    """How many sets of zones the enumerated model would list. Nothing is built."""
    return columns(_explicit(instance, scenarios, seed))


def _explicit(instance: Instance, scenarios: int, seed: int) -> Instance:
    if hasattr(instance, "formulation"):
        raise InputError("instance: this is not an Instance; give a built model to solve_model")
    return with_scenarios(instance, scenarios, seed)


def _check_method(method: str) -> None:
    if method not in METHODS:
        raise InputError(f'method: "{method}" is unknown; give one of {", ".join(METHODS)}')


def _solve_model(
    model: Any,
    options: Options,
    solver: str | None,
    progress: Listener | None,
    warm_start: Start | None = None,
) -> tuple[Result, "ModelSearch"]:
    from formulations import solving
    from formulations.extensions.extension import Extension
    from formulations.search import ModelSearch

    formulation = solving.formulation_of(model)
    instance, method = formulation.instance, formulation.method
    check_options(**options._asdict())
    conic_solver = solving.conic_solver(method, solver)
    monitor = ModelMonitor(instance, method, options._replace(seed=formulation.seed), progress)
    search = ModelSearch(formulation, monitor, options.threads, conic_solver)
    search.start = start_design(warm_start, instance)
    rules = "" if instance.max_sites is None else ", or raise max_sites"
    rules += ", or raise a capacity" * has_limits(instance)
    why = f"model: no design meets all its constraints. Loosen those that were added{rules}."

    def work() -> None:
        search.extension = Extension.of(formulation, monitor.check_time)
        search.run()

    try:
        result = solving.conclude(monitor, work, lambda: why)
    except Interrupted:
        solving.store(search)
        raise
    solving.store(search)
    return result, search

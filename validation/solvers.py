"""One way to run any method: netdesign's, an exact model, or a user's heuristic."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import netdesign
from netdesign.errors import InputError
from netdesign.options import check_options
from netdesign.problem.instance import Instance
from netdesign.problem.outages import with_scenarios
from netdesign.result import Progress, Result
from validation.heuristics import Heuristic, find_heuristic, run_heuristic

if TYPE_CHECKING:
    from netdesign import StepRule

# The names are repeated here so that naming a method loads neither numba nor Pyomo.
LAGRANGIAN_METHODS = ("auto", "lagrangian", "subgradient", "asgm")
EXACT_METHODS = ("enumerated", "linearized", "conic")
METHODS = LAGRANGIAN_METHODS + EXACT_METHODS

#: One of `METHODS`, a step rule, a heuristic, or a heuristic's "module:function".
Method: TypeAlias = "str | StepRule | Heuristic"


def run(
    instance: Instance,
    method: Method = "auto",
    *,
    gap: float = 1e-6,
    time_limit: float = 60,
    seed: int = 0,
    threads: int = 1,
    scenarios: int = 64,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve `instance` by `method`. The result is the method's own claim, not yet checked.

    A user's heuristic gets the instance with its scenarios made explicit, and no option. If it
    crashes or gives a malformed answer, `validation.heuristics.HeuristicError` is raised.
    """
    check_method(method)
    options: dict[str, Any] = {
        "gap": gap,
        "time_limit": time_limit,
        "seed": seed,
        "threads": threads,
        "scenarios": scenarios,
    }
    if heuristic := _heuristic(method):
        check_options(**options)
        explicit = with_scenarios(instance, scenarios, seed)
        return run_heuristic(explicit, heuristic, method_name(method), seed)
    solve: Callable[..., Result]
    if method in EXACT_METHODS:
        from formulations import solve
    else:
        solve = netdesign.solve
    return solve(instance, method, **options, progress=progress)


def check_method(method: Method) -> None:
    """Refuse a method that is unknown or cannot be imported, before any long run."""
    if isinstance(method, str):
        known = method in METHODS or _heuristic(method) is not None
    else:
        known = _heuristic(method) is not None or _is_step_rule(method)
    if not known:
        raise InputError(
            f'method: "{method}" is unknown; give one of {", ".join(METHODS)}, '
            "or your own heuristic as module:function"
        )


def listed_methods(method: "Method | Sequence[Method]") -> list[Method]:
    """One method or several as a list, each of them checked."""
    methods: list[Any] = list(method) if isinstance(method, list | tuple) else [method]
    if not methods:
        raise InputError("method: the list is empty; name at least one method")
    for each in methods:
        check_method(each)
    return list({each if isinstance(each, str) else id(each): each for each in methods}.values())


def method_name(method: Method) -> str:
    """What to call a method in tables. A function is called "module:function"."""
    if isinstance(method, str):
        return method
    if hasattr(method, "__qualname__"):
        return f"{method.__module__}:{method.__qualname__.rpartition('<locals>.')[2]}"
    if _is_step_rule(method):
        return repr(method)
    return method_name(getattr(method, "func", type(method)))  # A partial, or a callable object.


def named_methods(methods: Sequence[Method]) -> dict[str, Method]:
    """The methods by name. Namesakes, such as two lambdas, are numbered from the second on."""
    named: dict[str, Method] = {}
    for number, method in enumerate(methods, 1):
        name = method_name(method)
        named[f"{name} ({number})" if name in named else name] = method
    return named


def _heuristic(method: Method) -> Heuristic | None:
    if isinstance(method, str):
        return find_heuristic(method) if ":" in method else None
    return method if callable(method) and not _is_step_rule(method) else None


def _is_step_rule(method: object) -> bool:
    return not hasattr(method, "__qualname__") and isinstance(method, netdesign.StepRule)

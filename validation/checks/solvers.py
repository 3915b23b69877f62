"""One way to run any method: netdesign's, an exact model, or a user's heuristic."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import netdesign
from netdesign.problem.arguments import kind_of
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, Options, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import EXACT_METHODS, LAGRANGIAN_METHODS, METHODS
from netdesign.problem.result import Result
from netdesign.problem.start import Start, start_design
from validation.checks.crashes import MethodError, describe_crash
from validation.checks.heuristics import Heuristic, run_heuristic
from validation.checks.importing import beside, find_method
from validation.checks.programs import command_of, is_program, run_program

if TYPE_CHECKING:
    from netdesign import StepRule

#: One of `METHODS`, a step rule or its class, a heuristic, "module:name" of any of those, or
#: "exec:COMMAND".
Method: TypeAlias = "str | StepRule | type[StepRule] | Heuristic"


def run(
    instance: Instance,
    method: Method = DEFAULT_METHOD,
    *,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    warm_start: Start | None = None,
) -> Result:
    """Solve `instance` by `method`. The result is the method's own claim, not yet checked.

    A user's heuristic gets the instance with its scenarios made explicit, the seed and the time
    limit. If it or a step rule crashes, or its answer is malformed, `MethodError` is raised.
    """
    with beside(method):
        return _run(
            instance, method, Options(gap, time_limit, seed, threads, scenarios), warm_start
        )


def _run(instance: Instance, method: Method, given: Options, warm_start: Start | None) -> Result:
    found, name, options = resolve(method), method_name(method), given._asdict()
    if not is_built_in(found):
        check_options(**options)
        instance = with_scenarios(instance, given.scenarios, given.seed)
        start = start_design(warm_start, instance)
        if is_program(found):
            return run_program(instance, found, given.seed, given.time_limit, start)
        return run_heuristic(instance, found, name, given.seed, given.time_limit, start)
    solve: Callable[..., Result]
    if method in EXACT_METHODS:
        from formulations import solve
    else:
        solve = netdesign.solve
    if warm_start is not None:
        options["warm_start"] = warm_start
    try:
        return solve(instance, found, **options)
    except Exception as error:
        if isinstance(error, InputError) or isinstance(found, str):
            raise
        raise MethodError(name, f"it crashed with {describe_crash(error)}") from error


def resolve(method: Method) -> Any:
    """A built-in method's name, a step rule, a function or "exec:COMMAND". All else is refused."""
    if is_program(method):
        command_of(method)
        return method
    found = find_method(method) if isinstance(method, str) and ":" in method else method
    if isinstance(found, type) and issubclass(found, netdesign.StepRule):
        try:
            return found()
        except TypeError as error:
            raise InputError(
                f"method: {found.__name__}() fails with {error}; give the rule a method `steps`, "
                "and a default for each parameter"
            ) from error
    if (isinstance(found, str) and found in METHODS) or callable(found) or _is_step_rule(found):
        return found
    fault = f'"{found}" is unknown' if isinstance(found, str) else f"{kind_of(found)} cannot be run"
    raise InputError(
        f"method: {fault}; give one of {', '.join(METHODS)}, a step rule, "
        "your own function, itself or as module:function, or a program as exec:COMMAND"
    )


def is_lagrangian(method: Method) -> bool:
    """Whether it runs on the compiled kernels."""
    return method in LAGRANGIAN_METHODS or _is_step_rule(resolve(method))


def is_built_in(method: Method) -> bool:
    """Whether netdesign works out its bounds. Those of a heuristic are only claims."""
    return method in EXACT_METHODS or is_lagrangian(method)


def listed_methods(method: "Method | Sequence[Method]") -> list[Method]:
    """One method or several as a list, each of them checked."""
    methods: list[Any] = list(method) if isinstance(method, list | tuple) else [method]
    if not methods:
        raise InputError("method: the list is empty; name at least one method")
    for each in methods:
        resolve(each)
    return list({each if isinstance(each, str) else id(each): each for each in methods}.values())


def method_name(method: Method) -> str:
    """What to call a method in tables. A function is called "module:function"."""
    if isinstance(method, str):
        return method
    if hasattr(method, "__qualname__"):
        return f"{method.__module__}:{method.__qualname__.rpartition('<locals>.')[2]}"
    if _is_step_rule(method):
        return _rule_name(method)
    return method_name(getattr(method, "func", type(method)))  # A partial, or a callable object.


def named_methods(methods: Sequence[Method]) -> dict[str, Method]:
    """The methods by name. Namesakes, such as two lambdas, are numbered from the second on."""
    named: dict[str, Method] = {}
    for number, method in enumerate(methods, 1):
        name = method_name(method)
        named[f"{name} ({number})" if name in named else name] = method
    return named


def _rule_name(rule: Any) -> str:
    """With only the parameters that are not at their default, so that it fits in a table."""
    changed = [
        f"{field.name}={getattr(rule, field.name)!r}"
        for field in dataclasses.fields(rule)
        if repr(getattr(rule, field.name)) != repr(field.default)
    ]
    return f"{type(rule).__name__}({', '.join(changed)})"


def _is_step_rule(method: object) -> bool:
    return not hasattr(method, "__qualname__") and isinstance(method, netdesign.StepRule)

"""Call a user's heuristic, and read its answer."""

import dataclasses
import math
import reprlib
import time
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.result import Result
from validation.checks.crashes import MethodError, describe_crash
from validation.independent.checker import check_design

#: Returns a design, (design, cost), (design, cost, lower_bound), or a `Result`. The design is a
#: `Design`, a mapping from zone to site or to {site: share}, or None for "I found none".
Heuristic = Callable[[Instance], Any]

_FORMS = (
    "return a Design or a {zone: site} mapping, alone or as (design, cost, lower_bound), "
    "or a Result; a split zone maps to {site: share}"
)


def run_heuristic(instance: Instance, heuristic: Heuristic, name: str, seed: int) -> Result:
    """The heuristic's answer as a `Result`. A cost that it leaves out is worked out for it."""
    start = time.perf_counter()
    try:
        answer = heuristic(instance)
    except (Exception, SystemExit) as error:
        raise MethodError(f"{name}: it crashed with {describe_crash(error)}") from error
    seconds = time.perf_counter() - start
    try:
        result = _read(instance, answer)
    except InputError as error:
        raise MethodError(f"{name}: its answer is malformed: {error}") from None
    return dataclasses.replace(result, method=name, seconds=seconds, seed=seed)


def _read(instance: Instance, answer: Any) -> Result:
    parts: tuple[object, ...]
    if isinstance(answer, Result):
        result, parts = answer, (answer.design, answer.cost, answer.lower_bound)
    else:
        result = Result(instance=instance, method="", stopped_by="converged")
        listed = isinstance(answer, tuple) and 1 <= len(answer) <= 3
        parts = (*answer, None, None)[:3] if listed else (answer, None, None)
    design = _design(instance, parts[0])
    cost, bound = _number("cost", parts[1]), _number("lower bound", parts[2])
    if design is None:
        cost = None
        if bound == math.inf:  # No design can cost that much, so this claims that there is none.
            result, bound = dataclasses.replace(result, stopped_by="infeasible"), None
    elif cost is None:
        cost = check_design(design).cost
    elif math.isinf(cost):
        raise InputError(f"the cost is {cost}; give a finite cost, or None in place of the design")
    if bound == math.inf:
        raise InputError("the lower bound is inf beside a design; give a finite bound, or None")
    bound = None if bound == -math.inf else bound
    return dataclasses.replace(
        result, instance=instance, design=design, cost=cost, lower_bound=bound
    )


def _design(instance: Instance, given: object) -> Design | None:
    if given is None:
        return None
    if isinstance(given, Mapping):
        _check_mapping(instance, given)
        return Design.from_assignments(instance, given)
    if not isinstance(given, Design):
        raise InputError(f"{reprlib.repr(given)} is not a design; {_FORMS}")
    # The design is judged on the instance that was asked about, whichever one it carries.
    return dataclasses.replace(given, instance=instance)


def _check_mapping(instance: Instance, given: Mapping[Any, Any]) -> None:
    """Refuse what is not {zone: site} by name, and an instance that needs more than that."""
    for zone, site in given.items():
        entry = reprlib.repr({zone: site})
        shares = site if isinstance(site, Mapping) and zone in instance.zones else None
        sites = [site] if shares is None else list(shares)
        if any(isinstance(name, Integral) for name in (zone, *sites)):
            cure = "give names, as in {instance.zones[i]: instance.sites[j]}"
            raise InputError(f"{entry} holds a position; {cure}")
        if not all(isinstance(name, str | None) for name in sites):
            raise InputError(f"{entry} is not a zone with its one site; {_FORMS}")
    if any(given.values()) and (instance.scenarios or len(instance.suppliers) > 1):
        missing = "who serves in an outage" if instance.scenarios else "who supplies each site"
        raise InputError(
            f"a {{zone: site}} mapping does not say {missing}; return a Design, or keep to "
            "simpler instances, in a campaign with --model constant-lead --no-side-rules"
        )


def _number(what: str, given: object) -> float | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, Real) or math.isnan(given):
        raise InputError(f"the {what} is {reprlib.repr(given)}; give a number, or None")
    return float(given)

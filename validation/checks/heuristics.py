"""Call a user's heuristic, and read its answer."""

import dataclasses
import inspect
import math
import reprlib
import time
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any

from netdesign.problem.costs import Costs
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.result import Result
from validation.checks.crashes import MethodError, describe_crash
from validation.independent.checker import check_design

#: Takes an `Instance`, and `seed`, `time_limit` and `warm_start` if it has such parameters. Returns
#: a design, (design, cost), (design, cost, lower_bound), or a `Result`. The design is a `Design`, a
#: mapping from zone to site or to {site: share}, or None. The cost may be by component.
Heuristic = Callable[..., Any]

_FORMS = (
    "return a Design or a {zone: site} mapping, alone or as (design, cost, lower_bound), "
    "or a Result; a split zone maps to {site: share}"
)


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HeuristicResult(Result):
    """A heuristic's claims. Its `status` follows from them, and is no claim of its own.

    Attributes
    ----------
    claimed
        The costs that it stated: the "total", and any components. Without them, `cost` is the
        checker's.
    """

    claimed: Mapping[str, float] = dataclasses.field(default_factory=dict)


def run_heuristic(
    instance: Instance,
    heuristic: Heuristic,
    name: str,
    seed: int,
    time_limit: float,
    start: Design | None = None,
) -> HeuristicResult:
    """What the function claims. A crash or a malformed answer raises `MethodError`."""
    if start and not takes(heuristic, "warm_start"):
        raise InputError(f"warm_start: {name} takes none; give it a parameter of that name")
    offered = {"seed": seed, "time_limit": time_limit, "warm_start": start}
    options = {key: value for key, value in offered.items() if takes(heuristic, key)}
    began = time.perf_counter()
    try:
        answer = heuristic(instance, **options)
    except (Exception, SystemExit) as error:
        raise MethodError(name, f"it crashed with {describe_crash(error)}") from error
    seconds = time.perf_counter() - began
    try:
        result = read_claims(instance, answer)
    except InputError as error:
        raise MethodError(name, f"its answer is malformed: {error}") from None
    return dataclasses.replace(result, method=name, seconds=seconds, seed=seed)


def takes(heuristic: Heuristic, option: str) -> bool:
    """Whether it has a parameter of this name, to which no `partial` has given a value."""
    try:
        parameters = list(inspect.signature(heuristic).parameters.values())[1:]
    except (TypeError, ValueError):  # Compiled code need not have a signature.
        return False
    named = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return option in named and option not in getattr(heuristic, "keywords", ())


def read_claims(instance: Instance, answer: Any) -> HeuristicResult:
    """An answer in any of its forms. A cost that it leaves out is worked out for it."""
    parts: tuple[object, ...]
    if isinstance(answer, Result):
        result = HeuristicResult(
            **{f.name: getattr(answer, f.name) for f in dataclasses.fields(Result)}
        )
        result = dataclasses.replace(result, alternatives=())  # Nothing would check them.
        parts = answer.design, answer.cost, answer.lower_bound
    else:
        result = HeuristicResult(instance=instance, method="", stopped_by="converged")
        listed = isinstance(answer, tuple) and 1 <= len(answer) <= 3
        parts = (*answer, None, None)[:3] if listed else (answer, None, None)
    design, claimed = _design(instance, parts[0]), _costs(parts[1])
    cost, bound = claimed.get("total"), _number("lower bound", parts[2])
    if design is None:
        cost, claimed = None, {}
        if bound == math.inf:  # No design can cost that much, so this claims that there is none.
            result, bound = dataclasses.replace(result, stopped_by="infeasible"), None
    elif cost is None:
        cost = check_design(design).cost
    elif not math.isfinite(cost):
        raise InputError(f"the cost is {cost}; give a finite cost, or None in place of the design")
    if bound == math.inf:
        raise InputError("the lower bound is inf beside a design; give a finite bound, or None")
    bound = None if bound == -math.inf else bound
    return dataclasses.replace(
        result, instance=instance, design=design, cost=cost, lower_bound=bound, claimed=claimed
    )


def _costs(given: object) -> dict[str, float]:
    """The total, after the components if the cost is a mapping of them."""
    if not isinstance(given, Mapping):
        total = _number("cost", given)
        return {} if total is None else {"total": total}
    parts, known = {}, vars(Costs())
    for name, value in given.items():
        if name not in known:
            raise InputError(f"the cost has a part {reprlib.repr(name)}; give {', '.join(known)}")
        if (part := _number(f"{name} cost", value)) is not None:
            parts[name] = part
    return parts | {"total": sum(parts.values())} if parts else {}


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

"""The values that a Pyomo variable may take, as a solver's bounds."""

import math
from typing import Any, NamedTuple

import pyomo.core as pyo

from netdesign.problem.errors import InputError

#: Solvers take a number of this size for infinity.
INFINITE = 1e20
#: A bound of an integer variable that misses a whole number by less is that number.
_WHOLE = 1e-9


class Span(NamedTuple):
    """The numbers from `lower` to `upper`, or the whole ones. There are none if lower > upper."""

    lower: float
    upper: float
    integer: bool


class SpanReader:
    """Reads variables' spans, and refuses a domain that is not one."""

    def __init__(self) -> None:
        self._integer: dict[int, bool | None] = {}

    def span(self, variable: Any) -> Span:
        """What its domain, its bounds and a fixed value leave. An open end counts as closed."""
        domain = variable.domain
        if id(domain) not in self._integer:
            self._integer[id(domain)] = _is_integer(domain)
        integer = self._integer[id(domain)]
        if integer is None and not (variable.fixed and variable.value in domain):
            raise InputError(
                f"variable {variable.name}: its domain {domain} is not an interval of real or of "
                "whole numbers; use such an interval, and choose among values with binaries"
            )
        lower, upper = _bounds(variable)
        if variable.fixed:
            if variable.value is None or not abs(variable.value) < INFINITE:
                raise InputError(
                    f"variable {variable.name}: it is fixed at {variable.value}; "
                    f"fix it at a number below {INFINITE:g}, or unfix it"
                )
            lower, upper = max(lower, variable.value), min(upper, variable.value)
        if integer:
            lower = lower if math.isinf(lower) else math.ceil(lower - _WHOLE)
            upper = upper if math.isinf(upper) else math.floor(upper + _WHOLE)
        return Span(lower, upper, bool(integer))


def open_ends(variable: Any, span: Span) -> tuple[bool, bool]:
    """Whether the domain lacks the span's lower and upper end, as `PositiveReals` lacks 0."""
    lower, upper = (math.isfinite(end) and end not in variable.domain for end in span[:2])
    return lower, upper


def _is_integer(domain: Any) -> bool | None:
    """True for consecutive whole numbers, False for a real interval, None for anything else."""
    if domain is pyo.Any:
        return False
    start, _, step = domain.get_interval()
    if step == 0:
        return False
    return True if step == 1 and (start is None or start == round(start)) else None


def _bounds(variable: Any) -> tuple[float, float]:
    try:
        lower, upper = variable.bounds
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InputError(
            f"variable {variable.name}: a bound is not a number; give a number or None ({error})"
        ) from error
    lower = -math.inf if lower is None or lower <= -INFINITE else lower
    upper = math.inf if upper is None or upper >= INFINITE else upper
    if lower >= INFINITE or upper <= -INFINITE:
        raise InputError(
            f"variable {variable.name}: solvers take a bound of {INFINITE:g} for infinity; "
            "count it in a larger unit"
        )
    return lower, upper

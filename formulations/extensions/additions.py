"""Read added constraints and variables, with the checks that solving and export share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr import identify_variables

from formulations.backends.domains import INFINITE, SpanReader
from formulations.backends.program import Row
from formulations.backends.translation import Translator
from netdesign.problem.errors import InputError

#: HiGHS drops a coefficient up to the first, and refuses one from the second on.
_TINY, _HUGE = 1e-9, 1e15
#: A row whose coefficients are all below this is scaled up, or tolerances would swallow it.
_SMALL = 1e-3
#: A term that cannot reach this size may be dropped.
_NEGLIGIBLE = 1e-7
#: Solvers leave an integer variable up to this far from a whole number.
_INTEGRALITY = 1e-5


def read_variables(model: Any, parts: Iterable[Any], translator: Translator) -> None:
    """Check the variables of a model and of some constraints or objectives, and give out columns.

    A variable that stands in none of them gets a column only if it has no value to take, which
    makes the model infeasible.
    """
    for part in translator.timed(parts):
        for variable in _variables_in(part):
            if not variable.fixed:  # A fixed one is a number, wherever it is from.
                _check_belongs(variable, part, model)
            translator.column(variable)
    domains = SpanReader()
    for variable in translator.timed(translator.variables):
        _round_fixed(variable)
        domains.span(variable)
    for variable in translator.timed(model.component_data_objects(pyo.Var, active=True)):
        if variable not in translator:
            _round_fixed(variable)
            span = domains.span(variable)
            if span.lower > span.upper or (variable.fixed and span.lower not in variable.domain):
                translator.column(variable)


def _check_belongs(variable: Any, part: Any, model: Any) -> None:
    """Refuse another model's variable, which a solver would take for a new, free one."""
    component = variable.parent_component() if isinstance(variable, VarData) else None
    if component is None or component.model() is not model.model():
        raise InputError(
            f"{part.name}: its variable {variable.name} was deleted, or belongs to another model; "
            "use this model's own variables (a clone has its own)"
        )


def conditioned(row: Row, name: str, variables: Sequence[Any]) -> Row:
    """The same row in numbers that a solver can take, if there are such."""
    weights = [*row.weights, *(weight for _, _, weight in row.products)]
    largest = max(map(abs, weights), default=0)
    if 0 < largest < _SMALL:
        scale = 2.0 ** -math.floor(math.log2(largest))  # A power of 2 rounds nothing.
        row = Row(
            row.lower * scale,
            row.upper * scale,
            row.columns,
            [weight * scale for weight in row.weights],
            [(i, j, weight * scale) for i, j, weight in row.products],
            row.constant * scale,
        )
    if largest >= _HUGE or row.lower >= INFINITE or row.upper <= -INFINITE:
        raise InputError(
            f"constraint {name}: its numbers are too large for a solver; keep coefficients "
            f"below {_HUGE:g} and sides below {INFINITE:g}"
        )
    linear = (((n,), weight) for n, weight in zip(row.columns, row.weights, strict=True))
    for columns, weight in (*linear, *(((i, j), weight) for i, j, weight in row.products)):
        if 0 < abs(weight) <= _TINY:
            reach = math.prod(max(map(abs, SpanReader().span(variables[n])[:2])) for n in columns)
            if abs(weight) * reach > _NEGLIGIBLE:
                raise InputError(
                    f"constraint {name}: the coefficient of {variables[columns[0]].name} is too "
                    "small for a solver; count that variable in a larger unit"
                )
    return row


def _variables_in(part: Any) -> Iterable[Any]:
    if part.ctype is pyo.SOSConstraint:
        return list(part.get_variables())
    return list(identify_variables(part.expr, include_fixed=True))


def _round_fixed(variable: Any) -> None:
    """Make an integer whole that was fixed at a solver's value, since a big M would magnify it."""
    value = variable.value if variable.fixed and variable.is_integer() else None
    if value and math.isfinite(value) and 0 < abs(value - round(value)) <= _INTEGRALITY:
        variable.set_value(round(value), skip_validation=True)

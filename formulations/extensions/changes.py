"""What may be changed in a model's own parts, if it is to be solved for a design."""

import math
from typing import Any

import pyomo.core as pyo

from formulations.backends.domains import SpanReader
from formulations.backends.program import Clock, timed
from formulations.backends.translation import constraints
from formulations.models.network import Formulation
from netdesign.problem.errors import InputError

_YOURSELF = "or give the model to a Pyomo solver yourself"


def added_constraints(formulation: Formulation, check_time: Clock) -> list[Any]:
    """The active constraints that do not stand as the formulation stated them."""
    stated = {id(constraint): expr for constraint, expr, _ in formulation.stated}
    active = timed(constraints(formulation.model), check_time)
    return [each for each in active if stated.get(id(each)) is not each.expr]


def check_own_parts(formulation: Formulation, check_time: Clock) -> None:
    """Refuse a change after which a point is no design, or its objective not the design's cost."""
    _check_objective(formulation)
    _check_constraints(formulation, check_time)
    _check_variables(formulation, check_time)


def _check_objective(formulation: Formulation) -> None:
    model = formulation.model
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if not (
        len(active) == 1
        and active[0] is model.component("cost")
        and active[0].expr is formulation.objective
        and active[0].is_minimizing()
    ):
        name = next((each.name for each in active if each is not model.component("cost")), "cost")
        raise InputError(
            f"objective {name}: the objective was changed, but a Result is about the network's "
            f"cost; change the instance's costs, {_YOURSELF}"
        )


def _check_constraints(formulation: Formulation, check_time: Clock) -> None:
    model = formulation.model
    for name, component in formulation.parts.items():
        if model.component(name) is not component or not component.active:
            raise _needed(name, "deleted, replaced or deactivated")
    active = set(map(id, timed(constraints(model), check_time)))
    for constraint, expr, name in timed(formulation.stated, check_time):
        if id(constraint) not in active or constraint.expr is not expr:
            listed = (each.name for each in model.component(name).values() if each is constraint)
            raise _needed(next(listed, f"a row of {name}"), "changed, deleted or deactivated")
    unit = formulation.parts.get("unit")
    if unit is not None and not 0 < (unit(exception=False) or 0) < math.inf:
        raise InputError(f"unit: it is {unit(exception=False)}; give an amount of money above 0")


def _needed(name: str, what: str) -> InputError:
    return InputError(
        f"{name}: it was {what}, but a design and its cost rest on it; "
        f"change the instance and build the model again, {_YOURSELF}"
    )


def _check_variables(formulation: Formulation, check_time: Clock) -> None:
    domains, stock, shares = SpanReader(), set(formulation.stock), set(formulation.shares)
    for column, variable in timed(enumerate(formulation.variables), check_time):
        if variable.parent_component() is None:
            raise _needed("one of the model's own variables", "deleted")
        lower, upper, integer = domains.span(variable)
        if column in stock:
            kind, kept = "NonNegativeReals", lower >= 0 and not integer
        elif column in shares:
            kind, kept = "UnitInterval or Binary", lower >= 0 and upper <= 1
        else:
            whole = integer or lower > upper or lower == upper in (0, 1)
            kind, kept = "Binary", whole and lower >= 0 and upper <= 1
        if not kept:
            raise InputError(
                f"variable {variable.name}: its domain was changed to {variable.domain}, but a "
                f"design and its cost need {kind}; restore that, {_YOURSELF}"
            )
    for variable, status in zip(formulation.variables, formulation.instance.status, strict=False):
        if status == "closed" and domains.span(variable).upper > 0:
            raise InputError(
                f"variable {variable.name}: its bound was lifted, but a closed site has no lanes "
                "in the model; change the site's status and build the model again"
            )

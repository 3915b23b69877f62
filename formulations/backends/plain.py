"""A `Program` as a plain Pyomo model, which Pyomo's solver interfaces and writers all take."""

import math
from typing import Any

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression

from formulations.backends.program import Clock, Program, Row, timed


def plain_model(program: Program, check_time: Clock) -> Any:
    """A model with the variable `x[column]` for each column, and no rows yet."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(program.cost)), dense=False)
    spans = zip(program.lower.tolist(), program.upper.tolist(), program.integer, strict=True)
    for column, (lower, upper, integer) in timed(enumerate(spans), check_time):
        variable = model.x[column]
        if integer:
            variable.domain = pyo.Binary if (lower, upper) == (0, 1) else pyo.Integers
        variable.bounds = _number(lower), _number(upper)
    return model


def terms(x: Any, row: Row) -> Any:
    """The sum of a row's terms, without its constant."""
    linear = zip(row.columns, row.weights, strict=True)
    body = LinearExpression([float(weight) * x[column] for column, weight in linear])
    return sum((float(weight) * x[i] * x[j] for i, j, weight in row.products), body)


def _number(bound: float) -> float | None:
    if math.isinf(bound):
        return None
    return int(bound) if bound.is_integer() else bound

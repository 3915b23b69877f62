"""From a Pyomo model to a `Program`."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.common.errors import PyomoException
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.standard_repn import generate_standard_repn

from formulations.backends.domains import INFINITE, SpanReader
from formulations.backends.program import Clock, Packed, Program, Row, no_clock, timed
from netdesign.problem.errors import InputError

#: What Pyomo raises for an expression that has no value, or no standard form.
_UNREADABLE = (ArithmeticError, AttributeError, PyomoException, TypeError, ValueError)


class Translator:
    """Makes rows of constraints, and gives each variable a column, those in `first` first."""

    def __init__(self, first: Sequence[Any], check_time: Clock, *, quadratic: bool) -> None:
        self.variables, self._check_time, self._quadratic = list(first), check_time, quadratic
        self._columns = {id(variable): n for n, variable in enumerate(first)}

    def __contains__(self, variable: Any) -> bool:
        return id(variable) in self._columns

    def timed(self, items: Iterable[Any]) -> Iterator[Any]:
        """The items, with a look at the clock now and then."""
        return timed(items, self._check_time)

    def column(self, variable: Any) -> int:
        """A variable's position in a point."""
        column = self._columns.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self.variables.append(variable)
        return column

    def row(self, part: Any) -> Row:
        """A constraint as it stands, or an objective as a row without sides."""
        self._check_time()
        try:
            if part.ctype is pyo.Objective:
                lower, body, upper = None, part.expr, None
            else:
                lower, body, upper = part.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=self._quadratic)
            numbers = (terms.constant, *terms.linear_coefs, *terms.quadratic_coefs)
            finite = all(map(math.isfinite, numbers))
        except _UNREADABLE as error:
            reason = " ".join(str(error).split())
            raise _refusal(
                part, f"it cannot be read; mend its terms and sides ({reason})"
            ) from error
        if terms.nonlinear_expr is not None:
            cure = "linear or quadratic" if self._quadratic else "linear, or use the conic model"
            raise _refusal(part, f"it is nonlinear; make it {cure}")
        if not finite:
            bad = next(number for number in numbers if not math.isfinite(number))
            raise _refusal(part, f"it holds the number {bad}; give a finite one")
        constant = terms.constant
        lower = -math.inf if lower is None or lower - constant <= -INFINITE else lower - constant
        upper = math.inf if upper is None or upper - constant >= INFINITE else upper - constant
        products = zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True)
        return Row(
            lower,
            upper,
            [self.column(variable) for variable in terms.linear_vars],
            terms.linear_coefs,
            [(self.column(a), self.column(b), weight) for (a, b), weight in products],
            constant,
        )

    def program(self, objective: Row, rows: list[Row]) -> Program:
        """The program with these rows and the objective's linear part."""
        cost = np.zeros(len(self.variables))
        cost[list(objective.columns)] = objective.weights
        spans = map(SpanReader().span, self.timed(self.variables))
        lower, upper, whole = np.fromiter(chain.from_iterable(spans), float).reshape(-1, 3).T.copy()
        packed = Packed.of(rows, self._check_time)
        offset = objective.constant
        return Program(self.variables, offset, cost, lower, upper, whole > 0, rows, packed)


def constraints(model: Any) -> Iterator[Any]:
    """The active constraints of a model and of its active blocks."""
    yield from model.component_data_objects(pyo.Constraint, active=True)


def translate(
    model: Any,
    first: Sequence[Any],
    check_time: Clock = no_clock,
    *,
    quadratic: bool,
    without: Collection[Any] = (),
    more: Sequence[Row] = (),
) -> Program:
    """The active part of a model, `without` some constraints and with `more` rows."""
    translator = Translator(first, check_time, quadratic=quadratic)
    skipped = set(map(id, without))
    with PauseGC():
        rows = [translator.row(each) for each in constraints(model) if id(each) not in skipped]
        return translator.program(translator.row(model.cost), [*rows, *more])


def _refusal(part: Any, problem: str) -> InputError:
    return InputError(f"{part.ctype.__name__.lower()} {part.name}: {problem}")

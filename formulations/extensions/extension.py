"""The added rows of a model that is being solved, which a design must meet without any slack.

A solver takes 1e-6 for 0, which a big M turns into 1, and lets a budget of millions be passed by
a few units. Its bounds hold all the same. But its point counts only if it meets the added rows
with its integers rounded.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.backends.domains import SpanReader, open_ends
from formulations.backends.program import Clock, Packed, Program, Row
from formulations.backends.solver import Report
from formulations.backends.translation import Translator
from formulations.extensions.additions import conditioned, read_variables
from formulations.extensions.changes import added_constraints, check_own_parts
from formulations.extensions.components import check_components
from formulations.models.network import Formulation
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Floats

#: A row may be missed by this share of the size of its terms, which is rounding alone,
_ROUNDING = 1e-13
#: and by this much, or this share of terms that sum to less than 1,
TOLERANCE = 1e-9
#: but always by this much.
_NOISE = 1e-12
#: Solvers meet a row that is quadratic in a continuous variable only to this tolerance.
_CURVED = 1e-6
#: A variable stays this far from an end that its domain lacks, relative to an end above 1.
_MARGIN = 1e-6
#: SCIP takes two numbers for equal if they differ by less than one part in so many.
_WIDEST = 1e9

#: Solves a small program to `TOLERANCE`.
Solve = Callable[[Program], Report]


@dataclasses.dataclass(eq=False)
class Extension:
    """What was added to a formulation. By default, nothing.

    Attributes
    ----------
    variables
        Those that follow the formulation's own in a point.
    constraints
        The added ones. `rows` has a row for each, then one for each bounded stock variable.
    names
        By row, for messages.
    """

    formulation: Formulation
    variables: list[Any] = dataclasses.field(default_factory=list)
    constraints: list[Any] = dataclasses.field(default_factory=list)
    rows: list[Row] = dataclasses.field(default_factory=list)
    names: list[str] = dataclasses.field(default_factory=list)

    def __post_init__(self) -> None:
        self._own, self._packed = len(self.formulation.variables), Packed.of(self.rows)
        self._constants = np.array([abs(row.constant) for row in self.rows])
        spans = list(map(SpanReader().span, self.variables))
        self._lower, self._upper, whole = np.array(spans, float).reshape(-1, 3).T.copy()
        self._integer, self._open = whole > 0, np.zeros(len(spans), bool)
        for n, (variable, span) in enumerate(zip(self.variables, spans, strict=True)):
            below, above = open_ends(variable, span)
            self._lower[n] += _MARGIN * max(abs(span.lower), 1) if below else 0
            self._upper[n] -= _MARGIN * max(abs(span.upper), 1) if above else 0
            self._open[n] = below or above
        self._free = set((self._own + np.flatnonzero(~self._integer)).tolist())
        self._rows_of = defaultdict(list)
        for number, row in enumerate(self.rows):
            for column in self._free.intersection(row.support):
                self._rows_of[column].append(number)
        self._loose = np.zeros(len(self.rows), bool)
        self._loose[[n for numbers in self._rows_of.values() for n in numbers]] = True
        continuous = self._free.union(self.formulation.shares)
        self._curved = np.array(
            [any({i, j} <= continuous for i, j, _ in row.products) for row in self.rows], bool
        )
        stock = set(self.formulation.stock) if self.rows else set()
        self.uses_stock = any(stock.intersection(row.support) for row in self.rows)

    @classmethod
    def of(cls, formulation: Formulation, check_time: Clock) -> "Extension":
        """Read what was added to a model, and refuse what a solve could not honour."""
        model, own = formulation.model, formulation.variables
        check_components(model)
        added = added_constraints(formulation, check_time)
        translator = Translator(own, check_time, quadratic=formulation.method == "conic")
        check_own_parts(formulation, check_time)
        read_variables(model, added, translator)
        variables, names = translator.variables, [f"constraint {each.name}" for each in added]
        rows = [conditioned(translator.row(each), each.name, variables) for each in added]
        if formulation.method == "conic":
            for row, name in zip(rows, names, strict=True):
                _check_sum(row, name, variables, len(own))
        domains = SpanReader()
        for column in translator.timed(formulation.stock):
            lower, upper, _ = domains.span(own[column])
            if (lower, upper) != (0, math.inf):
                rows.append(Row(lower, upper, [column], [1.0]))
                names.append(f"variable {own[column].name}")
        return cls(formulation, variables[len(own) :], added, rows, names)

    def rounded(self, point: Floats) -> Floats:
        """The point with the added variables within their bounds, and whole where they must be."""
        added = point[self._own :]
        added = np.clip(np.where(self._integer, added.round(), added), self._lower, self._upper)
        return np.append(point[: self._own], added)

    def excess(self, point: Floats) -> Floats:
        """By row: how far a point is outside it."""
        return self._packed.excess(point)[0]

    def broken(self, point: Floats) -> Bools:
        """By row: whether a point breaks it."""
        excess, size = self._packed.excess(point)
        allowed = _ROUNDING * (size + self._constants) + TOLERANCE * np.minimum(size, 1) + _NOISE
        broken: Bools = ~(excess <= allowed + _CURVED * self._curved)
        return broken

    def completed(self, point: Floats, solve: Solve) -> Report:
        """Choose the added continuous variables so that a whole point meets the added rows.

        The report has that point if one was found, and an infinite bound if there is none.
        """
        if (self._lower > self._upper).any():
            return Report(math.inf)
        point = self.rounded(point)
        broken = self.broken(point)
        if not broken.any():
            return Report(None, point)
        if (broken & ~self._loose).any():
            return Report(math.inf)
        free = sorted(self._free)
        added, columns = np.array(free) - self._own, {column: n for n, column in enumerate(free)}
        rows = [_given(self.rows[n], point, columns) for n in np.flatnonzero(self._loose)]
        lower, upper, zeros = self._lower[added], self._upper[added], np.zeros(len(free))
        report = solve(Program([], 0.0, zeros, lower, upper, zeros > 0, rows, Packed.of(rows)))
        if report.point is None:
            return report
        point[free] = report.point
        point = self.rounded(point)
        return Report(None, None if self.broken(point).any() else point)

    def involved(self, point: Floats) -> list[int]:
        """The rows that a point breaks, then those tied to them by added continuous variables."""
        numbers = np.flatnonzero(self.broken(self.rounded(point))).tolist()
        seen, free = set(numbers), set(self._free)
        for number in numbers:
            for column in free.intersection(self.rows[number].support):
                free.remove(column)
                numbers += [n for n in self._rows_of[column] if n not in seen]
                seen.update(self._rows_of[column])
        return numbers

    def check_open_ends(self, point: Floats, columns: list[int]) -> None:
        """Refuse to go on if one of these columns needs an end that its domain lacks."""
        for n in (column - self._own for column in columns if column >= self._own):
            if self._open[n] and not self._lower[n] <= point[self._own + n] <= self._upper[n]:
                raise open_end_refusal(self.variables[n])

    def confirm(self, point: Floats) -> None:
        """Have Pyomo evaluate the added constraints, once the model's variables hold the point."""
        _, sizes = self._packed.excess(point)
        for constraint, size, constant in zip(
            self.constraints, sizes, self._constants, strict=False
        ):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            value = pyo.value(body)
            excess = max(
                0 if lower is None else lower - value, 0 if upper is None else value - upper
            )
            if not excess <= 2 * (_CURVED + _ROUNDING * (size + constant)):
                raise InputError(
                    f"constraint {constraint.name}: the solver's design breaks it by {excess:.3g}; "
                    "state it in numbers nearer to 1, and leave it unchanged during the solve"
                )


def open_end_refusal(variable: Any) -> InputError:
    """The error for a variable whose domain lacks an end that matters."""
    return InputError(
        f"variable {variable.name}: a solver cannot keep it off the open end of its domain "
        f"{variable.domain}; give it a bound within the domain, or use a closed one"
    )


def _check_sum(row: Row, name: str, variables: list[Any], own: int) -> None:
    """Refuse a variable that counts a sum of billions in units: SCIP then proves false optima."""
    sizes = sorted(map(abs, row.weights))
    for column, weight in zip(row.columns, row.weights, strict=True):
        counts = column >= own and not variables[column].is_binary()
        if counts and len(sizes) > 2 and 0 < abs(weight) * _WIDEST <= sizes[-2]:
            raise InputError(
                f"{name}: its coefficients are {_WIDEST:g} times that of {variables[column].name} "
                "or more, too many for a conic solver; count that variable in a larger unit, "
                "such as millions"
            )


def _given(row: Row, point: Floats, columns: dict[int, int]) -> Row:
    """A row over the new `columns` alone. The others take their values in the point."""
    known, linear, products = [], defaultdict[int, float](float), []
    terms = list(zip(row.columns, row.weights, strict=True))
    for i, j, weight in row.products:
        if i in columns and j in columns:
            products.append((columns[i], columns[j], weight))
        else:
            terms.append((i, weight * point[j]) if i in columns else (j, weight * point[i]))
    for column, weight in terms:
        if column in columns:
            linear[columns[column]] += weight
        else:
            known.append(weight * point[column])
    value = math.fsum(known)
    return Row(row.lower - value, row.upper - value, list(linear), list(linear.values()), products)

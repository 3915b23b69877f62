"""A Pyomo model as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn.standard_repn import generate_standard_repn

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.monitor import Monitor

#: A point may break a row by the first; a variable below the second counts as 0.
_ROW_TOLERANCE, ZERO = 1e-6, 1e-9


class Row(NamedTuple):
    """lower ≤ weights · point[columns] + Σ weight·point[i]·point[j] over `products` ≤ upper."""

    lower: float
    upper: float
    columns: Sequence[int]
    weights: Sequence[float]
    products: Sequence[tuple[int, int, float]] = ()


class Packed(NamedTuple):
    """The linear parts of some rows, one after the other. Row n begins at `starts[n]`."""

    lower: Floats
    upper: Floats
    starts: Ints
    columns: Ints
    weights: Floats

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Packed":
        """Pack rows."""
        return cls(
            np.array([row.lower for row in rows], float),
            np.array([row.upper for row in rows], float),
            np.cumsum([0] + [len(row.columns) for row in rows]),
            np.array([column for row in rows for column in row.columns], int),
            np.array([weight for row in rows for weight in row.weights], float),
        )

    def excess(self, point: Floats) -> Floats:
        """By row: how far the point is outside it, as a share of the size of its terms."""
        count, terms = len(self.lower), self.weights * point[self.columns]
        row = np.repeat(np.arange(count), np.diff(self.starts))
        value, size = np.bincount(row, terms, count), np.bincount(row, abs(terms), count)
        excess: Floats = np.maximum(self.lower - value, value - self.upper) / np.maximum(size, 1)
        return excess


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise offset + cost · point. A fixed variable keeps its column, but is in no row."""

    variables: list[Any]
    offset: float
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    rows: list[Row]
    packed: Packed

    def admits(self, point: Floats, tolerance: float = _ROW_TOLERANCE) -> bool:
        """Whether a point is feasible."""
        return bool(
            (abs(point - point.round())[self.integer] <= tolerance).all()
            and (np.maximum(self.lower - point, point - self.upper) <= tolerance).all()
            and (self.packed.excess(point)[self._linear()] <= tolerance).all()
            and all(_holds(row, point, tolerance) for row in self.rows if row.products)
        )

    def _linear(self) -> Bools:
        return np.array([not row.products for row in self.rows], bool)


def translate(model: Any, first: Sequence[Any], monitor: Monitor, *, quadratic: bool) -> Program:
    """The active part of a model, with the variables in `first` as its first columns."""
    variables, positions = list(first), {id(v): n for n, v in enumerate(first)}

    def column(variable: Any) -> int:
        position = positions.setdefault(id(variable), len(variables))
        if position == len(variables):
            variables.append(variable)
        return position

    with PauseGC():
        rows = []
        for constraint in _constraints(model):
            monitor.check_time()
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=quadratic)
            if terms.nonlinear_expr is not None:
                cure = "linear or quadratic" if quadratic else "linear, or use the conic model"
                raise InputError(f"constraint {constraint.name}: it is nonlinear; make it {cure}")
            products = zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True)
            rows.append(
                Row(
                    -np.inf if lower is None else lower - terms.constant,
                    np.inf if upper is None else upper - terms.constant,
                    [column(variable) for variable in terms.linear_vars],
                    terms.linear_coefs,
                    [(column(a), column(b), weight) for (a, b), weight in products],
                )
            )
        objective = generate_standard_repn(model.cost.expr, quadratic=False)
        cost = np.zeros(len(variables))
        cost[[column(variable) for variable in objective.linear_vars]] = objective.linear_coefs
        monitor.check_time()
        lower, upper = np.array([_bounds(variable) for variable in variables]).T
        integer = np.array([not variable.is_continuous() for variable in variables])
        packed = Packed.of(rows)
    return Program(variables, objective.constant, cost, lower, upper, integer, rows, packed)


def _constraints(model: Any) -> Iterator[Any]:
    # Anything else that is active would be left out without a word.
    for kind in model.collect_ctypes(active=True):
        if kind.__name__ in ("SOSConstraint", "LogicalConstraint", "Disjunction"):
            raise InputError(f"model: a {kind.__name__} is not supported; state it as Constraints")
    yield from model.component_data_objects(pyo.Constraint, active=True)


def _bounds(variable: Any) -> tuple[float, float]:
    lower, upper = variable.bounds
    lower, upper = -np.inf if lower is None else lower, np.inf if upper is None else upper
    if variable.fixed:  # Fixing one outside its bounds leaves no value, and no design.
        return max(lower, variable.value), min(upper, variable.value)
    return lower, upper


def _holds(row: Row, point: Floats, tolerance: float) -> bool:
    terms = [weight * point[i] * point[j] for i, j, weight in row.products]
    terms += [weight * point[i] for i, weight in zip(row.columns, row.weights, strict=True)]
    slack = tolerance * max(sum(map(abs, terms)), 1)
    return bool(row.lower - slack <= sum(terms) <= row.upper + slack)

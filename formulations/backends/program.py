"""A model as arrays."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints

#: A point may break a row by the first; a variable below the second counts as 0.
_ROW_TOLERANCE, ZERO = 1e-6, 1e-9
#: A long loop looks at the clock after so many steps.
_STEPS = 256

Item = TypeVar("Item")
#: Raises once the time limit has passed.
Clock = Callable[[], object]


def no_clock() -> None:
    """The clock of work without a time limit."""


def timed(items: Iterable[Item], check_time: Clock) -> Iterator[Item]:
    """The items, with a look at the clock now and then."""
    rest = iter(items)
    while batch := list(islice(rest, _STEPS)):
        check_time()
        yield from batch


class Row(NamedTuple):
    """lower ≤ weights · point[columns] + Σ weight·point[i]·point[j] over `products` ≤ upper.

    The sides already allow for the `constant` that stood among the terms.
    """

    lower: float
    upper: float
    columns: Sequence[int]
    weights: Sequence[float]
    products: Sequence[tuple[int, int, float]] = ()
    constant: float = 0.0

    @property
    def binding(self) -> bool:
        """Whether it has a side."""
        return self.lower > -np.inf or self.upper < np.inf

    @property
    def support(self) -> list[int]:
        """The columns in its terms."""
        return [*self.columns, *(column for i, j, _ in self.products for column in (i, j))]


class Packed(NamedTuple):
    """Some rows, one after the other. Row n begins at `starts[n]`.

    `products` holds a line (row, i, j, weight) for each quadratic term.
    """

    lower: Floats
    upper: Floats
    starts: Ints
    columns: Ints
    weights: Floats
    products: Floats

    @classmethod
    def of(cls, rows: Sequence[Row], check_time: Clock = no_clock) -> "Packed":
        """Pack rows."""
        products = [(n, *term) for n, row in enumerate(rows) for term in row.products]
        return cls(
            np.array([row.lower for row in rows], float),
            np.array([row.upper for row in rows], float),
            np.cumsum([0] + [len(row.columns) for row in rows]),
            np.fromiter(chain.from_iterable(row.columns for row in timed(rows, check_time)), int),
            np.fromiter(chain.from_iterable(row.weights for row in timed(rows, check_time)), float),
            np.array(products, float).reshape(-1, 4),
        )

    def excess(self, point: Floats) -> tuple[Floats, Floats]:
        """By row: how far the point is outside it, and the size of its terms."""
        count = len(self.lower)
        curved, i, j = self.products[:, :-1].T.astype(int)
        row = np.append(np.repeat(np.arange(count), np.diff(self.starts)), curved)
        terms = self.weights * point[self.columns]
        terms = np.append(terms, self.products[:, -1] * point[i] * point[j])
        value, size = np.bincount(row, terms, count), np.bincount(row, abs(terms), count)
        return np.maximum(self.lower - value, value - self.upper), size.astype(float)


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise offset + cost · point. A fixed variable keeps its column."""

    variables: list[Any]
    offset: float
    cost: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    rows: list[Row]
    packed: Packed

    def admits(self, point: Floats) -> bool:
        """Whether a point is feasible, to a solver's tolerance."""
        excess, size = self.packed.excess(point)
        return bool(
            (abs(point - point.round())[self.integer] <= _ROW_TOLERANCE).all()
            and (np.maximum(self.lower - point, point - self.upper) <= _ROW_TOLERANCE).all()
            and (excess <= _ROW_TOLERANCE * np.maximum(size, 1)).all()
        )

"""Branch on a point that a solver accepts, but that breaks an added row once it is rounded.

A solver's presolve takes a fixed variable out of every row, so no tolerance applies to it. Each
branch fixes or narrows one integer variable (Land and Doig, Econometrica 28(3), 1960).
"""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from formulations.backends.program import Program
from formulations.extensions.extension import Extension, Solve
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats

#: A stock variable is above its true value if it passes it by this much, in `model.unit`.
_INFLATED = 1e-5

#: For some columns, narrower lower and upper bounds.
Branch = dict[int, tuple[float, float]]


def narrowed(program: Program, branch: Branch) -> Program:
    """A program within a branch."""
    lower, upper = program.lower.copy(), program.upper.copy()
    for column, bounds in branch.items():
        lower[column], upper[column] = bounds
    return dataclasses.replace(program, lower=lower, upper=upper)


def branches(extension: Extension, program: Program, point: Floats, solve: Solve) -> list[Branch]:
    """Branches that hold all designs of a program, whose solver ended at a point that is none."""
    formulation = extension.formulation
    whole = extension.rounded(formulation.rounded(point))
    numbers = extension.involved(whole)
    pull: dict[int, float] = defaultdict(float)
    for row in (extension.rows[number] for number in numbers):
        squares = [(n, weight) for i, j, weight in row.products for n in (i, j)]
        for column, weight in (*zip(row.columns, row.weights, strict=True), *squares):
            pull[column] += abs(weight)
    extension.check_open_ends(point, list(pull))
    if stock := sorted(pull.keys() & set(formulation.stock)):
        inflated = whole.copy()
        inflated[stock] = np.maximum(whole, point)[stock]
        if (inflated - whole).max() > _INFLATED and _needs(extension, inflated, whole):
            raise InputError(
                f"{extension.names[numbers[0]]}: it is met only by counting more stock than a "
                "design holds; limit the cost and the stock variables from above only"
            )
        for column in formulation.behind(stock):
            pull.setdefault(column, 0.0)
    movable = [n for n in pull if program.integer[n] and program.lower[n] < program.upper[n]]
    if movable:
        # Those that rounding moved come first, then those that count most in the rows.
        column = max(
            movable,
            key=lambda n: (pull[n] * abs(point[n] - whole[n]), whole[n] != 0, pull[n]),
        )
        return list(_around(program, column, whole[column]))
    if numbers and extension.completed(whole, solve).bound == np.inf:
        return []
    name = extension.names[numbers[0]] if numbers else "model"
    raise InputError(f"{name}: the solver cannot meet it precisely; use numbers nearer to 1")


def _needs(extension: Extension, inflated: Floats, whole: Floats) -> bool:
    """Whether the solver's stock brings a broken row much nearer to being met."""
    broken = extension.broken(whole)
    return bool((extension.excess(inflated) < extension.excess(whole) / 2)[broken].any())


def _around(program: Program, column: int, value: float) -> Iterator[Branch]:
    lower, upper = program.lower[column], program.upper[column]
    value = min(max(value, lower), upper)
    for bounds in (value, value), (lower, value - 1), (value + 1, upper):
        if bounds[0] <= bounds[1]:
            yield {column: bounds}

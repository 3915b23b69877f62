"""The capacities of sites and suppliers as rows, and the cuts that hold a solver to them."""

import math
from typing import Any, NamedTuple

import numpy as np

from formulations.backends.program import Row
from formulations.stages import OVERLOAD
from netdesign.problem.fields import Floats, Ints

#: With whole zones, a solver sees a capacity as a whole number of so many digits.
_DIGITS = 6
#: A load that is this near below a whole number is that number, as 100 × 0.29 is 29.
_NEAR = 1e-7


class Limit(NamedTuple):
    """One capacity in one period: `loads` · point[`positions`] ≤ `capacity` · point[`switch`].

    `switch` is the position of a binary, or None for 1. `constraint` is the row in the model.
    """

    positions: Ints
    loads: Floats
    capacity: float
    switch: int | None
    constraint: Any

    def broken(self, point: Floats) -> bool:
        """Whether a point overloads it by more than a design may."""
        return bool(self.loads @ point[self.positions] > self.capacity * (1 + OVERLOAD))

    def for_solver(self, *, whole: bool) -> Row:
        """A row that every design meets, in numbers that do not depend on the unit of the loads.

        Over `whole` variables they are whole, and rounded down. SCIP's presolve has cut off the
        optimum of a knapsack whose weights were within its tolerance of whole numbers.
        """
        weights, room = self.loads / self.capacity, 1 + OVERLOAD
        if whole:
            scale = 10.0 ** (_DIGITS - math.ceil(math.log10(self.capacity)))
            weights = np.floor(scale * self.loads + _NEAR)
            room = math.floor(scale * self.capacity * room + _NEAR * (1 + len(weights)))
        columns, weights = self.positions[weights > 0].tolist(), weights[weights > 0]
        if self.switch is None:
            return Row(-math.inf, room, columns, weights.tolist())
        return Row(-math.inf, 0, [*columns, self.switch], [*weights.tolist(), -room])

    def cover(self, point: Floats) -> tuple[Ints, int]:
        """Some binaries, and how many of them fit at most, which a whole point's overload passes.

        This is an extended cover inequality (Balas, Mathematical Programming 8, 1975). Its numbers
        are small and whole, so no tolerance lets a solver return to the same overload.
        """
        chosen = np.flatnonzero(point[self.positions] > 0.5)
        chosen = chosen[np.argsort(-self.loads[chosen], kind="stable")]
        fitting = int((self.loads[chosen].cumsum()[:-1] <= self.capacity * (1 + OVERLOAD)).sum())
        members = self.loads >= self.loads[chosen[0]]
        members[chosen[: fitting + 1]] = True
        return self.positions[members], fitting

"""A cut, and the slopes of the deepest one below a root."""

from typing import NamedTuple

import numpy as np

from formulations.models.network import Formulation
from netdesign.problem.fields import Floats, Ints


class Cut(NamedTuple):
    """slopes · point[positions] ≤ point[stock], or ≤ `room` without a stock variable.

    Slopes `in_money` are divided by the unit.
    """

    stock: int | None
    positions: Ints
    slopes: Floats
    in_money: bool
    room: float = 0

    @property
    def signature(self) -> tuple[int | None, bytes, bytes, float]:
        """Equal for equal cuts."""
        return self.stock, self.positions.tobytes(), self.slopes.tobytes(), self.room

    def scaled(self, formulation: Formulation) -> Floats:
        """The slopes as the solver sees them."""
        return self.slopes / formulation.model.unit.value if self.in_money else self.slopes


def root_slopes(weights: Floats) -> Floats:
    """What each weight in turn adds to the root of the sum so far."""
    # sqrt(W + w) − sqrt(W), written so that a small w is not lost to cancellation.
    roots = np.sqrt(weights.cumsum())
    sums = roots + np.concatenate(([0], roots[:-1]))
    return np.asarray(weights / np.where(sums > 0, sums, 1))

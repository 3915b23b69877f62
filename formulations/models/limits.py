"""The capacities of sites and suppliers as rows, and the cuts that hold a solver to them."""

from typing import NamedTuple

import numpy as np

from formulations.stages import OVERLOAD
from netdesign.problem.fields import Floats, Ints


class Limit(NamedTuple):
    """One capacity in one period: `parts` · point[`positions`] ≤ 1.

    Each part is a load divided by the capacity, so that a solver's tolerance on the row is a share
    of the capacity, in whatever unit the loads are counted.
    """

    positions: Ints
    parts: Floats

    def broken(self, point: Floats) -> bool:
        """Whether a point overloads it by more than a design may."""
        return bool(self.parts @ point[self.positions] > 1 + OVERLOAD)

    def cover(self, point: Floats) -> tuple[Ints, int]:
        """Some binaries, and how many of them fit at most, which a whole point's overload passes.

        This is an extended cover inequality (Balas, Mathematical Programming 8, 1975). Its numbers
        are whole, so no tolerance lets a solver return to the same overload.
        """
        chosen = np.flatnonzero(point[self.positions] > 0.5)
        chosen = chosen[np.argsort(-self.parts[chosen], kind="stable")]
        fitting = int((self.parts[chosen].cumsum()[:-1] <= 1 + OVERLOAD).sum())
        members = self.parts >= self.parts[chosen[0]]
        members[chosen[: fitting + 1]] = True
        return self.positions[members], fitting

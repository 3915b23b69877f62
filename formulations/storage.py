"""The coefficients of stock that must fit in a site's storage."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.problem.storage import LEAST_ROOM, OVERFILL


@dataclass(frozen=True, eq=False)
class StorageTerms:
    """A source's storage. The arrays follow its zones, and a set of them has the reorder point

        r = sum(pipeline) + sqrt(sum(variance) + sum(exposure)²)

    Orders of Q cost sum(ordering) / Q + holding·Q / 2, and Q is at most `capacity` − r.

    Attributes
    ----------
    pipeline, variance, exposure
        L·μ, z²·L·σ² and z·Λ·μ, in units.
    ordering, holding
        K·χ·μ and h, with the period's weight.
    needs_room
        Whether an order costs something, so that it cannot be of nothing.
    """

    capacity: float
    pipeline: Floats
    variance: Floats
    exposure: Floats
    ordering: Floats
    holding: float
    needs_room: bool

    @property
    def highest(self) -> float:
        """The highest reorder point that fits."""
        return self.capacity * (1 - LEAST_ROOM if self.needs_room else 1 + OVERFILL)

    def safety_stock(self, members: Bools | Floats) -> Any:
        """Of the set marked in `members`, or of the set in each of its rows."""
        return np.sqrt(members @ self.variance + (members @ self.exposure) ** 2)

    def reorder_point(self, members: Bools | Floats) -> Any:
        """r."""
        return members @ self.pipeline + self.safety_stock(members)

    def surcharge(self, members: Bools | Floats) -> Any:
        """What cutting Q to fit adds to its cost. Infinite if r does not fit."""
        return self._surcharge(self.reorder_point(members), members @ self.ordering)

    def alone(self) -> Floats:
        """The surcharge of each zone by itself."""
        safety = np.sqrt(self.variance + self.exposure**2)
        return np.asarray(self._surcharge(self.pipeline + safety, self.ordering))

    def _surcharge(self, reorder_point: Any, ordering: Any) -> Any:
        room = np.where(reorder_point < self.capacity, self.capacity - reorder_point, 1.0)
        excess = np.maximum(np.sqrt(ordering / room) - np.sqrt(self.holding * room / 2), 0)
        return np.where(reorder_point <= self.highest, excess**2, np.inf)

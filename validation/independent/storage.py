"""Stock that must fit: the order quantity and the reorder point share a site's storage."""

import math
from typing import Any, NamedTuple

import numpy as np

#: With free orders, the reorder point may pass the storage by this part of it. With others, it
#: must leave this part for an order.
_ALLOWANCE, _LEAST_ORDER = 1e-9, 1e-6


class Warehouse(NamedTuple):
    """The storage of one product at one site, with the terms of one supplier in one period.

    `ordering` is K·χ and `holding` is h, both without the period's `weight`.
    """

    capacity: float
    lead: float
    lead_std: float
    z: float
    ordering: float
    holding: float
    weight: float

    @property
    def highest(self) -> float:
        """The highest reorder point that fits."""
        return self.capacity * (1 - _LEAST_ORDER if self.ordering else 1 + _ALLOWANCE)

    def reorder_point(self, mean: Any, variance: Any) -> Any:
        """r, for a daily demand of this mean and variance."""
        spread = np.hypot(np.sqrt(self.lead * variance), self.lead_std * mean)
        return self.lead * mean + self.z * spread

    def fits(self, mean: Any, variance: Any) -> Any:
        """Whether the reorder point fits, and an order beside it."""
        can_order = (self.capacity > 0) | (self.ordering * mean == 0)
        return (self.reorder_point(mean, variance) <= self.highest) & can_order

    def economic_quantity(self, mean: Any) -> Any:
        """Q without a limit: infinite where holding is free."""
        return np.sqrt(2 * self.ordering * mean / self.holding) if self.holding else mean + np.inf

    def order_quantity(self, mean: Any, variance: Any) -> Any:
        """Q, cut to fit."""
        room = np.maximum(self.capacity - self.reorder_point(mean, variance), 0)
        return np.minimum(self.economic_quantity(mean), room)

    def cycle_costs(self, mean: Any, variance: Any) -> tuple[Any, Any]:
        """The weighted costs of ordering and of cycle stock, for a demand that fits."""
        quantity = self.order_quantity(mean, variance)
        ordering = self.ordering * mean / np.where(quantity > 0, quantity, np.inf)
        return self.weight * ordering, self.weight * self.holding * quantity / 2

    def surcharge(self, mean: Any, variance: Any) -> Any:
        """What the cut adds to those costs. Infinite where the stock does not fit."""
        ordering, holding = self.cycle_costs(mean, variance)
        added = (np.sqrt(ordering) - np.sqrt(holding)) ** 2
        is_cut = self.order_quantity(mean, variance) < self.economic_quantity(mean)
        return np.where(self.fits(mean, variance), added * is_cut, np.inf)

    def most_mean(self, dispersion: float) -> float:
        """No larger mean fits, if the variance is at least `dispersion` times the mean."""
        lead, risk = self.lead, self.z * self.lead_std
        if not self.capacity:
            return 0.0 if lead or risk or self.ordering else math.inf
        # The lesser root of (highest − L·m)² = z²·(L·dispersion·m + Λ²·m²).
        half = self.z**2 * lead * dispersion / (2 * self.highest)
        divisor = lead + half + math.sqrt(half * (half + 2 * lead) + risk**2)
        return self.highest / divisor * (1 + 1e-12) if divisor else math.inf

"""What a simulation found."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from netdesign.analysis.simulation.measures import Measured
from netdesign.analysis.simulation.settings import SimulationSettings
from netdesign.analysis.simulation.stock_points import Levels, Prediction, StockPoint
from netdesign.analysis.simulation.tuning import Target
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance

#: The measures that stand beside the model's `Prediction`.
MEASURES = Prediction._fields


@dataclass(frozen=True, kw_only=True)
class SimulatedSite:
    """One site and product under one policy.

    Attributes
    ----------
    fill_rate
        The share of demand that is met on its day.
    cycle_service
        The share of deliveries that find no backorders.
    mean_stock, mean_backorders
        In units, at the end of a day.
    orders, cost
        A year. The cost is that of holding and ordering.
    undershoot
        How far the position has fallen below the reorder point when an order is placed, on average.
    overtaking
        The share of orders that arrive before an earlier one.
    stockouts
        The cycles with a stock-out in the whole run. The intervals of service rest on them.
    stretch
        Stock less backorders on the first measured days.
    """

    policy: str
    point: StockPoint = field(repr=False)
    levels: Levels
    target: Target
    fill_rate: Measured
    cycle_service: Measured
    mean_stock: Measured
    mean_backorders: Measured
    orders: Measured
    cost: Measured
    undershoot: float
    overtaking: float
    stockouts: int
    stretch: Floats = field(repr=False, compare=False)

    @property
    def site(self) -> str:
        """The site's name."""
        return self.point.site

    @property
    def product(self) -> str:
        """The product's name."""
        return self.point.product

    @property
    def reorder_point(self) -> float | None:
        """r or s. A base stock has none."""
        return None if self.policy == "base-stock" else self.levels.reorder_point

    @property
    def order_quantity(self) -> float | None:
        """Q, which only an (r, Q) policy has."""
        return self.levels.span if self.policy == "rq" else None

    @property
    def order_up_to(self) -> float | None:
        """S, which an (r, Q) policy has not."""
        return None if self.policy == "rq" else sum(self.levels)

    @property
    def predicted(self) -> Prediction:
        """What the design counted on, whichever policy is run."""
        return self.point.prediction()

    @property
    def achieved(self) -> Measured:
        """The service that `target` is about."""
        return self.fill_rate if self.target.measure == "fill_rate" else self.cycle_service

    @property
    def verdict(self) -> Literal["misses", "meets", "exceeds"]:
        """Whether the whole interval lies below the target, or above it, or neither."""
        if self.achieved.high < self.target.level:
            return "misses"
        return "exceeds" if self.achieved.low > self.target.level else "meets"


@dataclass(frozen=True, kw_only=True)
class SimulatedPolicy:
    """One policy at all sites.

    `extra_cost` is what it costs a year beyond the policy that was asked for. As both ran on the
    same random numbers, its interval is narrower than those of the two costs suggest.
    """

    sites: tuple[SimulatedSite, ...]
    fill_rate: Measured
    cycle_service: Measured
    mean_stock: Measured
    cost: Measured
    extra_cost: Measured


@dataclass(frozen=True, repr=False, kw_only=True)
class Simulation:
    """A design's stock under each of the `policies`, by name. `notes` say what was left out."""

    instance: Instance
    settings: SimulationSettings
    policies: Mapping[str, SimulatedPolicy]
    notes: tuple[str, ...] = ()

    @property
    def sites(self) -> tuple[SimulatedSite, ...]:
        """Each site and product, under the policy that was asked for."""
        return self.policies[self.settings.policy].sites

    def summary(self) -> str:
        """Promised beside achieved, and why they differ, as `netdesign simulate` prints them."""
        from netdesign.conveniences import as_text, simulation_summary

        return as_text(simulation_summary(self))

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the HTML report: one file that works offline."""
        from netdesign.conveniences import write_simulation_report

        write_simulation_report(self, path)

    def _repr_html_(self) -> str:
        from netdesign.conveniences import as_html, simulation_summary

        return as_html(simulation_summary(self))

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"Simulation({self.settings.policy}, {len(self.sites)} sites and products)"

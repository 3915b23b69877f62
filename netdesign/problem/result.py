"""What every method returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, cast

from netdesign.problem.binding import Utilisation, utilisation
from netdesign.problem.costs import Costs, StockPolicy, breakdown, stock_policies
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.messages import WARNING, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: A design is called optimal only if its gap is proved to be no larger than this.
OPTIMAL_GAP = 1e-6

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
#: "converged" is a method that can get no further, though its gap is still open.
Stop = Literal["gap", "time_limit", "iteration_limit", "converged", "infeasible", "interrupt"]


def relative_gap(cost: float | None, lower_bound: float | None) -> float | None:
    """(cost − lower_bound) / cost. No design costs less than nothing, so a free one has no gap."""
    if cost is None or lower_bound is None:
        return None
    return (cost - lower_bound) / cost if cost else 0.0


@dataclass(frozen=True)
class Progress:
    """The best bound and the cost of the best design at one moment of a solve."""

    seconds: float
    iteration: int
    lower_bound: float | None
    cost: float | None
    nodes: int = 0

    @property
    def gap(self) -> float | None:
        """(cost − lower_bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)


@dataclass(frozen=True)
class Alternative:
    """One of the cheapest sets of open sites, and the cost of its best assignment.

    If it is the kth in a list, no k distinct sets all cost less than `lower_bound`.
    """

    open_sites: tuple[str, ...]
    cost: float
    lower_bound: float | None = None

    @property
    def proved(self) -> bool:
        """Whether its cost and its place in the list are proved, as an optimum is."""
        gap = relative_gap(self.cost, self.lower_bound)
        return gap is not None and bool(gap <= OPTIMAL_GAP)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The best design found, and a proved bound on the cost of any design.

    Attributes
    ----------
    instance
        The instance as solved, with availabilities turned into scenarios.
    seconds
        Wall time, without the time to compile or load the kernels.
    nodes
        Nodes of the search tree below the root: 0 if the method did not branch.
    root_bound
        The best value of the Lagrangian dual before any fixing or branching.
    multipliers : (period, product, zone)
        The λ that give `root_bound`, in money per year, the period's weight included. A sampled
        instance has one more period at the end, for constraint 5.7.
    site_multipliers : (period, site); supplier_multipliers : (period, supplier)
        Those on the capacities that go with them, in money per year for a unit of daily load. None
        stands for 0.
    explanation
        Why an infeasible instance is so, and what would cure it.
    alternatives
        If they were asked for, the cheapest distinct sets of open sites, the design's own first.
    """

    instance: Instance
    method: str
    stopped_by: Stop
    design: Design | None = None
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    iterations: int = 0
    nodes: int = 0
    history: tuple[Progress, ...] = ()
    root_bound: float | None = None
    multipliers: Floats | None = None
    seed: int = 0
    explanation: str | None = None
    site_multipliers: Floats | None = None
    supplier_multipliers: Floats | None = None
    alternatives: tuple[Alternative, ...] = ()

    @property
    def gap(self) -> float | None:
        """(cost − lower_bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)

    @property
    def status(self) -> Status:
        """Whether the design is proved optimal; without one, whether none can exist."""
        if self.design is None:
            return "infeasible" if self.stopped_by == "infeasible" else "unknown"
        return "optimal" if self.gap is not None and self.gap <= OPTIMAL_GAP else "feasible"

    @property
    def sampled(self) -> bool:
        """Whether status and bound hold for a sample of the outages."""
        return self.instance.sampled

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should check in the input, as `load` warned."""
        return self.instance.warnings

    @property
    def breakdown(self) -> Costs | None:
        """The design's cost by component."""
        return breakdown(self.design) if self.design else None

    @property
    def stock_policies(self) -> list[StockPolicy]:
        """Each site's zones, order quantity, safety stock and reorder point."""
        return stock_policies(self.design) if self.design else []

    @property
    def utilisation(self) -> list[Utilisation]:
        """The load of each site and supplier that has a capacity, and whether that binds."""
        return utilisation(self.design) if self.design else []

    def summary(self) -> str:
        """The status, costs, sites and stock in a planner's words, as `netdesign solve` prints."""
        from netdesign.conveniences import as_text, summary

        warnings = "\n".join(WARNING + printable(text) for text in self.warnings)
        return "\n\n".join(filter(None, [as_text(summary(self)), warnings]))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the solution file (.json), a workbook (.xlsx), .geojson, or a folder of CSV files.

        Only the solution file can be read back, by `netdesign.load_result`.
        """
        from netdesign.conveniences import save_result

        save_result(self, path)

    def report(
        self, path: str | os.PathLike[str], *, verdict: tuple[str, Sequence[str]] | None = None
    ) -> None:
        """Write the HTML report: one file that works offline.

        `verdict` is a cross-check's outcome: a word ("passed", "failed" or any other), and the
        lines of plain text that explain it.
        """
        from netdesign.conveniences import write_report

        write_report(self, path, verdict=verdict)

    def to_frames(self) -> dict[str, Any]:
        """The tables of the workbook, as pandas DataFrames by name."""
        from netdesign.conveniences import frames

        return frames(self)

    def plot(
        self, ax: "Axes | None" = None, *, product: str | None = None, scenario: str | None = None
    ) -> "Axes":
        """Draw the network with matplotlib: by default all products, in the normal period."""
        from netdesign.conveniences import plot

        return cast("Axes", plot(self, ax, product, scenario))

    def _repr_html_(self) -> str:
        from netdesign.conveniences import as_html, summary

        return as_html(summary(self))

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"Result({self.status}, cost={self.cost}, lower_bound={self.lower_bound})"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best design and bound so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the solve was interrupted; its best design so far is in this exception's `result`"

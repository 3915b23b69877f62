"""What every method returns."""

from dataclasses import dataclass
from typing import Literal

from netdesign.problem.costs import Costs, StockPolicy, breakdown, stock_policies
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance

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
    explanation
        Why an infeasible instance is so, and what would cure it.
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
        """Whether status and bound speak of a sample of the outages."""
        return self.instance.sampled

    @property
    def breakdown(self) -> Costs | None:
        """The design's cost by component."""
        return breakdown(self.design) if self.design else None

    @property
    def stock_policies(self) -> list[StockPolicy]:
        """Each site's zones, order quantity, safety stock and reorder point."""
        return stock_policies(self.design) if self.design else []

    def __repr__(self) -> str:
        return f"Result({self.status}, cost={self.cost}, lower_bound={self.lower_bound})"

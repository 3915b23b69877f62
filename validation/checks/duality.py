"""Split a Lagrangian method's gap into its own fault and the duality gap."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import netdesign
from netdesign.problem.instance import Instance
from netdesign.problem.registry import COLUMN_GENERATION, EXACT_METHODS
from netdesign.problem.result import OPTIMAL_GAP, Result
from netdesign.reports.formatting import amount, percent
from netdesign.reports.sections import Section
from validation.checks.crashes import describe_crash
from validation.checks.findings import ROUNDING, SOLVER

NOTE = (
    "Shares of the optimum. Design: cost - optimum. Multipliers: the best bound that any "
    "multipliers give - its bound before branching. Duality gap: optimum - that best bound, which "
    "only branching closes."
)


class GapParts(NamedTuple):
    """A method's cost less its bound before any branching, in three shares of the optimum."""

    design: float | None
    multipliers: float
    duality: float


def gap_parts(cost: float | None, bound: float, best: float, optimum: float) -> GapParts | None:
    """None for a bound above the `best` of any multipliers, which is then no Lagrangian one.

    Examples
    --------
    >>> gap_parts(cost=110, bound=75, best=95, optimum=100)
    GapParts(design=0.1, multipliers=0.2, duality=0.05)
    """
    if not optimum or bound - best > SOLVER * optimum:
        return None

    def share(difference: float) -> float:
        return difference / optimum if difference > ROUNDING * optimum else 0.0

    design = None if cost is None else share(cost - optimum)
    return GapParts(design, share(best - max(bound, 0)), share(optimum - max(best, bound)))


def is_best_bound(stopped_by: str | None, gap: float | None) -> bool:
    """Whether a run of column generation has shown that no multipliers give more."""
    return stopped_by == "converged" or (gap is not None and gap <= OPTIMAL_GAP)


def split(
    instance: Instance,
    results: Sequence[Result],
    optimum: float | None,
    time_limit: float,
    starting: Callable[[str], object],
) -> tuple[float | None, dict[str, GapParts]]:
    """The best bound of any multipliers, and the parts of each gap that a method has left."""
    bounds = {
        result: bound
        for result in results
        for bound in [result.lower_bound if result.root_bound is None else result.root_bound]
        if bound is not None and result.method not in EXACT_METHODS
    }
    least = min(bounds.values(), default=math.inf)
    if not (optimum and least < optimum * (1 - OPTIMAL_GAP) < math.inf):
        return None, {}
    starting(COLUMN_GENERATION)
    if (best := _best_bound(instance, results, time_limit)) is None:
        return None, {}
    parts = {r.method: gap_parts(r.cost, bound, best, optimum) for r, bound in bounds.items()}
    return best, {method: each for method, each in parts.items() if each}


def _best_bound(instance: Instance, results: Sequence[Result], time_limit: float) -> float | None:
    found = next((result for result in results if result.method == COLUMN_GENERATION), None)
    try:
        if not (found and is_best_bound(found.stopped_by, found.gap)):
            start = netdesign.solve(instance, "lagrangian", time_limit=time_limit)
            found = netdesign.solve(
                instance, COLUMN_GENERATION, time_limit=time_limit, warm_start=start
            )
    except Exception as error:  # No check depends on it.
        logging.getLogger("netdesign").warning("Column generation: %s.", describe_crash(error))
        return None
    return found.lower_bound if is_best_bound(found.stopped_by, found.gap) else None


def gaps_section(parts: Mapping[str, GapParts], best: float | None) -> Section:
    """A row for each method."""
    columns = {"Method": list(parts)}
    for header, shares in zip(
        ("Design", "Multipliers", "Duality gap"), zip(*parts.values(), strict=True), strict=True
    ):
        columns[header] = list(map(percent, shares))
    lines = [f"No multipliers give more than {amount(best)}, as column generation shows."]
    return Section("Where the gap lies", lines, columns, ("Method",), NOTE)

"""One solve as a job, and its result as a row that a study file can hold."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from netdesign.problem.design import NONE
from netdesign.problem.generators import generate
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT_METHOD
from netdesign.problem.registry import EXACT_METHODS
from netdesign.problem.result import Progress, Result
from validation.checks import solvers
from validation.checks.crashes import OVERRAN, MethodError
from validation.checks.findings import ROUNDING, SOLVER
from validation.checks.programs import is_program
from validation.checks.solvers import Method
from validation.independent.checker import check_design
from validation.jobs import Job, Outcome
from validation.studies.tables import Row

#: An instance, or a function that makes it in the job's own process.
Solved = Instance | Callable[[], Instance]
#: The statuses of a run whose job failed, or whose claims were refuted.
FAILURES = ("error", "died", "overran", "invalid")
#: Said by a study that solves by a heuristic alone.
UNCHECKED = (
    "The designs are checked, but each bound and status is the heuristic's own claim; "
    "`netdesign validate` checks those."
)
#: A job is killed this long after twice its time limit.
GRACE_SECONDS = 5
_FILE_SECONDS = 60
_HISTORY_POINTS = 150
_BLANK = dict.fromkeys(
    (
        *("status", "stopped_by", "cost", "lower_bound", "gap", "root_bound"),
        *("iterations", "nodes", "seconds", "sites", "suppliers", "open_sites", "note"),
    )
)


def solve_job(
    key: str,
    call: Callable[[], Any],
    method: Method,
    time_limit: float,
    source: Solved | None = None,
) -> Job:
    """A job that solves `source` by `method`. With no `source`, it has no capacities."""
    deadline = 2 * time_limit + GRACE_SECONDS
    if is_program(method):  # It is stopped at its own limit. This leaves time for its files.
        return Job(key, call, deadline + _FILE_SECONDS)
    named = method if isinstance(method, str) else DEFAULT_METHOD
    return Job(key, call, deadline, partial(_warm_up, named, source))


def _warm_up(method: str, source: Solved | None) -> None:
    """Keep compilation and imports out of the times. A user's solver may call the kernels too."""
    if method in EXACT_METHODS:
        _import_model(method)
    else:
        from netdesign.methods import warm_up

        warm_up(source() if callable(source) else source, method)


@cache
def _import_model(method: str) -> None:
    solvers.run(generate(zones=2), method)


def solve_row(source: Solved, method: Method, options: Mapping[str, Any]) -> Row:
    """Solve an instance, or the one that `source` makes."""
    instance = source if isinstance(source, Instance) else source()
    try:
        return result_row(solvers.run(instance, method, **options))
    except MethodError as error:
        if error.fault.startswith(OVERRAN):
            return outcome_row(Outcome("", failure="overran", message=error.fault))
        raise


def result_row(result: Result) -> Row:
    """A result's figures. A design that the independent checker rejects has no cost in it."""
    row = _BLANK | {name: getattr(result, name, None) for name in _BLANK}
    row["note"] = result.explanation
    if result.design is not None:
        check, design = check_design(result.design), result.design
        row["open_sites"], row["sites"] = list(design.open_sites), len(design.open_sites)
        row["suppliers"] = len(set(design.supplier_of[0].ravel().tolist()) - {NONE})
        if check.cost is None or result.cost is None:
            reject(row, "invalid", "; ".join(check.violations[:1]))
        elif abs(check.cost - result.cost) > SOLVER * check.cost:
            reject(row, "invalid", f"it claims {result.cost:.10g}, but costs {check.cost:.10g}")
        elif exceeds(result.lower_bound, check.cost):
            reject(row, "invalid", f"its lower bound is above its own cost, {check.cost:.10g}")
    points = _thinned(result.history)
    return row | {"history": [[p.seconds, p.iteration, p.lower_bound, p.cost] for p in points]}


def _thinned(history: Sequence[Progress]) -> Sequence[Progress]:
    """Each better design, and points evenly spaced on a logarithmic scale: most happens early."""
    if len(history) <= _HISTORY_POINTS:
        return history
    spaced = set(np.geomspace(1, len(history), _HISTORY_POINTS).round() - 1)
    return [p for n, p in enumerate(history) if n in spaced or p.cost != history[n - 1].cost]


def outcome_row(outcome: Outcome) -> Row:
    """A job's row. That of a failed job has the failure as its status."""
    if outcome.failure:
        return _BLANK | {"status": outcome.failure, "note": outcome.message, "history": []}
    return dict(outcome.value)


def reject(row: Row, status: str, note: str) -> None:
    """Withdraw a row's claims, so that no table or plot rewards them."""
    row.update(status=status, note=note, cost=None, lower_bound=None, gap=None)


def exceeds(bound: float | None, cost: float | None) -> bool:
    """Whether a lower bound is above a cost by more than a solver's tolerance."""
    return bound is not None and cost is not None and bound - cost > SOLVER * abs(cost)


def share(part: float | None, whole: float | None) -> float | None:
    """part / whole, with rounding noise as 0; None if either is unknown or `whole` is 0."""
    if part is None or whole is None or (part and not whole):
        return None
    return part / whole if abs(part) > ROUNDING * abs(whole) else 0.0


def without(row: Row, *keys: str) -> Row:
    """The row without the keys that no table should hold."""
    return {key: value for key, value in row.items() if key not in keys}

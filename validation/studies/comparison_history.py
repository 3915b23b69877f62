"""How far a run of a comparison got, and how soon it had good designs."""

from validation.checks.findings import ROUNDING
from validation.studies.tables import Row

#: Shorter times than this are noise, and count as this much in ratios and on logarithmic axes.
TICK = 1e-4


def claims_solved(target: float, run: Row) -> bool:
    """Whether a run claims a gap of at most `target`, or that there is no design."""
    return run["status"] == "infeasible" or (run["gap"] is not None and run["gap"] <= target)


def solved(target: float, run: Row) -> bool:
    """Whether that claim is confirmed too."""
    return run["confirmed"] and claims_solved(target, run)


def designs_over_time(run: Row) -> list[tuple[float, float]]:
    """When a run had designs of what cost. Without a history, it had its one when it ended.

    Only the last design was checked, so no earlier one counts as cheaper.
    """
    if run["cost"] is None:
        return []
    earlier = [(seconds, cost) for seconds, _, _, cost in run["history"] if cost is not None]
    found = [*earlier, (run["seconds"], run["cost"])]
    return sorted((min(seconds, run["seconds"]), max(cost, run["cost"])) for seconds, cost in found)


def seconds_to(run: Row, cost: float = 0.0) -> float | None:
    """When it first had a design of this cost, or else its best one."""
    enough = max(cost, (run["cost"] or 0) * (1 + ROUNDING))
    return next((seconds for seconds, found in designs_over_time(run) if found <= enough), None)


def primal_integral(run: Row, best: float, time_limit: float) -> float:
    """The integral of (cost − best) / cost up to the time limit, with 1 while there is no design.

    See Berthold, Operations Research Letters 41(6), 2013.

    Examples
    --------
    >>> run = {"history": [(1, 0, None, 200)], "seconds": 3, "cost": 125}
    >>> primal_integral(run, best=100, time_limit=8)  # 1·1 + 2·0.5 + 5·0.2
    3.0
    """
    total, since, gap = 0.0, 0.0, 1.0
    for seconds, cost in designs_over_time(run):
        if seconds >= time_limit:
            break
        total, since = total + gap * (seconds - since), seconds
        gap = min(gap, (cost - best) / cost if cost > best * (1 + ROUNDING) else 0.0)
    return total + gap * (time_limit - since)


def add_speeds(rows: list[Row], time_limit: float) -> None:
    """Add the time to the best design and the primal integral to the runs on one instance."""
    costs = [row["cost"] for row in rows if row["cost"] is not None]
    if not any(0 in (row["error"], row.get("excess")) for row in rows):  # None met it, as rounded.
        costs += [cost for key in ("optimum", "known") if (cost := rows[0].get(key)) is not None]
    best = min(costs, default=None)
    for row in rows:
        row["seconds_to_best"] = seconds_to(row)
        row["primal_integral"] = None if best is None else primal_integral(row, best, time_limit)

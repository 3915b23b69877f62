"""The tables and plots of a comparison."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from netdesign.problem.result import OPTIMAL_GAP, relative_gap
from validation.checks.findings import ROUNDING
from validation.jobs import Runner
from validation.studies import plots
from validation.studies.solves import FAILURES, without
from validation.studies.stats import geometric_ratio, largest, middle
from validation.studies.study import Study
from validation.studies.tables import Column, Row, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: Shorter times than this are noise, and count as this much in ratios and on logarithmic axes.
_TICK = 1e-4
_MOST_PANELS = 9
_RUNS = (
    Column("instance", "instance"),
    Column("seed", "seed", "d"),
    Column("method", "method"),
    Column("status", "status"),
    Column("stopped_by", "stopped by"),
    Column("lower_bound", "lower bound", ",.2f"),
    Column("cost", "cost", ",.2f"),
    Column("gap", "gap", "z.4%"),
    Column("error", "error", "z.4%"),
    Column("iterations", "iterations", "d"),
    Column("seconds", "seconds", ".3f"),
    Column("note", "note"),
)
_SUMMARY = (
    Column("method", "method"),
    Column("runs", "runs", "d"),
    Column("solved", "solved", "d"),
    Column("timed_out", "timed out", "d"),
    Column("failed", "failed", "d"),
    Column("worst_gap", "worst gap", "z.4%"),
    Column("median_error", "median error", "z.4%"),
    Column("worst_error", "worst error", "z.4%"),
    Column("median_seconds", "median s", ".3f"),
    Column("time_ratio", "time ratio", ",.2f"),
)


def study(runs: list[Row], runner: Runner) -> Study:
    """Sum up the runs, which are listed by instance, seed and method."""
    target = max(runner.settings["gap"], OPTIMAL_GAP)
    methods: dict[str, list[Row]] = {}
    for run in runs:
        methods.setdefault(run["method"], []).append(run)
    cases = next(iter(methods.values()))
    failed = [run for run in runs if run["status"] in FAILURES]
    findings = [
        f"Runs: {len(runs)}, of which {len(failed)} failed. "
        f"Time limit: {runner.settings['time_limit']:g} s.",
        f"Instances, counting each seed: {len(cases)}. "
        f"The optimum is proved for {sum(case['optimum'] is not None for case in cases)}.",
    ]
    if empty := sum(case["optimum"] is None and bool(case["proved_by"]) for case in cases):
        findings.append(f"Proved to have no design: {empty}.")
    if doubted := sum(_claims_solved(target, run) and not run["confirmed"] for run in runs):
        findings.append(f"Claims of a proof that no built-in method confirmed: {doubted}.")
    findings += [
        f"{run['method']} on {run['instance']}, seed {run['seed']}: {run['status']}: {run['note']}"
        for run in failed[:5]
    ]
    if failed[5:]:
        findings.append(f'The table "runs" has {len(failed) - 5} more failures.')
    note = (
        f"Solved: proved within {target:g} of the optimum, or infeasible. Gap: (cost - lower "
        "bound) / cost. Error: (cost - optimum) / optimum. Medians leave out runs with no figure. "
        f"Time ratio: the geometric mean against {cases[0]['method']}, over the runs in which "
        "neither failed; a run that timed out counts with the time that it had."
    )
    summary = [_summary(name, rows, cases, target) for name, rows in methods.items()]
    return Study(
        title="Comparison",
        findings=findings,
        tables={
            "summary": Table("Methods", _SUMMARY, summary, note),
            "runs": Table("Runs", _RUNS, [without(run, "history") for run in runs]),
        },
        plots={
            "convergence": partial(_convergence, methods),
            "time-by-size": partial(_time_by_size, methods, target),
            "profiles": partial(_profiles, methods, target),
        },
        settings=runner.settings,
        runs=runner.runs,
        details=("runs",),
    )


def performance_ratios(times: Sequence[Sequence[float]]) -> list[list[float]]:
    """Dolan and Moré's ratios: by method and instance, the time over the best on that instance.

    A failure's time is infinite, and so is its ratio. Instances that all failed on still count.

    Examples
    --------
    >>> performance_ratios([[1, 6, math.inf], [2, 2, math.inf]])
    [[1.0, 3.0, inf], [2.0, 1.0, inf]]
    """
    best = [max(min(column), _TICK) for column in zip(*times, strict=True)]
    return [
        [max(t, _TICK) / least if t < math.inf else t for t, least in zip(row, best, strict=True)]
        for row in times
    ]


def _claims_solved(target: float, run: Row) -> bool:
    return run["status"] == "infeasible" or (run["gap"] is not None and run["gap"] <= target)


def _solved(target: float, run: Row) -> bool:
    return run["confirmed"] and _claims_solved(target, run)


def _seconds_to_find(target: float, run: Row) -> float | None:
    """When a run first had a design within `target`. Without a history, that is when it ended."""
    if not (_solved(target, run) or (run["error"] is not None and run["error"] <= target)):
        return None
    floor = run["lower_bound"] if run["optimum"] is None else run["optimum"]
    enough = max((floor or 0) * (1 + target), (run["cost"] or 0) * (1 + ROUNDING))
    times = [s for s, _, _, cost in run["history"] if cost is not None and cost <= enough]
    return float(min([run["seconds"], *times]))


def _summary(method: str, runs: list[Row], firsts: list[Row], target: float) -> Row:
    row: Row = {
        "method": method,
        "runs": len(runs),
        "solved": sum(_solved(target, run) for run in runs),
        "timed_out": sum(run["stopped_by"] == "time_limit" for run in runs),
        "failed": sum(run["status"] in FAILURES for run in runs),
    }
    for key in ("gap", "error", "seconds"):
        row[f"median_{key}"] = middle(run[key] for run in runs)
        row[f"worst_{key}"] = largest(run[key] for run in runs)
    times = [
        (max(run["seconds"], _TICK), max(first["seconds"], _TICK))
        for run, first in zip(runs, firsts, strict=True)
        if run["status"] not in FAILURES and first["status"] not in FAILURES
    ]
    return row | {"time_ratio": geometric_ratio(times), "time_ratio_runs": len(times)}


def _convergence(methods: dict[str, list[Row]], figure: "Figure") -> None:
    """The gap over time, with the first seed, on instances spread over the range of sizes."""
    cases = next(iter(methods.values()))
    firsts = [n for n, case in enumerate(cases) if case["seed"] == cases[0]["seed"]]
    firsts.sort(key=lambda n: cases[n]["zones"])
    shown = firsts[:: -math.ceil(len(firsts) / _MOST_PANELS)][::-1]
    for axes, n in zip(plots.panels(figure, len(shown)), shown, strict=True):
        for style, (name, runs) in enumerate(methods.items()):
            run = runs[n]
            points = [(s, relative_gap(cost, bound)) for s, _, bound, cost in run["history"]]
            points = [*points, (run["seconds"], run["gap"])] if run["gap"] is not None else []
            times = [max(seconds, _TICK) for seconds, _ in points]
            gaps = [None if gap is None else max(gap, OPTIMAL_GAP) for _, gap in points]
            title = name if any(run["gap"] is not None for run in runs) else f"{name} (no bound)"
            plots.line(axes, style, times, gaps, title, drawstyle="steps-post")
        title = f"{plots.short(cases[n]['instance'], 32)}, seed {cases[n]['seed']}"
        plots.label(axes, "time (s)", "gap (1e-06: optimal)", title, log="xy")
    plots.legend(figure)


def _time_by_size(methods: dict[str, list[Row]], target: float, figure: "Figure") -> None:
    [axes] = plots.panels(figure, 1)
    for style, (name, runs) in enumerate(methods.items()):
        timed = [run for run in runs if run["seconds"] is not None]
        sizes = sorted({run["zones"] for run in timed})
        medians = [
            middle(max(run["seconds"], _TICK) for run in timed if run["zones"] == size)
            for size in sizes
        ]
        lost = sum(run["status"] in FAILURES for run in runs)
        plots.line(axes, style, sizes, medians, f"{name} ({lost} failed)" if lost else name)
    unsolved = [
        run
        for runs in methods.values()
        for run in runs
        if run["seconds"] is not None and not _solved(target, run)
    ]
    if unsolved:
        sizes, times = [r["zones"] for r in unsolved], [max(r["seconds"], _TICK) for r in unsolved]
        crosses = {"marker": "x", "linestyle": "none", "color": "#666666", "markevery": None}
        plots.line(axes, 0, sizes, times, "a run that ended without proof", **crosses)
    plots.label(axes, "zones", "median time (s)", log="xy")
    plots.legend(figure)


def _profiles(methods: dict[str, list[Row]], target: float, figure: "Figure") -> None:
    """Performance profiles (Dolan and Moré, Mathematical Programming 91, 2002)."""
    proof, design = plots.panels(figure, 2)
    proved = f"Time to a proof within {target:g}"
    _profile(proof, methods, lambda run: run["seconds"] if _solved(target, run) else None, proved)
    found = f"Time to a design within {target:g}"
    _profile(design, methods, partial(_seconds_to_find, target), found)
    plots.legend(figure)


def _profile(
    axes: "Axes", methods: dict[str, list[Row]], seconds: Callable[[Row], float | None], title: str
) -> None:
    times = [[math.inf if s is None else s for s in map(seconds, rs)] for rs in methods.values()]
    ratios = performance_ratios(times)
    end = 2 * max((ratio for row in ratios for ratio in row if ratio < math.inf), default=1)
    for style, (name, row) in enumerate(zip(methods, ratios, strict=True)):
        steps = sorted({1.0, end, *(ratio for ratio in row if ratio < math.inf)})
        shares = [sum(ratio <= step for ratio in row) / len(row) for step in steps]
        plots.line(axes, style, steps, shares, name, drawstyle="steps-post")
    axes.set_ylim(-0.04, 1.04)
    plots.label(axes, "time / fastest method's time", "share of instances", title, log="x")

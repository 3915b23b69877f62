"""The findings and tables of a comparison."""

import math
from collections.abc import Iterable, Iterator
from statistics import fmean

from netdesign.problem.result import OPTIMAL_GAP
from netdesign.reports.formatting import percent
from validation.checks import duality
from validation.jobs import Runner
from validation.studies.comparison_history import TICK, claims_solved, solved
from validation.studies.comparison_known import known_findings
from validation.studies.comparison_plots import comparison_plots
from validation.studies.solves import FAILURES, without
from validation.studies.stats import geometric_ratio, known, largest, middle
from validation.studies.study import Study
from validation.studies.tables import Column, Row, Table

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
    Column("excess", "excess", "z.4%"),
    Column("iterations", "iterations", "d"),
    Column("seconds", "seconds", ".3f"),
    Column("seconds_to_best", "s to best", ".3f"),
    Column("primal_integral", "primal integral", ".3f"),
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
_SPEED = (
    Column("method", "method"),
    Column("median_seconds_to_best", "median s to best", ".3f"),
    Column("worst_seconds_to_best", "worst s to best", ".3f"),
    Column("mean_primal_integral", "mean primal integral", ".3f"),
)
_SPEED_NOTE = (
    "To best: until a run first had the design that it ended with. Primal integral: of (cost - "
    "best cost known) / cost over the time limit, in seconds, with 1 while there is no design."
)
_GAPS = (
    Column("method", "method"),
    Column("runs", "runs", "d"),
    Column("design", "design", "z.4%"),
    Column("multipliers", "multipliers", "z.4%"),
    Column("duality", "duality gap", "z.4%"),
)
_KNOWN = (
    Column("method", "method"),
    Column("runs", "runs", "d"),
    Column("reached", "reached", "d"),
    Column("no_design", "no design", "d"),
    Column("mean_excess", "mean excess", "z.4%"),
    Column("worst_excess", "worst excess", "z.4%"),
    Column("contradictions", "contradictions", "d"),
)
_KNOWN_NOTE = "Excess: (cost - known value) / known value. Reached: an excess of 0 or less."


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
    if doubted := sum(claims_solved(target, run) and not run["confirmed"] for run in runs):
        findings.append(f"Claims of a proof that no built-in method confirmed: {doubted}.")
    findings += [*known_findings(runs, _name), *_worst_cases(methods)]
    findings += [f"{_name(run)}: {run['status']}: {run['note']}" for run in failed[:5]]
    if failed[5:]:
        findings.append(f'The table "runs" has {len(failed) - 5} more failures.')
    note = (
        f"Solved: proved within {target:g} of the optimum, or infeasible. Gap: (cost - lower "
        "bound) / cost. Error: (cost - optimum) / optimum. Medians leave out runs with no figure. "
        f"Time ratio: the geometric mean against {cases[0]['method']}, over the runs in which "
        "neither failed; a run that timed out counts with the time that it had."
    )
    summary = [_summary(name, rows, cases, target) for name, rows in methods.items()]
    tables = {
        "summary": Table("Methods", _SUMMARY, summary, note),
        "known": Table("Against the known values", _KNOWN, _known(methods), _KNOWN_NOTE),
        "gaps": Table("Where the gaps lie", _GAPS, _gaps(methods), f"Means. {duality.NOTE}"),
        "speed": Table("Time to good designs", _SPEED, _speed(methods), _SPEED_NOTE),
        "runs": Table("Runs", _RUNS, [without(run, "history") for run in runs]),
    }
    return Study(
        title="Comparison",
        findings=findings,
        tables={name: table for name, table in tables.items() if table.rows},
        plots=comparison_plots(methods, target),
        settings=runner.settings,
        runs=runner.runs,
        details=("runs",),
    )


def _summary(method: str, runs: list[Row], firsts: list[Row], target: float) -> Row:
    row: Row = {
        "method": method,
        "runs": len(runs),
        "solved": sum(solved(target, run) for run in runs),
        "timed_out": sum(run["stopped_by"] == "time_limit" for run in runs),
        "failed": sum(run["status"] in FAILURES for run in runs),
    }
    for key in ("gap", "error", "seconds"):
        row[f"median_{key}"] = middle(run[key] for run in runs)
        row[f"worst_{key}"] = largest(run[key] for run in runs)
    times = [
        (max(run["seconds"], TICK), max(first["seconds"], TICK))
        for run, first in zip(runs, firsts, strict=True)
        if run["status"] not in FAILURES and first["status"] not in FAILURES
    ]
    return row | {"time_ratio": geometric_ratio(times), "time_ratio_runs": len(times)}


def _name(run: Row) -> str:
    return f"{run['method']} on {run['instance']}, seed {run['seed']}"


def _worst_cases(methods: dict[str, list[Row]]) -> Iterator[str]:
    for name, runs in methods.items():
        key = "excess" if any(run.get("excess") for run in runs) else "error"
        worst = max(runs, key=lambda run: run.get(key) or 0)
        if len(runs) > 1 and (worst.get(key) or 0) > OPTIMAL_GAP:
            size = "infinite" if worst[key] == math.inf else percent(worst[key])
            place = f"{worst['instance']}, seed {worst['seed']}"
            yield f"The worst {key} of {name}, {size}, is on {place}."


def _known(methods: dict[str, list[Row]]) -> list[Row]:
    rows = []
    for name, every in methods.items():
        if runs := [run for run in every if "known" in run]:
            excesses = known(run["excess"] for run in runs)
            rows.append(
                {
                    "method": name,
                    "runs": len(runs),
                    "reached": sum(excess <= 0 for excess in excesses),
                    "no_design": len(runs) - len(excesses),
                    "mean_excess": _mean(excesses),
                    "worst_excess": largest(excesses),
                    "contradictions": sum(bool(run["contradiction"]) for run in runs),
                }
            )
    return rows


def _gaps(methods: dict[str, list[Row]]) -> list[Row]:
    return [
        {"method": name, "runs": len(runs)}
        | {part: _mean(run[f"{part}_gap"] for run in runs) for part in duality.GapParts._fields}
        for name, every in methods.items()
        if (runs := [run for run in every if "duality_gap" in run])
    ]


def _mean(values: Iterable[float | None]) -> float | None:
    return fmean(found) if (found := known(values)) else None


def _speed(methods: dict[str, list[Row]]) -> list[Row]:
    return [
        {
            "method": name,
            "median_seconds_to_best": middle(run["seconds_to_best"] for run in runs),
            "worst_seconds_to_best": largest(run["seconds_to_best"] for run in runs),
            "mean_primal_integral": _mean(run["primal_integral"] for run in runs),
        }
        for name, runs in methods.items()
    ]

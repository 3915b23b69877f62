"""The thesis's tables, with the published figures beside the new ones."""

from collections.abc import Iterable, Iterator
from typing import Any

from validation.jobs import Runner
from validation.studies.solves import FAILURES, without
from validation.studies.stats import known, largest
from validation.studies.study import Study
from validation.studies.tables import Column, Row, Table
from validation.studies.thesis import figures, questions
from validation.studies.thesis.cases import EXPERIMENTS, Case, Plan
from validation.studies.thesis.columns import columns_against_relaxation
from validation.studies.thesis.questions import Runs

_SIZES = ("zones", "products", "suppliers", "scenarios", "transport", "holding_cost", "instances")
#: A row's figures: the header and the format of each.
_FIGURES = {
    "lower_bound": ("bound", ".3f"),
    "cost": ("cost", ".3f"),
    "gap": ("gap", "z.3%"),
    "error": ("error", "z.3%"),
    "sites": ("sites", "d"),
    "suppliers_used": ("suppliers", "d"),
    "iterations": ("iterations", "d"),
    "seconds": ("s", ".3f"),
}
_OVERVIEW = (
    Column("table", "table"),
    Column("rows", "rows", "d"),
    Column("proved", "auto proves", "d"),
    Column("method", "rerun by"),
    Column("published_gap", "2007 gap", ".2%"),
    Column("rerun_gap", "rerun gap", "z.2%"),
    Column("published_seconds", "2007 s", "d"),
    Column("rerun_seconds", "rerun s", ".3f"),
    Column("auto_seconds", "auto s", ".3f"),
)
_NOTE = (
    "Seconds are those of the slowest instance. The 2007 columns are as published: for other "
    "random instances, and timed on another machine, a 2.8 GHz Pentium IV. In the thesis's tables "
    "below, costs are in millions of dollars, and an error is measured against auto's optimum."
)


def study(plan: Plan, runs: Runs, runner: Runner) -> Study:
    """Sum up the runs."""
    rows = [_beside(printed, [runs[case] for case in cases]) for printed, cases in plan.rows]
    tables = {t: [row for row in rows if row["table"] == t] for t in runner.settings["tables"]}
    answers = {
        "asgm": questions.asgm_against_subgradient(plan, runs),
        "sites": questions.sites_against_stock(plan, runs),
        "gaps": questions.gaps_against_duality(plan, runs),
        "columns": columns_against_relaxation(plan, runs),
    }
    seed = runner.settings["seed"]
    listed = [
        {"model": EXPERIMENTS[case.table].model, **case._asdict(), "seed": case.seed(seed)}
        | {"method": method, **without(run, "history", "suppliers")}
        for case, found in runs.items()
        for method, run in found.items()
    ]
    details = {f"table-{table}": _table(table, found) for table, found in tables.items()}
    overview = [_overview(table, found) for table, found in tables.items()]
    return Study(
        title="The thesis's experiments" + (", quick form" if runner.settings["quick"] else ""),
        findings=[*_proofs(rows, runs), *(line for lines, _ in answers.values() for line in lines)],
        tables={
            "overview": Table("Overview", _OVERVIEW, overview, _NOTE),
            **{name: table for name, (_, table) in answers.items() if table.rows},
            **details,
            "runs": Table("Runs", (), listed),
        },
        plots=figures.plots(plan, runs, tables),
        settings=runner.settings,
        runs=runner.runs,
        details=tuple(details),
    )


def _proofs(rows: list[Row], runs: Runs) -> Iterator[str]:
    proved = sum(found["auto"]["status"] == "optimal" for found in runs.values())
    yield (
        f"auto proves the optimum in {sum(row['proved'] for row in rows)} of {len(rows)} rows, and "
        f"for {proved} of all {len(runs)} instances, those of the figures included."
    )
    every = [(case, method, run) for case, found in runs.items() for method, run in found.items()]
    faults = [
        _fault(case, method, run)
        for case, method, run in every
        if run["status"] in FAILURES or (method == "auto" and run["status"] != "optimal")
    ]
    yield from faults[:10]
    if faults[10:]:
        yield f'The table "runs" has {len(faults) - 10} more such runs.'
    if late := sum(run["stopped_by"] == "time_limit" for _, _, run in every):
        yield f"The time limit ended {late} of {len(every)} runs."


def _fault(case: Case, method: str, run: Row) -> str:
    changed = f", {case.field} {case.value:g}" if case.field else ""
    why = run["note"] or f"stopped by {run['stopped_by']}"
    return f"{method} on {case.table} ({case}{changed}, draw {case.draw}): {run['status']}: {why}"


def _beside(printed: Row, solved: list[dict[str, Row]]) -> Row:
    """A published row, then the same figures from the thesis's method and from `auto`."""
    row = {key: printed[key] for key in ("table", *_SIZES)}
    if row["instances"]:
        row["instances"] = len(solved)
    row |= {f"published_{key}": printed.get(key) for key in _FIGURES if key != "error"}
    for name, method in ("rerun", EXPERIMENTS[row["table"]].method), ("auto", "auto"):
        for key in _FIGURES:
            values = known(found[method][key.removesuffix("_used")] for found in solved)
            money = key in ("lower_bound", "cost")
            row[f"{name}_{key}"] = _range([value / 1e6 for value in values] if money else values)
    return row | {"proved": all(found["auto"]["status"] == "optimal" for found in solved)}


def _table(table: str, rows: list[Row]) -> Table:
    experiment = EXPERIMENTS[table]
    suppliers = ["suppliers_used"] if rows[0]["published_suppliers_used"] else []
    shown = (
        ("published", "2007", ["cost", "gap", "sites", *suppliers, "iterations", "seconds"]),
        ("rerun", experiment.method, ["gap", "error", "iterations", "seconds"]),
        ("auto", "auto", ["cost", "sites", *suppliers, "seconds"]),
    )
    columns = [Column(key, key.replace("_", " "), "g") for key in _SIZES]
    for prefix, name, keys in shown:
        for key in keys:
            header, spec = _FIGURES[key]
            whole = prefix == "published" and key == "seconds"
            columns.append(Column(f"{prefix}_{key}", f"{name} {header}", "d" if whole else spec))
    return Table(f"Table {table}: {experiment.title}", [*columns, Column("proved", "proved")], rows)


def _overview(table: str, rows: list[Row]) -> Row:
    row: Row = {"table": table, "rows": len(rows), "proved": sum(row["proved"] for row in rows)}
    row["method"] = EXPERIMENTS[table].method
    for name in "published", "rerun", "auto":
        row[f"{name}_gap"] = _range(_ends(found[f"{name}_gap"] for found in rows))
        row[f"{name}_seconds"] = largest(_ends(found[f"{name}_seconds"] for found in rows))
    return row


def _range(values: list[float]) -> Any:
    return (min(values), max(values)) if values[1:] else largest(values)


def _ends(cells: Iterable[Any]) -> list[float]:
    return known(end for cell in cells for end in (cell if isinstance(cell, tuple) else [cell]))

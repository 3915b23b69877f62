"""The thesis's first question for future work: how does column generation compare?"""

from collections import ChainMap

from netdesign.problem.registry import COLUMN_GENERATION
from netdesign.problem.result import OPTIMAL_GAP
from validation.studies.stats import geometric_ratio, largest, middle
from validation.studies.tables import Column, Row, Table
from validation.studies.thesis.cases import EXPERIMENTS, Case, Plan
from validation.studies.thesis.questions import Answer, Runs, shortfall

_COLUMNS = (
    Column("table", "table"),
    Column("instances", "instances", "d"),
    Column("thesis_proved", "thesis's method proves", "d"),
    Column("columns_proved", "columns prove", "d"),
    Column("thesis_shortfall", "its worst shortfall", "z.4%"),
    Column("columns_shortfall", "theirs", "z.4%"),
    Column("thesis_iterations", "its iterations", "g"),
    Column("columns_iterations", "master solves", "g"),
    Column("over_thesis", "time over its", ".2f"),
    Column("over_auto", "over auto's", ".1f"),
)
_NOTE = (
    "Column generation beside the method that the thesis used for each table. Shortfall: (optimum "
    "- lower bound) / optimum. Iterations are medians, and ratios of times are geometric means."
)
#: A case's runs by method, and the name of the thesis's own.
_Pair = tuple[dict[str, Row], str]


def columns_against_relaxation(plan: Plan, runs: Runs) -> Answer:
    """Which has the better bound, and which is faster? Both price with the same code."""
    tables: dict[str, dict[Case, _Pair]] = {}
    for printed, cases in plan.rows:
        own = {case: (runs[case], EXPERIMENTS[printed["table"]].method) for case in cases}
        tables.setdefault(printed["table"], {}).update(own)
    rows = [{"table": table} | _compared([*pairs.values()]) for table, pairs in tables.items()]
    every = [*ChainMap(*tables.values()).values()]
    total = _compared(every)
    leads = [
        found[COLUMN_GENERATION]["lower_bound"] / found[method]["lower_bound"] - 1
        for found, method in every
        if found[COLUMN_GENERATION]["lower_bound"] and found[method]["lower_bound"]
    ]
    finding = (
        f"Column generation against the thesis's methods, on {len(every)} instances: it proves "
        f"{total['columns_proved']} optima, and they {total['thesis_proved']}. Its bound is higher "
        f"on {sum(lead > OPTIMAL_GAP for lead in leads)}, and lower on "
        f"{sum(lead < -OPTIMAL_GAP for lead in leads)}."
    )
    if total["over_thesis"] and total["over_auto"]:
        finding += (
            f" It takes {total['over_thesis']:.2f} times as long as they do, and "
            f"{total['over_auto']:.1f} times as long as auto."
        )
    return [finding], Table("How does column generation compare?", _COLUMNS, rows, _NOTE)


def _compared(pairs: list[_Pair]) -> Row:
    row: Row = {"instances": len(pairs)}
    for name in "thesis", "columns":
        own = [(f, f[method if name == "thesis" else COLUMN_GENERATION]) for f, method in pairs]
        row[f"{name}_proved"] = sum(run["status"] == "optimal" for _, run in own)
        row[f"{name}_shortfall"] = largest(shortfall(f, run["lower_bound"]) for f, run in own)
        row[f"{name}_iterations"] = middle(run["iterations"] for _, run in own)
    for name in "thesis", "auto":
        row[f"over_{name}"] = geometric_ratio(
            (f[COLUMN_GENERATION]["seconds"], f[method if name == "thesis" else name]["seconds"])
            for f, method in pairs
        )
    return row

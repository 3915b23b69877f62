"""Run the thesis's experiments."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import netdesign
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT, Options, check_options
from netdesign.problem.registry import COLUMN_GENERATION, THESIS_METHODS
from validation.studies.accuracy import measured
from validation.studies.solves import outcome_row, result_row, solve_job
from validation.studies.study import Folder, ProgressCallback, Study, open_runner, saved
from validation.studies.tables import Row
from validation.studies.thesis import report
from validation.studies.thesis.cases import EXPERIMENTS, Case, plan
from validation.studies.thesis.questions import EARLY, TIGHT, Runs


def thesis_study(
    *,
    quick: bool = False,
    tables: Iterable[str] | None = None,
    seed: int = DEFAULT.seed,
    time_limit: float = DEFAULT.time_limit,
    out: Folder | None = None,
    plots: Sequence[str] = ("png",),
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> Study:
    """Run the thesis's experiments again, and test its conclusions.

    Its own methods run beside `column-generation` and `auto`. Its instances are unpublished, so new
    ones are drawn from the distributions that it states.

    Parameters
    ----------
    quick
        Run two rows of each table and all figures, with two instances where there are several.
    tables
        Any of "2.2", "3.2" to "3.6", "4.1", "4.2", "5.1" and "5.2". By default, all.
    out, plots, jobs, scheduler, progress
        As in `compare`.

    Returns
    -------
    Study
        With the tables "overview", "asgm", "sites", "gaps" and "columns", one for each of the
        thesis's, as in "table-2.2", and "runs".
    """
    options = check_options(**Options(time_limit=time_limit, seed=seed)._asdict())
    chosen = _chosen(tables)
    planned = plan(chosen, quick)
    swept = [case for paths in planned.paths.values() for path in paths for case in path]
    work = dict.fromkeys((case, "auto") for case in [*planned.compared, *swept])
    rivals = *THESIS_METHODS, COLUMN_GENERATION
    work |= dict.fromkeys((case, method) for case in planned.compared for method in rivals)
    listed = [
        solve_job(repr((*case, name)), partial(_solve, case, name, options), name, time_limit)
        for case, name in work
    ]
    settings = {"study": "thesis", "quick": quick, "tables": chosen, **options}
    settings["rules"] = [repr(netdesign.Subgradient()), repr(netdesign.Asgm())]
    with open_runner(settings, out, plots, jobs, scheduler, progress) as runner:
        outcomes = runner.run(listed)
    runs: Runs = {}
    for (case, name), outcome in zip(work, outcomes, strict=True):
        runs.setdefault(case, {})[name] = outcome_row(outcome)
    runs = {case: measured(rows, rows) for case, rows in runs.items()}
    return saved(report.study(planned, runs, runner), out, plots)


def _chosen(tables: Iterable[str] | None) -> list[str]:
    if tables is None:
        return list(EXPERIMENTS)
    given = [tables] if isinstance(tables, str) else [str(table) for table in tables]
    for table in given or [""]:
        if table not in EXPERIMENTS:
            raise InputError(f'tables: "{table}" is unknown; give any of {", ".join(EXPERIMENTS)}')
    return [table for table in EXPERIMENTS if table in given]


def _solve(case: Case, method: str, options: Mapping[str, Any]) -> Row:
    """A run's row, with two figures that need its whole history."""
    result = netdesign.solve(case.instance(options["seed"]), method, **options)
    gaps = [(point.iteration, point.gap) for point in result.history if point.gap is not None]
    return result_row(result) | {
        "early_gap": min((gap for iteration, gap in gaps if iteration <= EARLY), default=None),
        "tight_after": next((iteration for iteration, gap in gaps if gap <= TIGHT), None),
    }

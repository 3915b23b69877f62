"""Solve an instance again over a range of one field."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

import netdesign
from netdesign.problem import changes
from netdesign.problem.arguments import check_instance
from netdesign.problem.costs import components
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, Options, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import METHODS
from netdesign.problem.result import Result
from validation.checks import solvers
from validation.checks.identity import identity
from validation.checks.solvers import Method
from validation.jobs import Job, fingerprint
from validation.studies import sensitivity_report
from validation.studies.solves import outcome_row, result_row, solve_job, without
from validation.studies.study import Folder, ProgressCallback, Study, open_runner, saved
from validation.studies.tables import Row

_DECISIONS = ("is_open", "site_of", "supplier_of")
_MULTIPLIERS = ("multipliers", "site_multipliers", "supplier_multipliers")


def sweep(
    instance: Instance,
    field: str,
    *,
    scale: Iterable[float] | None = None,
    values: Iterable[float] | None = None,
    method: Method = DEFAULT_METHOD,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    out: Folder | None = None,
    plots: Sequence[str] = ("png",),
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> Study:
    """Multiply `field` by each of `scale`, or set it to each of `values`, and solve each time.

    The middle point is solved first, and with `auto` or `lagrangian` every other one starts from
    its design and multipliers. No point waits on another, so `jobs` changes no result.

    Parameters
    ----------
    field
        A numeric field of `Instance`, or a group: "transport" (all lane costs and rates),
        "demand" (means and standard deviations), "variability" (of demand and lead time),
        "capacity" (of sites and suppliers) or "sites" (exactly that many open). Names in brackets
        pick some entries, as in "fixed_cost[Lyon]".
    out, plots, jobs, scheduler, progress
        As in `compare`.

    Returns
    -------
    Study
        With the tables "sweep" (a row for each point, in rising order) and "components".
    """
    check_instance(instance)
    options = Options(gap, time_limit, seed, threads, scenarios)._asdict()
    check_options(**options)
    if (scale is None) == (values is None):
        raise InputError("scale and values: give one of them, as in scale 0.5,1,2")
    target = changes.ChangeTarget.of(field)
    if target.field in changes.WORDS:
        raise InputError(f"field: {field} is no number; compare its values with `whatif`")
    how, change = ("scale", changes.scaled) if values is None else ("values", changes.set_to)
    points = _points(how, values if scale is None else scale)
    for point in points:
        if change(instance, target, point) is instance:  # Refused before anything is solved.
            raise changes.nothing_to_scale(target)
    settings = {"study": "sweep", "instance": fingerprint(instance), "field": field, how: points}
    settings |= {"method": identity(method), **options}
    centre = points[len(points) // 2]

    def job(point: float, start: Row | None) -> Job:
        changed = partial(change, instance, target)
        call = partial(_solve_point, changed, point, centre, start, method, options)
        return solve_job(f"{field} {point!r}", call, method, time_limit, partial(changed, point))

    named = solvers.named_methods([method])
    with open_runner(settings, out, plots, jobs, scheduler, progress, named) as runner:
        [first] = runner.run([job(centre, None)])
        start = outcome_row(first).get("start")
        outcomes = runner.run([job(point, start) for point in points])
    rows = [
        {"value": point, **without(outcome_row(outcome), "start", "history")}
        for point, outcome in zip(points, outcomes, strict=True)
    ]
    study = sensitivity_report.study(rows, instance.sites, runner, solvers.is_built_in(method))
    return saved(study, out, plots)


def _points(how: str, given: Any) -> list[float]:
    points = list(given) if isinstance(given, Iterable) else [given]
    for point in points:
        if not isinstance(point, Real) or not 0 <= float(point) < math.inf:
            raise InputError(f"{how}: {point!r} is not allowed; give finite numbers from 0")
    if not points:
        raise InputError(f"{how}: there are none; give at least one number")
    return sorted(set(map(float, points)))


def _solve_point(
    changed: "partial[Instance]",
    point: float,
    centre: float,
    start: Row | None,
    method: Any,
    options: Mapping[str, Any],
) -> Row:
    def explicit(at: float) -> Instance:
        return with_scenarios(changed(at), options["scenarios"], options["seed"])

    instance = explicit(point)
    warm = isinstance(method, str) and method in METHODS and METHODS[method].family == "tuned"
    if start:
        earlier = _restored(explicit(centre), start)
        result = netdesign.solve(instance, method, **options, warm_start=earlier)
    else:
        result = solvers.run(instance, method, **options)
    row = result_row(result)
    if row["cost"] is not None and result.design and result.breakdown:
        row |= components(instance, result.breakdown)
        if instance.has_capacities:
            row["binding"] = list(
                dict.fromkeys(f"{u.kind} {u.name}" for u in result.utilisation if u.binds)
            )
        if warm and point == centre and result.multipliers is not None:
            row["start"] = {name: getattr(result.design, name) for name in _DECISIONS}
            row["start"] |= {name: getattr(result, name) for name in _MULTIPLIERS}
            row["start"]["splits"] = result.design.splits.tolist()
    return row


def _restored(instance: Instance, start: Row) -> Result:
    splits: Any = [tuple(part) for part in start.get("splits", ())]
    prices: dict[str, Any] = {
        name: np.array(start[name]) for name in _MULTIPLIERS if start.get(name) is not None
    }
    return Result(
        instance=instance,
        method="auto",
        stopped_by="gap",
        design=Design(instance, **{name: start[name] for name in _DECISIONS}, splits=splits),
        **prices,
    )

"""Run a campaign, and count what it checked."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from netdesign.files.atomic import check_writable
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT, check_options
from netdesign.problem.result import OPTIMAL_GAP
from validation.campaigns.failure import explain
from validation.campaigns.instances import chosen_models
from validation.campaigns.report import Campaign, Tally
from validation.campaigns.trial import Trial
from validation.checks.identity import identity
from validation.checks.solvers import Method, listed_methods
from validation.jobs import Runner


def campaign(
    method: "Method | Sequence[Method] | None" = None,
    instances: int = 200,
    *,
    seed: int = DEFAULT.seed,
    models: str | Sequence[str] = (),
    side_rules: bool = True,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    threads: int = DEFAULT.threads,
    failures: str | os.PathLike[str] | None = None,
    file: str | os.PathLike[str] | None = None,
    jobs: int = 0,
    scheduler: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Campaign:
    """Cross-check a method on seeded tiny instances, up to the first failure, which is shrunk.

    Parameters
    ----------
    method
        As for `cross_check`. By default all of netdesign's own, the exact models where cheap.
    seed, models, side_rules
        The instances are those of `random_instance`, for the seeds from `seed` upwards.
    failures
        A folder in which to save the shrunk instance, and the commands that repeat its failure.
    file
        Each finished instance is saved here, and a campaign that was stopped resumes from it.
    jobs, scheduler
        How many processes to spawn, or the address of a Dask scheduler. With 0 the campaign runs
        in this process, and cannot survive a method that hangs or kills it.
    progress
        Called with the number of finished instances and the number of all.
    """
    check_options(gap=gap, time_limit=time_limit, seed=seed, threads=threads)
    methods = [] if method is None else listed_methods(method)
    if not isinstance(instances, int) or instances < 1:
        raise InputError(
            f"instances: {instances!r} is not allowed; give a whole number from 1, "
            "or check one Instance with cross_check"
        )
    trial = Trial(methods, chosen_models(models), side_rules, gap, time_limit, threads)
    folder = None if failures is None else Path(failures)
    if folder:
        check_writable(folder / "failure.json")
    settings = {"study": "validate", **vars(trial), "methods": list(map(identity, methods))}
    seeds = range(seed, seed + instances)
    with Runner(settings, file=file, jobs=jobs, scheduler=scheduler, progress=progress) as runner:
        todo = [trial.job(str(seed), seed) for seed in seeds]
        outcomes = runner.run(todo, stop=lambda outcome: bool(trial.faults(outcome)))
    seeds, failure = seeds[: len(outcomes)], None
    if trial.faults(outcomes[-1]):
        with Runner(settings, jobs=min(jobs, 1), scheduler=scheduler) as runner:
            failure = explain(trial, seeds[-1], outcomes.pop(), runner, folder)
    rows = [outcome.value for outcome in outcomes]
    names = dict.fromkeys(name for row in rows for name in row["runs"])
    tallies = {name: _tally(name, [row for row in rows if name in row["runs"]]) for name in names}
    return Campaign(seeds, sum(row["infeasible"] for row in rows), tallies, failure)


def _tally(name: str, rows: list[dict[str, Any]]) -> Tally:
    runs = [row["runs"][name] for row in rows]
    excesses = [run["excess"] for run in runs if run["excess"] is not None]
    shortfalls = [run["shortfall"] for run in runs if run["shortfall"] is not None]
    return Tally(
        instances=len(runs),
        designs=len(excesses),
        optimal=sum(excess <= OPTIMAL_GAP for excess in excesses),
        proved=sum(run["status"] == "optimal" for run in runs),
        branched=sum(run["branched"] for run in runs),
        missed=sum(not row["infeasible"] for row in rows) - len(excesses),
        worst_excess=max(excesses, default=None),
        mean_shortfall=sum(shortfalls) / len(shortfalls) if shortfalls else None,
    )

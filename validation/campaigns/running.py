"""Run a campaign, and count what it checked."""

import dataclasses
import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from netdesign.files.atomic import check_writable
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT, check_options
from netdesign.problem.result import OPTIMAL_GAP
from validation.campaigns.failure import explain
from validation.campaigns.instances import chosen_models
from validation.campaigns.report import Campaign, Tally
from validation.campaigns.trial import Trial, saved_excess
from validation.checks.identity import identity
from validation.checks.solvers import Method, listed_methods, named_methods
from validation.checks.sources import code_of
from validation.jobs import Runner
from validation.jobs.journal import saved_settings


def campaign(
    method: "Method | Sequence[Method] | None" = None,
    instances: int = 200,
    *,
    seed: int = DEFAULT.seed,
    models: str | Sequence[str] = (),
    side_rules: bool = True,
    degenerate: bool | None = None,
    capacities: bool | None = None,
    storage: bool | None = None,
    zero_demand: bool = True,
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
    seed, models, side_rules, zero_demand
        The instances are those of `random_instance`, for the seeds from `seed` upwards.
    degenerate, capacities, storage
        Go to `random_instance` too. By default each is on if only netdesign's own methods run,
        and a campaign that resumes keeps it as it was.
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
    trial = Trial(
        methods, chosen_models(models), side_rules, gap, time_limit, threads, (), zero_demand
    )
    asked = {"degenerate": degenerate, "capacities": capacities, "storage": storage}
    trial = _with_variations(trial, asked, file)
    folder = None if failures is None else Path(failures)
    if folder:
        check_writable(folder / "failure.json")
    settings: dict[str, Any] = {
        "study": "validate",
        **vars(trial),
        "methods": list(map(identity, methods)),
    }
    settings |= dict.fromkeys(settings.pop("variations"), True)  # One that is off is left out.
    if zero_demand:  # Older files have no such setting.
        del settings["zero_demand"]
    seeds = range(seed, seed + instances)
    opened = partial(Runner, settings, code=code_of(named_methods(methods)), scheduler=scheduler)
    with opened(file=file, jobs=jobs, progress=progress) as runner:
        todo = [trial.job(str(seed), seed) for seed in seeds]
        outcomes = runner.run(todo, stop=lambda outcome: bool(trial.faults(outcome)))
    seeds, failure = seeds[: len(outcomes)], None
    if trial.faults(outcomes[-1]):
        with opened(jobs=min(jobs, 1)) as runner:
            failure = explain(trial, seeds[-1], outcomes.pop(), runner, folder)
    rows = {drawn: outcome.value for drawn, outcome in zip(seeds, outcomes, strict=False)}
    names = dict.fromkeys(name for row in rows.values() for name in row["runs"])
    tallies = {name: _tally(name, rows) for name in names}
    return Campaign(seeds, sum(row["infeasible"] for row in rows.values()), tallies, failure)


def _with_variations(
    trial: Trial, asked: dict[str, bool | None], file: str | os.PathLike[str] | None
) -> Trial:
    saved = saved_settings(file) if file is not None else None
    default = dict.fromkeys(asked, trial.is_built_in) if saved is None else saved
    chosen = [name for name, on in asked.items() if (default.get(name) if on is None else on)]
    return dataclasses.replace(trial, variations=chosen)


def _tally(name: str, by_seed: dict[int, dict[str, Any]]) -> Tally:
    rows = {seed: row for seed, row in by_seed.items() if name in row["runs"]}
    runs = [row["runs"][name] for row in rows.values()]
    found = zip(rows, map(saved_excess, runs), strict=True)
    excesses = {seed: excess for seed, excess in found if excess is not None}
    worst = max(excesses, key=excesses.__getitem__, default=None)
    shortfalls = [run["shortfall"] for run in runs if run["shortfall"] is not None]
    return Tally(
        instances=len(runs),
        designs=len(excesses),
        optimal=sum(excess <= OPTIMAL_GAP for excess in excesses.values()),
        proved=sum(run["status"] == "optimal" for run in runs),
        branched=sum(run["branched"] for run in runs),
        missed=sum(not row["infeasible"] for row in rows.values()) - len(excesses),
        worst_excess=None if worst is None else excesses[worst],
        mean_shortfall=sum(shortfalls) / len(shortfalls) if shortfalls else None,
        median_excess=median(excesses.values()) if excesses else None,
        worst_seed=worst if worst is not None and excesses[worst] > OPTIMAL_GAP else None,
    )

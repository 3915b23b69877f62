"""Compare methods over instances and seeds."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import netdesign
from netdesign.problem.arguments import kind_of
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, DEFAULT_MODEL, check_options
from netdesign.problem.registry import COLUMN_GENERATION, EXACT_METHODS
from netdesign.problem.result import OPTIMAL_GAP
from validation.checks import solvers
from validation.checks.duality import gap_parts, is_best_bound
from validation.checks.identity import identity
from validation.checks.solvers import Method
from validation.jobs import Job, fingerprint
from validation.studies import comparison_report
from validation.studies.accuracy import confirms, measured, proof
from validation.studies.comparison_history import add_speeds
from validation.studies.comparison_known import Known, against_known, with_known_values
from validation.studies.solves import Solved, outcome_row, solve_job, solve_row
from validation.studies.study import Folder, ProgressCallback, Study, open_runner, saved
from validation.studies.tables import Row

#: An instance, its path, or a function that draws one when called with `seed=`.
Source = Instance | str | os.PathLike[str] | Callable[..., Instance]


class _Case(NamedTuple):
    name: str
    seed: int
    source: Solved
    zones: int
    digest: str


def compare(
    instances: Mapping[str, Source] | Iterable[Source],
    methods: Mapping[str, Method] | Iterable[Method] = (DEFAULT_METHOD, DEFAULT_MODEL),
    *,
    seeds: Iterable[int] = (0,),
    known: Known | None = None,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    out: Folder | None = None,
    plots: Sequence[str] = ("png",),
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> Study:
    """Run each method on each instance with each seed, and measure it against the optimum.

    The optimum comes from a built-in method that proved it, an exact model first. Where none did
    and no value is known, `auto` is run for it. The independent checker costs every design again.

    Parameters
    ----------
    instances
        Instances, paths, or functions such as `partial(netdesign.generate, zones=40)` that draw a
        new instance for each seed. A mapping gives them names. A folder with a table optima.csv
        stands for the benchmark files that the table lists, with their known values.
    methods
        Names of methods, step rules or heuristics, as in `cross_check`. A mapping gives them names.
    known
        Such a table from elsewhere, or a mapping from the names of instances to their optima.
    out
        A folder for the tables, the plots and the study file, from which a study resumes.
    plots
        Any of "png", "svg" and "pdf".
    jobs, scheduler
        How many processes to spawn, or the address of a Dask scheduler. With 0 the study runs in
        this process, where a debugger works but a hard crash or an overrun is not caught.
    progress
        Called with the number of finished jobs and the number of all.

    Returns
    -------
    Study
        With the table "runs", and a row for each method in "summary", "speed" and, where they
        apply, "known" and "gaps". "time_ratio" is the geometric mean of a method's times over
        those of the first.
    """
    options = {"gap": gap, "time_limit": time_limit, "threads": threads, "scenarios": scenarios}
    if not isinstance(seeds, Iterable):
        raise InputError(f"seeds: {seeds!r} is not allowed; list them, as in [0, 7] or range(5)")
    seeds = list(seeds)
    for seed in seeds:
        check_options(**options, seed=seed)
    seeds = list(_named("seeds", map(int, seeds), str).values())
    named = _named("methods", methods, solvers.method_name)
    identities = {name: identity(method) for name, method in named.items()}
    own = {name: solvers.is_built_in(method) for name, method in named.items()}
    sources, values = with_known_values(_sources(instances), known)
    cases = _cases(sources, seeds, local=scheduler is None)
    digests = {f"{case.name}, seed {case.seed}": case.digest for case in cases}
    settings = {"study": "compare", "methods": identities, "seeds": seeds, "instances": digests}

    def job(case: _Case, name: str | None) -> Job:
        method = "auto" if name is None else named[name]
        given = options | {"seed": case.seed} | ({"gap": OPTIMAL_GAP} if name is None else {})
        call = partial(solve_row, case.source, method, given)
        return solve_job(repr((case.name, case.seed, name)), call, method, time_limit, case.source)

    with open_runner(settings | options, out, plots, jobs, scheduler, progress, named) as runner:
        outcomes = iter(runner.run([job(case, name) for case in cases for name in named]))
        rows = [{name: outcome_row(next(outcomes)) for name in named} for _ in cases]
        by_identity = [{identities[name]: row for name, row in found.items()} for found in rows]
        doubtful = [
            n
            for n, found in enumerate(by_identity)
            if not (proof(found) or cases[n].name in values)
            and ("auto" not in found or gap > OPTIMAL_GAP)
        ]
        references = runner.run([job(cases[n], None) for n in doubtful]) if doubtful else []
    for n, outcome in zip(doubtful, references, strict=True):
        by_identity[n]["auto"] = outcome_row(outcome)
    runs = []
    for case, found, built_in in zip(cases, rows, by_identity, strict=True):
        for name, row in measured(found, built_in).items():
            row["confirmed"] = own[name] or confirms(built_in, row)
        if case.name in values:
            against_known(found, values[case.name])
        relaxing = {name: row for name, row in found.items() if named[name] not in EXACT_METHODS}
        _split_gaps(relaxing, built_in.get(COLUMN_GENERATION))
        add_speeds(list(found.values()), time_limit)
        place = {"instance": case.name, "zones": case.zones, "seed": case.seed}
        runs += [place | {"method": name} | row for name, row in found.items()]
    return saved(comparison_report.study(runs, runner), out, plots)


def _split_gaps(rows: Mapping[str, Row], columns: Row | None) -> None:
    """Where column generation has the best bound of any multipliers, split each run's gap."""
    if not (
        columns and columns["optimum"] and is_best_bound(columns["stopped_by"], columns["gap"])
    ):
        return
    for row in rows.values():
        bound = row["lower_bound"] if row["root_bound"] is None else row["root_bound"]
        if None in (row["lower_bound"], columns["lower_bound"]):
            continue
        if parts := gap_parts(row["cost"], bound, columns["lower_bound"], row["optimum"]):
            row.update({f"{name}_gap": part for name, part in parts._asdict().items()})


def _sources(instances: Mapping[str, Source] | Iterable[Source]) -> dict[str, Source]:
    if not isinstance(instances, Mapping):
        alone = isinstance(instances, str) or not isinstance(instances, Iterable)
        listed: list[Any] = [instances] if alone else list(instances)
        names = [
            os.fspath(source) if isinstance(source, str | os.PathLike) else f"instance {n}"
            for n, source in enumerate(listed, 1)
        ]
        instances = dict(zip(_named("instances", names, str), listed, strict=True))
    return _named("instances", instances, str)


def _cases(sources: Mapping[str, Any], seeds: list[int], local: bool) -> list[_Case]:
    cases = []
    for name, given in sources.items():
        for seed in seeds:
            maker = partial(given, seed=seed) if callable(given) else given
            instance = maker() if callable(maker) else maker
            if not isinstance(instance, Instance):
                raise InputError(
                    f'instances, "{name}": {kind_of(instance)} is not an Instance; '
                    "give one, a path, or a function of `seed` that returns one"
                )
            # Local workers can repeat our own seeded draws. Another machine's NumPy may draw
            # otherwise, and a user's function may not be repeatable.
            redrawn = local and getattr(given, "func", given) is netdesign.generate
            sent = maker if redrawn else instance
            cases.append(_Case(name, seed, sent, len(instance.zones), fingerprint(instance)))
    return cases


def _named(what: str, given: Any, name_of: Callable[[Any], str]) -> dict[str, Any]:
    """A mapping, a list or a lone entry, as a dict with at least one entry and no name twice."""
    if isinstance(given, Mapping):
        pairs = [(str(name), entry) for name, entry in given.items()]
    else:
        alone = isinstance(given, str) or not isinstance(given, Iterable)
        pairs = [(name_of(entry), entry) for entry in ([given] if alone else given)]
    if not pairs:
        raise InputError(f"{what}: there are none; give at least one")
    [(name, count)] = Counter(name for name, _ in pairs).most_common(1)
    if count > 1:
        raise InputError(f'{what}: "{name}" stands more than once; give each once, or its own name')
    return dict(pairs)

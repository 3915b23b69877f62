"""How far a design made for sampled outages may be from the true optimum.

The method is that of Mak, Morton and Wood (Operations Research Letters 24, 1999). A sample's
optimum is, on average, no more than the true optimum, and a lower bound on it is less still. This
needs every sample to allow all truly feasible designs. Constraint 5.7 makes the two sets equal:
"all that can fail is down" has a positive probability, so the true problem must serve it too, and
a design that serves it serves every milder outage. That holds under capacities too, since the same
assignment still fits. So a sample that has no design proves that the true problem has none.
"""

import dataclasses
import math
from collections.abc import Sequence
from functools import partial
from itertools import compress
from numbers import Integral, Real

import numpy as np

from netdesign.problem.arguments import check_instance
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.scenario import Scenario
from validation.checks.identity import identity
from validation.checks.solvers import Method, is_built_in, named_methods
from validation.jobs import Job, fingerprint
from validation.studies import sampling_report
from validation.studies.recourse import Recourse, Sample, outages
from validation.studies.solves import UNCHECKED, outcome_row, solve_job, solve_row, without
from validation.studies.stats import estimate, too_skewed
from validation.studies.study import Folder, ProgressCallback, Study, open_runner, saved
from validation.studies.tables import Row

#: The design is chosen on a sample this many times smaller than the one that costs it.
_CHOICE_RATIO = 10


def saa(
    instance: Instance,
    *,
    replications: int = 10,
    scenarios: int = DEFAULT.scenarios,
    fresh: int = 1000,
    confidence: float = 0.95,
    method: Method = DEFAULT_METHOD,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    out: Folder | None = None,
    plots: Sequence[str] = ("png",),
    jobs: int = 1,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
) -> Study:
    """Sample average approximation: a design, and a confidence interval on its true gap.

    Each replication solves its own sample of `scenarios` outages. The best of their designs on a
    further sample is costed on `fresh` outages that played no part in choosing it. Wherever all
    outcomes fit in a sample, they are listed instead, and that figure has no sampling error.

    Parameters
    ----------
    confidence
        The chance that the interval holds. Half of the risk goes to each of its two limits.
    method
        Solves the replications, and must give a lower bound. Outages are costed by `auto`.
    out, plots, jobs, scheduler, progress
        As in `compare`.

    Returns
    -------
    Study
        With the tables "estimates" (one row, of the figures) and "replications".
    """
    check_instance(instance)
    options = check_options(gap=gap, time_limit=time_limit, threads=threads, scenarios=scenarios)
    check_options(seed=seed)
    instance = instance.replace(scenarios=(), sampled=False) if instance.sampled else instance
    _check(instance, replications, scenarios, fresh, confidence)
    sampled = with_scenarios(instance, scenarios).sampled
    count = replications if sampled else 1
    choosing, costing, *seeds = np.random.SeedSequence(seed).generate_state(2 + count).tolist()
    settings = {
        "study": "saa",
        "instance": fingerprint(instance),
        "method": identity(method),
        **options,
        "seed": seed,
        "fresh": fresh,
        "confidence": confidence,
        "replications": count,
        "sampled": sampled,
        "seeds": {"choice": choosing, "cost": costing, "replications": seeds},
    }
    level = (1 + confidence) / 2

    def job(key: str, problem: Instance, by: Method, drawn: int) -> Job:
        call = partial(solve_row, problem, by, options | {"seed": drawn})
        return solve_job(key, call, by, time_limit, problem)

    # Ignoring outages is planning for the same two periods, with nothing ever down.
    carefree = instance.replace(scenarios=[Scenario("none", 1)])
    work = [job(f"replication {n}", instance, method, s) for n, s in enumerate(seeds, 1)]
    named = named_methods([method])
    with open_runner(settings, out, plots, jobs, scheduler, progress, named) as runner:
        *rows, ignoring = map(
            outcome_row, runner.run([*work, job("ignoring", carefree, "auto", seed)])
        )
        figures = _optimum(rows, sampled, level)
        recourse = Recourse(instance, options | {"seed": seed}, runner)
        design = _choose(instance, rows, recourse, max(scenarios, fresh // _CHOICE_RATIO), choosing)
        if design is not None:
            sample = outages(instance, [design], fresh, costing)
            figures |= {"open_sites": design, "draws": sample.draws}
            figures |= _cost(recourse.costs([design], sample.scenarios)[0], sample, level)
            if ignoring["cost"] is not None:
                pair = [design, ignoring["open_sites"]]
                figures |= _saving(
                    instance, pair, recourse, outages(instance, pair, fresh, costing), level
                )
    rows = [
        {"replication": n, "seed": drawn, **without(row, "history")}
        for n, (drawn, row) in enumerate(zip(seeds, rows, strict=True), 1)
    ]
    study = sampling_report.study(figures, rows, ignoring, recourse, runner)
    if not is_built_in(method):
        study = dataclasses.replace(study, findings=[*study.findings, UNCHECKED])
    return saved(study, out, plots)


def _check(
    instance: Instance, replications: int, scenarios: int, fresh: int, confidence: float
) -> None:
    problems = [
        f"{name}: {value!r} is not allowed; give a whole number from 2"
        for name, value in (("replications", replications), ("fresh", fresh))
        if not (isinstance(value, Integral) and value >= 2)
    ]
    if not (isinstance(confidence, Real) and 0 < confidence < 1):
        problems.append(f"confidence: {confidence!r} is not allowed; give a fraction, as in 0.95")
    if not with_scenarios(instance, scenarios).scenarios:
        problems.append(
            "instance: nothing in it can fail; give some sites or suppliers an availability below 1"
        )
    if problems:
        raise InputError(*problems)


def _optimum(rows: list[Row], sampled: bool, level: float) -> Row:
    """The estimate from below. A replication that stopped early counts with its lower bound."""
    bounds = [row["lower_bound"] for row in rows if row["lower_bound"] is not None]
    if len(bounds) < 1 + sampled:
        return {}
    mean, margin = estimate(bounds, [1] * len(bounds), len(bounds) if sampled else None, level)
    return {"optimum_estimate": mean, "optimum_at_least": mean - margin}


def _choose(
    instance: Instance, rows: list[Row], recourse: Recourse, draws: int, seed: int
) -> list[str] | None:
    designs = list(dict.fromkeys(tuple(r["open_sites"]) for r in rows if r["cost"] is not None))
    if len(designs) > 1:
        scenarios = outages(instance, designs, draws, seed).scenarios
        means = np.dot(recourse.costs(designs, scenarios), [s.probability for s in scenarios])
        designs = [designs[np.argsort(means, kind="stable")[0]]]  # NaN sorts last.
    return list(designs[0]) if designs else None


def _cost(costs: list[float], sample: Sample, level: float) -> Row:
    if np.isinf(costs).any():
        lost = compress(sample.scenarios, np.isinf(costs))
        return {"cannot_serve": sum(scenario.probability for scenario in lost)}
    if np.isnan(costs).any():
        return {}  # Leaving out the outages whose jobs failed would bias the mean.
    weights = [scenario.probability for scenario in sample.scenarios]
    mean, margin = estimate(costs, weights, sample.draws, level)
    skewed = sample.draws is not None and too_skewed(costs, weights, sample.draws)
    return {"cost_estimate": mean, "cost_at_most": mean + margin, "skewed": skewed}


def _saving(
    instance: Instance, pair: list[list[str]], recourse: Recourse, sample: Sample, level: float
) -> Row:
    """Planning against ignoring, paired on the same outages, over those that both can serve."""
    worst = Scenario(
        "worst case",
        0,
        tuple(compress(instance.sites, instance.site_availability < 1)),
        tuple(compress(instance.suppliers, instance.supplier_availability < 1)),
    )
    # A sample may miss the rare outage that cannot be served, so the worst one is tried too.
    tried = [*sample.scenarios, *([worst] if sample.draws else [])]
    planned, ignored = np.array(recourse.costs(pair, tried))
    if not np.isfinite(planned).all() or np.isnan(ignored).any():
        return {}
    weights, served = np.array([s.probability for s in tried]), np.isfinite(ignored)
    figures: Row = {
        "ignoring_open_sites": pair[1],
        "ignoring_always_serves": bool(served.all()),
        "ignoring_fails": float(weights[~served].sum()),
        "saving_draws": sample.draws,
    }
    if weights[served].sum():
        draws = None if sample.draws is None else round(sample.draws * weights[served].sum())
        savings = (ignored - planned)[served].tolist()
        saving = estimate(savings, weights[served].tolist(), draws, level)
        margin = saving.margin if math.isfinite(saving.margin) else None
        figures |= {"saving": saving.mean, "saving_margin": margin}
    return figures

"""`simulate`: from a design to what its stock achieves."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from netdesign.analysis.partial_design import obstacles, read_given
from netdesign.analysis.simulation import kernels, sampling
from netdesign.analysis.simulation.measures import average, service
from netdesign.analysis.simulation.results import SimulatedPolicy, SimulatedSite, Simulation
from netdesign.analysis.simulation.settings import POLICIES, USUAL, SimulationSettings
from netdesign.analysis.simulation.stock_points import Levels, StockPoint, stock_points
from netdesign.analysis.simulation.trial import PolicyTrial
from netdesign.analysis.simulation.tuning import Target, tune
from netdesign.analysis.sourcing import Solve, with_best_suppliers
from netdesign.problem.arguments import check_instance
from netdesign.problem.assignment import Assignments, as_rows
from netdesign.problem.design import NONE, Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.problem.options import DEFAULT, check_options
from netdesign.problem.result import Result

#: The stretch that is kept for a plot covers this many order cycles, within these numbers of days.
_STRETCH_CYCLES, _STRETCH_DAYS = 8, (90, 750)


class SiteRun(NamedTuple):
    """A site's outcome, with what the totals need of each replication."""

    site: SimulatedSite
    sums: Floats
    costs: Floats


def simulate(
    instance: Instance,
    design: Result | Design | Assignments | None = None,
    *,
    policy: str = USUAL.policy,
    demand: str = USUAL.demand,
    correlation: float = USUAL.correlation,
    years: float = USUAL.years,
    tune: bool = False,
    fill_rate: float | None = None,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    scenarios: int = DEFAULT.scenarios,
    progress: Callable[[int, int], object] | None = None,
) -> Simulation:
    """Run a design's stock day by day, and measure its service and cost beside the model's.

    Parameters
    ----------
    design
        A result, a design, or a mapping from each zone to its site. By default the instance is
        solved, with `gap`, `time_limit` and `scenarios` as in `solve`.
    policy
        "rq", "ss" or "base-stock". All three are run, and this one is shown site by site.
    demand
        "gamma", "normal" or "poisson": the law of a site's demand in a day.
    correlation
        Between any two zones' demands on a day.
    years
        How many are measured at each site, after the warm-up.
    tune
        Whether to replace the model's parameters by the cheapest that meet the service level, or
        the `fill_rate` if one is given. They are judged on fresh random numbers.
    seed
        A seed gives one answer at any number of `threads`.
    progress
        Called with the number of sites and products that are done, and the number of them all.

    Examples
    --------
    >>> shop = Instance(demand_mean=100, demand_std=30, fixed_cost=[0], outbound_cost=1,
    ...                 holding_cost=2, order_cost=40, lead_time_mean=4, service_level=0.95)
    >>> [simulate(shop, {"1": "1"}, tune=tune).sites[0].verdict == "misses" for tune in (0, 1)]
    [True, False]
    """
    settings = SimulationSettings(policy, demand, correlation, years, bool(tune), fill_rate, seed)
    settings.check()
    check_options(gap=gap, time_limit=time_limit, seed=seed, threads=threads, scenarios=scenarios)
    check_instance(instance)

    def solve(problem: Instance) -> Result:
        from netdesign import methods

        return methods.solve(
            problem, gap=gap, time_limit=time_limit, seed=seed, threads=threads, scenarios=scenarios
        )

    given = solve(instance) if design is None else design
    normal = _normal_period(instance, given, solve)
    points = stock_points(normal, settings)
    if not points:
        raise InputError("design: no site serves any demand, so there is no stock to simulate")
    for point in points:
        sampling.check_size(point, settings)
    runs = []
    with ThreadPoolExecutor(threads) as executor:
        for run in executor.map(partial(run_point, settings=settings), points):
            runs.append(run)
            if progress:
                progress(len(runs), len(points))
    asked = np.sum([run[policy].costs for run in runs], axis=0)
    policies = {name: _total([run[name] for run in runs], asked, settings) for name in POLICIES}
    notes = _notes(instance, given, normal, points)
    return Simulation(instance=instance, settings=settings, policies=policies, notes=notes)


def run_point(point: StockPoint, settings: SimulationSettings) -> dict[str, SiteRun]:
    """Each policy at one stock point, all on the same random numbers."""
    target = Target("cycle_service", point.service_level)
    if settings.fill_rate is not None:
        target = Target("fill_rate", settings.fill_rate)
    if settings.tune:
        trial = PolicyTrial(point, sampling.draw(point, settings, sampling.TUNING))
        levels = {policy: tune(trial, policy, target) for policy in POLICIES}
    else:
        levels = {policy: point.levels(policy, settings.demand == "poisson") for policy in POLICIES}
    trial = PolicyTrial(point, sampling.draw(point, settings))
    return {policy: measure(trial, policy, levels[policy], target) for policy in POLICIES}


def measure(trial: PolicyTrial, policy: str, levels: Levels, target: Target) -> SiteRun:
    """Run a policy with these parameters."""
    trial.run(policy, levels.span)
    point, sums = trial.point, trial.sums(levels.reorder_point)
    daily, totals, costs = sums / trial.days, sums.sum(axis=0).tolist(), trial.costs(sums)
    orders = max(totals[kernels.ORDERS], 1.0)
    shown = math.ceil(np.clip(_STRETCH_CYCLES * levels.span / point.mean, *_STRETCH_DAYS))
    site = SimulatedSite(
        policy=policy,
        point=point,
        levels=levels,
        target=target,
        fill_rate=service(sums, "fill_rate"),
        cycle_service=service(sums, "cycle_service"),
        mean_stock=average(daily[:, kernels.STOCK]),
        mean_backorders=average(daily[:, kernels.BACKORDERS]),
        orders=average(point.days_per_year * daily[:, kernels.ORDERS]),
        cost=average(costs),
        undershoot=totals[kernels.UNDERSHOOT] / orders,
        overtaking=totals[kernels.OVERTAKING] / orders,
        stockouts=round(totals[kernels.STOCKOUTS]),
        stretch=trial.path.net[0, trial.draws.warm_up :][:shown] + levels.reorder_point,
    )
    return SiteRun(site, sums, costs)


def _total(runs: Sequence[SiteRun], asked: Floats, settings: SimulationSettings) -> SimulatedPolicy:
    sums = np.sum([run.sums for run in runs], axis=0)
    costs = np.sum([run.costs for run in runs], axis=0)
    days = sampling.measured_days(settings.years, runs[0].site.point.days_per_year)
    return SimulatedPolicy(
        sites=tuple(run.site for run in runs),
        fill_rate=service(sums, "fill_rate"),
        cycle_service=service(sums, "cycle_service"),
        mean_stock=average(sums[:, kernels.STOCK] / days),
        cost=average(costs),
        extra_cost=average(costs - asked, least=-math.inf),
    )


def _normal_period(
    instance: Instance, given: Result | Design | Assignments, solve: Solve
) -> Design:
    """The design without outages, once it is known to keep the instance's rules."""
    if isinstance(given, str | os.PathLike):
        raise InputError(f'design: "{given}" is only a name; read it with netdesign.load_result')
    if isinstance(given, Result):
        if given.design is None:
            cure = f": {given.explanation}" if given.explanation else "; allow more time"
            raise InputError(
                f"design: there is none to simulate, as the status is {given.status}{cure}"
            )
        given = given.design
    if _has_outages(instance):
        instance = instance.replace(
            scenarios=(), sampled=False, site_availability=1, supplier_availability=1
        )
    if not isinstance(given, Design):
        given = [row for row in as_rows(given) if row.scenario is None]
    decided = read_given(instance, None, given)
    if not (why := obstacles(instance, decided)):
        sourced = with_best_suppliers(decided.design, "given", solve)
        if sourced.design:
            return sourced.design
        why = sourced.explanation or "No suppliers were found for it in time."
    raise InputError(*(f"design: {line}" for line in why.splitlines()))


def _has_outages(instance: Instance) -> bool:
    least = min(instance.site_availability.min(), instance.supplier_availability.min())
    return bool(instance.scenarios or least < 1)


def _notes(
    instance: Instance, given: object, normal: Design, points: Sequence[StockPoint]
) -> tuple[str, ...]:
    notes = ["Only the normal period is simulated, without outages."] * _has_outages(instance)
    if isinstance(given, Result) and given.status != "optimal":
        notes.append("The design is not proved optimal.")
    if any(point.has_free_quantity for point in points):
        notes.append("Where holding_cost is 0 the model leaves Q open, so a day's demand is taken.")
    if idle := int((normal.supplier_of != NONE).sum()) - len(points):
        notes.append(f"Left out, as the mean demand is 0: {counted(idle, 'stock point')}.")
    return tuple(notes)

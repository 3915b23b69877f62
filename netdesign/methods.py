"""`solve`: from an instance to a result, by one of the Lagrangian methods."""

import dataclasses
import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from numbers import Integral

import numpy as np

from netdesign.problem.arguments import check_instance
from netdesign.problem.errors import InputError
from netdesign.problem.feasibility import plain_obstacle, too_few_sites
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.problem.monitor import Monitor, TimeUp
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import (
    COLUMN_GENERATION,
    EXACT_METHODS,
    LAGRANGIAN_METHODS,
    THESIS_METHODS,
)
from netdesign.problem.result import Alternative, Interrupted, Progress, Result, Stop
from netdesign.problem.start import Start, earlier_result
from netdesign.solver import translation
from netdesign.solver.alternatives import Ranking
from netdesign.solver.columns.generation import column_generation
from netdesign.solver.compiling import load_column_kernels, load_kernels
from netdesign.solver.limits import needs_limits
from netdesign.solver.stages import Network, build_network
from netdesign.solver.tree.branch_and_bound import auto, lagrangian
from netdesign.solver.tree.coarse import start_from_coarse
from netdesign.solver.tree.search import LEAST_GAP, Means, Search
from netdesign.thesis.ascent import ThesisAscent
from netdesign.thesis.steps import Asgm, StepRule, Subgradient

_TUNED = {"auto": auto, "lagrangian": lagrangian, COLUMN_GENERATION: column_generation}
_STEP_RULES = {"subgradient": Subgradient, "asgm": Asgm}
#: A search aims at this share of the gap, so that rounding cannot leave it a hair too wide.
_GAP_SHARE = 0.999


def solve(
    instance: Instance,
    method: str | StepRule = DEFAULT_METHOD,
    *,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    warm_start: Start | None = None,
    alternatives: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Design the network, and prove how far from the optimum the design can be.

    Parameters
    ----------
    method
        "auto" is the tuned Lagrangian method, then branching. "lagrangian" does not branch.
        "column-generation" gives the best bound that any multipliers can, and does not branch.
        "subgradient" and "asgm" are the thesis's methods; a `StepRule` sets their parameters.
    gap
        Stop once (cost − lower_bound) / cost is at most this.
    time_limit
        In seconds, not counting the time to compile or load the kernels.
    seed
        For sampling and rounding. A seed gives one answer at any number of `threads`, unless the
        time limit ends the run.
    scenarios
        The most outcomes of the availabilities to list; past that, this many are sampled.
    warm_start
        An earlier result, a design, a {zone: site} mapping, or the names of the open sites. It is
        matched by name and tried first. So are its multipliers, except by the thesis's methods.
    alternatives
        With "auto", list so many of the cheapest sets of open sites in the result.
    progress
        Called as the bounds improve, and ten times a second in between.

    Raises
    ------
    Interrupted
        On Ctrl-C, with the best design so far.

    Examples
    --------
    >>> network = Instance(
    ...     demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]]
    ... )
    >>> result = solve(network)
    >>> result.status, result.cost, result.design.open_sites
    ('optimal', 13900.0, ('1', '2'))
    """
    check_options(gap=gap, time_limit=time_limit, seed=seed, threads=threads, scenarios=scenarios)
    check_instance(instance)
    rule = _step_rule(method)
    _check_alternatives(alternatives, method)
    warm_up(instance, method)
    monitor = Monitor(time_limit, progress)
    instance = with_scenarios(instance, scenarios, seed)
    earlier = earlier_result(warm_start, instance)
    result = Result(
        instance=instance,
        method=rule.name if rule else str(method),
        stopped_by="infeasible",
        seed=seed,
    )
    engine: Search | ThesisAscent | None = None
    ranking = None
    gap = max(_GAP_SHARE * gap, LEAST_GAP)
    with ThreadPoolExecutor(threads - 1) if threads > 1 else nullcontext() as executor:
        try:
            if obstacle := plain_obstacle(instance, monitor.check_time):
                return _without_design(result, "infeasible", monitor, obstacle)
            network = build_network(instance, monitor.check_time)
            if rule:
                engine = ThesisAscent(network.stages, network.status, rule, monitor, network.lists)
                _offer(earlier, instance, network, engine)
                stop = engine.run(gap)
            else:
                means = Means(monitor, np.random.default_rng(seed), threads, executor)
                engine = Search(network.stages, network.status, gap, means, lists=network.lists)
                _offer(earlier, instance, network, engine)
                guess = translation.earlier_multipliers(instance, network, earlier)
                if guess is None and method != COLUMN_GENERATION:
                    start_from_coarse(instance, engine)
                stop = _TUNED[str(method)](engine, guess)
                if alternatives and engine.primal.incumbent:
                    ranking = Ranking(instance, network, engine, alternatives)
                    ranking.run()
        except TimeUp:
            stop = "time_limit"
        except KeyboardInterrupt:
            stop = "interrupt"
    if engine:
        result = _finish(result, stop, engine, network, monitor)
        if alternatives and result.design:
            result = _with_alternatives(result, ranking, alternatives)
    else:
        result = _without_design(result, stop, monitor)
    if stop == "interrupt":
        raise Interrupted(result)
    return result


def warm_up(instance: Instance | None = None, method: object = DEFAULT_METHOD) -> None:
    """Load the compiled kernels that an instance needs, or compile them on the first run."""
    limited = instance is not None and needs_limits(instance)
    if limited:
        _load(limited=True)
    if not (instance and limited) or instance.max_sites is not None:  # For `covering`.
        _load(limited=False)
    if method == COLUMN_GENERATION:
        load_column_kernels(limited)


@functools.cache
def _load(limited: bool) -> None:
    rule, monitor = Subgradient(max_iterations=1), Monitor(np.inf, None)
    load_kernels(
        limited, lambda tiny: ThesisAscent(tiny.stages, tiny.status, rule, monitor).run(0.0)
    )


def _step_rule(method: str | StepRule) -> StepRule | None:
    if isinstance(method, StepRule):
        return method
    if isinstance(method, type):
        raise InputError(f"method: {method.__name__} is a class; give {method.__name__}()")
    if method not in LAGRANGIAN_METHODS:
        raise InputError(
            f"method: {method!r} is not one of {', '.join(LAGRANGIAN_METHODS)}; "
            f"for {', '.join(EXACT_METHODS)}, call formulations.solve"
        )
    return _STEP_RULES[method]() if method in THESIS_METHODS else None


def _check_alternatives(count: object, method: object) -> None:
    if count is None:
        return
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"alternatives: {count!r} is not allowed; give a whole number from 1")
    if method != "auto":
        raise InputError('alternatives: only the method "auto" lists them; use that')


def _offer(
    earlier: Result | None, instance: Instance, network: Network, engine: Search | ThesisAscent
) -> None:
    """Offer an earlier result's design. The thesis's methods only repair it."""
    if earlier and earlier.design:
        is_open, site_of = translation.earlier_design(instance, network, earlier.design)
        if network.lists:
            network.lists.add(site_of)
        engine.primal.offer(is_open, site_of, improve=isinstance(engine, Search))


def _with_alternatives(result: Result, ranking: Ranking | None, count: int) -> Result:
    """Where the search or the ranking was stopped, the list is what it had by then."""
    found = tuple(ranking.alternatives()) if ranking else ()
    if ranking and found:
        result = dataclasses.replace(result, design=ranking.best, cost=found[0].cost)
    elif result.design and result.cost is not None:
        found = (Alternative(result.design.open_sites, result.cost, result.lower_bound),)
    why = None
    if len(found) < count:
        sets = f"{counted(len(found), 'set')} of open sites"
        why = f"The search ended with {sets}, of the {count:,} asked for."
        why = f"The rules allow only {sets}." if ranking and ranking.is_exhausted else why
    return dataclasses.replace(result, alternatives=found, explanation=why)


def _without_design(result: Result, stop: Stop, monitor: Monitor, why: str | None = None) -> Result:
    now = monitor.now()
    return dataclasses.replace(
        result,
        stopped_by=stop,
        explanation=why,
        seconds=now.seconds,
        iterations=now.iteration,
        nodes=now.nodes,
    )


def _finish(
    result: Result, stop: Stop, engine: Search | ThesisAscent, network: Network, monitor: Monitor
) -> Result:
    best, instance = engine.primal.incumbent, result.instance
    root_bound, prices = engine.root or (None, None)
    needed = engine.sites_needed if isinstance(engine, Search) else None
    # A gap that closes without a design means that the bound has passed the cost of any.
    if needed or (not best and stop in ("gap", "infeasible")):
        return _without_design(result, "infeasible", monitor, too_few_sites(instance, needed))
    design = translation.to_design(instance, network, best) if best else None
    now = monitor.close(best.cost if best else np.inf)
    return dataclasses.replace(
        result,
        stopped_by=stop,
        design=design,
        cost=now.cost,
        lower_bound=now.lower_bound,
        seconds=now.seconds,
        iterations=now.iteration,
        nodes=now.nodes,
        history=tuple(monitor.history),
        root_bound=root_bound,
        **({} if prices is None else translation.to_multipliers(network, prices)),  # type: ignore[arg-type]
    )

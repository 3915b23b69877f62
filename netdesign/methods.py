"""`solve`: from an instance to a result, by one of the Lagrangian methods."""

import dataclasses
import functools
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np

from netdesign.problem.arguments import check_instance
from netdesign.problem.errors import InputError
from netdesign.problem.feasibility import plain_obstacle, too_few_sites
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.monitor import Monitor, TimeUp
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import EXACT_METHODS, LAGRANGIAN_METHODS, METHODS, THESIS_METHODS
from netdesign.problem.result import Interrupted, Progress, Result, Stop
from netdesign.solver import translation
from netdesign.solver.dual.relaxation import Workers
from netdesign.solver.jit import cache_folder
from netdesign.solver.stages import Network, build_network
from netdesign.solver.tree.branch_and_bound import auto
from netdesign.solver.tree.branching import split_zones
from netdesign.solver.tree.root import lagrangian
from netdesign.solver.tree.search import Search
from netdesign.thesis.ascent import ThesisAscent
from netdesign.thesis.steps import Asgm, StepRule, Subgradient

_STEP_RULES = {"subgradient": Subgradient, "asgm": Asgm}
#: A smaller gap than this is lost in rounding errors.
_LEAST_GAP = 1e-10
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
    warm_start: Result | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Design the network, and prove how far from the optimum the design can be.

    Parameters
    ----------
    method
        "auto" is the tuned Lagrangian method, then branching. "lagrangian" does not branch.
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
        An earlier result, whose design and multipliers are tried first, matched by name. The
        thesis's methods take none.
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
    if rule and warm_start:
        raise InputError(f"warm_start: {rule.name} starts from zero; use auto or lagrangian")
    warm_up()
    monitor = Monitor(time_limit, progress)
    instance = with_scenarios(instance, scenarios, seed)
    result = Result(
        instance=instance,
        method=rule.name if rule else str(method),
        stopped_by="infeasible",
        seed=seed,
    )
    if obstacle := plain_obstacle(instance):
        return dataclasses.replace(result, explanation=obstacle, seconds=monitor.now().seconds)

    network = build_network(instance)
    gap = max(_GAP_SHARE * gap, _LEAST_GAP)
    with ThreadPoolExecutor(threads - 1) if threads > 1 else nullcontext() as executor:
        workers = Workers(monitor.check_time, threads, executor)
        engine: Search | ThesisAscent
        if rule:
            engine = ThesisAscent(network.stages, network.rules, rule, monitor, workers)
        else:
            engine = Search(network.stages, network.rules, gap, monitor, workers)
        try:
            if isinstance(engine, ThesisAscent):
                stop = engine.run(gap)
            else:
                guess = _take_up(warm_start, instance, network, engine) if warm_start else None
                run = auto if METHODS[str(method)].branches else lagrangian
                stop = run(engine, guess, np.random.default_rng(seed))
        except TimeUp:
            stop = "time_limit"
        except KeyboardInterrupt:
            raise Interrupted(_finish(result, "interrupt", engine, network, monitor)) from None
    return _finish(result, stop, engine, network, monitor)


@functools.cache
def warm_up() -> None:
    """Load the compiled kernels, or compile them if this is the first run."""
    folder = cache_folder()
    if folder is None:
        notice = "no folder can hold them, so set NUMBA_CACHE_DIR to a writable one"
    else:
        notice = "" if (folder / "ready").exists() else "later runs will reuse them"
    if notice:
        logging.getLogger("netdesign").warning(f"Compiling the solver's kernels; {notice}.")
    network = build_network(Instance(demand_mean=1, fixed_cost=1, outbound_cost=1))
    search = Search(network.stages, network.rules, 0.5, Monitor(np.inf, None), Workers())
    lagrangian(search, None, np.random.default_rng(0))
    search.bundle.resume(search.bundle.snapshot(), 1.0)
    split_zones(search.bundle.pool)
    ThesisAscent(
        network.stages, network.rules, Subgradient(), Monitor(np.inf, None), Workers()
    ).run(0.5)
    if folder and notice:
        (folder / "ready").touch()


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


def _take_up(
    earlier: Result, instance: Instance, network: Network, search: Search
) -> Floats | None:
    """Offer an earlier result's design, and return its multipliers if they fit."""
    if earlier.design:
        search.primal.offer(*translation.earlier_design(instance, network, earlier.design))
    return translation.earlier_multipliers(instance, network, earlier)


def _finish(
    result: Result, stop: Stop, engine: Search | ThesisAscent, network: Network, monitor: Monitor
) -> Result:
    best, instance = engine.primal.incumbent, result.instance
    root_bound, prices = engine.root or (None, None)
    if not best and stop == "gap":  # The bound has passed the cost of any design.
        now = monitor.now()
        why = too_few_sites(instance)
        return dataclasses.replace(
            result, explanation=why, seconds=now.seconds, iterations=now.iteration, nodes=now.nodes
        )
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
        multipliers=None if prices is None else translation.to_multipliers(network, prices),
    )

"""Check heuristics against exact optima, on one instance."""

import dataclasses
import logging
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from netdesign.problem.arguments import check_instance
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import EXACT_METHODS
from netdesign.problem.result import OPTIMAL_GAP, Result
from validation.checks import claims
from validation.checks.crashes import MethodError, describe_crash
from validation.checks.crosscheck_report import CrossCheck
from validation.checks.diagnosis import diagnose
from validation.checks.duality import split
from validation.checks.findings import SOLVER, Finding, exceeds, money
from validation.checks.references import (
    chosen_references,
    fitting_references,
    is_proof,
    run_reference,
)
from validation.checks.solvers import Method, listed_methods, named_methods, run
from validation.independent.checker import check_design
from validation.independent.stages import is_limited

#: Seconds for each further reference, once one has proved the optimum.
_SECOND_OPINION = 5.0
_log = logging.getLogger("netdesign")


def cross_check(
    instance: Instance,
    method: "Method | Sequence[Method]" = DEFAULT_METHOD,
    *,
    references: str | Sequence[str] = (),
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    split_gaps: bool = True,
    progress: Callable[[str], object] | None = None,
) -> CrossCheck:
    """Check each claim of a method: its design, its cost, its bounds and its status.

    Parameters
    ----------
    method
        A method's name, a step rule, your own heuristic (a function, "module:function" or
        "exec:COMMAND"), or a list of these. A function takes an `Instance`, and `seed` and
        `time_limit` if it has such parameters. It returns a design, (design, cost),
        (design, cost, lower_bound) or a `Result`; the design may be a {zone: site} mapping,
        in which a split zone has {site: share}.
    references
        Any of "exhaustive", "linearized", "enumerated" and "conic". By default, those that fit
        the instance's size. A model is never its own reference.
    gap
        For the methods under test. References always solve to optimality.
    time_limit
        For each solve.
    split_gaps
        Whether to find, by column generation, how much of each gap is duality gap.
    progress
        Called with the name of each method and reference as it starts.

    Examples
    --------
    >>> network = Instance(demand_mean=[1, 2], fixed_cost=[500, 900], outbound_cost=1)
    >>> def boastful(instance):
    ...     return {"1": "2", "2": "2"}, 1650, 1650
    >>> check = cross_check(network, boastful, references="exhaustive")
    >>> check.verdict, next(f.message for f in check.findings if f.verdict == "failed")
    ('failed', 'its lower bound is 1,650, but the optimum is 1,250')
    """
    check_instance(instance)
    options: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "threads": threads}
    check_options(gap=gap, scenarios=scenarios, **options)
    methods, named = listed_methods(method), chosen_references(references)
    instance = with_scenarios(instance, scenarios, seed)
    starting = progress or (lambda name: None)
    results, findings = [], []
    for name, each in named_methods(methods).items():
        starting(name)
        try:
            result = run(instance, each, gap=gap, **options)
            results.append(dataclasses.replace(result, method=name))
        except MethodError as error:
            findings.append(Finding(name, "run", "failed", error.fault))
        except InputError:
            raise
        except Exception as error:
            message = f"it crashed with {describe_crash(error)}"
            findings.append(Finding(name, "run", "failed", message))

    names = [name for name in named or fitting_references(instance) if name not in methods]
    exact = list(_solve_references(instance, names, options, starting))
    proofs = [result for result in exact if is_proof(result)]
    everyone = results + [r for r in exact if r.design or r.status == "infeasible"]
    checked = {r: check_design(r.design, time_limit=time_limit) for r in everyone if r.design}
    costs = {result: check.cost for result, check in checked.items() if check.cost is not None}
    cheapest = claims.Cheapest(min(costs.values(), default=math.inf), proved=bool(proofs))
    rooted = [r for r in results if r.root_bound is not None and r.method not in EXACT_METHODS]
    # With capacities the relaxation chooses sites by a knapsack, which can pass the LP.
    comparable = "enumerated" in (*names, *methods) and not is_limited(instance)
    lp_bound = _lp_bound(instance) if rooted and comparable else None

    for result in everyone:
        if result in checked:
            findings += claims.design_findings(result, checked[result])
        findings += claims.bound_findings(result, cheapest)
        findings += claims.status_findings(result, costs.get(result), cheapest)
        findings += claims.proof_findings(result, gap)
        if result in rooted and result.root_bound is not None and lp_bound is not None:
            findings.append(claims.lp_finding(result, result.root_bound, lp_bound))
        recomputed = claims.multiplier_finding(result, time_limit)
        if recomputed and recomputed[0].verdict != "inconclusive":  # The optimum then decides.
            findings.append(recomputed[0])
    findings += _reference_findings(instance, names, exact, cheapest)
    optimum = cheapest.cost if cheapest.proved else None
    optimal = min(costs, key=costs.__getitem__).design if costs and cheapest.proved else None
    diagnoses = tuple(
        diagnose(result, own, optimal)
        for result in results
        for own in [[finding for finding in findings if finding.method == result.method]]
        if any(finding.verdict == "failed" for finding in own)
    )
    failed = {diagnosis.method for diagnosis in diagnoses}
    sound = [result for result in results if result.method not in failed and split_gaps]
    best, gaps = split(instance, sound, optimum, time_limit, starting)
    found = tuple(findings), tuple(results), tuple(exact)
    return CrossCheck(instance, *found, optimum, lp_bound, diagnoses, best, gaps)


def _solve_references(
    instance: Instance, names: list[str], options: dict[str, Any], starting: Callable[[str], object]
) -> Iterator[Result]:
    for name in names:
        starting(name)
        try:
            result = run_reference(instance, name, **options)
        except InputError:
            raise
        except Exception as error:  # That is no fault of the method under test, and no proof.
            _log.warning("The %s reference failed with %s.", name, describe_crash(error))
            continue
        if is_proof(result):
            options = options | {"time_limit": min(options["time_limit"], _SECOND_OPINION)}
        yield result


def _lp_bound(instance: Instance) -> float | None:
    import formulations

    try:
        return formulations.lp_bound(instance)
    except RuntimeError as error:  # The optimum still checks the root bound, if less sharply.
        _log.warning("The enumerated LP failed with %s.", describe_crash(error))
        return None


def _reference_findings(
    instance: Instance, names: list[str], exact: list[Result], cheapest: claims.Cheapest
) -> Iterator[Finding]:
    """Something proved the optimum, and all that did agree on it."""
    optima = {r.method: math.inf if r.cost is None else r.cost for r in exact if is_proof(r)}
    if not optima:
        message = "no reference is left that fits an instance of this size; name one"
        if names:
            late = any(result.stopped_by == "time_limit" for result in exact)
            cure = "raise the time limit" if late else "name another reference"
            message = f"the optimum was not proved by {' or '.join(names)}; {cure}"
        yield Finding("references", "optimum", "inconclusive", message)
    elif exceeds(instance, max(optima.values()), min(optima.values()), OPTIMAL_GAP + SOLVER):
        each = ", ".join(f"{name} {money(cost)}" for name, cost in optima.items())
        yield Finding("references", "agreement", "failed", f"their optima differ: {each}")
    elif len(optima) > 1:
        message = f"{', '.join(optima)} agree that {cheapest}"
        yield Finding("references", "agreement", "passed", message)

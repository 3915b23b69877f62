"""Check each claim of a result against what is known. A claim that is not made gives no finding."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from netdesign.files.json_object import JsonObject
from netdesign.problem.errors import InputError
from netdesign.problem.messages import counted
from netdesign.problem.registry import EXACT_METHODS
from netdesign.problem.result import OPTIMAL_GAP, Result
from netdesign.reports.formatting import percent
from validation.checks.figures import breakdown_findings
from validation.checks.findings import ROUNDING, SOLVER, Finding, Verdict, exceeds, money
from validation.checks.heuristics import HeuristicResult
from validation.independent.checker import DesignCheck
from validation.independent.dual import dual_value

_SHOWN = 3


@dataclass(frozen=True)
class Cheapest:
    """The cost of the cheapest design that passed the checker, infinite if there is none.

    It is `proved` if a reference has shown that nothing is cheaper. A claim that it contradicts
    is false either way, but only a proved one can confirm a claim.
    """

    cost: float
    proved: bool

    def verdict(self, contradicted: bool) -> Verdict:
        """The verdict on a claim about the optimum."""
        return "failed" if contradicted else "passed" if self.proved else "inconclusive"

    def __str__(self) -> str:
        if math.isinf(self.cost):
            return "no design exists" if self.proved else "no design is known"
        return f"{'the optimum is' if self.proved else 'a design costs'} {money(self.cost)}"


def design_findings(result: Result, checked: DesignCheck) -> Iterator[Finding]:
    """The design is feasible, and costs what was claimed."""
    name, claimed, cost = result.method, result.cost, checked.cost
    if checked.unsettled:
        yield Finding(name, "feasibility", "inconclusive", f"it is not settled {checked.unsettled}")
        return
    if cost is None:
        more = len(checked.violations) - _SHOWN
        broken = "; ".join(checked.violations[:_SHOWN]) + f"; and {more} more" * (more > 0)
        yield Finding(name, "feasibility", "failed", f"the design is infeasible: {broken}")
        return
    yield Finding(name, "feasibility", "passed", "the design keeps every rule")
    if claimed is None:
        return
    if exceeds(result.instance, claimed, cost) or exceeds(result.instance, -claimed, -cost):
        message = f"it claims a cost of {money(claimed)}, but its design costs {money(cost)}"
        yield Finding(name, "cost", "failed", message)
    else:
        yield Finding(name, "cost", "passed", f"the design costs {money(cost)}")
        if isinstance(result, HeuristicResult) and result.design and len(result.claimed) > 1:
            stated = JsonObject({"breakdown": dict(result.claimed)})
            yield from breakdown_findings(name, result.design, stated)


def bound_findings(result: Result, cheapest: Cheapest) -> Iterator[Finding]:
    """No lower bound, at any moment, is above the optimum, and no cost is below it."""
    name, instance, tolerance = result.method, result.instance, bound_tolerance(result)
    claimed = {"lower bound": result.lower_bound, "root bound": result.root_bound}
    bounds = [(value, what) for what, value in claimed.items() if value is not None]
    false = [bound for bound in bounds if exceeds(instance, bound[0], cheapest.cost, tolerance)]
    if bounds:
        value, what = (false or bounds)[0]
        message = f"its {what} is {money(value)}, {'but' if false else 'and'} {cheapest}"
        yield Finding(name, "bound", cheapest.verdict(bool(false)), message)
    for step in result.history:
        when = f"at iteration {step.iteration}"
        bound, cost = step.lower_bound, step.cost
        if bound is not None and exceeds(instance, bound, cheapest.cost, tolerance):
            message = f"{when} its lower bound was {money(bound)}, but {cheapest}"
        elif cheapest.proved and cost is not None and _undercuts(result, cost, cheapest):
            message = f"{when} it claimed a cost of {money(cost)}, but {cheapest}"
        else:
            continue
        yield Finding(name, "history", "failed", message)
        return
    if result.history:
        message = f"nothing contradicts its history of {counted(len(result.history), 'step')}"
        yield Finding(name, "history", cheapest.verdict(False), message)


def status_findings(result: Result, cost: float | None, cheapest: Cheapest) -> Iterator[Finding]:
    """A status of "optimal" or "infeasible" is true. `cost` is the checker's.

    A heuristic never says "optimal". Its cost and its bound, which would imply it, have checks.
    """
    name, exists = result.method, math.isfinite(cheapest.cost)
    if result.status == "infeasible":
        claim = "it calls the instance infeasible"
        if isinstance(result, HeuristicResult):
            claim = "its answer means that no design exists"
        message = f"{claim}, {'but' if exists else 'and'} {cheapest}"
        yield Finding(name, "status", cheapest.verdict(exists), message)
    elif result.status == "unknown":
        # Finding nothing is no fault, but with no bound either there is nothing to pass.
        silent = exists and result.lower_bound is None
        verdict = "inconclusive" if silent else cheapest.verdict(False)
        yield Finding(name, "status", verdict, f"it gave no design; {cheapest}")
    elif (
        result.status == "optimal" and cost is not None and not isinstance(result, HeuristicResult)
    ):
        slack = OPTIMAL_GAP + 2 * bound_tolerance(result)
        dear = exceeds(result.instance, cost, cheapest.cost, slack)
        message = f"it calls a design of {money(cost)} optimal, {'but' if dear else 'and'} "
        yield Finding(name, "status", cheapest.verdict(dear), f"{message}{cheapest}")


def proof_findings(result: Result, gap: float) -> Iterator[Finding]:
    """`auto` stops short of the gap that was asked for only at its time limit."""
    if result.method != "auto" or result.stopped_by in ("time_limit", "infeasible"):
        return
    if result.gap is None or result.gap > max(gap, ROUNDING):
        message = f"it stopped with time left and a gap of {percent(result.gap)}"
        yield Finding(result.method, "proof", "failed", f"{message}, not {percent(gap)}")


def lp_finding(result: Result, root: float, lp_bound: float) -> Finding:
    """No multipliers give more than the enumerated model's LP relaxation."""
    above = exceeds(result.instance, root, lp_bound, SOLVER)
    if above:
        near = "above"
    elif 0 < lp_bound < math.inf:
        near = f"{percent(max(0, 1 - root / lp_bound))} below"
    else:
        near = "at most"
    message = f"its root bound, {money(root)}, is {near} the enumerated LP's {money(lp_bound)}"
    return Finding(result.method, "root LP", "failed" if above else "passed", message)


def multiplier_finding(result: Result, time_limit: float) -> tuple[Finding, float] | None:
    """Whether the multipliers give the root bound, and the bound that they are proved to give."""
    if result.multipliers is None:
        return None
    name, instance, root = result.method, result.instance, result.root_bound
    try:
        low, high = dual_value(
            instance,
            result.multipliers,
            time_limit,
            site_multipliers=result.site_multipliers,
            supplier_multipliers=result.supplier_multipliers,
            enough=math.inf if root is None else root,
        )
    except InputError as error:
        return Finding(name, "multipliers", "failed", str(error)), 0.0
    verdict: Verdict = "passed"
    message = f"its multipliers prove a bound of {money(low)}"
    if root is not None and exceeds(instance, root, high):
        verdict = "failed"
        message = f"its root bound is {money(root)}, but its multipliers give only {money(high)}"
    elif root is not None and exceeds(instance, root, low):
        verdict = "inconclusive"
        message += f", but time or precision ran out before its root bound of {money(root)}"
    elif root is not None:
        message += ", which confirms its root bound"
    return Finding(name, "multipliers", verdict, message), low


def _undercuts(result: Result, cost: float, cheapest: Cheapest) -> bool:
    if math.isinf(cheapest.cost):
        return math.isfinite(cost)
    return exceeds(result.instance, -cost, -cheapest.cost, OPTIMAL_GAP + SOLVER)


def bound_tolerance(result: Result) -> float:
    """By how much of the optimum a result's bound may pass it."""
    return SOLVER if result.method in EXACT_METHODS else ROUNDING

"""Check a saved solution without solving anything."""

import dataclasses
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netdesign.files.solution import load_result, read_solution
from netdesign.problem.arguments import check_instance, kind_of
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import METHODS
from netdesign.problem.result import OPTIMAL_GAP, Result
from netdesign.reports.formatting import percent
from netdesign.reports.sections import Section, as_text
from validation.checks import claims
from validation.checks.findings import (
    ROUNDING,
    Checked,
    Finding,
    Verdict,
    exceeds,
    finding_lines,
    money,
    overall,
)
from validation.independent.checker import check_design, site_violations
from validation.independent.exhaustive import can_exhaust, exhaust
from validation.independent.stages import stages_of


@dataclass(frozen=True, eq=False, repr=False)
class Verification(Checked):
    """What `verify` found.

    Attributes
    ----------
    result
        The solution, with its cost and bounds as claimed.
    cost
        What its design really costs, if it has a feasible one.
    confirmed_bound
        The lower bound that its multipliers prove, if it has any.
    """

    result: Result
    findings: tuple[Finding, ...]
    cost: float | None
    confirmed_bound: float | None

    @property
    def verdict(self) -> Verdict:
        """One of "passed", "failed" and "inconclusive". `bound_note` says what stays open."""
        return overall(finding.verdict for finding in self.findings)

    @property
    def bound_note(self) -> str:
        """Which part of the claimed lower bound is confirmed, and on what the rest depends."""
        result, confirmed = self.result, self.confirmed_bound
        if (claimed := result.lower_bound) is None:
            return "No lower bound is claimed."
        cure = "`netdesign validate` checks it against an exact model."
        if confirmed is None:
            fault = "is not confirmed: the solution has no multipliers"
            return f"The claimed bound, {money(claimed)}, {fault}. {cure}"
        if not exceeds(result.instance, claimed, max(confirmed, 0)):
            return f"The whole of the claimed bound, {money(claimed)}, is confirmed."
        confirmed = max(confirmed, 0)
        rest = "is not confirmed"
        if self.passed:
            basis = "branching" if result.nodes else "steps taken after the root"
            rest = f"rests on {basis}, which the solution does not record. {cure[:-1]}"
        return (
            f"Of the claimed bound, {money(claimed)}, {money(confirmed)} is confirmed. "
            f"The other {percent(1 - confirmed / claimed)} {rest}."
        )

    def __str__(self) -> str:
        return as_text(verification_summary(self))

    def __repr__(self) -> str:
        return f"Verification({self.verdict}, confirmed_bound={self.confirmed_bound})"


def verify(
    instance: Instance,
    solution: Result | str | os.PathLike[str],
    *,
    time_limit: float = DEFAULT.time_limit,
) -> Verification:
    """Check a solution's design and cost, and work out the bound that its multipliers prove.

    `solution` is a `Result` or a solution file. None of the solver's code is used. If
    `time_limit` passes, a weaker bound is confirmed.
    """
    check_instance(instance)
    if not isinstance(solution, Result | str | os.PathLike):
        raise InputError(
            f"solution: {kind_of(solution)} is not allowed; give a Result or a solution file, "
            "or check a design alone with check_design"
        )
    check_options(time_limit=time_limit)
    if isinstance(solution, Result):
        status, gap = solution.status, solution.gap
        solved = instance.replace(scenarios=solution.instance.scenarios, sampled=solution.sampled)
        design = solution.design and dataclasses.replace(solution.design, instance=solved)
        result = dataclasses.replace(solution, instance=with_scenarios(solved), design=design)
    else:
        result, stated = load_result(solution, instance), read_solution(solution)
        status, gap = stated.get("status", ""), stated.get("gap")
    findings, cost = list(_scenario_findings(instance, result)), None
    if result.design:
        checked = check_design(result.design)
        findings += claims.design_findings(result, checked)
        cost = checked.cost
    else:
        findings.append(_no_design(result))
    confirmed = None
    if recomputed := claims.multiplier_finding(result, time_limit):
        finding, confirmed = recomputed
        findings.append(finding)
    findings += _contradictions(result, cost, status)
    if (
        isinstance(gap, int | float)
        and result.gap is not None
        and abs(gap - result.gap) > OPTIMAL_GAP
    ):
        message = f"it states a gap of {percent(gap)}, but its cost and bound leave "
        findings.append(Finding(result.method, "status", "failed", message + percent(result.gap)))
    return Verification(result, tuple(findings), cost, confirmed)


def _contradictions(result: Result, cost: float | None, status: str) -> Iterator[Finding]:
    """Claims that the solution itself shows to be false."""
    name, bound, root = result.method, result.lower_bound, result.root_bound
    if cost is not None:
        found = claims.bound_findings(result, claims.Cheapest(cost, proved=False))
        yield from (finding for finding in found if finding.verdict == "failed")
        if status == "optimal" and cost - (bound or 0) > (OPTIMAL_GAP + ROUNDING) * cost:
            gap = "no bound" if bound is None else f"a gap of {percent(1 - bound / cost)}"
            yield Finding(name, "status", "failed", f"it calls its design optimal, with {gap}")
    unbranched = name in METHODS and not METHODS[name].branches and root is not None
    if unbranched and bound is not None and exceeds(result.instance, bound, max(root or 0, 0)):
        message = f"{name} does not branch, yet its lower bound is above its root bound"
        yield Finding(name, "bound", "failed", message)


def _no_design(result: Result) -> Finding:
    """A claim of infeasibility is settled by opening all that may open, or else by exhaustion."""
    instance, name = result.instance, result.method
    if result.status == "unknown":
        return Finding(name, "status", "inconclusive", "it holds no design to check")
    allowed = np.array(instance.status) != "closed"
    fewest = max(instance.min_sites or 0, instance.status.count("open"))
    most = min(allowed.sum(), math.inf if instance.max_sites is None else instance.max_sites)
    if fewest > most or any(stage.stranded(allowed) for stage in stages_of(instance)):
        exists = False
    elif not any(site_violations(instance, allowed)):
        exists = True
    elif can_exhaust(instance):
        exists = exhaust(instance).design is not None
    else:
        message = "it says that max_sites leaves no design, which only a search can confirm"
        return Finding(name, "status", "inconclusive", message)
    message = f"it says that no design exists, {'but one does' if exists else 'and none does'}"
    return Finding(name, "status", "failed" if exists else "passed", message)


def _scenario_findings(instance: Instance, result: Result) -> Iterator[Finding]:
    """The solution is for this instance's outages, and not for easier ones."""
    used = _outcomes(result.instance)
    if result.sampled and not instance.scenarios:
        chance = dict(zip(instance.sites, instance.site_availability, strict=True))
        supply = dict(zip(instance.suppliers, instance.supplier_availability, strict=True))
        right = min(*chance.values(), *supply.values()) < 1 and all(
            chances[name] != (name in down)  # What is down has a chance below 1, the rest above 0.
            for outcome in used
            for chances, down in zip((chance, supply), outcome, strict=True)
            for name in chances
        )
        what = "a sample that the instance's availabilities can give"
    else:
        true = with_scenarios(instance, max(1, len(result.instance.scenarios)))
        wanted = _outcomes(true)
        right = true.sampled == result.sampled and wanted.keys() == used.keys()
        right = right and all(math.isclose(used[key], wanted[key]) for key in used)
        what = "those of the instance"
    if used or not right:
        message = f"its scenarios are {'' if right else 'not '}{what}"
        yield Finding(result.method, "scenarios", "passed" if right else "failed", message)


def _outcomes(instance: Instance) -> dict[tuple[frozenset[str], frozenset[str]], float]:
    outcomes: dict[tuple[frozenset[str], frozenset[str]], float] = {}
    for scenario in instance.scenarios:
        down = frozenset(scenario.sites_down), frozenset(scenario.suppliers_down)
        outcomes[down] = outcomes.get(down, 0) + scenario.probability
    return outcomes


def verification_summary(verification: Verification) -> list[Section]:
    """The checks, the verdict, and how much of the bound is confirmed."""
    lines, cost = [verification.bound_note], verification.cost
    if cost and verification.confirmed_bound is not None:
        gap = percent(max(0, 1 - max(verification.confirmed_bound, 0) / cost))
        lines.append(f"So the design, at {money(cost)}, is proved within {gap} of the optimum.")
    if verification.result.sampled:
        lines.append("This holds for the solution's sampled scenarios only.")
    checks = Section("Checks", finding_lines(verification.findings))
    return [checks, Section(f"Verdict: {verification.verdict}", lines)]

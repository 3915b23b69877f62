"""Check a saved solution, and pass only what was confirmed."""

import dataclasses
import math
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from netdesign.files.json_object import JsonObject
from netdesign.files.solution import load_result, read_solution
from netdesign.problem.arguments import check_instance, kind_of
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.registry import METHODS
from netdesign.problem.result import OPTIMAL_GAP, Result, Status, relative_gap
from netdesign.reports.formatting import percent
from netdesign.reports.sections import Section, as_text
from validation.checks import claims, figures
from validation.checks.evidence import Evidence
from validation.checks.findings import (
    ROUNDING,
    SOLVER,
    Checked,
    Finding,
    Verdict,
    exceeds,
    excess,
    finding_lines,
    money,
    overall,
)
from validation.checks.references import fitting_references
from validation.independent.checker import check_design, site_violations
from validation.independent.packing import shortage
from validation.independent.stages import by_period, is_limited, stages_of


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
    reference, reference_bound
        The exact reference that proved more than the multipliers, if one did, and its bound.
    cheaper_cost
        The cost of a cheaper design than the solution's, if one was found.
    """

    result: Result
    findings: tuple[Finding, ...]
    cost: float | None
    confirmed_bound: float | None
    reference: str | None = None
    reference_bound: float | None = None
    cheaper_cost: float | None = None

    @property
    def verdict(self) -> Verdict:
        """One of "passed", "failed" and "inconclusive". `bound_note` says what stays open."""
        return overall(finding.verdict for finding in self.findings)

    @property
    def proved_bound(self) -> float | None:
        """The best lower bound that was proved, by the multipliers or by a reference."""
        bounds = (self.confirmed_bound, self.reference_bound)
        return max((max(bound, 0) for bound in bounds if bound is not None), default=None)

    @property
    def bound_note(self) -> str:
        """Which part of the claimed lower bound is confirmed, and by what."""
        result, proved = self.result, self.proved_bound
        if (claimed := result.lower_bound) is None:
            return "No lower bound is claimed."
        instance, bound = result.instance, f"the claimed bound, {money(claimed)},"
        tolerance = claims.bound_tolerance(result)
        cheapest = self.cost if self.cheaper_cost is None else self.cheaper_cost
        if cheapest is not None and exceeds(instance, claimed, cheapest, tolerance):
            return f"A design costs {money(cheapest)}, so {bound} is false."
        if not exceeds(instance, claimed, max(self.confirmed_bound or 0, 0), tolerance):
            return f"The whole of {bound} is confirmed."
        if proved is None:
            return f"{bound.capitalize()} is not confirmed: the solution has no multipliers."
        settled = any((f.check, f.verdict) == ("bound", "passed") for f in self.findings)
        if self.reference and settled:
            return f"The whole of {bound} is confirmed by the {self.reference} reference."
        rest = percent(max(0, 1 - proved / claimed))
        return f"Of {bound} {money(proved)} is confirmed. The other {rest} is not confirmed."

    def __str__(self) -> str:
        return as_text(verification_summary(self))

    def __repr__(self) -> str:
        return f"Verification({self.verdict}, confirmed_bound={self.confirmed_bound})"


class _Claim(NamedTuple):
    """That no design costs less than `bound`, in the `words` with which the solution says so."""

    check: str
    words: str
    bound: float


def verify(
    instance: Instance,
    solution: Result | str | os.PathLike[str],
    *,
    time_limit: float = DEFAULT.time_limit,
) -> Verification:
    """Check each claim of a solution: its design, its figures, its bounds and its status.

    `solution` is a `Result` or a solution file. A bound is confirmed by the solution's own
    multipliers where they reach it. Else the solver looks for a design that refutes it, and an
    independent reference tries to prove it. What is not settled within `time_limit` makes the
    verdict "inconclusive".
    """
    check_instance(instance)
    check_options(time_limit=time_limit)
    result, stated = _read(instance, solution)
    deadline, name = time.monotonic() + time_limit, result.method
    findings, cost = list(_scenario_findings(instance, result)), None
    if result.design:
        checked = check_design(result.design, time_limit=time_limit)
        findings += claims.design_findings(result, checked)
        if (cost := checked.cost) is not None:
            for check in figures.CHECKS:
                findings += check(name, result.design, stated)
    confirmed = None
    if recomputed := claims.multiplier_finding(result, deadline - time.monotonic()):
        finding, confirmed = recomputed
        findings.append(finding)
    findings += _contradictions(result, cost, stated)
    made = list(_claims(result, cost, stated))
    if result.status == "infeasible":
        findings += (plain := list(_plain_feasibility(result)))
        if not plain:
            made.append(_Claim("status", "it says that no design exists", math.inf))

    evidence = Evidence(result.instance, math.inf if cost is None else cost, max(confirmed or 0, 0))
    if made and overall(finding.verdict for finding in findings) != "failed":
        highest = max(claim.bound for claim in made)
        evidence.gather(highest, claims.bound_tolerance(result), deadline - time.monotonic())
    failed = any(finding.verdict == "failed" for finding in findings)
    findings += [_settled(result, claim, evidence, failed) for claim in made]
    findings += _impossible_costs(result, evidence)
    cheaper = evidence.cheapest < (math.inf if cost is None else cost * (1 - ROUNDING))
    return Verification(
        result,
        tuple(findings),
        cost,
        confirmed,
        reference=evidence.reference,
        reference_bound=evidence.bound if evidence.reference else None,
        cheaper_cost=evidence.cheapest if cheaper else None,
    )


def _read(instance: Instance, solution: object) -> tuple[Result, JsonObject]:
    """The solution as a result of `instance`, and the fields of its file that no result keeps."""
    if isinstance(solution, str | os.PathLike):
        return load_result(solution, instance), JsonObject(read_solution(solution), f"{solution}, ")
    if not isinstance(solution, Result):
        raise InputError(
            f"solution: {kind_of(solution)} is not allowed; give a Result or a solution file, "
            "or check a design alone with check_design"
        )
    solved = instance.replace(scenarios=solution.instance.scenarios, sampled=solution.sampled)
    design = solution.design and dataclasses.replace(solution.design, instance=solved)
    result = dataclasses.replace(solution, instance=with_scenarios(solved), design=design)
    return result, JsonObject({"status": solution.status})


def _contradictions(result: Result, cost: float | None, stated: JsonObject) -> Iterator[Finding]:
    """Claims that the solution itself shows to be false, or that cannot be checked."""
    name, bound, root = result.method, result.lower_bound, result.root_bound
    status, gap, true_gap = stated.text("status"), stated.number("gap"), relative_gap(cost, bound)
    if status not in (None, *get_args(Status)):
        message = f'its status, "{status}", is none of {", ".join(get_args(Status))}'
        yield Finding(name, "status", "inconclusive", message)
    if result.status == "unknown":
        yield Finding(name, "status", "inconclusive", "it holds no design to check")
    if result.status == "infeasible" and result.cost is not None:
        yield Finding(name, "status", "failed", "it says that no design exists, yet gives a cost")
    if cost is not None and result.stopped_by == "infeasible":
        yield Finding(name, "status", "failed", "it stopped as infeasible, yet holds a design")
    if true_gap is not None and status == "optimal" and true_gap > OPTIMAL_GAP + ROUNDING:
        message = f"it calls its design optimal, with a gap of {percent(true_gap)}"
        yield Finding(name, "status", "failed", message)
    if true_gap is not None and gap is not None and abs(gap - true_gap) > OPTIMAL_GAP:
        message = f"it states a gap of {percent(gap)}, but its design and bound leave "
        yield Finding(name, "status", "failed", message + percent(true_gap))
    unbranched = name in METHODS and not METHODS[name].branches and root is not None
    if unbranched and bound is not None and exceeds(result.instance, bound, max(root or 0, 0)):
        message = f"{name} does not branch, yet its lower bound is above its root bound"
        yield Finding(name, "bound", "failed", message)


def _claims(result: Result, cost: float | None, stated: JsonObject) -> Iterator[_Claim]:
    """Each way in which the solution bounds the optimum. A bound implies those below it."""
    bounds = {"lower bound": result.lower_bound, "root bound": result.root_bound}
    given = {what: bound for what, bound in bounds.items() if bound is not None}
    highest = max(given.values(), default=-math.inf)
    if given:
        what = max(given, key=given.__getitem__)
        yield _Claim("bound", f"its {what} is {money(highest)}", highest)
    for step in sorted(result.history, key=lambda step: step.lower_bound or 0)[-1:]:
        if step.lower_bound is not None and step.lower_bound > highest:
            words = f"at iteration {step.iteration} its lower bound was {money(step.lower_bound)}"
            yield _Claim("history", words, step.lower_bound)
    if cost is None:
        return
    if stated.text("status") == "optimal":
        yield _Claim("status", "it calls its design optimal", cost * (1 - OPTIMAL_GAP))
    if (gap := stated.number("gap")) is not None and result.lower_bound is None:
        yield _Claim("status", f"it states a gap of {percent(gap)}", cost * (1 - gap))


def _settled(result: Result, claim: _Claim, evidence: Evidence, failed: bool) -> Finding:
    """The verdict on a claim, with its reason. Once a check has `failed`, no search is made."""
    verdict = evidence.verdict(claim.bound, claims.bound_tolerance(result))
    if verdict == "failed":
        reason = f"but {claims.Cheapest(evidence.cheapest, evidence.solved)}"
    elif verdict == "passed" and evidence.reference:
        reason = f"which the {evidence.reference} reference confirms"
    elif verdict == "passed":
        reason = "which its multipliers confirm" if evidence.bound else "and no cost is negative"
    elif failed:
        reason = "which is not confirmed"
    elif fitting_references(result.instance):
        by = f" by {' or '.join(evidence.tried)}" * bool(evidence.tried)
        reason = f"which was neither refuted nor proved{by} in time; raise the time limit"
    else:
        reason = "which was not refuted, and no reference that could prove it fits this size"
    return Finding(result.method, claim.check, verdict, f"{claim.words}, {reason}")


def _impossible_costs(result: Result, evidence: Evidence) -> Iterator[Finding]:
    """The history's earlier designs are not in the solution, but none can undercut a bound."""
    for step in result.history:
        if step.cost is not None and exceeds(result.instance, evidence.bound, step.cost, SOLVER):
            claim = f"at iteration {step.iteration} it claimed a cost of {money(step.cost)}"
            message = f"{claim}, but no design costs less than {money(evidence.bound)}"
            yield Finding(result.method, "history", "failed", message)
            return


def _plain_feasibility(result: Result) -> Iterator[Finding]:
    """Opening all that may open settles a claim of infeasibility, unless a limit forbids it."""
    instance = result.instance
    allowed = np.array(instance.status) != "closed"
    fewest = max(instance.min_sites or 0, instance.status.count("open"))
    most = min(allowed.sum(), math.inf if instance.max_sites is None else instance.max_sites)
    claim, stages = "it says that no design exists", stages_of(instance)
    if fewest > most or any(stage.stranded(allowed) for stage in stages):
        yield Finding(result.method, "status", "passed", f"{claim}, and none does")
    elif is_limited(instance):
        for short in [*filter(None, (shortage(each, allowed) for each in by_period(stages)))][:1]:
            message = f"{claim}, and none does: with all open that may be, {short}"
            yield Finding(result.method, "status", "passed", message)
    elif not any(site_violations(instance, allowed)):
        yield Finding(result.method, "status", "failed", f"{claim}, but one does")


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
    if cost and (cheaper := verification.cheaper_cost) is not None:
        above = percent(excess(cost, cheaper))
        lines.append(f"The design costs {money(cost)}, {above} more than one of {money(cheaper)}.")
    elif cost and (proved := verification.proved_bound) is not None:
        gap = percent(max(0, 1 - proved / cost))
        lines.append(f"The design costs {money(cost)}, and is proved within {gap} of the optimum.")
    elif cost is not None:
        lines.append(f"The design costs {money(cost)}.")
    if verification.result.sampled:
        lines.append("This holds for the solution's sampled scenarios only.")
    if verification.result.alternatives:
        lines.append("Its alternatives are not checked.")
    checks = Section("Checks", finding_lines(verification.findings))
    return [checks, Section(f"Verdict: {verification.verdict}", lines)]

"""The outcome of a cross-check, and its summary."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from netdesign.problem.instance import Instance
from netdesign.problem.result import Result
from netdesign.reports.formatting import amount, percent
from netdesign.reports.sections import Section, as_text
from validation.checks.diagnosis import Diagnosis
from validation.checks.duality import GapParts, gaps_section
from validation.checks.findings import (
    Checked,
    Finding,
    Verdict,
    excess,
    finding_lines,
    overall,
    size_of,
)
from validation.checks.heuristics import HeuristicResult


@dataclass(frozen=True, eq=False, repr=False)
class CrossCheck(Checked):
    """What `cross_check` found.

    Attributes
    ----------
    instance
        The instance as solved, with its scenarios explicit.
    results, references
        What the methods under test claimed, and what the exact references did. A method that
        crashed has a finding but no result.
    optimum
        The proved optimum: infinite for an infeasible instance, and None if nothing proved it.
    lp_bound
        The enumerated model's LP relaxation, the best that any root bound can be, if it was run.
        With capacities a root bound can be better, and it is not run.
    diagnoses
        For each method with a false claim: its design beside the optimal one, and likely causes.
    dual_bound
        The best bound that any multipliers give, if a method left a gap and it was found in time.
    gaps
        For each such method: how much of its gap is its own, and how much is duality gap.
    """

    instance: Instance
    findings: tuple[Finding, ...]
    results: tuple[Result, ...]
    references: tuple[Result, ...]
    optimum: float | None
    lp_bound: float | None
    diagnoses: tuple[Diagnosis, ...] = ()
    dual_bound: float | None = None
    gaps: Mapping[str, GapParts] | None = None

    @property
    def verdict(self) -> Verdict:
        """One of "passed", "failed" and "inconclusive"."""
        return overall(finding.verdict for finding in self.findings)

    def __str__(self) -> str:
        return as_text(cross_check_summary(self))

    def __repr__(self) -> str:
        return f"CrossCheck({self.verdict}, optimum={self.optimum})"


def cross_check_summary(check: CrossCheck, name: str = "") -> list[Section]:
    """The methods side by side, the checks, and the verdict."""
    results = (*check.results, *check.references)
    columns = {
        "Method": [result.method for result in results],
        "Role": ["tested"] * len(check.results) + ["reference"] * len(check.references),
        "Status": list(map(_status, results)),
        "Lower bound": [amount(result.lower_bound) for result in results],
        "Design cost": [amount(result.cost) for result in results],
        "Seconds": [f"{result.seconds:.3f}" for result in results],
    }
    title = f"{name}: " * bool(name) + size_of(check.instance)
    return [
        Section(title, columns=columns, words=("Method", "Role", "Status")),
        Section("Checks", finding_lines(_of_interest(check))),
        *([gaps_section(check.gaps, check.dual_bound)] if check.gaps else []),
        *(section for diagnosis in check.diagnoses for section in diagnosis.sections()),
        Section(f"Verdict: {check.verdict}", _conclusion(check)),
    ]


def _status(result: Result) -> str:
    if isinstance(result, HeuristicResult):  # It has not said "optimal" or "feasible".
        return "gave a design" if result.design else "gave no design"
    return result.status + " (time limit)" * (result.stopped_by == "time_limit")


def verdict_lines(check: CrossCheck) -> list[str]:
    """The conclusion and the checks, the failed ones first, for the HTML report."""
    order = ("failed", "inconclusive", "passed")
    lines = finding_lines(sorted(_of_interest(check), key=lambda f: order.index(f.verdict)))
    if check.passed:
        return _conclusion(check) + lines
    hints = [f"{each.method}: {hint}" for each in check.diagnoses for hint in each.hints]
    known = check.optimum is not None and math.isfinite(check.optimum)
    return [f"The optimum is {amount(check.optimum)}."] * known + lines + hints


def _of_interest(check: CrossCheck) -> list[Finding]:
    """All but the references' own checks, unless one of those failed."""
    references = {result.method for result in check.references}
    return [f for f in check.findings if f.method not in references or f.verdict == "failed"]


def _conclusion(check: CrossCheck) -> list[str]:
    optimum = check.optimum
    if not check.passed or optimum is None:
        cause = next(f for f in reversed(check.findings) if f.verdict == check.verdict)
        cause = next((f for f in check.findings if f.verdict == "failed"), cause)
        return [f"{cause.method}: {cause.message}."]
    if math.isinf(optimum):
        return ["The instance is infeasible, and no method claims otherwise."]
    lines = []
    for result in check.results:
        chain = {"lower bound": result.lower_bound, "optimum": optimum, "design": result.cost}
        line = " <= ".join(f"{k} {amount(v)}" for k, v in chain.items() if v is not None)
        if result.cost is not None and 0 < excess(result.cost, optimum) < math.inf:
            line += f" ({percent(excess(result.cost, optimum))} above it)"
        lines.append(f"{result.method}: {line}")
    return lines + ["This holds for the sampled scenarios only."] * check.instance.sampled

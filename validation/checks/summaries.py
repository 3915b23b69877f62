"""Cross-checks, campaigns and verifications, in words."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from netdesign.problem.instance import Instance
from netdesign.reports.formatting import amount, counted, percent
from netdesign.reports.sections import Section
from validation.checks.findings import Finding, money

if TYPE_CHECKING:
    from validation.campaigns.failure import Failure
    from validation.campaigns.running import Campaign
    from validation.checks.crosscheck import CrossCheck
    from validation.checks.verification import Verification


def cross_check_summary(check: "CrossCheck", name: str = "") -> list[Section]:
    """The methods side by side, the checks, and the verdict."""
    results = (*check.results, *check.references)
    columns = {
        "Method": [result.method for result in results],
        "Role": ["tested"] * len(check.results) + ["reference"] * len(check.references),
        "Status": [r.status + " (time limit)" * (r.stopped_by == "time_limit") for r in results],
        "Lower bound": [amount(result.lower_bound) for result in results],
        "Design cost": [amount(result.cost) for result in results],
        "Seconds": [f"{result.seconds:.3f}" for result in results],
    }
    title = f"{name}: " * bool(name) + _size(check.instance)
    return [
        Section(title, columns=columns, words=("Method", "Role", "Status")),
        Section("Checks", _lines(_of_interest(check))),
        Section(f"Verdict: {check.verdict}", _conclusion(check)),
    ]


def verdict_lines(check: "CrossCheck") -> list[str]:
    """The conclusion and the checks, for the HTML report."""
    return _conclusion(check) + _lines(_of_interest(check))


def _of_interest(check: "CrossCheck") -> list[Finding]:
    """All but the references' own checks, unless one of those failed."""
    references = {result.method for result in check.references}
    return [f for f in check.findings if f.method not in references or f.verdict == "failed"]


def _conclusion(check: "CrossCheck") -> list[str]:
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
        if result.cost is not None and result.cost > optimum * (1 + 1e-9) > 0:
            line += f" ({percent(result.cost / optimum - 1)} above it)"
        lines.append(f"{result.method}: {line}")
    return lines + ["This speaks of the sampled scenarios."] * check.instance.sampled


def campaign_summary(campaign: "Campaign") -> list[Section]:
    """How each method fared, any failure, and the verdict."""
    seeds, tallies = campaign.seeds, campaign.tallies.values()
    if campaign.failure:
        sections = _failure(campaign.failure)
    else:
        columns = {"Method": list(campaign.tallies)}
        for field in ("instances", "designs", "optimal", "proved", "branched", "missed"):
            columns[field.capitalize()] = [f"{getattr(tally, field):,}" for tally in tallies]
        columns["Worst excess"] = [percent(tally.worst_excess) for tally in tallies]
        columns["Mean shortfall"] = [percent(tally.mean_shortfall) for tally in tallies]
        title = f"No fault on {counted(len(seeds), 'instance')}, {campaign.infeasible:,} infeasible"
        note = (
            "Missed: no design, though one exists. Excess: a design's cost above the optimum. "
            "Shortfall: a lower bound below it."
        )
        sections = [Section(title, columns=columns, words=("Method",), note=note)]
    conclusion = {
        "passed": f"Every claim held against the optimum, on seeds {seeds[0]} to {seeds[-1]}.",
        "failed": f"The campaign stopped at its first failure, on instance {len(seeds):,}.",
        "inconclusive": "A method never gave a design, so there was nothing to check.",
    }
    return [*sections, Section(f"Verdict: {campaign.verdict}", [conclusion[campaign.verdict]])]


def _failure(failure: "Failure") -> list[Section]:
    title = f"Seed {failure.seed} fails; the smallest case found has {_size(failure.instance)}"
    saved = [f"Saved as {failure.file}."] if failure.file else []
    cases = ["that smallest case"] * bool(failure.file) + ["the instance as drawn"]
    # A title is never wrapped, so a command that stands as one can be copied whole.
    commands = [
        Section(command, [f"repeats the failure on {case}."])
        for command, case in zip(failure.commands, cases, strict=False)
    ]
    return [Section(title, _lines(failure.findings) + saved), *commands]


def verification_summary(verification: "Verification") -> list[Section]:
    """The checks, the verdict, and how much of the bound is confirmed."""
    lines, cost = [verification.bound_note], verification.cost
    if cost and verification.confirmed_bound is not None:
        gap = percent(max(0, 1 - max(verification.confirmed_bound, 0) / cost))
        lines.append(f"So the design, at {money(cost)}, is proved within {gap} of the optimum.")
    if verification.result.sampled:
        lines.append("This speaks of the solution's sampled scenarios.")
    checks = Section("Checks", _lines(verification.findings))
    return [checks, Section(f"Verdict: {verification.verdict}", lines)]


def _lines(findings: Iterable[Finding]) -> list[str]:
    marks = {"passed": "ok    ", "failed": "FAILED", "inconclusive": "open  "}
    return [f"{marks[f.verdict]} {f.method}: {f.message}" for f in findings]


def _size(instance: Instance) -> str:
    nouns = ("zone", "site", "supplier", "product", "scenario")
    counts = {noun: len(getattr(instance, f"{noun}s")) for noun in nouns}
    shown = {"zone": 1, "site": 1, "supplier": 2, "product": 2, "scenario": 1}
    return ", ".join(counted(n, noun) for noun, n in counts.items() if n >= shown[noun])

"""The outcome of a campaign, and its summary."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from netdesign.problem.messages import counted
from netdesign.reports.formatting import percent
from netdesign.reports.sections import Section, as_text
from validation.campaigns.failure import Failure
from validation.checks.findings import Checked, Verdict, finding_lines, size_of


@dataclass(frozen=True)
class Tally:
    """How one method fared on the instances that passed.

    Attributes
    ----------
    instances, designs, optimal, proved, branched
        On how many it ran, gave a design, gave an optimal one, proved that, and branched.
    missed
        On how many it gave no design, though one exists.
    median_excess, worst_excess
        How far its designs are above the optimum: (cost − optimum) / optimum.
    worst_seed
        The seed of the instance with the worst excess, unless all its designs are optimal.
    mean_shortfall
        How far its lower bounds are below the optimum on average, as a fraction of it.
    """

    instances: int
    designs: int
    optimal: int
    proved: int
    branched: int
    missed: int
    worst_excess: float | None
    mean_shortfall: float | None
    median_excess: float | None = None
    worst_seed: int | None = None


@dataclass(frozen=True, repr=False)
class Campaign(Checked):
    """What `campaign` found. It checked the `seeds`, and stopped at any `failure`."""

    seeds: range
    infeasible: int
    tallies: Mapping[str, Tally]
    failure: Failure | None

    @property
    def verdict(self) -> Verdict:
        """Failed; or inconclusive if a method never gave a design to check; else passed."""
        if self.failure:
            return "failed"
        silent = any(tally.missed and not tally.designs for tally in self.tallies.values())
        return "inconclusive" if silent or not self.tallies else "passed"

    def __str__(self) -> str:
        return as_text(campaign_summary(self))

    def __repr__(self) -> str:
        return f"Campaign({self.verdict}, {len(self.seeds)} instances)"


def campaign_summary(campaign: Campaign) -> list[Section]:
    """How each method fared, any failure, and the verdict."""
    seeds, tallies = campaign.seeds, campaign.tallies.values()
    if campaign.failure:
        sections = _failure(campaign.failure)
    else:
        columns = {"Method": list(campaign.tallies)}
        for field in ("instances", "designs", "optimal", "proved", "branched", "missed"):
            columns[field.capitalize()] = [f"{getattr(tally, field):,}" for tally in tallies]
        columns["Median excess"] = [_excess(tally.median_excess) for tally in tallies]
        columns["Worst excess"] = [_excess(tally.worst_excess) for tally in tallies]
        columns["Mean shortfall"] = [percent(tally.mean_shortfall) for tally in tallies]
        title = f"No fault on {counted(len(seeds), 'instance')}, {campaign.infeasible:,} infeasible"
        note = (
            "Missed: no design, though one exists. Excess: (cost - optimum) / optimum. "
            "Shortfall: (optimum - lower bound) / optimum."
        )
        for name, tally in campaign.tallies.items():
            if tally.worst_seed is not None:
                note += f" The worst excess of {name} is on seed {tally.worst_seed}."
        sections = [Section(title, columns=columns, words=("Method",), note=note)]
    conclusion = {
        "passed": f"Every claim agrees with the optimum, on seeds {seeds[0]} to {seeds[-1]}.",
        "failed": f"The campaign stopped at its first failure, on instance {len(seeds):,}.",
        "inconclusive": "A method never gave a design, so there was nothing to check.",
    }
    return [*sections, Section(f"Verdict: {campaign.verdict}", [conclusion[campaign.verdict]])]


def _excess(excess: float | None) -> str:
    return "infinite" if excess == math.inf else percent(excess)


def _failure(failure: Failure) -> list[Section]:
    title = f"Seed {failure.seed} fails; the smallest case found has {size_of(failure.instance)}"
    saved = [f"Saved as {failure.file}."] if failure.file else []
    cases = ["that smallest case"] * bool(failure.file) + ["the instance as drawn"]
    # A title is never wrapped, so a command that stands as one can be copied whole.
    commands = [
        Section(command, [f"repeats the failure on {case}."])
        for command, case in zip(failure.commands, cases, strict=False)
    ]
    causes = [section for diagnosis in failure.diagnoses for section in diagnosis.sections()]
    return [Section(title, finding_lines(failure.findings) + saved), *causes, *commands]

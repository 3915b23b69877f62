"""One instance of a campaign: what runs on it, and what is kept of that."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from netdesign.problem.instance import Instance
from netdesign.problem.registry import LAGRANGIAN_METHODS, METHODS
from netdesign.problem.result import Result, relative_gap
from validation.campaigns.instances import random_instance
from validation.checks.crashes import lacks_module
from validation.checks.crosscheck import cross_check
from validation.checks.diagnosis import Diagnosis
from validation.checks.findings import Finding, excess
from validation.checks.references import fitting_models, refuses
from validation.checks.solvers import Method, is_lagrangian, method_name
from validation.independent.exhaustive import exhaust
from validation.jobs import Job, Outcome
from validation.jobs.job import SetupError

#: Where the exact models are cheap enough to join a campaign unasked; see `fitting_models`.
_CHEAP = {"linearized": 100, "enumerated": 2_000, "conic": 24}
#: A job is killed this long after its time limits.
_GRACE_SECONDS = 10


@dataclass(frozen=True)
class Trial:
    """How a campaign draws and checks its instances. No `methods` means all of netdesign's own.

    `variations` are the keywords of `random_instance` that are on, of those in `VARIATIONS`.
    """

    methods: Sequence[Method]
    models: Sequence[str]
    side_rules: bool
    gap: float
    time_limit: float
    threads: int
    variations: Sequence[str] = ()
    zero_demand: bool = True

    @property
    def is_built_in(self) -> bool:
        """Whether only netdesign's own methods run. Then each variation is on by default."""
        return all(isinstance(method, str) and method in METHODS for method in self.methods)

    def instance(self, seed: int) -> Instance:
        """The instance of a seed."""
        varied = dict.fromkeys(self.variations, True) | {"zero_demand": self.zero_demand}
        return random_instance(seed, models=self.models, side_rules=self.side_rules, **varied)

    def job(self, key: str, seed: int, instance: Instance | None = None) -> Job:
        """The job that checks the seed's instance, or another one in its place."""
        compiled = not self.methods or any(map(is_lagrangian, self.methods))
        deadline = (len(self.methods) or len(METHODS) + 1) * self.time_limit + _GRACE_SECONDS
        prepare = partial(self._warm_up, seed, instance) if compiled else None
        return Job(key, partial(self._check, seed, instance), deadline, prepare)

    def faults(self, outcome: Outcome) -> list[Finding]:
        """A job's failed checks. A process that died or never answered is one."""
        if outcome.failure is None:
            return [Finding(**fault) for fault in outcome.value["faults"]]
        names = ", ".join(map(method_name, self.methods)) or "netdesign"
        return [Finding(names, "run", "failed", outcome.message)]

    def diagnoses(self, outcome: Outcome) -> list[Diagnosis]:
        """What may explain a job's failed checks."""
        return [Diagnosis(**each) for each in (outcome.value or {}).get("diagnoses", ())]

    def _warm_up(self, seed: int, instance: Instance | None) -> None:
        from netdesign.methods import warm_up

        warm_up(instance or self.instance(seed))

    def _check(self, seed: int, instance: Instance | None) -> dict[str, Any]:
        instance = instance or self.instance(seed)
        methods = self.methods or [*LAGRANGIAN_METHODS, *fitting_models(instance, _CHEAP)]
        if not (methods := [method for method in methods if not refuses(method, instance)]):
            return {
                "infeasible": exhaust(instance).status == "infeasible",
                "runs": {},
                "faults": [],
            }
        check = cross_check(
            instance,
            methods,
            references="exhaustive",
            gap=self.gap,
            time_limit=self.time_limit,
            seed=seed,
            threads=self.threads,
            split_gaps=False,
        )
        for finding in check.findings:
            if finding.check == "run" and lacks_module(finding.message):
                raise SetupError(f"{finding.method}: {finding.message}")
        # Without an optimum nothing was checked, which must not pass for a clean instance.
        faults = [f for f in check.findings if f.verdict == "failed" or f.check == "optimum"]
        if any((r.method, r.stopped_by) == ("auto", "time_limit") for r in check.results):
            message = f"it did not finish so tiny an instance in {self.time_limit:g} s"
            faults.append(Finding("auto", "proof", "failed", message))
        return {
            "infeasible": check.optimum == math.inf,
            "runs": {result.method: _run(result, check.optimum) for result in check.results},
            "faults": list(map(dataclasses.asdict, faults)),
            "diagnoses": list(map(dataclasses.asdict, check.diagnoses)),
        }


def _run(result: Result, optimum: float | None) -> dict[str, Any]:
    """What is tallied: among it, how far the design and the bound are from the optimum."""
    optimum, cost = None if optimum == math.inf else optimum, result.cost
    return {
        "status": result.status,
        "over_optimum": None if cost is None or optimum is None else excess(cost, optimum),
        "shortfall": relative_gap(optimum, result.lower_bound and max(result.lower_bound, 0)),
        "branched": result.nodes > 0,
    }


def saved_excess(run: Mapping[str, Any]) -> float | None:
    """A run's excess. The files of version 0.1.0 hold it as a share of the design's cost."""
    if (of_cost := run.get("excess")) is not None:
        return excess(1, 1 - of_cost)
    return run.get("over_optimum")

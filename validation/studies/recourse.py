"""The expected cost of a choice of sites, with zones and suppliers assigned anew in each outage."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from netdesign.problem.fields import compact
from netdesign.problem.instance import Instance
from netdesign.problem.outages import accounting, with_scenarios
from netdesign.problem.scenario import Scenario
from validation.checks import solvers
from validation.jobs import Runner
from validation.studies.solves import solve_job

_BATCH = 20


class Sample(NamedTuple):
    """Outages, from so many `draws`; or, without `draws`, all of them at their probabilities."""

    scenarios: Sequence[Scenario]
    draws: int | None


class _State(NamedTuple):
    """All that a period's operating cost depends on. Many designs and outages share one."""

    normal: bool
    working: tuple[str, ...]
    suppliers_down: tuple[str, ...]


def outages(instance: Instance, designs: Iterable[Sequence[str]], draws: int, seed: int) -> Sample:
    """Fresh outages for these designs. Closed sites do not matter, so often all can be listed."""
    if instance.scenarios:
        return Sample([scenario for scenario in instance.scenarios if scenario.probability], None)
    used = {site for design in designs for site in design}
    chances = np.where([site in used for site in instance.sites], instance.site_availability, 1)
    drawn = with_scenarios(
        Instance(
            sites=instance.sites,
            suppliers=instance.suppliers,
            site_availability=chances,
            supplier_availability=instance.supplier_availability,
            demand_mean=0,
            fixed_cost=0,
            outbound_cost=0,
        ),
        draws,
        seed,
    )
    return Sample(drawn.scenarios or [Scenario("none", 1)], draws if drawn.sampled else None)


class Recourse:
    """Costs designs in outages, solving each distinct period once.

    Attributes
    ----------
    failures
        What went wrong in the jobs that failed.
    worst_gap
        The largest gap left in a period. Its cost errs upwards by no more than that.
    """

    def __init__(self, instance: Instance, options: Mapping[str, Any], runner: Runner) -> None:
        self._instance, self._options, self._runner = instance, options, runner
        self._known: dict[_State, float] = {}
        self.failures: list[str] = []
        self.worst_gap = 0.0

    def costs(
        self, designs: Sequence[Sequence[str]], scenarios: Sequence[Scenario]
    ) -> list[list[float]]:
        """By design and scenario, the whole cost: inf if it cannot be served, NaN if unknown."""
        states = [
            [_State(True, tuple(design), ()), *(_state(design, s) for s in scenarios)]
            for design in designs
        ]
        self._solve(sorted({state for row in states for state in row} - set(self._known)))
        fixed = dict(zip(self._instance.sites, self._instance.fixed_cost.tolist(), strict=True))
        costs = []
        for design, (normal, *others) in zip(designs, states, strict=True):
            certain = sum(fixed[site] for site in design) + self._weighted(normal)
            costs.append([certain + self._weighted(state) for state in others])
        return costs

    def _weighted(self, state: _State) -> float:
        """What cannot be served stays so, even with a weight of 0."""
        year, cost = accounting(self._instance), self._known[state]
        weight = year.normal_weight if state.normal else year.outage_weight
        return cost if cost == np.inf else weight * cost

    def _solve(self, states: list[_State]) -> None:
        batches = [states[n : n + _BATCH] for n in range(0, len(states), _BATCH)]
        jobs = [
            solve_job(
                f"periods {hashlib.sha256(repr([*map(tuple, batch)]).encode()).hexdigest()[:16]}",
                partial(_operating_costs, self._instance, batch, self._options),
                "auto",
                len(batch) * self._options["time_limit"],
                self._instance,
            )
            for batch in batches
        ]
        for batch, outcome in zip(batches, self._runner.run(jobs) if jobs else (), strict=True):
            if outcome.failure:
                self.failures.append(f"{outcome.failure}: {outcome.message}")
            answers = outcome.value or [("failed", None, None)] * len(batch)
            for state, (status, cost, gap) in zip(batch, answers, strict=True):
                if status == "unknown":
                    self.failures.append("the time limit passed with no assignment found")
                missing = np.inf if status == "infeasible" else np.nan
                self._known[state] = missing if cost is None else cost
                self.worst_gap = max(self.worst_gap, gap or 0)


def _state(design: Sequence[str], scenario: Scenario) -> _State:
    working = tuple(site for site in design if site not in scenario.sites_down)
    return _State(False, working, tuple(sorted(scenario.suppliers_down)))


def _operating_costs(
    instance: Instance, states: list[_State], options: Mapping[str, Any]
) -> list[tuple[str, float | None, float | None]]:
    found = []
    for state in states:
        down = np.array([supplier in state.suppliers_down for supplier in instance.suppliers])
        days = instance.days_per_year if state.normal else accounting(instance).outage_days
        period = instance.replace(
            status=["open" if site in state.working else "closed" for site in instance.sites],
            inbound_cost=np.where(down, np.inf, compact(instance.inbound_cost)),
            # A year needs days; these few move nothing, and leave the safety stock.
            days_per_year=max(days, 1e-30),
            fixed_cost=0,
            min_sites=None,
            max_sites=None,
            site_availability=1,
            supplier_availability=1,
            scenarios=(),
        )
        result = solvers.run(period, "auto", **options)
        found.append((str(result.status), result.cost, result.gap))
    return found

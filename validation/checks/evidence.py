"""Settle a claimed bound that no multipliers prove: by a cheaper design, or by a reference."""

import logging
import math
import time
from dataclasses import dataclass

import netdesign
from netdesign.problem.instance import Instance
from netdesign.problem.limits import MAX_LANES
from netdesign.problem.options import DEFAULT
from netdesign.problem.result import OPTIMAL_GAP, Result
from validation.checks.crashes import describe_crash
from validation.checks.findings import SOLVER, Verdict, exceeds
from validation.checks.references import fitting_references, is_proof, run_reference
from validation.independent.checker import check_design
from validation.independent.exhaustive import can_exhaust

#: The methods that look for a cheaper design, the quicker first. Their bounds are never used.
_SEARCHES = ("lagrangian", "auto")
#: Each of them gets this share of the time that is left. The references get the rest.
_SEARCH_SHARE = 0.2
_log = logging.getLogger("netdesign")


@dataclass
class Evidence:
    """What is known of an instance's optimum, without trusting the solver or the solution.

    Attributes
    ----------
    cheapest
        The cost of the cheapest design that passed the checker.
    bound, reference
        The best proved lower bound, and the reference that proved it, if the multipliers did not.
    solved
        Whether that reference found the optimum, to its own tolerance.
    tried
        The references that were run.
    """

    instance: Instance
    cheapest: float = math.inf
    bound: float = 0.0
    reference: str | None = None
    solved: bool = False
    tried: tuple[str, ...] = ()

    def verdict(self, claim: float, tolerance: float) -> Verdict:
        """On the claim that no design costs less than `claim`; if that is inf, that none exists."""
        if exceeds(self.instance, claim, self.cheapest, tolerance):
            return "failed"
        proved = self.solved or not exceeds(self.instance, claim, self.bound, tolerance)
        return "passed" if proved else "inconclusive"

    def gather(self, claim: float, tolerance: float, seconds: float) -> None:
        """Learn more, until the claim is settled or the time is up. Compiling does not count."""

        def is_open() -> bool:
            return time.monotonic() < deadline and self.verdict(claim, tolerance) == "inconclusive"

        deadline = time.monotonic() + seconds
        # On the largest networks, a short search would not come near a design that is worth having.
        is_vast = len(self.instance.sites) * len(self.instance.zones) > MAX_LANES
        if is_open() and not (is_vast or can_exhaust(self.instance)):
            from netdesign.methods import warm_up

            warm_up(self.instance)
            deadline = time.monotonic() + seconds
            for method in _SEARCHES:
                if is_open():
                    self._search(method, _SEARCH_SHARE * (deadline - time.monotonic()))
        for name in fitting_references(self.instance) if is_open() else ():
            # A weak claim needs no more than a gap as wide as its own, which is sooner proved.
            wide = 1 - claim / self.cheapest if math.isfinite(self.cheapest) else 0
            for gap in dict.fromkeys([max(min(wide, 1 - OPTIMAL_GAP), OPTIMAL_GAP), OPTIMAL_GAP]):
                if is_open():
                    self._consult(name, gap, deadline - time.monotonic())

    def _search(self, method: str, seconds: float) -> None:
        try:
            self._take_design(netdesign.solve(self.instance, method, time_limit=seconds))
        except Exception as error:  # The references can still settle the claim.
            _log.warning("The search for a cheaper design failed with %s.", describe_crash(error))

    def _consult(self, name: str, gap: float, seconds: float) -> None:
        self.tried = tuple(dict.fromkeys([*self.tried, name]))
        try:
            result = run_reference(
                self.instance,
                name,
                gap=gap,
                time_limit=seconds,
                seed=DEFAULT.seed,
                threads=DEFAULT.threads,
            )
        except Exception as error:  # That is no fault of the solution, and no proof.
            _log.warning("The %s reference failed with %s.", name, describe_crash(error))
            return
        sound = self._take_design(result)
        bound = math.inf if result.status == "infeasible" else result.lower_bound or 0.0
        if not sound or exceeds(self.instance, bound, self.cheapest, SOLVER):
            _log.warning("The checker refutes the %s reference, so it is not used.", name)
        elif is_proof(result) or bound > self.bound:
            self.bound, self.reference, self.solved = max(bound, self.bound), name, is_proof(result)

    def _take_design(self, result: Result) -> bool:
        """Whether the checker agrees with what the result says of its design, if it has one."""
        if result.design is None:
            return True
        cost = check_design(result.design).cost
        if cost is None:
            return False
        self.cheapest = min(self.cheapest, cost)
        return not exceeds(self.instance, cost, result.cost or 0, SOLVER)

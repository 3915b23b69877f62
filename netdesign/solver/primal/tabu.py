"""Run the tabu search from different starts, on tangents of the stock costs."""

from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.solver.arrays import CLOSED, OPEN, Records, Stages, Statuses
from netdesign.solver.primal.kernels.tabu import (
    MOVE,
    PRICE_ONLY,
    RUN,
    SERVICE,
    TANGENT,
    Tabu,
    tabu_search,
)
from netdesign.solver.primal.tangents import tangents

#: The most moves in one call of the kernel.
_MOVES_PER_CALL = 1000


class Advance(NamedTuple):
    """The run's best sites if they are new, the work done, and whether the run has ended."""

    sites: Bools | None
    work: int
    ended: bool


class TabuSearch:
    """One run, which proposes choices of sites and costs none of them exactly."""

    def __init__(
        self, stages: Stages, rules: Statuses, is_open: Bools, penalties: Floats, loads: Records
    ) -> None:
        """A row without a site costs its penalty. The tangents touch at `loads`."""
        self._stages, self._rules = stages, rules
        is_open = (is_open | (rules == OPEN)) & (rules != CLOSED)
        self.tabu = tabu = Tabu(
            run=np.array([(0, 0, np.inf)], RUN),
            is_open=is_open,
            best=is_open.copy(),
            moves=np.zeros(len(rules), MOVE),
            service=np.zeros(stages.demand.shape, SERVICE),
            tangents=np.zeros(stages.premium.shape[::-1], TANGENT),
            touched=np.zeros(len(rules) + 1, np.int64),
        )
        penalties = np.minimum(penalties.reshape(stages.demand.shape), stages.demand["unserved"])
        if stages.additive:
            tabu.moves["fixed"], tabu.tangents["per_mean"] = stages.fixed, stages.premium.T
            tabu.service["penalty"] = penalties
            return
        constant, per_mean, per_variance = tangents(stages, loads)
        tabu.moves["fixed"] = stages.fixed + constant.sum(axis=1)
        # What all sites charge alike changes no choice, and would only lengthen the scans.
        works = per_mean < np.inf
        for name, slopes, amount in (
            ("per_mean", per_mean, "mean"),
            ("per_variance", per_variance, "variance"),
        ):
            common = np.where(works.any(axis=0), slopes.min(axis=0, where=works, initial=np.inf), 0)
            tabu.tangents[name] = (slopes - common).T
            penalties = penalties - common[:, None] * stages.demand[amount]
        tabu.service["penalty"] = penalties

    def advance(self, patience: int, budget: int, rng: np.random.Generator) -> Advance:
        """Go on for about this much work, or until `patience` moves have found nothing better."""
        run, chances = self.tabu.run[0], rng.random((_MOVES_PER_CALL, 2))
        least = run["least"]
        work = tabu_search(self._stages, self._rules, self.tabu, chances, patience, budget)
        better = self.tabu.best.copy() if run["least"] < least else None
        return Advance(better, work, run["turn"] - run["improved_at"] > patience)

    def price_moves(self) -> int:
        """Fill in `tabu.moves` for the present sites, and return the work done."""
        return tabu_search(self._stages, self._rules, self.tabu, np.zeros((1, 2)), PRICE_ONLY, 0)

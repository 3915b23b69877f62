"""When to run the tabu search, and from where: it gets work in proportion to its success."""

from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Bools
from netdesign.solver.arrays import Stages, Statuses
from netdesign.solver.dual.relaxation import WORK_PER_PAUSE
from netdesign.solver.primal.arrays import WORK_PER_REPAIRED_ROW
from netdesign.solver.primal.tabu import TabuSearch
from netdesign.solver.tree.search import Search

#: Its share of all work is from the first to the second of these.
_LEAST_SHARE, _MOST_SHARE = 0.05, 0.3
#: It keeps the larger share for this much work, plus this multiple of that up to its last success.
_GRACE, _TRUST = 600_000_000, 4
#: It does not start for less work than this, so a small tree never waits for it.
_LEAST_WORK = 1_000_000
#: The n-th run ends after the first number times n² moves in vain, and at most the second.
_FIRST_PATIENCE, _MOST_PATIENCE = 5, 1000
#: A call of the kernel takes about this much work in Python.
_WORK_PER_CALL = 100_000


class Improvement:
    """`propose` changes nothing in the search, so it can run beside the tree's threads."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._tabu: TabuSearch | None = None
        self._proposals: list[Bools] = []
        self._work = self._counted = self._improved_at = self._runs = 0

    def owed(self, coming: int = 0) -> int:
        """The work that it will lack of its share after so much more; 0 if that is little."""
        if self._search.stages.limits:
            return 0
        work = self._search.work + coming
        share = _MOST_SHARE * (_GRACE + _TRUST * self._improved_at) / max(work, 1)
        owed = min(max(share, _LEAST_SHARE), _MOST_SHARE) * work - self._work
        return int(owed) if owed > _LEAST_WORK else 0

    def propose(
        self, stages: Stages, rules: Statuses, budget: int, pause: Callable[[], object]
    ) -> None:
        """Search for this much work, among the designs that these stages and rules leave."""
        end, rng = self._work + budget, self._search.means.rng
        while self._work < end:
            pause()
            tabu = self._tabu or self._start(stages, rules)
            patience = min(_FIRST_PATIENCE * self._runs**2, _MOST_PATIENCE)
            advance = tabu.advance(patience, min(end - self._work, WORK_PER_PAUSE), rng)
            self._tabu = None if advance.ended else tabu
            self._work += advance.work + _WORK_PER_CALL
            if advance.sites is not None:
                self._proposals.append(advance.sites)
                self._work += WORK_PER_REPAIRED_ROW * stages.demand.size

    def take(self) -> None:
        """Cost the proposals exactly, the latest first, since time may run out."""
        search, cost = self._search, self._search.primal.cost
        search.work, self._counted = search.work + self._work - self._counted, self._work
        while self._proposals:
            search.primal.offer(self._proposals.pop())
            search.means.monitor.check_time()
        if search.primal.cost < cost:
            self._improved_at = search.work

    def _start(self, stages: Stages, rules: Statuses) -> TabuSearch:
        """Runs start in turn from the incumbent, and from a random rounding of the root."""
        search, dual = self._search, self._search.relaxation.dual
        incumbent = search.primal.incumbent
        if incumbent and self._runs % 2 == 0:
            is_open = incumbent.is_open
        else:  # Systematic sampling keeps the count of sites.
            reached = np.floor(dual.sites["openness"].cumsum() + search.means.rng.random())
            is_open = np.diff(reached, prepend=0) > 0
        self._runs += 1
        # No lane that costs more than this is in a design better than the incumbent.
        penalties = dual.rows["best"] + (search.cutoff - search.relaxation.bound)
        loads = incumbent.loads if incumbent else search.primal.design.loads
        return TabuSearch(stages, rules, is_open, penalties, loads)

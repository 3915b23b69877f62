"""When to search for better sites, and from where: that gets work in proportion to its success."""

from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Bools
from netdesign.solver.arrays import CLOSED, Records, Stages, Statuses
from netdesign.solver.dual.arrays import PRICED, Dual
from netdesign.solver.dual.relaxation import WORK_PER_PAUSE
from netdesign.solver.primal.arrays import LOAD, WORK_PER_REPAIRED_ROW
from netdesign.solver.primal.heuristics import MANY_ZONES
from netdesign.solver.primal.regions import RegionSearch
from netdesign.solver.primal.tabu import TabuSearch
from netdesign.solver.short_lists import only_sites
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
#: A row whose short list has no open site is taken to cost so many times the list's end.
_BEYOND = 2
#: The tree cannot settle a root whose sites' fractionality sums to more than this.
_UNDECIDED = 6
#: The search then has so many candidates for each open site, and at least so many in all.
_CANDIDATES, _LEAST_CANDIDATES = 2.6, 50


class Improvement:
    """`propose` changes nothing in the search, so it can run beside the tree's threads."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._run: TabuSearch | RegionSearch | None = None
        self._proposals: list[Bools] = []
        self._proposed_by = 0
        self._work = self._counted = self._improved_at = self._runs = 0

    def owed(self, coming: int = 0) -> int:
        """The work that it will lack of its share after so much more; 0 if that is little."""
        search = self._search
        if search.stages.limits and (search.within or search.stages.demand.shape[1] < MANY_ZONES):
            return 0  # Unless prices guide the packing, the tree finds designs sooner by itself.
        work = search.work + coming
        share = _MOST_SHARE * (_GRACE + _TRUST * self._improved_at) / max(work, 1)
        owed = min(max(share, _LEAST_SHARE), _MOST_SHARE) * work - self._work
        return int(owed) if owed > _LEAST_WORK else 0

    def run_at_root(self) -> None:
        """Take what is owed. With very many sites to decide, the first run goes on to its end."""
        search, budget = self._search, self.owed()
        openness = search.relaxation.dual.sites["openness"]
        undecided = np.minimum(openness, 1 - openness).sum()
        stages, rules = search.stages, search.rules
        if search.sifting and budget and not search.finished:
            rules = search.sifting.status
            stages = only_sites(stages, rules != CLOSED)
        while budget and not search.finished:
            try:
                self.propose(stages, rules, budget, search.means.monitor.check_time)
            finally:
                self.take()
            goes_on = search.stages.limits and self._run and self._runs == 1
            budget = int(_MOST_SHARE * search.work) if goes_on and undecided > _UNDECIDED else 0

    def propose(
        self, stages: Stages, rules: Statuses, budget: int, pause: Callable[[], object]
    ) -> None:
        """Search for this much work, among the designs that these stages and rules leave."""
        end, rng = self._work + budget, self._search.means.rng
        while self._work < end:
            pause()
            run = self._run or self._start(stages, rules)
            patience = min(_FIRST_PATIENCE * self._runs**2, _MOST_PATIENCE)
            advance = run.advance(patience, min(end - self._work, WORK_PER_PAUSE), rng)
            self._run = None if advance.ended else run
            self._work += advance.work + _WORK_PER_CALL
            if advance.sites is not None:
                is_dear = stages.limits or self._search.is_large  # To repair each of a run's.
                if is_dear and self._proposed_by == self._runs:
                    del self._proposals[-1:]
                self._proposals.append(advance.sites)
                self._proposed_by = self._runs
                self._work += WORK_PER_REPAIRED_ROW * stages.demand.size

    def take(self) -> None:
        """Cost the proposals exactly, the latest first, since time may run out."""
        search, cost = self._search, self._search.primal.cost
        search.work, self._counted = search.work + self._work - self._counted, self._work
        while self._proposals:
            if search.crossover and search.root:
                search.crossover.offer(search.root[1], self._proposals.pop())
            else:
                search.primal.offer(self._proposals.pop())
            search.work += search.primal.work if search.stages.limits else 0
            search.means.monitor.check_time()
        if search.primal.cost < cost:
            self._improved_at = search.work

    def _start(self, stages: Stages, rules: Statuses) -> TabuSearch | RegionSearch:
        """Runs start in turn from the incumbent, and from a random rounding of the root."""
        search, dual = self._search, self._search.relaxation.dual
        incumbent = search.primal.incumbent
        if incumbent and self._runs % 2 == 0:
            is_open = incumbent.is_open
        else:  # Systematic sampling keeps the count of sites.
            reached = np.floor(dual.sites["openness"].cumsum() + search.means.rng.random())
            is_open = np.diff(reached, prepend=0) > 0
        self._runs += 1
        if stages.limits:
            return self._by_regions(stages, rules, is_open)
        return tabu_from(search, stages, rules, is_open)

    def _by_regions(self, stages: Stages, rules: Statuses, is_open: Bools) -> RegionSearch:
        """The candidates are the sites that the root values most, at the loads it gives them."""
        dual = self._search.relaxation.dual
        openness = dual.sites["openness"].copy()
        values = np.where(rules == CLOSED, np.inf, dual.sites["value"])
        count = max(int(_CANDIDATES * np.count_nonzero(is_open)), _LEAST_CANDIDATES)
        candidates = (values.argsort().argsort() < count) | (openness > 0)
        loads = priced_loads(dual, stages)
        return RegionSearch(stages, rules, is_open, candidates & (rules != CLOSED), openness, loads)


def priced_loads(dual: Dual, stages: Stages) -> Records:
    """What each site would serve at the latest multipliers."""
    cells, lanes = dual.cells.ravel(), dual.lanes[: dual.cells["last"].max()]
    priced = lanes["columns"] & PRICED > 0
    cell = np.arange(len(cells)).repeat(cells["last"] - cells["first"])[priced]
    zones, loads = stages.demand.ravel()[lanes["row"][priced]], np.zeros(len(cells), LOAD)
    for name, amounts in (
        ("zones", None),
        ("mean", zones["mean"]),
        ("variance", zones["variance"]),
    ):
        loads[name] = np.bincount(cell, amounts, len(cells))
    return loads.reshape(dual.cells.shape)


def tabu_from(search: Search, stages: Stages, rules: Statuses, is_open: Bools) -> TabuSearch:
    """A tabu search from these sites, with the root's multipliers and loads."""
    dual, incumbent = search.relaxation.dual, search.primal.incumbent
    # No lane that costs more than this is in a design better than the incumbent.
    penalties = dual.rows["best"] + (search.cutoff - search.relaxation.bound)
    loads = incumbent.loads if incumbent else search.primal.design.loads
    if search.is_large:  # Loads differ widely over a large network, and lists may end early.
        loads = np.where(loads["zones"] > 0, loads, priced_loads(dual, stages))
        penalties = np.minimum(penalties, _BEYOND * stages.demand["beyond"].ravel())
    return TabuSearch(stages, rules, is_open, penalties, loads)

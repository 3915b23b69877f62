"""The incumbent: the best of the designs that the primal heuristics offer."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Ints
from netdesign.problem.monitor import Monitor
from netdesign.solver.arrays import FREE, NO_SITE, OPEN, Records, Stages, Statuses
from netdesign.solver.primal.arrays import (
    CHEAPER,
    LOAD,
    WORK_PER_REPAIRED_ROW,
    Packing,
    working_design,
)
from netdesign.solver.primal.kernels.opening import open_enough
from netdesign.solver.primal.kernels.repair import repair
from netdesign.solver.primal.market import wish_by_prices
from netdesign.solver.primal.splitting import split_design
from netdesign.solver.short_lists import ShortLists, only_sites, reaches_all

#: Prices guide the packing from so many zones on, if there are so many for each open site.
MANY_ZONES, _MANY_EACH = 500, 25
#: Where more than this share of the rows list none of the wished sites, too few are wished for.
_FEW_ROWS = 0.05


class Incumbent(NamedTuple):
    """A feasible design, by stages. If it splits zones, it has `parts`: see `flows.PART`."""

    cost: float
    is_open: Bools
    site_of: Ints
    loads: Records
    parts: Records | None = None


class PrimalHeuristics:
    """Makes feasible designs, keeps the `incumbent`, and tells `announce` each new best cost."""

    def __init__(
        self,
        stages: Stages,
        rules: Statuses,
        monitor: Monitor,
        announce: Callable[[float], object],
        lists: ShortLists | None = None,
    ) -> None:
        self._stages, self._monitor, self._announce = stages, monitor, announce
        self.lists = lists
        self.incumbent: Incumbent | None = None
        self.cost = math.inf
        self.design = working_design(stages, rules)
        #: That of the latest offer.
        self.work = 0
        self._offered: set[bytes] = set()

    @property
    def stages(self) -> Stages:
        """With their lists as they are now."""
        if self.lists:
            self._stages = self.lists.attach(self._stages)
        return self._stages

    def offer(
        self,
        is_open: Bools,
        site_of: Ints | int = NO_SITE,
        supplier_of: Ints | int = NO_SITE,
        improve: bool = True,
    ) -> float:
        """Repair these wishes, and keep the design if it is the best. Return its cost."""
        if self.lists:
            self._connect(self.lists, is_open)
        stages, design = self.stages, self.design
        design.is_open[:], design.site_of[:] = is_open, site_of
        self.work = WORK_PER_REPAIRED_ROW * stages.demand.size
        if design.packing:
            design.loads["supplier"] = supplier_of
        wished, cost = design.is_open.copy(), math.inf
        if self.splits:
            if not (self.incumbent and improve):
                cost = self._repair(improve=False)
            return min(cost, self._split(wished)) if improve or cost == math.inf else cost
        zones = stages.demand.shape[1]
        if improve and design.packing and zones >= max(MANY_ZONES, _MANY_EACH * wished.sum()):
            return self._repair_by_prices(design.packing, self._repair_as_wished(site_of))
        return self._repair(improve)

    def _connect(self, lists: ShortLists, wished: Bools) -> None:
        """Give rows lanes from these sites, unless the repair does better to open others."""
        stages, rules = self.stages, self.design.rules
        is_open = (rules == OPEN) | (wished & (rules == FREE))
        rows = lists.cut_off(stages, is_open)
        if stages.max_sites < len(rules) or rows.mean() <= _FEW_ROWS:
            lists.connect(stages, rows, is_open)

    def adopt(self, found: Incumbent) -> None:
        """Keep another search's design of the same stages, if it is the best."""
        if found.cost < self.cost * CHEAPER:
            self._keep(found)

    def _repair(self, improve: bool) -> float:
        design = self.design
        if design.packing:
            design.packing.run["goal"] = self.cost
        cost = repair(self._stages_to_repair(), design, improve, design.before, design.packing)
        if design.packing:
            self.work += int(design.packing.run["work"][0])
        if cost < self.cost * CHEAPER:
            self._keep(
                Incumbent(cost, design.is_open.copy(), design.site_of.copy(), design.loads.copy())
            )
        return cost

    def _stages_to_repair(self) -> Stages:
        """Long lists slow the repair, which needs only the wished sites if they reach every row."""
        stages, design = self.stages, self.design
        if not self.lists or design.packing:
            return stages
        is_open = (design.rules == OPEN) | (design.is_open & (design.rules == FREE))
        fewer = only_sites(stages, is_open)
        return fewer if reaches_all(fewer, is_open) else stages

    def _repair_as_wished(self, site_of: Ints | int) -> float:
        """Keep the wishes if they are a design as they stand, before prices replace them."""
        design = self.design
        assert design.packing
        run, is_open = design.packing.run, design.is_open.copy()
        most, run["most_work"] = run["most_work"].copy(), 0
        try:
            return math.inf if isinstance(site_of, int) else self._repair(improve=False)
        finally:
            run["most_work"], design.is_open[:] = most, is_open

    def _repair_by_prices(self, packing: Packing, cost: float) -> float:
        if not open_enough(self.stages, self.design, packing) or not self._is_new():
            return cost
        self._monitor.check_time()
        try:
            self.work += wish_by_prices(self.stages, self.design)
            packed = self._repair(improve=True)
        finally:
            packing.rows["settled"], packing.bins["price"] = False, 0
        if packed == math.inf:  # Any site with room takes what is left of the overloads.
            packed = self._repair(improve=False)
        return min(cost, packed)

    def _is_new(self) -> bool:
        """Whether these sites are offered for the first time."""
        before = len(self._offered)
        self._offered.add(self.design.is_open.tobytes())
        return len(self._offered) > before

    @property
    def splits(self) -> bool:
        """Whether several sites may share a zone."""
        return bool(self.stages.limits and self.stages.limits.split)

    def keep_parts(self, cost: float, is_open: Bools, parts: Records) -> None:
        """Keep a design that is given by the parts of its zones, if it is the best."""
        if cost < self.cost * CHEAPER:
            site_of = np.full(self.stages.demand.shape, NO_SITE)
            site_of[parts["stage"], parts["zone"]] = parts["site"]
            loads, served = (
                np.zeros(self.stages.premium.shape, LOAD),
                parts[parts["site"] != NO_SITE],
            )
            loads["supplier"] = NO_SITE
            loads["supplier"][served["site"], served["stage"]] = served["supplier"]
            self._keep(Incumbent(cost, is_open.copy(), site_of, loads, parts))

    def _split(self, wished: Bools) -> float:
        stages, design = self.stages, self.design
        assert design.packing
        design.is_open[:] = wished
        if not open_enough(stages, design, design.packing) or not self._is_new():
            return math.inf
        cost, parts, work = split_design(stages, design.is_open, self._monitor)
        self.work += work
        self.keep_parts(cost, design.is_open, parts)
        return cost

    def _keep(self, incumbent: Incumbent) -> None:
        self.incumbent, self.cost = incumbent, incumbent.cost
        self._announce(incumbent.cost)

"""Nodes whose sites are all decided. They fall apart by stage or, with limits, by period."""

from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.solver.arrays import OPEN
from netdesign.solver.dual.kernels.roots import ROUNDING
from netdesign.solver.dual.sides import part_multipliers
from netdesign.solver.stages import part_stages, part_width, single_part
from netdesign.solver.tree.explorer import Node
from netdesign.solver.tree.search import Search
from netdesign.solver.tree.shares import ShareSearch, joined

#: With split demand, a node waits again after this much work, so that the others have their turn.
_WORK_PER_TURN = 30_000_000


def solve_parts(search: Search, node: Node, method: Callable[[Search, Floats], object]) -> None:
    """Solve each part by a search of its own."""
    stages, opened, width = search.stages, node.status == OPEN, part_width(search.stages)
    count, fixed = len(stages.volume) // width, stages.fixed[opened].sum()

    def part(number: int) -> Search:
        alone = single_part(search.stages, number)
        lists = search.lists and search.lists.part(part_stages(stages, number))
        return Search(alone, node.status, search.gap, search.means, within=True, lists=lists)

    centres = [part_multipliers(stages, node.centre, n) for n in range(count)]
    bounds = np.array([part(n).relaxation.value(centres[n]) for n in range(count)])
    site_of = np.empty(stages.demand.shape, np.int64)
    supplier_of = np.empty(stages.premium.shape, np.int64)
    for n in range(count):
        if fixed + bounds.sum() >= search.cutoff:
            break
        solved, at = part(n), part_stages(stages, n)
        if stages.limits:  # To prove a packing optimal can take far longer than to rule it out.
            solved.too_dear = search.cutoff * (1 + ROUNDING) - fixed - np.delete(bounds, n).sum()
        method(solved, centres[n])
        search.work += solved.work
        bounds[n] = max(bounds[n], solved.bound)
        if not (best := solved.primal.incumbent):  # It has no design, or only ones too dear.
            search.prune(max(search.cutoff, node.bound))
            return
        site_of[at], supplier_of[:, at] = best.site_of, best.loads["supplier"]
    else:
        search.primal.offer(opened, site_of, supplier_of)
    search.prune(max(node.bound, fixed + bounds.sum()))


class SplitLeaves:
    """The searches for shares that are under way, by their sites."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._begun: dict[bytes, list[ShareSearch]] = {}

    def advance(self, node: Node) -> Node | None:
        """Search for a while. Return the node, with its new bound, if it has to wait again."""
        search, opened = self._search, node.status == OPEN
        periods = self._begun.pop(opened.tobytes(), None) or self._begin(node)
        if not periods:
            search.prune(node.bound)
            return None
        fixed, end = float(search.stages.fixed[opened].sum()), search.work + _WORK_PER_TURN
        while True:
            bound = max(node.bound, fixed + sum(period.bound for period in periods))
            waiting = [period for period in periods if period.can_gain(search.gap)]
            if bound >= search.cutoff or not waiting:
                search.prune(bound)
                return None
            if search.work > end:
                break
            period = max(waiting, key=lambda period: period.cost - period.bound)
            work = period.flows.work
            period.step()
            search.work += period.flows.work - work
            if (cost := fixed + sum(period.cost for period in periods)) < search.primal.cost:
                search.primal.keep_parts(cost, opened, joined(periods))
        self._begun[opened.tobytes()], node.record["bound"] = periods, bound
        return node

    def _begin(self, node: Node) -> list[ShareSearch]:
        """A search for each period; none if there is no room for all lanes from the open sites."""
        search, opened = self._search, node.status == OPEN
        cut = search.stages.demand["beyond"] < np.inf
        if search.lists and not search.lists.connect(search.stages, cut, opened, len(opened)):
            return []
        stages = search.stages
        count, monitor = len(stages.volume) // part_width(stages), search.means.monitor
        return [ShareSearch(single_part(stages, n), opened, monitor, 0.0) for n in range(count)]

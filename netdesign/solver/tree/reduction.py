"""What the root's bound rules out for the whole tree, and the unit to which bounds round up."""

import math

import numpy as np

from netdesign.solver.arrays import CLOSED, FREE, OPEN, Statuses
from netdesign.solver.costs import rounded_up
from netdesign.solver.dual.arrays import CLOSE_SITE, OPEN_SITE
from netdesign.solver.tree.explorer import Node
from netdesign.solver.tree.kernels.reduction import common_unit, keep_lanes
from netdesign.solver.tree.search import Search

#: Fixing is done again once the gap has shrunk to this share of what it was.
_SHRUNK = 0.8
#: Each stage gets lists of its own only if they hold at most this share of the present lanes.
_WORTH_COPYING = 0.9


def cost_unit(search: Search) -> float:
    """A unit of which every design costs a whole multiple, or 0."""
    stages, unit = search.stages, 0.0
    linear = stages.limits.linear and not stages.limits.split if stages.limits else stages.additive
    if search.lists:  # Under limits, the searches within this one would lengthen them unseen.
        linear = stages.additive
    for stage in range(len(stages.volume) * linear):
        if stage:
            search.means.monitor.check_time()
        unit = common_unit(stages, stage, unit)
        if math.isnan(unit):
            return 0.0
    return unit


class Core:
    """The sites and lanes that reduced-cost fixing at the root's multipliers leaves.

    Attributes
    ----------
    stages, status
        The smaller problem. It holds each design that is cheaper than the cutoff.
    if_open, if_closed
        By site: a bound on the designs in which it is so.
    """

    def __init__(self, search: Search) -> None:
        assert search.root, "the root is solved first"
        self._search, relaxation, self._gap = search, search.relaxation, math.inf
        self.stages, self.status, self._lanes = search.stages, search.rules, search.stages.lane_site
        self._bound = relaxation.value(search.root[1])  # This prices every site exactly.
        if search.sifting:
            self._bound, _ = search.sifting.audit(whole=True)
        self._multipliers = relaxation.dual.rows["best"].reshape(self.stages.demand.shape).copy()
        values, state = relaxation.dual.sites["value"], relaxation.state
        free = search.rules == FREE
        if_open, if_closed = values + state["count_high"], -values - state["count_low"]
        self.if_open, self.if_closed = (
            np.maximum(np.where(free, state["plain"] + rise, -np.inf), self._bound)
            for rise in (if_open, if_closed)
        )

    def shrink(self) -> None:
        """Fix what the present cutoff allows."""
        cutoff = self._search.cutoff
        if cutoff - self._bound <= _SHRUNK * self._gap:
            self._gap = cutoff - self._bound
            self.status = self._fix_sites(cutoff)
            if not self._search.primal.splits:  # A small share of a dear lane costs little.
                self._fix_lanes(cutoff)

    def renew(self) -> None:
        """Start again from the search's lists if they have grown, which may shrink the unit."""
        search = self._search
        if self._lanes is not search.stages.lane_site:
            self.stages, self._lanes, self._gap = search.stages, search.stages.lane_site, math.inf
            search.pruned = rounded_up(search.pruned, search.unit)
            search.unit = search.unit and cost_unit(search)

    def narrowed(self, node: Node) -> Node | None:
        """The part of a node that lies within the core, if any."""
        status, record = node.status.copy(), node.record[0]
        if record["kind"] in (OPEN_SITE, CLOSE_SITE):
            status[record["site"]] = OPEN if record["kind"] == OPEN_SITE else CLOSED
        if ((status != self.status) & (status != FREE) & (self.status != FREE)).any():
            return None
        return node._replace(status=np.where(status == FREE, self.status, status))

    def _fix_sites(self, cutoff: float) -> Statuses:
        search, stages, status = self._search, self.stages, self._search.rules.copy()
        for bounds, other in (self.if_open, CLOSED), (self.if_closed, OPEN):
            fixed = (search.rules == FREE) & (bounds >= cutoff)
            search.prune(bounds.min(where=fixed, initial=math.inf))
            status[fixed] = other
        if stages.max_sites >= np.count_nonzero(status != CLOSED):
            # Dominance: any design can open a site that costs nothing, and leave it idle.
            alone = stages.limits.group == stages.limits.groups if stages.limits else True
            status[(status == FREE) & (stages.fixed == 0) & alone] = OPEN
        return status

    def _fix_lanes(self, cutoff: float) -> None:
        stages, slack = (
            self.stages,
            np.where(self.status == CLOSED, -np.inf, cutoff - self.if_open),
        )
        given = stages, slack, self._multipliers, stages.demand.copy()
        count, _ = keep_lanes(*given, stages.lane_site[:0], stages.lane_cost[:0])
        if count <= _WORTH_COPYING * len(stages.lane_site):
            site, cost = np.empty(count, np.uint32), np.empty(count)
            self._search.prune(cutoff + keep_lanes(*given, site, cost)[1])
            self.stages = stages._replace(demand=given[-1], lane_site=site, lane_cost=cost)

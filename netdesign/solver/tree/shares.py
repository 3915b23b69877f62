"""Split demand with the sites decided: branch and bound on a period's suppliers and loads.

For any tilt t in [0, 1], stock costs at least A·sqrt(m) + sqrt(1 − t²)·B·sqrt(v) + t·E·m, and
within a box of m and v each root is above its chord. So a linear programme bounds the box. It is
split where the plane is furthest below the true cost (Falk and Soland, Management Science 15(9),
1969). Without stock and with one supplier to a site, the first programme is exact.
"""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats
from netdesign.problem.monitor import Monitor
from netdesign.solver.arrays import Records, Stages
from netdesign.solver.primal.flows import HIGH, LOW, MEAN, VARIANCE, FlowProgramme, Solved
from netdesign.solver.primal.splitting import descend

#: A box is split no nearer to an end than this share of its width.
_LEAST_PART = 0.1
#: An error of this share of the cost is rounding.
_NO_ERROR = 1e-12


class Region(NamedTuple):
    """The designs that use only the `allowed` posts, with loads in `box`."""

    bound: float
    number: int
    allowed: Bools
    box: Floats  # [post, (MEAN, VARIANCE), (LOW, HIGH)]
    tilt: Floats  # [post]


class ShareSearch:
    """Searches the region of least bound first, and can be taken up again."""

    def __init__(self, stages: Stages, is_open: Bools, monitor: Monitor, bound: float) -> None:
        limits = stages.limits
        assert limits
        self.flows = flows = FlowProgramme(stages, is_open, monitor, None)
        self.cost, self.parts = math.inf, flows.parts(np.zeros(0))
        self._numbers, self._closed = itertools.count(1), math.inf
        box = np.stack([0 * flows.totals, flows.totals], axis=2)
        capacity = np.minimum(
            limits.site_capacity[0, flows.site], limits.supplier_capacity[0, flows.supplier]
        )
        size = limits.size[flows.stage]
        room = np.divide(capacity, size, out=np.full(len(size), np.inf), where=size > 0)
        box[:, MEAN, HIGH] = np.minimum(box[:, MEAN, HIGH], room)
        allowed = np.ones(len(box), bool)
        self._regions = [
            Region(bound, 0, allowed, box, self._tilts(box[..., HIGH], np.zeros(len(box))))
        ]

    @property
    def bound(self) -> float:
        """No design costs less."""
        return min(self._closed, self._regions[0].bound if self._regions else math.inf)

    def can_gain(self, gap: float) -> bool:
        """Whether a region waits that may hold a design cheaper than the best by this gap."""
        return bool(self._regions) and self._regions[0].bound < self.cost * (1 - gap)

    def step(self) -> None:
        """Bound a region, look for a design in it, and split it."""
        flows, region = self.flows, heapq.heappop(self._regions)
        sources, roots, tilt = flows.sources, np.sqrt(region.box), region.tilt
        weights = np.c_[sources["cycle"], np.sqrt(sources["demand_risk"] * (1 - tilt**2))]
        ends = roots.sum(axis=2)
        chords = weights / np.where(ends > 0, ends, np.inf)
        slopes = chords + np.c_[tilt * np.sqrt(sources["lead_risk"]), 0 * tilt]
        constants = chords * roots.prod(axis=2)
        solved = flows.solve(slopes, region.allowed, region.box)
        region = region._replace(bound=max(region.bound, solved.bound + constants.sum()))
        if solved.shares is None:
            self._closed = min(self._closed, region.bound)
            return
        self._keep(flows.true_cost(solved), solved)
        loads, mixed = solved.loads, flows.mixed(solved.loads)
        if region.number == 0 and (flows.has_stock or mixed is not None):
            self._keep(*descend(flows, region.allowed, loads))
        errors = flows.stock(loads) - (slopes * loads + constants).sum(axis=1)
        if mixed is not None:
            for own in (flows.cell == flows.cell[mixed]) & (np.arange(len(loads)) != mixed), mixed:
                allowed = region.allowed.copy()
                allowed[own] = False
                self._push(region._replace(allowed=allowed))
        elif errors.max(initial=0) <= _NO_ERROR * abs(region.bound):
            self._closed = min(self._closed, region.bound)
        else:
            post = int(errors.argmax())
            of_chords = (weights * np.sqrt(loads) - chords * loads - constants)[post]
            self._split(
                region._replace(tilt=self._tilts(loads, tilt)),
                post,
                loads[post],
                of_chords,
                errors[post],
            )

    def _split(
        self, region: Region, post: int, load: Floats, of_chords: Floats, error: float
    ) -> None:
        """Split the side whose chord is worse or, if the tilt is most at fault, the wider one."""
        low, high = region.box[post].T
        widths = (high - low) / np.where(high > 0, high, 1)
        side = int((of_chords if 2 * of_chords.sum() > error else widths).argmax())
        margin = _LEAST_PART * (high - low)[side]
        for end in LOW, HIGH:
            box = region.box.copy()
            box[post, side, end] = np.clip(load[side], low[side] + margin, high[side] - margin)
            self._push(region._replace(box=box))

    def _push(self, region: Region) -> None:
        heapq.heappush(self._regions, region._replace(number=-next(self._numbers)))

    def _keep(self, cost: float, solved: Solved) -> None:
        if cost < self.cost and solved.shares is not None:
            self.cost, self.parts = cost, self.flows.parts(solved.shares)

    def _tilts(self, loads: Floats, before: Floats) -> Floats:
        """The tilts that are exact at these loads."""
        sources = self.flows.sources
        lead = sources["lead_risk"] * loads[:, MEAN] ** 2
        risk = lead + sources["demand_risk"] * loads[:, VARIANCE]
        tilts: Floats = np.sqrt(np.divide(lead, risk, out=before**2, where=risk > 0))
        return tilts


def joined(searches: list[ShareSearch]) -> Records:
    """The best parts of all the periods."""
    parts = [search.parts.copy() for search in searches]
    for period, (search, part) in enumerate(zip(searches, parts, strict=True)):
        part["stage"] += period * len(search.flows.stages.volume)
    return np.concatenate(parts)

"""Stages whose lists of lanes are cut short, and grow as the search needs them.

Such stages bound all designs, since a row's multiplier stays at or below `beyond`, the least that
a lane not listed could cost: no such lane then enters L. Their designs use listed lanes alone.
Growing the lists as the prices rise is the idea of García, Labbé and Marín (INFORMS Journal on
Computing 23(4), 2011) for the p-median problem.
"""

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import NO_SITE, Records, Stages
from netdesign.solver.jit import kernel
from netdesign.solver.lanes import LaneLists

#: A list grows once its end is less than so many times as far above its first lane as the
#: multiplier is. It then aims for the second number, as if sites were spread evenly on a plane.
_NEAR, _AIM = 1.05, 1.3
#: The least and the most by which a list grows at once.
_LEAST_FACTOR, _MOST_FACTOR = 1.5, 8.0
#: A row that no open site serves gets lanes from so many.
_CONNECTED = 3
#: Sites whose openness sums to this much can serve a row.
_ENOUGH = 1 - 1e-3


class ShortLists:
    """The lists of some stages. `product` is that of each stage."""

    def __init__(self, lists: LaneLists, product: Ints) -> None:
        self.lists, self._product = lists, product
        self._latest: Stages | None = None

    def part(self, stages: slice) -> "ShortLists":
        """The same lists, for some of the stages."""
        return ShortLists(self.lists, self._product[stages])

    def attach(self, stages: Stages) -> Stages:
        """The stages, with the lists as they are now."""
        lists = self.lists
        if stages.lane_site is lists.site:
            return stages
        if not (self._latest and self._latest.lane_site is lists.site):
            demand, rows = stages.demand.copy(), lists.rows[self._product]
            demand["first"], demand["last"], cut = (
                rows["first"],
                rows["last"],
                rows["beyond"] < np.inf,
            )
            demand["beyond"] = np.inf
            np.multiply(stages.volume[:, None], rows["beyond"], out=demand["beyond"], where=cut)
            self._latest = stages._replace(demand=demand, lane_site=lists.site)
        return stages._replace(
            demand=self._latest.demand, lane_site=lists.site, lane_cost=lists.cost
        )

    def keep_ahead(self, stages: Stages, multipliers: Floats, openness: Floats) -> bool:
        """Lengthen the lists whose ends these multipliers come near. Return whether any grew.

        In a stage of no weight every multiplier is at that end, so there only a row that the
        sites of this `openness` cannot serve counts.
        """
        stages = self.attach(stages)
        demand, beyond = stages.demand, stages.demand["beyond"]
        first = stages.volume[:, None] * stages.lane_cost.take(demand["first"], mode="clip")
        markup, room = multipliers.reshape(demand.shape) - first, beyond - first
        short = (room <= _NEAR * markup) & (beyond < demand["unserved"])
        if (weightless := _weightless(stages)).any():
            short[weightless] &= (nearest_open(stages, openness) == NO_SITE)[weightless]
        if not short.any():
            return False
        ratio = np.divide(markup, room, out=np.ones(demand.shape), where=short & (room > 0))
        factor = np.clip((_AIM * np.minimum(ratio, _MOST_FACTOR)) ** 2, _LEAST_FACTOR, _MOST_FACTOR)
        return self.lengthen(np.where(short, factor, 1))

    def lengthen(self, factor: Floats) -> bool:
        """Make each row's list so many times as long. Return whether any grew."""
        most = np.ones(self.lists.rows.shape)
        for product, factors in zip(self._product, factor, strict=True):
            np.maximum(most[product], factors, out=most[product])
        return self.lists.lengthen(most)

    def cut_off(self, stages: Stages, is_open: Bools) -> Bools:
        """The rows whose lists have none of these sites, where a lane beyond might pay."""
        stages = self.attach(stages)
        alone = nearest_open(stages, is_open) == NO_SITE
        return np.asarray(alone & (stages.demand["beyond"] < stages.demand["unserved"]))

    def connect(self, stages: Stages, rows: Bools, is_open: Bools, count: int = _CONNECTED) -> bool:
        """List the lanes to these rows from their nearest open sites, if there is room for them."""
        return all(
            self.lists.add_nearest(
                self._product[s],
                np.flatnonzero(rows[s]),
                is_open & (stages.premium[:, s] < np.inf),
                count,
            )
            for s in np.flatnonzero(rows.any(axis=1))
        )

    def add(self, site_of: Ints) -> None:
        """List the lanes of these assignments, by stage and zone."""
        for product, sites in zip(self._product.tolist(), site_of, strict=True):
            self.lists.add(product, np.flatnonzero(sites >= 0), sites[sites >= 0])


def _weightless(stages: Stages) -> Bools:
    """The stages that only constrain a design."""
    weightless: Bools = stages.volume == 0
    for s in np.flatnonzero(weightless):
        weightless[s] = not any(
            stages.sources[name][:, s].any() for name in ("demand_risk", "lead_risk")
        )
    return weightless


def nearest_open(stages: Stages, openness: Floats | Bools) -> Ints:
    """By row: the working site in its list with which their openness comes to 1, or NO_SITE."""
    found, working = np.empty(stages.demand.shape, np.int64), (np.inf > stages.premium.T) * openness
    _sum_openness(stages.demand, stages.lane_site, np.array(working, float, order="C"), found)
    return found


def reaches_all(stages: Stages, is_open: Bools) -> bool:
    """Whether each row that must be served lists one of these sites."""
    return NO_SITE not in nearest_open(stages, is_open)[stages.demand["unserved"] == np.inf]


def only_sites(stages: Stages, kept: Bools) -> Stages:
    """The stages with the lanes from these sites alone, unless that takes more room."""
    demand, room = stages.demand.copy(), len(stages.lane_site)
    site, cost = np.empty(room, np.uint32), np.empty(room)
    count = _copy_lanes(demand.ravel(), stages.lane_site, stages.lane_cost, kept, site, cost)
    if count < 0:
        return stages
    return stages._replace(demand=demand, lane_site=site[:count], lane_cost=cost[:count])


@kernel
def _copy_lanes(
    demand: Records,
    old_site: NDArray[np.uint32],
    old_cost: Floats,
    kept: Bools,
    lane_site: NDArray[np.uint32],
    lane_cost: Floats,
) -> int:
    """Return how many lanes are kept, or -1 if there is no room for them."""
    count = 0
    for row in demand:
        if count + row.last - row.first > len(lane_site):
            return -1
        first, row.first = row.first, count
        for n in range(np.uint64(first), np.uint64(row.last)):
            if kept[old_site[n]]:
                lane_site[count], lane_cost[count], count = old_site[n], old_cost[n], count + 1
        row.last = count
    return count


@kernel
def _sum_openness(
    demand: Records, lane_site: NDArray[np.uint32], openness: Floats, site_of: Ints
) -> None:
    """See `nearest_open`. `openness` is by stage and site."""
    for s in range(demand.shape[0]):
        for i in range(demand.shape[1]):
            total, site_of[s, i] = 0.0, NO_SITE
            for n in range(demand[s, i].first, demand[s, i].last):
                total += openness[s, lane_site[n]]
                if total >= _ENOUGH:
                    site_of[s, i] = lane_site[n]
                    break

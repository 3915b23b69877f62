"""Each zone's lanes as a sparse list, the cheapest first.

In a large network a list has only the zone's cheapest lanes, and knows the least that any other
could cost. It grows on demand, and never loses a lane.
"""

import logging
from collections.abc import Callable

import numpy as np

from netdesign.problem import limits
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.nearest import LaneBatch, cheapest_lanes, listed_lanes, spans
from netdesign.solver.lane_kernels import append_lists, drop_listed, insert_lanes, move_lists
from netdesign.solver.limits import site_room

#: A list that is cut starts with so many lanes, or with so many times sites / max_sites.
_FIRST_LANES, _FIRST_MULTIPLE = 16, 1.5
#: One that comes out empty is made again with so many times more.
_RETRY = 4
#: A lane that costs less than this share of a list's `beyond` is in it, whatever the rounding.
_NEARLY = 1 - 1e-9
#: The clock is read, and Ctrl-C heard, after this many lanes have been priced.
_LANES_PER_PAUSE = 50_000

LIST = np.dtype(
    [
        ("first", np.int64),  # Its lanes are those from `first` up to `last`.
        ("last", np.int64),
        ("count", np.int64),  # How many of the cheapest it was to have.
        ("beyond", np.float64),  # Per day, no other lane costs less. Infinite if there is none.
    ]
)


class LaneLists:
    """By product and zone. The arrays that it hands out are never written again.

    Attributes
    ----------
    rows : (product, zone) of LIST
    site, cost : (lane)
        The cost is per day: delivery, and supply by the site's cheapest supplier.
    at_limit
        Whether some list could not grow, as all together would have been too long.
    """

    def __init__(
        self, instance: Instance, least_supply: Floats, periods: int, pause: Callable[[], object]
    ) -> None:
        self._instance, self._supply, self._pause = instance, least_supply + 0.0, pause
        self.rows = np.zeros(instance.demand_mean.shape, LIST)
        self.rows["beyond"], self.at_limit = np.inf, False
        self._most = min(limits.MAX_LANES, limits.MAX_STAGE_LANES // periods)
        sites, listed = least_supply.shape[1], listed_lanes(instance)
        count, usable = sites, int(np.isfinite(least_supply).sum(axis=1).max())
        if listed is not None:
            limits.check_lanes(listed, periods)
        elif limits.is_large(usable, len(instance.zones)):
            count = int(_FIRST_MULTIPLE * usable / (instance.max_sites or sites))
            count = max(min(max(count, _FIRST_LANES), self._most // (2 * self.rows.size)), 1)
        self._sites, self._costs = np.empty(0, np.uint32), np.empty(0)
        self._used = self._priced = 0
        self._make_room(listed or self.rows.size * min(count, usable))
        for product, wanted in enumerate(instance.has_demand):
            self._list(product, np.flatnonzero(wanted), np.full(wanted.sum(), count))
        self._publish()

    @property
    def are_cut(self) -> bool:
        """Whether any list lacks a lane."""
        return bool((self.rows["beyond"] < np.inf).any())

    def lengthen(self, factor: Floats) -> bool:
        """Make each list so many times as long, by product and zone. Return whether any grew."""
        rows = self.rows
        grows = (factor > 1) & (rows["beyond"] < np.inf)
        count = np.ceil(np.minimum(np.maximum(rows["count"], 1) * factor, self._supply.shape[1]))
        if np.where(grows, count, rows["last"] - rows["first"]).sum() > self._most:
            if not self.at_limit:
                logging.getLogger("netdesign").warning(
                    f"The bound needs more than {self._most:,} lanes at once, which is the limit, "
                    "so the gap may stay wide; list fewer candidate sites, or merge nearby zones."
                )
            self.at_limit = True
            return False
        if not grows.any():
            return False
        old, old_site, old_cost = rows.copy(), self.site, self.cost
        for product in np.flatnonzero(grows.any(axis=1)).tolist():
            zones = np.flatnonzero(grows[product])
            self._list(product, zones, count[product, zones].astype(np.int64))
            # What an old list had beyond the new one stays, since a branching may name it.
            end = _NEARLY * rows["beyond"][product]
            zones = zones[old_cost[old["last"][product, zones] - 1] >= end[zones]]
            first, last = old["first"][product, zones], old["last"][product, zones]
            zones, lanes = zones.repeat(last - first), spans(first, last)
            far = old_cost[lanes] >= end[zones]
            self._add(product, zones[far], old_site[lanes[far]].astype(np.int64))
        self._publish()
        return True

    def add(self, product: int, zones: Ints, sites: Ints) -> None:
        """List the lanes from these sites to these zones, where they exist."""
        if self._add(product, zones, sites):
            self._publish()

    def add_nearest(self, product: int, zones: Ints, usable: Bools, count: int) -> bool:
        """List the lanes from each zone's cheapest usable sites, unless they are too many."""
        count = min(count, int(usable.sum()))
        if (self.rows["last"] - self.rows["first"]).sum() + count * len(zones) > 2 * self._most:
            return False
        supply, found = np.where(usable, self._supply[product], np.inf), [(zones[:0], zones[:0])]
        for batch in cheapest_lanes(
            self._instance, product, zones, supply, 0 * zones + max(count, 1)
        ):
            order = self._ordered(product, batch)[:, :count]
            sites = np.take_along_axis(batch.sites, order, axis=1)
            found.append((batch.zones.repeat(order.shape[1]), sites.ravel()))
        self.add(product, *map(np.concatenate, zip(*found, strict=True)))
        return True

    def _list(self, product: int, zones: Ints, count: Ints) -> None:
        rows, mean = self.rows[product], self._instance.demand_mean[product]
        rows["count"][zones] = count
        supply = self._supply[product]
        for batch in cheapest_lanes(self._instance, product, zones, supply, count + 1):
            order, at = self._ordered(product, batch), batch.zones
            listed = rows[at]
            self._make_room(int(np.minimum(listed["count"], np.isfinite(batch.rates).sum(1)).sum()))
            listed["beyond"], sites = batch.floor, np.array(batch.sites, order="C")
            arrays = listed, self._sites, self._costs
            self._used = append_lists(batch.rates, order, sites, mean[at], self._used, *arrays)
            rows[at] = listed
        empty = (rows["first"][zones] == rows["last"][zones]) & (rows["beyond"][zones] < np.inf)
        if empty.any():
            self._list(product, zones[empty], _RETRY * count[empty])

    def _ordered(self, product: int, batch: LaneBatch) -> Ints:
        """Rule out the lanes that do not fit, and order all by cost, but for the last bits."""
        if self._priced > _LANES_PER_PAUSE:
            self._priced = 0
            self._pause()
        rates, self._priced = batch.rates, self._priced + batch.rates.size
        self._rule_out(product, batch.zones[:, None], batch.sites, rates)
        # Numbers that are not negative sort as their bits do. With the position in the last bits,
        # a plain sort does the work of an argsort in a third of the time.
        bits = (1 << rates.shape[1].bit_length()) - 1
        keys = rates.view(np.int64) | bits
        keys -= np.arange(bits, bits - rates.shape[1], -1)
        keys.sort(axis=1)
        keys &= bits
        return np.asarray(keys)

    def _rule_out(self, product: int, zones: Ints, sites: Ints, rates: Floats) -> None:
        """A site that could not hold a zone has no lane to it."""
        instance = self._instance
        if instance.has_capacities and not instance.split_demand:
            load = instance.unit_size[product] * instance.demand_mean[product, zones]
            rates[load > site_room(instance)[sites]] = np.inf

    def _add(self, product: int, zones: Ints, sites: Ints) -> bool:
        rows, width = self.rows[product], self._supply.shape[1]
        keys = np.unique((zones * width + sites)[rows["beyond"][zones] < np.inf])
        zones, sites = np.divmod(keys, width)
        rates = self._instance.lane_cost(product, sites, zones) + self._supply[product, sites]
        self._rule_out(product, zones, sites, rates)
        new = rates < np.inf
        drop_listed(rows, zones, sites, self._sites, new)
        zones, sites = zones[new], sites[new]
        cost, changed = rates[new] * self._instance.demand_mean[product, zones], np.unique(zones)
        self._make_room(int((rows["last"][changed] - rows["first"][changed]).sum()) + len(zones))
        arrays = rows, self._sites, self._costs
        self._used = insert_lanes(zones, sites, cost, self._used, *arrays)
        return bool(new.any())

    def _make_room(self, count: int) -> None:
        """A new list goes at the end. Where there is no room, those in use move to new arrays."""
        if self._used + count > len(self._sites):
            room = 2 * (int((self.rows["last"] - self.rows["first"]).sum()) + count)
            old = self._sites, self._costs
            self._sites, self._costs = np.empty(room, np.uint32), np.empty(room)
            self._used = move_lists(self.rows.ravel(), *old, self._sites, self._costs)

    def _publish(self) -> None:
        self.site, self.cost = self._sites[: self._used], self._costs[: self._used]

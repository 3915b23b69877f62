"""The cheapest lanes of some zones, found without looking at all lanes.

Where lanes cost a rate times a distance, the zones are halved again and again, as in a k-d tree
(Bentley, Communications of the ACM 18(9), 1975). Each part keeps only the sites that the triangle
inequality through its middle zone cannot rule out. That holds on the sphere as in the plane, so
the poles and the antimeridian need no care.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.geometry import between
from netdesign.problem.instance import Instance
from netdesign.problem.limits import is_large
from netdesign.problem.sparse import SITE_AXIS, ZONE_AXIS, Sparse, base_of, entries, held, is_matrix

#: A batch has about this many lanes, which keeps the temporaries in the cache.
_BATCH = 60_000
#: The triangle inequality may fail by this share of the distances, through rounding.
_ROUNDING = 1e-7
#: While a zone has no lane, it is tried with this many times more sites.
_MORE = 8
#: In place of a site.
UNREACHED = -1


class LaneBatch(NamedTuple):
    """Some lanes of some zones. No lane of theirs that is left out costs less than `floor`."""

    zones: Ints  # [zone]
    sites: Ints  # [zone or 1, lane]
    rates: Floats  # [zone, lane] per unit, with the surcharge; infinite where there is no lane
    floor: Floats  # [zone] infinite if none is left out


def listed_lanes(instance: Instance) -> int | None:
    """How many lanes there are at most, unless they are too many to list and follow a rule."""
    products, sites, zones = len(instance.products), len(instance.sites), len(instance.zones)
    cost, roads = instance.stored("outbound_cost"), instance.stored("outbound_distance")
    if isinstance(cost, Sparse) and np.isinf(cost.base).all():
        return products * len(cost.pairs)
    if is_matrix(cost) or is_matrix(roads) or not is_large(sites, zones):
        return products * sites * zones
    return None


def cheapest_lanes(
    instance: Instance, product: int, zones: Ints, surcharge: Floats, count: Ints
) -> Iterator[LaneBatch]:
    """For each zone its `count` cheapest lanes and some more, or fewer where lanes are missing.

    A lane costs its `delivery_cost` plus its site's `surcharge`, which is infinite for a site that
    is not to be used.
    """
    cost, sites = instance.stored("outbound_cost"), np.flatnonzero(surcharge < np.inf)
    if isinstance(cost, Sparse) and np.isinf(cost.base).all():
        return _listed(instance, product, zones, surcharge, cost)
    if listed_lanes(instance) is not None:
        return _batches(instance, product, zones, sites, surcharge, np.full(len(zones), np.inf))
    return _NearSearch(instance, product, surcharge).batches(zones, sites, count)


def all_lanes(instance: Instance, product: int, zones: Ints, usable: Bools) -> Iterator[LaneBatch]:
    """The lanes from the usable sites to these zones."""
    every = np.full(len(zones), len(usable))
    return cheapest_lanes(instance, product, zones, np.where(usable, 0, np.inf), every)


def reaching_sites(instance: Instance, product: int, zones: Ints, usable: Bools) -> Ints:
    """For each of these zones, a usable site that has a lane to it, or UNREACHED."""
    found, count = np.full(len(instance.zones), UNREACHED), 1
    waiting, surcharge = zones, np.where(usable, 0, np.inf)
    while len(waiting) and usable.any():
        unsure = [waiting[:0]]
        for batch in cheapest_lanes(instance, product, waiting, surcharge, 0 * waiting + count):
            linked = np.isfinite(batch.rates)
            reached = np.asarray(linked.any(axis=1))
            if reached.any():
                site = entries(batch.sites, np.arange(len(linked)), linked.argmax(axis=1))
                found[batch.zones] = np.where(reached, site, UNREACHED)
            unsure.append(batch.zones[~reached & (batch.floor < np.inf)])
        waiting, count = np.concatenate(unsure), count * _MORE
    return found[zones]


def dearest_lane(instance: Instance) -> float:
    """No lane costs more than this for a unit."""

    def largest(name: str) -> float:
        values = held(instance.stored(name))
        return float(np.abs(values).max(where=np.isfinite(values), initial=0))

    # In the plane, no place is more than √2 times its larger coordinate from the origin.
    across = 2 * (largest("site_coordinates") + largest("zone_coordinates"))
    if instance.earth_radius:
        across = math.pi * instance.earth_radius
    longest = max(across, largest("outbound_distance"))
    return max(largest("outbound_cost"), largest("outbound_rate") * longest)


def _batches(
    instance: Instance, product: int, zones: Ints, sites: Ints, surcharge: Floats, floor: Floats
) -> Iterator[LaneBatch]:
    step = 1 + _BATCH // max(len(sites), 1)
    for first in range(0, len(zones), step):
        part = slice(first, first + step)
        rates = instance.lane_cost(product, sites, zones[part, None]) + surcharge[sites]
        yield LaneBatch(zones[part], sites[None], rates, floor[part])


def _listed(
    instance: Instance, product: int, zones: Ints, surcharge: Floats, cost: Sparse
) -> Iterator[LaneBatch]:
    """Zones with about as many lanes go together, so that little of a batch is padding."""
    lengths = np.diff(cost.starts)
    zones = zones[np.argsort(-lengths[zones], kind="stable")]
    while len(zones):
        lane = np.arange(lengths[zones[0]])
        part, zones = np.split(zones, [1 + _BATCH // max(len(lane), 1)])
        sites = cost.ends[SITE_AXIS].take(cost.starts[part, None] + lane, mode="clip")
        rates = instance.lane_cost(product, sites, part[:, None]) + surcharge[sites]
        rates[lane >= lengths[part, None]] = np.inf
        yield LaneBatch(part, sites, rates, np.full(len(part), np.inf))


class _NearSearch:
    """A place is `plain` if it has coordinates, and no cost or distance given for all its lanes."""

    def __init__(self, instance: Instance, product: int, surcharge: Floats) -> None:
        self._instance, self._product, self._surcharge = instance, product, surcharge
        self._rate = float(instance.outbound_rate[product])
        self._plain = {
            SITE_AXIS: ~np.isnan(instance.site_coordinates.sum(axis=1)),
            ZONE_AXIS: ~np.isnan(instance.zone_coordinates.sum(axis=1)) & (self._rate >= 0),
        }
        cost, roads = instance.stored("outbound_cost"), instance.stored("outbound_distance")
        for base in base_of(cost)[min(product, len(base_of(cost)) - 1)], base_of(roads):
            self._plain[SITE_AXIS if len(base) > 1 else ZONE_AXIS] &= np.isnan(base).ravel()
        self._listed = [each for each in (cost, roads) if isinstance(each, Sparse)]

    def batches(self, zones: Ints, sites: Ints, count: Ints) -> Iterator[LaneBatch]:
        """See `cheapest_lanes`."""
        given, plain = (self._instance, self._product), self._plain[ZONE_AXIS][zones]
        floor = np.full(len(zones), np.inf)
        yield from _batches(*given, zones[~plain], sites, self._surcharge, floor[~plain])
        near = self._plain[SITE_AXIS][sites]
        parts = [(zones[plain], count[plain], floor[plain], sites[near])] if plain.any() else []
        odd = sites[~near]
        while parts:
            zones, count, floor, sites = parts.pop()
            places = self._instance.zone_coordinates[zones]
            sites, floor = self._narrow(places, sites, int(count.max()), floor)
            if len(zones) == 1 or len(zones) * len(sites) <= _BATCH:
                sites = self._with_listed(zones, np.append(sites, odd))
                yield from _batches(*given, zones, sites, self._surcharge, floor)
            else:
                order = places[:, np.ptp(places, axis=0).argmax()].argsort(kind="stable")
                halves = np.array_split(order, 2)
                parts += [(zones[half], count[half], floor[half], sites) for half in halves]

    def _narrow(
        self, places: Floats, sites: Ints, count: int, floor: Floats
    ) -> tuple[Ints, Floats]:
        """The sites that may be among the `count` cheapest of any of these places.

        A lane is at least as long as its site is from the middle, less how far its zone is.
        """
        instance, radius = self._instance, self._instance.earth_radius
        centre = (places.min(axis=0) + places.max(axis=0)) / 2
        middle = places[np.abs(places - centre).sum(axis=1).argmin()]
        lengths = between(instance.site_coordinates[sites], middle, radius) * (1 - _ROUNDING)
        slack = between(places, middle, radius) * (1 + _ROUNDING)
        slack += (instance.distance_rounding == "down") + _ROUNDING * (radius or 0)
        if instance.max_distance is not None:
            within = lengths - slack.max() <= instance.max_distance
            sites, lengths = sites[within], lengths[within]
        if len(sites) <= count:
            return sites, floor
        rates = self._rate * lengths + self._surcharge[sites] * (1 - _ROUNDING)
        limit = np.partition(rates, count - 1)[count - 1] + 2 * self._rate * slack.max()
        kept = rates <= limit * (1 + 4 * _ROUNDING)
        least = rates.min(where=~kept, initial=np.inf)
        return sites[kept], np.minimum(floor, least - self._rate * slack)

    def _with_listed(self, zones: Ints, sites: Ints) -> Ints:
        """Add the sites of the lanes that have a cost or a distance of their own."""
        for each in self._listed:
            own = each.ends[SITE_AXIS][spans(each.starts[zones], each.starts[zones + 1])]
            sites = np.union1d(sites, own[self._surcharge[own] < np.inf])
        return sites


def spans(first: Ints, last: Ints) -> Ints:
    """The numbers from each `first` up to its `last`, one span after the other.

    >>> spans(np.array([5, 0]), np.array([7, 1])).tolist()
    [5, 6, 0]
    """
    lengths = last - first
    return np.asarray(np.arange(lengths.sum()) + np.repeat(last - lengths.cumsum(), lengths))

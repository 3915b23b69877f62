"""The lanes' lengths and costs, restated on purpose, and worked out for one site at a time."""

import functools
import math
from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.sparse import Sparse

_ROUNDING = 1e-11  # Of a length, relative to it.
_ARC_ROUNDING = 1e-9  # An arc this close below a whole number of km or miles reaches it.
#: Zones are ruled out by boxes of so many, and only if there are more than one box holds.
_BOX = 64
#: A box is ruled out only if it is too far by this share.
_CLEARLY = 1e-6


class _GivenLanes:
    """One product's part of a field by site and zone."""

    def __init__(self, instance: Instance, name: str, product: int) -> None:
        given, sites = instance.stored(name), len(instance.sites)
        pairs, values = np.empty(0, np.int64), np.empty(0)
        if isinstance(given, Sparse):
            pairs, values, given = given.pairs, given.values, given.base
            values = values[product % len(values)] if values.ndim > 1 else values
        self.others = given[product % len(given)] if given.ndim > 2 else given
        self._full = np.broadcast_to(self.others, (sites, len(instance.zones)))
        order = np.argsort(pairs % sites, kind="stable")
        self._zones, self._values = pairs[order] // sites, values[order]
        self._starts = np.searchsorted(pairs[order] % sites, np.arange(sites + 1))

    def listed(self, site: int) -> Ints:
        """The zones whose lanes from the site have a value of their own, in rising order."""
        return self._zones[self._starts[site] : self._starts[site + 1]]

    def at(self, site: int, zones: Ints) -> Floats:
        found: Floats = self._full[site, zones]
        if len(own := self.listed(site)):
            known = np.isin(zones, own)
            found[known] = self._values[self._starts[site] + np.searchsorted(own, zones[known])]
        return found


class ReferenceLanes:
    """The outbound lanes of one product."""

    def __init__(self, instance: Instance, product: int) -> None:
        self._instance, self._rate = instance, float(instance.outbound_rate[product])
        self.given = _GivenLanes(instance, "outbound_cost", product)
        self._roads = _GivenLanes(instance, "outbound_distance", product)
        self._sites = _points(instance, instance.site_coordinates)
        self._zones = _points(instance, instance.zone_coordinates)

    def length(self, site: int, zones: Ints) -> Floats:
        """By road where that is given, else by coordinates, else NaN."""
        roads = self._roads.at(site, zones)
        direct = _lengths(self._instance, self._zones[zones] - self._sites[site])
        return np.where(np.isnan(roads), direct, roads)

    def cost(self, site: int, zones: Ints) -> Floats:
        """Per unit. Infinite where there is no lane."""
        cost, longest = self.given.at(site, zones), self._instance.max_distance
        if not np.isnan(cost).any() and longest is None:
            return cost
        length = self.length(site, zones)
        cost = np.where(np.isnan(cost), self._rate * length, cost)
        if longest is not None:
            # A lane of just the longest length is allowed, however its last digits were rounded.
            cost[length > longest * (1 + _ROUNDING)] = np.inf
        return cost

    def finder(self, prices: Floats) -> Callable[[int, float], Ints]:
        """A function of a site and an amount. It gives every zone whose price may be more than
        that amount plus the cost of its lane from the site, and some others."""
        costs, roads, every = self.given, self._roads, np.arange(len(prices))
        if len(prices) > _BOX and np.isinf(costs.others).all():
            return lambda site, _: costs.listed(site)
        if len(prices) <= _BOX or not (
            np.isnan(costs.others).all() and np.isnan(roads.others).all()
        ):
            return lambda *_: every
        members, low, high = self._boxes
        most = prices[members].max(axis=1)

        def find(site: int, amount: float) -> Ints:
            point = self._sites[site, :, None]
            apart = np.maximum(np.maximum(low - point, point - high), 0)
            least = _lengths(self._instance, apart.T * (1 - _CLEARLY))
            far = (self._rate * least + amount) * (1 - _CLEARLY) >= most  # NaN rules nothing out.
            if self._instance.max_distance is not None:
                far |= least > self._instance.max_distance * (1 + _CLEARLY)
            zones = np.sort(
                np.concatenate([*members[~far], costs.listed(site), roads.listed(site)])
            )
            return zones[np.diff(zones, prepend=-1) > 0]

        return find

    @functools.cached_property
    def _boxes(self) -> tuple[Ints, Floats, Floats]:
        """The zones of each box, and by axis and box its lower and upper corner."""
        points, count = self._zones, math.ceil(len(self._zones) / _BOX)
        first, second, *_ = np.argsort(-np.ptp(np.nan_to_num(points), axis=0))
        strip = points[:, first].argsort().argsort() // (_BOX * math.isqrt(count))
        members = np.pad(np.lexsort([points[:, second], strip]), (0, -len(points) % _BOX), "edge")
        corners = points[members.reshape(count, _BOX)].transpose(2, 0, 1)
        return members.reshape(count, _BOX), corners.min(axis=2), corners.max(axis=2)


def inbound_costs(instance: Instance, product: int) -> Floats:
    """By site and supplier, per unit and with the price. Infinite where there is no lane."""
    given, rate = instance.inbound_cost[product], instance.inbound_rate[product]
    length = inbound_distances(instance)
    carriage = np.where(np.isnan(given), 0 if np.isnan(rate) else rate * length, given)
    return np.asarray(carriage + instance.unit_price[product])


def inbound_distances(instance: Instance) -> Floats:
    """By site and supplier: by road where that is given, else by coordinates, else NaN."""
    sites, suppliers = (
        _points(instance, getattr(instance, f"{a}_coordinates")) for a in ("site", "supplier")
    )
    roads = instance.inbound_distance
    return np.where(np.isnan(roads), _lengths(instance, suppliers - sites[:, None]), roads)


def _points(instance: Instance, coordinates: Floats) -> Floats:
    """In the plane, or on the unit sphere."""
    if not instance.geographic:
        return coordinates
    lat, lon = np.radians(coordinates).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _lengths(instance: Instance, steps: Floats) -> Floats:
    """The distance between points that differ by these steps."""
    direct = np.sqrt(sum(steps[..., axis] ** 2 for axis in range(steps.shape[-1])))
    if instance.geographic:
        # The chord between two points of the unit sphere gives the angle between them.
        radius = 3959 if instance.distance_unit == "miles" else 6371
        direct = radius * 2 * np.arcsin(np.minimum(direct / 2, 1))
    if instance.distance_rounding == "down":
        direct = np.trunc(direct + _ARC_ROUNDING * bool(instance.geographic))
    return np.asarray(direct)

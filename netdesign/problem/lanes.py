"""What an outbound lane costs and how long it is, from the fields that give them."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netdesign.problem.errors import InputError
from netdesign.problem.fields import BY_POSITION, Floats, compact, stored
from netdesign.problem.geometry import BLOCK, EARTH_RADIUS, between
from netdesign.problem.limits import check_matrix
from netdesign.problem.sparse import ByLane, Sparse, any_of, entries, first_of, lanewise


class OutboundLanes(NamedTuple):
    """The fields as they are stored. A result may lack the axes by which it does not vary."""

    costs: ByLane
    rates: Floats
    roads: ByLane
    sites: Floats
    zones: Floats
    radius: float | None
    round_down: bool
    longest: float | None

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "OutboundLanes":
        """From the checked fields of an `Instance`."""
        return cls(
            stored(fields["outbound_cost"]),
            compact(fields["outbound_rate"]),
            stored(fields["outbound_distance"]),
            fields["site_coordinates"],
            fields["zone_coordinates"],
            EARTH_RADIUS[fields["distance_unit"]] if fields["geographic"] else None,
            fields["distance_rounding"] == "down",
            fields["max_distance"],
        )

    def direct(self, origins: Floats, destinations: Floats) -> Floats:
        """The distances between these coordinates."""
        return between(origins, destinations, self.radius, round_down=self.round_down)

    def length(self, site: Any, zone: Any) -> Floats:
        """By road where that is given, else between the coordinates, else NaN."""
        roads = entries(self.roads, site, zone)
        if not np.isnan(roads).any():
            return roads
        return filled(roads, self.direct(self.sites[site], self.zones[zone]))

    def cost(self, product: ArrayLike, site: ArrayLike, zone: ArrayLike) -> Floats:
        """Per unit. Infinite where the lane is missing or too long."""
        cost = entries(self.costs, product, site, zone)
        if self.longest is None and not np.isnan(cost).any():
            return cost
        length = self.length(site, zone)
        cost = filled(cost, entries(self.rates, product) * length)
        return cost if self.longest is None else np.where(length > self.longest, np.inf, cost)

    def all_lengths(self) -> Floats:
        """By site and zone."""
        placed = not (np.isnan(self.sites).all() or np.isnan(self.zones).all())
        if not isinstance(self.roads, Sparse) and not (placed and np.isnan(self.roads).any()):
            return self.roads
        return self._table("distance", (), self.length)

    def all_costs(self) -> Floats:
        """By product, site and zone."""
        costs = self.costs
        if not isinstance(costs, Sparse) and self.longest is None and not np.isnan(costs).any():
            return costs
        products = np.arange(max(costs.shape[0], len(self.rates)))[:, None, None]
        return self._table("delivery_cost", (len(products),), lambda *at: self.cost(products, *at))

    def _table(self, name: str, leading: tuple[int, ...], work: Callable[..., Floats]) -> Floats:
        sites, zones = np.arange(len(self.sites))[:, None], np.arange(len(self.zones))
        check_matrix(name, math.prod(leading) * len(sites) * len(zones), BY_POSITION)
        table, step = np.empty((*leading, len(sites), len(zones))), 1 + BLOCK // len(zones)
        for first in range(0, len(sites), step):
            table[..., first : first + step, :] = work(sites[first : first + step], zones)
        return table


def filled(given: Floats, otherwise: Any) -> Floats:
    """`given`, with its NaNs replaced."""
    missing = np.isnan(given)
    if given.size == 1 and missing.all() and np.ndim(otherwise) >= given.ndim:
        return np.asarray(otherwise)  # Spares a copy of what may be a large array.
    return np.where(missing, otherwise, given)


def refuse_gaps(fields: Mapping[str, Any]) -> None:
    """Refuse a lane that lacks its cost, or the length that `max_distance` needs."""
    lanes = OutboundLanes.of(fields)
    unplaced = np.isnan(lanes.sites.sum(axis=1))[:, None], np.isnan(lanes.zones.sum(axis=1))[None]

    def unmeasured(needed: ByLane) -> list[ByLane]:
        return [
            lanewise(lambda a, b, roads: a & b & np.isnan(roads), needed, end, lanes.roads)
            for end in (each[:1, :1] if each.all() else each for each in unplaced if each.any())
        ]

    if any_of(unpriced := lanewise(np.isnan, lanes.costs)):
        unrated = lanewise(np.logical_and, unpriced, np.isnan(lanes.rates)[:, None, None])
        gaps = [unrated, *unmeasured(unpriced)]
        refuse(gaps, fields, "zone", "outbound_cost", "outbound_rate and a distance")
    if lanes.longest is not None:
        gaps = unmeasured(lanewise(lambda cost: ~np.isinf(cost), lanes.costs))
        refuse(gaps, fields, "zone", "distance, for max_distance,", "coordinates")


def refuse(
    gaps: Iterable[ByLane], fields: Mapping[str, Any], end: str, field: str, cure: str
) -> None:
    """Name the first lane that any of these arrays marks. `end` is where the lanes lead."""
    if found := [first_of(each) for each in gaps if any_of(each)]:
        _, site, other = min(found)
        raise InputError(
            f'site "{fields["sites"][site]}", {end} "{fields[end + "s"][other]}": '
            f"{field} is missing; give it, or give {cure}"
        )

"""Distances between places."""

import numpy as np

from netdesign.problem.fields import Floats

EARTH_RADIUS = {"km": 6371.0, "miles": 3959.0}
ROUNDINGS = ("none", "down")

#: A table is worked out this many entries at a time, which keeps the temporaries in the cache.
BLOCK = 30_000
#: An arc this close below a whole number is that number: its last digits depend on the formula.
_ARC_TOLERANCE = 1e-9


def between(
    origins: Floats, destinations: Floats, radius: float | None, *, round_down: bool = False
) -> Floats:
    """Between places whose coordinates are on the last axis: on a sphere, or else in the plane.

    In the plane, `round_down` gives floor(sqrt(Δx² + Δy²)) in double precision with no tolerance,
    so that a benchmark's costs are those of any other program.
    """
    a, b = ([places[..., n].copy() for n in (0, 1)] for places in (origins, destinations))
    if radius is None:
        found = np.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)
    else:
        a, b = (list(map(np.radians, places)) for places in (a, b))
        north, east = (np.sin((a[n] - b[n]) / 2) ** 2 for n in (0, 1))
        haversine = north + np.cos(a[0]) * np.cos(b[0]) * east
        found = 2 * radius * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    if round_down:
        found = np.floor(found if radius is None else found + _ARC_TOLERANCE)
    return np.asarray(found)


def distances(
    origins: Floats, destinations: Floats, radius: float | None, *, round_down: bool = False
) -> Floats:
    """The table from each origin to each destination."""
    table = np.empty((len(origins), len(destinations)))
    step = max(1, BLOCK // len(destinations))
    for first in range(0, len(origins), step):
        part = slice(first, first + step)
        table[part] = between(origins[part, None], destinations, radius, round_down=round_down)
    return table

"""Distances between places."""

import numpy as np

from netdesign.problem.fields import Floats

EARTH_RADIUS = {"km": 6371.0, "miles": 3959.0}
ROUNDINGS = ("none", "down")

#: Distances are worked out this many at a time, which keeps the temporaries in the cache.
_BLOCK = 30_000
#: An arc this close below a whole number is that number: its last digits depend on the formula.
_ARC_TOLERANCE = 1e-9


def distances(
    origins: Floats, destinations: Floats, radius: float | None, *, round_down: bool = False
) -> Floats:
    """From each origin to each destination: on a sphere of this radius, or else in the plane.

    In the plane, `round_down` gives floor(sqrt(Δx² + Δy²)) in double precision with no tolerance,
    so that a benchmark's costs are those of any other program.
    """
    table = np.empty((len(origins), len(destinations)))
    step = max(1, _BLOCK // len(destinations))
    ends = np.ascontiguousarray(destinations.T)
    for first in range(0, len(origins), step):
        a, b = origins[first : first + step].T[..., None], ends
        block = table[first : first + step]
        if radius is None:
            np.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2, out=block)
        else:
            a, b = np.radians(a), np.radians(b)
            north, east = (np.sin((a[n] - b[n]) / 2) ** 2 for n in (0, 1))
            haversine = north + np.cos(a[0]) * np.cos(b[0]) * east
            block[:] = 2 * radius * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        if round_down:
            np.floor(block if radius is None else block + _ARC_TOLERANCE, out=block)
    return table

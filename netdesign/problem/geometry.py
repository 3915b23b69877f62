"""Distances between places."""

import numpy as np

from netdesign.problem.fields import Floats

EARTH_RADIUS = {"km": 6371.0, "miles": 3959.0}


def distances(origins: Floats, destinations: Floats, radius: float | None) -> Floats:
    """From each origin to each destination: on a sphere of this radius, or else in the plane."""
    table = np.empty((len(origins), len(destinations)))
    step = max(1, 100_000 // len(destinations))  # Blocks of rows keep the temporaries small.
    for first in range(0, len(origins), step):
        a, b = origins[first : first + step, None], destinations
        if radius is None:
            block = np.sqrt((a[..., 0] - b[:, 0]) ** 2 + (a[..., 1] - b[:, 1]) ** 2)
        else:
            a, b = np.radians(a), np.radians(b)
            north, east = (np.sin((a[..., n] - b[:, n]) / 2) ** 2 for n in (0, 1))
            haversine = north + np.cos(a[..., 0]) * np.cos(b[:, 0]) * east
            block = 2 * radius * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        table[first : first + step] = block
    return table

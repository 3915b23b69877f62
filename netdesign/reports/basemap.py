"""The map's projection, and the borders behind it."""

from importlib.resources import files

import numpy as np

from netdesign.problem.fields import Floats

CREDIT = "Outlines: Natural Earth."
#: In the order of drawing. Provinces are the lines between them, and the others are rings.
LAYERS = ("countries", "provinces", "lakes")


def middle_longitude(places: Floats) -> float:
    """The middle of the narrowest band that holds all places, even across the antimeridian."""
    east = np.sort(places[np.isfinite(places).all(axis=1), 1] % 360)
    gaps = np.diff(east, append=east[0] + 360)
    widest = np.argmax(gaps)
    return float((east[widest] + gaps[widest] / 2) % 360 - 180)


def project(places: Floats, middle: float) -> Floats:
    """From latitude and longitude to Mercator's x and y, in degrees from `middle`."""
    return np.column_stack([(places[:, 1] - middle + 180) % 360 - 180, _northing(places[:, 0])])


def outlines(middle: float, low: Floats, high: Floats, layer: str = "countries") -> list[Floats]:
    """The projected rings of the countries that reach into the box from `low` to `high`.

    With another of the `LAYERS`, its rings or lines instead.
    """
    with (files(__package__) / "assets" / f"{layer}.npz").open("rb") as file, np.load(file) as data:
        (lat, lon), lengths = data["steps"].cumsum(axis=1) / 100, data["lengths"]
    points, starts = np.column_stack([lon - middle, _northing(lat)]), lengths.cumsum() - lengths
    least, most = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    return [
        points[starts[n] : starts[n] + lengths[n]] + turn
        for turn in ((-360, 0), (0, 0), (360, 0))
        for n in np.flatnonzero(((most + turn >= low) & (least + turn <= high)).all(axis=1))
    ]


def _northing(latitudes: Floats) -> Floats:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitudes, -85, 85)))))

"""Warnings of coordinates that are valid, and probably not where the places are."""

from collections.abc import Iterator

import numpy as np

from netdesign.files.tables.indexing import Index
from netdesign.files.tables.problems import and_more, warn
from netdesign.problem.fields import Bools, Floats
from netdesign.problem.geometry import EARTH_RADIUS, distances
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted

#: A place is far beyond this many times the zones' median distance from their centre, and km.
_FAR_FACTOR, _FAR_KM = 3, 300
#: So many places may lie astray together, away from at least so many others.
_FEW, _LEAST_OTHERS = 3, 4
#: Among so many places, a gap must be twice the radius of the rest; among very many, once.
_CHANCE = 10
#: Where people live: the least and the greatest latitude.
_INHABITED = -56, 72


def warn_of_coordinates(index: Index, instance: Instance) -> None:
    """Warn of lost signs, swapped columns, degrees on a plane, and places far from all others."""
    located = {
        axis: getattr(instance, f"{axis}_coordinates")
        for axis in ("zone", "site", "supplier")
        for rows in index.named(f"{axis}s")[:1]
        if rows.table.sheet or instance.geographic
    }
    known = [_known(located[axis]) for axis in ("zone", "site") if axis in located]
    if not known or not len(known[0]):
        return
    everywhere = np.unique(np.vstack(known), axis=0)
    columns = index.named("zones")[0].table.columns
    measured = "x" in columns and columns["x"].heading.unit.length
    if not instance.geographic and not measured and _are_degrees(everywhere):
        warn(
            f"{index.named('zones')[0].table.place}: x and y look like degrees, and are read as "
            f"{instance.distance_unit} on a plane; if they are degrees, name them lon and lat"
        )
    for axis, places in located.items():
        rows, told = index.named(f"{axis}s")[0], np.zeros(len(places), bool)
        if axis == "site" and rows.table.place == index.named("zones")[0].table.place:
            continue
        mistakes = list(_mistakes(axis, places, instance)) if instance.geographic else []
        if axis != "supplier":  # They are often overseas.
            mistakes.append(
                (_astray(places, everywhere, instance), "it lies far from all the other places")
            )
        for found, mistake in mistakes:
            if (found := found & ~told).any():
                n, told = int(np.argmax(found)), told | found
                warn(
                    f"{rows.table.where(n)}: {mistake}; check the coordinates of "
                    f"{quoted(index.names[axis].names[n])}{and_more(found.sum() - 1)}"
                )


def _known(places: Floats) -> Floats:
    return np.asarray(places[~np.isnan(places).any(axis=1)])


def _away(places: Floats, among: Floats, geographic: bool = True) -> Floats:
    """The distance of each place from the centre of some others."""
    centre = np.median(among, axis=0)[None]
    return distances(centre, places, EARTH_RADIUS["km"] if geographic else None).ravel()


def _mistakes(axis: str, places: Floats, instance: Instance) -> Iterator[tuple[Bools, str]]:
    """The places far from the zones that one slip would explain, and that slip."""
    zones = _known(instance.zone_coordinates)
    away = _away(places, zones)
    reach = max(_FAR_FACTOR * float(np.median(_away(zones, zones))), _FAR_KM)
    far = away > reach
    yield far & (places == 0).all(axis=1), "0, 0 is in the Atlantic Ocean"
    slips = {"latitude and longitude look swapped": places[:, ::-1]}
    if axis != "supplier" or not np.isnan(instance.inbound_rate).all():
        slips |= {
            "the longitude seems to have the wrong sign, as west is minus": places * [1, -1],
            "the latitude seems to have the wrong sign, as south is minus": places * [-1, 1],
            "both coordinates seem to have the wrong sign, as south and west are minus": -places,
        }
    for slip, mended in slips.items():
        found = far & (_away(mended, zones) < np.minimum(reach, away / _FAR_FACTOR))
        yield found, slip + " (or those of the zones do)" * bool(found.all())
    if axis == "site":  # Near Greenwich a lost sign moves a place only a little.
        twins = dict(zip(instance.zones, instance.zone_coordinates, strict=True))
        same = np.array([twins.get(name, (np.nan, np.nan)) for name in instance.sites])
        mirrored = np.isclose(places * [1, -1], same, rtol=0.05).all(axis=1) & (places[:, 1] != 0)
        yield mirrored, "its longitude has the opposite sign of that of the zone of this name"
        west, east = zones[:, 1].min(), zones[:, 1].max()
        among = (west <= -places[:, 1]) & (-places[:, 1] <= east)
        if east < 0 and len(places) > 1 and among.all():
            yield among, "the sites seem to have lost a minus sign, as all zones lie west"


def _astray(places: Floats, everywhere: Floats, instance: Instance) -> Bools:
    """The places beyond a wide gap that parts a few from all the others."""
    radius = EARTH_RADIUS["km"] if instance.geographic else None
    away = _away(everywhere, everywhere, instance.geographic)
    order, count = np.argsort(away), len(everywhere)
    # The fewer the places, the wider the gaps that chance leaves between them.
    widths = 1 + _CHANCE / count + (not instance.geographic)
    for inner in range(max(count - min(_FEW, 1 + count // 10), _LEAST_OTHERS), count):
        gap = distances(everywhere[order[inner:]], everywhere[order[:inner]], radius).min()
        if gap > max(widths * away[order[inner - 1]], _FAR_KM * instance.geographic):
            return _away(places, everywhere, instance.geographic) >= float(away[order[inner]])
    return np.zeros(len(places), bool)


def _are_degrees(points: Floats) -> bool:
    """Whether points on a plane sit as a country does in degrees: in range, and far from 0, 0."""
    low, high = points.min(axis=0), points.max(axis=0)
    offset = np.hypot(*np.maximum(0, np.maximum(low, -high)))
    inhabited = (low >= _INHABITED[0]) & (high <= _INHABITED[1])
    worldwide = low.min() < _INHABITED[0] and high.max() > 90 and (points % 1).any()
    apart = worldwide or offset >= max((high - low).max() / 2, 5)
    if len(points) < 2 or np.abs(points).max() > 180 or not apart:
        return False
    return bool(inhabited.any() and ((points < 0).any() or (points % 1).any()))

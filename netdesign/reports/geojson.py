"""The network of the normal period as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Floats
from netdesign.problem.result import Result
from netdesign.reports.tables import lane_lengths, site_loads

Json = dict[str, Any]


def geojson(result: Result) -> Json:
    """Points for zones, sites and suppliers, and a line for each lane and product in use.

    The property `kind` tells them apart. What has no coordinates has no geometry.
    """
    design = result.design
    features = [*_lanes(design), *_places(design)] if design else []
    return {"type": "FeatureCollection", "features": features}


def _places(design: Design) -> Iterator[Json]:
    instance, (zones, units) = design.instance, site_loads(design)
    demand = (instance.days_per_year * instance.demand_mean.sum(axis=0)).tolist()
    for zone, name in enumerate(instance.zones):
        at = instance.zone_coordinates[zone]
        yield _feature([at], kind="zone", zone=name, units=demand[zone])
    for site, name in enumerate(instance.sites):
        facts = {"open": bool(design.is_open[site]), "zones": zones[site], "units": units[site]}
        yield _feature([instance.site_coordinates[site]], kind="site", site=name, **facts)
    for name, at in zip(instance.suppliers, instance.supplier_coordinates, strict=True):
        if np.isfinite(at).all():
            yield _feature([at], kind="supplier", supplier=name)


def _lanes(design: Design) -> Iterator[Json]:
    instance, lengths = design.instance, lane_lengths(design, 0)
    units = instance.days_per_year * instance.demand_mean
    for product, name in enumerate(instance.products):
        site_of = np.where(instance.has_demand[product], design.site_of[0, product], NONE)
        for site in np.unique(site_of[site_of != NONE]).tolist():
            zones, at = np.flatnonzero(site_of == site), instance.site_coordinates[site]
            common = {"product": name, "site": instance.sites[site]}
            for zone in zones.tolist():
                length = float(lengths[product, zone])
                yield _feature(
                    [at, instance.zone_coordinates[zone]],
                    kind="outbound",
                    **common,
                    zone=instance.zones[zone],
                    units=float(units[product, zone]),
                    distance=length if math.isfinite(length) else None,
                )
            supplier = design.supplier_of[0, product, site]
            if np.isfinite(origin := instance.supplier_coordinates[supplier]).all():
                yield _feature(
                    [origin, at],
                    kind="inbound",
                    **common,
                    supplier=instance.suppliers[supplier],
                    units=float(units[product, zones].sum()),
                )


def _feature(places: list[Floats], **properties: Any) -> Json:
    geometry = None
    if np.isfinite(places).all():
        points = [[math.remainder(lon, 360), lat] for lat, lon in np.array(places).tolist()]
        geometry = _line(*points) if points[1:] else {"type": "Point", "coordinates": points[0]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(start: list[float], end: list[float]) -> Json:
    """A lane that crosses the antimeridian is cut there, lest it be drawn around the globe."""
    run = math.remainder(end[0] - start[0], 360)
    if abs(end[0] - start[0]) <= 180 or not run:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    lat = start[1] + (end[1] - start[1]) * (edge - start[0]) / run
    return {"type": "MultiLineString", "coordinates": [[start, [edge, lat]], [[-edge, lat], end]]}

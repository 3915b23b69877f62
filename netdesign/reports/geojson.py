"""The network of the normal period as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from netdesign.analysis.figures import lane_lengths, own_costs
from netdesign.files.solution import finite, provenance
from netdesign.problem.binding import Kind, utilisation
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.result import Result
from netdesign.reports.tables import site_loads

Json = dict[str, Any]

_LIMIT = ("load", "capacity", "utilisation", "binds")


def geojson(result: Result) -> Json:
    """Points for zones, sites and suppliers, and a line for each lane and product in use.

    The property `kind` tells them apart. What has no coordinates has no geometry.
    """
    design = result.design
    features = [*_lanes(design), *_places(design)] if design else []
    return {
        "type": "FeatureCollection",
        "provenance": provenance(result.instance),
        "features": features,
    }


def _places(design: Design) -> Iterator[Json]:
    instance, (zones, units) = design.instance, site_loads(design)
    demand = (instance.days_per_year * instance.demand_mean.sum(axis=0)).tolist()
    costs = own_costs(design).tolist()
    limits = {(row.kind, row.name): row for row in utilisation(design) if row.scenario is None}

    def limit(kind: Kind, name: str) -> Json:
        row = limits.get((kind, name))
        return {key: getattr(row, key) for key in _LIMIT} if row else {}

    for zone, name in enumerate(instance.zones):
        at = instance.zone_coordinates[zone]
        yield _feature([at], kind="zone", zone=name, units=demand[zone])
    for site, name in enumerate(instance.sites):
        facts: Json = {
            "open": bool(design.is_open[site]),
            "zones": zones[site],
            "units": units[site],
        }
        facts |= {"cost": finite(costs[site]), **limit("site", name)}
        yield _feature([instance.site_coordinates[site]], kind="site", site=name, **facts)
    for name, at in zip(instance.suppliers, instance.supplier_coordinates, strict=True):
        if np.isfinite(at).all():
            yield _feature([at], kind="supplier", supplier=name, **limit("supplier", name))


def _lanes(design: Design) -> Iterator[Json]:
    instance, flows = design.instance, design.flows(0).served
    units = instance.days_per_year * flows.share * instance.demand_mean[flows.product, flows.zone]
    lengths = lane_lengths(instance, flows)
    for product, name in enumerate(instance.products):
        own = flows.product == product
        for site in np.unique(flows.site[own]).tolist():
            lanes, at = np.flatnonzero(own & (flows.site == site)), instance.site_coordinates[site]
            common = {"product": name, "site": instance.sites[site]}
            for lane in lanes.tolist():
                zone, length = flows.zone[lane], float(lengths[lane])
                yield _feature(
                    [at, instance.zone_coordinates[zone]],
                    kind="outbound",
                    **common,
                    zone=instance.zones[zone],
                    **({"share": float(flows.share[lane])} if design.has_shares else {}),
                    units=float(units[lane]),
                    distance=finite(length),
                )
            supplier = design.supplier_of[0, product, site]
            if np.isfinite(origin := instance.supplier_coordinates[supplier]).all():
                yield _feature(
                    [origin, at],
                    kind="inbound",
                    **common,
                    supplier=instance.suppliers[supplier],
                    units=float(units[lanes].sum()),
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

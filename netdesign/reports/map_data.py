"""What the report's script needs in order to draw the map for any product and scenario."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.binding import utilisation
from netdesign.problem.costs import stock_policies
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.outages import periods
from netdesign.reports import capacities
from netdesign.reports import layout as drawing
from netdesign.reports.charts import distance_unit
from netdesign.reports.formatting import percent, printable
from netdesign.reports.tables import lane_lengths

_MOST_UNUSED = 300


def map_data(designs: Mapping[str, Design]) -> dict[str, Any]:
    """The places and periods, which the designs share, and each design's own decisions."""
    layouts = [drawing.layout(design) for design in designs.values()]
    first = next(iter(designs.values()))
    instance = first.instance
    gap = np.full((1, 2), np.nan)
    land = np.concatenate([gap, *(part for ring in layouts[0].land for part in (ring, gap))])
    tables = ("zones", "sites", "suppliers", "products")
    return {table: list(map(printable, getattr(instance, table))) for table in tables} | {
        "demand": _plain(np.where(instance.has_demand, instance.demand_mean, np.nan)),
        "unit": distance_unit(first),
        "land": _plain(land[1:].T.round(2)),
        "colours": {
            name.lower(): getattr(drawing, name)
            for name in ("PALETTE", "INK", "ALARM", "LAND", "SEA", "BORDER")
        },
        "periods": [
            {
                "name": "Normal period"
                if period.scenario is None
                else f"{printable(period.scenario)} ({percent(period.weight)})",
                "days": period.days,
                "sitesDown": np.flatnonzero(~period.sites_up).tolist(),
                "suppliersDown": np.flatnonzero(~period.suppliers_up).tolist(),
            }
            for period in periods(instance)
        ],
        "networks": [
            _network(name, design, at)
            for (name, design), at in zip(designs.items(), layouts, strict=True)
        ],
    }


def _network(name: str, design: Design, at: drawing.Layout) -> dict[str, Any]:
    instance = design.instance
    period_of = {period.scenario: n for n, period in enumerate(periods(instance))}
    product_of = {name: n for n, name in enumerate(instance.products)}
    site_of = {name: n for n, name in enumerate(instance.sites)}
    stock = {
        f"{period_of[p.scenario]},{product_of[p.product]},{site_of[p.site]}": [
            p.order_quantity,
            p.safety_stock,
            p.reorder_point,
        ]
        for p in stock_policies(design)
    }
    lengths, splits = _lanes(design)
    position = {"site": site_of, "supplier": {name: n for n, name in enumerate(instance.suppliers)}}
    limits = {
        f"{period_of[row.scenario]},{row.kind},{position[row.kind][row.name]}": {
            "capacity": row.capacity,
            "used": capacities.used(row),
            "state": printable(capacities.state(row)),
        }
        for row in utilisation(design)
    }
    # Where every zone is a candidate, marking the candidates would only hide the zones.
    zones = set(map(tuple, at.zones.tolist()))
    unused = ~design.is_open & [tuple(place) not in zones for place in at.sites.tolist()]
    unused &= np.isfinite(at.sites).all(axis=1)
    crowd = unused.sum() > _MOST_UNUSED
    return {
        "name": name,
        "note": at.note + " The candidates not opened are too many to draw." * int(crowd),
        "box": _plain(np.column_stack([at.low, at.high])),
        "at": {key: _plain(getattr(at, key)) for key in ("zones", "sites", "suppliers")},
        "colour": at.colours.tolist(),
        "open": np.flatnonzero(design.is_open).tolist(),
        "unused": [] if crowd else np.flatnonzero(unused).tolist(),
        "siteOf": design.site_of.tolist(),
        "supplierOf": design.supplier_of[:, :, design.is_open].tolist(),
        "length": _plain(lengths.round(1 if np.nanmax(lengths, initial=0) > 10 else 4)),
        "splits": splits,
        "stock": stock,
        "limits": limits,
    }


def _lanes(design: Design) -> tuple[Floats, dict[str, list[Any]]]:
    """The distance to each whole zone, and the site, share and distance of each part of one."""
    lengths, splits = np.full(design.site_of.shape, np.nan), dict[str, list[Any]]()
    for period, found in enumerate(lengths):
        flows = design.flows(period)
        found[flows.product, flows.zone] = each = lane_lengths(design.instance, flows)
        parts = (_plain(column[flows.share != 1]) for column in (*flows, each))
        for product, zone, *part in zip(*parts, strict=True):
            splits.setdefault(f"{period},{product},{zone}", []).append(part)
    return lengths, splits


def _plain(array: NDArray[Any]) -> Any:
    """Nested lists, with None for NaN."""
    cells = array.astype(object)
    cells[~np.isfinite(array)] = None
    return cells.tolist()

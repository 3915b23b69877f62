"""A result as flat tables, for workbooks, CSV files and DataFrames."""

import math
from collections.abc import Iterator
from dataclasses import asdict, astuple
from typing import Any

import numpy as np

from netdesign.problem.costs import period_costs
from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Floats
from netdesign.problem.outages import periods
from netdesign.problem.result import Result
from netdesign.reports.formatting import COMPONENTS

Row = tuple[Any, ...]

_OPERATING = tuple(COMPONENTS)[1:]
_POLICY = ("throughput", "order_quantity", "safety_stock", "reorder_point")
_SUMMARY = (
    *("status", "stopped_by", "explanation", "cost", "lower_bound", "gap"),
    *("method", "seconds", "iterations", "nodes", "seed", "sampled"),
)
#: No table has the name of an instance's table, so that neither can be taken for the other.
HEADERS = {
    "summary": ("name", "value"),
    "open_sites": ("site", "fixed_cost", "zones", "throughput"),
    "breakdown": ("component", "cost"),
    "stock_policies": ("scenario", "product", "site", "supplier", "zones", *_POLICY),
    "assignments": ("scenario", "product", "zone", "site", "supplier", "units", "distance"),
    "period_costs": ("scenario", "weight", "sites_down", "suppliers_down", *_OPERATING, "total"),
    "history": ("seconds", "iteration", "nodes", "lower_bound", "cost"),
}


def tables(result: Result) -> dict[str, list[Row]]:
    """The rows under each of `HEADERS`. A missing value is None."""
    found: dict[str, list[Row]] = {name: [] for name in HEADERS}
    found["summary"] = [(name, _cell(getattr(result, name))) for name in _SUMMARY]
    found["history"] = [
        tuple(_cell(getattr(step, name)) for name in HEADERS["history"]) for step in result.history
    ]
    if (design := result.design) and (costs := result.breakdown):
        found["open_sites"] = list(_open_sites(design))
        found["breakdown"] = list(asdict(costs).items())
        found["stock_policies"] = [
            (p.scenario, p.product, p.site, p.supplier, len(p.zones), *astuple(p)[-len(_POLICY) :])
            for p in result.stock_policies
        ]
        found["assignments"] = list(_assignments(design))
        found["period_costs"] = list(_period_costs(design))
    return found


def frames(result: Result) -> dict[str, Any]:
    """The tables as pandas DataFrames."""
    try:
        import pandas
    except ImportError:
        raise ImportError("DataFrames need pandas; install it with `pip install pandas`") from None
    return {
        name: pandas.DataFrame(rows, columns=HEADERS[name]) for name, rows in tables(result).items()
    }


def site_loads(design: Design) -> tuple[list[int], list[float]]:
    """By site, over all products of the normal period: the zones served, and the units a year."""
    instance = design.instance
    product, zone = np.nonzero((design.site_of[0] != NONE) & instance.has_demand)
    site, count = design.site_of[0, product, zone], len(instance.sites)
    units = instance.days_per_year * instance.demand_mean[product, zone]
    lanes = np.unique(site * len(instance.zones) + zone)
    zones = np.bincount(lanes // len(instance.zones), minlength=count)
    return zones.tolist(), np.bincount(site, units, count).tolist()


def lane_lengths(design: Design, period: int) -> Floats:
    """By product and zone: the distance to its site, or NaN if it has none or none is known."""
    site_of = design.site_of[period]
    lengths = design.instance.distance[site_of, np.arange(site_of.shape[1])]
    return np.where(site_of == NONE, np.nan, lengths)


def _open_sites(design: Design) -> Iterator[Row]:
    instance, (zones, units) = design.instance, site_loads(design)
    for site in np.flatnonzero(design.is_open).tolist():
        yield instance.sites[site], float(instance.fixed_cost[site]), zones[site], units[site]


def _assignments(design: Design) -> Iterator[Row]:
    instance, rows = design.instance, design.assignments()
    wanted = instance.has_demand
    for number, period in enumerate(periods(instance)):
        units = (period.days * instance.demand_mean[wanted]).tolist()
        lengths = lane_lengths(design, number)[wanted].tolist()
        for amount, length, row in zip(units, lengths, rows, strict=False):
            yield row.scenario, row.product, row.zone, row.site, row.supplier, amount, _cell(length)


def _period_costs(design: Design) -> Iterator[Row]:
    normal, *others = [(*astuple(costs)[1:], costs.total) for costs in period_costs(design)]
    yield None, 1.0, None, None, *normal
    for scenario, costs in zip(design.instance.scenarios, others, strict=True):
        down = (
            ", ".join(names) or None for names in (scenario.sites_down, scenario.suppliers_down)
        )
        yield scenario.name, scenario.probability, *down, *costs


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value

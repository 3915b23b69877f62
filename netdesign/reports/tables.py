"""A result as flat tables, for workbooks, CSV files and DataFrames."""

import math
from collections.abc import Iterator
from dataclasses import astuple
from itertools import compress
from typing import Any

import numpy as np

from netdesign._version import __version__
from netdesign.analysis import figures
from netdesign.analysis.losses import site_losses
from netdesign.analysis.risks import risks
from netdesign.files.solution import provenance
from netdesign.problem.costs import STORAGE_FIELDS, components, period_costs
from netdesign.problem.design import Design
from netdesign.problem.instance import Instance
from netdesign.problem.outages import periods
from netdesign.problem.result import Result
from netdesign.problem.storage import has_storage
from netdesign.reports.formatting import COMPONENTS

Row = tuple[Any, ...]

_OPERATING = tuple(COMPONENTS)[1:]
_POLICY = ("throughput", "order_quantity", "safety_stock", "reorder_point", *STORAGE_FIELDS)
_SUMMARY = (
    *("status", "stopped_by", "explanation", "cost", "lower_bound", "gap"),
    *("method", "seconds", "iterations", "nodes", "seed", "sampled"),
)
#: No table has the name of an instance's table, so that neither can be taken for the other.
HEADERS = {
    "summary": ("name", "value"),
    "open_sites": ("site", "fixed_cost", "zones", "throughput", "cost"),
    "breakdown": ("component", "cost"),
    "stock_policies": ("scenario", "product", "site", "supplier", "zones", *_POLICY),
    "assignments": (
        "scenario",
        "product",
        "zone",
        "site",
        "supplier",
        "share",
        "units",
        "distance",
    ),
    "utilisation": (
        "scenario",
        "kind",
        "name",
        "load",
        "capacity",
        "utilisation",
        "binds",
        "no_room_for",
    ),
    "period_costs": ("scenario", "weight", "sites_down", "suppliers_down", *_OPERATING, "total"),
    "outages": (
        *("scenario", "scenarios", "sites_down", "suppliers_down", "probability"),
        *("extra_cost", "expected_cost", "unserved_cost"),
    ),
    "site_losses": ("site", "extra_cost", "unserved_units", "exact"),
    "history": ("seconds", "iteration", "nodes", "lower_bound", "cost"),
}
#: The sheets that `evaluate`, `whatif` and `tradeoff` write besides.
OTHER_SHEETS = ("comparison", "cases_solved", "zones_moved", "points")


def tables(result: Result) -> dict[str, list[Row]]:
    """The tables that the instance calls for, each with its header first. A blank is None."""
    instance, design = result.instance, result.design
    found: dict[str, list[Row]] = {name: [] for name in table_names(instance)}
    found["summary"] = [(name, _cell(getattr(result, name))) for name in _SUMMARY]
    if design and figures.has_emissions(instance):
        emitted = figures.emissions(design).items()
        found["summary"] += [(f"{source} emissions", _cell(value)) for source, value in emitted]
    found["summary"] += provenance_rows(instance)
    found["summary"] += [("warning", text) for text in result.warnings]
    for rank, each in enumerate(result.alternatives, 1):
        cells = vars(each) | {"open_sites": "; ".join(each.open_sites), "proved": each.proved}
        found["summary"] += [(f"alternative {rank}: {n}", _cell(cell)) for n, cell in cells.items()]
    found["history"] = [
        tuple(_cell(getattr(step, name)) for name in HEADERS["history"]) for step in result.history
    ]
    if design and (costs := result.breakdown):
        found["open_sites"] = list(_open_sites(design))
        found["breakdown"] = list(components(instance, costs).items())
        found["stock_policies"] = [
            (p.scenario, p.product, p.site, p.supplier, len(p.zones), *astuple(p)[-len(_POLICY) :])
            for p in result.stock_policies
        ]
        found["assignments"] = list(_assignments(design))
        found["period_costs"] = list(_period_costs(design))
        if instance.scenarios and math.isfinite(costs.total):
            found["outages"] = list(_outages(design))
            found["site_losses"] = list(map(astuple, site_losses(design)))
        if instance.has_capacities:
            found["utilisation"] = [tuple(vars(row).values()) for row in result.utilisation]
    wanted = {
        "share": design.has_shares if design else instance.split_demand,
        "handling": instance.handling_cost.any(),
        **dict.fromkeys(STORAGE_FIELDS, has_storage(instance)),
    }
    for name, rows in found.items():
        kept = [wanted.get(header, True) for header in HEADERS[name]]
        rows.insert(0, HEADERS[name])
        if not all(kept):
            rows[:] = [tuple(compress(row, kept)) for row in rows]
    return found


def table_names(instance: Instance) -> list[str]:
    """Those of `HEADERS` that a result of `instance` has."""
    wanted = dict.fromkeys(("outages", "site_losses"), bool(instance.scenarios))
    wanted["utilisation"] = instance.has_capacities
    return [name for name in HEADERS if wanted.get(name, True)]


def provenance_rows(instance: Instance) -> list[Row]:
    """Names and values that say where the figures came from."""
    facts = provenance(instance)
    return [
        *(("input", name) for name in facts["inputs"]),
        *(("change", text) for text in facts["changes"]),
        *((f"setting {name}", value) for name, value in facts["settings"].items()),
        *[("note", facts["note"])] * bool(facts["note"]),
        ("date", facts["date"]),
        ("netdesign", __version__),
    ]


def frames(result: Result) -> dict[str, Any]:
    """The tables as pandas DataFrames."""
    try:
        import pandas
    except ImportError:
        raise ImportError("DataFrames need pandas; install it with `pip install pandas`") from None
    return {
        name: pandas.DataFrame(rows, columns=header)
        for name, (header, *rows) in tables(result).items()
    }


def site_loads(design: Design) -> tuple[list[int], list[float]]:
    """By site, over all products of the normal period: the zones served, and the units a year."""
    instance = design.instance
    (product, zone, site, share), count = design.flows(0).served, len(instance.sites)
    units = instance.days_per_year * share * instance.demand_mean[product, zone]
    lanes = np.unique(site * len(instance.zones) + zone)
    zones = np.bincount(lanes // len(instance.zones), minlength=count)
    return zones.tolist(), np.bincount(site, units, count).tolist()


def _open_sites(design: Design) -> Iterator[Row]:
    instance, (zones, units) = design.instance, site_loads(design)
    fixed, own = instance.fixed_cost.tolist(), figures.own_costs(design).tolist()
    for site in np.flatnonzero(design.is_open).tolist():
        yield instance.sites[site], fixed[site], zones[site], units[site], _cell(own[site])


def _assignments(design: Design) -> Iterator[Row]:
    instance, rows = design.instance, design.assignments()
    for number, period in enumerate(periods(instance)):
        product, zone, _, share = flows = design.flows(number)
        units = (period.days * share * instance.demand_mean[product, zone]).tolist()
        lengths = figures.lane_lengths(instance, flows).tolist()
        for amount, length, row in zip(units, lengths, rows, strict=False):
            names = row.scenario, row.product, row.zone, row.site, row.supplier
            yield *names, row.share, amount, _cell(length)


def _period_costs(design: Design) -> Iterator[Row]:
    instance = design.instance
    downs = [((), ()), *((s.sites_down, s.suppliers_down) for s in instance.scenarios)]
    for period, down, costs in zip(periods(instance), downs, period_costs(design), strict=True):
        names = (", ".join(each) or None for each in down)
        yield period.scenario, period.weight, *names, *astuple(costs)[1:], costs.total


def _outages(design: Design) -> Iterator[Row]:
    for outage in risks(design).outages:
        name = design.instance.scenarios[outage.periods[0] - 1].name
        down = (", ".join(names) or None for names in (outage.sites_down, outage.suppliers_down))
        costs = outage.extra_cost, outage.expected_cost, outage.unserved_cost
        yield name, len(outage.periods), *down, outage.probability, *costs


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value

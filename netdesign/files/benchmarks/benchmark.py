"""What a benchmark file holds, and the tables that say the same."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from netdesign.files.benchmarks.paths import shortest_paths
from netdesign.files.tables.table import InputColumn, InputTable, NumericColumn, single
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.limits import check_lanes, check_size


class Pairs(NamedTuple):
    """Pairs of places, counted from 0, each with a number."""

    first: Ints
    second: Ints
    value: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Benchmark:
    """The numbers of a file. Its `lanes`, its `edges` or its `points` give the costs.

    Attributes
    ----------
    record_starts
        The words that begin a line, in a file that is written as its publisher writes them.
    lanes
        Site, zone, and the cost of serving the zone's whole demand. No other lane exists.
    edges
        The two ends and the length of each edge of a graph, whose vertices are the places.
    points : (place, 2)
        x and y.
    demand : (zone); capacity : (site)
        Those of a capacitated problem. A capacity is NaN where the file leaves it to the user.
    """

    sites: int
    zones: int
    record_starts: Ints
    fixed_cost: Floats | None = None
    lanes: Pairs | None = None
    edges: Pairs | None = None
    points: Floats | None = None
    max_sites: int | None = None
    demand: Floats | None = None
    capacity: Floats | None = None


def every_lane(cost: Floats) -> Pairs:
    """The lanes of a matrix of costs by site and zone."""
    sites, zones = np.indices(cost.shape).reshape(2, -1)
    return Pairs(sites, zones, cost.ravel())


def as_tables(benchmark: Benchmark, place: str, capacitated: bool, split: bool) -> list[InputTable]:
    """The tables of the problem. Unless it is `capacitated`, every zone has a demand of 1."""
    check_size(benchmark.zones, benchmark.sites)
    if benchmark.edges is not None:
        check_lanes(benchmark.zones * benchmark.sites)

    def column(cells: Any) -> InputColumn:
        kind = NumericColumn if isinstance(cells, np.ndarray) else InputColumn
        return kind(cells, lambda _: place)

    def lanes(pairs: Pairs, field: str) -> dict[str, Any]:
        return {"site": pairs.first + 1, "zone": pairs.second + 1, field: pairs.value}

    # Each cost covers a zone's whole demand, and no stock is held.
    settings: dict[str, Any] = {"demand_mean": 1, "days_per_year": 1, "holding_cost": 0}
    tables: dict[str, dict[str, Any]] = {
        f"{axis}s": {axis: [str(n + 1) for n in range(count)]}
        for axis, count in (("zone", benchmark.zones), ("site", benchmark.sites))
    }
    if benchmark.fixed_cost is None:
        settings["fixed_cost"] = 0
    else:
        tables["sites"]["fixed_cost"] = benchmark.fixed_cost
    if benchmark.max_sites is not None:
        settings["max_sites"] = benchmark.max_sites
    if capacitated:
        del settings["demand_mean"]
        settings["split_demand"] = split
        tables["zones"]["demand_mean"] = benchmark.demand
        tables["sites"]["site_capacity"] = benchmark.capacity
        benchmark = _per_unit(benchmark, place)
    if benchmark.lanes is not None:
        tables["outbound"] = lanes(benchmark.lanes, "outbound_cost")
    if benchmark.edges is not None:
        settings["outbound_rate"] = 1
        paths = every_lane(shortest_paths(benchmark.sites, *benchmark.edges))
        linked = np.isfinite(paths.value)
        sites, zones, lengths = paths
        tables["outbound"] = lanes(Pairs(sites[linked], zones[linked], lengths[linked]), "distance")
    if benchmark.points is not None:
        settings |= {"outbound_rate": 1, "distance_rounding": "down"}
        for name in ("zones", "sites"):
            tables[name] |= {"x": benchmark.points[:, 0], "y": benchmark.points[:, 1]}
    columns = {name: {f: column(cells) for f, cells in t.items()} for name, t in tables.items()}
    columns["settings"] = {name: single(place, value) for name, value in settings.items()}
    return [
        InputTable(
            name,
            place,
            len(next(iter(table.values())).cells),
            table,
            lambda _: place,
            needed=("site_capacity",) if "site_capacity" in table else (),
        )
        for name, table in columns.items()
    ]


def _per_unit(benchmark: Benchmark, place: str) -> Benchmark:
    """With each lane's cost divided by its zone's demand."""
    assert benchmark.lanes
    assert benchmark.demand is not None
    sites, zones, costs = benchmark.lanes
    demand = benchmark.demand[zones]
    if len(idle := zones[(demand == 0) & (costs > 0)]):
        raise InputError(
            f"{place}: zone {idle.min() + 1} costs something to serve and has no demand, so no "
            "cost per unit fits it; give it a small demand"
        )
    return replace(benchmark, lanes=Pairs(sites, zones, costs / np.where(demand, demand, 1)))

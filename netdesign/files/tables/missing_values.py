"""What it means when a row or a value is missing."""

import functools
from typing import Any

import numpy as np

from netdesign.files.tables.indexing import Index
from netdesign.files.tables.problems import Fault, Problems, notices, warn
from netdesign.files.tables.resolving import Arrays
from netdesign.files.tables.schema import COORDINATES, LANE_COSTS
from netdesign.problem.instance import FIELDS
from netdesign.problem.lanes import filled
from netdesign.problem.messages import quoted
from netdesign.problem.sparse import (
    SITE_AXIS,
    ZONE_AXIS,
    ByLane,
    any_of,
    count,
    dense,
    held,
    lanewise,
)


def apply_missing_rows(index: Index, arrays: Arrays) -> None:
    """A missing row is a lane that does not exist, or no demand."""
    for table, cost in LANE_COSTS.items():
        if (listed := _cover(index, table, cost)) is not None:
            given = _full(arrays, cost)
            arrays[cost] = lanewise(lambda row, cost: np.where(row, cost, np.inf), listed, given)
    if (listed := _cover(index, "demand", "demand_mean")) is not None and not listed.all():
        if ((arrays.get("demand_mean", np.zeros(1)) > 0) & ~listed).any():
            warn(
                f"{index.named('demand')[0].table.place}: a missing row is no demand, even where "
                "demand_mean is given elsewhere; add a row for each demand"
            )
        for name in {"demand_mean", "demand_std"} & set(arrays):
            arrays[name] = np.where(listed, arrays[name], 0)
    sheets = [r for r in index.named("outbound") if r.table.sheet and "outbound_cost" in r.values]
    if sheets and "outbound_rate" not in arrays and any_of(_lacking(arrays, "outbound_cost")):
        notices.info(f"{sheets[0].table.place}: a lane whose cost is blank does not exist")
        arrays["outbound_cost"] = lanewise(
            lambda cost: filled(cost, np.inf), arrays["outbound_cost"]
        )


def _cover(index: Index, table: str, field: str) -> Any:
    covers = [rows.cover(FIELDS[field].axes, index.names) for rows in index.named(table)]
    return functools.reduce(_both, covers) if covers else None


def refuse_missing(index: Index, arrays: Arrays, problems: Problems) -> None:
    """Report the values that are needed and have no default."""
    _refuse_gaps(index, arrays, "fixed_cost", "sites", "site", problems)
    for rows in index.rows:
        for name in rows.table.needed:
            if any_of(_lacking(arrays, name)):
                message = (
                    f"{rows.table.place}: it leaves {name} open; give it with --set {name}=VALUE"
                )
                problems.add(_to_set(message, name))
    if index.unreadable:
        return
    several = len(index.names["product"].names) > 1
    if several and "demand_mean" not in arrays and not index.named("demand"):
        problems.add("demand is missing; give a table of zone, product and demand_mean")
    else:
        _refuse_gaps(index, arrays, "demand_mean", "demand", "zone", problems)
    unpriced = _lacking(arrays, "outbound_cost")
    no_rate = np.isnan(_full(arrays, "outbound_rate"))[:, None, None]
    if any_of(unrated := _both(unpriced, no_rate)):
        _refuse_unpriced(index, unrated, problems)
    _refuse_unplaced(index, arrays, _both(unpriced, ~no_rate), "outbound", "zone", problems)
    rated = ~np.isnan(_full(arrays, "inbound_rate"))[:, None, None]
    unpriced = _lacking(arrays, "inbound_cost")
    _refuse_unplaced(index, arrays, _both(unpriced, rated), "inbound", "supplier", problems)


def _to_set(message: str, name: str) -> Fault:
    return Fault(message, "--set", f"{name}=VALUE")


def _full(arrays: Arrays, name: str) -> Any:
    return arrays.get(name, np.full((1,) * len(FIELDS[name].axes), np.nan))


def _lacking(arrays: Arrays, name: str) -> ByLane:
    return lanewise(np.isnan, _full(arrays, name))


def _both(one: ByLane, other: ByLane) -> ByLane:
    return lanewise(np.logical_and, one, other)


def _refuse_gaps(
    index: Index, arrays: Arrays, name: str, table: str, axis: str, problems: Problems
) -> None:
    (rows, *_) = index.named(table) or index.named(f"{axis}s")
    if name not in arrays:
        if any(not np.isnan(r.values.get(name, np.nan)).all() for r in index.rows):
            return  # It is given, in rows that have been refused.
        also = " (per day) or annual_demand" if name == "demand_mean" else ""
        message = (
            f"{rows.table.place}: {name}{also} is missing; add it, name its column with "
            f'--column "HEADER={name}", or give one value for all with --set {name}=VALUE'
        )
        problems.add(_to_set(message, name))
        return
    axes = FIELDS[name].axes
    missing = np.broadcast_to(np.isnan(arrays[name]), [len(index.names[a].names) for a in axes])
    at = np.full(missing.shape, -1)
    for group in rows.groups(np.ones(rows.table.length, bool), axes, index.names):
        at = np.maximum(at, dense(group.first()))
    given = (
        "annual_demand" if name == "demand_mean" and "annual_demand" in rows.table.columns else name
    )
    problems.add_each(
        np.unique(at[missing & (at >= 0)]),
        lambda n: f"{rows.table.where(n)}: {given} is missing; give it, even if it is 0",
    )


def _refuse_unpriced(index: Index, lanes: ByLane, problems: Problems) -> None:
    if not index.named("outbound"):
        message = (
            "the cost of delivery is missing; give a table of outbound lanes, or coordinates and "
            "a cost per unit and km, as in --set outbound_rate=0.01"
        )
        placed = any(not set(rows.values).isdisjoint(COORDINATES) for rows in index.rows)
        problems.add(
            _to_set(message, "outbound_rate") if placed else Fault(message, "--outbound", "FILE")
        )
        return
    rows = index.named("outbound")[0]
    everything = np.ones(rows.table.length, bool)
    for group in rows.groups(everything, FIELDS["outbound_cost"].axes, index.names):
        at = lanewise(lambda lane, row: np.where(lane, row, -1), lanes, group.first())
        if any_of(lanewise(lambda row: row >= 0, at)):
            place = rows.table.where(held(at)[held(at) >= 0].min())
            message = (
                f"{place}: outbound_cost is missing; give it, or a "
                "cost per unit of distance, as in --set outbound_rate=0.01"
            )
            problems.add(_to_set(message, "outbound_rate"))


def _refuse_unplaced(
    index: Index, arrays: Arrays, lanes: ByLane, table: str, end: str, problems: Problems
) -> None:
    """Report the places that lack the coordinates by which these lanes are to be priced."""
    needed = _both(lanes, _lacking(arrays, f"{table}_distance"))
    shape = len(index.names["site"].names), len(index.names[end].names)
    for axis, along in ("site", SITE_AXIS), (end, ZONE_AXIS):
        wanted = count(needed, shape, along).any(axis=0)
        lacking = np.isnan(_full(arrays, f"{axis}_coordinates")).any(axis=1) & wanted
        cure = f"give lat and lon (or x and y), or each lane's distance or cost in {table}"
        if not lacking.any():
            continue
        if f"{axis}_coordinates" not in arrays:
            place = index.names[axis].place or f"{axis}s"
            problems.add(f"{place}: {table}_rate needs coordinates, which are missing; {cure}")
            continue
        where, names = index.named(f"{axis}s")[0].table.where, index.names[axis].names
        faults = {n: f"{where(n)}: {quoted(names[n])}" for n in np.flatnonzero(lacking).tolist()}
        problems.add_each([f"{at} lacks a coordinate; {cure}" for at in faults.values()], str)

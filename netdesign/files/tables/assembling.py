"""From checked rows to an `Instance`."""

import dataclasses
import math
from collections import defaultdict
from typing import Any

import numpy as np

from netdesign.files.tables import missing_values, places, plausibility, schema
from netdesign.files.tables.indexing import Index
from netdesign.files.tables.names import group_in, is_error
from netdesign.files.tables.problems import Problems, warn
from netdesign.files.tables.resolving import Arrays, Resolved, Rows, resolve
from netdesign.files.tables.schema import ANNUAL, AXES, DOWN, LANE_COSTS, SPECS
from netdesign.problem.checks import PROBABILITY_TOLERANCE
from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.lanes import filled
from netdesign.problem.messages import quoted
from netdesign.problem.scenario import Scenario
from netdesign.problem.sparse import any_of, lanewise

#: More than any row has, so that an override beats them all.
_OVERRIDE_KEYS = len(AXES) + 1


def assemble(index: Index, problems: Problems) -> Instance:
    """Apply the format's rules to the rows, and build the instance if nothing is amiss."""
    given: dict[str, Any] = {f"{axis}s": index.names[axis].names for axis in AXES}
    given |= _plain_settings(index)
    resolved = _resolve_all(index, given.get("days_per_year", Instance.days_per_year), problems)
    given["distance_unit"] = index.basis.length
    arrays: Arrays = {name: field.values for name, field in resolved.items()}
    _choose_safety(resolved, arrays)
    given["geographic"] = _pair_coordinates(index, arrays, problems)
    if "status" in arrays:
        codes = np.broadcast_to(np.nan_to_num(arrays.pop("status")), len(given["sites"]))
        given["status"] = [SPECS["status"].words[int(code)] for code in codes]
    given["currency"] = _currency(index, problems)
    given["site_group"] = _texts(index.named("sites")[0], "site_group", problems)
    given["scenarios"] = _scenarios(index, problems)
    missing_values.apply_missing_rows(index, arrays)
    missing_values.refuse_missing(index, arrays, problems)
    problems.stop_if_any()
    plausibility.warn_of_defaults(index, arrays)
    for name, values in arrays.items():
        given[name] = lanewise(
            filled, values, np.array(FIELDS[name].default or 0, float, ndmin=len(values.shape))
        )
    instance = Instance(**given)
    plausibility.warn_of_mistakes(index, instance, set(arrays))
    places.warn_of_coordinates(index, instance)
    return instance


def _plain_settings(index: Index) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for rows in (*index.named("settings"), index.overrides):
        for name, (value,) in rows.values.items():
            spec = SPECS[name]
            if spec.axes or np.isnan(value):
                continue
            if spec.words:
                given[name] = bool(value) if "true" in spec.words else spec.words[int(value)]
            else:
                given[name] = None if np.isinf(value) else float(value)
    return given


def _resolve_all(index: Index, days: float, problems: Problems) -> dict[str, Resolved]:
    def each(tables: list[Rows]) -> dict[str, Resolved]:
        sources = defaultdict(list)
        for rows in tables:
            values = dict(rows.values)
            values |= {name: values[name] / (days or 1) for name in ANNUAL if name in values}
            for field in values:
                if SPECS[field].axes and field != "probability":
                    name = schema.target(rows.table.name, field)
                    sources[name].append((dataclasses.replace(rows, values=values), field))
        return {
            name: resolve(columns, _axes(name), index.names, problems)
            for name, columns in sources.items()
        }

    resolved = each(index.rows)
    for name, (values, _) in each([index.overrides]).items():
        if name in LANE_COSTS.values() and name in resolved:  # A new cost opens no lane.
            old = resolved[name].values
            values = lanewise(lambda old, new: np.where(np.isinf(old), old, new), old, values)
        resolved[name] = Resolved(values, np.full((1,) * len(values.shape), _OVERRIDE_KEYS))
    return {
        name: field
        for name, field in resolved.items()
        if any_of(lanewise(lambda values: ~np.isnan(values), field.values))
    }


def _axes(name: str) -> tuple[str, ...]:
    if name in FIELDS:
        return FIELDS[name].axes
    return ("site",) if name == "status" else (name.partition("_")[0],)


def _choose_safety(resolved: dict[str, Any], arrays: Arrays) -> None:
    """A service level beats a safety factor only where it is the more specific."""
    if "service_level" in resolved and "safety_factor" in resolved:
        level, factor = resolved["service_level"], resolved["safety_factor"]
        arrays["safety_factor"] = np.where(level.keys > factor.keys, np.nan, factor.values)
        if ((level.keys == factor.keys) & (level.keys >= 0)).any():
            warn("service_level and safety_factor are both given; using safety_factor")


def _pair_coordinates(index: Index, arrays: Arrays, problems: Problems) -> bool:
    """Join the columns of coordinates in pairs, and return whether they are on the globe."""
    places = {
        field: rows.table.place
        for rows in index.rows
        for field in rows.values
        if field in schema.COORDINATES
    }
    geographic = "lat" in places or "lon" in places
    if geographic and (flat := places.get("x") or places.get("y")):
        problems.add(
            f"{flat}: it has x and y, and {places.get('lat') or places['lon']} has lat and lon; "
            "keep one kind of coordinates"
        )
    for axis in AXES[:3]:
        found = {name: arrays.pop(f"{axis}_{name}", None) for name in schema.COORDINATES}
        pair = [found[name] for name in (("lat", "lon") if geographic else ("x", "y"))]
        if any(column is not None for column in pair):
            arrays[f"{axis}_coordinates"] = np.column_stack(
                [
                    np.broadcast_to(np.nan if c is None else c, len(index.names[axis].names))
                    for c in pair
                ]
            )
    return geographic


def _currency(index: Index, problems: Problems) -> str | None:
    tables = (*index.named("settings"), index.overrides)
    return [None, *(text for rows in tables for text in _texts(rows, "currency", problems))][-1]


def _texts(rows: Rows, field: str, problems: Problems) -> list[str | None]:
    """A column of names, each of which may be none."""
    if not (column := rows.table.columns.get(field)):
        return []
    problems.add_each(
        [
            n
            for n, cell in enumerate(column.cells)
            if isinstance(cell, bool | list | dict) or (rows.table.sheet and is_error(cell))
        ],
        lambda n: f"{column.where(n)}: {quoted(column.cells[n])} is no name; give text, or none",
    )
    return [group_in(cell, rows.table.sheet) for cell in column.cells]


def _scenarios(index: Index, problems: Problems) -> list[Scenario]:
    if not index.named("scenarios"):
        return []
    (rows,) = index.named("scenarios")
    table = rows.table
    chances = rows.values.get("probability", np.full(table.length, np.nan))
    problems.add_each(
        np.flatnonzero(np.isnan(chances)),
        lambda n: f"{table.where(n)}: probability is missing; give it",
    )
    if abs((total := math.fsum(chances)) - 1) > PROBABILITY_TOLERANCE:
        problems.add(
            f"{table.place}, probability: they sum to {total:.9g}; make them sum to 1, with a "
            "scenario in which nothing is down if need be"
        )

    def down(n: int) -> dict[str, tuple[str, ...]]:
        return {
            field: index.names[axis].listed(column.cells[n], column.where(n), table.sheet, problems)
            for field, axis in DOWN.items()
            if (column := table.columns.get(field))
        }

    names = index.names["scenario"].names
    return [Scenario(name, float(chances[n]), **down(n)) for n, name in enumerate(names)]

"""From an `Instance` to tables: each field stands where it takes the fewest rows."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from netdesign.files.limits import check_cells
from netdesign.files.tables.names import escaped, joined
from netdesign.files.tables.schema import (
    AXES,
    DEFAULT,
    KEYS,
    LANE_COSTS,
    NONE,
    SPECS,
    TEXT_SETTINGS,
)
from netdesign.problem.fields import Bools, Floats, compact
from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.sparse import Sparse, base_of, entries, is_matrix

#: By table, a header and rows.
Tables = dict[str, list[Sequence[Any]]]
#: The fields that may be sparse, and their columns.
_LANE_FIELDS = {"outbound_cost": "outbound_cost", "outbound_distance": "distance"}


class _Values(NamedTuple):
    """A field along all of `AXES`, with length 1 where it does not vary."""

    array: Floats
    default: float | None

    @property
    def axes(self) -> set[str]:
        return {axis for axis, size in zip(AXES, self.array.shape, strict=True) if size > 1}

    @property
    def is_default(self) -> Bools:
        if self.default is None:
            return np.zeros(self.array.shape, bool)
        found: Bools = np.isnan(self.array) | (self.array == self.default)
        return found


def flatten(instance: Instance, *, sheets: bool) -> Tables:
    """The tables that load as this instance. With `sheets`, cells are fit for a spreadsheet."""
    names = {axis: getattr(instance, f"{axis}s") for axis in AXES}
    labels = {axis: list(map(escaped, names[axis])) if sheets else names[axis] for axis in AXES}
    listed = _listed_lanes(instance, labels, sheets)
    placed = _place(instance, _sparse_fields(instance) if listed else ())
    tables: Tables = {"settings": [("name", "value"), *_settings(instance, placed["settings"])]}
    if currency := instance.currency:
        tables["settings"].append(("currency", escaped(currency) if sheets else currency))
    for name in list(KEYS)[1:-1]:
        unnamed = name in ("suppliers", "products") and names[name[:-1]] == ("1",)
        if name == "outbound" and listed:
            tables[name] = listed
        elif placed[name] or (len(KEYS[name]) == 1 and not unnamed):
            tables[name] = _rows(name, placed[name], labels, sheets)
    if instance.site_group:
        groups = [escaped(name) if name and sheets else name for name in instance.site_group]
        cells = zip(tables["sites"], ["site_group", *groups], strict=True)
        tables["sites"] = [(*row, group) for row, group in cells]
    if instance.scenarios:
        tables["scenarios"] = [("scenario", "probability", "sites_down", "suppliers_down")]
    for s in instance.scenarios:
        row: tuple[Any, ...] = s.name, s.probability, s.sites_down, s.suppliers_down
        if sheets:
            down = joined(s.sites_down, names["site"]), joined(s.suppliers_down, names["supplier"])
            row = escaped(s.name), s.probability, *down
        tables["scenarios"].append(row)
    return tables


def _values(array: Floats, axes: Sequence[str], default: float | None) -> _Values:
    array = compact(array)
    for n in range(array.ndim):
        first = array.take([0], axis=n)
        if ((array == first) | (np.isnan(array) & np.isnan(first))).all():
            array = first
    order = [*axes, *(axis for axis in AXES if axis not in axes)]
    array = array.reshape(array.shape + (1,) * (len(AXES) - array.ndim))
    return _Values(array.transpose([order.index(axis) for axis in AXES]), default)


def _sparse_fields(instance: Instance) -> list[str]:
    return [name for name in _LANE_FIELDS if isinstance(instance.stored(name), Sparse)]


def _listed_lanes(instance: Instance, labels: dict[str, Any], sheets: bool) -> list[Sequence[Any]]:
    """The table `outbound` of sparse fields, unless the lanes not listed have values too."""
    names = _sparse_fields(instance)
    cost, roads = map(instance.stored, _LANE_FIELDS)
    closed = "outbound_cost" in names and bool(np.isinf(base_of(cost)).all())
    plain = np.isnan(base_of(cost)).all() if "outbound_cost" in names else not is_matrix(cost)
    if not (names and (closed or plain) and np.isnan(base_of(roads)).all()):
        return []
    arrays: list[Any] = list(map(instance.stored, names))
    products = cost.shape[0] if "outbound_cost" in names else 1
    pairs = np.unique(np.concatenate([each.pairs for each in arrays]))
    zone, site = np.divmod(pairs, len(instance.sites))
    order = np.lexsort([zone, site]).repeat(products)
    at = {"site": site[order], "zone": zone[order], "product": np.arange(len(order)) % products}
    keys, fields = KEYS["outbound"][: 2 + (products > 1)], [_LANE_FIELDS[name] for name in names]
    check_cells("outbound", len(order) + 2, len(keys) + len(fields))
    columns, blank = (
        [[labels[k][n] for n in at[k].tolist()] for k in keys],
        DEFAULT if sheets else None,
    )
    for name, field, array in zip(names, fields, arrays, strict=True):
        columns.append(
            _cells(field, entries(array, *map(at.__getitem__, FIELDS[name].axes)), blank)
        )
    general = [] if closed else [(None,) * len(keys) + (blank,) * len(fields)]
    return [(*keys, *fields), *general, *zip(*columns, strict=True)]


def _place(instance: Instance, without: Sequence[str]) -> dict[str, dict[str, _Values]]:
    """The columns of each table."""
    placed: dict[str, dict[str, _Values]] = defaultdict(dict)
    for axis in AXES[:3]:
        pairs = getattr(instance, f"{axis}_coordinates")
        if not np.isnan(pairs).all() or (axis == "zone" and instance.geographic):
            for n, name in enumerate(("lat", "lon") if instance.geographic else ("x", "y")):
                placed[f"{axis}s"][name] = _values(pairs[:, n], [axis], np.nan)
    fields = {
        name: _values(getattr(instance, name), field.axes, field.default)
        for name, field in FIELDS.items()
        if not name.endswith("_coordinates") and name not in without
    }
    codes = np.array([SPECS["status"].words.index(status) for status in instance.status], float)
    fields["status"] = _values(codes, ["site"], 0)
    for name, values in fields.items():
        axes = values.axes
        if values.is_default.all():
            continue
        if name.endswith("_distance"):
            placed[name.removesuffix("_distance")]["distance"] = values
        elif name.endswith("_availability"):
            placed[name.replace("_availability", "s")]["availability"] = values
        else:
            if name == "safety_factor" and fields["service_level"].axes:
                axes = {"product"}  # Or else the more specific service level would win.
            placed[next(table for table in KEYS if axes <= set(KEYS[table]))][name] = values
    return placed


def _settings(instance: Instance, fields: dict[str, _Values]) -> list[tuple[str, Any]]:
    plain = [name for name, spec in SPECS.items() if not spec.axes and name not in TEXT_SETTINGS]
    rows = [
        (name, _tidy(getattr(instance, name)))
        for name in plain
        if name == "days_per_year" or getattr(instance, name) != getattr(Instance, name)
    ]
    return rows + [(name, _cells(name, v.array.ravel())[0]) for name, v in fields.items()]


def _rows(
    name: str, fields: dict[str, _Values], labels: dict[str, Any], sheets: bool
) -> list[Sequence[Any]]:
    varying = set().union(*(values.axes for values in fields.values()))
    if len(KEYS[name]) == 1 or not varying:
        varying = {"site" if name in LANE_COSTS else KEYS[name][0]}
    keys = [key for key in KEYS[name] if key in varying]
    shape = tuple(len(labels[axis]) if axis in keys else 1 for axis in AXES)
    listed, general = np.ones(shape, bool), False
    if name in LANE_COSTS:
        listed, general = _lanes(name, fields, shape)
    check_cells(name, int(listed.sum()) + 2, len(keys) + len(fields))
    at = np.nonzero(listed)
    order = np.lexsort([at[AXES.index(key)] for key in reversed(keys)])
    at = tuple(positions[order] for positions in at)
    columns = [[labels[key][n] for n in at[AXES.index(key)].tolist()] for key in keys]
    for field, values in fields.items():
        blank = DEFAULT if sheets and name in LANE_COSTS else None
        columns.append(_cells(field, np.broadcast_to(values.array, shape)[at], blank))
    rows = [(*keys, *fields), *zip(*columns, strict=True)]
    if general:
        rows.insert(1, (None,) * len(keys) + (DEFAULT if sheets else None,) * len(fields))
    return list(rows)


def _lanes(name: str, fields: dict[str, _Values], shape: tuple[int, ...]) -> tuple[Bools, bool]:
    """Which lanes need a row, and whether a row "for all" stands for the plain ones."""
    plain, missing = np.ones(shape, bool), np.zeros(shape, bool)
    for field, values in fields.items():
        if field == LANE_COSTS[name]:
            missing = missing | np.isinf(values.array)
        else:
            plain &= values.is_default
    missing &= plain
    if LANE_COSTS[name] in fields:
        plain &= fields[LANE_COSTS[name]].is_default
    general = plain.sum() > max(missing.sum(), plain.size // 2)
    return (~plain, True) if general else (~missing, False)


def _cells(field: str, values: Floats, blank: str | None = None) -> list[Any]:
    if words := SPECS[field].words:
        return [words[int(code)] for code in values]
    return [blank if v != v else NONE if v == np.inf else _tidy(v) for v in values.tolist()]


def _tidy(value: Any) -> Any:
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value

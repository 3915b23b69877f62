"""From the rows that give a field to its array: the value with more keys wins."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from netdesign.files.tables.names import ALL, UNKNOWN, Names, first_entry, repeated
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.schema import DEMANDS, SPECS, home_of
from netdesign.files.tables.table import InputTable
from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.sparse import (
    LANE_AXES,
    SITE_AXIS,
    ByLane,
    any_of,
    entries,
    first_of,
    lanewise,
    scattered,
)

#: The fields that an input gives. Those by site and zone may be sparse.
Arrays = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Rows:
    """A table with its keys as positions and its fields as numbers.

    `factors` has what they were multiplied by, by field, and NaN for a unit in doubt.
    """

    table: InputTable
    keys: Mapping[str, Ints]
    values: Mapping[str, Floats]
    factors: Mapping[str, tuple[float, ...]] = dataclasses.field(default_factory=dict)

    def groups(
        self, chosen: Bools, axes: Sequence[str], names: Mapping[str, Names]
    ) -> Iterator["Group"]:
        """The chosen rows, by which of these keys they give. Unknown names are left out."""
        pattern = np.zeros(self.table.length, np.int64)
        for key, positions in self.keys.items():
            chosen = chosen & (positions != UNKNOWN)
            if key in axes:
                pattern |= (positions != ALL) << axes.index(key)
        for bits in np.flatnonzero(np.bincount(pattern[chosen])):
            rows = np.flatnonzero(chosen & (pattern == bits))
            at = tuple(self.keys[a][rows] if bits >> n & 1 else None for n, a in enumerate(axes))
            yield Group(rows, tuple(axes), at, tuple(len(names[axis].names) for axis in axes))

    def cover(self, axes: Sequence[str], names: Mapping[str, Names]) -> ByLane:
        """Which entries along these axes have a row."""
        found: ByLane = np.zeros((1,) * len(axes), bool)
        for group in self.groups(np.ones(self.table.length, bool), axes, names):
            found = lanewise(lambda old, row: old | (row >= 0), found, group.first())
        return found


class Group(NamedTuple):
    """Rows that give the same keys. `at` has their positions along each axis, or None."""

    rows: Ints
    axes: tuple[str, ...]
    at: tuple[Ints | None, ...]
    sizes: tuple[int, ...]

    @property
    def keys(self) -> int:
        """How many they give."""
        return sum(positions is not None for positions in self.at)

    def first(self) -> ByLane:
        """The first of them for each entry, or -1."""
        at = tuple(None if positions is None else positions[::-1] for positions in self.at)
        return scattered(at, self.rows[::-1], -1, self.sizes, self.axes[SITE_AXIS:] == LANE_AXES)

    def repeats(self) -> Ints:
        """Each row whose entry an earlier one has, beside the first that has it."""
        entry = 0 * self.rows
        for positions, size in zip(self.at, self.sizes, strict=True):
            entry = entry if positions is None else entry * size + positions
        _, first, inverse = np.unique(entry, return_index=True, return_inverse=True)
        pairs = np.column_stack([self.rows, self.rows[first][inverse]])
        return np.asarray(pairs[pairs[:, 0] != pairs[:, 1]])


class Resolved(NamedTuple):
    """A field's values, NaN where none is given, and how many keys gave each, or -1."""

    values: ByLane
    keys: ByLane


def refuse_repeats(rows: Rows, names: Mapping[str, Names], problems: Problems) -> None:
    """Report rows of one table that have the same keys."""
    table, keys = rows.table, list(rows.keys)
    alike = f"has the same {' and '.join(keys)} as" if keys else "has no key, like"
    for group in rows.groups(np.ones(table.length, bool), keys, names):
        problems.add_each(
            group.repeats(),
            lambda pair: repeated(
                f"{table.where(pair[0])}: it {alike} {table.where(pair[1])}; "
                "merge the two, or add the key that tells them apart",
                table,
            ),
        )


def added_up(rows: Rows, problems: Problems) -> Rows:
    """One row for those with the same keys, as order lines have. Only their demands may differ."""
    if not rows.keys:
        return rows
    keys = np.column_stack(list(rows.keys.values()))
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    if len(first) == rows.table.length:
        return rows
    group, values = group.ravel(), {}
    for field, column in rows.values.items():
        given, merged = np.flatnonzero(~np.isnan(column)), np.full(len(first), np.nan)
        merged[group[given[::-1]]] = column[given[::-1]]
        if field in (*DEMANDS, "demand_std"):
            power = 2 if field == "demand_std" else 1  # Independent demands add their variances.
            total = np.bincount(group[given], column[given] ** power, len(first)) ** (1 / power)
            merged = np.where(np.isnan(merged), np.nan, total)
            faults, fault = np.flatnonzero(np.isnan(column) & (power == 1)), "it is blank; give it"
        else:
            faults = given[column[given] != merged[group[given]]]
            fault = "it differs from the rows that it is added to; make them equal"
        where = rows.table.columns[field].where
        problems.add_each([f"{where(n)}: {fault}" for n in faults.tolist()], str)
        values[field] = merged
    if set(values) & set(DEMANDS):
        notices.info(f"{rows.table.place}: {rows.table.length:,} rows add up to {len(first):,}")
    merged_keys = {key: positions[first] for key, positions in rows.keys.items()}
    return Rows(rows.table.only(first.tolist()), merged_keys, values, rows.factors)


def resolve(
    sources: Sequence[tuple[Rows, str]],
    axes: Sequence[str],
    names: Mapping[str, Names],
    problems: Problems,
) -> Resolved:
    """Merge columns into one array, which has length 1 along each axis that no row names."""
    given = [
        (group, rows, field)
        for rows, field in sources
        for group in _groups(rows, field, axes, names, problems)
    ]
    given.sort(key=lambda entry: entry[0].keys)
    values: ByLane = np.full((1,) * len(axes), np.nan)
    keys: ByLane = np.full(values.shape, -1)
    tied: ByLane = np.zeros(values.shape, bool)
    for group, rows, field in given:
        first, count = group.first(), np.full((1,) * len(axes), group.keys)
        here = lanewise(lambda row: row >= 0, first)
        tied = lanewise(np.where, here, lanewise(np.equal, keys, count), tied)
        keys = lanewise(np.where, here, count, keys)
        values = lanewise(np.where, here, lanewise(rows.values[field].take, first), values)
    if any_of(tied):
        at = first_of(tied)
        places = [
            rows.table.columns[field].where(row)
            for group, rows, field in given
            if group.keys == entries(keys, *at) and (row := int(entries(group.first(), *at))) >= 0
        ]
        entry = first_entry(tied, axes, names)
        problems.add(
            f"{places[1]}: {places[0]} also gives a value{entry and ' for '}{entry}, and neither "
            "is more specific; keep one of them"
        )
    return Resolved(values, keys)


def _groups(
    rows: Rows, field: str, axes: Sequence[str], names: Mapping[str, Names], problems: Problems
) -> Iterator[Group]:
    column, values = rows.table.columns[field], rows.values[field]
    given = ~np.isnan(values)
    extra = [key for key in rows.keys if key not in axes and (given & (rows.keys[key] >= 0)).any()]
    if extra and rows.table.name not in SPECS[field].repeats_in:
        row = int(np.argmax(given & (rows.keys[extra[0]] >= 0)))
        problems.add(
            f"{column.where(row)}: {field} does not vary by {extra[0]}; give it in {home_of(field)}"
        )
        return
    for group in rows.groups(given, axes, names):
        if extra:
            repeats = group.repeats()
            problems.add_each(
                repeats[values[repeats[:, 0]] != values[repeats[:, 1]]],
                lambda pair: (
                    f"{column.where(pair[0])}: it differs from {column.where(pair[1])}, and "
                    f"{field} does not vary by {extra[0]}; make them equal"
                ),
            )
        yield group

"""From the rows that give a field to its array: the value with more keys wins."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netdesign.files.tables.names import ALL, UNKNOWN, Names, first_entry, repeated
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.schema import DEMANDS, SPECS, home_of
from netdesign.files.tables.table import InputTable
from netdesign.problem.fields import Bools, Floats, Ints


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
            keys = [axis for n, axis in enumerate(axes) if bits >> n & 1]
            shape = tuple(len(names[axis].names) if axis in keys else 1 for axis in axes)
            at = tuple(self.keys[axis][rows] if axis in keys else 0 * rows for axis in axes)
            first = np.full(shape, -1)
            np.put(first, np.ravel_multi_index(at, shape)[::-1] if axes else 0, rows[::-1])
            yield Group(len(keys), rows, first, np.broadcast_to(first[at], rows.shape))

    def cover(self, axes: Sequence[str], names: Mapping[str, Names]) -> Bools:
        """Which entries along these axes have a row."""
        found = np.zeros((1,) * len(axes), bool)
        for group in self.groups(np.ones(self.table.length, bool), axes, names):
            found = found | (group.first >= 0)
        return found


class Group(NamedTuple):
    """Rows that give the same `keys` number of the same keys.

    `first` is the first of them for each entry, or -1. `leader` is that for each row's entry.
    """

    keys: int
    rows: Ints
    first: Ints
    leader: Ints


class Resolved(NamedTuple):
    """A field's values, NaN where none is given, and how many keys gave each, or -1."""

    values: Floats
    keys: Ints


def refuse_repeats(rows: Rows, names: Mapping[str, Names], problems: Problems) -> None:
    """Report rows of one table that have the same keys."""
    table, keys = rows.table, list(rows.keys)
    alike = f"has the same {' and '.join(keys)} as" if keys else "has no key, like"
    for group in rows.groups(np.ones(table.length, bool), keys, names):
        problems.add_each(
            np.column_stack([group.rows, group.leader])[group.rows != group.leader],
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
    values, keys = np.full((1,) * len(axes), np.nan), np.full((1,) * len(axes), -1)
    tied = np.zeros(values.shape, bool)
    for group, rows, field in given:
        here = group.first >= 0
        tied = np.where(here, keys == group.keys, tied)
        keys = np.where(here, group.keys, keys)
        values = np.where(here, rows.values[field][group.first], values)
    if tied.any():
        at = np.unravel_index(np.argmax(tied), tied.shape)
        places = [
            rows.table.columns[field].where(row)
            for group, rows, field in given
            if group.keys == keys[at] and (row := np.broadcast_to(group.first, tied.shape)[at]) >= 0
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
            problems.add_each(
                np.column_stack([group.rows, group.leader])[
                    values[group.rows] != values[group.leader]
                ],
                lambda pair: (
                    f"{column.where(pair[0])}: it differs from {column.where(pair[1])}, and "
                    f"{field} does not vary by {extra[0]}; make them equal"
                ),
            )
        yield group

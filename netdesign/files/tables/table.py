"""Cells that remember where they came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any


class Percentage(float):
    """A number that its workbook shows as a percentage."""


@dataclass(frozen=True)
class Grid:
    """A CSV file, a sheet or a DataFrame, before its header is found.

    `rows` holds the rows that are not blank, by number. A cell is trimmed text, a number or None.
    `point` says that the container itself speaks for a decimal point, as commas between cells do.
    `delimited` marks text, where a stray separator shifts the cells that follow it.
    """

    place: str
    title: str
    rows: Mapping[int, Sequence[Any]]
    point: bool = False
    delimited: bool = False


@dataclass(frozen=True)
class InputColumn:
    """The cells of one key or field, None where blank. `where` names the place of the nth."""

    cells: Sequence[Any]
    where: Callable[[int], str]


@dataclass(frozen=True)
class NumericColumn(InputColumn):
    """A column that its container has read and checked, as an array, for speed.

    A field's cells are its values. A key's are whole numbers, which stand for "1", "2", ...
    """

    cells: Any


@dataclass(frozen=True)
class InputTable:
    """One of the format's tables, with its columns under the format's names.

    `where` names the place of the nth row. `sheet` marks a table that came from a `Grid`, where
    a blank may be an oversight and text may be escaped. `heading` is what the file calls its
    distances, which may name their unit. `needed` names fields that the file leaves to the user.
    """

    name: str
    place: str
    length: int
    columns: Mapping[str, InputColumn]
    where: Callable[[int], str]
    sheet: bool = False
    point: bool = True
    heading: str = ""
    needed: tuple[str, ...] = ()

    def only(self, rows: Sequence[int]) -> "InputTable":
        """The table cut down to these rows."""

        def cut(column: InputColumn) -> InputColumn:
            return InputColumn([column.cells[n] for n in rows], lambda n: column.where(rows[n]))

        columns = {field: cut(column) for field, column in self.columns.items()}
        return replace(self, length=len(rows), columns=columns, where=lambda n: self.where(rows[n]))


def single(place: str, value: object) -> InputColumn:
    """A column of one cell, as a setting is."""
    return InputColumn([value], lambda _: place)

"""Cells that remember where they came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from netdesign.files.tables.units import NO_UNIT, Unit


class Percentage(float):
    """A number that its workbook shows as a percentage."""


class Formatted(float):
    """A number that its workbook shows divided by `divisor`, and beside the words `literal`."""

    literal: str = ""
    divisor: float = 1


@dataclass(frozen=True)
class Grid:
    """A CSV file, a sheet or a DataFrame, before its header is found.

    `rows` holds the rows that are not blank, by number. A cell is trimmed text, a number or None.
    `point` says that the container itself speaks for a decimal point, as commas between cells do.
    `delimited` marks text, where a stray separator shifts the cells that follow it. `warnings`
    are given if the grid is used.
    """

    place: str
    title: str
    rows: Mapping[int, Sequence[Any]]
    point: bool = False
    delimited: bool = False
    hidden: bool = False
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Heading:
    """What a sheet calls a column, and the unit that it states for it.

    `timeless` marks an amount whose name leaves its period open. `mapped` says that the user named
    the field, and `factor` is the user's own conversion, or 0.
    """

    text: str = ""
    unit: Unit = NO_UNIT
    timeless: bool = False
    mapped: bool = False
    factor: float = 0


@dataclass(frozen=True)
class InputColumn:
    """The cells of one key or field, None where blank. `where` names the place of the nth.

    `units` has the unit of each cell, where the heading does not speak for all.
    """

    cells: Sequence[Any]
    where: Callable[[int], str]
    heading: Heading = Heading()
    units: Sequence[Unit] | None = None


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
    a blank may be an oversight and text may be escaped. `needed` names fields that the file
    leaves to the user. `aliases` are other columns that name the rows, and `unused` are headers.
    """

    name: str
    place: str
    length: int
    columns: Mapping[str, InputColumn]
    where: Callable[[int], str]
    sheet: bool = False
    point: bool = True
    delimited: bool = False
    needed: tuple[str, ...] = ()
    aliases: tuple[Sequence[Any], ...] = ()
    unused: tuple[str, ...] = ()

    def only(self, rows: Sequence[int]) -> "InputTable":
        """The table cut down to these rows."""

        def cut(column: InputColumn) -> InputColumn:
            cells = [column.cells[n] for n in rows]
            units = column.units and [column.units[n] for n in rows]
            return InputColumn(cells, lambda n: column.where(rows[n]), column.heading, units)

        columns = {field: cut(column) for field, column in self.columns.items()}
        return replace(self, length=len(rows), columns=columns, where=lambda n: self.where(rows[n]))


def single(place: str, value: object) -> InputColumn:
    """A column of one cell, as a setting is."""
    return InputColumn([value], lambda _: place)

"""How an input is read, shown without solving it."""

import os
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from netdesign.files.reading import read
from netdesign.files.tables.dimensions import DIMENSIONS
from netdesign.files.tables.indexing import Index
from netdesign.files.tables.resolving import Rows
from netdesign.files.tables.schema import (
    CAPACITIES,
    DEMANDS,
    KEYS,
    SPECS,
    TEXT_SETTINGS,
    TEXTS,
    allowed,
)
from netdesign.problem.instance import Instance
from netdesign.problem.messages import WARNING, counted, printable, quoted
from netdesign.reports.sections import Section, as_html, as_text

#: Fields whose total means something.
_SUMMED = (*DEMANDS, *CAPACITIES, "fixed_cost", "probability")
_OWN_FLAGS = ("zones", "sites", "outbound")


@dataclass(frozen=True)
class ColumnReading:
    """One column: its `header` in the file, and the key or `field` that it is read as.

    `values` counts its numbers, or a key's distinct names. `total`, `least` and `most` are in
    `unit`, after the `factors` that its stated units called for.
    """

    header: str
    field: str
    values: int
    unit: str = ""
    factors: tuple[float, ...] = ()
    total: float | None = None
    least: float | None = None
    most: float | None = None


@dataclass(frozen=True)
class TableReading:
    """One table: where it was found, its columns, and the headers of those `unused`."""

    name: str
    place: str
    rows: int
    columns: tuple[ColumnReading, ...]
    unused: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Inspection:
    """What `inspect` found.

    `instance` is None where there are `problems`. `command` solves the input, once the words in
    capitals or angle brackets are filled in and any other problem is mended in the files.
    """

    tables: tuple[TableReading, ...]
    problems: tuple[str, ...]
    warnings: tuple[str, ...]
    command: str
    instance: Instance | None

    def sections(self) -> list[Section]:
        """The tables, and what is amiss."""
        found = list(map(_section, self.tables))
        if self.warnings:
            found.append(Section("To check", [WARNING + text for text in self.warnings]))
        if self.instance is None:
            return [*found, Section("Still missing or wrong", self.problems)]
        return [*found, Section("Nothing is missing", [_extent(self.instance)])]

    @property
    def next_step(self) -> str:
        """The command, on one line however long, below what to do with it."""
        by_hand = any(not getattr(problem, "flags", ()) for problem in self.problems)
        lead = "Complete and run" if self.problems else "To solve it, run"
        return f"{'Mend the files, then run' if by_hand else lead}:\n  {printable(self.command)}"

    def summary(self) -> str:
        """All of it as text, as `netdesign inspect` prints."""
        return f"{as_text(self.sections())}\n\n{self.next_step}"

    def as_data(self) -> dict[str, Any]:
        """All but the instance, as JSON can hold it."""
        lists = {"problems": list(self.problems), "warnings": list(self.warnings)}
        return {"tables": list(map(asdict, self.tables)), **lists, "command": self.command}

    def _repr_html_(self) -> str:
        return as_html([*self.sections(), Section("Command", [self.command])])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        tables, problems = (
            counted(len(self.tables), "table"),
            counted(len(self.problems), "problem"),
        )
        return f"Inspection({tables}, {problems})"


def inspect(
    source: str | os.PathLike[str] | None = None,
    *,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    add_up: bool = False,
) -> Inspection:
    """Show how `load`, whose arguments these are, reads an input, and what is still missing.

    A fault of the input is listed, and not raised.

    Examples
    --------
    >>> inspect("france-10", settings={"max_sites": 2}).command
    'netdesign solve france-10 --set max_sites=2'
    """
    reading = read(source, tables, settings, columns, decimal, encoding, layout, add_up)
    problems = reading.error.problems if reading.error else ()
    flags: list[tuple[str, ...]] = [] if source is None else [(str(source),)]
    for name, given in (tables or {}).items():
        file = str(given) if isinstance(given, str | os.PathLike) else "FILE"
        flags.append((f"--{name}", file) if name in _OWN_FLAGS else ("--table", f"{name}={file}"))
    flags += [("--set", f"{n}={'none' if v is None else v}") for n, v in (settings or {}).items()]
    flags += [("--column", f"{header}={field or ''}") for header, field in (columns or {}).items()]
    options = {"--decimal": decimal, "--encoding": encoding, "--layout": layout}
    flags += [(flag, value) for flag, value in options.items() if value] + [("--add-up",)] * add_up
    cures = [cure for problem in problems if (cure := getattr(problem, "flags", ()))]
    # A cure takes the place of the flag that proved too little.
    merged = {(flag[0], flag[-1].rpartition("=")[0] or flag[-1]): flag for flag in flags + cures}
    command = shlex.join(["netdesign", "solve", *(w for flag in merged.values() for w in flag)])
    found = tuple(_table(rows, reading.index) for rows in _in_order(reading.index))
    return Inspection(found, problems, reading.warnings, command, reading.instance)


def _in_order(index: Index) -> list[Rows]:
    tables = sorted(index.rows, key=lambda rows: list(KEYS).index(rows.table.name))
    return [rows for rows in (*tables, index.overrides) if rows.keys or rows.values]


def _table(rows: Rows, index: Index) -> TableReading:
    table = rows.table
    columns = tuple(_columns(rows, index.basis.length))
    return TableReading(table.name, table.place, table.length, columns, table.unused)


def _columns(rows: Rows, length: str) -> Iterator[ColumnReading]:
    for key, positions in rows.keys.items():
        column = rows.table.columns.get(key) or rows.table.columns["zone"]
        yield ColumnReading(
            column.heading.text or key, key, len(np.unique(positions[positions >= 0]))
        )
    for field, column in rows.table.columns.items():
        header = column.heading.text or field
        if field in TEXTS and field not in TEXT_SETTINGS and field in allowed(rows.table.name):
            yield ColumnReading(header, field, sum(cell is not None for cell in column.cells))
        if field not in rows.values:
            continue
        values = rows.values[field]
        numbers, count = values[np.isfinite(values)], int((~np.isnan(values)).sum())
        if words := SPECS[field].words:
            said = (words[int(code)] for code in np.unique(numbers) if code >= 0)
            yield ColumnReading(header, field, count, ", ".join(said))
            continue
        unit = DIMENSIONS[field].words or length if field in DIMENSIONS else ""
        unit = (
            "degrees"
            if field in ("lat", "lon")
            else unit.replace("unit of distance", length.removesuffix("s"))
        )
        factors = rows.factors.get(field, ())
        if any(by != by for by in factors):
            unit, factors = "in doubt", ()
        total = float(numbers.sum()) if field in _SUMMED and rows.keys else None
        ends = (float(numbers.min()), float(numbers.max())) if len(numbers) else (None, None)
        yield ColumnReading(header, field, count, unit, factors, total, *ends)


def _section(table: TableReading) -> Section:
    def shown(number: float | None) -> str:
        return (
            ""
            if number is None
            else f"{number:,.{2 if abs(number) >= 1000 else 6}f}".rstrip("0").rstrip(".")
        )

    read = table.columns
    columns = {
        "Column": [column.header for column in read],
        "Read as": [column.field for column in read],
        "Unit": [column.unit for column in read],
        "Times": [", ".join(map(shown, column.factors)) for column in read],
        "Values": [f"{column.values:,}" for column in read],
        "Total": [shown(column.total) for column in read],
        "Least": [shown(column.least) for column in read],
        "Most": [shown(column.most) for column in read],
    }
    size = f" ({counted(table.rows, 'row')})"
    if table.name == "settings":
        columns["Value"], size = columns["Least"], ""
        columns |= {"Values": [], "Least": [], "Most": []}
    note = f"Not used: {', '.join(map(quoted, table.unused))}." if table.unused else ""
    columns = {header: cells for header, cells in columns.items() if any(cells)}
    return Section(
        f"{table.name}: {table.place}{size}", (), columns, ("Column", "Read as", "Unit"), note
    )


def _extent(instance: Instance) -> str:
    nouns = ("zone", "site", "supplier", "product", "scenario")
    sizes = ", ".join(counted(len(getattr(instance, f"{noun}s")), noun) for noun in nouns)
    yearly = instance.demand_mean.sum() * instance.days_per_year
    return f"{sizes}. Demand is {yearly:,.0f} units a year."

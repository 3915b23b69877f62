"""Load an instance: containers give tables, and one set of rules makes them an `Instance`."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from netdesign.files.benchmarks.layouts import LAYOUTS
from netdesign.files.changes import Change, changed, divided
from netdesign.files.sources import open_source, open_table, table_files
from netdesign.files.tables.assembling import assemble
from netdesign.files.tables.block import Member
from netdesign.files.tables.headers import Headers
from netdesign.files.tables.indexing import Index
from netdesign.files.tables.names import name_in
from netdesign.files.tables.problems import Fault, Problems, keeping_warnings, warn
from netdesign.files.tables.roles import assign_roles
from netdesign.files.tables.schema import LANE_COSTS, NONE
from netdesign.files.tables.settings import settings_table
from netdesign.files.tables.table import InputTable
from netdesign.problem.arguments import kind_of
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted, suggestion
from netdesign.problem.provenance import Provenance

_STAMP = r"Written by netdesign \w+, checksum \w+\."


@dataclass(frozen=True)
class Reading:
    """How far an input could be read: an `instance`, or else an `error`."""

    instance: Instance | None
    error: InputError | None
    index: Index
    warnings: tuple[str, ...]


def load(
    source: str | os.PathLike[str] | None = None,
    *,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    columns: Mapping[str, str | None] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    layout: str | None = None,
    add_up: bool = False,
) -> Instance:
    """Read an instance. Guesses go to the logger "netdesign", and then its `warnings`.

    Parameters
    ----------
    source
        A JSON file, a workbook, a folder of CSV files, a benchmark file, or the name of a shipped
        example.
    tables
        By table name, a CSV file, a workbook ("book.xlsx#sheet" picks a sheet) or a DataFrame.
        These add to the tables of `source`, or replace them.
    settings
        Fields with one value for everything, in place of any that the tables give. As in `--set`,
        a key may hold names and end in "*" for a factor: ``{"fixed_cost[Lyon]*": 1.1}``.
    columns
        From a header, or "table:header", to its key or field. None leaves the column out, and
        "lead_time_mean*7" multiplies it, whatever unit the file states.
    decimal
        "." or ",", for files whose numbers do not show which is the decimal mark.
    encoding
        The code page of text files that are not Unicode, if it is not Windows-1252.
    layout
        That of a benchmark file: "orlib", "orlib-split", "orlib-single", "ufllib", "holmberg",
        "delmaire", "scp", "pmed" or "tsplib". Without it, the file is read only if its content
        leaves no doubt.
    add_up
        Whether to sum the demands of rows that name the same zone, as order lines do.

    Raises
    ------
    InputError
        With every fault found, each by file, sheet, row and column.

    Examples
    --------
    >>> load("france-10", settings={"max_sites": 2})
    Instance(10 zones, 10 sites, 1 suppliers, 1 products, 0 scenarios)
    """
    reading = read(source, tables, settings, columns, decimal, encoding, layout, add_up)
    for text in reading.warnings:
        warn(text)
    if reading.instance is None:
        raise reading.error or InputError()
    return reading.instance


def read(
    source: str | os.PathLike[str] | None,
    tables: Mapping[str, Any] | None,
    settings: Mapping[str, Any] | None,
    columns: Mapping[str, str | None] | None,
    decimal: str | None,
    encoding: str | None,
    layout: str | None,
    add_up: bool,
) -> Reading:
    """What `load` does, with the faults of the input returned and no warning logged."""
    _check_arguments(source, tables, decimal, encoding)
    _check_layout(layout, source)
    _check_mappings(tables=tables, settings=settings, columns=columns)
    problems = Problems()
    with keeping_warnings() as warnings:
        first, later = divided(Change(*entry) for entry in (settings or {}).items())
        overrides = _overrides(dict(first), problems)
        headers = Headers(columns or {}, overrides.columns, problems)
        index = Index(overrides, headers, decimal, problems, add_up=add_up)
        try:
            members = _gather(source, layout, tables or {}, encoding, problems)
            found = assign_roles(members, headers, problems)
            if "zones" not in dict(found):
                message = (
                    f"{source or 'the input'}: the table of zones is missing; add a table, sheet "
                    "or file named zones, or pass --zones FILE"
                )
                problems.add(Fault(message, "--zones", "FILE"))
                problems.stop_if_any()
            headers.zones_are_sites = "sites" not in dict(found)
            index.read(found)
            origin = Provenance(
                _inputs(source, tables or {}, index),
                (*_reading_flags(columns or {}, layout, add_up), *map(str, first)),
                _note(index),
            )
            instance = assemble(index, problems).with_warnings(warnings).with_provenance(origin)
            instance = changed(instance, later)
        except InputError as error:
            return Reading(None, error, index, tuple(warnings))
    return Reading(instance, None, index, instance.warnings)


def _inputs(source: object, tables: Mapping[str, Any], index: Index) -> tuple[str, ...]:
    """The files' names. Their folders would tell a reader of the outputs nothing."""
    names = [] if source is None else [Path(str(source)).absolute().name]
    if source is not None and (folder := Path(str(source))).is_dir():
        places = [rows.table.place for rows in index.rows]
        used = [f.name for f in table_files(folder) if any(p.startswith(str(f)) for p in places)]
        names = [f"{folder.resolve().name}/{name}" for name in used]
    for table, given in tables.items():
        is_path = isinstance(given, str | os.PathLike)
        names.append(Path(given).name if is_path else f"a DataFrame of {table}")
    return tuple(dict.fromkeys(names))


def _reading_flags(columns: Mapping[str, Any], layout: str | None, add_up: bool) -> list[str]:
    flags = [f"--column {header}={field or ''}" for header, field in columns.items()]
    return flags + [f"--layout {layout}"] * bool(layout) + ["--add-up"] * add_up


def _note(index: Index) -> str | None:
    """Without the stamp of a command that wrote the file."""
    tables = (rows.table.columns for rows in (*index.named("settings"), index.overrides))
    notes = [name_in(table["note"].cells[0], sheet=False) for table in tables if "note" in table]
    return re.sub(_STAMP, "", " ".join(filter(None, notes))).strip() or None


def _check_arguments(
    source: object, tables: object, decimal: str | None, encoding: str | None
) -> None:
    if source is None and not tables:
        raise InputError(
            "no instance is given; name a file, a folder or an example such as france-10, or "
            "give loose tables, as in --zones customers.csv --sites depots.csv"
        )
    if not isinstance(source, str | os.PathLike | None):
        raise InputError(
            f"source: a {type(source).__name__} is no path; pass DataFrames as "
            'tables={"zones": ..., "sites": ...}'
        )
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal: {quoted(decimal)} is not allowed; give "." or ","')
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(
            f"encoding: {quoted(encoding)} is unknown; give a code page such as cp1250"
        ) from None


def _check_layout(layout: object, source: object) -> None:
    if layout is None:
        return
    if not isinstance(layout, str) or layout not in LAYOUTS:
        raise InputError(
            f"layout: {quoted(layout)} is unknown{suggestion(str(layout), LAYOUTS)}; "
            f"give one of {', '.join(LAYOUTS)}"
        )
    if source is None:
        raise InputError("layout: it applies to a benchmark file; name one, or leave --layout out")


def _check_mappings(**arguments: object) -> None:
    for name, given in arguments.items():
        if given and not hasattr(given, "items"):
            raise InputError(f"{name}: {kind_of(given)} is not allowed; give a dict, by name")


def _gather(
    source: str | os.PathLike[str] | None,
    layout: str | None,
    tables: Mapping[str, Any],
    encoding: str | None,
    problems: Problems,
) -> list[Member]:
    loose: list[Member] = []
    for title, given in tables.items():
        with problems.gathering():
            name, grid = open_table(title, given, encoding)
            if name not in LANE_COSTS and any(member.name == name for member in loose):
                raise InputError(f"{grid.place}: {name} is given twice; keep one")
            loose.append(Member(grid.place, grid.place, name, grid, given=True))
    found: list[Member] | None = [] if source is None else None
    if source is not None:
        with problems.gathering():
            found = open_source(source, layout, encoding, list(tables.values()), problems)
    if found is None or len(loose) < len(tables):
        problems.stop_if_any()
    replaced = {member.name for member in loose}
    return [member for member in found or () if member.name not in replaced] + loose


def _overrides(settings: Mapping[str, Any], problems: Problems) -> InputTable:
    def cell(value: Any) -> Any:
        return NONE if value is None else value.item() if isinstance(value, np.generic) else value

    entries = []
    for name, value in settings.items():
        if isinstance(value, Mapping | list | tuple | np.ndarray):
            problems.add(
                f"settings, {name}: {kind_of(value)} is not allowed; give one value for "
                f"everything, or load the instance and then call its replace({name}=...)"
            )
        else:
            entries.append(("--set", name, cell(value)))
    return settings_table("--set", entries, problems)

"""Settings: fields with one value for everything."""

from collections.abc import Iterable
from typing import Any

from netdesign.files.tables import schema
from netdesign.files.tables.meaning import DERIVED, meaning_of
from netdesign.files.tables.problems import Problems
from netdesign.files.tables.table import InputColumn, InputTable, single
from netdesign.files.tables.units import NO_UNIT
from netdesign.problem.messages import quoted, suggestion


def settings_table(
    place: str,
    entries: Iterable[tuple[str, Any, Any]],
    problems: Problems,
    *,
    sheet: bool = False,
    point: bool = True,
) -> InputTable:
    """A table of one row, from entries of a place, a name and a value."""
    allowed = schema.allowed("settings")
    columns: dict[str, InputColumn] = {}
    for where, name, value in entries:
        if name is None:
            problems.add(f"{where}: {quoted(value)} has no name; give it one, or delete the row")
        elif name in columns:
            problems.add(f"{where}: {name} is already in {columns[name].where(0)}; keep one")
        elif name in allowed:
            columns[name] = single(f"{where}, {name}", value)
        else:
            problems.add(f"{where}: {misplaced(name, 'settings', allowed)}")
    return InputTable("settings", place, 1, columns, lambda _: place, sheet, point)


def misplaced(name: object, table: str, allowed: Iterable[str]) -> str:
    """Why a table cannot hold this name, and what to do."""
    if name == "availability" and table == "settings":
        return "availability is ambiguous here; give site_availability or supplier_availability"
    if name == "annual_capacity" and table == "settings":
        return (
            "annual_capacity is ambiguous here; give it in sites or suppliers, or give "
            "site_capacity or supplier_capacity per working day"
        )
    if name in schema.SPECS:
        return f"{name} cannot stand in {table}; give it in {schema.home_of(str(name))}"
    meant = meaning_of(table, str(name), NO_UNIT, False)
    close = suggestion(meant.name if meant else str(name), allowed)
    if meant and meant.heading.unit and not meant.heading.timeless and meant.rank >= DERIVED:
        close = f" (convert it, and name it {meant.name})"
    return f"{quoted(name)} is not a field of {table}{close}; correct or remove it"

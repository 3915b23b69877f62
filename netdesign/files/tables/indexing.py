"""From what the containers hold to checked rows, and the names that they define."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from netdesign.files.tables import schema
from netdesign.files.tables.headers import Headers
from netdesign.files.tables.layout import long_table, settings_in
from netdesign.files.tables.matrix import matrix_header, matrix_table
from netdesign.files.tables.names import Names
from netdesign.files.tables.numbers import read_numbers
from netdesign.files.tables.problems import Problems
from netdesign.files.tables.resolving import Rows, refuse_repeats
from netdesign.files.tables.schema import AXES, KEYS, SPECS
from netdesign.files.tables.table import Grid, InputTable
from netdesign.files.tables.tidying import data_rows, without_totals
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Ints
from netdesign.problem.limits import check_size

#: Tables that mean nothing when they have no rows. Any other would rule out every design.
_MAY_BE_EMPTY = ("suppliers", "products", "stock", "scenarios")


class Index:
    """All the rows of an input. Tables that define names are read before those that use them."""

    def __init__(
        self, overrides: InputTable, headers: Headers, decimal: str | None, problems: Problems
    ) -> None:
        self._headers, self._decimal, self._problems = headers, decimal, problems
        self.names = {axis: Names(axis, ["1"], None) for axis in AXES}
        self.rows: list[Rows] = []
        #: The tables that could not be read, so that what they lack is not reported too.
        self.unreadable: set[str] = set()
        self._currencies: dict[str, str] = {}
        values = read_numbers(overrides, None, self._currencies, problems)
        self.overrides = Rows(overrides, {}, values)

    def read(self, found: Sequence[tuple[str, Grid | InputTable]]) -> None:
        """Read every table, and stop only where nothing further could be checked."""
        order = sorted(found, key=lambda entry: len(KEYS[entry[0]]))
        for name, content in (entry for entry in order if len(KEYS[entry[0]]) < 2):
            self._take(name, content, self._define)
        if any(name[:-1] in AXES for name in self.unreadable):
            self._problems.stop_if_any()
        if not self.named("sites"):
            self._make_sites_of_zones()
        try:
            check_size(*(len(self.names[axis].names) for axis in AXES))
        except InputError as error:
            self._problems.add(str(error))
            self._problems.stop_if_any()
        for name, content in (entry for entry in order if len(KEYS[entry[0]]) > 1):
            self._take(name, content, self._refer)
        if not self.unreadable:
            self._headers.refuse_unmet()
        if len(self._currencies) > 1:
            (one, here), (other, there), *_ = self._currencies.items()
            self._problems.add(f"{there}: it is in {other}, and {here} in {one}; use one currency")

    def named(self, table: str) -> list[Rows]:
        """The rows of each table of this name. Lanes may have several, for different fields."""
        return [rows for rows in self.rows if rows.table.name == table]

    def _take(
        self, name: str, content: Grid | InputTable, add: Callable[[InputTable], None]
    ) -> None:
        with self._problems.gathering():
            add(self._table(name, content))
            return
        self.unreadable.add(name)

    def _table(self, name: str, content: Grid | InputTable) -> InputTable:
        if isinstance(content, InputTable):
            return content
        if name == "settings":
            return settings_in(content, self._problems)
        if name in schema.LANE_COSTS or (name == "demand" and self.named("products")):
            number = matrix_header(name, content, self._headers, self.names)
            if number is not None:
                rate = any(f"{name}_rate" in r.values for r in (*self.rows, self.overrides))
                return matrix_table(
                    name, content, number, self._headers, self.names, rate, self._problems
                )
        return long_table(name, content, self._headers, self.names, self._problems)

    def _has_rows(self, table: InputTable) -> bool:
        if not table.length and table.name not in _MAY_BE_EMPTY:
            other = "" if table.name == "zones" else ", or remove the table"
            raise InputError(f"{table.place}: it has no rows; add them{other}")
        return table.length > 0

    def _define(self, table: InputTable) -> None:
        if not self._has_rows(table):
            return
        keys = {}
        for key in KEYS[table.name]:
            if key not in table.columns:
                cure = f'add it, or name it with --column "HEADER={key}"' if table.sheet else ""
                raise InputError(
                    f'{table.place}: "{key}" is missing; {cure or f"name the {key} of each row"}'
                )
            if table.sheet:
                rows = without_totals(table)
                table = table.only(rows) if len(rows) < table.length else table
            self.names[key] = Names.defined_by(table, key, self._problems)
            keys[key] = np.arange(table.length)
        self._add(table, keys)

    def _refer(self, table: InputTable) -> None:
        if not self._has_rows(table):
            return
        if table.sheet:
            table = data_rows(table, self.names, self._problems)
        keys = {
            key: self.names[key].positions(table.columns[key], table.sheet, self._problems)
            for key in KEYS[table.name]
            if key in table.columns
        }
        self._add(table, keys)
        refuse_repeats(self.rows[-1], self.names, self._problems)

    def _add(self, table: InputTable, keys: dict[str, Ints]) -> None:
        values = read_numbers(table, self._decimal, self._currencies, self._problems)
        self.rows.append(Rows(table, keys, values))

    def _make_sites_of_zones(self) -> None:
        (zones,) = self.named("zones")
        self.names["site"] = Names("site", self.names["zone"].names, zones.table.place)
        self.rows.remove(zones)
        for name, key in ("zones", "zone"), ("sites", "site"):
            values = {
                field: column
                for field, column in zones.values.items()
                if field in schema.COORDINATES or ("zone" in SPECS[field].axes) == (key == "zone")
            }
            table = dataclasses.replace(zones.table, name=name)
            self.rows.append(Rows(table, {key: zones.keys["zone"]}, values))

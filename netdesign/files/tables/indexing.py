"""From what the containers hold to checked rows, and the names that they define."""

import copy
import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from netdesign.files.tables import schema
from netdesign.files.tables.columns import long_table
from netdesign.files.tables.converting import Converter, with_cell_units
from netdesign.files.tables.dimensions import Basis
from netdesign.files.tables.headers import Headers
from netdesign.files.tables.matrix import Matrix, matrix_header
from netdesign.files.tables.names import Names, name_in
from netdesign.files.tables.numbers import read_numbers
from netdesign.files.tables.parameters import settings_in
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.resolving import Rows, added_up, refuse_repeats
from netdesign.files.tables.schema import AXES, KEYS, SPECS
from netdesign.files.tables.table import Grid, InputTable
from netdesign.files.tables.tidying import data_rows
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Ints
from netdesign.problem.limits import check_size

#: Tables that mean nothing when they have no rows. Any other would rule out every design.
_MAY_BE_EMPTY = ("suppliers", "products", "stock", "scenarios")
#: Currencies that a bare $ may stand for.
_DOLLARS = {"USD", "CAD", "AUD", "NZD", "MXN", "BRL", "CA$", "A$", "R$"}


class Index:
    """All the rows of an input. Tables that define names are read before those that use them."""

    def __init__(
        self,
        overrides: InputTable,
        headers: Headers,
        decimal: str | None,
        problems: Problems,
        *,
        add_up: bool = False,
    ) -> None:
        self._headers, self._decimal, self._problems = headers, decimal, problems
        self._add_up = add_up
        self.basis = Basis()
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
            self._convert()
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
        self._convert()
        if self._add_up:
            self.rows = [added_up(rows, self._problems) for rows in self.rows]

    def _convert(self) -> None:
        converter = Converter(self.rows, self.overrides, self._problems)
        self.rows, self.basis = list(map(converter.converted, self.rows)), converter.basis
        currencies = converter.currencies | self._currencies
        if not _DOLLARS.isdisjoint(currencies):
            currencies.pop("$", None)
        if len(currencies) > 1:
            (one, here), (other, there), *_ = currencies.items()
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
            return settings_in(content, self._headers, self._problems)
        if name in schema.LANE_COSTS or (name == "demand" and self.named("products")):
            number = matrix_header(name, content, self._headers, self.names)
            if number is not None:
                rate = any(f"{name}_rate" in r.values for r in (*self.rows, self.overrides))
                return Matrix(
                    name, content, number, self._headers, self.names, self._problems
                ).table(rate)
        return long_table(name, content, self._headers, self.names, self._problems)

    def _has_rows(self, table: InputTable) -> bool:
        if not table.length and table.name not in _MAY_BE_EMPTY:
            other = "" if table.name == "zones" else ", or remove the table"
            raise InputError(f"{table.place}: it has no rows; add them{other}")
        return table.length > 0

    def _define(self, table: InputTable) -> None:
        if not self._has_rows(table):
            return
        if self.named(table.name) and table.name != "settings":  # More fields for the same names.
            return self._refer(table)
        keys = {}
        for key in KEYS[table.name]:
            if key not in table.columns:
                cure = f'add it, or name it with --column "HEADER={key}"' if table.sheet else ""
                raise InputError(
                    f'{table.place}: "{key}" is missing; {cure or f"name the {key} of each row"}'
                )
            once = not (self._add_up and key == "zone")
            self.names[key] = Names.defined_by(table, key, self._problems, once=once)
            cells = () if once else table.columns[key].cells
            found = [self.names[key].find(cell, table.sheet) for cell in cells]
            keys[key] = np.arange(table.length) if once else np.array(found, np.int64)
        self._add(table, keys)

    def _refer(self, table: InputTable) -> None:
        if not self._has_rows(table):
            return
        if table.sheet:
            table = data_rows(table, self.names, self._problems)
            self._name_sites(table)
        keys = {
            key: self.names[key].positions(table.columns[key], table.sheet, self._problems)
            for key in KEYS[table.name]
            if key in table.columns
        }
        self._add(table, keys)
        if not (self._add_up and table.name == "demand"):
            refuse_repeats(self.rows[-1], self.names, self._problems)

    def _name_sites(self, lanes: InputTable) -> None:
        """Without a table of sites, lanes that start at no zone say what the sites are."""
        if lanes.name != "outbound" or "site" not in lanes.columns or self.named("outbound"):
            return
        sites = self.named("sites")[0]
        if not self._headers.zones_are_sites or set(sites.values) - set(schema.COORDINATES):
            return
        column = lanes.columns["site"]
        first = {name_in(cell, True): n for n, cell in reversed(list(enumerate(column.cells)))}
        rows = sorted(n for name, n in first.items() if name)
        if 2 * sum(self.names["site"].find(column.cells[n], True) >= 0 for n in rows) >= len(rows):
            return
        notices.info(f"{lanes.place}: reading the sites from it, as there is no table of them")
        table = dataclasses.replace(lanes, name="sites", columns={"site": column}).only(rows)
        self.rows.remove(sites)
        self._define(table)

    def _add(self, table: InputTable, keys: dict[str, Ints]) -> None:
        table = with_cell_units(table) if table.sheet else table
        values = read_numbers(table, self._decimal, self._currencies, self._problems)
        self.rows.append(Rows(table, keys, values))

    def _make_sites_of_zones(self) -> None:
        zones = self.named("zones")[0]
        self.names["site"] = copy.copy(self.names["zone"])
        self.names["site"].axis = "site"
        at = self.rows.index(zones)
        del self.rows[at]
        for name, key in ("zones", "zone"), ("sites", "site"):
            values = {
                field: column
                for field, column in zones.values.items()
                if field in schema.COORDINATES or ("zone" in SPECS[field].axes) == (key == "zone")
            }
            table = dataclasses.replace(zones.table, name=name)
            self.rows.insert(at, Rows(table, {key: zones.keys["zone"]}, values))

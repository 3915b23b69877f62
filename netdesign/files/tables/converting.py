"""Bring each column to its field's unit, or refuse it with the choices."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from netdesign.files.tables.dimensions import DIMENSIONS, Basis, Doubt, factor, measure_in
from netdesign.files.tables.meaning import hemisphere
from netdesign.files.tables.numbers import is_number, rough_number, texts_in
from netdesign.files.tables.problems import Fault, Problems, column_flag, notices, warn
from netdesign.files.tables.resolving import Rows
from netdesign.files.tables.schema import CAPACITIES, DEMANDS, SPECS, TEXTS, target
from netdesign.files.tables.table import Formatted, InputColumn, InputTable, Percentage
from netdesign.files.tables.units import NO_UNIT, Unit, split_amount, unit_in
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted

_ONLY_DIGITS = re.compile(r"[\d.,eE+\-\s]*")
_OWN_LENGTHS = ("km", "miles")
#: A bare capacity in one of these is more likely room to store than a flow.
_ROOM = ("pallet", "m³", "ft³")


def with_cell_units(table: InputTable) -> InputTable:
    """A sheet with the units of its cells, as in "2 weeks" or a number format, set apart."""
    columns = dict(table.columns)
    for field, column in columns.items():
        if field not in SPECS or field in TEXTS or SPECS[field].words:
            continue
        cells, units = column.cells, column.units
        if field in DIMENSIONS and _may_state_units(cells):
            given = units or [column.heading.unit] * len(cells)
            cells, units = zip(*map(_split, cells, given), strict=True)
            units = units if set(units) != set(given) else column.units
        if field in ("lat", "lon") and (side := hemisphere(column.heading.text)[1]):
            cells = [f"{cell} {side}" if is_number(cell) else cell for cell in cells]
        if SPECS[field].high == 1 and any(unit.percent for unit in units or [column.heading.unit]):
            cells = _percentages(cells)
        columns[field] = replace(column, cells=cells, units=units)
    return replace(table, columns=columns)


def _may_state_units(cells: Sequence[Any]) -> bool:
    text = "".join(texts_in(cells))
    return not _ONLY_DIGITS.fullmatch(text) or Formatted in set(map(type, cells))


def _split(cell: Any, given: Unit) -> tuple[Any, Unit]:
    if isinstance(cell, Formatted):
        own = replace(unit_in(f"({cell.literal})"), percent=False, text=cell.literal)
        # A format may show 150000 as 150, and it is then 150 that the stated scale applies to.
        if cell.divisor > 1:
            scale = own.scale or (1e6 if own.letter and cell.divisor == 1e6 else given.scale)
            own = replace(own, scale=scale / cell.divisor, letter=own.letter and not scale)
            given = replace(given, scale=0)
        return float(cell), own.beside(given) if own else given
    number, own = split_amount(cell) if isinstance(cell, str) else (cell, NO_UNIT)
    return number, own.beside(given) if own else given


def _percentages(cells: Sequence[Any]) -> Sequence[Any]:
    """Under a header with a percent sign, 95 is 95%. Cells formatted so still hold 0.95."""
    bare = [cell for cell in cells if "%" not in str(cell) and not isinstance(cell, Percentage)]
    if all(rough_number(cell, mark) <= 1 for cell in bare for mark in ".,"):
        return cells
    return [
        cell if cell is None or isinstance(cell, Percentage) else f"{cell}".removesuffix("%") + "%"
        for cell in cells
    ]


class Converter:
    """Converts the tables of one input. `basis` holds the units that they end in."""

    def __init__(self, tables: Sequence[Rows], overrides: Rows, problems: Problems) -> None:
        self._problems, self._all = problems, [*tables, overrides]
        self._overridden = {target("settings", field) for field in overrides.values}
        #: The first place of each currency that a unit names.
        self.currencies: dict[str, str] = {}
        demands = [(f, unit) for f in DEMANDS for unit in self._units_of(f)]
        self._demand_periods = {
            (unit.period or DIMENSIONS[f].period, unit.period_count)
            for f, unit in [(f, NO_UNIT) for f in DEMANDS if f in overrides.values] or demands
        }
        self._sized = any("unit_size" in rows.values for rows in self._all)
        self._demand_measure = next((unit.measure for _, unit in demands if unit.measure), "")
        self.basis = Basis(length=self._length(), measure=self._demand_measure)
        for rows in self._all:
            if rows.table.name == "settings" and "days_per_year" in rows.values:
                (days,) = self.converted(rows, ["days_per_year"]).values["days_per_year"]
                self.basis = replace(self.basis, days=days if days > 0 else self.basis.days)

    def _units_of(self, field: str) -> list[Unit]:
        columns = (rows.table.columns[field] for rows in self._all if field in rows.values)
        return [u for c in columns for u in dict.fromkeys(c.units or [c.heading.unit])]

    def _length(self) -> str:
        """The setting `distance_unit`, else the unit that the rate is stated in."""
        for rows in reversed(self._all):
            if (code := rows.values.get("distance_unit", [np.nan])[0]) >= 0:
                return SPECS["distance_unit"].words[int(code)]
        stated = {unit.per_length for unit in self._units_of("outbound_rate")}
        others = self._overridden & {"outbound_rate", "inbound_rate", "max_distance"}
        if stated == {"miles"} and not others:
            notices.info("distances are in miles, as outbound_rate is per mile")
            return "miles"
        return Instance.distance_unit

    def converted(self, rows: Rows, fields: Sequence[str] = ()) -> Rows:
        """The rows, with these fields or else all in their own units."""
        values, factors = dict(rows.values), dict[str, tuple[float, ...]]()
        for field in fields or rows.values:
            column = rows.table.columns[field]
            if not rows.table.sheet or target(rows.table.name, field) in self._overridden:
                continue
            units, given = column.units or [column.heading.unit], ~np.isnan(values[field])
            for unit in dict.fromkeys(units):
                here = given & np.array([other == unit for other in units])
                if not here.any():
                    continue
                place = f"{rows.table.place}, {quoted(column.heading.text)}"
                place = column.where(int(np.argmax(here))) if column.units else place
                by = self._factor(field, column, unit, place)
                if by != 1:
                    factors[field] = (*factors.get(field, ()), np.nan if by is None else float(by))
                if by is not None and by != 1:
                    scaled = values[field] * float(by.numerator) / float(by.denominator)
                    values[field] = np.where(here, scaled, values[field])
                    own = (
                        DIMENSIONS[field].words or self.basis.length if field in DIMENSIONS else ""
                    )
                    notices.info(
                        f"{place}: multiplied by {float(by):,.10g}{_source(column, unit)} to give "
                        f"{field}{own and f' ({own})'}"
                    )
        return replace(rows, values=values, factors=factors)

    def _factor(self, field: str, column: InputColumn, unit: Unit, place: str) -> Fraction | None:
        heading = column.heading
        if heading.factor:
            return Fraction(repr(heading.factor))
        if unit.currency and field in DIMENSIONS and DIMENSIONS[field].of == "money":
            self.currencies.setdefault(unit.currency, place)
        if heading.timeless and not unit.period and field in DEMANDS:
            daily, yearly = (column_flag(heading.text, name) for name in DEMANDS)
            message = (
                f"{place}: this may be demand per day or per year; say which, with {daily} "
                f"(per day) or {yearly}"
            )
            self._problems.add(Fault(message, "--column", f"{heading.text}=<{'|'.join(DEMANDS)}>"))
            return None
        try:
            unit = self._with_measure(field, column, unit, place)
            if heading.timeless and not unit.period:
                unit = self._with_period(field, unit, place)
            self._check_length(field, unit, place)
            return factor(field, unit, self.basis)
        except Doubt as doubt:
            self._refuse(field, column, f"{place}{_source(column, unit)[:-1]}", doubt)
            return None

    def _with_measure(self, field: str, column: InputColumn, unit: Unit, place: str) -> Unit:
        """Where demand names no measure, the first that is named is taken to be its own."""
        measure = measure_in(field, unit)
        if field == "storage_capacity" and measure in _ROOM and not self._demand_measure:
            raise Doubt(f"storage goes by the {measure}, and nothing says that demand does")
        if field in CAPACITIES and measure not in ("", self._demand_measure):
            if measure in _ROOM and column.heading.timeless and not unit.period:
                raise Doubt("this may be room to store, and a capacity is what passes through")
            if self._sized or measure == "unit":
                return replace(unit, measure="")
        if measure not in ("", "unit") and not self.basis.measure:
            factor(field, unit, self.basis)
            self.basis = replace(self.basis, measure=measure)
            say = warn if field in (*CAPACITIES, "storage_capacity") else notices.info
            say(f"{place}: demand is taken to be counted by the {measure} too")
        return unit

    def _with_period(self, field: str, unit: Unit, place: str) -> Unit:
        """A capacity takes the demand's period. A standard deviation only does if that is a day."""
        if field == "demand_std":
            if others := {period for period, _ in self._demand_periods} - {"day"}:
                raise Doubt(f"this may be per day or per {min(others)}", {"one day's demand": 1})
            return unit
        if len(self._demand_periods) != 1:
            if not self._demand_periods:
                return unit
            choices = {"a day": 1, "a year": 1 / self.basis.days}
            raise Doubt("this may be per day or per year", choices)
        ((period, count),) = self._demand_periods
        notices.info(f"{place}: it is read as per {period}, as the demand is")
        return replace(unit, period=period, period_count=count)

    def _check_length(self, field: str, unit: Unit, place: str) -> None:
        """Distances in another unit cast doubt on the rates and limits that state none."""
        stated = "km" if unit.letter or unit.length == "metres" else unit.length
        if field != "distance" or stated not in _OWN_LENGTHS or stated == self.basis.length:
            return
        others = [u for f in ("outbound_rate", "inbound_rate") for u in self._units_of(f)]
        others += self._units_of("max_distance")
        if not others or not all(other.per_length or other.length for other in others):
            message = (
                f"{place}: its distances are in {unit.length or 'metres'}, and distance_unit is "
                f"{self.basis.length}; give --set distance_unit={stated}, with rates and "
                "max_distance to match"
            )
            self._problems.add(Fault(message, "--set", f"distance_unit={stated}"))

    def _refuse(self, field: str, column: InputColumn, place: str, doubt: Doubt) -> None:
        header = column.heading.text
        if column.heading.mapped and not doubt.choices:
            warn(f"{place}: {doubt.reason}; its numbers are read as they stand, as --column asks")
            return
        factors = {case: f"{float(by):.6g}" for case, by in doubt.choices.items()}
        flags = [f"{column_flag(header, f'{field}*{by}')} for {c}" for c, by in factors.items()]
        cure = " or ".join(flags) or f"the factor with {column_flag(header, f'{field}*FACTOR')}"
        if len(set(column.units or ())) > 1:  # One factor would not do for every row.
            self._problems.add(f"{place}: {doubt.reason}; convert it")
            return
        message = (
            f"{place}: {doubt.reason}; convert it, give {cure}, or leave it out with "
            f"{column_flag(header)}"
        )
        blank = f"<{'|'.join(factors.values())}>" if len(factors) > 1 else "FACTOR"
        self._problems.add(Fault(message, "--column", f"{header}={field}*{blank}"))


def _source(column: InputColumn, unit: Unit) -> str:
    """The words that state a unit, where they are not the header's."""
    return (
        f", in view of {quoted(unit.text)}," if unit.text not in ("", column.heading.text) else ""
    )

"""What each field measures, and the factor that brings a stated unit to the field's own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from netdesign.files.tables.units import Unit
from netdesign.problem.messages import quoted


@dataclass(frozen=True)
class Dimension:
    """A field's own unit: `of` money, quantity, length or days, `per` a unit or an order."""

    of: str
    words: str
    per: str = ""
    period: str = ""
    per_length: bool = False


_PER_UNIT = ("inbound_cost", "outbound_cost", "unit_price", "handling_cost", "unserved_cost")
_DAILY = ("demand_mean", "demand_std", "site_capacity", "supplier_capacity")
DIMENSIONS = {
    name: dimension
    for names, dimension in {
        ("fixed_cost",): Dimension("money", "per year", period="year"),
        ("holding_cost",): Dimension("money", "per unit and year", "unit", "year"),
        ("order_cost",): Dimension("money", "per order", "order"),
        _PER_UNIT: Dimension("money", "per unit", "unit"),
        ("outbound_rate", "inbound_rate"): Dimension(
            "money", "per unit and unit of distance", "unit", per_length=True
        ),
        _DAILY: Dimension("quantity", "per day", period="day"),
        ("annual_demand", "annual_capacity"): Dimension("quantity", "per year", period="year"),
        ("storage_capacity",): Dimension("quantity", "in stock"),
        ("lead_time_mean", "lead_time_std"): Dimension("days", "days"),
        ("days_per_year", "outage_days_per_year"): Dimension("days", "days", period="year"),
        ("distance", "max_distance", "x", "y"): Dimension("length", ""),
    }.items()
    for name in names
}

_IN_A_YEAR = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "fortnight": 26, "week": 52}
_CALENDAR_DAYS = 365
_KM = {"km": "1", "miles": "1.609344", "metres": "0.001", "feet": "0.0003048"}
_KM["nautical miles"] = "1.852"
#: Measures that convert into each other: in kilograms, and in litres.
_FAMILIES = (
    {"kg": "1", "t": "1000", "lb": "0.45359237"},
    {"litre": "1", "hl": "100", "m³": "1000", "ft³": "28.316846592"},
)
#: A duration in working days, and in calendar days.
_DAYS = {"week": (5, 7), "fortnight": (10, 14), "month": (21, 30), "hour": (1 / 8, 1 / 24)}
_AREAS = ("m²", "ft²")
_LOADS = ("trip", "order", "truck", "container")


@dataclass(frozen=True)
class Basis:
    """The units of the instance. `measure` is what demand is counted in, if anything says."""

    days: float = 250
    length: str = "km"
    measure: str = ""


class Doubt(Exception):
    """A unit that cannot be converted safely. `choices` has factors, by when each is right."""

    def __init__(self, reason: str, choices: Mapping[str, float | Fraction] | None = None) -> None:
        super().__init__(reason)
        self.reason, self.choices = reason, choices or {}


def measure_in(field: str, unit: Unit) -> str:
    """What a unit counts goods in. For a cost, "per unit" goes with any measure."""
    dimension = DIMENSIONS.get(field)
    if dimension and dimension.per == "unit":
        return "" if (measure := unit.per or unit.measure) == "unit" else measure
    return unit.measure if dimension and dimension.of == "quantity" else ""


def factor(field: str, unit: Unit, basis: Basis) -> Fraction:
    """What numbers in this unit are multiplied by to give the field. Raises `Doubt`.

    >>> from netdesign.files.tables.units import unit_in
    >>> factor("fixed_cost", unit_in("k€/month"), Basis())
    Fraction(12000, 1)
    """
    if not (dimension := DIMENSIONS.get(field)):
        if unit.scale:
            raise Doubt(f"{field} has no scale")
        return Fraction(1)
    _check_kind(field, dimension, unit)
    found = _exact(unit.scale or 1) * _per_period(field, dimension, unit, basis)
    if dimension.of == "length":
        stated = "metres" if unit.letter else unit.length or basis.length
        return found * Fraction(_KM[stated]) / Fraction(_KM[basis.length])
    if dimension.of == "days":
        return found * _in_days(unit, basis)
    if unit.letter:
        raise Doubt("M may be millions or thousands", {"millions": 1e6, "thousands": 1e3})
    if dimension.of == "quantity":
        return found * _in_measure(measure_in(field, unit), basis)
    if unit.per_length or unit.length:
        per_km = Fraction(_KM[unit.per_length or unit.length]) * _exact(unit.per_length_count or 1)
        found *= Fraction(_KM[basis.length]) / per_km
    return found / _exact(unit.per_count or 1) / _in_measure(measure_in(field, unit), basis)


def _exact(number: float) -> Fraction:
    return Fraction(repr(float(number)))


def _check_kind(field: str, dimension: Dimension, unit: Unit) -> None:
    """Refuse a unit that measures something else than the field does."""
    own = {"money": f"a cost {dimension.words}", "quantity": f"units {dimension.words}"}
    wanted = own.get(dimension.of, "a distance" if dimension.of == "length" else "in days")
    per = unit.per or (unit.measure if dimension.of == "money" else "")
    per_fits = {"unit": True, "order": per in _LOADS, "": False}[dimension.per]
    if unit.unknown:
        raise Doubt(f"{quoted(unit.unknown)} is no unit that is known")
    if unit.clash:
        raise Doubt("it states two different units")
    for stated, fits, what in (
        (unit.percent, False, "a percentage"),
        (unit.angle, False, "degrees"),
        (unit.currency, dimension.of == "money", "money"),
        (unit.duration, dimension.of == "days" or dimension.period, "a time"),
        (unit.length, dimension.of == "length" or dimension.per_length, "a distance"),
        (unit.per_length, dimension.per_length, f"a cost per {unit.per_length.removesuffix('s')}"),
        (per, per_fits, f"an amount per {per}"),
        (unit.period, dimension.period, f"an amount per {unit.period}"),
        (unit.measure, dimension.of in own, f"a quantity ({unit.measure})"),
        (measure_in(field, unit) in _AREAS, False, "an area"),
    ):
        if stated and not fits:
            raise Doubt(f"{field} is {wanted}, not {what}")


def _per_period(field: str, dimension: Dimension, unit: Unit, basis: Basis) -> Fraction:
    period = unit.period or (unit.duration if dimension.of != "days" else "")
    count = _exact(unit.period_count or 1)
    if not period or (period == dimension.period and count == 1):
        return Fraction(1)
    in_a_year = {name: Fraction(n) for name, n in _IN_A_YEAR.items()} | {"day": _exact(basis.days)}
    if period not in in_a_year:
        raise Doubt(f"nothing says how an amount per {period} adds up to one {dimension.words}")
    found = in_a_year[period] / count / in_a_year[dimension.period]
    if field == "demand_std":
        raise Doubt(
            f"demand_std is that of one day's demand, and this is per {period}",
            {"days that vary independently": math.sqrt(found), "days that vary together": found},
        )
    if period == "day" and dimension.of == "money" and basis.days != _CALENDAR_DAYS:
        raise Doubt(
            "a cost per day may run on working days or on every day",
            {"working days": found, "every day": _CALENDAR_DAYS / count},
        )
    return found


def _in_days(unit: Unit, basis: Basis) -> Fraction:
    if unit.letter:
        raise Doubt("m may be months or minutes")
    if unit.duration in ("", "day"):
        return Fraction(1)
    if unit.duration not in _DAYS:
        raise Doubt(f"it is in {unit.duration}s, and not in days")
    working, calendar = _DAYS[unit.duration]
    if unit.duration == "week" and basis.days >= _IN_A_YEAR["week"] * calendar:
        return Fraction(calendar)
    raise Doubt(
        f"a time in {unit.duration}s may count working days or calendar days",
        {"working days": working, "calendar days": calendar},
    )


def _in_measure(measure: str, basis: Basis) -> Fraction:
    """How many of the demand's units make one of this measure."""
    if measure in ("", basis.measure) or (not basis.measure and measure not in _LOADS):
        return Fraction(1)
    for family in _FAMILIES:
        if measure in family and basis.measure in family:
            return Fraction(family[measure]) / Fraction(family[basis.measure])
    counted = basis.measure or "unit"
    raise Doubt(f"it goes by the {measure} and demand by the {counted}, in an unknown ratio")

"""Changes as text: `max_sites=3`, `status[Paris]=closed`, `demand*=1.2`."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from netdesign.files.tables.names import group_in
from netdesign.files.tables.numbers import read_numbers
from netdesign.files.tables.problems import Problems
from netdesign.files.tables.schema import LANE_COSTS, NONE, SPECS, TEXTS
from netdesign.files.tables.table import InputTable, single
from netdesign.problem.changes import ChangeTarget, scaled, set_to
from netdesign.problem.errors import InputError
from netdesign.problem.fields import LARGEST
from netdesign.problem.instance import FIELDS, Instance
from netdesign.problem.messages import printable, quoted
from netdesign.problem.sparse import held

_CHANGE = re.compile(r"([^\[=]*(?:\[.*?\])?\s*[*+/-]?)=(.*)", re.DOTALL)
_FORMS = "write it as max_sites=3, status[Paris]=closed or demand*=1.2"
#: The tables' words for what `Instance` calls otherwise.
_ANNUAL = {"annual_demand": "demand_mean", "annual_capacity": "capacity"}
_OWN_NAMES = {"distance": "outbound_distance", **_ANNUAL}
#: The field as which a value is read, where the tables have none of its name.
_READ_AS = {
    "capacity": "site_capacity",
    "sites": "max_sites",
    "outbound_distance": "distance",
    "inbound_distance": "distance",
}


class Change(NamedTuple):
    """What stands before the "=", with any "*", and the value as it was given."""

    key: str
    value: Any

    @classmethod
    def of(cls, text: str, place: str = "--set") -> "Change":
        """From its text. A name in brackets may hold any sign."""
        found = _CHANGE.fullmatch(text)
        if not found or not found[1].strip():
            raise InputError(f"{place}: {quoted(text.strip())} is not NAME=VALUE; {_FORMS}")
        return cls(found[1].strip(), found[2].strip())

    @property
    def is_setting(self) -> bool:
        """Whether it gives a field one value everywhere, as a table of settings could."""
        key = str(self.key)
        return "[" not in key and not key.endswith(tuple("*+-/")) and key != "sites"

    @property
    def target(self) -> ChangeTarget:
        """What it changes, in the words of `Instance`."""
        field, names = ChangeTarget.of(self.key.rstrip("*"))
        return ChangeTarget(_OWN_NAMES.get(field, field), names)

    def __str__(self) -> str:
        return f"{self.key}={NONE if self.value is None else self.value}"


def changes_in(text: str, place: str) -> list[Change]:
    """The changes between the semicolons. One within brackets is part of a name.

    >>> list(map(str, changes_in("status[a;b]=open ; demand *= 2;", "")))
    ['status[a;b]=open', 'demand *=2']
    """
    pieces = re.findall(r"(?:\[.*?\](?=\s*[*+/-]?=)|[^;])+", text, re.DOTALL)
    return [Change.of(piece, place) for piece in pieces if piece.strip()]


def distinct(changes: Iterable[Change], place: str) -> list[Change]:
    """The changes, unless two of them give a value, or a factor, for the same thing."""
    found: dict[str, Change] = {}
    for change in changes:
        if change.key in found and (found[change.key] != change or change.key.endswith("*")):
            raise InputError(f"{place}: {quoted(change.key)} is given twice; keep one of them")
        found[change.key] = change
    return list(found.values())


def divided(changes: Iterable[Change]) -> tuple[list[Change], list[Change]]:
    """The settings that a reader takes with its tables, and the changes to make afterwards.

    A setting waits its turn if it follows a name or a factor on the same field.
    """
    settings, later = list[Change](), list[Change]()
    for change in changes:
        touched = {member for earlier in later for member in earlier.target.members}
        first = change.is_setting and not (touched and touched & {*change.target.members})
        (settings if first else later).append(change)
    return settings, later


def changed(instance: Instance, changes: Iterable[Change]) -> Instance:
    """The instance after each of the changes in turn, which its provenance lists."""
    for change in changes:
        provenance = instance.provenance.and_then(str(change))
        try:
            instance = _after(instance, change).with_provenance(provenance)
        except InputError as error:
            place, own = printable(str(change)), (f"{change.target}: ", "field: ")
            faults = (p.removeprefix(own[0]).removeprefix(own[1]) for p in error.problems)
            raise InputError(*(f"{place}: {fault}" for fault in faults)) from None
    return instance


def _after(instance: Instance, change: Change) -> Instance:
    target = change.target
    if change.key.endswith(tuple("+-/")):
        raise InputError("only = and *= are known; give the new value, or a factor as in *=1.1")
    if not change.key.endswith("*"):
        return set_to(instance, target, _value(instance, change))
    factor = _factor(change.value)
    rate = ChangeTarget(target.field.replace("_cost", "_rate"))
    if str(target) in LANE_COSTS.values() and _has(instance, rate.field):
        instance = scaled(instance, rate, factor)  # It gives the cost of the lanes that have none.
        if not _has(instance, target.field):
            return instance
    return scaled(instance, target, factor)


def _has(instance: Instance, field: str) -> bool:
    return bool(np.isfinite(held(instance.stored(field))).any())


def _factor(given: Any) -> float:
    text = str(given).strip()
    try:
        factor = float(text.removesuffix("%").replace(",", ".")) / (100 if "%" in text else 1)
    except ValueError:
        factor = math.nan
    if not 0 <= factor <= LARGEST:
        raise InputError(
            f"{quoted(given)} is no factor; give a number from 0, as in 1.2 for 20% more"
        )
    return factor


def _value(instance: Instance, change: Change) -> Any:
    """Read as a setting's is, with its words, percent signs and separators."""
    written = ChangeTarget.of(change.key).field
    field, cell = _READ_AS.get(written, written), NONE if change.value is None else change.value
    if field not in SPECS:
        return cell  # `set_to` says what is wrong with the field.
    if cell == "":
        raise InputError("the value is missing; give one")
    if field in TEXTS:
        return group_in(cell, sheet=True)
    problems, columns = Problems(), {field: single(written, cell)}
    table = InputTable("settings", written, 1, columns, lambda _: written)
    [value] = read_numbers(table, None, {}, problems)[field].tolist()
    problems.stop_if_any()
    name = change.target.members[0]
    if math.isnan(value):
        return FIELDS[name].default if name in FIELDS else getattr(Instance, name, None)
    if words := SPECS[field].words:
        return bool(value) if "true" in words else words[int(value)]
    if math.isinf(value) and name not in FIELDS:
        return None
    return value / instance.days_per_year if written in _ANNUAL else value

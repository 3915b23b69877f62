"""Parse JSON, and read the fields of an object by type, naming the place of any fault."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted


def parse_json(text: str, place: str) -> Any:
    """JSON in which no object has a name twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            twice = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise InputError(
                f"{place}: {quoted(twice)} stands twice in the object that starts with "
                f"{quoted(pairs[0][0])}: {quoted(pairs[0][1])}; keep one"
            )
        return found

    try:
        return json.loads(text, object_pairs_hook=unique, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: it is not valid JSON "
            f"({error.msg}); check the commas, quotes and brackets there, and remove any comments"
        ) from None
    except RecursionError:
        raise InputError(
            f"{place}: it is nested too deeply; keep to tables, rows and lists of names"
        ) from None


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) < 300 else float(digits)


class JsonObject:
    """A JSON object whose fields are read by type. A field that is missing or null is None."""

    def __init__(self, fields: dict[str, Any], place: str = "") -> None:
        self.fields, self.place = fields, place

    def fault(self, name: str, wanted: str) -> InputError:
        value = shown(self.fields.get(name))
        return InputError(f"{self.place}{name}: {value} is not allowed; give {wanted}")

    def get(self, name: str, kind: type | tuple[type, ...], wanted: str) -> Any:
        value = self.fields.get(name)
        kinds = kind if isinstance(kind, tuple) else (kind,)
        if value is not None and type(value) not in kinds:
            raise self.fault(name, wanted)
        return value

    def text(self, name: str) -> str | None:
        value = self.get(name, (str, int), "text")
        return None if value is None else str(value)

    def number(self, name: str) -> float | None:
        value = self.get(name, (float, int), "a number or null")
        if value is not None and not abs(value) <= sys.float_info.max:
            raise self.fault(name, "a finite number or null")
        return None if value is None else float(value)

    def count(self, name: str) -> int:
        value: int = self.get(name, int, "a whole number") or 0
        if value < 0:
            raise self.fault(name, "a whole number from 0")
        return value

    def names(self, name: str) -> list[str] | None:
        values = self.get(name, list, "a list of names")
        if values and any(type(value) not in (str, int) for value in values):
            raise self.fault(name, "a list of names")
        return None if values is None else list(map(str, values))

    def rows(self, name: str) -> Iterator["JsonObject"]:
        for number, row in enumerate(self.get(name, list, "a list of rows") or (), 1):
            place = f"{name}, row {number}"
            if not isinstance(row, dict):
                raise InputError(f"{place}: {shown(row)} is not a row; give an object")
            yield JsonObject(row, f"{place}, ")


def shown(value: object) -> str:
    """A value as JSON, cut short for a message."""
    text = json.dumps(value)
    return text if len(text) <= 40 else f"{text[:37]}..."

"""The JSON file. Programs write it, so nothing in it is guessed and nothing is ignored."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.files.json_object import parse_json
from netdesign.files.limits import check_cells
from netdesign.files.tables import schema
from netdesign.files.tables.problems import Problems
from netdesign.files.tables.schema import FORMAT, KEYS
from netdesign.files.tables.settings import misplaced, settings_table
from netdesign.files.tables.table import InputColumn, InputTable
from netdesign.files.tables.vocabulary import table_named
from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted, suggestion


def read_json(text: str, place: str, problems: Problems) -> list[InputTable]:
    """The tables of an instance file."""
    document = parse_json(text, place)
    version = document.pop("format", None) if isinstance(document, dict) else None
    if version is None:
        raise InputError(f'{place}: "format" is missing; start with {{"format": "{FORMAT}", ...')
    if version != FORMAT:
        solution = str(version).startswith("netdesign-solution")
        cure = "give the instance, not a solution" if solution else "correct it, or upgrade"
        raise InputError(
            f'{place}, format: {quoted(version)} is not "{FORMAT}", the format that this version '
            f"of netdesign reads; {cure}"
        )
    tables = []
    for name, content in document.items():
        where = f"{place}, {name}"
        if name not in KEYS:
            hint = suggestion(table_named(name) or name, KEYS)
            cure = "move it into settings" if name in schema.SPECS else "correct or remove it"
            problems.add(f"{place}: {quoted(name)} is not a table{hint}; {cure}")
        elif name == "settings" and isinstance(content, dict):
            entries = [(where, field, value) for field, value in content.items()]
            tables.append(settings_table(where, entries, problems))
        elif name != "settings" and isinstance(content, list):
            allowed = schema.allowed(name, zones_are_sites="sites" not in document)
            tables.append(_table(name, where, content, allowed, problems))
        else:
            wanted = "an object of names and values" if name == "settings" else "a list of rows"
            raise InputError(f"{where}: {quoted(content)} is not allowed; give {wanted}")
    return tables


def write_json(tables: Mapping[str, Sequence[Sequence[Any]]]) -> str:
    """The text of an instance file, with a line for each row."""
    parts = [f' "format": "{FORMAT}"']
    for name, (header, *rows) in tables.items():
        if name == "settings":
            parts.append(f' "settings": {_line(dict(map(tuple, rows)))}')
            continue
        # A column of nulls says which kind of coordinates the instance would have.
        kept = schema.COORDINATES
        cells = (zip(header, row, strict=True) for row in rows)
        lines = (_line({f: c for f, c in row if c is not None or f in kept}) for row in cells)
        parts.append(f' "{name}": [\n  ' + ",\n  ".join(lines) + "\n ]")
    text = "{\n" + ",\n".join(parts) + "\n}\n"
    return text.encode(errors="backslashreplace").decode()


_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _table(
    name: str, place: str, rows: list[Any], allowed: Sequence[str], problems: Problems
) -> InputTable:
    def where(n: int) -> str:
        return f"{place}, row {n + 1}"

    def column(field: str) -> InputColumn:
        return InputColumn([row.get(field) for row in rows], lambda n: f"{where(n)}, {field}")

    if set(map(type, rows)) - {dict}:
        n = next(n for n, row in enumerate(rows) if not isinstance(row, dict))
        raise InputError(
            f"{where(n)}: {quoted(rows[n])} is not a row; give an object, as in "
            f'{{"{KEYS[name][0]}": "A"}}'
        )
    fields = set().union(*rows)
    problems.add_each(
        sorted(fields.difference(allowed)),
        lambda field: (
            f"{where(next(n for n, row in enumerate(rows) if field in row))}: "
            + misplaced(field, name, allowed)
        ),
    )
    known = [field for field in allowed if field in fields]
    check_cells(place, len(rows), len(known))
    return InputTable(name, place, len(rows), {field: column(field) for field in known}, where)

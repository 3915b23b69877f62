"""Cut a sheet into the tables that stand on it, beside or below one another."""

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from netdesign.files.tables.corner import is_priced
from netdesign.files.tables.headers import Headers
from netdesign.files.tables.layout import TOP, filled, is_worded
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.parameters import is_setting, names_and_values
from netdesign.files.tables.problems import notices
from netdesign.files.tables.schema import DEFAULT, KEYS, NONE, SPECS
from netdesign.files.tables.table import Grid
from netdesign.files.tables.units import bare_unit, unit_in
from netdesign.files.tables.vocabulary import LOOSE, table_hinted

_Cells = Mapping[int, Sequence[Any]]
#: The tables whose headers know every key and field between them.
_TABLES = ("zones", "sites", "suppliers", "products", "outbound", "inbound", "scenarios")
_NO_VALUE = (NONE, DEFAULT, "n/a", "na", "x", "tbd")
#: A setting whose name is longer than this is unlikely to be a place that is called so.
_NAME = 8


def blocks(grid: Grid, headers: Headers) -> list[Grid]:
    """The tables of a grid, each with the titles above it. Most grids hold one."""
    found = list(_cut(grid.rows, headers, grid.place)) if grid.rows else [grid.rows]
    if len(found) == 1:
        return [replace(grid, rows=found[0])]
    return [
        replace(grid, rows=rows, place=f"{grid.place}, table at {_address(rows)}") for rows in found
    ]


def _address(rows: _Cells) -> str:
    number, row = next(iter(rows.items()))
    column, letters = row.index(filled(row)[0]) + 1, ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{number}"


def _cut(rows: _Cells, headers: Headers, place: str) -> Iterator[_Cells]:
    if column := _column_cut(rows, headers):
        left = {n: row[:column] for n, row in rows.items() if filled(row[:column])}
        right = {
            n: [*[None] * column, *row[column:]] for n, row in rows.items() if filled(row[column:])
        }
        parts: list[_Cells] = [left, right]
    else:
        parts = _stacked(rows, headers, place)
        if len(parts) == 1:
            yield parts[0]
            return
    for part in parts:
        yield from _cut(part, headers, place)


def _keys_headed(row: Sequence[Any], headers: Headers) -> set[str]:
    """The keys of the tables that a row could head, by naming a key and a field."""
    found: set[str] = set()
    if len(filled(row)) < 2 or not is_worded(row):
        return found
    for table in _TABLES:
        ranks = headers.ranks(table, row)
        if not set(ranks).isdisjoint(SPECS):
            found |= {key if ranks[key] < LOOSE else "name" for key in KEYS[table] if key in ranks}
    return found


def _column_cut(rows: _Cells, headers: Headers) -> int:
    """The column at which a second table starts to the right of a first, or 0."""
    top = dict(itertools.islice(rows.items(), TOP))
    width = max(map(len, top.values()))
    used = {n for row in top.values() for n, cell in enumerate(row) if cell is not None}
    for column in range(min(used) + 2, width):
        gap = column - 1 not in used
        if column not in used or not (gap or width < TOP):
            continue
        lefts = [row[:column] for row in top.values()]
        rights = [row[column:] for row in top.values() if filled(row[column:])]
        if gap and not any(
            row[column - 1 : column] and row[column - 1] is not None for row in rows.values()
        ):
            if _are_apart(lefts, rights, headers):
                return column
        elif not gap and _starts_anew(rows, top, column, headers):
            return column
    return 0


def _are_apart(
    lefts: Sequence[Sequence[Any]], rights: Sequence[Sequence[Any]], headers: Headers
) -> bool:
    """Whether a blank column parts two tables, and is no mere space within one."""
    if not any(len(filled(row)) > 1 for row in lefts):
        return False
    if any(is_setting(row, headers) or names_and_values(row) for row in rights):
        return True
    right = next((row for row in rights if _keys_headed(row, headers)), None)
    left = next((row for row in lefts if _keys_headed(row, headers)), None)
    if right is None:  # A matrix, whose labels are names from the left.
        names = {
            cell for row in lefts for cell in row if isinstance(cell, str) and not is_number(cell)
        }
        across = (set(filled(row)[1:]) for row in rights if is_worded(row))
        down = {
            filled(row)[0] for row in rights if sum(map(is_number, row)) == len(filled(row)) - 1 > 1
        }
        return any(len(names & labels) > 1 for labels in (down, *across))
    column = _leading_key(right, headers)
    if column is None:
        return False
    keys, uneven = _keys_headed(right, headers) - {"name"}, _heights(lefts) != _heights(rights)
    cells = [row[column] for row in rights if column < len(row) and row[column] is not None]
    if not uneven and len(keys) < 2 and len(set(cells)) < len(cells):
        return (
            False  # It goes on describing the rows on the left, as today's site of each zone does.
        )
    if left is None:
        return uneven or bool(keys)
    return uneven or bool(keys - _keys_headed(left, headers)) or _repeats(left, right, headers)


def _leading_key(row: Sequence[Any], headers: Headers) -> int | None:
    """The column of a header's first key, unless a field comes before it."""
    for column, cell in enumerate(row):
        meant = {m.name for table in _TABLES if (m := headers.meaning(table, cell))}
        if meant:
            return column if meant - set(SPECS) else None
    return None


def _heights(rows: Sequence[Sequence[Any]]) -> int:
    return sum(len(filled(row)) > 1 for row in rows)


def _repeats(left: Sequence[Any], right: Sequence[Any], headers: Headers) -> bool:
    """Whether two parts of a header have a field in common."""
    return bool(set(headers.ranks("zones", left)) & set(headers.ranks("zones", right)) & set(SPECS))


def _starts_anew(rows: _Cells, top: _Cells, column: int, headers: Headers) -> bool:
    """Whether a list of sites touches one of zones, or the reverse, and has its own rows."""
    number, header = next(((n, r) for n, r in top.items() if len(filled(r)) > 3), (0, ()))
    if column >= len(header) or not is_worded(header):
        return False
    left, right = header[:column], header[column:]
    for own, other in itertools.permutations(("zone", "site")):
        meant = headers.meaning(f"{own}s", header[column])
        if not meant or meant.name != own or meant.rank >= LOOSE:
            continue
        keys = _keys_headed(left, headers) - {"name"}, _keys_headed(right, headers) - {"name"}
        if keys != ({other}, {own}):
            continue
        below = [row for n, row in rows.items() if n > number]
        names = [row[column] for row in below if column < len(row) and row[column] is not None]
        uneven = len(names) != sum(bool(filled(row[:column])) for row in below)
        return len(set(names)) == len(names) and (uneven or _repeats(left, right, headers))
    return False


@dataclass
class _Stack:
    """A table while its rows are gathered. `data` is its last row with numbers."""

    rows: dict[int, Sequence[Any]]
    header: Sequence[Any] = ()
    data: Sequence[Any] = ()
    settings: bool = False

    def add(self, number: int, row: Sequence[Any], headers: Headers) -> None:
        self.rows[number] = row
        if not self.header and _is_settings(row, headers):
            self.settings = True
        elif (not self.settings and not self.data and _keys_headed(row, headers)) or (
            not self.settings and not self.header and _heads_matrix(row)
        ):
            self.header = row
        if (self.header or self.settings) and not is_worded(row):
            self.data = row

    def titles(self, rows: _Cells) -> list[int]:
        """The rows of one cell at its end, from the first that follows a blank row."""
        lone = itertools.takewhile(lambda n: _is_title(self.rows[n]), reversed(self.rows))
        return list(
            itertools.dropwhile(lambda n: n - 1 in rows, sorted(itertools.islice(lone, TOP)))
        )

    def is_retitled(self, titles: Sequence[int]) -> bool:
        """Whether titles speak of another table, unit or year than its own do."""
        own = itertools.takewhile(_is_title, self.rows.values())
        old, new = (_gist(part) for part in (own, (self.rows[n] for n in titles)))
        return bool(titles) and any(now and now != was for was, now in zip(old, new, strict=True))

    def ends_before(self, row: Sequence[Any], headers: Headers, gap: bool, titled: bool) -> bool:
        """Whether this row starts another table."""
        if _is_settings(row, headers):
            short = len(filled(row)) < len(filled(self.header)) or len(str(filled(row)[0])) > _NAME
            return not self.settings and gap and (short or bool(names_and_values(row)))
        if _keys_headed(row, headers):
            return True
        if self.settings:
            return gap and _heads_matrix(row)
        if not gap or len(filled(row)) < 2:
            return False
        if row[0] is None and (titled or list(row[1:]) == list(self.header[1:])):
            return True
        words = {  # Unknown words head a table if they stand where numbers did.
            str(cell)
            for cell, above in itertools.zip_longest(row[1:], self.data[1:])
            if cell is not None and (above is None or is_number(above))
        }
        names = [w for w in words if w[0].isalpha() and w.casefold() not in _NO_VALUE]
        return is_worded(row) and len(names) == len(words) >= 2 - titled


def _stacked(rows: _Cells, headers: Headers, place: str) -> list[_Cells]:
    """The tables below one another. A header that is merely repeated starts none."""
    found, last = [_Stack({})], 0
    for number, row in rows.items():
        table, gap, last = found[-1], number > last + 1, number
        running = table.header and table.data is rows.get(number - 1)
        if running and (str(row[-1])[0].isdecimal() or any(map(is_number, reversed(row)))):
            table.rows[number] = table.data = row
            continue
        if table.data:
            titles = table.titles(rows)
            repeated = filled(row) == filled(table.header)
            if repeated or table.ends_before(row, headers, gap or bool(titles), bool(titles)):
                anew = not repeated or table.is_retitled(titles)
                above = {title: table.rows.pop(title) for title in titles}
                if not anew:
                    notices.info(
                        f"{place}, row {number}: the header is repeated; the table goes on"
                    )
                    continue
                found.append(table := _Stack(above, () if _is_settings(row, headers) else row))
                if table.header:
                    table.rows[number] = row
                    continue
        table.add(number, row, headers)
    return [table.rows for table in found]


def _is_title(row: Sequence[Any]) -> bool:
    return len(filled(row)) == 1 and is_worded(row)


def _is_settings(row: Sequence[Any], headers: Headers) -> bool:
    return is_setting(row, headers) or (
        bool(names_and_values(row)) and not _keys_headed(row, headers)
    )


def _gist(titles: Iterable[Sequence[Any]]) -> tuple[object, ...]:
    """The table, the unit, the years and the kind of lanes that some titles speak of."""
    text = " ".join(str(filled(row)[0]) for row in titles)
    years, kind = (
        re.findall(r"\b(?:19|20)\d\d\b", text),
        {True: "cost", False: "distance", None: ""},
    )
    return table_hinted(text), unit_in(text, prose=True), years, kind[is_priced(text)]


def _heads_matrix(row: Sequence[Any]) -> bool:
    cells = filled(row)
    return (
        len(cells) > 2 - (row[0] is None) and is_worded(row) and not all(map(bare_unit, cells[1:]))
    )

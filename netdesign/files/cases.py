"""Named cases of changes, from their text or from a table."""

import itertools
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from netdesign.files.changes import Change, changes_in, distinct
from netdesign.files.sources import only_grid
from netdesign.files.tables.layout import TOP, body, filled
from netdesign.files.tables.names import name_in
from netdesign.files.tables.problems import Problems
from netdesign.files.tables.table import Grid
from netdesign.files.tables.vocabulary import plain
from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted

Cases = dict[str, list[Change]]

#: The headers of the cases' names, of changes written out, and of what is only for people.
_NAMES = tuple(map(plain, ("case", "case name", "name", "scenario", "cas", "nom")))
_CHANGES = tuple(map(plain, ("change", "set", "changement", "modification")))
_REMARKS = tuple(map(plain, ("note", "comment", "description", "remark", "commentaire")))
#: A name ends at the last colon before the first change.
_NAMED = re.compile(r"(.*?):\s*([\w ]*(?:\[.*?\])?\s*[*+/-]?=.*)", re.DOTALL)


def cases_in(texts: Iterable[str], place: str = "--case") -> Cases:
    """From texts as in "NAME: CHANGE; CHANGE". One without a name is called by its changes.

    >>> list(cases_in(["Plan B: lean: max_sites=2; demand*=0.9", "status[a:b]=open"]))
    ['Plan B: lean', 'status[a:b]=open']
    """
    cases: Cases = {}
    for text in texts:
        found = _NAMED.fullmatch(text)
        name, listed = (found[1].strip(), found[2]) if found else ("", text)
        name = name or listed.strip()
        if name in cases:
            raise InputError(f"{place}: two cases are named {quoted(name)}; rename one")
        cases[name] = distinct(changes_in(listed, place), f"{place} {quoted(name)}")
    return cases


def load_cases(path: str | os.PathLike[str], encoding: str | None = None) -> Cases:
    """From a CSV file or a sheet with a column `case`. Rows of one case add up.

    A column `change` holds changes written out. Any other header is what stands before the "=".
    """
    try:
        grid = only_grid(Path(f"{path}#cases"), None, encoding)
    except InputError:
        grid = only_grid(Path(path), None, encoding)
    number, naming = _header(grid)
    numbers, columns = body(grid, number)
    cases, problems = Cases(), Problems()
    for row, *cells in zip(numbers, *columns, strict=True):
        place, name = f"{grid.place}, row {row}", name_in(cells[naming], sheet=True)
        if name is None:
            problems.add(f"{place}: the case is blank; name it, or delete the row")
            continue
        cases.setdefault(name, [])
        for n, (header, cell) in enumerate(itertools.zip_longest(grid.rows[number], cells)):
            if n != naming and cell is not None and plain(str(header)) not in _REMARKS:
                with problems.gathering():
                    cases[name] = distinct([*cases[name], *_changes(header, cell, place)], place)
    problems.stop_if_any()
    if not cases:
        raise InputError(f"{grid.place}: it has no rows below its header; add one for each case")
    return cases


def _header(grid: Grid) -> tuple[int, int]:
    """The number of the header row, and the column of the names."""
    for number, row in itertools.islice(grid.rows.items(), TOP):
        words = [plain(str(cell)) for cell in row]
        if len(filled(row)) > 1 and (known := [word for word in _NAMES if word in words]):
            return number, words.index(known[0])
    raise InputError(
        f"{grid.place}: no row has the headers case and change; give the columns those names"
    )


def _changes(header: Any, cell: Any, place: str) -> list[Change]:
    # A semicolon between two changes may have pushed the second into a column with no header.
    if header is None or plain(str(header)).rstrip(" 0123456789") in _CHANGES:
        return changes_in(str(cell), place)
    key, text = str(header).removesuffix("="), name_in(cell, sheet=True) or str(cell)
    if factor := re.fullmatch(r"(?:\*=?|×|x(?=\s*\d))\s*(.*)", text):
        return [Change(f"{key.rstrip('* ')}*", factor[1])]
    return [Change(key, cell if isinstance(cell, float) and not cell.is_integer() else text)]

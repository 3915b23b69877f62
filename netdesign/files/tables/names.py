"""Identifiers: as cells hold them, and as other tables refer to them."""

import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from netdesign.files.sheets import FORMULA_STARTS
from netdesign.files.tables.problems import Fault, Problems, notices, warn
from netdesign.files.tables.schema import DEMANDS
from netdesign.files.tables.table import InputColumn, InputTable, NumericColumn
from netdesign.problem.fields import Ints
from netdesign.problem.messages import quoted, suggestion
from netdesign.problem.sparse import ByLane, first_of

#: Positions that stand for a blank key ("for all") and for a name that is not known.
ALL, UNKNOWN = -1, -2

_TOTAL = re.compile(
    r"(.*\W)?((sub|sous|grand)?tota(ls?|ux|les?)|sum|somme|cumul|s/t|tot\.|average|avg|moyennes?)(\W.*)?"
    r"|(mean|m[ée]diane?|(min|max)(imum)?|count|(number of|nombre de) \w+"
    r"|std\.? ?dev|standard deviation|[ée]cart.type|cheapest|lowest|moins cher"
    r"|overall|ensemble|all( \w+s)?|tous|Σ)[ :.]*",
    re.IGNORECASE,
)
_ERROR = re.compile(
    r"#(N/[AD]|NV|GETTING_DATA|[¡¿]?[A-Z/0]+[!?]|####+|formula never computed)|Err:\d+"
)
_NOTHING = re.compile(r"none|aucun|n/a|[-–—]+", re.IGNORECASE)
_SEPARATORS = re.compile(r"[;,|\n]")


def is_total(cell: object) -> bool:
    """Whether a cell reads like the label of a row of totals or averages."""
    return isinstance(cell, str) and not cell.startswith("'\"") and bool(_TOTAL.fullmatch(cell))


def is_error(cell: object) -> bool:
    """Whether a cell shows that its formula has no value."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def repeated(message: str, table: InputTable) -> str:
    """A message about two rows with the same keys, with the offer to add up their demands."""
    if table.name not in ("zones", "demand") or set(DEMANDS).isdisjoint(table.columns):
        return message
    return Fault(f"{message}, or give --add-up if these are order lines to sum", "--add-up")


def name_in(cell: object, sheet: bool) -> str | None:
    """The identifier in a cell, or None if it holds nothing that could be one."""
    if not isinstance(cell, str):
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            return None
        return repr(cell).removesuffix(".0") if abs(cell) < 1e300 else None
    if not sheet:
        return cell
    if cell.startswith("'\""):
        with suppress(ValueError):
            return str(json.loads(cell[1:]))
    guarded = cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS)
    return unicodedata.normalize("NFC", cell[guarded:])


def group_in(cell: object, sheet: bool) -> str | None:
    """The name of a site's group. In a sheet, a dash or "none" is no group."""
    return None if sheet and _NOTHING.fullmatch(str(cell)) else name_in(cell, sheet)


def escaped(name: str) -> str:
    """A name as a sheet must hold it to read back unchanged.

    >>> print(escaped("Lyon"), escaped(" Lyon"))
    Lyon '" Lyon"
    """
    fits = name and name.isprintable() and name_in(name.strip(), sheet=True) == name
    # Workbooks spell control characters as _x000D_, and chat programs fence text with ```.
    reserved = is_total(name) or is_error(name) or _NOTHING.fullmatch(name)
    if fits and not reserved and not re.search(r"_x\w{4}_|^```", name):
        return name
    return "'" + json.dumps(name).replace("_", r"\u005f")


def joined(names: Sequence[str], known: Sequence[str]) -> str | None:
    """A list of names as one cell."""
    text = "; ".join(names)
    awkward = any(escaped(n) != n or _SEPARATORS.search(n) or n.startswith("[") for n in names)
    if awkward or (len(names) > 1 and _loosely(text) in map(_loosely, known)):
        return json.dumps(names).replace("_", r"\u005f")
    return text or None


class Names:
    """The identifiers that one table defines."""

    def __init__(self, axis: str, names: Sequence[str], place: str | None) -> None:
        self.axis, self.names, self.place = axis, names, place
        self._exact = {name: position for position, name in enumerate(names)}
        self._aliases: dict[str, int] = {}

    @classmethod
    def defined_by(
        cls, table: InputTable, axis: str, problems: Problems, *, once: bool = True
    ) -> "Names":
        """Read a table's key column, in which each name must stand `once`."""
        column = table.columns[axis]
        names = [
            None if table.sheet and is_error(cell) else name_in(cell, table.sheet)
            for cell in column.cells
        ]
        if not table.sheet:
            names = [name or None for name in names]
        first: dict[str | None, int] = {}
        twice = [n for n, name in enumerate(names) if first.setdefault(name, n) != n]
        problems.add_each(
            [n for n, name in enumerate(names) if name is None],
            lambda n: (
                f"{column.where(n)}: "
                + ("it is blank" if column.cells[n] in (None, "") else quoted(column.cells[n]))
                + f", which is no name; name the {axis}, or delete the row"
            ),
        )
        problems.add_each(
            [n for n in twice if once and names[n] is not None],
            lambda n: repeated(
                f"{column.where(n)}: {quoted(names[n])} is already in "
                f"{table.where(first[names[n]])}; give each {axis} its own name",
                table,
            ),
        )
        alike: dict[str, int] = {}
        for name, n in first.items() if table.sheet else ():
            if name and (twin := alike.setdefault(_loosely(name), n)) != n:
                warn(
                    f"{column.where(n)}: {quoted(name)} and {quoted(names[twin])} are read as two "
                    f"{axis}s; if they are one, spell them alike"
                )
                break
        listed = [name or "" for name in names]
        found = cls(axis, listed if once else list(dict.fromkeys(listed)), table.place)
        for cells in table.aliases:
            for name, cell in zip(listed, cells, strict=True):
                alias, position = _loosely(str(cell)), found._exact[name]
                if found._aliases.setdefault(alias, position) != position:
                    found._aliases[alias] = UNKNOWN
        return found

    @cached_property
    def _loose(self) -> dict[str, int]:
        found: dict[str, int] = {}
        for name, position in self._exact.items():
            found[_loosely(name)] = UNKNOWN if _loosely(name) in found else position
        return found

    def find(self, cell: object, sheet: bool) -> int:
        """The position of the name in a cell.

        In a sheet, its case and spacing may differ, if only one name then fits. Failing that, it
        may come from another column that names the rows, such as a name beside a code.
        """
        name = name_in(cell, sheet)
        if name is None:
            return ALL if cell is None else UNKNOWN
        if name in self._exact:
            return self._exact[name]
        loose = _loosely(name)
        return self._loose.get(loose, self._aliases.get(loose, UNKNOWN)) if sheet else UNKNOWN

    def positions(self, column: InputColumn, sheet: bool, problems: Problems) -> Ints:
        """The position of the name in each cell of a key column."""
        cells = column.cells
        found: Ints
        if isinstance(column, NumericColumn):
            numbered = [self.find(str(n), sheet) for n in range(column.cells.max() + 1)]
            found = np.array(numbered, np.int64)[column.cells]
        elif set(map(type, cells)) <= {str, type(None)}:
            known = {cell: self.find(cell, sheet) for cell in set(cells)}
            found = np.fromiter(map(known.__getitem__, cells), np.int64, len(cells))
        else:
            found = np.array([self.find(cell, sheet) for cell in cells], np.int64)
        if sheet:
            self._show_guess(column, found)
        first = {repr(cells[n]): n for n in np.flatnonzero(found == UNKNOWN)[::-1]}
        problems.add_each(sorted(first.values()), lambda n: self.unknown(column.where(n), cells[n]))
        return found

    def _show_guess(self, column: InputColumn, found: Ints) -> None:
        for cell in dict.fromkeys(column.cells):
            if isinstance(cell, str) and name_in(cell, sheet=True) not in self._exact:
                n = column.cells.index(cell)
                if found[n] >= 0:
                    name = quoted(self.names[found[n]])
                    notices.info(
                        f"{column.where(n)}: reading {quoted(cell)} as {name}, and any other "
                        f"{self.axis} likewise"
                    )
                return

    def listed(self, cell: object, place: str, sheet: bool, problems: Problems) -> tuple[str, ...]:
        """The names in a list, or in a cell that separates them by semicolons or commas."""
        if isinstance(cell, str) and cell.startswith("["):
            with suppress(ValueError, RecursionError):
                cell, sheet = json.loads(cell), False
        if isinstance(cell, list | tuple):
            parts = list(cell)
        elif not isinstance(cell, str) or self.find(cell, sheet) >= 0:
            parts = [] if cell is None else [cell]
        elif cell.casefold() in ("none", "-"):
            parts = []
        else:
            parts = [part.strip() for part in _SEPARATORS.split(cell) if part.strip()]
        found = [self.find(part, sheet) for part in parts]
        unknown = [part for part, position in zip(parts, found, strict=True) if position < 0]
        problems.add_each(unknown, lambda part: self.unknown(place, part))
        return tuple(self.names[position] for position in found if position >= 0)

    def unknown(self, place: str, cell: object) -> str:
        """The message for a cell that names none of these."""
        if self.place is None:
            cure = f"list the {self.axis}s in a table named {self.axis}s"
        else:
            cure = f"correct it, or add it to {self.place}"
        close = suggestion(name_in(cell, sheet=False) or "", self.names)
        return f"{place}: {quoted(cell)} is not a known {self.axis}{close}; {cure}"


def first_entry(chosen: ByLane, axes: Sequence[str], names: Mapping[str, Names]) -> str:
    """The keys of an array's first chosen entry, in words."""
    return ", ".join(
        f"{axis} {quoted(names[axis].names[n])}"
        for axis, n, size in zip(axes, first_of(chosen), chosen.shape, strict=True)
        if size > 1
    )


def loose_name(cell: object) -> str:
    """The name in a cell of a sheet, without its case and spacing."""
    return _loosely(name_in(cell, sheet=True) or "")


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())

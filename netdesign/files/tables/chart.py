"""A matrix with the same places down and across, as a road atlas prints it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.files.tables.names import loose_name
from netdesign.files.tables.numbers import is_number, rough_number

#: By row and column, the position of the cell that gives a lane, or None for a lane of 0.
Lanes = dict[tuple[Any, Any], tuple[int, int] | None]

_NOTHING = re.compile(r"[-–—xX×*/\\.]+")


class Chart:
    """The cells of a matrix by the places that they join. `down` and `across` are its labels."""

    def __init__(
        self, down: Mapping[int, Any], across: Mapping[int, Any], cells: Sequence[Sequence[Any]]
    ) -> None:
        self._cells = cells
        self._rows = {loose_name(label): n for n, label in down.items()}
        self._columns = {loose_name(label): n for n, label in across.items()}
        self.shared = [name for name in self._columns if name in self._rows]
        self._labels = {loose_name(label): label for label in (*down.values(), *across.values())}
        distinct = (len(self._rows), len(self._columns)) == (len(down), len(across))
        #: A half chart may leave out its first row and its last column.
        self.is_square = distinct and len(self.shared) >= max(len(down), len(across), 2) - 1

    def _cell(self, start: str, end: str) -> Any:
        if start not in self._rows or end not in self._columns:
            return None
        cell = self._cells[self._columns[end]][self._rows[start]]
        if start == end and str(cell).lower() in ("n/a", "na"):
            return None
        return None if isinstance(cell, str) and _NOTHING.fullmatch(cell) else cell

    def blank_diagonal(self) -> list[tuple[int, int]]:
        """The positions of the cells from a place to itself that hold nothing, or a dash."""
        blank = [name for name in self.shared if self._cell(name, name) is None]
        return [(self._rows[name], self._columns[name]) for name in blank]

    def mirrored(self, *, whole: bool) -> Lanes | None:
        """The lanes of a chart that is filled on one side of its diagonal, both ways.

        The other side is blank or all zeros. With `whole`, the filled side must have no gap.
        """
        if not self.is_square:
            return None
        only_across = [name for name in self._columns if name not in self._rows]
        starts_down = next(iter(self._rows)) not in self._columns
        places = [*self._rows, *only_across] if starts_down else [*only_across, *self._rows]
        first = (places[0], places[-1]), (places[-1], places[0])
        if all(self._cell(*pair) is not None and not self._is_zero(*pair) for pair in first):
            return None  # This spares a full matrix the search.
        upper = [(start, end) for n, start in enumerate(places) for end in places[n + 1 :]]
        lower = [(end, start) for start, end in upper]
        for full, empty in (upper, lower), (lower, upper):
            given = [pair for pair in full if self._cell(*pair) is not None]
            zeros = len(upper) > 1 and all(self._is_zero(*pair) for pair in empty)
            one_sided = zeros or all(self._cell(*pair) is None for pair in empty)
            enough = len(given) == len(full) > 1 if whole else 2 * len(given) > len(full)
            if one_sided and enough and not all(self._is_zero(*pair) for pair in given):
                return self._both_ways(given, places)
        return None

    def _is_zero(self, start: str, end: str) -> bool:
        cell = self._cell(start, end)
        return is_number(cell) and not any(rough_number(cell, mark) for mark in ".,")

    def _both_ways(self, given: Sequence[tuple[str, str]], places: Sequence[str]) -> Lanes:
        lanes: Lanes = {}
        for start, end in (*given, *((name, name) for name in places)):
            at = None if self._cell(start, end) is None else (self._rows[start], self._columns[end])
            lanes[self._labels[start], self._labels[end]] = at
            lanes[self._labels[end], self._labels[start]] = at
        return lanes

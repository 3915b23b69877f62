"""Lanes or demands as a wide matrix, either way round."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from netdesign.files.tables.chart import Chart
from netdesign.files.tables.corner import content, rows_by_corner
from netdesign.files.tables.headers import SKIP, Headers
from netdesign.files.tables.layout import TOP, Frame, check_widths, filled, frame_of, header_row
from netdesign.files.tables.meaning import DERIVED, speaks_of_limit
from netdesign.files.tables.names import UNKNOWN, Names, is_total, loose_name
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.problems import Problems, and_more, notices, warn
from netdesign.files.tables.schema import KEYS, LANE_COSTS
from netdesign.files.tables.table import Grid, InputColumn, InputTable
from netdesign.files.tables.titles import under_titles
from netdesign.problem.errors import InputError
from netdesign.problem.messages import printable, quoted

#: A cell of a matrix: its labels, its value, and its row and column in the frame. A plain tuple,
#: as the garbage collector would keep walking through a million named ones.
Lane = tuple[Any, Any, Any, int, int]
#: The labels that lanes start at, and those that they end at.
_Sides = tuple[set[Any], set[Any]]


def matrix_header(
    name: str, grid: Grid, headers: Headers, names: Mapping[str, Names]
) -> int | None:
    """The number of the row that names a matrix's columns, or None if the grid is no matrix."""
    long_header, score = header_row(name, grid, headers)
    if _is_lower_header(name, grid, long_header + 1, names):
        return long_header + 1
    found: dict[int, int] = {}
    for number, row in itertools.islice(grid.rows.items(), TOP):
        corner = _corner(name, row, headers, names)
        labels = [cell for n, cell in enumerate(row) if cell is not None and n != corner]
        known = sum(_is_end(name, cell, names) for cell in labels)
        if number == long_header and score > 1 and known < len(labels) - 1 + (len(labels) < 3):
            sure = [r for r in headers.ranks(name, row).values() if r < DERIVED]
            if len(sure) > 1 or known < 2:
                return None
        if corner is None:  # The lanes have begun.
            break
        if (2 * known > len(labels) and (score < 2 or number <= long_header)) or (
            score < 2 and not found and _heads_places(name, number, grid, names)
        ):
            found[number] = known
    return max(found, key=found.__getitem__, default=None)


def _is_lower_header(name: str, grid: Grid, number: int, names: Mapping[str, Names]) -> bool:
    """Whether a row has the names of a header in two rows, whose corner spans both."""
    corner, *labels = grid.rows.get(number, [None])
    if corner not in (None, grid.rows[number - 1][0]) or len(labels := filled(labels)) < 2:
        return False
    return len(filled(grid.rows[number - 1][1:])) == 1 and all(
        not is_number(label) and _is_end(name, label, names) for label in labels
    )


def _heads_places(name: str, number: int, grid: Grid, names: Mapping[str, Names]) -> bool:
    """Whether a row of mostly unknown names heads a chart of more towns, or sites yet to name."""
    labels = filled(grid.rows[number][1:])
    if len(labels) < 2 or any(map(is_number, labels)) or name not in LANE_COSTS:
        return False
    below = next((row for n, row in grid.rows.items() if n > number), ())
    if not below or any(not is_number(cell) and len(cell) > 1 for cell in filled(below)[1:]):
        return False
    starts = [filled(row)[0] for n, row in grid.rows.items() if n > number]
    if 2 * len(set(labels) & set(starts)) > len(labels):
        return True
    zones = 2 * sum(names["zone"].find(cell, sheet=True) >= 0 for cell in set(starts)) > len(starts)
    return zones and name == "outbound" and names["site"].place == names["zone"].place


def _is_end(name: str, cell: Any, names: Mapping[str, Names]) -> bool:
    return any(names[axis].find(cell, sheet=True) >= 0 for axis in KEYS[name][:2])


def _corner(
    name: str, row: Sequence[Any], headers: Headers, names: Mapping[str, Names]
) -> int | None:
    """Which cell would head the column of names: the first, unless the row starts with a name."""
    start = next(n for n, cell in enumerate(row) if cell is not None)
    if not _is_end(name, row[start], names):
        return start
    if start:
        return start - 1
    ends = [(m := headers.meaning(name, cell)) and m.name in KEYS[name][:2] for cell in row]
    return ends.index(True) if any(ends) else None


@dataclass
class Matrix:
    """Reads a matrix as a table with a row for each cell that is not blank."""

    name: str
    grid: Grid
    number: int
    headers: Headers
    names: Mapping[str, Names]
    problems: Problems

    def table(self, has_rate: bool) -> InputTable:
        """The lanes. `has_rate` says that a cost per distance is given."""
        place, frame = self.grid.place, frame_of(self.grid, self.number, matrix=True)
        first, others, side = self._columns(frame)
        corner = str(frame.header[first] or "")
        down, across = self._labels(frame, first, others)
        texts = [corner, self.grid.title, *frame.titles]
        field, heading = content(self.name, place, texts, self.headers, has_rate)
        heading = replace(heading, unit=heading.unit.beside(frame.units[others[0]]))
        heading = under_titles({field: heading}, [*frame.titles, self.grid.title], place)[field]
        lanes = [
            (start, end, value, row, column)
            for row, start in down.items()
            for column, end in across.items()
            if (value := frame.cells[column][row]) is not None
        ]
        chart = Chart(down, across, frame.cells)
        whole = self._completed(chart, field, lanes, frame, first)
        check_widths(
            self.grid, self.number, frame.numbers, self.problems, ragged=whole is not lanes
        )
        sides = {lane[0] for lane in whole}, {lane[1] for lane in whole}
        keys = self._orientation(corner, side, frame.titles, whole, sides)
        lanes = self._among_known(chart, keys, whole, sides)
        notices.info(f"{place}: reading a matrix of {field}, {keys[0]}s down and {keys[1]}s across")

        def where(n: int) -> str:
            end = printable(str(frame.header[lanes[n][4]]))
            return f"{place}, row {frame.numbers[lanes[n][3]]}, column {end}"

        units, label = (
            None,
            heading.text if heading.unit or heading.mapped else self.grid.title or corner,
        )
        if len({frame.units[n] for n in others}) > 1:
            units = [frame.units[column].over(heading.unit) for *_, column in lanes]
        columns = {
            keys[0]: InputColumn(
                [lane[0] for lane in lanes],
                lambda n: f"{place}, row {frame.numbers[lanes[n][3]]}, first column",
            ),
            keys[1]: InputColumn(
                [lane[1] for lane in lanes],
                lambda n: f"{place}, row {self.number}, column {lanes[n][4] + 1}",
            ),
            field: InputColumn(
                [lane[2] for lane in lanes],
                where,
                replace(heading, text=label),
                units,
            ),
        }
        return InputTable(
            self.name, place, len(lanes), columns, where, True, self.grid.point, self.grid.delimited
        )

    def _columns(self, frame: Frame) -> tuple[int, list[int], str]:
        """The column of names, those of values, and any word such as "From" beside the names."""
        header, place = frame.header, self.grid.place
        used = [
            n
            for n, column in enumerate(frame.cells)
            if (header[n] is not None or column.count(None) < len(column))
            and not self._is_left_out(header[n])
        ]
        side = ""
        if (
            len(used) > 2
            and header[used[0]] is None
            and not _is_end(self.name, header[used[1]], self.names)
        ):
            words = set(filled(frame.cells[used[0]]))
            if len(words) == 1 and rows_by_corner(self.name, text := str(words.pop())):
                side, used = text, used[1:]
        if len(used) < 2:
            raise InputError(f"{place}: this matrix is empty; fill it in, or remove it")
        first = _corner(self.name, self.grid.rows[self.number], self.headers, self.names)
        first = first if first in used and header[used[0]] is not None else used[0]
        self.headers.meaning(self.name, header[first], use=True)
        others = [n for n in used if n != first]
        if blank := [n + 1 for n in others if header[n] is None]:
            raise InputError(
                f"{place}, row {self.number}: column {blank[0]} has no name; give it one"
            )
        return first, others, side

    def _is_left_out(self, label: Any) -> bool:
        if not self.headers.maps or not (meant := self.headers.meaning(self.name, label)):
            return False
        return meant.name == SKIP and bool(self.headers.meaning(self.name, label, use=True))

    def _labels(self, frame: Frame, first: int, others: Sequence[int]) -> list[dict[int, Any]]:
        """The names down and across, by position, less totals and limits in the margins."""
        labels, place = frame.cells[first], self.grid.place
        self.problems.add_each(
            [n for n, label in enumerate(labels) if label is None],
            lambda n: (
                f"{place}, row {frame.numbers[n]}: the row has no name; give it one, or delete it"
            ),
        )
        down = {n: c for n, c in enumerate(labels) if c is not None and not self._is_left_out(c)}
        across = {n: frame.header[n] for n in others}
        for side in down, across:
            for n, label in list(side.items()):
                if _is_end(self.name, label, self.names) or not isinstance(label, str):
                    continue
                if speaks_of_limit(label, "sites", True) and not is_total(label):
                    self.headers.refuse_limit(self.name, f"{place}, {quoted(label)}", label)
                    del side[n]
                elif is_total(label):
                    notices.info(f"{place}, {quoted(label)}: these totals are left out")
                    del side[n]
        return [down, across]

    def _completed(
        self, chart: Chart, field: str, lanes: list[Lane], frame: Frame, first: int
    ) -> list[Lane]:
        """The lanes, with those that a chart of places leaves to the reader."""
        if self.name not in LANE_COSTS or field not in ("distance", LANE_COSTS[self.name]):
            return lanes
        one, other = (self.names[key] for key in KEYS[self.name][:2])
        numbered = one.place != other.place and all(map(is_number, chart.shared))
        place, priced = self.grid.place, field != "distance"
        if both := chart.mirrored(whole=priced or numbered):
            (warn if priced or numbered else notices.info)(
                f"{place}: this chart is filled on one side of its diagonal, and is read both "
                'ways; write "none" for a lane that does not exist'
            )
            return [
                (*ends, frame.cells[at[1]][at[0]], *at) if at else (*ends, 0, 0, first)
                for ends, at in both.items()
            ]
        blank = chart.blank_diagonal()
        entire = len(blank) == len(chart.shared)
        if not blank or (numbered and not (entire and chart.is_square)):
            return lanes
        label = f"{quoted(frame.header[blank[0][1]])}{and_more(len(blank) - 1)}"
        if priced and (numbered or not entire):
            warn(
                f"{place}: the diagonal is blank at {label}, so the place cannot serve "
                f"itself; write 0 if it can"
            )
            return lanes
        (warn if priced or numbered else notices.info)(
            f'{place}: the diagonal is blank at {label}, and is read as 0; write "none" if a '
            "place cannot serve itself"
        )
        taken = set(blank)
        return [lane for lane in lanes if lane[3:] not in taken] + [
            (frame.cells[first][row], frame.header[column], 0, row, column) for row, column in blank
        ]

    def _orientation(
        self, corner: str, side: str, titles: Sequence[str], lanes: Sequence[Lane], sides: _Sides
    ) -> tuple[str, str]:
        """What the rows and the columns are: as their names show, else as the corner says."""
        one, other = KEYS[self.name][:2]
        ways = [(one, other), (other, one)]

        def fit(key: str, labels: set[Any]) -> int:
            return sum(self.names[key].find(label, sheet=True) >= 0 for label in labels)

        fits = [fit(down, sides[0]) + fit(across, sides[1]) for down, across in ways]
        if fits[0] != fits[1]:
            return ways[fits[1] > fits[0]]
        zones = [fit(other, labels) for labels in sides]
        if not min(zones) and max(zones):  # The other side names sites that no table lists.
            return ways[zones[0] > zones[1]]
        meant = self.headers.meaning(self.name, corner)
        # Alone, "From" names the rows. "From →" names the columns.
        pointed = meant and not meant.heading.mapped and corner.endswith((">", "→", "⇨", "►"))
        said = [meant.name] if meant and not pointed else list[str | None]()
        said += [rows_by_corner(self.name, text) for text in (corner, side)]
        for title in titles:  # A lone "To" stands over the columns.
            over = self.headers.meaning(self.name, title)
            if over and over.name in (one, other):
                said.append(other if over.name == one else one)
            elif "row" in title.lower() or "ligne" in title.lower():
                said.append(rows_by_corner(self.name, title))
        if rows := next((key for key in said if key in (one, other)), None):
            return ways[rows == other]
        if zones[0] != zones[1] and len(self.names[other].names) == max(zones):
            return ways[zones[0] > zones[1]]
        loose = {label: loose_name(label) for label in sides[0] | sides[1]}
        values = {(loose[start], loose[end]): value for start, end, value, *_ in lanes}
        if all(values.get((end, start)) == value for (start, end), value in values.items()):
            return ways[0]
        raise InputError(
            f"{self.grid.place}: the rows of this matrix may be {one}s or {other}s, as both have "
            f'these names; write "{one}" or "{other}" in its top left cell, for what the rows are'
        )

    def _among_known(
        self, chart: Chart, keys: tuple[str, str], lanes: list[Lane], sides: _Sides
    ) -> list[Lane]:
        """The lanes of a chart of more towns than are sites or zones, less those of the others."""
        if self.name not in LANE_COSTS:
            return lanes
        shared, spare = set(chart.shared), list[set[Any]]()

        def is_town(label: Any) -> bool:
            if is_number(label):  # Sites and zones may share numbers by chance.
                return chart.is_square and loose_name(label) in shared
            return loose_name(label) in shared or _is_end(self.name, label, self.names)

        for key, labels in zip(keys, sides, strict=True):
            found = {label: self.names[key].find(label, sheet=True) for label in labels}
            # While one of the listed is absent, an unknown name may be its misspelling.
            complete = len(set(found.values()) - {UNKNOWN}) == len(self.names[key].names)
            spare.append(
                {label for label, n in found.items() if n < 0 and complete and is_town(label)}
            )
            if spare[-1]:
                notices.info(
                    f"{self.grid.place}: {quoted(min(map(str, spare[-1])))} is no {key}, and its "
                    f"lanes as one are left out{and_more(len(spare[-1]) - 1)}"
                )
        if not any(spare):
            return lanes
        return [lane for lane in lanes if lane[0] not in spare[0] and lane[1] not in spare[1]]

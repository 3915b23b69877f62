"""Lanes or demands as a wide matrix, either way round."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.files.tables.headers import SKIP, Headers
from netdesign.files.tables.layout import TOP, body, check_widths, header_row
from netdesign.files.tables.names import Names, is_total
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.schema import KEYS, LANE_COSTS, SPECS, allowed
from netdesign.files.tables.settings import misplaced
from netdesign.files.tables.table import Grid, InputColumn, InputTable
from netdesign.problem.errors import InputError
from netdesign.problem.messages import printable, quoted

_DEMANDS = ("demand_mean", "annual_demand")
_DISTANCE = re.compile(r"dist(ance|(?![a-z]))|(?<![a-z])(km|miles?)(?![a-z])", re.IGNORECASE)
_COST = re.compile(r"cost|co[uû]t|price|prix|tarif|freight|[$€£]", re.IGNORECASE)


def matrix_header(
    name: str, grid: Grid, headers: Headers, names: Mapping[str, Names]
) -> int | None:
    """The number of the row that names a matrix's columns, or None if the grid is no matrix."""
    long_header, score = header_row(name, grid, headers)
    found: dict[int, int] = {}
    for number, row in itertools.islice(grid.rows.items(), TOP):
        corner = _corner(name, row, headers, names)
        labels = [cell for n, cell in enumerate(row) if cell is not None and n != corner]
        known = sum(_is_end(name, cell, names) for cell in labels)
        if number == long_header and score > 1 and known < len(labels) - 1 + (len(labels) < 3):
            return None
        if corner is None:  # The lanes have begun.
            break
        if 2 * known > len(labels) and (score < 2 or number <= long_header):
            found[number] = known
    return max(found, key=found.__getitem__, default=None)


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
    ends = [(m := headers.meaning(name, cell)) and m[0] in KEYS[name][:2] for cell in row]
    return ends.index(True) if any(ends) else None


def matrix_table(
    name: str,
    grid: Grid,
    number: int,
    headers: Headers,
    names: Mapping[str, Names],
    has_rate: bool,
    problems: Problems,
) -> InputTable:
    """Read a matrix as a table with a row for each cell that is not blank."""
    numbers, cells = body(grid, number)
    check_widths(grid, number, problems)
    header = [*grid.rows[number], *[None] * (len(cells) - len(grid.rows[number]))]
    used = [
        n
        for n, column in enumerate(cells)
        if (header[n] is not None or column.count(None) < len(column))
        and headers.meaning(name, header[n], use=True) != (SKIP, -1)
    ]
    if len(used) < 2:
        raise InputError(f"{grid.place}: this matrix is empty; fill it in, or remove it")
    first = _corner(name, grid.rows[number], headers, names)
    first = first if first in used and header[used[0]] is not None else used[0]
    others = [n for n in used if n != first]
    labels, corner = cells[first], header[first]
    if blank := [n + 1 for n in others if header[n] is None]:
        raise InputError(f"{grid.place}, row {number}: column {blank[0]} has no name; give it one")
    problems.add_each(
        [n for n, label in enumerate(labels) if label is None],
        lambda n: f"{grid.place}, row {numbers[n]}: the row has no name; give it one, or delete it",
    )
    lanes = [
        (row, column)
        for row, label in enumerate(labels)
        for column in others
        if label is not None and cells[column][row] is not None
    ]
    starts, ends = [labels[row] for row, _ in lanes], [header[column] for _, column in lanes]
    values = [cells[column][row] for row, column in lanes]
    down, across = _orientation(name, grid, headers, names, corner, starts, ends, values)
    above = [cell for n in range(number) for cell in grid.rows.get(n, ()) if cell is not None]
    titles = (str(corner), grid.title, " ".join(map(str, above)))
    field = _field(name, grid, headers, titles, has_rate)
    notices.info(f"{grid.place}: reading a matrix of {field}, {down}s down and {across}s across")

    def where(n: int) -> str:
        row, column = lanes[n]
        return f"{grid.place}, row {numbers[row]}, column {printable(str(header[column]))}"

    columns = {
        down: InputColumn(
            starts, lambda n: f"{grid.place}, row {numbers[lanes[n][0]]}, first column"
        ),
        across: InputColumn(
            ends, lambda n: f"{grid.place}, row {number}, column {lanes[n][1] + 1}"
        ),
        field: InputColumn(values, where),
    }
    heading = " ".join(titles) if field == "distance" else ""
    return InputTable(name, grid.place, len(lanes), columns, where, True, grid.point, heading)


def _fit(names: Names, labels: Sequence[Any]) -> int:
    return sum(names.find(label, sheet=True) >= 0 for label in set(labels))


def _orientation(
    name: str,
    grid: Grid,
    headers: Headers,
    names: Mapping[str, Names],
    corner: Any,
    starts: Sequence[Any],
    ends: Sequence[Any],
    values: Sequence[Any],
) -> tuple[str, str]:
    """What the rows and the columns are: as their names show, else as the corner says."""
    one, other = KEYS[name][:2]
    ways = [(one, other), (other, one)]
    fits = [_fit(names[down], starts) + _fit(names[across], ends) for down, across in ways]
    if fits[0] != fits[1]:
        return ways[fits[1] > fits[0]]
    for text in (corner, re.split(r"[\\/]", str(corner))[0].strip()):
        if (meaning := headers.meaning(name, text)) and meaning[0] in (one, other):
            return ways[meaning[0] == other]
    lanes = {
        (str(start).removesuffix(".0"), str(end).removesuffix(".0")): value
        for start, end, value in zip(starts, ends, values, strict=True)
        if not is_total(start) and not is_total(end)
    }
    if all(lanes.get((end, start)) == value for (start, end), value in lanes.items()):
        return ways[0]
    raise InputError(
        f"{grid.place}: the rows of this matrix may be {one}s or {other}s, as both have these "
        f'names; write "{one}" or "{other}" in its top left cell, for what the rows are'
    )


def _field(name: str, grid: Grid, headers: Headers, titles: Sequence[str], rate: bool) -> str:
    """What the cells hold: as the corner, the table's name or a title says, else lane costs."""
    if (meaning := headers.meaning(name, titles[0])) and meaning[0] in SPECS:
        if meaning[0] not in allowed(name):
            raise InputError(f"{grid.place}: {misplaced(meaning[0], name, ())}")
        return meaning[0]
    if name == "demand":
        for text in titles[1:]:
            if (meaning := headers.meaning(name, text)) and meaning[0] in _DEMANDS:
                return meaning[0]
        raise InputError(
            f"{grid.place}: this matrix may hold demand per day or per year; write "
            '"demand_mean" (per day) or "annual_demand" in its top left cell'
        )
    for text in titles:
        distance, cost = _DISTANCE.search(text), _COST.search(text)
        if bool(distance) != bool(cost):
            return "distance" if distance else LANE_COSTS[name]
    if rate:
        table = "inbound_" * (name == "inbound")
        raise InputError(
            f"{grid.place}: this matrix may hold costs or distances, as {name}_rate is given; "
            f'write {quoted(LANE_COSTS[name])} or "distance" in its top left cell, or pass it as '
            f"--table {table}costs=FILE or --table {table}distances=FILE"
        )
    return LANE_COSTS[name]

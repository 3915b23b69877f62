"""Find the table in a grid of cells: its header, its rows, and what stands around them."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

from netdesign.files.tables.headers import Headers
from netdesign.files.tables.names import Names
from netdesign.files.tables.numbers import rough_number
from netdesign.files.tables.problems import Problems, and_more, notices
from netdesign.files.tables.schema import KEYS, LANE_COSTS, SPECS
from netdesign.files.tables.settings import settings_table
from netdesign.files.tables.table import Grid, InputColumn, InputTable, Percentage
from netdesign.files.tables.vocabulary import is_one_of, meanings, plain
from netdesign.problem.errors import InputError
from netdesign.problem.messages import printable, quoted

#: The header is looked for among this many rows that are not blank.
TOP = 30

_SETTING = "name, setting, parameter, field, key, nom, parametre, reglage"
_CUT = re.compile(r"(?:^|,)[$€£-]?\d+,\d+(?:\.\d+)?(?:,|$)")


def header_row(name: str, grid: Grid, headers: Headers) -> tuple[int, int]:
    """The number of the row that looks most like the table's header, and its score."""
    top = itertools.islice(grid.rows.items(), TOP)
    scores = {number: headers.score(name, row) for number, row in top}
    if not scores:
        raise InputError(f"{grid.place}: it is empty; give it a header and rows, or remove it")
    return max(scores.items(), key=lambda item: item[1])


def body(grid: Grid, header: int) -> tuple[list[int], list[Sequence[Any]]]:
    """The numbers of the rows below the header, and their cells by column."""
    if above := list(itertools.takewhile(lambda number: number < header, grid.rows)):
        title = next(cell for cell in grid.rows[above[0]] if cell is not None)
        notices.info(
            f"{grid.place}: the header is in row {header}; skipping {quoted(title)} and "
            "anything else above it"
        )
    numbers = list(grid.rows)[len(above) + 1 :]
    rows = [grid.rows[header], *(grid.rows[number] for number in numbers)]
    return numbers, [column[1:] for column in itertools.zip_longest(*rows)]


def long_table(
    name: str, grid: Grid, headers: Headers, names: Mapping[str, Names], problems: Problems
) -> InputTable:
    """Read a grid that has a column for each key and field."""
    number, score = header_row(name, grid, headers)
    header = list(grid.rows[number])
    if not score:
        shown = ", ".join(quoted(cell) for cell in header[:8] if cell is not None)
        raise InputError(
            f"{grid.place}, row {number}: none of {shown} is a known "
            f'header of {name}; add a header row, or map them, as in --column "Name='
            f'{KEYS[name][0]}"'
        )
    numbers, cells = body(grid, number)
    chosen = headers.read(name, grid.place, header)
    key = KEYS[name][0]
    if len(KEYS[name]) == 1 and key not in chosen and header[0] is None and any(cells[0]):
        notices.info(f"{grid.place}: reading the first column, which has no header, as {key}")
        chosen[key] = 0
    check_widths(grid, number, problems)
    _check_unheaded(grid, header, numbers, cells, problems)
    if len(KEYS[name]) > 1:
        unused = {
            header[n]: cells[n]
            for n, cell in enumerate(header)
            if n not in chosen.values() and cell is not None and not headers.meaning(name, cell)
        }
        _refuse_lost_keys(name, grid.place, chosen, unused, names)

    def where(n: int) -> str:
        return f"{grid.place}, row {numbers[n]}"

    def column(field: str, position: int) -> InputColumn:
        label, values = printable(str(header[position] or "first column")), cells[position]
        if "%" in label and field in SPECS and SPECS[field].high == 1:
            values = _percentages(values)
        return InputColumn(values, lambda n: f"{where(n)}, {label}")

    columns = {field: column(field, position) for field, position in chosen.items()}
    heading = str(header[chosen["distance"]]) if "distance" in chosen else ""
    return InputTable(name, grid.place, len(numbers), columns, where, True, grid.point, heading)


def _percentages(cells: Sequence[Any]) -> Sequence[Any]:
    """Under a header with a percent sign, 95 is 95%. Cells formatted so still hold 0.95."""
    bare = [cell for cell in cells if "%" not in str(cell) and not isinstance(cell, Percentage)]
    if all(rough_number(cell, mark) <= 1 for cell in bare for mark in ".,"):
        return cells
    return [
        cell if cell is None or isinstance(cell, Percentage) else f"{cell}".removesuffix("%") + "%"
        for cell in cells
    ]


def _refuse_lost_keys(
    name: str,
    place: str,
    chosen: Mapping[str, int],
    unused: Mapping[Any, Sequence[Any]],
    names: Mapping[str, Names],
) -> None:
    """A key left out means "for all", so one that merely went unrecognised must not pass."""
    absent = [key for key in KEYS[name] if key not in chosen and names[key].place]
    for key, (header, cells) in itertools.product(absent, unused.items()):
        given = set(cells) - {None}
        if 2 * sum(names[key].find(cell, sheet=True) >= 0 for cell in given) > len(given):
            raise InputError(
                f"{place}, {quoted(header)}: this column seems to name {key}s; say so with "
                f"--column {quoted(f'{header}={key}')}, or leave it out with "
                f"--column {quoted(f'{header}=')}"
            )
    ends = [key for key in absent if key != "product"]
    if name in LANE_COSTS and ends and unused and not set(chosen) & set(SPECS):
        known = names[ends[0]]
        raise InputError(
            f"{place}: it has no column for {ends[0]}, and is no matrix, as "
            f"{quoted(next(iter(unused)))} is not among the {ends[0]}s of {known.place} (such as "
            f'{quoted(known.names[0])}); name the right column with --column "HEADER={ends[0]}"'
        )


def check_widths(grid: Grid, header: int, problems: Problems) -> None:
    """Look for rows of a CSV file that were cut short, or in which a comma cut a number in two."""
    if not grid.delimited:
        return
    named = max(n for n, cell in enumerate(grid.rows[header], 1) if cell is not None)
    widths = {number: len(row) for number, row in grid.rows.items() if number > header}
    if short := [number for number, width in widths.items() if width < named]:
        notices.warning(
            f"{grid.place}, row {short[0]}: it has fewer cells than the header, and the others "
            f"are read as blank; check it{and_more(len(short) - 1)}"
        )
    if grid.point:
        usual = max(min(widths.values(), default=0), len(grid.rows[header]))
        long = {n: grid.rows[n] for n, width in widths.items() if width > usual}
        cut = [n for n, row in long.items() if _CUT.search(",".join(c or "" for c in row))]
        refuse_extra_cells(grid, cut, problems)


def _check_unheaded(
    grid: Grid,
    header: Sequence[Any],
    numbers: Sequence[int],
    cells: Sequence[Sequence[Any]],
    problems: Problems,
) -> None:
    """Cells under no header are often the halves of a cell that a separator cut in two."""
    last = max(n for n, cell in enumerate(header) if cell is not None)
    for position, column in enumerate(cells[1:], 1):
        if position < len(header) and header[position] is not None:
            continue
        filled = [n for n, cell in enumerate(column) if cell is not None]
        if filled and position > last and grid.delimited:
            refuse_extra_cells(grid, [numbers[n] for n in filled], problems)
        elif filled:
            notices.warning(f"{grid.place}: column {position + 1} has no header and is not used")


def refuse_extra_cells(grid: Grid, numbers: Sequence[int], problems: Problems) -> None:
    """Report rows that run past the header."""
    problems.add_each(
        numbers,
        lambda number: (
            f"{grid.place}, row {number}: it has more cells than the header; put quotes round "
            "any name or number that holds the separator, or give the last column a header"
        ),
    )


def settings_in(grid: Grid, problems: Problems) -> InputTable:
    """Read rows of a name and a value, with or without a header above them."""
    if not grid.rows:
        raise InputError(f"{grid.place}: it is empty; give it names and values, or remove it")
    rows, name, value, width = dict(grid.rows), 0, 1, 2
    (_, top), *below = rows.items()
    known = [plain(str(cell)) in meanings("settings") for cell in top]
    if len(below) == 1 and len(top) > 1 and all(known) and len(below[0][1]) <= len(top):
        # Names across and their values below, as in a DataFrame of one row.
        place = f"{grid.place}, row {below[0][0]}"
        entries = [(place, *pair) for pair in itertools.zip_longest(top, below[0][1])]
        return settings_table(grid.place, entries, problems, sheet=True, point=grid.point)
    for number, row in itertools.islice(grid.rows.items(), TOP):
        names = [n for n, c in enumerate(row) if is_one_of(c, _SETTING)]
        values = [n for n, c in enumerate(row) if is_one_of(c, "value, valeur")]
        if names and values:
            rows = {n: grid.rows[n] for n in body(grid, number)[0]}
            name, value = names[0], values[0]
            width = max(n for n, cell in enumerate(row) if cell is not None) + 1
            break
    if grid.delimited:
        refuse_extra_cells(grid, [n for n, row in rows.items() if any(row[width:])], problems)
    padded = {number: [*row, *[None] * width] for number, row in rows.items()}
    entries = [(f"{grid.place}, row {n}", row[name], row[value]) for n, row in padded.items()]
    return settings_table(grid.place, entries, problems, sheet=True, point=grid.point)

"""Find the table in a grid of cells: its header, its rows, and what stands around them."""

import itertools
from collections.abc import Sequence
from typing import Any

from netdesign.errors import InputError
from netdesign.files.tables.headers import Headers
from netdesign.files.tables.problems import Problems, notices, printable, quoted
from netdesign.files.tables.schema import KEYS
from netdesign.files.tables.settings import settings_table
from netdesign.files.tables.table import Column, Grid, Table
from netdesign.files.tables.vocabulary import is_one_of

#: The header is looked for among this many rows that are not blank.
TOP = 30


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


def long_table(name: str, grid: Grid, headers: Headers, problems: Problems) -> Table:
    """Read a grid that has a column for each key and field."""
    number, score = header_row(name, grid, headers)
    header = list(grid.rows[number])
    if not score:
        raise InputError(
            f"{grid.place}, row {number}: none of {', '.join(map(quoted, header[:8]))} is a known "
            f'header of {name}; add a header row, or map them, as in --column "Name='
            f'{KEYS[name][0]}"'
        )
    numbers, cells = body(grid, number)
    chosen = headers.read(name, grid.place, header)
    key = KEYS[name][0]
    if len(KEYS[name]) == 1 and key not in chosen and header[0] is None and any(cells[0]):
        notices.info(f"{grid.place}: reading the first column, which has no header, as {key}")
        chosen[key] = 0
    _check_unheaded(grid, header, numbers, cells, problems)

    def where(n: int) -> str:
        return f"{grid.place}, row {numbers[n]}"

    def column(position: int) -> Column:
        label = printable(str(header[position] or "first column"))
        return Column(cells[position], lambda n: f"{where(n)}, {label}")

    columns = {field: column(position) for field, position in chosen.items()}
    return Table(name, grid.place, len(numbers), columns, where, sheet=True, point=grid.point)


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


def settings_in(grid: Grid, problems: Problems) -> Table:
    """Read rows of a name and a value, with or without a header above them."""
    rows, name, value, width = dict(grid.rows), 0, 1, 2
    for number, row in itertools.islice(grid.rows.items(), TOP):
        names = [n for n, c in enumerate(row) if is_one_of(c, "name, setting, parameter, nom")]
        values = [n for n, c in enumerate(row) if is_one_of(c, "value, valeur")]
        if names and values:
            rows = {below: grid.rows[below] for below in body(grid, number)[0]}
            name, value = names[0], values[0]
            width = max(n for n, cell in enumerate(row) if cell is not None) + 1
            break
    if grid.delimited:
        refuse_extra_cells(grid, [n for n, row in rows.items() if any(row[width:])], problems)
    padded = {number: [*row, *[None] * width] for number, row in rows.items()}
    entries = [(f"{grid.place}, row {n}", row[name], row[value]) for n, row in padded.items()]
    return settings_table(grid.place, entries, problems, sheet=True, point=grid.point)

"""Find the parts of one table in a grid: its header, its rows, and what stands around them."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from netdesign.files.tables.headers import Headers
from netdesign.files.tables.meaning import speaks_of_limit
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.problems import Problems, and_more, notices, warn
from netdesign.files.tables.table import Grid
from netdesign.files.tables.units import NO_UNIT, Unit, bare_unit, unit_in
from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted

#: The header is looked for among this many rows that are not blank.
TOP = 30

_CUT = re.compile(r"(?:^|,)[$€£-]?\d+,\d+(?:\.\d+)?(?:,|$)")
_NOTE = re.compile(r"(notes?|sources?|nb|n\.b\.|remarques?) ?:|\*+ ?\w", re.IGNORECASE)
#: Text of this many words below a table is a note, and no name.
_SENTENCE = 4
_THOUSANDS = re.compile(r"[$€£' ]*000.*|1[, ]?000 ?[^\d\s.,].*")
_UNIT_LABEL = re.compile(r"\W*(unit[ée]?s?|uom|texte?|name|nom|id|code)?\W*", re.IGNORECASE)
#: So many rows show which columns hold numbers.
_SAMPLE = 5


@dataclass(frozen=True)
class Frame:
    """A table within a grid.

    `numbers` are those of its rows of data, and `cells` holds them by column. `units` has what a
    row of units gives each column, and `titles` the texts above and below.
    """

    header: list[Any]
    numbers: list[int]
    cells: list[Sequence[Any]]
    units: list[Unit]
    titles: list[str]


def filled(row: Sequence[Any]) -> list[Any]:
    """The cells of a row that are not blank."""
    return [cell for cell in row if cell is not None]


def is_figure(cell: Any) -> bool:
    """Whether a cell is a number, other than the 000 or "1,000 units" that states a scale."""
    return is_number(cell) and not _THOUSANDS.fullmatch(str(cell))


def is_worded(row: Sequence[Any]) -> bool:
    """Whether a row holds no figure."""
    return not any(map(is_figure, row))


def header_row(name: str, grid: Grid, headers: Headers) -> tuple[int, int]:
    """The number of the row that looks most like the table's header, and its score."""
    top = itertools.islice(grid.rows.items(), TOP)
    scores = {number: headers.score(name, row) for number, row in top}
    if not scores:
        raise InputError(f"{grid.place}: it is empty; give it a header and rows, or remove it")
    best = max(scores, key=scores.__getitem__)
    # A title such as "Customers" scores as well as a header with one known name.
    while scores[best] == 1 and len(filled(grid.rows[best])) == 1:
        wider = (n for n in scores if n > best and scores[n] and len(filled(grid.rows[n])) > 1)
        if (below := next(wider, None)) is None or any(map(is_number, grid.rows[below])):
            break
        best = below
    return best, scores[best]


def with_one_header(name: str, grid: Grid, headers: Headers) -> Grid:
    """The grid, with a header in two rows joined into the lower, if it then says more."""

    def said(row: Sequence[Any]) -> int:
        limits = sum(speaks_of_limit(str(cell), name, True) for cell in filled(row))
        return headers.score(name, row) + limits

    number, _ = header_row(name, grid, headers)
    for at in number - 1, number:
        upper, lower = grid.rows.get(at, ()), grid.rows.get(at + 1, ())
        if not (filled(upper[1:]) and lower and is_worded(upper) and is_worded(lower)):
            continue
        left, joined = list[Any](), list[Any]()
        for above, below in itertools.zip_longest(upper, lower):
            both = " ".join(dict.fromkeys(map(str, filled([above, below])))) or None
            alone = headers.meaning(name, below) and not headers.meaning(name, both)
            left.append(above if alone else None)
            joined.append(below if alone else both)
        if said(joined) > said(grid.rows[number]):
            notices.info(f"{grid.place}: reading rows {at} and {at + 1} as one header")
            rows = {**grid.rows, at: left, at + 1: joined}
            return replace(grid, rows={n: row for n, row in rows.items() if filled(row)})
    return grid


def body(grid: Grid, header: int) -> tuple[list[int], list[Sequence[Any]]]:
    """The numbers of the rows below the header, and their cells by column."""
    if above := list(itertools.takewhile(lambda number: number < header, grid.rows)):
        notices.info(
            f"{grid.place}: the header is in row {header}, below "
            f"{quoted(filled(grid.rows[above[0]])[0])}"
        )
    numbers = list(grid.rows)[len(above) + 1 :]
    rows = [grid.rows[header], *(grid.rows[number] for number in numbers)]
    return numbers, [column[1:] for column in itertools.zip_longest(*rows)]


def frame_of(grid: Grid, number: int, *, matrix: bool = False) -> Frame:
    """The table whose header is in this row."""
    numbers, cells = body(grid, number)
    header = [*grid.rows[number], *[None] * (len(cells) - len(grid.rows[number]))]
    above = [grid.rows[n] for n in itertools.takewhile(lambda n: n < number, grid.rows)]
    units, start, end = [NO_UNIT] * len(header), 0, len(numbers)
    below = [grid.rows[n] for n in numbers[:_SAMPLE]]
    if below and (found := _row_of_units(below[0], header, below[1:])):
        notices.info(f"{grid.place}: reading row {numbers[0]} as the units of the columns")
        units, start = found, 1
    # Above a matrix, a unit is a title.
    elif (
        above
        and above[-1][0] is None
        and not matrix
        and (found := _row_of_units(above[-1], header, below))
    ):
        # A lone scale may have been merged across several columns.
        lone = len(filled(above[-1])) == 1 and any(unit.scale for unit in found)
        units, above = (units, above) if lone else (found, above[:-1])
    if len(filled(header)) > 1:
        end = _end_of_data(grid, numbers)
    if notes := [grid.rows[n] for n in numbers[end:]]:
        notices.info(f"{grid.place}: reading row {numbers[end]} and any below it as notes")
    titles = [", ".join(map(str, filled(row))) for row in (*above, *notes)]
    for n in range(2, len(header)):  # A remark to the side, past a blank column.
        aside = header[n - 1] is None and not filled(cells[n - 1])
        texts = filled([header[n], *cells[n]]) if aside else []
        if len(texts) == 1 and unit_in(texts[0], prose=True).scale:
            titles.append(texts[0])
            header[n], cells[n] = None, [None] * len(numbers)
    if start or notes:
        numbers, cells = numbers[start:end], [column[start:end] for column in cells]
    return Frame(header, numbers, cells, units, titles)


def _row_of_units(
    row: Sequence[Any], header: Sequence[Any], data: Sequence[Sequence[Any]]
) -> list[Unit]:
    """The unit of each column, if the row holds no number, and units above columns of numbers."""
    pairs = itertools.zip_longest(row[: len(header)], header)
    cells = [None if cell == above else cell for cell, above in pairs]  # Merged with the header.
    cells = [None if cell in ("-", "–", "—") else cell for cell in cells]
    if not filled(cells):
        return [NO_UNIT] * len(header)
    if any(map(is_figure, cells)):
        return []
    counted = {n for below in data for n, cell in enumerate(below) if is_number(cell)}
    name = cells[header.index(filled(header)[0])]
    stated = [cell for n, cell in enumerate(cells) if cell and n in counted and cell is not name]
    doubtful = any(re.match(r"\W*[1-9]", str(cell)) or not bare_unit(cell) for cell in stated)
    if doubtful and name and not _UNIT_LABEL.fullmatch(str(name)):
        return []  # It may be a row of data, as "A, 1000 kg" is.
    if not any(map(bare_unit, stated)):
        return []
    return [bare_unit(cell) or unit_in(cell) for cell in cells]


def _end_of_data(grid: Grid, numbers: Sequence[int]) -> int:
    """How many of the rows come before any footnotes."""
    end = len(numbers)
    for n in range(len(numbers) - 1, max(len(numbers) - TOP, 0), -1):
        cells = filled(grid.rows[numbers[n]])
        marked = bool(_NOTE.match(str(cells[0])))
        if is_number(cells[0]) or (len(cells) > 1 and (not marked or any(map(is_number, cells)))):
            break
        apart = numbers[n] > numbers[n - 1] + 1
        wordy = len(str(cells[0]).split()) >= _SENTENCE
        unit = unit_in(cells[0], prose=True)
        marked |= bool(unit.scale and bare_unit(cells[0]))
        if marked or (apart and wordy) or ((apart or wordy) and (unit.scale or unit.currency)):
            end = n
    return end


def check_widths(
    grid: Grid, header: int, numbers: Sequence[int], problems: Problems, *, ragged: bool = False
) -> None:
    """Look for rows of a CSV file that were cut short, or in which a comma cut a number in two."""
    if not grid.delimited:
        return
    named = max(n for n, cell in enumerate(grid.rows[header], 1) if cell is not None)
    widths = {number: len(grid.rows[number]) for number in numbers}
    if not ragged and (short := [number for number, width in widths.items() if width < named]):
        warn(
            f"{grid.place}, row {short[0]}: it has fewer cells than the header, and the others "
            f"are read as blank; check it{and_more(len(short) - 1)}"
        )
    if grid.point:
        usual = max(min(widths.values(), default=0), len(grid.rows[header]))
        long = {n: grid.rows[n] for n, width in widths.items() if width > usual}
        cut = [n for n, row in long.items() if _CUT.search(",".join(c or "" for c in row))]
        refuse_extra_cells(grid, cut, problems)


def check_unheaded(grid: Grid, frame: Frame, problems: Problems) -> None:
    """Cells under no header are often the halves of a cell that a separator cut in two."""
    last = max(n for n, cell in enumerate(frame.header) if cell is not None)
    for position, column in enumerate(frame.cells[1:], 1):
        if frame.header[position] is not None:
            continue
        used = [n for n, cell in enumerate(column) if cell is not None]
        if used and position > last and grid.delimited:
            refuse_extra_cells(grid, [frame.numbers[n] for n in used], problems)
        elif used:
            warn(f"{grid.place}: column {position + 1} has no header and is not used")


def refuse_long_rows(grid: Grid, header: int, numbers: Sequence[int], problems: Problems) -> None:
    """Report those of these rows of delimited text that have cells past the header's last."""
    if grid.delimited:
        width = max(n for n, cell in enumerate(grid.rows[header], 1) if cell is not None)
        long = [n for n in numbers if any(cell is not None for cell in grid.rows[n][width:])]
        refuse_extra_cells(grid, long, problems)


def refuse_extra_cells(grid: Grid, numbers: Sequence[int], problems: Problems) -> None:
    """Report rows that run past the header."""
    problems.add_each(
        numbers,
        lambda number: (
            f"{grid.place}, row {number}: it has more cells than the header; put quotes round "
            "any name or number that holds the separator, or give the last column a header"
        ),
    )

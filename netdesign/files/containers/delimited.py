"""CSV files, with commas, semicolons, tabs or bars between the cells."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from netdesign.files.limits import check_cells
from netdesign.files.tables.layout import TOP
from netdesign.files.tables.table import Grid
from netdesign.files.tables.vocabulary import is_header
from netdesign.problem.errors import InputError

# Commas come last, as they also stand in names and numbers.
_SEPARATORS = "\t;|,"


def read_csv(text: str, place: str, title: str) -> Grid:
    """The cells of a CSV file. Rows are numbered as a spreadsheet shows them."""
    declared = re.match(r'"?sep=(.)"?[ \t]*(?=[\r\n])', text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared and declared[1] in _SEPARATORS else _separator(text)
    lines = max(text.count("\n"), text.count("\r"), 1)
    check_cells(place, lines, text.count(separator) // lines + 1)
    try:
        rows = _rows(text, separator, place)
    except InputError:  # Spaces after a closing quote are harmless.
        rows = _rows(re.sub(f'" +(?=[{separator}\r\n]|$)', '"', text), separator, place)
    check_cells(place, len(rows), max(map(len, rows.values()), default=0))
    return Grid(place, title, rows, point=separator == ",", delimited=True)


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _rows(text: str, separator: str, place: str) -> dict[int, tuple[str | None, ...]]:
    rows, number = {}, 0
    try:
        for number, row in enumerate(_reader(text, separator, strict=True), 1):
            cells = tuple([cell.strip() or None for cell in row])
            if any(cells):
                rows[number] = cells
    except csv.Error as error:
        raise InputError(
            f"{place}, row {number + 1}: it is not valid CSV ({error}); check that each quote "
            'is closed, and write a quote within quotes as ""'
        ) from None
    return rows


def _separator(text: str) -> str:
    """The separator that shows the most known headers, and then the most regular rows."""

    def merit(separator: str) -> tuple[int, int, bool]:
        lines = _reader(text[:100_000], separator, strict=False)
        rows = list(itertools.islice(filter(None, lines), TOP))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        known = max((sum(map(_is_header, row[:50])) for row in rows), default=0)
        regular = max(widths.values(), default=0)
        if known < 2 and rows and len(rows[0]) == 1 and regular < 2:
            regular = -regular  # A list of names, of which one holds this character.
        # A single column is read as one with commas, if it has none, and so with decimal points.
        return known, regular, not widths and separator == ","

    return max(_SEPARATORS, key=merit)


def _is_header(cell: str) -> bool:
    return set(cell).isdisjoint(_SEPARATORS) and is_header(cell.strip())

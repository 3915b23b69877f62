"""Write tables as CSV files or as a workbook: whole or not at all, and with text kept as text."""

import csv
import io
import json
import math
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from netdesign.files.atomic import check_writable, replacing
from netdesign.problem.errors import InputError

#: Rows of text, numbers, booleans and None. The first row is the header.
Rows = Iterable[Sequence[object]]

#: Spreadsheets run a CSV cell that starts with one of these, unless an apostrophe comes first.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
#: A spreadsheet that splits at semicolons or tabs, as Excel does in France, pays no heed to quotes
#: that follow a comma. It starts a cell after any of these within a name, and would run it.
HIDDEN_FORMULA = re.compile(r'[;\t\r\n][\s"]*[=+\-@]')
#: In characters: the room for a filter's button, and the widest column. So many rows decide it.
_FILTER_BUTTON, _WIDEST, _MEASURED_ROWS = 4, 60, 1000


def write_csv(path: str | os.PathLike[str], rows: Rows) -> None:
    """Write one table for programs to read: as UTF-8, with no byte-order mark."""
    with replacing(path) as scratch:
        _write_rows(scratch, rows, "utf-8")


def write_folder(path: str | os.PathLike[str], tables: Mapping[str, Rows]) -> None:
    """Write NAME.csv for each table. The folder is created if need be; its other files stay.

    These are for spreadsheets, so each starts with the mark by which Excel recognises UTF-8.
    """
    folder = Path(path)
    if folder.is_dir():
        with ExitStack() as files:  # No file is replaced until all are written.
            for name, rows in tables.items():
                scratch = files.enter_context(replacing(folder / f"{name}.csv"))
                _write_rows(scratch, rows, "utf-8-sig")
        return
    if folder.exists():
        raise InputError(f"{path}: this is a file; name a folder")
    check_writable(folder)
    scratch = folder.with_name(f".{secrets.token_hex(6)}")
    try:
        scratch.mkdir()
        write_folder(scratch, tables)
        scratch.rename(folder)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); choose another place"
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_workbook(
    path: str | os.PathLike[str],
    tables: Mapping[str, Rows],
    formats: Mapping[str, Mapping[object, str]] | None = None,
) -> None:
    """Write an xlsx workbook with a sheet for each table.

    `formats` gives a table filters, and its numbers the format of their header, or else that of
    their row's first cell.
    """
    import xlsxwriter

    check_writable(path)
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    bold = book.add_format({"bold": True, "bottom": 1})
    for name, table in tables.items():
        sheet, rows = book.add_worksheet(name), list(table)
        codes = (formats or {}).get(name, {})
        styles = {key: book.add_format({"num_format": code}) for key, code in codes.items()}
        sheet.set_row(0, None, bold)
        sheet.freeze_panes(1, 0)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                style = styles.get(rows[0][column]) or styles.get(cells[0]) if styles else None
                if cell is not None and _write_cell(sheet, row, column, cell, style):
                    raise InputError(
                        f"{path}, sheet {name}, row {row + 1}: a sheet holds 1,048,576 rows, "
                        "16,384 columns and 32,767 characters a cell; write CSV or JSON"
                    )
        if formats is None:
            sheet.autofit()
            continue
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        for column, cells in enumerate(zip(*rows[:_MEASURED_ROWS], strict=True)):
            widest = max(_width(cell, codes.get(cells[0], "")) for cell in cells)
            sheet.set_column(column, column, min(widest + _FILTER_BUTTON, _WIDEST))
    book.close()
    with replacing(path) as scratch:
        scratch.write_bytes(content.getbuffer())


def _width(cell: object, code: str) -> int:
    """About how many characters a cell shows. A format may add a currency to its digits."""
    if isinstance(cell, float) and math.isfinite(cell):
        return len(f"{cell:,.0f}") + len(code.removeprefix("#,##0"))
    return len(str(cell or ""))


def _write_rows(path: Path, rows: Rows, encoding: str) -> None:
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="") as file:
        csv.writer(file).writerows(map(_guarded, row) for row in rows)


def _guarded(cell: object) -> object:
    """The cell in a form that no spreadsheet runs, and that netdesign's readers take back."""
    if not isinstance(cell, str):
        return cell
    if HIDDEN_FORMULA.search(cell):
        if cell.startswith("'\""):  # It is in this form already, for another reason.
            with suppress(ValueError):
                cell = json.loads(cell[1:])
        return f"'{json_cell(cell)}"
    runs = cell.startswith(FORMULA_STARTS) or cell.lstrip().startswith(FORMULA_STARTS)
    return f"'{cell}" if runs else cell


def json_cell(value: object) -> str:
    """A name or a list of names as JSON, with none of the characters that could end a cell."""
    return json.dumps(value).replace(";", r"\u003b")


class _AllDigits(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17 to read back unchanged."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def _write_cell(sheet: Any, row: int, column: int, cell: Any, style: Any) -> Any:
    """Return XlsxWriter's status, which is 0 if the cell fitted."""
    if isinstance(cell, bool):
        return sheet.write_boolean(row, column, cell)
    if not isinstance(cell, str) and math.isfinite(cell):
        return sheet.write_number(row, column, _AllDigits(cell), style)
    text = str(cell).encode(errors="backslashreplace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup.
        return sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    return sheet.write_string(row, column, text)

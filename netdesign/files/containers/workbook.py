"""Workbooks: xlsx, xls and ods."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from netdesign.files.containers import formats, formulas, inspection
from netdesign.files.limits import check_bytes, check_cells
from netdesign.files.tables.names import is_error
from netdesign.files.tables.numbers import is_number
from netdesign.files.tables.schema import NONE
from netdesign.files.tables.table import Grid
from netdesign.files.tables.units import bare_unit
from netdesign.problem.errors import InputError
from netdesign.problem.messages import printable

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as workbooks do."""
    return content.startswith((_ZIP, _COMPOUND))


class Workbook:
    """A workbook whose sheets are read on demand. `titles` lists those that hold cells."""

    def __init__(self, content: bytes, place: str) -> None:
        import python_calamine as calamine

        self.place = place
        self._parts: dict[str, str] = {}
        self._styles: dict[int, str] = {}
        self._computed = True
        self._extras: dict[str, inspection.Extras] = {}
        with self._opening():
            self._archive = zipfile.ZipFile(io.BytesIO(content)) if content[:4] == _ZIP else None
            if self._archive:
                self._inspect(self._archive)
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = self._book.sheets_metadata
        self.titles = [s.name for s in sheets if s.typ == calamine.SheetTypeEnum.WorkSheet]
        self.hidden = {s.name for s in sheets if s.visible != calamine.SheetVisibleEnum.Visible}
        if not self._archive:
            self._extras = dict(zip(self.titles, inspection.xls_extras(content), strict=False))

    def grid(self, title: str) -> Grid:
        """The cells of one sheet."""
        place = f"{self.place}, sheet {printable(title)}"
        with self._opening():
            extras = self._extras.get(title, inspection.Extras())
            if self._archive and title in self._parts:
                xml = self._archive.read(self._parts[title])
                extras = inspection.xlsx_extras(xml, self._styles, place)
            sheet = self._book.get_sheet_by_name(title)
            height, width = sheet.end or (0, 0)
            check_cells(place, height + 1, width + 1)
            cells = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
            merged = sheet.merged_cell_ranges or extras.merged
        for (row, column), shown in extras.formats.items():
            if row < len(cells) and column < len(cells[row]):
                cells[row][column] = formats.as_shown(cells[row][column], shown)
        # In an xls file, the only sign of a library's work is that every formula is empty text.
        computed = self._computed if self._archive else {*extras.formulas.values()} != {"empty"}
        lacking, warnings = formulas.judge(extras.formulas, computed=computed, place=place)
        for (row, column), fault in (
            dict.fromkeys(lacking, formulas.UNCOMPUTED) | extras.errors
        ).items():
            check_cells(place, row + 1, column + 1)
            cells += [[] for _ in range(row + 1 - len(cells))]
            cells[row] += [None] * (column + 1 - len(cells[row]))
            cells[row][column] = fault
        _spread(cells, merged)
        if title in self.hidden:
            warnings.append(f"{place}: this sheet is hidden, and is read all the same")
        filled = {n: row for n, row in enumerate(cells, 1) if row.count(None) < len(row)}
        return Grid(place, title, filled, hidden=title in self.hidden, warnings=tuple(warnings))

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # A panic in calamine is no Exception.
            raise InputError(
                f"{self.place}: it cannot be read as a workbook ({printable(str(error))}); "
                "save it again as xlsx, without a password"
            ) from None

    def _inspect(self, archive: zipfile.ZipFile) -> None:
        check_bytes(self.place, sum(part.file_size for part in archive.infolist()))
        if archive.testzip():
            raise zipfile.BadZipFile("it is damaged")
        if "xl/workbook.xml" in archive.namelist():
            self._parts = inspection.xlsx_parts(archive)
            self._computed = inspection.xlsx_is_computed(archive)
            self._styles = formats.xlsx_styles(archive)
        elif "content.xml" in archive.namelist():
            with archive.open("content.xml") as xml:
                self._extras = inspection.ods_extras(xml, self.place)
        else:
            raise InputError(
                f"{self.place}: this archive is no xlsx or ods workbook; unpack it, or save it "
                "as xlsx"
            )


def _spread(
    cells: list[list[Any]], merged: Sequence[tuple[tuple[int, int], tuple[int, int]]]
) -> None:
    """A merged cell speaks for each row that is in use, and a number or unit for each column."""
    used = {n for row in cells for n, cell in enumerate(row) if cell is not None} if merged else ()
    for (top, left), (bottom, right) in merged:
        rows = [row for row in cells[top : bottom + 1] if left < len(row)]
        if not rows:
            continue
        value = rows[0][left]
        wide = is_number(value) or is_error(value) or value == NONE or (left and bare_unit(value))
        for row in (row for row in rows if row.count(None) < len(row)):
            for column in range(left, min(right + 1, len(row)) if wide else left + 1):
                row[column] = value if column in used else None


def _cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return cell if type(cell) is int else str(cell)

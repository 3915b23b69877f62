"""Workbooks: xlsx, xls and ods."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from netdesign.files.containers import formats, inspection
from netdesign.files.limits import check_bytes, check_cells
from netdesign.files.tables.problems import notices
from netdesign.files.tables.table import Grid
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
        for (row, column), fault in extras.errors.items():
            cells += [[] for _ in range(row + 1 - len(cells))]
            cells[row] += [None] * (column + 1 - len(cells[row]))
            if cells[row][column] is None:
                cells[row][column] = fault
        for (top, left), (bottom, _) in merged:  # A cell merged downwards speaks for each row.
            rows = [row for row in cells[top : bottom + 1] if left < len(row)]
            for below in rows[1:]:
                if any(cell is not None for cell in below):
                    below[left] = rows[0][left]
        if title in self.hidden:
            notices.warning(f"{place}: this sheet is hidden, and is read all the same")
        filled = {n: row for n, row in enumerate(cells, 1) if row.count(None) < len(row)}
        return Grid(place, title, filled)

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
            self._styles = formats.xlsx_styles(archive)
        elif "content.xml" in archive.namelist():
            with archive.open("content.xml") as xml:
                self._extras = inspection.ods_extras(xml, self.place)
        else:
            raise InputError(
                f"{self.place}: this archive is no xlsx or ods workbook; unpack it, or save it "
                "as xlsx"
            )


def _cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return cell if type(cell) is int else str(cell)

"""Workbooks: xlsx, xlsb, xls and ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from netdesign.errors import InputError
from netdesign.files.limits import check_bytes, check_cells
from netdesign.files.tables.problems import notices, printable
from netdesign.files.tables.table import Grid

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d{1,9})["']""")
_ERROR = re.compile(
    rb"""<(?:\w+:)?c\s[^>]*?\bt=["']e["'][^>]*(?<!/)>.{0,9999}?<(?:\w+:)?v>([^<]*)""", re.DOTALL
)
_UNCOMPUTED = re.compile(
    rb"""<c\s(?![^>]*\bt="str")[^>]*><f\b[^<]*(?:</f>)?(?:<v\s*/>|<v></v>)?</c>"""
)


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as workbooks do."""
    return content.startswith((_ZIP, _COMPOUND))


class Workbook:
    """A workbook whose sheets are read on demand. `titles` lists those that hold cells."""

    def __init__(self, content: bytes, place: str) -> None:
        import python_calamine as calamine

        self.place = place
        with self._opening():
            self._archive = zipfile.ZipFile(io.BytesIO(content)) if content[:4] == _ZIP else None
            self._parts = self._sheet_parts()
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = self._book.sheets_metadata
        self.titles = [s.name for s in sheets if s.typ == calamine.SheetTypeEnum.WorkSheet]
        self.hidden = {s.name for s in sheets if s.visible != calamine.SheetVisibleEnum.Visible}

    def grid(self, title: str) -> Grid:
        """The cells of one sheet."""
        place = f"{self.place}, sheet {printable(title)}"
        with self._opening():
            faults = self._faulty_cells(title, place)
            sheet = self._book.get_sheet_by_name(title)
            height, width = sheet.end or (0, 0)
            check_cells(place, height + 1, width + 1)
            cells = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
            merged = sheet.merged_cell_ranges or ()
        for (row, column), fault in faults.items():
            cells += [[] for _ in range(row + 1 - len(cells))]
            cells[row] += [None] * (column + 1 - len(cells[row]))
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

    def _sheet_parts(self) -> dict[str, str]:
        """Where an xlsx file keeps each sheet."""
        if self._archive is None:
            return {}
        check_bytes(self.place, sum(part.file_size for part in self._archive.infolist()))
        if self._archive.testzip():
            raise zipfile.BadZipFile("it is damaged")
        parts = self._archive.namelist()
        if "content.xml" in parts and b'value-type="error"' in self._archive.read("content.xml"):
            raise InputError(
                f"{self.place}: a formula in it gives an error, which would be read as a blank; "
                "mend it, or save the workbook as xlsx to learn which cell it is"
            )
        if "xl/workbook.xml" not in parts:
            return {}
        links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        book = ElementTree.fromstring(self._archive.read("xl/workbook.xml"))
        return {
            sheet.get("name", ""): "xl/" + targets[link].lstrip("/").removeprefix("xl/")
            for sheet in book.iterfind(".//{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }

    def _faulty_cells(self, title: str, place: str) -> dict[tuple[int, int], str]:
        """Errors such as #N/A, which calamine reads as blanks, and so as missing lanes.

        The sheet's extent is checked here too, before calamine allocates all of it.
        """
        if self._archive is None or title not in self._parts:
            return {}
        xml = self._archive.read(self._parts[title])
        addresses = _ADDRESS.findall(xml)
        width = max(map(_column_number, {letters for letters, _ in addresses}), default=0)
        check_cells(place, max((int(row) for _, row in addresses), default=0), width)
        found = [(cell[0], cell[1].decode()) for cell in _ERROR.finditer(xml)]
        found += [(cell[0], "#formula never computed") for cell in _UNCOMPUTED.finditer(xml)]
        return {
            (int(address[2]) - 1, _column_number(address[1]) - 1): fault
            for cell, fault in found
            if (address := _ADDRESS.match(cell))
        }


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**n for n, letter in enumerate(reversed(letters)))


def _cell(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return cell if type(cell) is int else str(cell)

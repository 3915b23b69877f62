"""What calamine does not tell of a workbook.

It reads an error such as #N/A as a blank, which would be a lane that does not exist. It gives no
number formats, nor the merged cells of an ods file. And it allocates a sheet's whole extent,
however small the file.
"""

import io
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from netdesign.files.containers.formats import (
    Formats,
    shown_as,
    xls_formats,
    xls_formulas,
    xls_styles,
)
from netdesign.files.containers.formulas import Saved
from netdesign.files.limits import check_bytes, check_cells
from netdesign.files.tables.names import is_error
from netdesign.problem.messages import printable


@dataclass(frozen=True)
class Extras:
    """What is found in one sheet, by row and column from 0. `merged` has pairs of corners."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    formats: Formats = field(default_factory=dict)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    formulas: dict[tuple[int, int], Saved] = field(default_factory=dict)


_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d{1,9})["'][^>]*(?<!/)>(?!\s*</)""")
_REFERENCE = re.compile(r"([A-Z]+)(\d{1,9})")
_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[\s/>]|\bt=["']e["']""")

_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_XLS_BOOK = b"\x09\x08\x10\x00\x00\x06\x05\x00"
_XLS_SHEET = re.compile(rb"(?=\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x10\x00)")
# The records BoolErr and Formula: a row, a column, a format, then the error's code.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(..)(.)\x00..(.)\x01|\x06\x00..(..)(.)\x00..\x02.(.)...\xff\xff", re.DOTALL
)

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SPANS = f"{_TABLE}number-rows-spanned", f"{_TABLE}number-columns-spanned"
_FORMULA = f"{_TABLE}formula"


def xlsx_parts(archive: ZipFile) -> dict[str, str]:
    """Where an xlsx file keeps each sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    return {
        sheet.get("name", ""): "xl/" + targets[link].lstrip("/").removeprefix("xl/")
        for sheet in book.iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


def xlsx_extras(xml: bytes, styles: Mapping[int, str], place: str) -> Extras:
    """Those of one sheet, whose extent is checked too."""
    addresses = _ADDRESS.findall(xml)
    width = max(map(_column_number, {letters for letters, _ in addresses}), default=0)
    check_cells(place, max((int(row) for _, row in addresses), default=0), width)
    extras = Extras()
    styled = styles and re.search(
        rb"""\bs=["'](%b)["']""" % "|".join(map(str, styles)).encode(), xml
    )
    for at, cell in _xlsx_cells(xml) if styled or _FORMULA_OR_ERROR.search(xml) else ():
        formula, value, kind = cell.findtext("{*}f"), cell.findtext("{*}v"), cell.get("t")
        if kind == "e":
            extras.errors[at] = value or "#N/A"
        if formula is not None and not re.fullmatch(r'=?(0|"")', formula):
            extras.formulas[at] = _saved(value, kind) if cell.find("{*}is") is None else "value"
        if shown := styles.get(int(cell.get("s", 0))):
            extras.formats[at] = shown
    return extras


def xlsx_is_computed(archive: ZipFile) -> bool:
    """Whether a spreadsheet program saved it. Libraries ask for a calculation on opening."""
    settings = ElementTree.fromstring(archive.read("xl/workbook.xml")).find("{*}calcPr")
    return settings is not None and settings.get("fullCalcOnLoad") not in ("1", "true")


def _xlsx_cells(xml: bytes) -> Iterator[tuple[tuple[int, int], ElementTree.Element]]:
    """The cells that hold something. A row or cell with no address follows the last."""
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column += 1
                if address := _REFERENCE.fullmatch(cell.get("r", "")):
                    row, column = int(address[2]) - 1, _column_number(address[1].encode()) - 1
                if len(cell) or cell.get("t") == "e":
                    yield (row, column), cell
            element.clear()


def _saved(value: str | None, kind: str | None) -> Saved:
    if value is None or not value.strip():
        return "empty" if value is not None and kind == "str" else "nothing"
    return "zero" if kind != "s" and re.fullmatch(r"0(\.0*)?", value) else "value"


def xls_extras(content: bytes) -> list[Extras]:
    """Those of each sheet, in order."""

    def errors(sheet: bytes) -> Iterator[tuple[tuple[int, int], str]]:
        for record in _XLS_ERROR.finditer(sheet):
            row, column, code = (int.from_bytes(g, "little") for g in record.groups() if g)
            yield (row, column), _XLS_ERRORS.get(code, "#N/A")

    book, *sheets = _XLS_SHEET.split(content)
    styles = xls_styles(book[book.find(_XLS_BOOK) :])
    return [
        Extras(dict(errors(sheet)), xls_formats(sheet, styles), [], xls_formulas(sheet))
        for sheet in sheets
    ]


def ods_extras(xml: IO[bytes], place: str) -> dict[str, Extras]:
    """Those of each sheet, by title. Extents are checked too, with repeats counted."""
    found: dict[str, Extras] = {}
    cells: list[tuple[ElementTree.Element, range, range]] = []
    row = height = width = size = 0
    for _, element in ElementTree.iterparse(xml):
        if element.tag == f"{_TABLE}table-row":
            column, rows = 0, _repeats(element, f"{_TABLE}number-rows-repeated")
            for cell in element:
                columns = _repeats(cell, f"{_TABLE}number-columns-repeated")
                if len(cell) or cell.get(f"{_OFFICE}value-type") or cell.get(_FORMULA):
                    height, width = row + rows, max(width, column + columns)
                    text = "".join(cell.itertext())
                    spaces = sum(_repeats(gap, f"{_TEXT}c") for gap in cell.iter(f"{_TEXT}s"))
                    size += rows * columns * (len(text) + spaces)
                    if (
                        _ods_error(cell)
                        or _ods_format(cell)
                        or any(map(cell.get, (*_SPANS, _FORMULA)))
                    ):
                        cells.append((cell, range(row, height), range(column, column + columns)))
                column += columns
            row += rows
            element.clear()
        elif element.tag == f"{_TABLE}table":
            title = element.get(f"{_TABLE}name", "")
            check_cells(f"{place}, sheet {printable(title)}", height, width)
            check_bytes(place, size)
            found[title], cells = _ods_sheet(cells), []
            row = height = width = 0
    return found


def _ods_sheet(cells: list[tuple[ElementTree.Element, range, range]]) -> Extras:
    """From cells, each with the rows and columns over which it is repeated."""
    extras = Extras()
    for cell, rows, columns in cells:
        error, shown = _ods_error(cell), _ods_format(cell)
        height, width = (_repeats(cell, span) for span in _SPANS)
        for row, column in itertools.product(rows, columns):
            if error:
                extras.errors[row, column] = error
            if shown:
                extras.formats[row, column] = shown
            if cell.get(_FORMULA):
                extras.formulas[row, column] = _ods_saved(cell)
        if height * width > 1:
            top, left = rows.start, columns.start
            extras.merged.append(((top, left), (top + height - 1, left + width - 1)))
    return extras


def _ods_error(cell: ElementTree.Element) -> str | None:
    shown = cell.get(_FORMULA) and is_error(_ods_text(cell))  # Some programs save 0 beside it.
    return _ods_text(cell) or "#N/A" if shown or cell.get(f"{_CALC}value-type") == "error" else None


def _ods_saved(cell: ElementTree.Element) -> Saved:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "currency", "percentage"):
        return _saved(cell.get(f"{_OFFICE}value"), None)
    return "value" if _ods_text(cell) else "empty" if kind or len(cell) else "nothing"


def _ods_format(cell: ElementTree.Element) -> str | None:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind == "float" and re.fullmatch(r"0\d{1,29}", text := _ods_text(cell)):
        return "0" * len(text)
    if kind in ("float", "currency") and (value := cell.get(f"{_OFFICE}value")):
        return None if _ods_text(cell) == value else shown_as(_ods_text(cell), float(value))
    return "%" if kind == "percentage" else None


def _ods_text(cell: ElementTree.Element) -> str:
    paragraph = cell.find(f"{_TEXT}p")
    return "" if paragraph is None else "".join(paragraph.itertext())


def _repeats(element: ElementTree.Element, attribute: str) -> int:
    return abs(int(element.get(attribute, 1)))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**n for n, letter in enumerate(reversed(letters)))

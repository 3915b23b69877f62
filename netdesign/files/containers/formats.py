"""The two number formats that change what a cell says, and that calamine does not tell.

A holding cost shown as 25% is no amount of 0.25, and a code shown as 01234 is not 1234.
"""

import re
import struct
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree
from zipfile import ZipFile

from netdesign.files.tables.table import Percentage

#: The format of those cells of a sheet that have one: "%", or the zeros that pad a code.
Formats = dict[tuple[int, int], str]

_BUILT_IN = {9: "0%", 10: "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')

# The types of an xls file's records.
_FORMAT, _STYLE, _NUMBERS, _END = 0x41E, 0xE0, 0xBD, 0x0A
_NUMBER = (0x06, 0x203, 0x27E)


def as_shown(cell: object, shown: str) -> object:
    """A cell, given its entry in `Formats`."""
    if not isinstance(cell, int | float):
        return cell
    if shown == "%":
        return Percentage(cell)
    return str(cell).zfill(len(shown)) if isinstance(cell, int) else cell


def xlsx_styles(archive: ZipFile) -> dict[int, str]:
    """The styles that have such a format, by number."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {
        int(code.get("numFmtId", 0)): code.get("formatCode", "")
        for code in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return _styles([int(s.get("numFmtId", 0)) for s in root.iterfind("{*}cellXfs/{*}xf")], codes)


def xls_styles(workbook: bytes) -> dict[int, str]:
    """The same, from the records that precede the sheets."""
    used, codes = [], {}
    for kind, data in _records(workbook):
        if kind == _STYLE:
            used.append(int.from_bytes(data[2:4], "little"))
        elif kind == _FORMAT:
            encoding = "utf-16-le" if data[4:5] == b"\x01" else "latin-1"
            codes[int.from_bytes(data[:2], "little")] = data[5:].decode(encoding, "replace")
    return _styles(used, codes)


def xls_formats(sheet: bytes, styles: Mapping[int, str]) -> Formats:
    """The formats in the records of one sheet."""
    found = {}
    for kind, data in _records(sheet if styles else b""):
        if kind in (*_NUMBER, _NUMBERS) and len(data) >= 6:
            row, first = struct.unpack_from("<HH", data)
            # A run of numbers has six bytes for each, of which the style comes first.
            starts = range(4, len(data) - 2, 6) if kind == _NUMBERS else [4]
            for column, start in enumerate(starts, first):
                if shown := styles.get(int.from_bytes(data[start : start + 2], "little")):
                    found[row, column] = shown
    return found


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and data of each record, from one that begins a part to the part's end."""
    at = 0
    while at + 4 <= len(content):
        kind, size = struct.unpack_from("<HH", content, at)
        if kind == _END:
            return
        yield kind, content[at + 4 : at + 4 + size]
        at += 4 + size


def _styles(used: list[int], codes: Mapping[int, str]) -> dict[int, str]:
    found = {}
    for style, number in enumerate(used):
        code = codes.get(number, _BUILT_IN.get(number, ""))
        if "%" in _LITERAL.sub("", code):
            found[style] = "%"
        elif re.fullmatch("0{2,30}", code):
            found[style] = code
    return found

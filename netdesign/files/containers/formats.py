"""The number formats that change what a cell says, and that calamine does not tell.

A holding cost shown as 25% is no amount of 0.25, and a code shown as 01234 is not 1234. And 150
shown as "150 k€" is in thousands, where 150000 shown so is not.
"""

import math
import re
import struct
from collections.abc import Iterator, Mapping
from xml.etree import ElementTree
from zipfile import ZipFile

from netdesign.files.containers.formulas import Saved
from netdesign.files.tables.numbers import rough_number
from netdesign.files.tables.table import Formatted, Percentage
from netdesign.files.tables.units import unit_in

#: The format of those cells of a sheet that have one: "%", the zeros that pad a code, or
#: "=", a comma for each thousand that it divides by, and the words that it shows.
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
    if shown.startswith("="):
        number = Formatted(cell)
        number.literal = shown[1:].lstrip(",")
        number.divisor = 1000 ** (len(shown) - len(number.literal) - 1)
        return number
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


def xls_formulas(sheet: bytes) -> dict[tuple[int, int], Saved]:
    """What is saved for each formula of one sheet."""
    found: dict[tuple[int, int], Saved] = {}
    for kind, data in _records(sheet):
        if kind == _NUMBER[0] and len(data) >= 14:
            empty = data[6] == 3 and data[12:14] == b"\xff\xff"
            row, column = struct.unpack_from("<HH", data)
            found[row, column] = "empty" if empty else "value" if any(data[6:14]) else "zero"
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
        elif shown := _worded(code):
            found[style] = shown
    return found


def _worded(code: str) -> str | None:
    """The entry for a format that shows a unit or divides by thousands."""
    first = re.match(r"""(?:"[^"]*"|\\.|[^;])*""", code)
    section = first[0] if first else ""
    if re.search("[dmyhs]", _LITERAL.sub("", section).replace("General", ""), re.IGNORECASE):
        return None  # A date or a time.
    commas = re.search(r"[0#?](,+)(?![0#?,])", _LITERAL.sub("", section))
    pieces = re.findall(
        r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|([$€£¥kK ])', section
    )
    words = "".join(map("".join, pieces)).strip(" ,")
    words = words if unit_in(f"({words})") else ""
    return f"={commas[1] if commas else ''}{words}" if commas or words else None


def shown_as(text: str, value: float) -> str | None:
    """The entry for a number that is shown as this text."""
    digits = re.search(r"\d(?:[\d.,\s'’]*\d)?", text)
    if not digits:
        return None
    words = f"{text[: digits.start()]} {text[digits.end() :]}".strip(" -\u00a0\u202f")
    sizes = [size for mark in ".," if (size := rough_number(digits[0], mark))]
    # The text is rounded, so it need only be nearer to one power of 1000 than to the next.
    commas = min(
        (round(math.log(abs(value) / s, 1000)) for s in sizes if value), key=abs, default=0
    )
    words = words if unit_in(f"({words})") else ""
    return f"={',' * commas}{words}" if commas > 0 or words else None

"""From a path to bytes, and from bytes to text."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from netdesign.files.limits import MAX_BYTES, check_bytes
from netdesign.files.tables.problems import warn
from netdesign.problem.errors import InputError
from netdesign.problem.messages import quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western text has no long run of accented letters, and nothing that is also valid UTF-8.
_NOT_WESTERN = re.compile(
    rb"[\xc0-\xff]{4}|[\x81-\x9f\xa1-\xff]{5}|[\xc2-\xc5][\x80-\x9f\xa1-\xbf]|\xe2[\x80-\x84][\x80-\xbf]"
)
_FENCE = re.compile(r"\A\s*```\w*[ \t]*(?=[\r\n])(.*[\r\n])```\s*\Z", re.DOTALL)


def read_bytes(path: Path) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        check_bytes(str(path), path.stat().st_size)
        with path.open("rb") as file:
            # A pipe does not tell its size.
            content = file.read() if path.is_file() else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    check_bytes(str(path), len(content))
    return content


def decode(content: bytes, place: str, encoding: str | None) -> str:
    """Text in the encoding that it marks, else UTF-8, else `encoding`, else Windows-1252."""
    text = _decode(content, place, encoding).lstrip("\ufeff").removesuffix("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{place}, line {line}: it holds a NUL byte, so this is no text file or a damaged "
            "one; save it again as CSV, xlsx or JSON"
        )
    fenced = _FENCE.match(text)
    return fenced[1] if fenced else text


def _decode(content: bytes, place: str, encoding: str | None) -> str:
    known = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    for offset, name in enumerate(("utf-16-be", "utf-16-le")):
        if not known and len(content) > 7 and not any(content[offset:8:2]):
            known = name
    if not known:
        with suppress(UnicodeDecodeError):
            return content.decode()
    try:
        text = content.decode(known or encoding or "cp1252")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        raise _undecodable(content, start, place, known or encoding or "UTF-8") from None
    if not known and not encoding:
        if foreign := _NOT_WESTERN.search(content):
            raise _undecodable(content, foreign.start(), place, "all UTF-8 or all Windows-1252")
        word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text)
        warn(
            f"{place}: it is not UTF-8, and is read as Windows-1252; if "
            f"{quoted(word and word[0])} looks wrong, give its code page with --encoding"
        )
    return text


def _undecodable(content: bytes, start: int, place: str, tried: str) -> InputError:
    line = content.count(b"\n", 0, start) + 1
    return InputError(
        f"{place}, line {line}: the text's encoding is not {tried}; save the file as UTF-8, or "
        "give its code page, as in --encoding cp1251"
    )

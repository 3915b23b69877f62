"""The stamp by which a command knows a file as its own, and as untouched since.

A stamp reads "netdesign solve, checksum 0123456789abcdef". It stands in the file, where no reader
minds it, so it goes wherever the file goes. A folder's files have theirs in a list beside them.
"""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from netdesign.files.atomic import replacing, write_text
from netdesign.files.limits import MAX_BYTES

#: The list of stamps in a folder of outputs.
LIST = ".netdesign-checksums"
#: The part of a workbook that holds its author and dates.
PROPERTIES = "docProps/core.xml"
_BLANK = b"0" * 16
_STAMP = re.compile(rb"netdesign ([a-z]+), checksum ([0-9a-f]{16})")
#: By suffix: a pattern, and what replaces its first match. The first pattern that matches is used.
_PLACES = {
    ".json": [
        (rb'(?m)^( "settings": \{.*"note": ")', rb"\1Written by STAMP. "),
        (rb'(?m)^( "settings": \{.+)(\},?)$', rb'\1, "note": "Written by STAMP."\2'),
        (rb'( "format": "netdesign-[a-z]+/.*\n)', rb'\1 "written_by": "STAMP",\n'),
    ],
    ".geojson": [(rb'( "type": .*\n)', rb'\1 "written_by": "STAMP",\n')],
    ".xlsx": [(rb"<dc:creator>", rb"<dc:creator>STAMP")],
    ".html": [(rb"<head>\n", rb'<head>\n<meta name="generator" content="STAMP">\n')],
    ".lp": [(rb"\n", rb"\n\\* STAMP *\\\n")],
    ".txt": [(rb"\n", rb" STAMP\n")],
    ".mps": [(rb"\n", rb"\n* STAMP\n")],
}
_PLACES[".htm"] = _PLACES[".html"]


class Origin(NamedTuple):
    """What a stamp says of its file."""

    command: str
    untouched: bool


def stamp_file(path: Path, command: str) -> None:
    """Put a stamp into a file that `command` has just written."""
    parts = read_parts(path)
    home = PROPERTIES if PROPERTIES in parts else ""
    for pattern, text in _PLACES[path.suffix.lower()]:
        stamped = text.replace(b"STAMP", _stamp(command, _BLANK))
        parts[home], found = re.subn(pattern, stamped, parts[home], count=1)
        if found:
            break
    blank, filled = _stamp(command, _BLANK), _stamp(command, _checksum(parts.values()))
    parts[home] = parts[home].replace(blank, filled, 1)
    with replacing(path) as scratch:
        scratch.write_bytes(_zipped(parts) if home else parts[home])


def file_origin(path: Path) -> Origin | None:
    """What the stamp in a file says, if it has one."""
    parts = read_parts(path)
    home = PROPERTIES if PROPERTIES in parts else ""
    if not (found := _STAMP.search(parts[home])):
        return None
    parts[home] = parts[home][: found.start(2)] + _BLANK + parts[home][found.end(2) :]
    return Origin(found[1].decode(), found[2] == _checksum(parts.values()))


def stamp_members(folder: Path, files: Iterable[Path], command: str) -> None:
    """List the files that `command` has just written in a folder."""
    stamps = listed(folder)
    for file in files:
        stamps[file.name] = _stamp(command, _checksum([file.read_bytes()])).decode()
    write_text(folder / LIST, json.dumps(stamps, indent=1, sort_keys=True) + "\n")


def member_origin(file: Path) -> Origin | None:
    """What its folder's list says of a file, if it is listed."""
    if not (found := _STAMP.fullmatch(ascii(listed(file.parent).get(file.name))[1:-1].encode())):
        return None
    return Origin(found[1].decode(), found[2] == _checksum([file.read_bytes()]))


def listed(folder: Path) -> dict[str, str]:
    """A folder's stamps, by the name of the file. A damaged list has none."""
    try:
        stamps = json.loads((folder / LIST).read_bytes())
    except (OSError, ValueError):
        return {}
    return stamps if isinstance(stamps, dict) else {}


def read_parts(path: Path) -> dict[str, bytes]:
    """The parts of a workbook by name, or any other file as one part with no name."""
    content = path.read_bytes()
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
            if PROPERTIES in names and sum(p.file_size for p in archive.infolist()) <= MAX_BYTES:
                return {name: archive.read(name) for name in names}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        pass
    return {"": content}


def _zipped(parts: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _stamp(command: str, checksum: bytes) -> bytes:
    return b"netdesign %b, checksum %b" % (command.encode(), checksum)


def _checksum(parts: Iterable[bytes]) -> bytes:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[: len(_BLANK)].encode()

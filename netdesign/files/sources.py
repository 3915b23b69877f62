"""Open what the user names, and work out which table each file or sheet holds."""

import dataclasses
import itertools
import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from netdesign import examples
from netdesign.files.benchmarks.layouts import LAYOUTS
from netdesign.files.benchmarks.reading import is_benchmark, read_benchmark, without_padding
from netdesign.files.containers.delimited import read_csv
from netdesign.files.containers.document import read_json
from netdesign.files.containers.frames import is_frame, read_frame
from netdesign.files.containers.text import decode, read_bytes
from netdesign.files.containers.workbook import Workbook, is_workbook
from netdesign.files.tables.layout import TOP
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.schema import KEYS, LANE_COSTS, allowed
from netdesign.files.tables.table import Grid, InputTable
from netdesign.files.tables.vocabulary import is_header, meanings, plain, table_named
from netdesign.problem.errors import InputError
from netdesign.problem.messages import printable, quoted, suggestion

Found = list[tuple[str, Grid | InputTable]]

_TEXT = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def open_source(
    source: str | os.PathLike[str], layout: str | None, encoding: str | None, problems: Problems
) -> Found:
    """The tables of a file, a folder or a shipped example. `layout` is a benchmark file's."""
    path = Path(source)
    if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises on some odd names.)
        if str(source) not in examples.EXAMPLES:
            raise InputError(
                f"{printable(str(source))}: there is no such file, folder or example"
                f"{suggestion(str(source), examples.EXAMPLES)}; `netdesign example` lists the "
                "examples"
            )
        path = examples.path_of(str(source))
    place = str(source)

    def refuse_layout(container: str) -> None:
        if layout:
            raise InputError(
                f"{place}: it is {container}, and no benchmark file in the layout {layout}; "
                "name such a file, or leave --layout out"
            )

    if path.is_dir():
        refuse_layout("a folder")
        files = {f.name: partial(_only_grid, f, None, encoding) for f in table_files(path)}
        return _recognise(place, files, lambda name: Path(name).stem, problems)
    content = read_bytes(path)
    if is_workbook(content):
        refuse_layout("a workbook")
        book = Workbook(content, place)
        sheets = {title: partial(book.grid, title) for title in book.titles}
        return _recognise(place, sheets, str, problems)
    text = decode(without_padding(content), place, encoding)
    if not text.strip():
        raise InputError(f"{place}: it is empty; save or export it again")
    if text.lstrip().startswith(("{", "[")) or (path.suffix.lower() == ".json" and not layout):
        refuse_layout("JSON")
        return [(table.name, table) for table in read_json(text, place, problems)]
    if layout or is_benchmark(text):
        return [(table.name, table) for table in read_benchmark(text, place, layout)]
    if path.suffix.lower() in _TEXT[:2]:
        return [("zones", read_csv(text, place, path.stem))]
    raise InputError(
        f"{place}: it starts with {quoted(text.lstrip().splitlines()[0])}, unlike JSON, a "
        "workbook or a benchmark file; if it is one table, pass it as --zones FILE, and if it is "
        f"a benchmark, give --layout with one of {', '.join(LAYOUTS)}"
    )


def open_table(title: str, given: object, encoding: str | None) -> tuple[str, Grid]:
    """One table, from a DataFrame, a CSV file, a workbook, or "book.xlsx#sheet"."""
    name = table_named(str(title))
    if name is None:
        raise InputError(
            f"{quoted(title)} is not a table{suggestion(str(title), KEYS)}; "
            f"give one of {', '.join(KEYS)}"
        )
    if is_frame(given):
        return name, read_frame(given, title)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{title}: a {type(given).__name__} is no table; give a path or DataFrame")
    grid = _only_grid(Path(given), title, encoding)
    # A table passed as "distances" holds distances, whatever its file is called.
    return name, grid if title == name else dataclasses.replace(grid, title=title)


def table_files(folder: Path) -> list[Path]:
    """The files of a folder that could hold a table."""
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}); check the path") from None
    return [
        file
        for file in files
        if file.suffix.lower() in _TEXT + _WORKBOOKS and not file.name.startswith((".", "~$"))
    ]


def _only_grid(path: Path, table: str | None, encoding: str | None) -> Grid:
    sheet = None
    if "#" in path.name and not os.path.exists(path):  # noqa: PTH110
        file, _, sheet = path.name.partition("#")
        path = path.parent / file
    content = read_bytes(path)
    if not is_workbook(content):
        return read_csv(decode(content, str(path), encoding), str(path), path.stem)
    book = Workbook(content, str(path))
    wanted = table_named(table or path.stem)
    titles = [title for title in book.titles if title == sheet]
    if sheet is None:
        named = [title for title in book.titles if wanted and table_named(title) == wanted]
        titles = [title for title in named if plain(title) == plain(table or "")] or named
        titles = titles or [title for title in book.titles if title not in book.hidden]
    grids = [book.grid(title) for title in titles]
    grids = [grid for grid in grids if grid.rows] or grids[:1]
    if len(grids) > 1 and len(tabular := list(filter(_is_tabular, grids))) == 1:
        notices.info(f"{path}: reading {quoted(tabular[0].title)}, the only sheet with a table")
        grids = tabular
    if len(grids) != 1:
        raise InputError(
            f"{path}: its sheets are {', '.join(map(quoted, book.titles))}; say which to read, "
            f"as in {quoted(f'{path.name}#SHEET')}"
        )
    return dataclasses.replace(grids[0], title=f"{path.stem} {grids[0].title}")


def _is_tabular(grid: Grid) -> bool:
    """Whether a sheet holds more than notes: a known header, or a number beside another cell."""
    for row in itertools.islice(grid.rows.values(), TOP):
        cells = [cell for cell in row if cell is not None]
        numbers = any(re.fullmatch(r"[-\d.,\s]+", str(cell)) for cell in cells[1:])
        if numbers or any(is_header(str(cell)) and plain(str(cell)) != "note" for cell in cells):
            return True
    return False


def _recognise(
    place: str,
    members: Mapping[str, Callable[[], Grid]],
    title: Callable[[str], str],
    problems: Problems,
) -> Found:
    """Tell the tables among a folder's files or a workbook's sheets: by name, else by headers."""
    names = {member: table_named(title(member)) for member in members}
    if len(members) == 1 and not any(names.values()):
        names = dict.fromkeys(members, "zones")
    for member in members:
        if not names[member] and "outbound" not in names.values() and _has_lanes(members[member]):
            names[member] = "outbound"
    found: Found = []
    unreadable = False
    for member, name in names.items():
        if name is None:
            continue
        twin = next(other for other in names if names[other] == name)
        if twin != member and name not in LANE_COSTS:
            problems.add(
                f"{place}: {quoted(twin)} and {quoted(member)} both hold {name}; rename one"
            )
            continue
        if title(member) != name:
            notices.info(f"{place}: reading {quoted(member)} as the table {name}")
        before = len(found)
        with problems.gathering():
            found.append((name, members[member]()))
        unreadable |= len(found) == before
    if unused := [quoted(m) + suggestion(title(m), KEYS) for m in names if names[m] is None]:
        notices.warning(f"{place}: not used, as no table has its name: {', '.join(unused[:20])}")
    if unreadable:
        problems.stop_if_any()
    return found


def _has_lanes(read: Callable[[], Grid]) -> bool:
    """Whether a grid offers some zone a choice of sites. Who serves whom today does not."""
    try:
        rows = list(read().rows.values())
    except InputError:
        return False
    known, fields = meanings("outbound"), set(allowed("outbound")) - set(KEYS["outbound"])
    for number, header in enumerate(rows[:TOP], 1):
        words = (plain(str(cell)) for cell in header)
        ranked = sorted((known[w][1], known[w][0], n) for n, w in enumerate(words) if w in known)
        at = {name: n for _, name, n in reversed(ranked)}
        if {"site", "zone"} <= set(at) and fields & set(at):
            site, zone = at["site"], at["zone"]
            lanes = {(row[site], row[zone]) for row in rows[number:] if len(row) > max(site, zone)}
            return len(lanes) > len({end for _, end in lanes})
    return False

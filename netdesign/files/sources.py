"""Open what the user names, and work out which table each file or sheet holds."""

import dataclasses
import itertools
import os
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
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
from netdesign.files.tables.block import Member
from netdesign.files.tables.corner import is_priced
from netdesign.files.tables.layout import TOP
from netdesign.files.tables.problems import Problems, notices
from netdesign.files.tables.schema import KEYS, TEXT_SETTINGS
from netdesign.files.tables.table import Grid
from netdesign.files.tables.units import unit_in
from netdesign.files.tables.vocabulary import is_header, plain, table_named
from netdesign.problem.errors import InputError
from netdesign.problem.messages import printable, quoted, suggestion

_TEXT = (".csv", ".tsv", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def open_source(
    source: str | os.PathLike[str],
    layout: str | None,
    encoding: str | None,
    loose: Collection[object],
    problems: Problems,
) -> list[Member]:
    """The parts of a file, a folder or a shipped example, less those that are given `loose`.

    `layout` is a benchmark file's.
    """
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
        paths = [file for file in table_files(path) if not _is_among(file, None, loose)]
        files = {file.name: partial(only_grid, file, None, encoding) for file in paths}
        return _members(place, files, lambda name: Path(name).stem, problems)
    content = read_bytes(path)
    if is_workbook(content):
        refuse_layout("a workbook")
        book = Workbook(content, place)
        sheets = {
            title: partial(book.grid, title)
            for title in book.titles
            if not _is_among(path, title, loose)
        }
        return _members(place, sheets, str, problems)
    text = decode(without_padding(content), place, encoding)
    if not text.strip():
        raise InputError(f"{place}: it is empty; save or export it again")
    if text.lstrip().startswith(("{", "[")) or (path.suffix.lower() == ".json" and not layout):
        refuse_layout("JSON")
        return [Member(place, t.name, t.name, t) for t in read_json(text, place, problems)]
    if layout or is_benchmark(text):
        return [Member(place, t.name, t.name, t) for t in read_benchmark(text, place, layout)]
    if path.suffix.lower() in _TEXT[:2]:
        return [Member(place, path.name, "zones", read_csv(text, place, path.stem), given=True)]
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
    grid = only_grid(Path(given), title, encoding)
    # A table passed as "distances" holds distances, whatever its file is called.
    return name, grid if title == name else dataclasses.replace(
        grid, title=_retitled(grid.title, title)
    )


def _retitled(own: str, given: str) -> str:
    """The name that a table is passed as, with any unit that its file's name states."""
    unit = unit_in(own, prose=True)
    return f"{given}; {own}" if unit and is_priced(own) in (None, is_priced(given)) else given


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


def only_grid(path: Path, table: str | None, encoding: str | None) -> Grid:
    """The cells of a CSV file, of "book.xlsx#sheet", or of the sheet that is meant for `table`."""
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
        if numbers or any(
            is_header(str(cell)) and plain(str(cell)) not in TEXT_SETTINGS for cell in cells
        ):
            return True
    return False


def _members(
    place: str,
    readers: Mapping[str, Callable[[], Grid]],
    title: Callable[[str], str],
    problems: Problems,
) -> list[Member]:
    """Read a folder's files or a workbook's sheets. One with an unknown name may be no table."""
    found, unreadable = [], False
    for label, read in readers.items():
        name, grid = table_named(title(label)), None
        needed = name is not None or len(readers) == 1
        with problems.gathering() if needed else suppress(InputError):
            grid = read()
        unreadable |= needed and grid is None
        if needed or not _holds_cases(title(label), grid):
            found.append(Member(place, label, name, grid))
    if unreadable:
        problems.stop_if_any()
    return found


def _holds_cases(title: str, grid: Grid | None) -> bool:
    """Whether it is a table for `whatif`, whose headers may look like those of the instance."""
    firsts = (row[0] for row in itertools.islice(grid.rows.values(), TOP)) if grid else ()
    return plain("case") in (plain(str(text)) for text in (title, *firsts))


def _is_among(path: Path, sheet: str | None, others: Collection[object]) -> bool:
    """Whether a file or sheet is one of those that are given as loose tables."""
    wanted = f"{os.path.realpath(path)}{'' if sheet is None else f'#{sheet}'}"
    return any(isinstance(o, str | os.PathLike) and os.path.realpath(o) == wanted for o in others)

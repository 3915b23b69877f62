"""Save a result in the format that the target's name asks for."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from netdesign.files.atomic import check_writable, write_text
from netdesign.files.sheets import write_folder, write_workbook
from netdesign.files.solution import solution, to_json
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.result import Result
from netdesign.reports.geojson import geojson
from netdesign.reports.number_formats import number_formats
from netdesign.reports.tables import HEADERS, Row, table_names, tables

ANSWER_SUFFIXES = (".json", ".xlsx")
_SHEET_ROWS = 1_048_576
_CHOICES = "end the name in .json, .xlsx or .geojson, or name a folder for CSV files"


def save_result(result: Result, path: str | os.PathLike[str], facts: Sequence[Row] = ()) -> None:
    """Write the solution file, a workbook, GeoJSON or a folder of CSV files.

    `facts` are further rows for the table `summary`.
    """
    check_target(path, result.instance)
    kind = _kind(Path(path))
    if kind in (".json", ".geojson"):
        write_text(path, to_json(solution(result) if kind == ".json" else geojson(result)))
        return
    found = tables(result)
    found["summary"] += facts
    if kind == ".xlsx":
        write_workbook(path, found, number_formats(found, result.instance.currency))
        return
    emptied = {file.stem: [HEADERS[file.stem]] for file in table_paths(result.instance, Path(path))}
    write_folder(path, emptied | found)


def save_answer(
    path: str | os.PathLike[str],
    data: Callable[[], Mapping[str, Any]],
    sheets: Callable[[], Mapping[str, Sequence[Row]]],
    currency: str | None,
) -> None:
    """Write an answer's data as JSON, or its tables as a workbook."""
    check_answer_target(path)
    if Path(path).suffix.lower() == ".json":
        write_text(path, to_json(data()))
    else:
        write_workbook(path, found := sheets(), number_formats(found, currency))


def check_answer_target(path: str | os.PathLike[str]) -> list[Path]:
    """Refuse a place where `save_answer` cannot write, or list what it would write."""
    if Path(path).suffix.lower() not in ANSWER_SUFFIXES:
        raise InputError(f"{path}: end the name in .xlsx or .json; for a web page, use --report")
    check_writable(path)
    return [Path(path)]


def check_target(path: str | os.PathLike[str], instance: Instance) -> list[Path]:
    """Refuse a place where a result of `instance` cannot be saved, or list what it would write."""
    target = Path(path)
    kind = _kind(target)
    if kind == ".geojson" and not (
        instance.geographic and np.isfinite(instance.zone_coordinates).any()
    ):
        raise InputError(
            f"{path}: GeoJSON needs latitudes and longitudes; "
            "give the zones and sites lat and lon, or save in another format"
        )
    rows = (1 + len(instance.scenarios)) * int(instance.has_demand.sum())
    if kind == ".xlsx" and rows >= _SHEET_ROWS:
        raise InputError(
            f"{path}: the assignments of all periods take {rows:,} rows, and a sheet holds "
            f"{_SHEET_ROWS:,}; name a folder for CSV files, or a .json file"
        )
    if not kind and target.is_file():
        raise InputError(f"{path}: a file of this name is in the way; {_CHOICES}")
    files = table_paths(instance, target) if not kind and target.is_dir() else []
    for file in files or [target]:
        check_writable(file)
    return [target, *files]


def table_paths(instance: Instance, folder: Path) -> list[Path]:
    """The files of a result that is saved as a folder, and any other that an earlier one left."""
    files, names = (folder / f"{name}.csv" for name in HEADERS), table_names(instance)
    return [file for file in files if file.stem in names or _has_our_header(file)]


def _has_our_header(file: Path) -> bool:
    header = f"{','.join(HEADERS[file.stem])}\r\n".encode("utf-8-sig")
    try:
        with file.open("rb") as content:
            return content.read(len(header)) == header
    except OSError:
        return False


def check_report_target(path: str | os.PathLike[str]) -> None:
    """Refuse a place where no report can be written."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is a web page; end its name in .html")
    check_writable(path)


def _kind(target: Path) -> str:
    """The format's suffix, which is empty for a folder."""
    suffix = target.suffix.lower()
    try:
        folder = target.is_dir()
    except OSError as error:
        raise InputError(f"{target}: {error.strerror}; choose another name") from None
    if suffix in (".json", ".geojson", ".xlsx"):
        return suffix
    if suffix and not folder:
        hint = " (a web page is a report: use --report)" if suffix == ".html" else ""
        raise InputError(f"{target}: a result is not saved as {suffix}{hint}; {_CHOICES}")
    return ""

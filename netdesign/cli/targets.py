"""The --out and --report flags, and the checks that they get before a long run."""

import logging
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from netdesign.cli.options import flag
from netdesign.cli.progress import waiting
from netdesign.problem.errors import InputError

if TYPE_CHECKING:
    from netdesign.cli.overwriting import Output
    from netdesign.problem.instance import Instance

OUT = flag(
    None,
    "--out FILE",
    "Save the design: .json, .xlsx, .geojson, or a folder (no suffix) for CSV files.",
)
INSTANCE_OUT = flag(
    None,
    "--out PATH",
    "NAME.json, NAME.xlsx, or a folder for CSV files. By default, JSON is printed.",
)
REPORT = flag(None, "--report FILE.html", "Write a report with a map: one file that works offline.")


def check_targets(
    instance: "Instance",
    inputs: Iterable[str | Path | None],
    command: str,
    force: bool,
    *,
    out: Path | None = None,
    report: Path | None = None,
    design: bool = True,
) -> tuple["Output | None", "Output | None"]:
    """Refuse a target that cannot be written, or whose writing would replace anyone's work.

    Not even `force` replaces an input. Returns `out` and `report`, for `write_output`. Unless
    `out` is to hold a `design`, it is a workbook or JSON.
    """
    from netdesign.reports.saving import (
        check_answer_target,
        check_report_target,
        check_target,
        table_paths,
    )

    if not (out or report):
        return None, None
    from netdesign.cli.overwriting import Output

    written = []
    if out:
        written += check_target(out, instance) if design else check_answer_target(out)
    if report:
        check_report_target(report)
        written.append(report)
    check_inputs_spared(written, inputs)
    members = partial(table_paths, instance)
    first, second = (Output(p, command, force, members) if p else None for p in (out, report))
    for output in filter(None, (first, second)):
        output.check()
    return first, second


def write_output(output: "Output | None", write: Callable[[Path], object]) -> None:
    """Write an output that was asked for, and say so."""
    if output:
        with waiting("Writing"):
            written = output.write(write)
        logging.getLogger("netdesign").info("Wrote %s", written)


def write_instance(
    out: str, command: str, force: bool, writers: Sequence[Callable[[str | Path], None]]
) -> Path:
    """Save an instance by the first of `writers`. The others give what else the command writes."""
    from netdesign.cli.overwriting import Output
    from netdesign.cli.unstamped import is_among
    from netdesign.files.sources import table_files
    from netdesign.files.tables.schema import KEYS

    def tables(folder: Path) -> list[Path]:
        return [file for file in table_files(folder) if file.name in names]

    names, target = {f"{name}.csv" for name in (*KEYS, "settings")}, Path(out)
    output = Output(target, command, force, tables, lambda file: is_among(file, target, writers))
    output.check()
    # A slash at its end makes a folder of any name.
    return output.write(lambda path: writers[0](out if path == target else path))


def check_inputs_spared(written: list[Path], inputs: Iterable[str | Path | None]) -> None:
    """Refuse to write over an input of the command."""
    if not (replaced := list(filter(os.path.exists, written))):
        return
    read = list(filter(os.path.exists, (file for path in inputs if path for file in _files(path))))
    for target in replaced:
        if any(target.samefile(path) for path in read):
            raise InputError(f"{target}: this is an input of the command; choose another name")


def _files(source: str | Path) -> list[Path]:
    """What an input may stand for: itself, the workbook of "book.xlsx#sheet", a folder's tables."""
    from netdesign.files.sources import table_files

    path = Path(source)
    members = table_files(path) if os.path.isdir(path) else []  # noqa: PTH112 (It never raises.)
    members = [member for member in members if not _holds_results(member)]
    return [path, path.parent / path.name.partition("#")[0], *members]


def _holds_results(path: Path) -> bool:
    """Whether an earlier --out wrote this workbook, which a folder's reader then passes over."""
    from netdesign.files.containers.text import read_bytes
    from netdesign.files.containers.workbook import Workbook
    from netdesign.reports.tables import HEADERS, OTHER_SHEETS

    if path.suffix.lower() != ".xlsx":
        return False
    try:
        titles = set(Workbook(read_bytes(path), str(path)).titles)
    except InputError:
        return False
    return {"summary"} < titles <= {*HEADERS, *OTHER_SHEETS}

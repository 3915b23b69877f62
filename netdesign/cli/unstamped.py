"""Know the outputs of release 0.1.0, which have no stamp, so that scripts can still replace them.

Each test is of the exact form that the release wrote, which a spreadsheet or a JSON library does
not keep. A result whose figures were retyped in a text editor may still pass. An instance, which
is made to be edited, passes only if the command could write the very same file.
"""

import json
import math
import re
import tempfile
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from netdesign.cli.checksums import PROPERTIES, read_parts
from netdesign.files.solution import to_json
from netdesign.problem.errors import InputError

#: The files of one output are all written within this many seconds.
_ONE_RUN = 60
_TABLES = {
    "summary": "name,value",
    "open_sites": "site,fixed_cost,zones,throughput",
    "breakdown": "component,cost",
    "stock_policies": "scenario,product,site,supplier,zones,throughput,order_quantity,"
    "safety_stock,reorder_point",
    "assignments": "scenario,product,zone,site,supplier,units,distance",
    "period_costs": "scenario,weight,sites_down,suppliers_down,outbound,inbound,purchase,ordering,"
    "cycle_stock,safety_stock,unserved,total",
    "history": "seconds,iteration,nodes,lower_bound,cost",
}
_SOLUTION_FIELDS = (
    "format method status stopped_by explanation cost lower_bound gap root_bound seconds "
    "iterations nodes seed sampled versions open_sites breakdown stock_policies assignments "
    "history multipliers"
)
_OPTIONAL_FIELDS = ("provenance", "site_costs", "emissions", "scenarios")
_MODEL = (
    rb"(\\\* Source Pyomo model name=|\* Source: +Pyomo MPS Writer\s.*\n\*\s+NAME )"
    rb"(enumerated|linearized|conic)\s"
)


def is_result(file: Path) -> bool:
    """Whether a file is a saved design, one of its tables, a report or an exported model."""
    suffix, content = file.suffix.lower(), file.read_bytes()
    try:
        if suffix == ".xlsx":
            return _is_workbook(file)
        if suffix == ".csv":
            return _is_table(file, content)
        if suffix in (".html", ".htm"):
            return b"<footer>Made by netdesign " in content and content.endswith(b"</html>\n")
        if suffix in (".lp", ".mps"):
            return bool(re.match(_MODEL, content)) and content.split()[-1] in (b"end", b"ENDATA")
        fields = json.loads(content)
        is_kind = _is_solution if suffix == ".json" else _is_layer
        return to_json(fields).encode() == content and is_kind(fields)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return False


def is_among(file: Path, target: Path, writers: Iterable[Callable[[Path], object]]) -> bool:
    """Whether one of `writers`, given `target`, would write `file` just as it is."""
    for write in writers:
        with tempfile.TemporaryDirectory() as scratch:
            trial = Path(scratch, "tables" if target.is_dir() else target.name)
            try:
                write(trial)
            except InputError:
                continue
            twin = trial / file.name if target.is_dir() else trial
            if twin.exists() and _content(twin) == _content(file):
                return True
    return False


def is_as_old_as(file: Path, other: Path) -> bool:
    """Whether `file` has not changed since the run that wrote `other`."""
    return other.exists() and file.stat().st_mtime - other.stat().st_mtime < _ONE_RUN


def _content(file: Path) -> dict[str, bytes]:
    """Without a workbook's dates, and its columns' widths, which vary with XlsxWriter's version."""
    parts = read_parts(file) | {PROPERTIES: b""}
    return {n: re.sub(rb"<cols>.*?</cols>", b"", part) if n else part for n, part in parts.items()}


def _is_solution(fields: dict[str, Any]) -> bool:
    """Its tables repeat each other, so an edited design or cost shows."""
    if " ".join(name for name in fields if name not in _OPTIONAL_FIELDS) != _SOLUTION_FIELDS:
        return False

    def place(row: dict[str, Any]) -> tuple[Any, ...]:
        return row["scenario"], row["product"], row["site"], row["supplier"]

    served = Counter(place(row) for row in fields["assignments"] if row["site"] is not None)
    return (
        served == {place(row): row["zones"] for row in fields["stock_policies"]}
        and {site for _, _, site, _ in served} <= set(fields["open_sites"])
        and math.isclose(
            fields["cost"] or 0, sum((fields["breakdown"] or {}).values()), rel_tol=1e-6
        )
    )


def _is_layer(fields: dict[str, Any]) -> bool:
    kinds = {feature["properties"]["kind"] for feature in fields["features"]}
    ours = {"zone", "site", "supplier", "outbound", "inbound"}
    return [name for name in fields if name != "provenance"] == [
        "type",
        "features",
    ] and kinds <= ours


def _is_workbook(file: Path) -> bool:
    """No program that edits a workbook leaves it without an author, and with these dates."""
    parts = read_parts(file)
    titles = re.findall(r'<sheet name="(.*?)"', parts["xl/workbook.xml"].decode())
    with zipfile.ZipFile(file) as archive:
        dates = {part.date_time for part in archive.infolist()}
    anonymous = b"<dc:creator></dc:creator>" in parts[PROPERTIES]
    return (
        [title for title in titles if title in _TABLES] == list(_TABLES)
        and anonymous
        and dates == {(1980, 1, 1, 0, 0, 0)}
    )


def _is_table(file: Path, content: bytes) -> bool:
    tables = [file.with_stem(name) for name in _TABLES]
    headers = _TABLES[file.stem], _TABLES[file.stem] + ",cost" * (file.stem == "open_sites")
    return (
        content.startswith(tuple(f"\ufeff{header}\r\n".encode() for header in headers))
        and content.endswith(b"\r\n")
        and all(is_as_old_as(file, table) for table in tables if table.exists())
    )

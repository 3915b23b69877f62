"""Published benchmarks in a comparison: their files, and each run against their known values."""

import logging
import math
import os
from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import netdesign
from netdesign.files.known_values import KnownValue, ListedFile, read_known_values
from netdesign.problem.errors import InputError
from netdesign.problem.messages import WARNING, counted, quoted, suggestion
from netdesign.reports.formatting import listed
from validation.checks.findings import ROUNDING, SOLVER, excess
from validation.studies.tables import Row

#: A folder with this table is a set of benchmark files.
TABLE = "optima.csv"
#: A table of known values, or those values by the name of the instance.
Known = str | os.PathLike[str] | Mapping[str, float]
_log = logging.getLogger("netdesign")


def with_known_values(
    sources: Mapping[str, Any], known: Known | None, **reading: Any
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The sources with each path loaded, and a folder's files in its place; and their values.

    `reading` goes to `netdesign.load`.
    """
    table = None if isinstance(known, Mapping) else known
    rows = None if table is None else _rows(table, reading)
    loaded: dict[str, Any] = {}
    values: dict[str, Any] = {}
    for name, source in sources.items():
        if not isinstance(source, str | os.PathLike):
            loaded[name] = source
            continue
        found = _listed(Path(source), table, rows, reading)
        if not found:
            loaded[name] = netdesign.load(source, **reading)
        for file, row in found:
            shown = name if file == Path(source) else str(Path(name, os.path.relpath(file, source)))
            shown = ", ".join([shown, *(f"{key}={n:.15g}" for key, n in row.settings.items())])
            if shown in loaded:
                raise InputError(f"{row.place}: {quoted(shown)} is listed twice; keep one row")
            loaded[shown] = _load(file, row, reading)
            values |= {shown: row.known} if row.known else {}
    if table is not None and not values:
        raise InputError(f"{table}: it has a value for none of the instances; name their files")
    if isinstance(known, Mapping):
        values |= {name: _given(name, value, loaded) for name, value in known.items()}
    return loaded, values


def _rows(table: str | os.PathLike[str], reading: Mapping[str, Any]) -> list[ListedFile]:
    return read_known_values(table, reading.get("decimal"), reading.get("encoding"))


def _listed(
    source: Path, table: object, rows: list[ListedFile] | None, reading: Mapping[str, Any]
) -> list[tuple[Path, ListedFile]]:
    """The files that a source stands for, each with its row; none if no table speaks of it."""
    if rows is None:
        if not os.path.isfile(table := source / TABLE):  # noqa: PTH113 (It never raises.)
            return []
        rows = _rows(table, reading)
    elif own := [row for row in rows if row.file in (str(source), source.name, source.stem)]:
        return [(source, row) for row in own]
    if not os.path.isdir(source):  # noqa: PTH112
        _log.warning("%s%s: it has no row for %s", WARNING, table, source)
        return []
    files = [(_file(source, row), row) for row in rows]
    if not (found := [(file, row) for file, row in files if file]):
        raise InputError(
            f"{table}: none of its files, such as {quoted(rows[0].file)}, is in {source}; "
            "name the folder that holds them"
        )
    absent = list(dict.fromkeys(row.file for file, row in files if not file))
    used = {file for file, _ in found}
    others = [
        file.name
        for file in sorted(source.glob("[!.]*"))
        if file.is_file() and file not in used and file.resolve() != Path(str(table)).resolve()
    ]
    for names, why in (absent, f"not in {source}"), (others, f"not in {table}"):
        if names:
            _log.warning("%sleft out, as %s: %s", WARNING, why, listed(names))
    return found


def _file(folder: Path, row: ListedFile) -> Path | None:
    """Published tables often leave out the suffix."""
    if os.path.exists(file := folder / row.file):  # noqa: PTH110
        return file
    alike = [file for file in sorted(folder.iterdir()) if file.stem == row.file]
    if len(alike) > 1:
        names = " or ".join(quoted(file.name) for file in alike)
        raise InputError(f"{row.place}: {quoted(row.file)} may be {names}; give its suffix")
    return alike[0] if alike else None


def _load(file: Path, row: ListedFile, reading: Mapping[str, Any]) -> netdesign.Instance:
    settings, layout = reading.get("settings") or {}, reading.get("layout")
    clashes = [f"--set {key}" for key in row.settings if key in settings]
    if clashes := clashes + ["--layout"] * bool(row.layout and layout not in (None, row.layout)):
        raise InputError(f"{row.place}: it gives what {clashes[0]} gives; keep one of them")
    own = {"layout": row.layout or layout, "settings": {**settings, **row.settings}}
    try:
        return netdesign.load(file, **{**reading, **own})
    except InputError as error:
        raise InputError(*(f"{row.place}: {problem}" for problem in error.problems)) from None


def _given(name: str, value: Any, instances: Mapping[str, Any]) -> KnownValue:
    if name not in instances:
        close = suggestion(str(name), instances)
        raise InputError(f"known: {quoted(name)} is none of the instances{close}; correct it")
    if isinstance(value, KnownValue):
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"known, {quoted(name)}: {value!r} is not allowed; give its optimum")
    return KnownValue(float(value))


def against_known(rows: Mapping[str, Row], known: KnownValue) -> None:
    """Add to each run on an instance its excess over the known value, and any contradiction.

    A proved value stands in for an optimum that no method proved, unless a design is cheaper.
    """
    value, rounding = known.value, max(known.rounding, ROUNDING * known.value)
    slack = rounding + SOLVER * value
    costs = [row["cost"] for row in rows.values() if row["cost"] is not None]
    stands = known.proved and min(costs, default=math.inf) >= value - slack
    for row in rows.values():
        cost, bound, claim = row["cost"], row["lower_bound"], None
        if row["status"] == "infeasible":
            claim = "it claims that no design exists"
        elif bound is not None and bound > value + slack:
            claim = f"its lower bound is {bound:.10g}"
        elif known.proved and cost is not None and cost < value - slack:
            claim = f"its design passes the checker and costs {cost:.10g}"
        what = "the known optimum" if known.proved else "the best known cost"
        row["known"], row["known_proved"] = known
        row["excess"] = None
        if cost is not None:
            row["excess"] = excess(cost, value) if abs(cost - value) > rounding else 0.0
        row["contradiction"] = claim and f"{claim}, but {what} is {value:.10g}"
        if stands and not row["proved_by"]:
            row.update(optimum=value, proved_by="known value", error=row["excess"])
            row["confirmed"] = row["confirmed"] or not claim


def known_findings(runs: list[Row], name: Callable[[Row], str]) -> Iterator[str]:
    """Every contradiction of a known value, and every improvement on one."""
    if not (measured := [run for run in runs if "known" in run]):
        return
    against = [run for run in measured if run["contradiction"]]
    count = counted(len({run["instance"] for run in measured}), "instance")
    yield f"Known values: for {count}. Runs that contradict them: {len(against)}."
    yield from (f"{name(run)}: {run['contradiction']}." for run in against)
    for run in measured:
        if not run["known_proved"] and (run["excess"] or 0) < 0:
            yield (
                f"{name(run)}: its design passes the checker and costs {run['cost']:.10g}, less "
                f"than the best known cost of {run['known']:.10g}."
            )

"""A solution file, from netdesign or another program, as a `Result`."""

import functools
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args
from unicodedata import normalize

import numpy as np

from netdesign.files.containers.text import decode, read_bytes
from netdesign.files.containers.workbook import is_workbook
from netdesign.files.json_object import JsonObject, parse_json, shown
from netdesign.files.solution.writing import FORMAT, ROW
from netdesign.problem.design import Assignment, Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from netdesign.problem.outages import required_periods, with_scenarios
from netdesign.problem.result import Alternative, Progress, Result, Stop
from netdesign.problem.scenario import Scenario

_ONLY_JSON = (
    "a solution file is JSON, as `netdesign solve --out design.json` writes it. To price a table "
    "of zones and sites, give it to `netdesign evaluate --assignments`"
)


def load_result(path: str | os.PathLike[str], instance: Instance) -> Result:
    """Read a solution file of `instance`, from netdesign or from another program.

    Only `assignments` is needed. The scenarios and `sampled` come from the file where it has
    them. Its cost and bound are kept as claimed: nothing is checked but names and types.
    """
    file = JsonObject(read_solution(path))
    with _naming(path):
        return _result(file, instance)


def load_warm_start(path: str | os.PathLike[str], instance: Instance) -> Result:
    """Read the solution file of an earlier form of `instance`, without what it has lost since."""
    file = JsonObject(read_solution(path))
    zones, sites = {*instance.zones}, {None, *instance.sites}
    products, suppliers = {None, *instance.products}, {*instance.suppliers}
    with _naming(path):
        rows = list(map(_assignment, file.rows("assignments")))
        kept = [r for r in rows if r.zone in zones and r.site in sites and r.product in products]
        if not kept:
            raise InputError(
                "assignments: no row names a zone, site and product of this instance; "
                "start from an earlier design of the same network"
            )
        first = instance.suppliers[0]  # It stands in for a supplier that has gone.
        changes: dict[str, Any] = {
            "assignments": [
                row._asdict()
                | {"supplier": row.supplier if row.supplier in suppliers else first}
                | {"share": row.share}
                for row in kept
            ],
            "scenarios": [
                {
                    "scenario": scenario.name,
                    "probability": scenario.probability,
                    "sites_down": [site for site in scenario.sites_down if site in sites],
                    "suppliers_down": [s for s in scenario.suppliers_down if s in suppliers],
                }
                for scenario in map(_scenario, file.rows("scenarios"))
            ],
        }
        if opened := file.names("open_sites"):
            changes["open_sites"] = [site for site in opened if site in sites]
        return _result(JsonObject(file.fields | changes), instance)


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{path}, {problem}" for problem in error.problems)) from None


def read_solution(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A solution file's fields as they stand, once its format is known to be this one."""
    if os.path.isdir(path):  # noqa: PTH112 (It never raises.)
        raise InputError(f"{path}: this is a folder; {_ONLY_JSON}")
    if is_workbook(data := read_bytes(Path(path))):
        raise InputError(f"{path}: this is a workbook; {_ONLY_JSON}")
    text = decode(data, str(path), None)
    if Path(path).suffix.lower() != ".json" and not text.lstrip().startswith(("{", "[")):
        raise InputError(f"{path}: this is not JSON; {_ONLY_JSON}")
    content = parse_json(text, str(path))
    if not isinstance(content, dict):
        raise InputError(f'{path}: not a solution file; give a JSON object with "assignments"')
    if (found := content.get("format", FORMAT)) != FORMAT:
        later = str(found).startswith("netdesign-solution/")
        cure = "upgrade netdesign" if later else "give a solution file here"
        raise InputError(f'{path}, format: {shown(found)} is not "{FORMAT}"; {cure}')
    return content


def _result(file: JsonObject, instance: Instance) -> Result:
    seed = file.count("seed")
    if scenarios := list(map(_scenario, file.rows("scenarios"))):
        sampled = file.get("sampled", bool, "true or false") or False
        explicit = instance.replace(scenarios=scenarios, sampled=sampled)
        instance = explicit.with_provenance(instance.provenance)
    instance = with_scenarios(instance, seed=seed)

    status, design = file.text("status"), None
    if status not in ("infeasible", "unknown"):
        if file.fields.get("assignments") is None:
            raise InputError('assignments: missing; give a list of rows with "zone" and "site"')
        rows = map(_assignment, file.rows("assignments"))
        design = _design(instance, rows, file.names("open_sites"))
    stopped_by: Any = "infeasible" if status == "infeasible" else file.text("stopped_by")
    if stopped_by not in (None, *get_args(Stop)):
        raise file.fault("stopped_by", f"one of {', '.join(get_args(Stop))}")
    return Result(
        instance=instance,
        method=file.text("method") or "external",
        stopped_by=stopped_by or "converged",
        design=design,
        cost=file.number("cost"),
        lower_bound=file.number("lower_bound"),
        seconds=file.number("seconds") or 0.0,
        iterations=file.count("iterations"),
        nodes=file.count("nodes"),
        history=tuple(map(_progress, file.rows("history"))),
        root_bound=file.number("root_bound"),
        multipliers=_multipliers(file, instance, "multipliers", "product", "zone"),
        site_multipliers=_multipliers(file, instance, "site_multipliers", "site"),
        supplier_multipliers=_multipliers(file, instance, "supplier_multipliers", "supplier"),
        seed=seed,
        explanation=file.text("explanation"),
        alternatives=tuple(map(_alternative, file.rows("alternatives"))),
    )


def _design(instance: Instance, rows: Iterable[Assignment], opened: list[str] | None) -> Design:
    """Some systems write an accent apart from its letter, which leaves the name the same."""
    names = {*instance.zones, *instance.sites, *instance.suppliers, *instance.products}
    composed = {normalize("NFC", name): name for name in sorted(names)}

    @functools.cache
    def known(name: Any) -> Any:
        return name if name is None or name in names else composed.get(normalize("NFC", name), name)

    rows = (
        Assignment(
            known(r.zone),
            known(r.site),
            known(r.supplier),
            known(r.product),
            r.scenario,
            share=r.share,
        )
        for r in rows
    )
    return Design.from_assignments(instance, rows, opened and list(map(known, opened)))


def _scenario(row: JsonObject) -> Scenario:
    name, probability = row.text("scenario"), row.number("probability")
    if name is None or probability is None:
        raise InputError(f'{row.place}a scenario needs "scenario" and "probability"; give both')
    down = (tuple(row.names(field) or ()) for field in ("sites_down", "suppliers_down"))
    return Scenario(name, probability, *down)


def _assignment(row: JsonObject) -> Assignment:
    if "site" not in row.fields:
        raise InputError(f"{row.place}site: missing; give a site, or null for an unserved zone")
    names: Any = {key: row.text(key) for key in ROW}
    share = row.number("share")
    return Assignment(**names, share=1.0 if share is None else share)


def _alternative(row: JsonObject) -> Alternative:
    sites, cost = row.names("open_sites"), row.number("cost")
    if sites is None or cost is None:
        raise InputError(f'{row.place}an alternative needs "open_sites" and "cost"; give both')
    return Alternative(tuple(sites), cost, row.number("lower_bound"))


def _progress(row: JsonObject) -> Progress:
    bounds = row.number("lower_bound"), row.number("cost")
    return Progress(row.number("seconds") or 0, row.count("iteration"), *bounds, row.count("nodes"))


def _multipliers(file: JsonObject, instance: Instance, name: str, *axes: str) -> Floats | None:
    """By period and `axes`, in the instance's order, not the file's. A name new to it gets 0."""
    tables = [f"{axis}s" for axis in axes]
    keys = ", ".join(f'"{table}"' for table in tables)
    fields = file.get(name, dict, f'an object with {keys} and "values"')
    if fields is None:
        return None
    given = JsonObject(fields, f"{name}, ")
    listed = [given.names(table) or [] for table in tables]
    try:
        values = np.array(fields.get("values"), dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if values.shape[1:] != tuple(map(len, listed)) or not np.isfinite(values).all():
        raise given.fault(
            "values", f"numbers by {', '.join(['period', *axes[:-1]])} and {axes[-1]}"
        )
    if len(values) != len(required_periods(instance)):
        return None  # They price other periods: the instance has gained outages since.
    values = np.pad(values, [(0, 0), *[(0, 1)] * len(axes)])
    for axis, (table, names) in enumerate(zip(tables, listed, strict=True), 1):
        position = {name: n for n, name in enumerate(names)}
        order = [position.get(name, len(names)) for name in getattr(instance, table)]
        values = values.take(order, axis)
    return values

"""The solution file: a `Result` as JSON, and back."""

import functools
import json
import math
import os
import platform
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args
from unicodedata import normalize

import numpy as np

from netdesign import __version__
from netdesign.errors import InputError
from netdesign.files.containers.text import decode, read_bytes
from netdesign.files.json_object import JsonObject, shown
from netdesign.problem.design import Assignment, Design
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance, Scenario
from netdesign.problem.outages import required_periods, with_scenarios
from netdesign.result import Progress, Result, Stop

FORMAT = "netdesign-solution/1"
_ROW = ("scenario", "product", "zone", "site", "supplier")
_SOLVERS = ("numpy", "numba", "pyomo", "pyscipopt")


def solution(result: Result) -> dict[str, Any]:
    """The solution file's content, as plain data."""
    instance, design, costs = result.instance, result.design, result.breakdown
    rows = design.assignments() if design else ()
    content: dict[str, Any] = {
        "format": FORMAT,
        "method": result.method,
        "status": result.status,
        "stopped_by": result.stopped_by,
        "explanation": result.explanation,
        "cost": _finite(result.cost),
        "lower_bound": _finite(result.lower_bound),
        "gap": _finite(result.gap),
        "root_bound": _finite(result.root_bound),
        "seconds": float(result.seconds),
        "iterations": int(result.iterations),
        "nodes": int(result.nodes),
        "seed": int(result.seed),
        "sampled": bool(result.sampled),
        "versions": _versions(),
        "open_sites": list(design.open_sites) if design else [],
        "breakdown": {name: _finite(c) for name, c in asdict(costs).items()} if costs else None,
        "stock_policies": [
            vars(policy) | {"zones": len(policy.zones)} for policy in result.stock_policies
        ],
        "assignments": [{key: getattr(row, key) for key in _ROW} for row in rows],
        "scenarios": [
            {
                "scenario": scenario.name,
                "probability": scenario.probability,
                "sites_down": list(scenario.sites_down),
                "suppliers_down": list(scenario.suppliers_down),
            }
            for scenario in instance.scenarios
        ],
        "history": [
            {
                "seconds": float(step.seconds),
                "iteration": int(step.iteration),
                "nodes": int(step.nodes),
                "lower_bound": _finite(step.lower_bound),
                "cost": _finite(step.cost),
            }
            for step in result.history
        ],
        "multipliers": None,
    }
    if result.multipliers is not None:
        content["multipliers"] = {
            "products": list(instance.products),
            "zones": list(instance.zones),
            "values": result.multipliers.tolist(),
        }
    if not instance.scenarios:
        del content["scenarios"]
    return content


def to_json(content: Mapping[str, Any]) -> str:
    """JSON with a line for each field, and for each row of a table."""
    encode = json.JSONEncoder(allow_nan=False).encode

    def text(value: Any) -> str:
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    fields = (f" {encode(name)}: {text(value)}" for name, value in content.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def _versions() -> dict[str, str]:
    found = {"netdesign": __version__, "python": platform.python_version()}
    for name in _SOLVERS:
        if version := getattr(sys.modules.get(name), "__version__", None):
            found[name] = str(version)
    if highspy := sys.modules.get("highspy"):
        found["highs"] = highspy.Highs().version()
    return found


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
        # The solver chooses the suppliers afresh, so any will do.
        changes: dict[str, Any] = {
            "assignments": [row._asdict() | {"supplier": instance.suppliers[0]} for row in kept],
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
    text = decode(read_bytes(Path(path)), str(path), None)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not JSON, or it is damaged ({error}); "
            "give a file written by `netdesign solve --out FILE.json`"
        ) from None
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
        instance = instance.replace(scenarios=scenarios, sampled=sampled)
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
        multipliers=_multipliers(file, instance),
        seed=seed,
        explanation=file.text("explanation"),
    )


def _design(instance: Instance, rows: Iterable[Assignment], opened: list[str] | None) -> Design:
    """Some systems write an accent apart from its letter, which leaves the name the same."""
    names = {*instance.zones, *instance.sites, *instance.suppliers, *instance.products}
    composed = {normalize("NFC", name): name for name in sorted(names)}

    @functools.cache
    def known(name: Any) -> Any:
        return name if name is None or name in names else composed.get(normalize("NFC", name), name)

    rows = (Assignment._make([*map(known, row[:-1]), row.scenario]) for row in rows)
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
    names: Any = {key: row.text(key) for key in _ROW}
    return Assignment(**names)


def _progress(row: JsonObject) -> Progress:
    bounds = row.number("lower_bound"), row.number("cost")
    return Progress(row.number("seconds") or 0, row.count("iteration"), *bounds, row.count("nodes"))


def _multipliers(file: JsonObject, instance: Instance) -> Floats | None:
    """In the instance's order, which need not be the file's. A zone new to it gets 0."""
    fields = file.get("multipliers", dict, 'an object with "products", "zones" and "values"')
    if fields is None:
        return None
    given = JsonObject(fields, "multipliers, ")
    products, zones = given.names("products") or [], given.names("zones") or []
    shape = (len(required_periods(instance)), len(products), len(zones))
    try:
        values = np.array(fields.get("values"), dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.array(np.nan)
    if values.ndim != 3 or values.shape[1:] != shape[1:] or not np.isfinite(values).all():
        raise given.fault("values", "numbers by period, product and zone")
    if len(values) != shape[0]:
        return None  # They price other periods: the instance has gained outages since.
    order = []
    for listed, names in (products, instance.products), (zones, instance.zones):
        position = {name: n for n, name in enumerate(listed)}
        order.append([position.get(name, len(listed)) for name in names])
    return np.pad(values, ((0, 0), (0, 1), (0, 1)))[:, order[0]][:, :, order[1]]

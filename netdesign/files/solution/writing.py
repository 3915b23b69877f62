"""A `Result` as a solution file."""

import json
import math
import platform
import sys
from collections.abc import Mapping
from typing import Any

from netdesign._version import __version__
from netdesign.analysis import figures
from netdesign.files.solution.origin import provenance
from netdesign.problem.costs import STORAGE_FIELDS, components
from netdesign.problem.design import Design
from netdesign.problem.result import Result
from netdesign.problem.storage import has_storage

FORMAT = "netdesign-solution/1"
ROW = ("scenario", "product", "zone", "site", "supplier")
_SOLVERS = ("numpy", "numba", "pyomo", "pyscipopt")


def solution(result: Result) -> dict[str, Any]:
    """The solution file's content, as plain data."""
    instance, design, costs = result.instance, result.design, result.breakdown
    rows = design.assignments() if design else ()
    keys = (*ROW, "share") if design and design.has_shares else ROW
    parts = costs and {name: finite(cost) for name, cost in components(instance, costs).items()}
    left_out = () if has_storage(instance) else STORAGE_FIELDS
    content: dict[str, Any] = {
        "format": FORMAT,
        "provenance": provenance(instance),
        "method": result.method,
        "status": result.status,
        "stopped_by": result.stopped_by,
        "explanation": result.explanation,
        "cost": finite(result.cost),
        "lower_bound": finite(result.lower_bound),
        "gap": finite(result.gap),
        "root_bound": finite(result.root_bound),
        "seconds": float(result.seconds),
        "iterations": int(result.iterations),
        "nodes": int(result.nodes),
        "seed": int(result.seed),
        "sampled": bool(result.sampled),
        "versions": _versions(),
        "open_sites": list(design.open_sites) if design else [],
        "breakdown": parts,
        "site_costs": _site_costs(design) if design else [],
        "stock_policies": [
            {name: value for name, value in vars(policy).items() if name not in left_out}
            | {"zones": len(policy.zones)}
            for policy in result.stock_policies
        ],
        "utilisation": [dict(vars(row)) for row in result.utilisation],
        "assignments": [{key: getattr(row, key) for key in keys} for row in rows],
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
                "lower_bound": finite(step.lower_bound),
                "cost": finite(step.cost),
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
    for kind in ("site", "supplier"):
        if (values := getattr(result, f"{kind}_multipliers")) is not None:
            names = list(getattr(instance, f"{kind}s"))
            content[f"{kind}_multipliers"] = {f"{kind}s": names, "values": values.tolist()}
    if result.alternatives:
        content["alternatives"] = [
            {
                "open_sites": list(each.open_sites),
                "cost": each.cost,
                "lower_bound": finite(each.lower_bound),
                "proved": each.proved,
            }
            for each in result.alternatives
        ]
    if design and figures.has_emissions(instance):
        content["emissions"] = {name: finite(x) for name, x in figures.emissions(design).items()}
    if result.warnings:
        content["warnings"] = list(result.warnings)
    if not instance.has_capacities:
        del content["utilisation"]
    if not instance.scenarios:
        del content["scenarios"]
    return content


def _site_costs(design: Design) -> list[dict[str, Any]]:
    costs = figures.own_costs(design)[design.is_open].tolist()
    return [{"site": s, "cost": finite(c)} for s, c in zip(design.open_sites, costs, strict=True)]


def to_json(content: Mapping[str, Any]) -> str:
    """JSON with a line for each field, and for each row of a table."""
    encode = json.JSONEncoder(allow_nan=False).encode

    def text(value: Any) -> str:
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    fields = (f" {encode(name)}: {text(value)}" for name, value in content.items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def finite(number: float | None) -> float | None:
    """A number as JSON can hold it: None if it is infinite or NaN."""
    return float(number) if number is not None and math.isfinite(number) else None


def _versions() -> dict[str, str]:
    found = {"netdesign": __version__, "python": platform.python_version()}
    for name in _SOLVERS:
        if version := getattr(sys.modules.get(name), "__version__", None):
            found[name] = str(version)
    if highspy := sys.modules.get("highspy"):
        found["highs"] = highspy.Highs().version()
    return found

"""Check the costs, emissions, stock policies and utilisation that a solution file states."""

import math
from collections.abc import Iterator
from unicodedata import normalize

from netdesign.files.json_object import JsonObject
from netdesign.problem.design import Design
from netdesign.problem.messages import counted
from validation.checks.findings import ROUNDING, Finding, money
from validation.independent.figures import (
    Policy,
    PolicyKey,
    components,
    costs_by_site,
    daily_loads,
    policies,
    yearly_emissions,
)

_KEY = ("scenario", "product", "site")
#: A capacity is full, and so binds, once less than this share of it is left.
_FULL = 1e-6


def breakdown_findings(name: str, design: Design, stated: JsonObject) -> Iterator[Finding]:
    """Each stated component is what the feasible design spends on it."""
    fields = stated.get("breakdown", dict, "an object of costs by component")
    if not fields:
        return
    given, true = JsonObject(fields, f"{stated.place}breakdown, "), components(design)
    true["total"] = math.fsum(true.values())
    for component, cost in true.items():
        claimed = given.number(component)
        if claimed is not None and abs(claimed - cost) > ROUNDING * true["total"]:
            message = f"its breakdown has {component} at {money(claimed)}, but it is {money(cost)}"
            yield Finding(name, "breakdown", "failed", message)
            return
    if unknown := [component for component in fields if component not in true]:
        message = f'its breakdown has "{unknown[0]}", which is none of {", ".join(true)}'
        yield Finding(name, "breakdown", "inconclusive", message)
    else:
        yield Finding(name, "breakdown", "passed", "its breakdown is that of its design")


def site_cost_findings(name: str, design: Design, stated: JsonObject) -> Iterator[Finding]:
    """Each stated cost of a site is what the feasible design spends there."""
    if not (rows := _rows(stated, "site_costs")):
        return
    true = {normalize("NFC", site): cost for site, cost in costs_by_site(design).items()}
    for number, row in enumerate(rows, 1):
        if (site := row.text("site")) is None:
            raise row.fault("site", "its name")
        cost = true.get(normalize("NFC", site))
        if fault := "is not open" if cost is None else _wrong_figure(row, {"cost": cost}):
            message = f'in row {number} of its site_costs, site "{site}" {fault}'
            yield Finding(name, "site costs", "failed", message)
            return
    yield Finding(name, "site costs", "passed", "its sites' own costs are those of its design")


def emission_findings(name: str, design: Design, stated: JsonObject) -> Iterator[Finding]:
    """Each stated part of the emissions is that of the feasible design."""
    if fields := stated.get("emissions", dict, "an object of amounts by source"):
        given = JsonObject(fields, f"{stated.place}emissions, ")
        fault = _wrong_figure(given, dict(yearly_emissions(design)))
        message = f"its list of emissions {fault or 'is that of its design'}"
        yield Finding(name, "emissions", "failed" if fault else "passed", message)


def policy_findings(name: str, design: Design, stated: JsonObject) -> Iterator[Finding]:
    """Each stated stock policy is the one that the feasible design implies."""
    if not (rows := _rows(stated, "stock_policies")):
        return
    true = {_composed(key): policy for key, policy in policies(design).items()}
    products = design.instance.products
    for number, row in enumerate(rows, 1):
        scenario, product, site = map(row.text, _KEY)
        product = products[0] if product is None and len(products) == 1 else product
        if product is None or site is None:
            raise row.fault("site" if site is None else "product", "its name")
        policy = true.get(_composed((scenario, product, site)))
        fault = _wrong_figure(row, policy) if policy else "is for stock that the design lacks"
        if fault:
            message = f'its stock policy in row {number}, of site "{site}", {fault}'
            yield Finding(name, "stock policies", "failed", message)
            return
    message = f"its stock policies, in {counted(len(rows), 'row')}, are those of its design"
    yield Finding(name, "stock policies", "passed", message)


def utilisation_findings(name: str, design: Design, stated: JsonObject) -> Iterator[Finding]:
    """Each stated load, capacity and utilisation is that of the feasible design."""
    if not (rows := _rows(stated, "utilisation")):
        return
    true = {_composed(key): figures for key, figures in daily_loads(design).items()}
    for number, row in enumerate(rows, 1):
        scenario, kind, place = map(row.text, ("scenario", "kind", "name"))
        if kind not in ("site", "supplier"):
            raise row.fault("kind", '"site" or "supplier"')
        if place is None:
            raise row.fault("name", f"the name of the {kind}")
        figures = true.get(_composed((scenario, kind, place)))
        fault = _wrong_use(row, *figures) if figures else "is for what the instance lacks"
        if fault:
            message = f'its utilisation in row {number}, of {kind} "{place}", {fault}'
            yield Finding(name, "utilisation", "failed", message)
            return
    message = f"its loads and capacities, in {counted(len(rows), 'row')}, are those of its design"
    yield Finding(name, "utilisation", "passed", message)


CHECKS = (
    breakdown_findings,
    site_cost_findings,
    emission_findings,
    policy_findings,
    utilisation_findings,
)


def _rows(stated: JsonObject, table: str) -> list[JsonObject]:
    return [JsonObject(row.fields, stated.place + row.place) for row in stated.rows(table)]


def _wrong_use(row: JsonObject, load: float, capacity: float) -> str | None:
    share = load / capacity if capacity else None
    if fault := _wrong_figure(row, {"load": load, "capacity": capacity, "utilisation": share}):
        return fault
    binds, left = row.get("binds", bool, "true or false"), 1 - (share or 0)
    if binds is False and left < _FULL - ROUNDING:
        return "says that it does not bind, but it is full"
    if binds and left > _FULL + ROUNDING and row.text("no_room_for") is None:
        return "says that it binds, but it is not full and has no_room_for nothing"
    return None


def _wrong_figure(row: JsonObject, policy: Policy) -> str | None:
    for field, true in policy.items():
        if isinstance(true, str):
            word = row.text(field)
            if word is not None and normalize("NFC", word) != normalize("NFC", true):
                return f'has the {field} "{word}", but it is "{true}"'
        elif isinstance(true, bool):
            if row.get(field, bool, "true or false") == (not true):
                return f"has {field} {str(not true).lower()}, but it is {str(true).lower()}"
        elif true is not None:
            number = row.number(field)
            if number is not None and not math.isclose(number, true, rel_tol=ROUNDING):
                return f"has {field} at {money(number)}, but it is {money(true)}"
    return None


def _composed(key: PolicyKey) -> tuple[str | None, ...]:
    """An accent that is written apart from its letter leaves a name the same."""
    return tuple(name and normalize("NFC", name) for name in key)

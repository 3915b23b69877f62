"""Explain a failed check: the method's design beside the optimal one, and their costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from netdesign.problem.design import NONE, Design
from netdesign.problem.messages import counted
from netdesign.problem.result import Result
from netdesign.reports.formatting import COMPONENTS, listed, percent
from netdesign.reports.sections import Section
from validation.checks.findings import Finding, money
from validation.checks.heuristics import HeuristicResult
from validation.checks.mistakes import bound_hints, cost_hints
from validation.independent.figures import components

#: The most assignments that are shown.
_SHOWN = 12
_OWN, _OPTIMAL = "its design", "optimal design"


@dataclass(frozen=True)
class Diagnosis:
    """What may show why a method failed, in JSON's types.

    Attributes
    ----------
    hints
        The common mistakes that would account for a false figure, in sentences.
    open_sites
        Those of "its design" and of the "optimal design", where there is one.
    assignments, hidden
        Rows with who serves a zone in each of them, and how many more rows there are.
    costs
        By component and as a "total": what was "claimed", and what each feasible design costs.
    """

    method: str
    hints: Sequence[str]
    open_sites: dict[str, list[str]]
    assignments: Sequence[dict[str, str]]
    hidden: int
    costs: dict[str, dict[str, float]]

    def sections(self) -> list[Section]:
        """The designs, their costs, and the hints."""
        found = []
        if self.open_sites:
            title = f"{self.method}: {' beside the '.join(self.open_sites)}"
            lines = [f"Open in {_the(who)}: {listed(s)}." for who, s in self.open_sites.items()]
            keys = self.assignments[0] if self.assignments else ()
            columns = {key.capitalize(): [row[key] for row in self.assignments] for key in keys}
            note = f"Not shown: {counted(self.hidden, 'more row')}." * bool(self.hidden)
            found.append(Section(title, lines, columns, list(columns), note))
        if self.costs:
            labels = COMPONENTS | {"total": "Total"}
            names = [n for n in labels if any(parts.get(n) for parts in self.costs.values())]
            names = names or ["total"]
            columns = {"Component": [labels[name] for name in names]}
            for who, parts in self.costs.items():
                columns[who.capitalize()] = [money(parts[n]) if n in parts else "-" for n in names]
            title = f"{self.method}: costs a year"
            found.append(Section(title, columns=columns, words=("Component",), total="Total"))
        return found + [Section(f"{self.method}: possible causes", self.hints)] * bool(self.hints)


def _the(who: str) -> str:
    return who if who == _OWN else f"the {who}"


def diagnose(result: Result, findings: Sequence[Finding], optimal: Design | None) -> Diagnosis:
    """Of a result with these `findings`, of which some failed."""
    verdicts = {(finding.check, finding.verdict) for finding in findings}
    design, hints, costs = result.design, [], {}
    if isinstance(result, HeuristicResult):
        costs["claimed"] = dict(result.claimed)
    elif result.cost is not None:
        costs["claimed"] = {"total": result.cost}
    if design and ("feasibility", "passed") in verdicts:
        costs[_OWN] = _costs(design)
    if optimal:
        costs[_OPTIMAL] = _costs(optimal)
    if design and result.cost is not None and ("cost", "failed") in verdicts:
        hints = cost_hints(design, result.cost)
    elif result.status == "infeasible":
        hints = bound_hints(result.instance, math.inf)
    elif result.lower_bound is not None and ("bound", "failed") in verdicts:
        hints = bound_hints(result.instance, max(result.lower_bound, result.root_bound or 0))
    designs = {who: each for who, each in ((_OWN, design), (_OPTIMAL, optimal)) if each}
    return Diagnosis(
        result.method,
        hints,
        {who: list(each.open_sites) for who, each in designs.items()},
        *_assignments(designs),
        {who: parts for who, parts in costs.items() if parts},
    )


def _costs(design: Design) -> dict[str, float]:
    parts = components(design)
    return parts | {"total": math.fsum(parts.values())}


def _assignments(designs: dict[str, Design]) -> tuple[list[dict[str, str]], int]:
    """The first rows, and how many others there are. Rows in which the designs differ go first."""
    if not designs:
        return [], 0
    first, last = (list(designs.values())[end] for end in (0, -1))
    instance, rows = first.instance, []
    order = np.argsort(first.site_of == last.site_of, axis=None, kind="stable")
    for position in np.sort(order[:_SHOWN]):
        at = period, product, zone = np.unravel_index(position, first.site_of.shape)
        row = {}
        if instance.scenarios:
            row["scenario"] = instance.scenarios[period - 1].name if period else "(normal)"
        if len(instance.products) > 1:
            row["product"] = instance.products[product]
        row["zone"] = instance.zones[zone] + " (no demand)" * (not instance.has_demand[at[1:]])
        rows.append(row | {who: _sites(design, *at) for who, design in designs.items()})
    return rows, len(order) - len(rows)


def _sites(design: Design, period: Any, product: Any, zone: Any) -> str:
    """Who serves a zone, with any shares, and with the supplier where there are several."""
    instance, splits = design.instance, design.splits
    own = (splits["period"] == period) & (splits["product"] == product) & (splits["zone"] == zone)
    parts = splits[own][["site", "share"]].tolist() or [(design.site_of[period, product, zone], 1)]
    texts = []
    for site, share in parts:
        text = "no site" if site == NONE else f"site {instance.sites[site]}"
        supplier = NONE if site == NONE else design.supplier_of[period, product, site]
        if supplier != NONE and len(instance.suppliers) > 1:
            text += f", supplier {instance.suppliers[supplier]}"
        texts.append(text + f" ({percent(share)})" * (share != 1))
    return "; ".join(texts)

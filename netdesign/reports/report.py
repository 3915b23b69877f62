"""The HTML report: one file that works offline."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
from plotly.offline import get_plotlyjs

from netdesign._version import __version__
from netdesign.files.atomic import write_text
from netdesign.problem.binding import Utilisation
from netdesign.problem.costs import breakdown
from netdesign.problem.design import NONE, Design
from netdesign.problem.messages import counted
from netdesign.problem.result import Result
from netdesign.reports import capacities, charts, summary
from netdesign.reports.formatting import column, percent
from netdesign.reports.map_data import map_data
from netdesign.reports.saving import check_report_target
from netdesign.reports.sections import Section, html_body, html_text


def write_report(
    result: Result,
    path: str | os.PathLike[str],
    *,
    verdict: tuple[str, Sequence[str]] | None = None,
    opening: Sequence[Section] = (),
    beside: Mapping[str, Design] | None = None,
) -> None:
    """Write the report on `result`.

    `opening` sections come before the map. The designs `beside` it, by name, are offered on the
    map and drawn in the charts of cost and distance. A `verdict` other than "passed" becomes the
    headline, and nothing that the result claims is then shown as proved.
    """
    check_report_target(path)
    design, outcome, proved = result.design, summary.outcome(result), not summary.is_claim(result)
    cards = [_card(section) for section in opening]
    if verdict:
        word, lines = verdict
        tone = word.lower() if word.lower() in ("passed", "failed") else "open"
        if proved := tone == "passed":
            outcome = summary.outcome(result, confirmed=True)
        else:
            outcome = summary.doubted_outcome(result, word)
        cards.append(_card(Section(f"Cross-check: {word}", lines), kind=f"verdict {tone}"))
    if result.warnings:
        cards.insert(
            0, _card(Section("Warnings about the input", result.warnings), kind="verdict open")
        )
    if design and not np.isfinite(breakdown(design).total):
        line = "It uses a lane that does not exist, or leaves out a zone that must be served."
        cards.append(_card(Section("The design cannot be priced", [line])))
    elif design:
        designs = {summary.label(result) if proved else "Design": design, **(beside or {})}
        use = result.utilisation
        cards.insert(0, _tiles(result, design, use, proved))
        cards += _design_cards(result, design, use, designs)
    if convergence := charts.convergence_chart(result):
        line = "The optimum lies between the two lines. Where they meet, it is proved."
        line = line if proved else "These are the method's own claims."
        cards.append(_card(Section("How the bounds closed in", note=line), convergence))
    page = Template(_asset("report.html")).substitute(
        title=html_text(outcome.title),
        scope=_scope(result),
        outcome=html_body(outcome),
        cards="\n".join(cards),
        version=__version__,
        style=_asset("report.css"),
        plotly=get_plotlyjs() if design or convergence else "",
        script=_asset("report.js"),
    )
    write_text(path, page)


def _design_cards(
    result: Result, design: Design, use: Sequence[Utilisation], designs: Mapping[str, Design]
) -> list[str]:
    whose = f": {next(iter(designs)).lower()}" * (len(designs) > 1)
    cards = [Template(_asset("map.html")).substitute(data=_json(map_data(designs)))]
    costs = Section("Cost per year", note=summary.costs(design).note)
    distances = charts.distance_chart(designs)
    cards.append(_card(costs, charts.cost_chart(designs), kind="half" if distances else ""))
    if distances:
        when = " in the normal period" * bool(design.instance.scenarios)
        note = f"Share of the units delivered{when}."
        cards.append(_card(Section("Demand by distance", note=note), distances, kind="half"))

    def titled(section: Section) -> Section:
        return replace(section, title=section.title + whose)

    policies = [policy for policy in result.stock_policies if policy.scenario is None]
    cards.append(_card(titled(summary.sites(design, policies))))
    if design.instance.has_capacities:
        limits = titled(capacities.capacities(design.instance, use))
        cards.append(_card(limits, charts.utilisation_chart(use)))
    for section in filter(None, [summary.zones(design), capacities.split_zones(design)]):
        cards.append(_card(titled(section), kind="lists"))
    if design.instance.scenarios:
        outages = titled(summary.outages(design))
        cards.append(_card(outages, charts.outage_chart(design), kind="lists"))
    return cards


def _scope(result: Result) -> str:
    instance = result.instance
    parts = [counted(len(instance.zones), "zone"), counted(len(instance.sites), "candidate site")]
    for noun, least in ("product", 2), ("supplier", 2), ("scenario", 1):
        if (number := len(getattr(instance, f"{noun}s"))) >= least:
            parts.append(counted(number, noun))
    return " · ".join(parts)


def _tiles(result: Result, design: Design, use: Sequence[Utilisation], proved: bool) -> str:
    instance = design.instance
    tiles = {
        "Cost per year": column([breakdown(design).total])[0],
        "Sites open": f"{len(design.open_sites):,} of {len(instance.sites):,}",
    }
    lengths, units = charts.served_distances(design)
    if len(lengths):
        mean = column([np.average(lengths, weights=units)])[0]
        tiles["Mean delivery distance"] = mean + charts.distance_unit(design)
    if demand := instance.demand_mean.sum():
        product, zone, site, share = design.flows(0)
        left = (share * instance.demand_mean[product, zone])[site == NONE].sum() / demand
        tiles |= {"Demand unserved": percent(left)} if left else {}
    if use:
        tiles["Limits that bind"] = capacities.how_many_bind(use)
    if proved and result.gap is not None:
        optimal = result.status == "optimal"
        tiles["Guarantee"] = "Optimal" if optimal else f"Within {percent(result.gap)}"
    items = "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in tiles.items())
    return f'<dl class="tiles">{items}</dl>'


def _card(section: Section, figure: charts.Figure | None = None, *, kind: str = "") -> str:
    chart = ""
    if figure:
        chart = f'<div class="chart"></div><script type="application/json">{_json(figure)}</script>'
    title = f"<h2>{html_text(section.title)}</h2>"
    return f'<section class="card {kind}">{title}{chart}{html_body(section)}</section>'


def _json(data: Any) -> str:
    """Without a "<", so that no name can end the script element that holds it."""
    return json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")

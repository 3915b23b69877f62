"""The HTML report on a result."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from netdesign.analysis import figures
from netdesign.analysis.losses import site_losses
from netdesign.analysis.risks import risks
from netdesign.problem.binding import Utilisation
from netdesign.problem.costs import breakdown
from netdesign.problem.design import Design
from netdesign.problem.result import Result
from netdesign.reports import capacities, charts, outages, summary, zones
from netdesign.reports.alternatives import alternatives
from netdesign.reports.formatting import column, distance_unit, in_currency, percent
from netdesign.reports.map_data import map_card
from netdesign.reports.page import Figure, card, folded, tiles, write_page
from netdesign.reports.saving import check_report_target
from netdesign.reports.sections import Section
from netdesign.reports.storage import storage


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
    cards = [card(section) for section in opening]
    if verdict:
        word, lines = verdict
        tone = word.lower() if word.lower() in ("passed", "failed") else "open"
        if proved := tone == "passed":
            outcome = summary.outcome(result, confirmed=True)
        else:
            outcome = summary.doubted_outcome(result, word)
        cards.append(card(Section(f"Cross-check: {word}", lines), kind=f"verdict {tone}"))
    if design and not np.isfinite(breakdown(design).total):
        line = "It uses a lane that does not exist, or leaves out a zone that must be served."
        cards.append(card(Section("The design cannot be priced", [line])))
    elif design:
        designs = {summary.label(result) if proved else "Design": design, **(beside or {})}
        use = result.utilisation
        cards.insert(0, _tiles(result, design, use, proved))
        cards += _design_cards(result, design, use, designs)
        cards += [card(section, kind="lists") for section in alternatives(result)]
    closing = []
    if convergence := charts.convergence_chart(result):
        line = "The optimum lies between the two lines. Where they meet, it is proved."
        line = line if proved else "These are the method's own claims."
        bounds = card(Section("How the bounds closed in", note=line), convergence)
        closing.append(folded("How it was solved", [bounds]))
    write_page(path, "Distribution network", result.instance, outcome, cards, closing)


def _design_cards(
    result: Result, design: Design, use: Sequence[Utilisation], designs: Mapping[str, Design]
) -> list[str]:
    instance, whose = design.instance, f": {next(iter(designs)).lower()}" * (len(designs) > 1)
    cards, distances = [map_card(designs)], charts.distance_chart(designs)
    title = in_currency("Cost per year", instance.currency)
    costs = Section(title, note=outages.year_with_outages(instance))
    cards.append(card(costs, charts.cost_chart(designs), kind="half" if distances else ""))
    if distances:
        when = " in the normal period" * bool(instance.scenarios)
        note = f"Share of the units delivered{when}."
        cards.append(card(Section("Demand by distance", note=note), distances, kind="half"))

    def add(section: Section | None, figure: Figure | None = None, kind: str = "") -> None:
        if section:
            cards.append(card(replace(section, title=section.title + whose), figure, kind=kind))

    add(summary.sites(design, [p for p in result.stock_policies if p.scenario is None]))
    add(summary.emissions(design))
    if instance.has_capacities:
        add(capacities.capacities(instance, use), charts.utilisation_chart(use))
    add(storage(design))
    add(zones.each_zone(design))
    add(capacities.split_zones(design), kind="lists")
    if instance.scenarios:
        found = risks(design)
        add(outages.outages(instance, found), charts.outage_chart(found.outages), "lists")
    if design.is_open.any():
        add(outages.losses(instance, site_losses(design)))
    return cards


def _tiles(result: Result, design: Design, use: Sequence[Utilisation], proved: bool) -> str:
    instance = design.instance
    shown = {
        in_currency("Cost per year", instance.currency): column([breakdown(design).total])[0],
        "Sites open": f"{len(design.open_sites):,} of {len(instance.sites):,}",
    }
    if (mean := figures.mean_distance(design)) is not None:
        shown["Mean delivery distance"] = column([mean])[0] + distance_unit(instance)
    if left := figures.unserved_share(design):
        shown["Demand unserved"] = percent(left)
    if use:
        shown["Limits that bind"] = capacities.how_many_bind(use)
    if proved and result.gap is not None:
        optimal = result.status == "optimal"
        shown["Guarantee"] = "Optimal" if optimal else f"Within {percent(result.gap)}"
    return tiles(shown)

"""The HTML report of a simulation."""

import os

import numpy as np

from netdesign.analysis.simulation.results import SimulatedSite, Simulation
from netdesign.analysis.simulation.settings import POLICIES
from netdesign.reports import simulation as summary
from netdesign.reports.charts import chart_text
from netdesign.reports.layout import ALARM, INK, PALETTE
from netdesign.reports.page import Figure, card, write_page
from netdesign.reports.saving import check_report_target
from netdesign.reports.sections import Section
from netdesign.reports.simulation_reasons import (
    MEASURE_NAMES,
    explanation,
    name,
    share,
    worst_first,
)

#: The most sites that are plotted, the worst served first. The tables have them all.
_PLOTTED = 100
_DIGITS = 5


def write_simulation_report(simulation: Simulation, path: str | os.PathLike[str]) -> None:
    """Promised against achieved service, the tables, and a stretch of each site's stock."""
    check_report_target(path)
    sites, settings = worst_first(simulation)[:_PLOTTED], simulation.settings
    cut = f"The {_PLOTTED} worst served are plotted." * (len(simulation.sites) > _PLOTTED)
    title = f"{'Target' if settings.tune else 'Promised'} against achieved service"
    note = f"The bars are 95% confidence intervals. {cut}"
    cards = [card(Section(title, note=note), service_chart(simulation, sites))]
    tables = summary.service_table(simulation), summary.stock_table(simulation)
    cards += map(card, [*summary.why(simulation), summary.side_by_side(simulation), *tables])
    for site in sites:
        section = Section(name(site, simulation), note=explanation(site, settings))
        cards.append(card(section, stock_chart(site), kind="half" * (len(sites) > 1)))
    write_page(path, "Simulation", simulation.instance, summary.verdict(simulation), cards)


def service_chart(simulation: Simulation, sites: list[SimulatedSite]) -> Figure:
    """For each site, its target beside what the policy achieves."""
    names = [chart_text(name(site, simulation)) for site in sites]
    rows, policy = list(range(len(sites))), POLICIES[simulation.settings.policy]
    mark = {"symbol": "line-ns", "size": 16, "line": {"color": INK, "width": 2}}
    data: list[Figure] = [
        {"name": "Target" if simulation.settings.tune else "Promised", "mode": "markers"}
        | {"x": [site.target.level for site in sites], "y": rows, "marker": mark}
        | {"hovertemplate": "%{x:.2%}<extra></extra>"}
    ]
    for misses, label, colour in (True, "misses", ALARM), (False, "meets or exceeds", PALETTE[0]):
        if chosen := [row for row in rows if (sites[row].verdict == "misses") == misses]:
            mean, low, high = np.array([sites[row].achieved for row in chosen]).T
            bars = {"array": (high - mean).tolist(), "arrayminus": (mean - low).tolist()}
            hover = [f"<b>{names[n]}</b><br>{share(sites[n].achieved.mean)}" for n in chosen]
            data.append(
                {"name": f"{policy} {label}", "mode": "markers", "x": mean.tolist(), "y": chosen}
                | {"marker": {"color": colour, "size": 9}, "error_x": bars | {"color": colour}}
                | {"hovertext": hover, "hoverinfo": "text"}
            )
    measure = {"text": MEASURE_NAMES[sites[0].target.measure].capitalize()}
    layout = {
        "xaxis": {"tickformat": ".1%", "showgrid": True, "title": measure},
        "yaxis": {"tickvals": rows, "ticktext": names, "range": [len(rows) - 0.5, -0.5]},
        "height": 120 + 24 * len(rows),
        "margin": {"r": 25},
    }
    return {"data": data, "layout": layout}


def stock_chart(site: SimulatedSite) -> Figure:
    """Stock and backorders at the end of each day, beside the model's safety stock."""
    net = np.array([float(f"{units:.{_DIGITS}g}") for units in site.stretch])
    data: list[Figure] = [
        {"name": label, "mode": "lines", "x0": 1, "y": units.tolist(), "fill": "tozeroy"}
        | {"line": {"color": colour, "width": 1, "shape": "hvh"}, "fillcolor": f"{colour}30"}
        | {"hovertemplate": f"Day %{{x}}: %{{y:,.4~r}}<extra>{label}</extra>"}
        for label, units, colour in (
            ("Stock", np.maximum(net, 0), PALETTE[0]),
            ("Backorders", np.minimum(net, 0), ALARM),
        )
        if units.any()
    ]
    data.append(
        {"name": "Model's safety stock", "mode": "lines", "x": [1, len(net)], "hoverinfo": "skip"}
        | {"y": [site.point.safety_stock] * 2, "line": {"color": INK, "dash": "dash", "width": 1}}
    )
    return {"data": data, "layout": {"xaxis": {"title": {"text": "Day"}}, "height": 240}}

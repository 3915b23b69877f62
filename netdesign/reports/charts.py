"""The report's charts, as plotly.js figures."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from html import escape
from typing import Any

import numpy as np

from netdesign.analysis.figures import served_distances
from netdesign.analysis.risks import Outage
from netdesign.problem.binding import Utilisation
from netdesign.problem.costs import breakdown
from netdesign.problem.design import Design
from netdesign.problem.result import Result
from netdesign.reports import capacities
from netdesign.reports.formatting import (
    COMPONENTS,
    amount,
    column,
    distance_unit,
    money,
    percent,
    printable,
)
from netdesign.reports.layout import INK, PALETTE
from netdesign.reports.outages import what_is_down
from netdesign.reports.page import Figure

#: The design that the report is about comes first, in colour; those beside it are muted.
_SERIES = (PALETTE[0], "#8b97a8", "#e3b778", "#9cc7b5")
_BANDS, _NAMED_BARS, _LIMITS = 7, 12, 20


def cost_chart(designs: Mapping[str, Design]) -> Figure | None:
    """Cost by component, the dearest first, unless nothing costs anything."""
    costs = {name: asdict(breakdown(design)) for name, design in designs.items()}
    first = next(iter(costs.values()))
    parts = [part for part in COMPONENTS if any(cost[part] for cost in costs.values())]
    parts.sort(key=lambda part: -first[part])
    data = []
    for (name, cost), colour in zip(costs.items(), _SERIES, strict=False):
        values, total = [cost[part] for part in parts], sum(cost.values()) or 1
        labels = [COMPONENTS[part] for part in parts]
        texts = column(values)
        if len(costs) == 1:
            texts = [f"{text} ({v / total:.0%})" for text, v in zip(texts, values, strict=True)]
        hover = [f"{name}<br>{COMPONENTS[part]}: {money(cost[part])}" for part in parts]
        data.append(bars(name, colour, hover, x=values, y=labels, text=texts, orientation="h"))
    layout = {
        "xaxis": {"visible": False},
        "yaxis": {"autorange": "reversed", "showgrid": False},
        "height": max(280, 60 + len(parts) * (12 + 19 * len(costs))),
        "bargap": max(0.3, 1 - len(parts) * len(costs) / 6),
        "margin": {"r": 105 if len(costs) == 1 else 60},
    }
    return {"data": data, "layout": layout} if parts else None


def distance_chart(designs: Mapping[str, Design]) -> Figure | None:
    """The share of demand in each band of distance, if distances are known."""
    lanes = {name: served_distances(design) for name, design in designs.items()}
    if not all(len(lengths) for lengths, _ in lanes.values()):
        return None
    # A few remote zones share an open last band, lest they squeeze all the others into the first.
    longest = max(lengths.max() for lengths, _ in lanes.values())
    ends = [np.quantile(d, 0.98, weights=w, method="inverted_cdf") for d, w in lanes.values()]
    far = float(max(ends) or longest or 1)
    power = 10 ** np.floor(np.log10(far / _BANDS))
    step = next(power * n for n in (1, 2, 2.5, 5, 10, 20) if _BANDS * power * n > far)
    count, unit = int(far // step) + 1, distance_unit(next(iter(designs.values())).instance)
    bands = [f"{n * step:,g}–{(n + 1) * step:,g}" for n in range(count)]
    bands += [f"{count * step:,g}+"] * int(longest // step >= count)
    data = []
    for (name, (lengths, units)), colour in zip(lanes.items(), _SERIES, strict=False):
        band_of = np.minimum(lengths // step, count).astype(int)
        shares = np.bincount(band_of, units, len(bands)) / units.sum()
        hover = [
            f"{name}<br>{band}{unit}: {share:.1%} of demand<br>This far or nearer: {within:.1%}"
            for band, share, within in zip(bands, shares, shares.cumsum(), strict=True)
        ]
        texts = ["<1%" if 0 < share < 0.005 else f"{share:.0%}" for share in shares]
        texts *= len(lanes) == 1
        data.append(bars(name, colour, hover, x=bands, y=shares.tolist(), text=texts))
    title = {"text": f"Distance from site to zone{',' * bool(unit)}{unit}"}
    share_axis = {"tickformat": ".0%", "visible": len(lanes) > 1}
    axes = {"xaxis": {"title": title, "type": "category"}, "yaxis": share_axis}
    return {"data": data, "layout": axes}


def utilisation_chart(rows: Sequence[Utilisation]) -> Figure | None:
    """The share of each capacity in use, for those that come first in the table."""
    limits = [limit for limit in capacities.by_limit(rows) if limit[0].capacity][:_LIMITS]
    names = [chart_text(limit[0].name) for limit in limits]
    data = []
    tight = "Binds" + " in some period" * any(row.scenario is not None for row in rows)
    for binding, label, colour in (True, tight, INK), (False, "Has room", _SERIES[1]):
        places = [n for n, limit in enumerate(limits) if capacities.binds(limit) == binding]
        normal = [limits[n][0] for n in places]
        hover = [
            f"<b>{names[n]}</b><br>{amount(row.load)} of {amount(row.capacity)} a day"
            for n, row in zip(places, normal, strict=True)
        ]
        values = {"y": places, "x": [row.utilisation for row in normal], "orientation": "h"}
        data += [bars(label, colour, hover, **values, width=0.6, offset=-0.3)] * bool(places)
    if peaks := {n: row for n, limit in enumerate(limits) if (row := capacities.peak(limit))}:
        hover = [
            f"{chart_text(row.scenario or '')}: {capacities.used(row)}" for row in peaks.values()
        ]
        marker = {"symbol": "diamond", "size": 10, "color": PALETTE[1]}
        data.append(
            {"name": "Most in an outage", "mode": "markers", "marker": marker, "cliponaxis": False}
            | {"y": list(peaks), "x": [row.utilisation for row in peaks.values()]}
            | {"hovertext": hover, "hoverinfo": "text"}
        )
    most = max([1, *(row.utilisation or 0 for limit in limits for row in limit)])
    layout = {
        "xaxis": {"tickformat": ".0%", "range": [0, 1.01 * most], "showgrid": True},
        "yaxis": named_axis(names),
        "height": 90 + 26 * len(limits),
        "margin": {"r": 25},
    }
    return {"data": data, "layout": layout} if limits else None


def chart_text(name: str) -> str:
    """A user's name, for a label. plotly would read its tags."""
    return escape(printable(name), quote=False)


def named_axis(names: list[str]) -> Figure:
    """An axis with these labels from the top down, at 0, 1, 2, ..."""
    places = list(range(len(names)))
    return {"tickvals": places, "ticktext": names, "autorange": "reversed", "showgrid": False}


def outage_chart(outages: Sequence[Outage]) -> Figure | None:
    """The expected extra cost of the worst outages, if any has one."""
    rows = [outage for outage in outages if outage.expected_cost > 0][:_NAMED_BARS]
    names, costs = [chart_text(what_is_down(row)) for row in rows], [r.expected_cost for r in rows]
    hover = [
        f"<b>{name}</b><br>Extra cost: {money(row.extra_cost)}"
        f"<br>Probability: {percent(row.probability)}"
        for name, row in zip(names, rows, strict=True)
    ]
    values = {"y": list(range(len(rows))), "x": costs, "text": column(costs), "orientation": "h"}
    layout = {"yaxis": named_axis(names), "xaxis": {"visible": False}, "margin": {"r": 70}}
    data = [bars("Expected extra cost", PALETTE[0], hover, **values)]
    return {"data": data, "layout": layout | {"height": 40 + 28 * len(rows)}} if rows else None


def convergence_chart(result: Result) -> Figure | None:
    """The best design's cost and the bound against time, if the method recorded them."""
    data: list[Figure] = []
    for name, field, colour in ("Best design", "cost", 0), ("Lower bound", "lower_bound", 1):
        steps = [(step.seconds, getattr(step, field)) for step in result.history]
        steps.append((max([result.seconds, *(x for x, _ in steps)]), getattr(result, field)))
        if known := [(float(x), float(y)) for x, y in steps if y is not None and np.isfinite(y)]:
            x, y = zip(*known, strict=True)
            data.append(
                {"name": name, "x": x, "y": y, "mode": "lines+markers" if len(x) < 30 else "lines"}
                | {"line": {"shape": "hv", "color": PALETTE[colour]}, "marker": {"size": 5}}
                | {"hovertemplate": name + ": %{y:,.2f}<br>after %{x:.3f} s<extra></extra>"}
            )
    if not (result.history and data):
        return None
    layout: Figure = {"xaxis": {"title": {"text": "Seconds"}, "rangemode": "tozero"}}
    # The first bounds can be so far off that they would flatten all the others.
    values, ends = [y for line in data for y in line["y"]], [line["y"][-1] for line in data]
    low, high = max(min(values), 0.6 * min(ends)), min(max(values), 1.6 * max(ends))
    if low < high:
        layout["yaxis"] = {"range": [low - 0.05 * (high - low), high + 0.05 * (high - low)]}
    return {"data": data, "layout": layout}


def bars(name: str, colour: str, hover: list[str], **values: Any) -> Figure:
    """A trace of bars, with a text to show on pointing at each."""
    style = {"marker": {"color": colour}, "textposition": "outside", "cliponaxis": False}
    style |= {"constraintext": "none", "hoverinfo": "text"}
    return {"type": "bar", "name": name, "hovertext": hover} | style | values

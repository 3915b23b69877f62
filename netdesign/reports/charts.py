"""The report's charts, as plotly.js figures."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from html import escape
from typing import Any

import numpy as np

from netdesign.problem.binding import Utilisation
from netdesign.problem.costs import breakdown, period_costs
from netdesign.problem.design import Design
from netdesign.problem.fields import Floats
from netdesign.problem.result import Result
from netdesign.reports import capacities
from netdesign.reports.formatting import COMPONENTS, amount, column, percent, printable
from netdesign.reports.layout import INK, PALETTE
from netdesign.reports.tables import lane_lengths

Figure = dict[str, Any]

#: The design that the report is about comes first, in colour; those beside it are muted.
_SERIES = (PALETTE[0], "#8b97a8", "#e3b778", "#9cc7b5")
_BANDS, _NAMED_BARS, _LIMITS = 7, 12, 20


def cost_chart(designs: Mapping[str, Design]) -> Figure | None:
    """Cost by component, the dearest first, unless nothing costs anything."""
    costs = {name: asdict(breakdown(design)) for name, design in designs.items()}
    first = next(iter(costs.values()))
    parts = [part for part in COMPONENTS if any(cost[part] for cost in costs.values())]
    parts.sort(key=lambda part: -first[part])
    bars = []
    for (name, cost), colour in zip(costs.items(), _SERIES, strict=False):
        values, total = [cost[part] for part in parts], sum(cost.values()) or 1
        labels = [COMPONENTS[part] for part in parts]
        texts = column(values)
        if len(costs) == 1:
            texts = [f"{text} ({v / total:.0%})" for text, v in zip(texts, values, strict=True)]
        hover = [f"{name}<br>{COMPONENTS[part]}: {amount(cost[part])}" for part in parts]
        bars.append(_bars(name, colour, hover, x=values, y=labels, text=texts, orientation="h"))
    layout = {
        "xaxis": {"visible": False},
        "yaxis": {"autorange": "reversed", "showgrid": False},
        "height": max(280, 60 + len(parts) * (12 + 19 * len(costs))),
        "bargap": max(0.3, 1 - len(parts) * len(costs) / 6),
        "margin": {"r": 105 if len(costs) == 1 else 60},
    }
    return {"data": bars, "layout": layout} if parts else None


def served_distances(design: Design) -> tuple[Floats, Floats]:
    """The length and the units a year of each lane in use in the normal period, where known."""
    instance, flows = design.instance, design.flows(0)
    units = instance.days_per_year * flows.share * instance.demand_mean[flows.product, flows.zone]
    lengths = lane_lengths(instance, flows)
    known = np.isfinite(lengths) & (units > 0)
    return lengths[known], units[known]


def distance_unit(design: Design) -> str:
    """With its leading space. Planar coordinates are in a unit that only the user knows."""
    instance = design.instance
    planar = not instance.geographic and np.isfinite(instance.zone_coordinates).any()
    return "" if planar else f" {instance.distance_unit}"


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
    count, unit = int(far // step) + 1, distance_unit(next(iter(designs.values())))
    bands = [f"{n * step:,g}–{(n + 1) * step:,g}" for n in range(count)]
    bands += [f"{count * step:,g}+"] * int(longest // step >= count)
    bars = []
    for (name, (lengths, units)), colour in zip(lanes.items(), _SERIES, strict=False):
        band_of = np.minimum(lengths // step, count).astype(int)
        shares = np.bincount(band_of, units, len(bands)) / units.sum()
        hover = [
            f"{name}<br>{band}{unit}: {share:.1%} of demand<br>This far or nearer: {within:.1%}"
            for band, share, within in zip(bands, shares, shares.cumsum(), strict=True)
        ]
        texts = ["<1%" if 0 < share < 0.005 else f"{share:.0%}" for share in shares]
        texts *= len(lanes) == 1
        bars.append(_bars(name, colour, hover, x=bands, y=shares.tolist(), text=texts))
    title = {"text": f"Distance from site to zone{',' * bool(unit)}{unit}"}
    share_axis = {"tickformat": ".0%", "visible": len(lanes) > 1}
    axes = {"xaxis": {"title": title, "type": "category"}, "yaxis": share_axis}
    return {"data": bars, "layout": axes}


def utilisation_chart(rows: Sequence[Utilisation]) -> Figure | None:
    """The share of each capacity in use, for those that come first in the table."""
    limits = [limit for limit in capacities.by_limit(rows) if limit[0].capacity][:_LIMITS]
    names = [escape(printable(limit[0].name), quote=False) for limit in limits]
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
        data += [_bars(label, colour, hover, **values, width=0.6, offset=-0.3)] * bool(places)
    if peaks := {n: row for n, limit in enumerate(limits) if (row := capacities.peak(limit))}:
        hover = [
            f"{escape(printable(row.scenario or ''), quote=False)}: {capacities.used(row)}"
            for row in peaks.values()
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
        "yaxis": _named_axis(names),
        "height": 90 + 26 * len(limits),
        "margin": {"r": 25},
    }
    return {"data": data, "layout": layout} if limits else None


def _named_axis(names: list[str]) -> Figure:
    places = list(range(len(names)))
    return {"tickvals": places, "ticktext": names, "autorange": "reversed", "showgrid": False}


def outage_chart(design: Design) -> Figure:
    """The operating cost of each scenario, the dearest first, against their mean."""
    costs = (cost.total for cost in period_costs(design)[1:])
    rows = sorted(zip(design.instance.scenarios, costs, strict=True), key=lambda row: -row[1])
    names = [escape(printable(scenario.name), quote=False) for scenario, _ in rows]
    hover = [
        f"<b>{name}</b><br>Cost: {amount(cost)}<br>Probability: {percent(scenario.probability)}"
        for name, (scenario, cost) in zip(names, rows, strict=True)
    ]
    places, mean = list(range(len(rows))), sum(s.probability * cost for s, cost in rows)
    named = len(rows) <= _NAMED_BARS  # Named bars lie on their side, where the names have room.
    along, across = "yx" if named else "xy"
    values = {along: places, across: [cost for _, cost in rows], "orientation": "vh"[named]}
    line = {"mode": "lines", "name": "Mean", "line": {"color": INK, "dash": "dash", "width": 1.5}}
    data = [
        _bars("Cost of the outage period", PALETTE[0], hover, **values),
        line | {along: [-0.5, len(rows) - 0.5], across: [mean, mean], "hoverinfo": "skip"},
    ]
    if not named:
        axis = {"showticklabels": False, "title": {"text": "Scenarios, dearest first"}}
        return {"data": data, "layout": {"xaxis": axis}}
    ticks = _named_axis(names)
    layout = {"yaxis": ticks, "xaxis": {"showgrid": True}, "height": 90 + 32 * len(rows)}
    return {"data": data, "layout": layout}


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


def _bars(name: str, colour: str, hover: list[str], **values: Any) -> Figure:
    style = {"marker": {"color": colour}, "textposition": "outside", "cliponaxis": False}
    style |= {"constraintext": "none", "hoverinfo": "text"}
    return {"type": "bar", "name": name, "hovertext": hover} | style | values

"""A trade-off: as a summary, as data, as tables and as a report."""

import os
from functools import partial
from itertools import pairwise
from typing import Any

from netdesign.analysis.figures import unserved_share
from netdesign.analysis.trade_off import Tradeoff, TradeoffPoint
from netdesign.files.solution import provenance
from netdesign.problem.messages import counted
from netdesign.reports.charts import chart_text
from netdesign.reports.formatting import (
    column,
    distance_unit,
    in_currency,
    listed,
    percent,
    signed,
)
from netdesign.reports.layout import PALETTE
from netdesign.reports.map_data import map_card
from netdesign.reports.page import Figure, card, write_page
from netdesign.reports.saving import save_answer
from netdesign.reports.sections import Section
from netdesign.reports.summary import outcome
from netdesign.reports.tables import Row, provenance_rows

#: The characters of a list of sites, in a summary and in the report.
_BRIEF, _FULL = 22, 200
_TITLES = {"distance": "mean distance", "emissions": "emissions", "sites": "the number of sites"}
_HULL = (
    "Weighted sums find only the points on the convex hull of the trade-off. Other designs may lie "
    "between two points, though none lies below the line that joins them."
)


def sections(answer: Tradeoff) -> list[Section]:
    """What is shown and proved, and the points."""
    return [_headline(answer), _table(answer, _BRIEF)] if answer.points else [_headline(answer)]


def data(answer: Tradeoff) -> dict[str, Any]:
    """The points as JSON can hold them."""
    return {
        "format": "netdesign-tradeoff/1",
        "provenance": provenance(answer.instance),
        "against": answer.against,
        "convex_hull_only": answer.convex_hull_only,
        "complete": answer.complete,
        "explanation": answer.cheapest.explanation,
        "points": [
            {"cost": p.cost, "value": p.value, "proved": p.proved, "open_sites": [*p.open_sites]}
            for p in answer.points
        ],
    }


def _tables(answer: Tradeoff) -> dict[str, list[Row]]:
    """A row for each point."""
    rows = [
        (number, point.cost, point.value, point.proved, "; ".join(point.open_sites))
        for number, point in enumerate(answer.points, 1)
    ]
    remarks = [("remark", line) for line in _headline(answer).lines]
    return {
        "points": [("point", "cost", answer.against, "proved", "open_sites"), *rows],
        "summary": [("name", "value"), *remarks, *provenance_rows(answer.instance)],
    }


def save(answer: Tradeoff, path: str | os.PathLike[str]) -> None:
    """As JSON or as a workbook."""
    save_answer(path, partial(data, answer), partial(_tables, answer), answer.instance.currency)


def report(answer: Tradeoff, path: str | os.PathLike[str]) -> None:
    """The curve, its points, and each one's map."""
    cards = []
    if answer.points:
        values = column(point.value for point in answer.points)
        unit = {"distance": distance_unit(answer.instance), "sites": " open"}.get(
            answer.against, ""
        )
        designs = {
            f"{number}: {value}{unit}": point.design
            for number, (point, value) in enumerate(zip(answer.points, values, strict=True), 1)
        }
        cards = [card(_table(answer, _FULL), _curve(answer), kind="lists")]
        cards.append(map_card(designs, "Point"))
    write_page(path, "Trade-off", answer.instance, _headline(answer), cards)


def _headline(answer: Tradeoff) -> Section:
    instance, points = answer.instance, answer.points
    if not points:
        return outcome(answer.cheapest)
    title = f"Cost against {_TITLES[answer.against]}: {counted(len(points), 'design')}"
    if rough := [str(number) for number, point in enumerate(points, 1) if not point.proved]:
        lines = [f"Not proved, as their solves stopped short: the points {listed(rough)}."]
    else:
        lines = ["Each is proved: no design that does as well on this measure costs less."]
    if answer.convex_hull_only:
        lines.append(_HULL if answer.complete else _HULL.partition(", though")[0] + ".")
    else:
        lines.append("More sites than the cheapest design has cost more: sweep --field sites.")
    if not answer.complete:
        lines.append("There may be more points; ask for more, or give each solve more time.")
    elif len(points) == 1:
        lines.append("There is nothing to trade: the cheapest design is also the best by it.")
    if answer.against == "distance" and (instance.unserved_cost < float("inf")).any():
        lines.append("In the normal period, each design serves the same zones as the cheapest.")
    if instance.sampled:
        lines.append(f"Outages were sampled with seed {answer.cheapest.seed}, the same for all.")
    return Section(title, lines)


def _measure(answer: Tradeoff) -> str:
    unit = distance_unit(answer.instance)
    names = {"distance": "Mean distance" + f",{unit}" * bool(unit), "emissions": "Emissions"}
    return names.get(answer.against, "Sites")


def _table(answer: Tradeoff, width: int) -> Section:
    points, least = answer.points, answer.points[0].cost
    prices = [(b.cost - a.cost) / (a.value - b.value) for a, b in pairwise(points)]
    columns = {
        "Point": [str(number) for number in range(1, len(points) + 1)],
        "Cost": column(point.cost for point in points),
        "Extra": signed(point.cost - least for point in points),
        _measure(answer): column((point.value for point in points), digits=4),
        "Price": column([None, *prices]),
        "Sites": [f"{len(point.open_sites):,}" for point in points],
    }
    if any(shares := [unserved_share(point.design) for point in points]):
        columns["Unserved"] = list(map(percent, shares))
    steps = [_step(before, after, width) for before, after in pairwise(points)]
    columns["Against the point before"] = [listed(points[0].open_sites, 2 * width), *steps]
    less = "one site fewer" if answer.against == "sites" else "one unit less of the measure"
    note = f"Price is what {less} costs a year, from the point before to this one."
    title = in_currency("Cost per year", answer.instance.currency)
    return Section(title, columns=columns, words=["Against the point before"], note=note)


def _step(before: TradeoffPoint, after: TradeoffPoint, width: int) -> str:
    old, new = set(before.open_sites), set(after.open_sites)
    steps = {"open": sorted(new - old), "close": sorted(old - new)}
    texts = [f"{step} {listed(sites, width)}" for step, sites in steps.items() if sites]
    return "; ".join(texts) or "the same sites, used otherwise"


def _curve(answer: Tradeoff) -> Figure:
    table, measure = _table(answer, _BRIEF).columns, _measure(answer)
    hover = [
        f"<b>Point {number}</b><br>Cost: {cost}<br>{measure}: {value}"
        for number, cost, value in zip(table["Point"], table["Cost"], table[measure], strict=True)
    ]
    symbols = ["circle" if point.proved else "circle-open" for point in answer.points]
    trace = {
        "x": [point.value for point in answer.points],
        "y": [point.cost for point in answer.points],
        "mode": "lines+markers",
        "line": {"color": PALETTE[0], "dash": "dot", "width": 1},
        "marker": {"size": 9, "symbol": symbols},
        "hovertext": hover,
        "hoverinfo": "text",
    }
    cost = chart_text(in_currency("Cost per year", answer.instance.currency))
    across: Figure = {"title": {"text": measure}, "showgrid": True}
    if answer.against == "sites":
        across["tickvals"] = trace["x"]
    layout = {"xaxis": across, "yaxis": {"title": {"text": cost}}, "height": 380}
    return {"data": [trace], "layout": layout}

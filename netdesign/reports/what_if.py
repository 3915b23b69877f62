"""What-if cases side by side: as a summary, as data, as tables and as a report."""

import os
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from netdesign.analysis import figures
from netdesign.analysis.what_if import WhatIf, WhatIfCase, moves
from netdesign.files.solution import finite, provenance
from netdesign.problem.costs import components
from netdesign.problem.messages import counted
from netdesign.problem.result import OPTIMAL_GAP, Result
from netdesign.reports import charts
from netdesign.reports.formatting import (
    COMPONENTS,
    column,
    distance_unit,
    in_currency,
    listed,
    money,
    percent,
    signed,
)
from netdesign.reports.layout import MUTED, PALETTE
from netdesign.reports.map_data import map_card
from netdesign.reports.outages import year_with_outages
from netdesign.reports.page import Figure, card, write_page
from netdesign.reports.saving import save_answer
from netdesign.reports.sections import Section
from netdesign.reports.tables import Row, provenance_rows
from netdesign.reports.zones import UNSERVED

#: The characters of a list of sites, in a summary and in the report.
_BRIEF, _FULL = 70, 600
_FIGURES = ("status", "cost", "extra_cost", "cost_if_kept", "zones_moved")
_MEASURES = ("mean_distance", "emissions")
_LISTS = ("changes", "opened", "closed", "open_sites")


def sections(answer: WhatIf) -> list[Section]:
    """The cases side by side, their costs by component, and what changes in each."""
    found = [_headline(answer), _overview(answer), _components(answer)]
    return [*filter(None, found), *(_story(case, _BRIEF) for case in answer.cases[1:])]


def data(answer: WhatIf) -> dict[str, Any]:
    """The cases as JSON can hold them."""
    about = {"format": "netdesign-whatif/1", "provenance": provenance(answer.instance)}
    return about | {"cases": list(map(_case_data, answer.cases))}


def _tables(answer: WhatIf) -> dict[str, list[Row]]:
    """A row for each case, and one for each zone that moves in one."""
    cases = list(map(_case_data, answer.cases))
    parts = [part for part in COMPONENTS if any(part in (c["breakdown"] or ()) for c in cases)]
    rows: list[Row] = [("case", *_FIGURES, *_MEASURES, *parts, *_LISTS)]
    for case in cases:
        costs = [(case["breakdown"] or {}).get(part) for part in parts]
        lists = ("; ".join(case[key]) or None for key in _LISTS)
        rows.append((case["name"], *(case[key] for key in _FIGURES + _MEASURES), *costs, *lists))
    return {
        "cases_solved": rows,
        "zones_moved": [("case", "zone", "product", "from", "to"), *_moves(answer)],
        "summary": [("name", "value"), *provenance_rows(answer.instance)],
    }


def save(answer: WhatIf, path: str | os.PathLike[str]) -> None:
    """As JSON or as a workbook."""
    save_answer(path, partial(data, answer), partial(_tables, answer), answer.instance.currency)


def report(answer: WhatIf, path: str | os.PathLike[str]) -> None:
    """The tables of the summary, with a chart, each case's map and the zones that move."""
    cards = [card(_overview(answer), _extra_cost_chart(answer))]
    cards += [card(_story(case, _FULL), kind="half") for case in answer.cases[1:]]
    if designs := {case.name: case.result.design for case in answer.cases if case.result.design}:
        cards.append(map_card(designs, "Case"))
    if costs := _components(answer):
        cards.append(card(costs))
    if rows := _moves(answer):
        columns = dict(
            zip(("Case", "Zone", "Product", "From", "To"), zip(*rows, strict=True), strict=True)
        )
        if len(answer.instance.products) == 1:
            del columns["Product"]
        cards.append(card(Section("Zones that move", columns=columns, words=list(columns))))
    write_page(path, "What if", answer.instance, _headline(answer), cards)


def _case_data(case: WhatIfCase) -> dict[str, Any]:
    result, design = case.result, case.result.design
    emits = design and figures.has_emissions(design.instance)
    return {
        "name": case.name,
        "changes": list(case.changes),
        "status": result.status,
        "cost": finite(result.cost),
        "lower_bound": finite(result.lower_bound),
        "extra_cost": case.extra_cost,
        "cost_if_kept": case.cost_if_kept,
        "open_sites": list(case.open_sites),
        "opened": list(case.opened),
        "closed": list(case.closed),
        "zones_moved": None if case.extra_cost is None else len(case.moved),
        "breakdown": result.breakdown and components(result.instance, result.breakdown),
        "mean_distance": design and figures.mean_distance(design),
        "emissions": finite(sum(figures.emissions(design).values())) if design and emits else None,
        "explanation": result.explanation,
    }


def _headline(answer: WhatIf) -> Section:
    (today, *others), currency = answer.cases, answer.instance.currency
    title, lines = f"{counted(len(others), 'case')} beside the unchanged network", []
    if today.cost is None:
        lines += ["It has no design.", *(today.result.explanation or "").splitlines()]
    else:
        sites = listed(today.open_sites)
        lines.append(f"Unchanged, it costs {money(today.cost, currency)} a year, with {sites}.")
    designed = [case for case in answer.cases if case.cost is not None]
    if rough := [case for case in designed if case.result.status != "optimal"]:
        gaps = [f"{case.name} (gap {percent(case.result.gap)})" for case in rough]
        lines.append(f"Not proved optimal, so perhaps priced too high: {listed(gaps, _FULL)}.")
    elif designed:
        lines.append("Each design is proved optimal for its case.")
    if any(case.result.sampled for case in answer.cases):
        lines.append(f"Outages were sampled with seed {today.result.seed}; costs are the sample's.")
    return Section(title, lines)


def _overview(answer: WhatIf) -> Section:
    cases, today = answer.cases, answer.cases[0].cost
    costs, kept = column(c.cost for c in cases), column(c.cost_if_kept for c in cases)
    missing = {"infeasible": "infeasible", "unknown": "none found"}
    compared = [case.extra_cost is not None for case in cases]
    columns = {
        "Case": [case.name for case in cases],
        "Cost": [missing.get(c.result.status, text) for c, text in zip(cases, costs, strict=True)],
        "Change": signed(case.extra_cost for case in cases),
        "In %": [
            "-" if case.extra_cost is None or not today else _change(case.extra_cost / today)
            for case in cases
        ],
        "Sites": [f"{len(case.open_sites):,}" if case.result.design else "-" for case in cases],
    }
    for header, field in ("Opened", "opened"), ("Closed", "closed"), ("Zones moved", "moved"):
        counts = (len(getattr(case, field)) for case in cases)
        columns[header] = [f"{n:,}" if ok else "-" for n, ok in zip(counts, compared, strict=True)]
    columns["If kept"] = [
        missing.get(case.kept.status, text) if case.kept else text
        for case, text in zip(cases, kept, strict=True)
    ]
    whose = "the unchanged design's"
    if answer.today and answer.today != cases[0].open_sites:
        whose = listed(answer.today)
    note = (
        f"If kept: the cost with today's sites ({whose}), less any that the case closes, and "
        f"with zones assigned in the best way. {year_with_outages(answer.instance)}"
    )
    title = in_currency("Cost per year", answer.instance.currency)
    return Section(title, columns=columns, words=["Case"], note=note.strip())


def _change(fraction: float) -> str:
    return f"{fraction:+.1%}" if abs(fraction) > OPTIMAL_GAP else "0%"


def _components(answer: WhatIf) -> Section | None:
    designs = {case.name: case.result.design for case in answer.cases if case.result.design}
    costs = [asdict(parts) for case in answer.cases if (parts := case.result.breakdown)]
    columns = {"Case": list(designs)}
    for part, name in COMPONENTS.items():
        if any(cost[part] for cost in costs):
            columns[name] = column(cost[part] for cost in costs)
    title = in_currency("Cost by component", answer.instance.currency)
    return Section(title, columns=columns, words=["Case"]) if designs else None


def _story(case: WhatIfCase, width: int) -> Section:
    """What changes in the data and in the design, and what redesigning is worth."""
    result, instance = case.result, case.result.instance
    lines = [f"With {'; '.join(case.changes)}." if case.changes else "No change is recorded."]
    if result.design is None or result.cost is None:
        why = result.explanation or "No design was found in the time allowed."
        return Section(case.name, [*lines, *why.splitlines()])
    opened = case.open_sites if case.extra_cost is None else case.opened
    for step, names in ("Open", opened), ("Close", case.closed):
        lines += [f"{step}: {listed(names, width)}."] * bool(names)
    if case.moved:
        lines.append(f"Move {counted(len(case.moved), 'zone')}: {listed(case.moved)}.")
    if case.kept:
        lines.append(_keeping(case, case.kept))
    if (mean := figures.mean_distance(result.design)) is not None:
        lines.append(f"A unit goes {column([mean])[0]}{distance_unit(instance)} on average.")
    if share := figures.unserved_share(result.design):
        lines.append(f"{percent(share)} of the demand is left unserved.")
    if figures.has_emissions(instance):
        emitted = sum(figures.emissions(result.design).values())
        lines.append(f"Emissions are {column([emitted])[0]} a year.")
    return Section(case.name, lines)


def _keeping(case: WhatIfCase, kept: Result) -> str:
    if kept.cost is None or case.cost is None:
        why = kept.explanation or "No assignment was found in the time allowed."
        return f"Today's sites cannot be kept. {why.splitlines()[0]}"
    ruled = ", as far as the case allows," * any(c.startswith("status") for c in case.changes)
    if kept.cost <= case.cost * (1 + OPTIMAL_GAP):
        return f"Keeping today's sites{ruled} costs no more."
    saving = money(kept.cost - case.cost, kept.instance.currency)
    return f"Keeping today's sites{ruled} would cost {saving} a year more."


def _moves(answer: WhatIf) -> list[Row]:
    instance, today, rows = answer.instance, answer.cases[0].result.design, list[Row]()
    sites = [*instance.sites, UNSERVED]
    for case in answer.cases[1:]:
        if today and (design := case.result.design):
            for zone, product in np.argwhere(moves(today, design).T).tolist():
                ends = (sites[each.site_of[0, product, zone]] for each in (today, design))
                rows.append((case.name, instance.zones[zone], instance.products[product], *ends))
    return rows


def _extra_cost_chart(answer: WhatIf) -> Figure | None:
    """What each case adds to the cost, redesigned and with today's sites kept."""
    today, *cases = answer.cases
    if today.cost is None:
        return None
    names, traces = [charts.chart_text(case.name) for case in cases], []
    for label, colour, costs in (
        ("Extra cost, with the best design", PALETTE[0], [case.cost for case in cases]),
        ("With today's sites", MUTED, [case.cost_if_kept for case in cases]),
    ):
        extra = [None if cost is None else cost - today.cost for cost in costs]
        texts = signed(extra)
        hover = [f"<b>{name}</b><br>{label}: {x}" for name, x in zip(names, texts, strict=True)]
        values = {"y": list(range(len(cases))), "x": extra, "text": texts, "orientation": "h"}
        traces.append(charts.bars(label, colour, hover, **values))
    ends = [0, *(x for trace in traces for x in trace["x"] if x is not None)]
    room = 0.3 * (max(ends) - min(ends) or 1)  # For the figures beside the bars.
    span = [min(ends) - room * (min(ends) < 0), max(ends) + room]
    axis = {"showticklabels": False, "zeroline": True, "zerolinecolor": MUTED, "range": span}
    layout = {"yaxis": charts.named_axis(names), "xaxis": axis, "height": 70 + 48 * len(cases)}
    return {"data": traces, "layout": layout | {"margin": {"r": 45}}}

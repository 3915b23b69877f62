"""An evaluation's designs side by side: as a summary, as data, as tables and as a report."""

import os
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from netdesign.analysis.evaluation import Evaluation
from netdesign.files.solution import solution
from netdesign.problem.costs import Costs, components
from netdesign.problem.design import Design
from netdesign.problem.monitor import ROUNDING
from netdesign.problem.result import OPTIMAL_GAP, Result
from netdesign.reports.capacities import capacities, how_many_bind
from netdesign.reports.formatting import COMPONENTS, column, in_currency, listed, money, percent
from netdesign.reports.outages import year_with_outages
from netdesign.reports.report import write_report
from netdesign.reports.saving import ANSWER_SUFFIXES, save_answer, save_result
from netdesign.reports.sections import Section
from netdesign.reports.summary import label, outcome
from netdesign.reports.tables import Row, tables

_MEANINGS = {
    "Reassigned": "the given sites, each zone served in the best way",
    "Sites first": "the usual practice of choosing sites first and stock afterwards",
}


def rivals(evaluation: Evaluation) -> dict[str, Result]:
    """The results beside the optimum, by the names that they are shown under."""
    named = {
        "Given": evaluation.given,
        "Reassigned": evaluation.reassigned,
        "Sites first": evaluation.sites_first,
    }
    # Which limits bind depends on which sites may close, so all are judged by the same rules.
    instance = evaluation.optimum.instance
    return {
        name: replace(result, design=result.design and replace(result.design, instance=instance))
        for name, result in named.items()
        if result
    }


def sections(evaluation: Evaluation) -> list[Section]:
    """What the optimum saves, each design's costs, and the sites to open and close."""
    given, optimum, found = evaluation.given, evaluation.optimum, []
    if given and given.design is None:
        title = "The given network cannot work, so it is not priced"
        if given.status == "unknown":
            title = "The solve was cut short before the given network was priced"
        found.append(Section(title, (given.explanation or "").splitlines()))
    if optimum.design is None:
        return [*found, outcome(optimum)]
    others = {name: result for name, result in rivals(evaluation).items() if result.design}
    found += [_savings(evaluation, others), _side_by_side(others, optimum)]
    if given and given.design:
        found.append(_changes(given.design, optimum.design))
        if use := others["Given"].utilisation:
            limits = capacities(given.instance, use)
            found.append(replace(limits, title=f"{limits.title}: given"))
    return found


def data(evaluation: Evaluation) -> dict[str, Any]:
    """The savings, and each design's solution file."""
    about = {"format": "netdesign-evaluation/1", **dict(_savings_by_name(evaluation))}
    return about | {name: result and solution(result) for name, result in vars(evaluation).items()}


def save(evaluation: Evaluation, path: str | os.PathLike[str]) -> None:
    """As JSON, or as a workbook that opens with the comparison; else as the optimum is saved."""
    optimum = evaluation.optimum
    if Path(path).suffix.lower() in ANSWER_SUFFIXES:
        content = partial(data, evaluation), partial(_tables, evaluation)
        save_answer(path, *content, optimum.instance.currency)
    else:
        costs = [(f"cost of {name.lower()}", r.cost) for name, r in rivals(evaluation).items()]
        save_result(optimum, path, [*_savings_by_name(evaluation), *costs])


def report(evaluation: Evaluation, path: str | os.PathLike[str]) -> None:
    """The optimum's report, with the other designs beside it."""
    beside = {name: result.design for name, result in rivals(evaluation).items() if result.design}
    write_report(evaluation.optimum, path, opening=sections(evaluation), beside=beside)


def _savings_by_name(evaluation: Evaluation) -> list[Row]:
    return [(name, getattr(evaluation, name)) for name in ("saving", "saving_over_sites_first")]


def _tables(evaluation: Evaluation) -> dict[str, list[Row]]:
    optimum = evaluation.optimum
    parts = list(components(optimum.instance, Costs()))
    rows: list[Row] = [("design", "cost", "extra_cost", *parts, "open_sites", "explanation")]
    for name, result in (rivals(evaluation) | {label(optimum): optimum}).items():
        costs = [getattr(result.breakdown, part, None) for part in parts]
        extra = None if result.cost is None or optimum.cost is None else result.cost - optimum.cost
        sites = "; ".join(result.design.open_sites) if result.design else None
        rows.append((name, result.cost, extra, *costs, sites, result.explanation))
    return {"comparison": rows} | tables(optimum)


def _savings(evaluation: Evaluation, others: dict[str, Result]) -> Section:
    optimum = evaluation.optimum
    proved = optimum.status == "optimal"
    best = "The optimum" if proved else "The best design found"
    currency = optimum.instance.currency
    title, lines = f"{best} costs {money(optimum.cost, currency)} a year", []
    if (given := others.get("Given")) and given.cost is not None:
        saved = _saving(given, optimum)
        title = f"{best} saves {saved} against the given network"
        instead = "" if saved == "nothing" else f" instead of {money(given.cost, currency)}"
        lines.append(f"It costs {money(optimum.cost, currency)} a year{instead}.")
        if reassigned := others.get("Reassigned"):
            saved = _saving(given, reassigned)
            lines.append(f"Keeping the given sites and only reassigning saves {saved}.")
    if usual := others.get("Sites first"):
        saved = _saving(usual, optimum)
        lines.append(f"Against choosing sites first and stock afterwards, it saves {saved}.")
    elif not optimum.instance.holding_cost.any():
        lines.append("Stock costs nothing here, so choosing the sites first loses nothing.")
    if not proved:
        bound, gap = money(optimum.lower_bound, currency), percent(optimum.gap)
        lines.append(f"It is not proved optimal: no design costs less than {bound} (gap {gap}).")
    if cut := [name for name, result in others.items() if _cut_short(result)]:
        lines.append(f"Not solved to the end, so perhaps priced too high: {listed(cut)}.")
    if optimum.sampled:
        lines.append(f"Outages were sampled with seed {optimum.seed}, the same for every design.")
    return Section(title, lines)


def _cut_short(result: Result) -> bool:
    return result.stopped_by == "time_limit" or (result.gap or 0) > OPTIMAL_GAP


def _saving(dearer: Result, cheaper: Result) -> str:
    before, after = dearer.cost or 0.0, cheaper.cost or 0.0
    if abs(before - after) <= ROUNDING * before:
        return "nothing"
    saved = money(before - after, cheaper.instance.currency)
    return f"{saved} a year ({percent(1 - after / before if before else None)})"


def _side_by_side(others: dict[str, Result], optimum: Result) -> Section:
    results = others | {label(optimum): optimum}
    costs = {name: asdict(parts) for name, r in results.items() if (parts := r.breakdown)}
    shown = [part for part in COMPONENTS if any(cost[part] for cost in costs.values())]
    best = sum(costs[label(optimum)].values())
    columns = {"": [*map(COMPONENTS.__getitem__, shown), "Total", "Extra cost", "Sites open"]}
    for name, result in results.items():
        total = sum(costs[name].values())
        columns[name] = column([*(costs[name][part] for part in shown), total, total - best])
        columns[name].append(f"{len(result.design.open_sites if result.design else ()):,}")
    if optimum.instance.has_capacities:
        columns[""].append("Limits that bind")
        for name, result in results.items():
            columns[name].append(how_many_bind(result.utilisation))
    note = " ".join(f"{name}: {meaning}." for name, meaning in _MEANINGS.items() if name in others)
    note = f"{note} {year_with_outages(optimum.instance)}".strip()
    title = in_currency("Yearly costs side by side", optimum.instance.currency)
    return Section(title, columns=columns, words=[""], note=note, total="Total")


def _changes(given: Design, best: Design) -> Section:
    before, after = given.open_sites, best.open_sites
    if before == after:
        return Section("What to change", ["Keep the same sites."])
    steps = {
        "Keep": [site for site in before if site in after],
        "Close": [site for site in before if site not in after],
        "Open": [site for site in after if site not in before],
    }
    lines = [f"{step}: {', '.join(sites)}." for step, sites in steps.items() if sites]
    return Section("What to change", lines)

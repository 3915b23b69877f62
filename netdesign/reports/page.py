"""A page of cards, as one HTML file that works offline. Every report is made of these."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from importlib.resources import files
from string import Template
from typing import Any

from netdesign._version import __version__
from netdesign.files.atomic import write_text
from netdesign.files.solution import provenance
from netdesign.problem.instance import Instance
from netdesign.problem.messages import counted
from netdesign.problem.provenance import spelled
from netdesign.reports.formatting import listed, printable
from netdesign.reports.saving import check_report_target
from netdesign.reports.sections import Section, html_body, html_text

#: A plotly.js figure: its `data` and `layout`.
Figure = dict[str, Any]

#: A table shows this many rows at a time. The others wait as data, so that a long one stays quick.
PAGE_ROWS = 100
_ORIGIN_WIDTH = 120
_CHART = '<div class="chart"></div>'
_SCRIPTS = ("charts.js", "tables.js", "network.js", "painting.js", "map.js", "report.js")


def write_page(
    path: str | os.PathLike[str],
    kind: str,
    instance: Instance,
    headline: Section,
    cards: Iterable[str],
    closing: Iterable[str] = (),
) -> None:
    """Write a report of this `kind` on `instance`.

    After the headline come any warnings about the input, the cards, the provenance, and the
    `closing` cards.
    """
    check_report_target(path)
    warnings = Section("Warnings about the input", instance.warnings)
    facts = provenance(instance)
    opening = [card(warnings, kind="verdict open")] * bool(warnings.lines)
    body = "\n".join([*opening, *cards, card(_about(facts)), *closing])
    page = Template(asset("report.html")).substitute(
        title=html_text(headline.title),
        scope=html_text(" · ".join([kind, *_sizes(instance)])),
        origin=html_text(_origin(facts)),
        outcome=html_body(headline),
        cards=body,
        version=__version__,
        style=asset("report.css"),
        plotly=_plotly() if _CHART in body else "",
        script="\n".join(map(asset, _SCRIPTS)),
    )
    write_text(path, page)


def card(section: Section, figure: Figure | None = None, *, kind: str = "") -> str:
    """A section, with a chart below its title. Its table sorts and filters.

    `kind` is "half" for half the page's width, or "lists" to let cells of words wrap.
    """
    chart, rows = _CHART + embedded(figure) if figure else "", ""
    if any(len(cells) > PAGE_ROWS for cells in section.columns.values()):
        rows = embedded([list(map(printable, cells)) for cells in section.columns.values()], "rows")
        first = {header: cells[:PAGE_ROWS] for header, cells in section.columns.items()}
        section = replace(section, columns=first)
    title = f"<h2>{html_text(section.title)}</h2>"
    return f'<section class="card {kind}">{title}{chart}{html_body(section)}{rows}</section>'


def folded(title: str, cards: Iterable[str]) -> str:
    """Cards that stay out of the way until the reader asks for them."""
    return f"<details><summary>{html_text(title)}</summary>{''.join(cards)}</details>"


def tiles(figures: Mapping[str, str]) -> str:
    """A row of the main figures, by their names."""
    items = (
        f"<div><dt>{html_text(name)}</dt><dd>{html_text(value)}</dd></div>"
        for name, value in figures.items()
    )
    return f'<dl class="tiles">{"".join(items)}</dl>'


def embedded(data: Any, kind: str = "") -> str:
    """Data for the page's script: without a "<", so that no name can end its element."""
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" class="{kind}">{text}</script>'


def asset(name: str) -> str:
    """The text of a file in `assets`."""
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _plotly() -> str:
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())


def _origin(facts: Mapping[str, Any]) -> str:
    """The provenance in one line."""
    parts = [f"From {listed(facts['inputs'])}"] * bool(facts["inputs"])
    parts += [f"with {listed(facts['changes'], _ORIGIN_WIDTH)}"] * bool(facts["changes"])
    return " · ".join(filter(None, [", ".join(parts), facts["date"].partition("T")[0]]))


def _about(facts: Mapping[str, Any]) -> Section:
    settings = (spelled(name, value)[0] for name, value in facts["settings"].items())
    lines = {
        "Input": ", ".join(facts["inputs"]) or "an instance made in Python",
        "Changes": "; ".join(facts["changes"]) or "none",
        "Settings": "; ".join(settings),
        "About the data": facts["note"],
        "Made": f"{facts['date'].replace('T', ' ')}, by netdesign {__version__}",
    }
    shown = [f"{name}: {text}" for name, text in lines.items() if text]
    return Section("Where these figures come from", shown)


def _sizes(instance: Instance) -> list[str]:
    parts = [counted(len(instance.zones), "zone"), counted(len(instance.sites), "candidate site")]
    for noun, least in ("product", 2), ("supplier", 2), ("scenario", 1):
        if (number := len(getattr(instance, f"{noun}s"))) >= least:
            parts.append(counted(number, noun))
    return parts

"""The tables and the plot of a sweep."""

import dataclasses
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from netdesign.problem.costs import Costs
from validation.jobs import Runner
from validation.studies import plots
from validation.studies.solves import UNCHECKED, share
from validation.studies.study import Study
from validation.studies.tables import Column, Row, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COMPONENTS = [field.name for field in dataclasses.fields(Costs)]
#: By component. Black goes to one that few networks have.
_COLOURS = [plots.COLOURS[n] for n in (0, 1, 3, 7, 4, 5, 2, 6, 5)]
_HATCHES = ("", "//", "xx", "\\\\", "..", "--", "", "++", "||")
_MOST_SITES = 40
_MOST_NAMES = 4


def study(rows: list[Row], sites: Sequence[str], runner: Runner, proves: bool) -> Study:
    """Sum up the points of a sweep, which are in rising order."""
    field = runner.settings["field"]
    axis = f"factor on {field}" if "scale" in runner.settings else field
    axis = "required sites" if field == "sites" else axis
    solved = [row for row in rows if row["cost"] is not None]
    for before, row in pairwise(solved):
        row["opens"] = [site for site in row["open_sites"] if site not in before["open_sites"]]
        row["closes"] = [site for site in before["open_sites"] if site not in row["open_sites"]]
        row["change"] = "; ".join(f"{k} {_some(row[k])}" for k in ("opens", "closes") if row[k])
    value = Column("value", axis, ".10g")
    columns = [
        value,
        Column("status", "status"),
        Column("cost", "cost", ",.2f"),
        Column("gap", "gap", "z.4%"),
        Column("sites", "open sites", "d"),
        Column("change", "against the row above"),
    ]
    if any("binding" in row for row in solved):
        columns.append(Column("binds", "limits that bind", "d"))
        for row in solved:
            row["binds"] = len(row.get("binding", ()))
    named = [name for name in _COMPONENTS if name != "handling" or any(name in r for r in solved)]
    for row in solved:
        row |= {name: row.get(name, 0.0) for name in named}
    present = [name for name in named if any(row[name] for row in solved)]
    parts = [Column(name, name.replace("_", " "), ",.0f") for name in present]
    costs = [{key: row.get(key) for key in ("value", *named)} for row in rows]
    return Study(
        title=f"Sweep of {field}",
        findings=_findings(rows, solved, axis, proves),
        tables={
            "sweep": Table("Designs", columns, rows),
            "components": Table("Cost by component", [value, *parts], costs),
        },
        plots={"sweep": partial(_plot, rows, present, sites, axis)},
        settings=runner.settings,
        runs=runner.runs,
    )


def _findings(rows: list[Row], solved: list[Row], axis: str, proves: bool) -> list[str]:
    optimal = sum(row["status"] == "optimal" for row in rows)
    found = [f"Points: {len(rows)}. {'Proved' if proves else 'Claimed'} optimal: {optimal}."]
    found += [UNCHECKED] * (not proves)
    if len(solved) > 1:
        always = [s for s in solved[0]["open_sites"] if all(s in r["open_sites"] for r in solved)]
        found.append(
            f"Open in every design: {_some(always, 20)}." if always else "No site is always open."
        )
        if all(share(row["cost"] - solved[0]["cost"], row["cost"]) == 0 for row in solved):
            found.append(
                "The cost never changes: the field does not bind, or another overrules it."
            )
    return found + [
        f"{axis} {row['value']:.10g}: {row['status']}" + (f": {row['note']}" if row["note"] else "")
        for row in rows
        if row["cost"] is None
    ]


def _some(names: list[str], most: int = _MOST_NAMES) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def _plot(
    rows: list[Row], components: list[str], sites: Sequence[str], axis: str, figure: "Figure"
) -> None:
    opened = [set(row["open_sites"] if row["cost"] is not None else ()) for row in rows]
    table = np.array([[site in found for found in opened] for site in sites])
    # Sites in the order of where they are open; if there are too many, those that change first.
    counts, designs = table.sum(axis=1), sum(row["cost"] is not None for row in rows)
    shown = sorted(np.flatnonzero(counts).tolist(), key=lambda n: counts[n] == designs)[
        :_MOST_SITES
    ]
    shown.sort(key=lambda n: (np.flatnonzero(table[n]).mean(), -counts[n]))
    height = 0.9 + 0.17 * len(shown)
    figure.set_size_inches(7.5, 4.4 + height)
    costs, grid = figure.subplots(2, height_ratios=(3.4, height))
    _stack(costs, rows, components)
    for level, site in enumerate(shown):
        at = np.flatnonzero(table[site])
        grid.barh(level, 0.8, 0.7, at - 0.4, color="#555555")
    left_out = np.count_nonzero(counts) - len(shown)
    plots.label(costs, axis, "cost per year", "Cost by component")
    plots.label(grid, axis, "site", "Open sites" + (f" ({left_out} not shown)" if left_out else ""))
    grid.set_yticks(range(len(shown)), [plots.short(sites[n], 24) for n in shown])
    grid.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    ticks = range(0, len(rows), -(-len(rows) // 12))
    for axes in costs, grid:
        axes.set_xticks(ticks, [f"{rows[n]['value']:.6g}" for n in ticks])
        axes.set_xlim(-0.6, len(rows) - 0.4)
        axes.grid(False, axis="x")
    if components:  # Beside its own panel, and in the order of the stack.
        costs.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, reverse=True)


def _stack(axes: "Axes", rows: list[Row], components: list[str]) -> None:
    below = np.zeros(len(rows))
    for name in components:
        style, heights = _COMPONENTS.index(name), [row.get(name, 0) for row in rows]
        axes.bar(
            range(len(rows)),
            heights,
            bottom=below,
            color=_COLOURS[style],
            hatch=_HATCHES[style],
            edgecolor="white",
            linewidth=0.5,
            label=name.replace("_", " "),
        )
        below = below + heights
    for n, row in enumerate(rows):
        if row["cost"] is None:
            axes.text(n, 0, f" {row['status']}", rotation=90, ha="center", va="bottom")

"""The findings, tables and plot of a sampling study."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from netdesign.problem.result import OPTIMAL_GAP
from validation.jobs import Runner
from validation.studies import plots
from validation.studies.recourse import Recourse
from validation.studies.solves import exceeds, share
from validation.studies.study import Study
from validation.studies.tables import Column, Row, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ESTIMATES = (
    Column("optimum_at_least", "optimum at least", ",.2f"),
    Column("optimum_estimate", "mean lower bound", ",.2f"),
    Column("cost_estimate", "design's cost", ",.2f"),
    Column("cost_at_most", "cost at most", ",.2f"),
    Column("gap_at_most", "true gap at most", ".3%"),
    Column("saving", "saving", ",.2f"),
)
_OTHERS = (
    *("saving_margin", "open_sites", "draws", "skewed"),
    *("ignoring_open_sites", "ignoring_always_serves", "ignoring_fails", "saving_draws"),
)
_REPLICATIONS = (
    Column("replication", "replication", "d"),
    Column("status", "status"),
    Column("lower_bound", "lower bound", ",.2f"),
    Column("cost", "cost", ",.2f"),
    Column("sites", "open sites", "d"),
    Column("seconds", "seconds", ".3f"),
)


def study(found: Row, rows: list[Row], ignoring: Row, recourse: Recourse, runner: Runner) -> Study:
    """Put the figures into words. One that could not be had is None."""
    figures = dict.fromkeys([*(column.key for column in _ESTIMATES), *_OTHERS]) | found
    low, high = figures["optimum_at_least"], figures["cost_at_most"]
    if low is not None and high is not None:
        # A true gap is from 0 to 1, so the interval loses nothing by keeping within that.
        figures["gap_at_most"] = share(min(max(high - low, 0), high), high)
    infeasible = _infeasible(rows, runner.settings)
    findings = [
        *(infeasible or _interval(figures, runner.settings)),
        *_saving(figures, runner.settings["confidence"]),
        *_caveats(rows, ignoring, recourse, bool(infeasible)),
    ]
    return Study(
        title="Sampling error",
        findings=findings,
        tables={
            "estimates": Table("Estimates", _ESTIMATES, [figures]),
            "replications": Table("Replications", _REPLICATIONS, rows),
        },
        plots={"replications": partial(_plot, figures, rows)},
        settings=runner.settings,
        runs=runner.runs,
    )


def _infeasible(rows: list[Row], settings: Mapping[str, Any]) -> list[str]:
    """A sample holds only outages that may occur, so what rules it out rules out the true one."""
    statuses = {row["status"] for row in rows}
    if "infeasible" not in statuses or any(row["cost"] is not None for row in rows):
        return []
    why = next(row["note"] for row in rows if row["status"] == "infeasible")
    found = ["No design can serve all that may occur, so there is no gap to bound."]
    if settings["sampled"]:
        found.append("This is no accident of sampling: another seed would have no design either.")
    return [*found, *(why or "").splitlines()]


def _interval(figures: Row, settings: Mapping[str, Any]) -> Iterator[str]:
    if figures["open_sites"] is None:
        yield "No replication found a design."
        return
    yield f"The chosen design opens {', '.join(figures['open_sites']) or 'no site'}."
    certain = not settings["sampled"] and figures["draws"] is None
    if chance := figures.get("cannot_serve"):
        yield (
            f"It cannot serve {chance:.3%} of the outages, so it has no expected cost; "
            "an unserved_cost would price them."
        )
    elif figures["gap_at_most"] is None:
        lacking = "its cost" if figures["cost_at_most"] is None else "enough lower bounds"
        yield f"Its true gap is unknown, for lack of {lacking}."
    else:
        how = "Without sampling error" if certain else f"With {_level(settings['confidence'])}"
        yield f"{how}, its true gap is between 0 and {figures['gap_at_most']:.3%}."
    if exceeds(figures["optimum_at_least"], figures["cost_at_most"]):
        yield "The two limits cross, so one of them has missed: use more replications and draws."
    if settings["sampled"]:
        yield (
            f"The optimum is bounded by {settings['replications']} replications of "
            f"{settings['scenarios']} sampled outages each."
        )
    else:
        yield "All outages could be listed, so one solve took the place of the replications."
    if figures["draws"]:
        yield f"The design is costed on {figures['draws']} fresh outages."
    else:
        yield "The design is costed on every outage that can befall it."
    if figures["skewed"]:
        yield "Rare outages decide its cost, so that limit may be too low: draw more fresh ones."


def _saving(figures: Row, confidence: float) -> Iterator[str]:
    sites = figures["ignoring_open_sites"]
    if sites is None:
        return
    if sites == figures["open_sites"]:
        yield "Ignoring outages leads to the same sites, so planning for them saves nothing."
        return
    yield f"Ignoring outages would open {', '.join(sites) or 'no site'}."
    where = "Planning for outages"
    if not figures["ignoring_always_serves"]:
        fails, draws = figures["ignoring_fails"], figures["saving_draws"]
        often = (
            f"in {round(fails * draws)} of {draws} draws" if draws else f"with chance {fails:.3g}"
        )
        often = often if fails else f"when all that can fail is down, though {often}"
        yield f"That design cannot serve every zone {often}; an unserved_cost would price this."
        where = "Over the outages that it can serve, planning for them"
    if (saving := figures["saving"]) is not None:
        margin = figures["saving_margin"]
        doubt = f", give or take {margin:,.2f} with {_level(confidence)}" if margin else ""
        effect = f"saves {saving:,.2f}" if saving >= 0 else f"costs {-saving:,.2f} more"
        yield f"{where} {effect} a year{doubt}."


def _caveats(rows: list[Row], ignoring: Row, recourse: Recourse, said: bool) -> Iterator[str]:
    lost = [row for row in rows if row["lower_bound"] is None]
    if lost and not said:
        why = lost[0]["note"] or "the method gave none"
        first = f"The first is {lost[0]['status']}: {why}"
        yield f"Replications with no lower bound: {len(lost)}. {first}"
    if lost and len(lost) < len(rows):
        yield "They are left out, which is sound only if failing had nothing to do with the sample."
    if ignoring["status"] not in ("optimal", "infeasible"):
        yield f"The solve that ignores outages ended as {ignoring['status']}."
    if recourse.failures:
        yield f"Costing outages failed {len(recourse.failures)} time(s): {recourse.failures[0]}"
    if recourse.worst_gap > OPTIMAL_GAP:
        yield f"An outage's cost may be overstated by up to {recourse.worst_gap:.3%}."


def _level(confidence: float) -> str:
    return f"{100 * confidence:.6g}% confidence"


def _plot(figures: Row, rows: list[Row], figure: "Figure") -> None:
    [axes] = plots.panels(figure, 1)
    figure.set_size_inches(7, 4.4)
    numbers, bounds = [row["replication"] for row in rows], [row["lower_bound"] for row in rows]
    plots.line(axes, 0, numbers, bounds, "a sample's lower bound", linestyle="none", markevery=None)
    for style, (key, name) in enumerate(
        (
            ("cost_at_most", "design's cost, at most"),
            ("cost_estimate", "design's cost, estimate"),
            ("optimum_estimate", "mean lower bound"),
            ("optimum_at_least", "optimum, at least"),
        ),
        1,
    ):
        if figures[key] is not None:
            plots.line(axes, style, [0.5, len(rows) + 0.5], [figures[key]] * 2, name)
    if figures["gap_at_most"] is not None:
        axes.axhspan(
            figures["optimum_at_least"], figures["cost_at_most"], color="#F0F0F0", zorder=0
        )
    plots.label(axes, "replication", "cost per year", whole="x")
    plots.legend(figure)

"""The thesis's figures, drawn from the new runs."""

from collections.abc import Mapping
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING

from netdesign.problem.registry import THESIS_METHODS
from netdesign.problem.result import OPTIMAL_GAP, relative_gap
from validation.studies.plots import Plot, label, legend, line, panels
from validation.studies.stats import known
from validation.studies.tables import Row
from validation.studies.thesis.cases import BY_SCENARIOS, CURVES, SENSITIVITIES, Case, Plan
from validation.studies.thesis.questions import Runs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_GAP = "gap (1e-06: optimal)"


def plots(plan: Plan, runs: Runs, tables: Mapping[str, list[Row]]) -> dict[str, Plot]:
    """The figures that go with these tables, named by their numbers in the thesis."""
    found: dict[str, Plot] = {
        numbers: partial(_curves, {case: runs[case] for case in cases})
        for numbers, (table, cases) in CURVES.items()
        if table in tables
    }
    for numbers, table, plot in (
        ("2.6-2.7", "2.2", partial(_by_size, tables.get("2.2", []))),
        ("3.3-3.5", "3.5", partial(_sites, plan, runs)),
        ("3.8", "3.6", partial(_service, plan, runs)),
        ("5.5", "5.2", partial(_by_scenarios, runs)),
    ):
        if table in tables:
            found[numbers] = plot
    return {f"figure-{numbers}": found[numbers] for numbers in sorted(found)}


def _curves(runs: Runs, figure: "Figure") -> None:
    """For each case, the bounds by iteration, and below them the gap."""
    grid = panels(figure, 2 * len(runs), across=max(2, len(runs)))
    for (case, found), above, below in zip(runs.items(), grid, grid[len(runs) :], strict=False):
        for style, rule in enumerate(THESIS_METHODS):
            history = [(n, bound, cost) for _, n, bound, cost in found[rule]["history"] if n]
            steps = [iteration for iteration, _, _ in history]
            draw = partial(line, x=steps, drawstyle="steps-post")
            draw(above, style, y=[_millions(bound) for _, bound, _ in history], name=rule)
            costs = [_millions(cost) for _, _, cost in history]
            draw(above, style, y=costs, name=f"{rule}: best design", linestyle=":", marker="")
            gaps = [_floored(relative_gap(cost, bound)) for _, bound, cost in history]
            draw(below, style, y=gaps, name=rule)
        if (optimum := _millions(found["auto"]["optimum"])) is not None:
            above.axhline(optimum, color="black", linewidth=0.8, label="optimum", zorder=1)
        label(above, "iteration", "lower bound and cost (M$)", str(case), log="x")
        label(below, "iteration", _GAP, str(case), log="xy")
    legend(figure)


def _by_size(rows: list[Row], figure: "Figure") -> None:
    times, gaps = panels(figure, 2)
    zones = [row["zones"] for row in rows]
    series = {"rerun": "subgradient", "auto": "auto", "published": "2007, on another machine"}
    for style, (prefix, name) in zip((0, 2, 3), series.items(), strict=True):
        line(times, style, zones, [row[f"{prefix}_seconds"] for row in rows], name)
        line(gaps, style, zones, [_floored(row[f"{prefix}_gap"]) for row in rows], name)
    label(times, "zones", "time (s)", log="y", whole="x")
    label(gaps, "zones", _GAP, log="y", whole="x")
    legend(figure)


def _sites(plan: Plan, runs: Runs, figure: "Figure") -> None:
    fields = [field for field, varied in SENSITIVITIES.items() if varied.table == "3.5"]
    for axes, field in zip(panels(figure, len(fields)), fields, strict=True):
        _means(axes, field, plan.paths[field], runs, "sites")
        label(axes, SENSITIVITIES[field].label, "open sites at the optimum, mean", whole="y")
    legend(figure)


def _service(plan: Plan, runs: Runs, figure: "Figure") -> None:
    costs, sites = panels(figure, 2)
    paths, axis = plan.paths["safety_factor"], SENSITIVITIES["safety_factor"].label
    _means(costs, "safety_factor", paths, runs, "cost")
    _means(sites, "safety_factor", paths, runs, "sites")
    label(costs, axis, "rise in the optimal cost (%), mean")
    label(sites, axis, "open sites at the optimum, mean", whole="y")
    legend(figure)


def _means(axes: "Axes", field: str, paths: list[list[Case]], runs: Runs, key: str) -> None:
    """A line for each size: the sites, or the cost's rise, over the draws that were proved."""
    sizes: dict[str, list[list[float]]] = {}
    for path in paths:
        values = known(runs[c]["auto"][key] for c in path if runs[c]["auto"]["status"] == "optimal")
        if len(values) == len(path):
            values = [100 * (v / values[0] - 1) for v in values] if key == "cost" else values
            sizes.setdefault(str(path[0]), []).append(values)
    for style, (size, draws) in enumerate(sizes.items()):
        means = [fmean(point) for point in zip(*draws, strict=True)]
        line(axes, style, SENSITIVITIES[field].values, means, size)


def _by_scenarios(runs: Runs, figure: "Figure") -> None:
    [axes] = panels(figure, 1)
    counts = [case.scenarios for case in BY_SCENARIOS]
    for style, method in enumerate((*THESIS_METHODS, "auto")):
        line(axes, style, counts, [runs[case][method]["seconds"] for case in BY_SCENARIOS], method)
    title = str(BY_SCENARIOS[0]._replace(scenarios=0))
    label(axes, "scenarios", "time (s)", title, log="y", whole="x")
    legend(figure)


def _millions(dollars: float | None) -> float | None:
    return None if dollars is None else dollars / 1e6


def _floored(gap: float | None) -> float | None:
    return None if gap is None else max(gap, OPTIMAL_GAP)

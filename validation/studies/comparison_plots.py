"""The plots of a comparison."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from netdesign.problem.result import OPTIMAL_GAP, relative_gap
from validation.studies import plots
from validation.studies.comparison_history import TICK, seconds_to, solved
from validation.studies.solves import FAILURES
from validation.studies.stats import middle
from validation.studies.tables import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 9
#: The plot of the bounds reaches this many times the largest final gap from the best cost, within
#: these shares of it.
_ZOOM, _LEAST_REACH, _MOST_REACH = 3, 0.02, 1.0


def comparison_plots(methods: dict[str, list[Row]], target: float) -> dict[str, plots.Plot]:
    """By name, the plots of each method's runs. A gap of `target` counts as solved."""
    return {
        "convergence": partial(_convergence, methods),
        "bounds": partial(_bounds, methods),
        "time-by-size": partial(_time_by_size, methods, target),
        "profiles": partial(_profiles, methods, target),
    }


def performance_ratios(times: Sequence[Sequence[float]]) -> list[list[float]]:
    """Dolan and Moré's ratios: by method and instance, the time over the best on that instance.

    A failure's time is infinite, and so is its ratio. Instances that all failed on still count.

    Examples
    --------
    >>> performance_ratios([[1, 6, math.inf], [2, 2, math.inf]])
    [[1.0, 3.0, inf], [2.0, 1.0, inf]]
    """
    best = [max(min(column), TICK) for column in zip(*times, strict=True)]
    return [
        [max(t, TICK) / least if t < math.inf else t for t, least in zip(row, best, strict=True)]
        for row in times
    ]


def _seconds_to_find(target: float, run: Row) -> float | None:
    """When a run first had a design within `target`."""
    if not (solved(target, run) or (run["error"] is not None and run["error"] <= target)):
        return None
    floor = run["lower_bound"] if run["optimum"] is None else run["optimum"]
    found = seconds_to(run, (floor or 0) * (1 + target))
    return float(run["seconds"]) if found is None else found


def _panels(
    methods: dict[str, list[Row]], figure: "Figure"
) -> Iterator[tuple["Axes", str, dict[str, Row]]]:
    """A panel, its title and its runs: with the first seed, over the range of sizes."""
    cases = next(iter(methods.values()))
    firsts = [n for n, case in enumerate(cases) if case["seed"] == cases[0]["seed"]]
    firsts.sort(key=lambda n: cases[n]["zones"])
    shown = firsts[:: -math.ceil(len(firsts) / _MOST_PANELS)][::-1]
    for axes, n in zip(plots.panels(figure, len(shown)), shown, strict=True):
        title = f"{plots.short(cases[n]['instance'], 28)}, seed {cases[n]['seed']}"
        yield axes, title, {name: runs[n] for name, runs in methods.items()}


def _convergence(methods: dict[str, list[Row]], figure: "Figure") -> None:
    """The gap over time."""
    for axes, title, runs in _panels(methods, figure):
        for style, (name, run) in enumerate(runs.items()):
            points = [(s, relative_gap(cost, bound)) for s, _, bound, cost in run["history"]]
            points = [*points, (run["seconds"], run["gap"])] if run["gap"] is not None else []
            times = [max(seconds, TICK) for seconds, _ in points]
            gaps = [None if gap is None else max(gap, OPTIMAL_GAP) for _, gap in points]
            bounded = any(other["gap"] is not None for other in methods[name])
            label = name if bounded else f"{name} (no bound)"
            plots.line(axes, style, times, gaps, label, drawstyle="steps-post")
        plots.label(axes, "time (s)", "gap (1e-06: optimal)", title, log="xy")
    plots.legend(figure)


def _bounds(methods: dict[str, list[Row]], figure: "Figure") -> None:
    """The lower bound and the best design's cost by iteration, as shares of the best cost."""
    for axes, title, runs in _panels(methods, figure):
        costs = [run.get(key) for run in runs.values() for key in ("cost", "optimum", "known")]
        best, reach = min(filter(None, costs), default=None), _LEAST_REACH
        for style, (name, run) in enumerate(runs.items()):
            if best is None or run["status"] in FAILURES:
                continue
            last = max([run["iterations"], *(n for _, n, _, _ in run["history"])])
            points = [*run["history"], (0, last, run["lower_bound"], run["cost"])]
            steps, bounds, found = ([point[n] for point in points] for n in (1, 2, 3))
            draw = partial(plots.line, axes, style, [max(n, 1) for n in steps])
            for values, label, look in (
                (bounds, f"{name}: lower bound", {}),
                (found, f"{name}: best design", {"linewidth": 0.8, "markerfacecolor": None}),
            ):
                if values[-1] is not None:
                    shares = [None if value is None else value / best for value in values]
                    draw(shares, label, drawstyle="steps-post", **look)
                    reach = max(reach, _ZOOM * abs(values[-1] / best - 1))
        axes.axhline(1, color="black", linewidth=0.8, zorder=1)
        plots.label(axes, "iteration", "share of the best cost known", title, log="x")
        axes.set_ylim(1 - min(reach, _MOST_REACH), 1 + max(min(reach, _MOST_REACH), reach / 2))
    plots.legend(figure)


def _time_by_size(methods: dict[str, list[Row]], target: float, figure: "Figure") -> None:
    [axes] = plots.panels(figure, 1)
    for style, (name, runs) in enumerate(methods.items()):
        timed = [run for run in runs if run["seconds"] is not None]
        sizes = sorted({run["zones"] for run in timed})
        medians = [
            middle(max(run["seconds"], TICK) for run in timed if run["zones"] == size)
            for size in sizes
        ]
        lost = sum(run["status"] in FAILURES for run in runs)
        plots.line(axes, style, sizes, medians, f"{name} ({lost} failed)" if lost else name)
    unsolved = [
        run
        for runs in methods.values()
        for run in runs
        if run["seconds"] is not None and not solved(target, run)
    ]
    if unsolved:
        sizes, times = [r["zones"] for r in unsolved], [max(r["seconds"], TICK) for r in unsolved]
        crosses = {"marker": "x", "linestyle": "none", "color": "#666666", "markevery": None}
        plots.line(axes, 0, sizes, times, "a run that ended without proof", **crosses)
    plots.label(axes, "zones", "median time (s)", log="xy")
    plots.legend(figure)


def _profiles(methods: dict[str, list[Row]], target: float, figure: "Figure") -> None:
    """Performance profiles (Dolan and Moré, Mathematical Programming 91, 2002)."""
    proof, design = plots.panels(figure, 2)
    proved = f"Time to a proof within {target:g}"
    _profile(proof, methods, lambda run: run["seconds"] if solved(target, run) else None, proved)
    found = f"Time to a design within {target:g}"
    _profile(design, methods, partial(_seconds_to_find, target), found)
    plots.legend(figure)


def _profile(
    axes: "Axes", methods: dict[str, list[Row]], seconds: Callable[[Row], float | None], title: str
) -> None:
    times = [[math.inf if s is None else s for s in map(seconds, rs)] for rs in methods.values()]
    ratios = performance_ratios(times)
    end = 2 * max((ratio for row in ratios for ratio in row if ratio < math.inf), default=1)
    for style, (name, row) in enumerate(zip(methods, ratios, strict=True)):
        steps = sorted({1.0, end, *(ratio for ratio in row if ratio < math.inf)})
        shares = [sum(ratio <= step for ratio in row) / len(row) for step in steps]
        plots.line(axes, style, steps, shares, name, drawstyle="steps-post")
    axes.set_ylim(-0.04, 1.04)
    plots.label(axes, "time / fastest method's time", "share of instances", title, log="x")

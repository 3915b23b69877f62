"""How the time and the memory of `auto` grow with the instance."""

import tracemalloc
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import netdesign
from netdesign.problem.options import DEFAULT, check_options
from validation.studies.solves import solve_job
from validation.studies.study import Folder, ProgressCallback, Study, open_runner, saved
from validation.studies.tables import Column, Row, Table


class Size(NamedTuple):
    """A generated instance of the pooling family, and the gap that it is solved to."""

    model: str
    zones: int
    sites: int
    scenarios: int
    gap: float


SIZES = (
    Size("random-lead", 500, 500, 0, 1e-6),
    Size("random-lead", 2000, 2000, 0, 1e-4),
    Size("suppliers", 500, 500, 0, 1e-4),
    # Ten times the zones and the sites, then ten times the scenarios.
    Size("random-lead", 10_000, 1000, 0, 1e-4),
    Size("random-lead", 100_000, 10_000, 0, 1e-4),
    Size("site-outages", 200, 200, 50, 1e-3),
    Size("site-outages", 200, 200, 500, 1e-3),
)
_COLUMNS = (
    Column("model", "model"),
    *(Column(name, name, ",d") for name in ("zones", "sites", "scenarios")),
    Column("target", "target gap", ".0e"),
    Column("gap", "gap", ".1e"),
    Column("seconds", "seconds", ".2f"),
    Column("iterations", "iterations", ",d"),
    Column("iteration_ms", "ms an iteration", ",.1f"),
    Column("megabytes", "MB", ",.0f"),
    Column("note", "note"),
)


def scale(
    sizes: Sequence[Size] = SIZES,
    *,
    time_limit: float = DEFAULT.time_limit,
    threads: int = DEFAULT.threads,
    out: Folder | None = None,
    plots: Sequence[str] = (),
    progress: ProgressCallback | None = None,
) -> Study:
    """Solve large instances, one at a time."""
    check_options(time_limit=time_limit, threads=threads)
    settings = {"study": "scale", "sizes": sizes, "time_limit": time_limit, "threads": threads}
    jobs = [
        solve_job(repr(size), partial(measure, size, time_limit, threads), "auto", 2 * time_limit)
        for size in sizes
    ]
    with open_runner(settings, out, plots, 1, None, progress) as runner:
        outcomes = runner.run(jobs)
    rows = [
        size._asdict() | {"target": size.gap, "gap": None} | (done.value or {"note": done.message})
        for size, done in zip(sizes, outcomes, strict=True)
    ]
    note = (
        "An iteration's time is the mean at the root, from its first bound on, with the roundings "
        "between. MB is "
        "the peak allocated for the instance and its solve, without Python and its packages."
    )
    study = Study(
        title="Scale",
        findings=[f"Threads: {threads}. Time limit: {time_limit:g} s."],
        tables={"sizes": Table("Sizes", _COLUMNS, rows, note)},
        plots={},
        settings=runner.settings,
        runs=runner.runs,
    )
    return saved(study, out, plots)


def measure(size: Size, time_limit: float, threads: int) -> Row:
    """Solve once for the time, and again for the memory, since tracing it slows the solve."""

    def solve() -> netdesign.Result:
        counts = {"zones": size.zones, "sites": size.sites, "scenarios": size.scenarios or 1}
        instance = netdesign.generate(size.model, "pooling", **counts)
        return netdesign.solve(instance, gap=size.gap, time_limit=time_limit, threads=threads)

    result = solve()
    tracemalloc.start()  # It sees all arrays, as the kernels allocate none of their own.
    try:
        solve()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    # The tree's iterations are left out, since fixing sites makes them cheaper.
    root = [step for step in result.history[:-1] if step.lower_bound and not step.nodes]
    count = root[-1].iteration - root[0].iteration if root else 0
    return {
        "gap": result.gap,
        "seconds": result.seconds,
        "iterations": result.iterations,
        "iteration_ms": 1000 * (root[-1].seconds - root[0].seconds) / count if count else None,
        "megabytes": peak / 1e6,
    }

"""`netdesign benchmark`."""

from functools import partial
from typing import Annotated

import typer

from netdesign.cli.options import Threads, TimeLimit, argument
from netdesign.cli.studies import Folder, Plots, run_study
from netdesign.problem.options import DEFAULT

command = typer.Typer(no_args_is_help=True, help="Time `auto` on this machine.")
Sources = Annotated[
    list[str] | None, argument("[INSTANCE]...", "Files or examples.", "a generated suite")
]


@command.command()
def race(
    sources: Sources = None,
    out: Folder = None,
    plots: Plots = "png",
    time_limit: TimeLimit = DEFAULT.time_limit,
) -> None:
    """Time `auto` beside `linearized` and `conic`, on one thread each."""
    from validation.studies.benchmarks.race import race

    instances = {source: source for source in sources or ()}
    run_study(partial(race, instances, time_limit=time_limit), "Racing", out, plots)


@command.command()
def scale(
    out: Folder = None,
    time_limit: TimeLimit = DEFAULT.time_limit,
    threads: Threads = DEFAULT.threads,
) -> None:
    """Measure time and memory on up to 10,000 zones, and up to 500 scenarios."""
    from validation.studies.benchmarks.scale import scale

    run_study(partial(scale, time_limit=time_limit, threads=threads), "Solving", out, "")

"""`netdesign benchmark`."""

from functools import partial
from pathlib import Path

import typer

from netdesign.cli.options import FORCE, THREADS, TIME_LIMIT, argument
from netdesign.cli.studies import FOLDER, PLOTS, run_study
from netdesign.cli.usage import Command, CommandGroup

command = typer.Typer(cls=CommandGroup, no_args_is_help=True, help="Time `auto` on this machine.")


@command.command(cls=Command)
def race(
    sources: list[str] | None = argument(
        None, "[INSTANCE]...", "Files or examples.", "a generated suite"
    ),
    out: Path | None = FOLDER,
    force: bool = FORCE,
    plots: str = PLOTS,
    time_limit: float = TIME_LIMIT,
) -> None:
    """Time `auto` beside `linearized` and `conic`, on one thread each."""
    from validation.studies.benchmarks.race import race

    instances = {source: source for source in sources or ()}
    run_study(partial(race, instances, time_limit=time_limit), "Racing", out, plots, force)


@command.command(cls=Command)
def scale(
    out: Path | None = FOLDER,
    force: bool = FORCE,
    time_limit: float = TIME_LIMIT,
    threads: int = THREADS,
) -> None:
    """Measure time and memory on up to 100,000 zones, and up to 500 scenarios."""
    from validation.studies.benchmarks.scale import scale

    run_study(partial(scale, time_limit=time_limit, threads=threads), "Solving", out, "", force)


@command.command(cls=Command)
def simulation(out: Path | None = FOLDER, force: bool = FORCE) -> None:
    """Measure the site-days that `simulate` runs in a second, on one thread."""
    from validation.studies.benchmarks.simulation import simulation_speed

    run_study(simulation_speed, "Simulating", out, "", force)

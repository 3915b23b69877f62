"""`netdesign study`: published experiments, run again."""

from functools import partial
from pathlib import Path

import typer

from netdesign.cli.jobs import JOBS, SCHEDULER
from netdesign.cli.options import FORCE, SEED, TIME_LIMIT, flag
from netdesign.cli.studies import FOLDER, PLOTS, run_study, words
from netdesign.cli.usage import Command, CommandGroup

command = typer.Typer(
    cls=CommandGroup, no_args_is_help=True, help="Run published experiments again."
)


@command.command(cls=Command)
def thesis(
    quick: bool = flag(False, "--quick", "Two rows of each table, and all figures."),
    tables: list[str] | None = flag(
        None,
        "--table NUMBERS",
        "Only these of 2.2, 3.2 to 3.6, 4.1, 4.2, 5.1 and 5.2, with their figures.",
    ),
    out: Path | None = FOLDER,
    force: bool = FORCE,
    plots: str = PLOTS,
    time_limit: float = TIME_LIMIT,
    seed: int = SEED,
    jobs: int = JOBS,
    scheduler: str | None = SCHEDULER,
) -> None:
    """The tables and figures of Tanonkou's 2007 thesis, beside the published ones."""
    from validation import thesis_study

    chosen = words(*tables) if tables else None
    study = partial(thesis_study, quick=quick, tables=chosen, seed=seed, time_limit=time_limit)
    run_study(study, "The thesis's experiments", out, plots, force, jobs=jobs, scheduler=scheduler)

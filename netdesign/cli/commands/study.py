"""`netdesign study`: published experiments, run again."""

from functools import partial
from typing import Annotated

import typer

from netdesign.cli.jobs import Jobs, Scheduler
from netdesign.cli.options import Seed, TimeLimit, flag
from netdesign.cli.studies import Folder, Plots, run_study, words
from netdesign.problem.options import DEFAULT

command = typer.Typer(no_args_is_help=True, help="Run published experiments again.")

Quick = Annotated[bool, flag("--quick", "Two rows of each table, and all figures.")]
Tables = Annotated[
    list[str] | None,
    flag(
        "--table NUMBERS",
        "Only these of 2.2, 3.2 to 3.6, 4.1, 4.2, 5.1 and 5.2, with their figures.",
    ),
]


@command.command()
def thesis(
    quick: Quick = False,
    tables: Tables = None,
    out: Folder = None,
    plots: Plots = "png",
    time_limit: TimeLimit = DEFAULT.time_limit,
    seed: Seed = DEFAULT.seed,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """The tables and figures of Tanonkou's 2007 thesis, beside the published ones."""
    from validation import thesis_study

    study = partial(
        thesis_study,
        quick=quick,
        tables=words(*tables) if tables else None,
        seed=seed,
        time_limit=time_limit,
        jobs=jobs,
        scheduler=scheduler,
    )
    run_study(study, "The thesis's experiments", out, plots)

"""`netdesign sweep`."""

from functools import partial
from pathlib import Path

import typer

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.jobs import JOBS, SCHEDULER
from netdesign.cli.options import FORCE, NO_DESIGN, SolverFlags, flag
from netdesign.cli.studies import ANY_METHOD, FOLDER, PLOTS, numbers, run_study
from netdesign.problem.errors import InputError


@with_inputs
def command(
    *,
    inputs: Inputs,
    field: str = flag(
        ...,
        "--field NAME",
        "A numeric field, such as holding_cost or service_level; or transport, demand, "
        r"variability, capacity or sites (how many must open). By name: fixed_cost\[Lyon].",
    ),
    source: str | None = INSTANCE,
    scale: str | None = flag(
        None, "LIST", "Multiply the field by each, as in 0.5,1,2 or 0.5:2:0.25."
    ),
    values: str | None = flag(None, "LIST", "Set the field to each, as in 0.9,0.99 or 3:8."),
    out: Path | None = FOLDER,
    force: bool = FORCE,
    plots: str = PLOTS,
    method: str = ANY_METHOD,
    flags: SolverFlags,
    jobs: int = JOBS,
    scheduler: str | None = SCHEDULER,
) -> None:
    """Solve over a range of one field: how the costs change, and which sites open and close."""
    from validation import sweep

    if (scale is None) == (values is None):
        raise InputError("--scale and --values: give one of them, as in --scale 0.5,1,2")
    study = partial(
        sweep,
        inputs.load(source),
        field,
        scale=None if scale is None else numbers("--scale", scale),
        values=None if values is None else numbers("--values", values),
        method=method,
        **vars(flags),
    )
    done = run_study(study, "Sweeping", out, plots, force, jobs=jobs, scheduler=scheduler)
    designed = any(row["cost"] is not None for row in done.tables["sweep"].rows)
    raise typer.Exit(0 if designed else NO_DESIGN)

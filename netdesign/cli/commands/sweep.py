"""`netdesign sweep`."""

from functools import partial
from typing import Annotated

import typer

from netdesign.cli.inputs import Inputs, InstanceArgument, with_inputs
from netdesign.cli.jobs import Jobs, Scheduler
from netdesign.cli.options import (
    SolverFlags,
    flag,
)
from netdesign.cli.studies import AnyMethod, Folder, Plots, numbers, run_study
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT_METHOD

Field = Annotated[
    str,
    flag(
        "--field NAME",
        "A numeric field, such as holding_cost or service_level; or transport, variability "
        "or sites (how many must open).",
    ),
]
Scale = Annotated[
    str | None, flag("LIST", "Multiply the field by each, as in 0.5,1,2 or 0.5:2:0.25.")
]
Values = Annotated[str | None, flag("LIST", "Set the field to each, as in 0.9,0.99 or 3:8.")]


@with_inputs
def command(
    *,
    inputs: Inputs,
    field: Field,
    source: InstanceArgument = None,
    scale: Scale = None,
    values: Values = None,
    out: Folder = None,
    plots: Plots = "png",
    method: AnyMethod = DEFAULT_METHOD,
    flags: SolverFlags,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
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
        jobs=jobs,
        scheduler=scheduler,
        **vars(flags),
    )
    rows = run_study(study, "Sweeping", out, plots).tables["sweep"].rows
    raise typer.Exit(3 if all(row["cost"] is None for row in rows) else 0)

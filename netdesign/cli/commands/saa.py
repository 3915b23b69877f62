"""`netdesign saa`."""

from functools import partial
from typing import Annotated

import typer

from netdesign.cli.inputs import Inputs, InstanceArgument, with_inputs
from netdesign.cli.jobs import Jobs, Scheduler
from netdesign.cli.options import (
    SolverFlags,
    flag,
)
from netdesign.cli.studies import AnyMethod, Folder, Plots, run_study
from netdesign.problem.options import DEFAULT_METHOD

Replications = Annotated[int, flag("N", "Independent samples of --scenarios outages to solve.")]
Fresh = Annotated[int, flag("N", "New outages on which to cost the design.")]
Confidence = Annotated[float, flag("FRACTION", "The chance that the interval holds.")]


@with_inputs
def command(
    *,
    inputs: Inputs,
    source: InstanceArgument = None,
    replications: Replications = 10,
    fresh: Fresh = 1000,
    confidence: Confidence = 0.95,
    out: Folder = None,
    plots: Plots = "png",
    method: AnyMethod = DEFAULT_METHOD,
    flags: SolverFlags,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Bound the true gap of a design made for sampled outages, and what planning for them saves."""
    from validation import saa

    study = partial(
        saa,
        inputs.load(source),
        replications=replications,
        fresh=fresh,
        confidence=confidence,
        method=method,
        jobs=jobs,
        scheduler=scheduler,
        **vars(flags),
    )
    [figures] = run_study(study, "Sampling", out, plots).tables["estimates"].rows
    raise typer.Exit(3 if figures["open_sites"] is None else 0)

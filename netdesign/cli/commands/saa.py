"""`netdesign saa`."""

from functools import partial
from typing import Annotated

import typer

from netdesign.cli.inputs import Inputs, InstanceArgument, with_inputs
from netdesign.cli.jobs import Jobs, Scheduler
from netdesign.cli.options import Gap, Scenarios, Seed, Threads, TimeLimit
from netdesign.cli.studies import AnyMethod, Folder, Plots, run_study

Replications = Annotated[
    int, typer.Option(metavar="N", help="Independent samples of --scenarios outages to solve.")
]
Fresh = Annotated[int, typer.Option(metavar="N", help="New outages on which to cost the design.")]
Confidence = Annotated[
    float, typer.Option(metavar="FRACTION", help="The chance that the interval holds.")
]


@with_inputs
def command(
    inputs: Inputs,
    source: InstanceArgument = None,
    replications: Replications = 10,
    fresh: Fresh = 1000,
    confidence: Confidence = 0.95,
    out: Folder = None,
    plots: Plots = "png",
    method: AnyMethod = "auto",
    gap: Gap = 1e-6,
    time_limit: TimeLimit = 60,
    seed: Seed = 0,
    threads: Threads = 1,
    scenarios: Scenarios = 64,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Bound the true gap of a design made for sampled outages, and what planning for them saves."""
    from validation import saa

    study = partial(
        saa,
        inputs.load(source),
        replications=replications,
        scenarios=scenarios,
        fresh=fresh,
        confidence=confidence,
        method=method,
        gap=gap,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        jobs=jobs,
        scheduler=scheduler,
    )
    [figures] = run_study(study, "Sampling", out, plots).tables["estimates"].rows
    raise typer.Exit(3 if figures["open_sites"] is None else 0)

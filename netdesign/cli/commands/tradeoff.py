"""`netdesign tradeoff`."""

from pathlib import Path

import typer

from netdesign.cli.answers import ANSWER_OUT, deliver
from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import FORCE, JSON, NO_DESIGN, SolverFlags, flag
from netdesign.cli.targets import REPORT, check_targets
from netdesign.problem.options import DEFAULT_POINTS, check_options


@with_inputs
def command(
    *,
    inputs: Inputs,
    against: str = flag(
        ..., "--against MEASURE", "distance (the mean of a delivered unit), emissions or sites."
    ),
    source: str | None = INSTANCE,
    points: int = flag(DEFAULT_POINTS, "--points N", "The most designs to find."),
    out: Path | None = ANSWER_OUT,
    report: Path | None = REPORT,
    force: bool = FORCE,
    json: bool = JSON,
    flags: SolverFlags,
) -> None:
    """Find what shorter deliveries, lower emissions or fewer sites would cost."""
    from netdesign.analysis.trade_off import tradeoff
    from netdesign.cli.progress import live_progress
    from netdesign.methods import warm_up

    options = check_options(**vars(flags))
    instance = inputs.load(source)
    read = [source, *inputs.files.values()]
    targets = check_targets(instance, read, "tradeoff", force, out=out, report=report, design=False)
    warm_up(instance)  # First, so that its notice is not drawn over.
    with live_progress() as progress:
        answer = tradeoff(instance, against, points=points, progress=progress, **options)
    deliver(answer, json, *targets)
    raise typer.Exit(0 if answer.points else NO_DESIGN)

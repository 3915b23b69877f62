"""`netdesign saa`."""

from functools import partial
from pathlib import Path
from typing import Any

import typer

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.jobs import JOBS, SCHEDULER
from netdesign.cli.options import FORCE, NO_DESIGN, SolverFlags, flag
from netdesign.cli.studies import ANY_METHOD, FOLDER, PLOTS, run_study


@with_inputs
def command(
    *,
    inputs: Inputs,
    source: str | None = INSTANCE,
    replications: int = flag(10, "N", "Independent samples of --scenarios outages to solve."),
    fresh: int = flag(1000, "N", "New outages on which to cost the design."),
    confidence: float = flag(0.95, "FRACTION", "The chance that the interval holds."),
    out: Path | None = FOLDER,
    force: bool = FORCE,
    plots: str = PLOTS,
    method: str = ANY_METHOD,
    flags: SolverFlags,
    jobs: int = JOBS,
    scheduler: str | None = SCHEDULER,
) -> None:
    """Bound the true gap of a design made for sampled outages, and what planning for them saves."""
    from validation import saa

    sampling: dict[str, Any] = {"replications": replications, "fresh": fresh, "method": method}
    study = partial(saa, inputs.load(source), confidence=confidence, **sampling, **vars(flags))
    done = run_study(study, "Sampling", out, plots, force, jobs=jobs, scheduler=scheduler)
    [figures] = done.tables["estimates"].rows
    raise typer.Exit(NO_DESIGN if figures["open_sites"] is None else 0)

"""`netdesign evaluate`."""

from pathlib import Path

import typer

from netdesign.cli.answers import deliver, site_names
from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import FORCE, JSON, NO_DESIGN, SolverFlags, flag
from netdesign.cli.targets import REPORT, check_targets
from netdesign.problem.options import check_options


@with_inputs
def command(
    *,
    inputs: Inputs,
    source: str | None = INSTANCE,
    open_sites: list[str] | None = flag(
        None,
        "--open A,B,C",
        "The sites in use. A name that holds a comma takes an --open of its own.",
    ),
    assignments: Path | None = flag(
        None,
        "--assignments FILE",
        "Who serves whom: a solution file, or a table with the columns zone and site.",
    ),
    out: Path | None = flag(
        None,
        "--out FILE",
        "Save the comparison with the optimum: .xlsx, .json, or a folder for CSV files.",
    ),
    report: Path | None = REPORT,
    force: bool = FORCE,
    json: bool = JSON,
    flags: SolverFlags,
) -> None:
    """Price today's network beside the optimum, and beside choosing sites before stock."""
    from netdesign.analysis.evaluation import evaluate
    from netdesign.cli.progress import live_progress
    from netdesign.files.assignments import load_assignments
    from netdesign.methods import warm_up
    from netdesign.problem.outages import with_scenarios

    options = check_options(**vars(flags))
    instance = with_scenarios(inputs.load(source), flags.scenarios, flags.seed)
    sites = site_names(open_sites, instance)
    read = [source, assignments, *inputs.files.values()]
    targets = check_targets(instance, read, "evaluate", force, out=out, report=report)
    given = load_assignments(assignments, instance, inputs.encoding) if assignments else None
    warm_up(instance)  # First, so that its notice is not drawn over.
    with live_progress() as progress:
        evaluation = evaluate(instance, sites, assignments=given, progress=progress, **options)
    deliver(evaluation, json, *targets)
    priced = all(result.design for result in (evaluation.given, evaluation.optimum) if result)
    raise typer.Exit(0 if priced else NO_DESIGN)

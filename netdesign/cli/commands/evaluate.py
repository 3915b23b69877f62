"""`netdesign evaluate`."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import FORCE, JSON, NO_DESIGN, SolverFlags, flag
from netdesign.cli.targets import REPORT, check_targets, write_output
from netdesign.problem.options import check_options

if TYPE_CHECKING:
    from netdesign.analysis.evaluation import Evaluation
    from netdesign.problem.instance import Instance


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
    sites = None if open_sites is None else _names(open_sites, instance)
    read = [source, assignments, *inputs.files.values()]
    _, page = check_targets(instance, read, "evaluate", force, report=report)
    given = load_assignments(assignments, instance, inputs.encoding) if assignments else None
    warm_up(instance)  # First, so that its notice is not drawn over.
    with live_progress() as progress:
        evaluation = evaluate(instance, sites, assignments=given, progress=progress, **options)
    try:
        _print(evaluation, json)
    finally:  # A closed pipe must not cost the user the report.
        write_output(page, evaluation.report)
    priced = all(result.design for result in (evaluation.given, evaluation.optimum) if result)
    raise typer.Exit(0 if priced else NO_DESIGN)


def _names(texts: list[str], instance: "Instance") -> list[str]:
    lists = ([text] if text in instance.sites else text.split(",") for text in texts)
    return [n if n in instance.sites else n.strip() for names in lists for n in names if n.strip()]


def _print(evaluation: "Evaluation", json: bool) -> None:
    from netdesign.cli.printing import print_sections
    from netdesign.files.solution import solution, to_json
    from netdesign.reports.comparison import comparison

    if not json:
        print_sections(comparison(evaluation))
        return
    content = {
        "format": "netdesign-evaluation/1",
        "saving": evaluation.saving,
        "saving_over_sites_first": evaluation.saving_over_sites_first,
    }
    solutions = {name: result and solution(result) for name, result in vars(evaluation).items()}
    print(to_json(content | solutions), end="", flush=True)

"""`netdesign whatif`."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from netdesign.cli.answers import ANSWER_OUT, deliver, site_names
from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import FORCE, JSON, NO_DESIGN, SolverFlags, flag
from netdesign.cli.targets import REPORT, check_targets
from netdesign.problem.errors import InputError
from netdesign.problem.messages import WARNING, quoted
from netdesign.problem.options import check_options

if TYPE_CHECKING:
    from netdesign.files.cases import Cases
    from netdesign.problem.instance import Instance


@with_inputs
def command(
    *,
    inputs: Inputs,
    source: str | None = INSTANCE,
    texts: list[str] | None = flag(
        None,
        "--case TEXT",
        'A name and what --set takes, as in "Growth: demand*=1.2; max_sites=6". Give one for each.',
    ),
    table: Path | None = flag(
        None, "--cases FILE", "A CSV file or a workbook with the columns case and change."
    ),
    open_sites: list[str] | None = flag(
        None, "--open A,B,C", "Today's sites, if they are not those of the best unchanged design."
    ),
    out: Path | None = ANSWER_OUT,
    report: Path | None = REPORT,
    force: bool = FORCE,
    json: bool = JSON,
    flags: SolverFlags,
) -> None:
    """Solve named cases beside the unchanged network, and price today's sites in each."""
    from netdesign.analysis.what_if import whatif
    from netdesign.cli.progress import live_progress
    from netdesign.methods import warm_up

    options = check_options(**vars(flags))
    cases = _cases(texts or [], table, inputs.encoding)
    instance = inputs.load(source)
    today = site_names(open_sites, instance)
    read = [source, table, *inputs.files.values()]
    targets = check_targets(instance, read, "whatif", force, out=out, report=report, design=False)
    changed = _instances(inputs, source, instance, cases)
    for each in (instance, *changed.values()):
        warm_up(each)  # First, so that its notice is not drawn over.
    with live_progress() as progress:
        answer = whatif(instance, changed, open_sites=today, progress=progress, **options)
    deliver(answer, json, *targets)
    # That a case has no design is an answer, and no failure.
    raise typer.Exit(0 if any(case.result.design for case in answer.cases) else NO_DESIGN)


def _cases(texts: list[str], table: Path | None, encoding: str | None) -> "Cases":
    from netdesign.files.cases import cases_in, load_cases

    listed, given = load_cases(table, encoding) if table else {}, cases_in(texts)
    if twice := [name for name in given if name in listed]:
        raise InputError(f"--case: {table} has a case {quoted(twice[0])} too; rename one")
    if not (listed or given):
        raise InputError(
            'no case is given; add --case "Growth: demand*=1.2", or a table as --cases FILE'
        )
    return listed | given


def _instances(
    inputs: Inputs, source: str | None, instance: "Instance", cases: "Cases"
) -> dict[str, "Instance"]:
    """Each as `solve` would read it with the case's changes after --set."""
    from netdesign.analysis.what_if import naming_case
    from netdesign.files.changes import changed

    found, notices = {}, logging.getLogger("netdesign")
    for name, changes in cases.items():
        with naming_case(name):
            if not any(change.is_setting for change in changes):
                found[name] = changed(instance, changes)
                continue
            # A setting may alter how the tables are read, as days_per_year does yearly demand.
            level = notices.level
            notices.setLevel(logging.ERROR)
            try:
                found[name] = inputs.load(source, changes)
            finally:
                notices.setLevel(level)
        for text in found[name].warnings:
            if text not in instance.warnings:
                notices.warning(f"{WARNING}case {quoted(name)}: {text}")
    return found

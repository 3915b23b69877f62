"""`netdesign inspect`."""

import json as json_text

import typer

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import BAD_INPUT, JSON


@with_inputs
def command(*, inputs: Inputs, source: str | None = INSTANCE, json: bool = JSON) -> None:
    """Show how each table and column is read, and what is still missing, without solving.

    It ends with a command line to copy and complete, and exits with 2 if anything is missing.
    """
    from netdesign.cli.printing import print_sections, print_text
    from netdesign.reports.inspection import inspect

    inspection = inspect(source, **inputs.keywords)
    if json:
        print(json_text.dumps(inspection.as_data(), indent=1))
    else:
        print_sections(inspection.sections())
        print_text(f"\n{inspection.next_step}")
    raise typer.Exit(BAD_INPUT if inspection.problems else 0)

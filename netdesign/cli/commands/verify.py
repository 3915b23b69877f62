"""`netdesign verify`."""

import typer

from netdesign.cli.inputs import Inputs, with_inputs
from netdesign.cli.options import JSON, argument, flag
from netdesign.cli.progress import waiting
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT


@with_inputs
def command(
    inputs: Inputs,
    files: list[str] = argument(
        ...,
        "INSTANCE SOLUTION",
        "Anything that `netdesign solve` reads, and a solution file of it.",
    ),
    json: bool = JSON,
    time_limit: float = flag(
        DEFAULT.time_limit, "SECONDS", "What is not settled after this long is inconclusive."
    ),
) -> None:
    """Check a saved solution: its design, its figures, and its claim to be optimal.

    Exits with 0 if every claim is confirmed, 1 if one is false, and 3 if it is inconclusive.
    """
    from netdesign.cli.json_data import verification_data
    from netdesign.cli.printing import print_sections
    from netdesign.files.solution import to_json
    from validation import verify
    from validation.checks.findings import EXIT_STATUS
    from validation.checks.verification import verification_summary

    *sources, solution = files
    if len(sources) > 1 or not (sources or inputs.files):
        raise InputError("give an instance and a solution, as in: verify france-10 design.json")
    instance = inputs.load(sources[0] if sources else None)
    with waiting("Verifying"):
        verification = verify(instance, solution, time_limit=time_limit)
    if json:
        print(to_json(verification_data(verification)), end="", flush=True)
    else:
        print_sections(verification_summary(verification))
    raise typer.Exit(EXIT_STATUS[verification.verdict])

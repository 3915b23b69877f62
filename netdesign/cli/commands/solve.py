"""`netdesign solve`."""

import logging
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import INTERRUPTED, JSON, METHOD, NO_DESIGN, SolverFlags, flag
from netdesign.cli.targets import OUT, REPORT, check_targets
from netdesign.problem.errors import InputError
from netdesign.problem.options import check_options
from netdesign.problem.registry import EXACT_METHODS, METHODS

if TYPE_CHECKING:
    from netdesign.problem.instance import Instance
    from netdesign.problem.result import Result


@with_inputs
def command(
    *,
    context: typer.Context,
    inputs: Inputs,
    source: str | None = INSTANCE,
    out: Path | None = OUT,
    report: Path | None = REPORT,
    json: bool = JSON,
    method: str = METHOD,
    flags: SolverFlags,
    warm_start: Path | None = flag(
        None,
        "SOLUTION",
        "Start auto or lagrangian from this solution file; the data may have changed since.",
        "Solver",
    ),
    solver: str | None = flag(
        None, "--solver NAME", "The solver for --method conic, by its name in Pyomo.", "Solver"
    ),
) -> None:
    """Design a network: which sites to open, whom they serve, and the stock that they hold.

    Ctrl-C stops the search, and prints and saves the best design so far.
    """
    from netdesign.files.solution import load_warm_start
    from netdesign.problem.result import Interrupted

    _check_method(method, warm_start, solver)
    options = check_options(**vars(flags))
    instance = inputs.load(source)
    check_targets(instance, [source, warm_start, *inputs.files.values()], out=out, report=report)
    if warm_start:
        options["warm_start"] = load_warm_start(warm_start, instance)
    if solver:
        options["solver"] = solver
    try:
        result = _solve(instance, method, options)
        status = 0 if result.design else NO_DESIGN
    except Interrupted as interrupt:
        result, status = interrupt.result, INTERRUPTED
        # An impatient second Ctrl-C must not cost the user what the first was to save.
        before = signal.signal(signal.SIGINT, signal.SIG_IGN)
        context.call_on_close(lambda: signal.signal(signal.SIGINT, before))
    try:
        _print(result, json)
    finally:  # A closed pipe must not cost the user the files.
        for path, write in (out, result.save), (report, result.report):
            if path:
                write(path)
                logging.getLogger("netdesign").info("Wrote %s", path)
    raise typer.Exit(status)


def _check_method(method: str, warm_start: Path | None, solver: str | None) -> None:
    if method not in METHODS:
        raise InputError(f'--method: "{method}" is unknown; give one of {", ".join(METHODS)}')
    if warm_start and not METHODS[method].takes_warm_start:
        raise InputError(f"--warm-start: {method} takes none; leave it out, or use --method auto")
    if solver and not METHODS[method].takes_solver:
        raise InputError(f"--solver: {method} takes none; leave it out, or use --method conic")


def _solve(instance: "Instance", method: str, options: dict[str, Any]) -> "Result":
    from netdesign.cli.progress import live_progress

    if method in EXACT_METHODS:
        import formulations

        with live_progress() as progress:
            return formulations.solve(instance, method, progress=progress, **options)
    from netdesign import methods

    methods.warm_up()  # First, so that its notice is not drawn over.
    with live_progress() as progress:
        return methods.solve(instance, method, progress=progress, **options)


def _print(result: "Result", json: bool) -> None:
    from netdesign.cli.printing import print_sections
    from netdesign.files.solution import solution, to_json
    from netdesign.reports.summary import summary

    if not json:
        print_sections(summary(result))
        return
    if result.explanation:
        print(result.explanation, file=sys.stderr)
    print(to_json(solution(result)), end="", flush=True)

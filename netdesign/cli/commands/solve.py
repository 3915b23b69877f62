"""`netdesign solve`."""

import signal
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import (
    FALSE_CLAIM,
    FORCE,
    INTERRUPTED,
    JSON,
    METHOD,
    NO_DESIGN,
    SolverFlags,
    flag,
)
from netdesign.cli.targets import OUT, REPORT, check_targets, write_output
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
    force: bool = FORCE,
    json: bool = JSON,
    method: str = METHOD,
    flags: SolverFlags,
    warm_start: str | None = flag(
        None,
        "DESIGN",
        "Start from a design that `solve` saved, a table of zone and site, or open sites as A,B,C. "
        "The data may have changed since.",
        "Solver",
    ),
    alternatives: int | None = flag(
        None, "--alternatives K", "List the K cheapest sets of open sites, with proof.", "Solver"
    ),
    solver: str | None = flag(
        None, "--solver NAME", "The solver for --method conic, by its name in Pyomo.", "Solver"
    ),
) -> None:
    """Design a network: which sites to open, whom they serve, and the stock that they hold.

    Ctrl-C stops the search, and prints and saves the best design so far.

    The claims of a method of your own are checked first. If one is false, it exits with 1.
    """
    from netdesign.cli.warm_start import read_warm_start
    from netdesign.problem.outages import with_scenarios
    from netdesign.problem.result import Interrupted

    _check_method(method, solver, alternatives)
    options = check_options(**vars(flags))
    instance = inputs.load(source)
    read = [source, warm_start, *inputs.files.values()]
    solved = with_scenarios(instance, flags.scenarios, flags.seed) if out else instance
    saved, page = check_targets(solved, read, "solve", force, out=out, report=report)
    if warm_start:
        options["warm_start"] = read_warm_start(
            warm_start, instance, inputs.encoding, flags.scenarios, flags.seed
        )
    if solver:
        options["solver"] = solver
    if alternatives is not None:
        options["alternatives"] = alternatives
    check = None
    try:
        if method in METHODS:
            result = _solve(instance, method, options)
        else:
            from netdesign.cli.heuristics import solve_checked

            result, check = solve_checked(instance, method, options)
        status = 0 if result.design else NO_DESIGN
        if check and check[0] == "failed":
            status = FALSE_CLAIM
    except Interrupted as interrupt:
        result, status = interrupt.result, INTERRUPTED
        # An impatient second Ctrl-C must not cost the user what the first was to save.
        before = signal.signal(signal.SIGINT, signal.SIG_IGN)
        context.call_on_close(lambda: signal.signal(signal.SIGINT, before))
    try:
        _print(result, json)
    finally:  # A closed pipe must not cost the user the files.
        write_output(saved, result.save)
        write_output(page, partial(result.report, verdict=check))
    raise typer.Exit(status)


def _check_method(method: str, solver: str | None, alternatives: int | None) -> None:
    known = METHODS.get(method)
    if not known and ":" not in method:
        raise InputError(
            f'--method: "{method}" is unknown; give one of {", ".join(METHODS)}, '
            "or your own as MODULE:FUNCTION or exec:COMMAND"
        )
    if alternatives is not None and method != "auto":
        raise InputError(f"--alternatives: {method} lists none; leave it out, or use --method auto")
    if solver and not (known and known.takes_solver):
        if ":" in solver:
            raise InputError(f"--solver: it names a conic solver; write --method {solver}")
        raise InputError(f"--solver: {method} takes none; leave it out, or use --method conic")


def _solve(instance: "Instance", method: str, options: dict[str, Any]) -> "Result":
    from netdesign.cli.progress import live_progress

    if method in EXACT_METHODS:
        import formulations

        with live_progress() as progress:
            return formulations.solve(instance, method, progress=progress, **options)
    from netdesign import methods

    methods.warm_up(instance, method)  # First, so that its notice is not drawn over.
    with live_progress() as progress:
        return methods.solve(instance, method, progress=progress, **options)


def _print(result: "Result", json: bool) -> None:
    from netdesign.cli.printing import print_sections
    from netdesign.files.solution import solution, to_json
    from netdesign.reports.summary import outcome, summary

    if not json:
        # Whoever's method it was, no claim that is not confirmed is left in the result.
        print_sections([outcome(result, confirmed=True), *summary(result)[1:]])
        return
    if result.explanation:
        print(result.explanation, file=sys.stderr)
    print(to_json(solution(result)), end="", flush=True)

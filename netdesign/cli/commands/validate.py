"""`netdesign validate`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from netdesign.cli.inputs import Inputs, with_inputs
from netdesign.cli.jobs import JOBS, SCHEDULER, progress_bar
from netdesign.cli.options import FORCE, JSON, SolverFlags, argument, flag
from netdesign.cli.studies import method_names
from netdesign.cli.targets import REPORT, check_targets, write_output
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD

if TYPE_CHECKING:
    from validation import Campaign, CrossCheck

_TESTED, _RANDOM = "What is tested", "Random instances"
#: The older name of --method for a heuristic, which scripts still use.
_SOLVERS = typer.Option(None, "--solver", hidden=True)


@with_inputs
def command(
    *,
    inputs: Inputs,
    sources: list[str] | None = argument(
        None, "[INSTANCE]...", "Anything that `netdesign solve` reads, an example's name included."
    ),
    report: Path | None = REPORT,
    force: bool = FORCE,
    json: bool = JSON,
    methods: list[str] | None = flag(
        None,
        "--method METHODS",
        "Methods of `solve`, or your own as MODULE:FUNCTION or exec:COMMAND. "
        "Default: auto; with --random, all.",
        _TESTED,
    ),
    solvers: list[str] | None = _SOLVERS,
    references: list[str] | None = flag(
        None,
        "--reference NAME",
        "Check it against exhaustive, linearized, enumerated or conic. Default: all that fit.",
        _TESTED,
    ),
    random: int | None = flag(
        None, "--random N", "Check N tiny instances, from --seed upwards.", _RANDOM
    ),
    models: list[str] | None = flag(
        None, "--model MODEL", "Draw only this model of `generate`.", _RANDOM
    ),
    no_side_rules: bool = flag(
        False,
        "--no-side-rules",
        "Draw no status, site count, group, longest or missing lane, or unserved cost.",
        _RANDOM,
    ),
    no_zero_demand: bool = flag(False, "--no-zero-demand", "Give every zone some demand.", _RANDOM),
    degenerate: bool | None = flag(
        None,
        "--degenerate/--no-degenerate",
        "Also draw whole-number costs, ties, dominance, free sites and rounded distances. "
        "Default: on if only built-in methods run.",
        _RANDOM,
    ),
    capacities: bool | None = flag(
        None,
        "--capacities/--no-capacities",
        "Also draw capacities, unit sizes, groups, handling costs and split demand. "
        "Default: on if only built-in methods run.",
        _RANDOM,
    ),
    storage: bool | None = flag(
        None,
        "--storage/--no-storage",
        "Also draw storage limits. Default: on if only built-in methods run.",
        _RANDOM,
    ),
    failures: Path | None = flag(
        None, "--failures FOLDER", "Where to save a failing instance. Default: here.", _RANDOM
    ),
    resume: Path | None = flag(
        None, "--resume FILE", "Save each finished instance here, and go on from it.", _RANDOM
    ),
    jobs: int = JOBS,
    scheduler: str | None = SCHEDULER,
    flags: SolverFlags,
) -> None:
    """Check a heuristic against exact optima: lower bound <= optimum <= design cost.

    Exits with 0 if every claim is confirmed, 1 if one is false, and 3 if it is inconclusive.
    """
    from netdesign.cli.checksums import stamp_file
    from netdesign.cli.printing import print_sections
    from validation import campaign, cross_check
    from validation.campaigns.report import campaign_summary
    from validation.checks.crosscheck_report import cross_check_summary
    from validation.checks.solvers import listed_methods

    options = dict(vars(flags))
    scenarios = options.pop("scenarios")
    names: list[str | None] = [*sources] if sources else [None] * bool(inputs.files)
    if not names and random is None:
        raise InputError("nothing to check; give an INSTANCE, as in france-10, or --random 200")
    variations = {"degenerate": degenerate, "capacities": capacities, "storage": storage}
    if random is None:
        given = {"model": models, "no-side-rules": no_side_rules, "failures": failures}
        given["no-zero-demand"] = no_zero_demand
        given |= {name if on else f"no-{name}": on is not None for name, on in variations.items()}
        _refuse("--random N", given | {"resume": resume, "jobs": jobs != 1, "scheduler": scheduler})
    if not names:
        given = {
            "reference": references,
            "report": report,
            "scenarios": scenarios != DEFAULT.scenarios,
        }
        _refuse("an INSTANCE", given | {"set": inputs.settings, "column": inputs.columns})
    if report and len(names) > 1:
        raise InputError("--report: a report shows one network; give one INSTANCE")
    for solver in solvers or ():
        if ":" not in solver:
            raise InputError(f'--solver: "{solver}" is not MODULE:FUNCTION; write it as mine:solve')

    # What a heuristic prints goes to standard error, so that standard output holds the verdict.
    with redirect_stdout(sys.stderr):
        named = [*method_names(*methods or ()), *(solvers or ())]
        tested = listed_methods(named) if methods or solvers else []
    instances = [(name or "", inputs.load(name)) for name in names]
    page = None
    for name, instance in instances:
        read = [name, *inputs.files.values()]
        _, page = check_targets(instance, read, "validate", force, report=report)
    if random is not None:
        _check_failures(failures or Path(), range(flags.seed, flags.seed + random), force)
    against: dict[str, Any] = {"references": references or (), "scenarios": scenarios}
    checks, drawn = [], None
    for name, instance in instances:
        with redirect_stdout(sys.stderr), _running() as running:
            check = cross_check(
                instance, tested or DEFAULT_METHOD, progress=running, **options, **against
            )
        checks.append((name, check))
        write_output(page, partial(_write_report, check))
        if not json:
            print_sections(cross_check_summary(check, name))
            print(end="\n" * (len(checks) < len(instances) or random is not None))
    if random is not None:
        options |= {"models": models or (), "side_rules": not no_side_rules, "file": resume}
        options |= {"failures": failures or Path(), "jobs": jobs, "scheduler": scheduler}
        options |= variations | {"zero_demand": not no_zero_demand}
        with redirect_stdout(sys.stderr), progress_bar("Validating") as progress:
            drawn = campaign(tested or None, random, progress=progress, **options)
        if drawn.failure and drawn.failure.file:
            stamp_file(drawn.failure.file, "validate")
        if not json:
            print_sections(campaign_summary(drawn))
    raise typer.Exit(_conclude(checks, drawn, json))


def _refuse(needed: str, flags: dict[str, Any]) -> None:
    if given := [f"--{name}" for name, value in flags.items() if value]:
        raise InputError(f"{', '.join(given)}: of no use without {needed}; give that too")


def _check_failures(folder: Path, seeds: range, force: bool) -> None:
    """A campaign saves its failure as failure-SEED.json, with a note in failure-SEED.txt."""
    from netdesign.cli.overwriting import Output
    from netdesign.cli.unstamped import is_as_old_as

    def has_its_note(file: Path) -> bool:
        return is_as_old_as(file, file.with_suffix(".txt"))

    for file in sorted(folder.glob("failure-*.json")):
        seed = file.stem.removeprefix("failure-")
        if seed.isdecimal() and int(seed) in seeds:
            Output(file, "validate", force, is_ours=has_its_note).check()


@contextmanager
def _running() -> Iterator[Callable[[str], None] | None]:
    """On a terminal, a line that names the method at work. Any other output overwrites it."""
    if not sys.stderr.isatty():
        yield None
        return

    def show(text: str) -> None:
        print(f"{text[:70]:70}", end="\r", file=sys.stderr, flush=True)

    try:
        yield lambda name: show(f"Running {name} ...")
    finally:
        show("")


def _write_report(check: "CrossCheck", path: Path) -> None:
    """Map the first feasible design: a tested method's, or else a reference's."""
    from netdesign.problem.result import Result
    from validation.checks.crosscheck_report import verdict_lines

    false = {f.method for f in check.findings if (f.check, f.verdict) == ("feasibility", "failed")}
    results = [r for r in (*check.results, *check.references) if r.method not in false]
    results.append(Result(instance=check.instance, method="none", stopped_by="converged"))
    shown = min(results, key=lambda result: result.status == "unknown")
    shown.report(path, verdict=(check.verdict, verdict_lines(check)))


def _conclude(checks: list[tuple[str, "CrossCheck"]], drawn: "Campaign | None", json: bool) -> int:
    from netdesign.cli.json_data import campaign_data, cross_check_data
    from netdesign.files.solution import to_json
    from validation.checks.findings import EXIT_STATUS, overall

    parts = [check for _, check in checks] + ([] if drawn is None else [drawn])
    verdict = overall(part.verdict for part in parts)
    if json:
        content = {
            "verdict": verdict,
            "instances": [cross_check_data(check, name) for name, check in checks],
            "campaign": None if drawn is None else campaign_data(drawn),
        }
        print(to_json(content), end="", flush=True)
    elif len(parts) > 1:
        print(f"\nOverall: {verdict} ({sum(map(bool, parts))} of {len(parts)} passed)")
    return EXIT_STATUS[verdict]

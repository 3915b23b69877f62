"""`netdesign compare`."""

from functools import partial
from pathlib import Path

from netdesign.cli.inputs import Inputs, with_inputs
from netdesign.cli.jobs import JOBS, SCHEDULER
from netdesign.cli.options import FORCE, GAP, SCENARIOS, THREADS, TIME_LIMIT, argument, flag
from netdesign.cli.studies import FOLDER, PLOTS, method_names, run_study, whole_numbers, words
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT_METHOD, DEFAULT_MODEL

_DRAWN = "Generated instances"


@with_inputs
def command(
    inputs: Inputs,
    sources: list[str] | None = argument(
        None,
        "[INSTANCE]...",
        "Files, folders or examples. A folder with an optima.csv is a set of benchmark files.",
    ),
    known: Path | None = flag(
        None, "--known FILE", "A table of known values, with the columns file and optimum."
    ),
    out: Path | None = FOLDER,
    force: bool = FORCE,
    plots: str = PLOTS,
    models: list[str] | None = flag(None, "--generate MODELS", "Models of `generate`.", _DRAWN),
    families: list[str] | None = flag(
        None, "--family NAMES", "Any of thesis, pooling and gap.", _DRAWN, "thesis"
    ),
    sizes: str | None = flag(None, "--sizes LIST", "Numbers of zones.", _DRAWN, "10,20,40"),
    capacity: float | None = flag(
        None, "--capacity RATIO", "All the sites' capacity over all demand.", _DRAWN, "no limit"
    ),
    methods: list[str] | None = flag(
        None,
        "--method METHODS",
        "Methods of `solve`, or your own as MODULE:FUNCTION or exec:COMMAND. "
        "Times are set against the first.",
        "Solver",
        f"{DEFAULT_METHOD},{DEFAULT_MODEL}",
    ),
    seeds: str = flag(
        "0",
        "--seeds LIST",
        "As in 0,7 or 1:5. Each seed draws the generated instances anew.",
        "Solver",
    ),
    gap: float = GAP,
    time_limit: float = TIME_LIMIT,
    threads: int = THREADS,
    scenarios: int = SCENARIOS,
    jobs: int = JOBS,
    scheduler: str | None = SCHEDULER,
) -> None:
    """Compare methods on instances and seeds: bounds, true errors, times and their profiles."""
    from netdesign.problem.generators import generate
    from validation import compare
    from validation.studies.comparison_known import with_known_values

    if not models and (families or sizes):
        raise InputError("--family and --sizes need a model; add one, as in --generate random-lead")
    if not models and capacity is not None:
        raise InputError("--capacity needs --generate; for a file, give --set site_capacity=VALUE")
    if not (sources or models or inputs.files):
        raise InputError("there is no instance; name some, or give --generate random-lead")
    if inputs != Inputs() and not (sources or inputs.files):
        raise InputError("--set and the other input flags apply to files; leave them out")
    instances, values = with_known_values({s: s for s in sources or ()}, known, **inputs.keywords)
    if inputs.files and not sources:
        instances[next(iter(inputs.files.values()))] = inputs.load(None)
    instances |= {
        f"{model} {family} {zones}": partial(
            generate, model, family, zones=zones, capacity=capacity
        )
        for model in words(*models or ())
        for family in words(*families or ["thesis"])
        for zones in whole_numbers("--sizes", sizes or "10,20,40")
    }
    study = partial(
        compare,
        instances,
        method_names(*methods or [DEFAULT_METHOD, DEFAULT_MODEL]),
        seeds=whole_numbers("--seeds", seeds),
        known=values,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        scenarios=scenarios,
    )
    run_study(study, "Comparing", out, plots, force, jobs=jobs, scheduler=scheduler)

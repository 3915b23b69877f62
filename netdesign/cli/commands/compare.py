"""`netdesign compare`."""

from functools import partial
from typing import Annotated, Any

from netdesign.cli.inputs import Inputs, with_inputs
from netdesign.cli.jobs import Jobs, Scheduler
from netdesign.cli.options import Gap, Scenarios, Threads, TimeLimit, argument, flag
from netdesign.cli.studies import Folder, Plots, run_study, whole_numbers, words
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT, DEFAULT_METHOD, DEFAULT_MODEL

_DRAWN = "Generated instances"

Sources = Annotated[list[str] | None, argument("[INSTANCE]...", "Files, folders or examples.")]
Methods = Annotated[
    list[str] | None,
    flag(
        "--method METHODS",
        "Methods of `solve`, or your own as MODULE:FUNCTION. Times are set against the first.",
        "Solver",
        default=f"{DEFAULT_METHOD},{DEFAULT_MODEL}",
    ),
]
Seeds = Annotated[
    str,
    flag(
        "--seeds LIST", "As in 0,7 or 1:5. Each seed draws the generated instances anew.", "Solver"
    ),
]
Models = Annotated[list[str] | None, flag("--generate MODELS", "Models of `generate`.", _DRAWN)]
Families = Annotated[
    list[str] | None, flag("--family NAMES", "Any of thesis, pooling and gap.", _DRAWN, "thesis")
]
Sizes = Annotated[str | None, flag("--sizes LIST", "Numbers of zones.", _DRAWN, "10,20,40")]


@with_inputs
def command(
    inputs: Inputs,
    sources: Sources = None,
    out: Folder = None,
    plots: Plots = "png",
    models: Models = None,
    families: Families = None,
    sizes: Sizes = None,
    methods: Methods = None,
    seeds: Seeds = "0",
    gap: Gap = DEFAULT.gap,
    time_limit: TimeLimit = DEFAULT.time_limit,
    threads: Threads = DEFAULT.threads,
    scenarios: Scenarios = DEFAULT.scenarios,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Compare methods on instances and seeds: bounds, true errors, times and their profiles."""
    from netdesign.problem.generators import generate
    from validation import compare

    if not models and (families or sizes):
        raise InputError("--family and --sizes need a model; add one, as in --generate random-lead")
    if not (sources or models or inputs.files):
        raise InputError("there is no instance; name some, or give --generate random-lead")
    if inputs != Inputs() and not (sources or inputs.files):
        raise InputError("--set and the other input flags apply to files; leave them out")
    instances: dict[str, Any] = {source: inputs.load(source) for source in sources or ()}
    if inputs.files and not sources:
        instances[next(iter(inputs.files.values()))] = inputs.load(None)
    instances |= {
        f"{model} {family} {zones}": partial(generate, model, family, zones=zones)
        for model in words(*models or ())
        for family in words(*families or ["thesis"])
        for zones in whole_numbers("--sizes", sizes or "10,20,40")
    }
    study = partial(
        compare,
        instances,
        words(*methods or [DEFAULT_METHOD, DEFAULT_MODEL]),
        seeds=whole_numbers("--seeds", seeds),
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        scenarios=scenarios,
        jobs=jobs,
        scheduler=scheduler,
    )
    run_study(study, "Comparing", out, plots)

"""`netdesign export`."""

from functools import partial
from pathlib import Path

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import FORCE, SCENARIOS, SEED, flag
from netdesign.cli.targets import check_inputs_spared, write_output
from netdesign.problem.errors import InputError
from netdesign.problem.options import DEFAULT, DEFAULT_MODEL, check_options


@with_inputs
def command(
    inputs: Inputs,
    out: Path = flag(..., "--out FILE", "A model as .lp or .mps, or plain arrays as .txt."),
    source: str | None = INSTANCE,
    force: bool = FORCE,
    method: str | None = flag(
        None,
        "--method METHOD",
        "The model: enumerated or linearized, for any MILP solver, or conic.",
        shown=DEFAULT_MODEL,
    ),
    time_limit: float = flag(
        DEFAULT.time_limit,
        "--time-limit SECONDS",
        "The most time to spend on finding the linearized model's cuts. Plain arrays state it.",
        "Solver",
    ),
    seed: int = SEED,
    scenarios: int = SCENARIOS,
) -> None:
    """Write an exact model as an LP or MPS file, or the plain arrays that exec:COMMAND reads.

    The linearized model is solved first, so that its file holds the cuts that the optimum needs.
    """
    from netdesign.cli.overwriting import Output
    from netdesign.files.atomic import check_writable

    plain = out.suffix.lower() == ".txt"
    if not plain and out.suffix.lower() not in (".lp", ".mps"):
        raise InputError(
            f"{out}: the format is unknown; end the name in .lp or .mps, or .txt for plain arrays"
        )
    if plain and method:
        raise InputError("--method: plain arrays hold no model; leave it out, or write .lp or .mps")
    check_options(time_limit=time_limit, seed=seed, scenarios=scenarios)
    check_writable(out)
    check_inputs_spared([out], [source, *inputs.files.values()])
    output = Output(out, "export", force)
    output.check()
    instance = inputs.load(source)
    if plain:
        from netdesign.files.plain_arrays import write_arrays
        from netdesign.problem.outages import with_scenarios

        instance = with_scenarios(instance, scenarios, seed)
        write_output(output, partial(write_arrays, instance, seed=seed, time_limit=time_limit))
        return
    import formulations

    model = formulations.build(instance, method or DEFAULT_MODEL, seed=seed, scenarios=scenarios)
    write_output(output, partial(formulations.export, model, time_limit=time_limit))

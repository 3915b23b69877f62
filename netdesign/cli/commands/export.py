"""`netdesign export`."""

from pathlib import Path

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import FORCE, SCENARIOS, SEED, flag
from netdesign.cli.targets import write_output
from netdesign.problem.options import DEFAULT, DEFAULT_MODEL


@with_inputs
def command(
    inputs: Inputs,
    out: Path = flag(..., "--out FILE", "The file: .lp or .mps."),
    source: str | None = INSTANCE,
    force: bool = FORCE,
    method: str = flag(
        DEFAULT_MODEL,
        "--method METHOD",
        "The model: enumerated or linearized, for any MILP solver, or conic.",
    ),
    time_limit: float = flag(
        DEFAULT.time_limit,
        "--time-limit SECONDS",
        "The most time to spend on finding the linearized model's cuts.",
        "Solver",
    ),
    seed: int = SEED,
    scenarios: int = SCENARIOS,
) -> None:
    """Write an exact model as an LP or MPS file, for another solver.

    The linearized model is solved first, so that its file holds the cuts that the optimum needs.
    """
    import formulations
    from formulations.writing import check_target
    from netdesign.cli.overwriting import Output

    check_target(out)
    output = Output(out, "export", force)
    output.check()
    model = formulations.build(inputs.load(source), method, seed=seed, scenarios=scenarios)
    write_output(output, lambda path: formulations.export(model, path, time_limit=time_limit))

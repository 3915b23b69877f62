"""`netdesign export`."""

import logging
from pathlib import Path

from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.options import SCENARIOS, SEED, flag
from netdesign.problem.options import DEFAULT, DEFAULT_MODEL


@with_inputs
def command(
    inputs: Inputs,
    out: Path = flag(..., "--out FILE", "The file: .lp or .mps."),
    source: str | None = INSTANCE,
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

    check_target(out)
    model = formulations.build(inputs.load(source), method, seed=seed, scenarios=scenarios)
    formulations.export(model, out, time_limit=time_limit)
    logging.getLogger("netdesign").info("Wrote %s", out)

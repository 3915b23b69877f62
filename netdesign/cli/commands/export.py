"""`netdesign export`."""

import logging
from pathlib import Path
from typing import Annotated

from netdesign.cli.inputs import Inputs, InstanceArgument, with_inputs
from netdesign.cli.options import Scenarios, Seed, flag
from netdesign.problem.options import DEFAULT, DEFAULT_MODEL

Out = Annotated[Path, flag("--out FILE", "The file: .lp or .mps.")]
Model = Annotated[
    str,
    flag("--method METHOD", "The model: enumerated or linearized, for any MILP solver, or conic."),
]
CutTime = Annotated[
    float,
    flag(
        "--time-limit SECONDS",
        "The most time to spend on finding the linearized model's cuts.",
        "Solver",
    ),
]


@with_inputs
def command(
    inputs: Inputs,
    out: Out,
    source: InstanceArgument = None,
    method: Model = DEFAULT_MODEL,
    time_limit: CutTime = DEFAULT.time_limit,
    seed: Seed = DEFAULT.seed,
    scenarios: Scenarios = DEFAULT.scenarios,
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

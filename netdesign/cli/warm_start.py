"""What `--warm-start` reads: a solution file, or any table that `--assignments` takes."""

import os
from pathlib import Path

from netdesign.files.assignments import load_assignments
from netdesign.files.solution import load_warm_start
from netdesign.problem.design import Design
from netdesign.problem.instance import Instance
from netdesign.problem.outages import with_scenarios
from netdesign.problem.result import Result

_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read_warm_start(
    path: Path, instance: Instance, encoding: str | None, scenarios: int, seed: int
) -> Result:
    """The earlier result. A table gives a design alone, and names only what `instance` has."""
    file = path.name if os.path.exists(path) else path.name.partition("#")[0]  # noqa: PTH110
    if not (file.lower().endswith(_TABLES) or os.path.isdir(path)):  # noqa: PTH112
        return load_warm_start(path, instance)
    instance = with_scenarios(instance, scenarios, seed)
    design = load_assignments(path, instance, encoding)
    if not isinstance(design, Design):
        # The solver chooses the suppliers afresh, so any will do.
        rows = (row._replace(supplier=instance.suppliers[0]) for row in design)
        design = Design.from_assignments(instance, rows)
    return Result(instance=instance, method="external", stopped_by="converged", design=design)

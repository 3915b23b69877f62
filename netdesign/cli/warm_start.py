"""What `--warm-start` reads: all that `evaluate` takes as `--assignments` or as `--open`."""

import os
from pathlib import Path

from netdesign.files.assignments import load_assignments
from netdesign.files.solution import load_warm_start
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted, suggestion
from netdesign.problem.outages import with_scenarios
from netdesign.problem.start import Start

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def read_warm_start(
    given: str, instance: Instance, encoding: str | None, scenarios: int, seed: int
) -> Start:
    """A solution file, a table that names only what `instance` has, or sites with commas."""
    path, exists = Path(given), os.path.exists(given)  # noqa: PTH110 (It never raises.)
    file = (path.name if exists else path.name.partition("#")[0]).lower()
    names = [given] if given in instance.sites else [name.strip() for name in given.split(",")]
    unknown = [name for name in names if name not in instance.sites]
    if not exists and not unknown:
        return names
    if not (exists or file.endswith((".json", *_TABLES))):
        raise InputError(
            f"--warm-start: there is no file {quoted(given)}, and {quoted(unknown[0])} is not a "
            f"known site{suggestion(unknown[0], instance.sites)}; correct it"
        )
    if not (file.endswith(_TABLES) or os.path.isdir(path)):  # noqa: PTH112
        return load_warm_start(path, instance)
    return load_assignments(path, with_scenarios(instance, scenarios, seed), encoding)

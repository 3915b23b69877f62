"""The built-in methods, by name. It imports nothing heavy, so that `--help` can list them."""

from typing import Literal, NamedTuple


class BuiltIn(NamedTuple):
    """What the rest of the code needs to know of a method without loading it."""

    #: `netdesign.solve` runs the tuned methods and the thesis's, `formulations.solve` the exact.
    family: Literal["tuned", "thesis", "exact"]
    branches: bool = False
    takes_solver: bool = False


COLUMN_GENERATION = "column-generation"
METHODS = {
    "auto": BuiltIn("tuned", branches=True),
    "lagrangian": BuiltIn("tuned"),
    COLUMN_GENERATION: BuiltIn("tuned"),
    "subgradient": BuiltIn("thesis"),
    "asgm": BuiltIn("thesis"),
    "enumerated": BuiltIn("exact", branches=True),
    "linearized": BuiltIn("exact", branches=True),
    "conic": BuiltIn("exact", branches=True, takes_solver=True),
}
LAGRANGIAN_METHODS = tuple(name for name, method in METHODS.items() if method.family != "exact")
THESIS_METHODS = tuple(name for name, method in METHODS.items() if method.family == "thesis")
EXACT_METHODS = tuple(name for name, method in METHODS.items() if method.family == "exact")
#: Starts the name of a heuristic that is a program.
PROGRAM = "exec:"

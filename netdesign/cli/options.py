"""The options that several commands share. Their defaults are in `problem.options`."""

from dataclasses import dataclass
from typing import Annotated, Any

from typer import Argument, Option

from netdesign.problem.options import DEFAULT
from netdesign.problem.registry import EXACT_METHODS, LAGRANGIAN_METHODS

_SOLVER = "Solver"


def flag(usage: str, text: str, panel: str | None = None, default: str | bool = True) -> Any:
    """An option, as in "--out FILE". Without a name in `usage`, it takes its parameter's."""
    names = [word for word in usage.split() if word.startswith("--")]
    metavar = next((word for word in usage.split() if word not in names), None)
    return Option(*names, metavar=metavar, help=text, rich_help_panel=panel, show_default=default)


def argument(metavar: str, text: str, default: str | bool = True) -> Any:
    """A positional argument. `default` is how the help shows its default."""
    return Argument(metavar=metavar, help=text, show_default=default)


Method = Annotated[
    str,
    flag(
        "--method METHOD",
        f"Lagrangian: {', '.join(LAGRANGIAN_METHODS)}. Exact models: {', '.join(EXACT_METHODS)}.",
        _SOLVER,
    ),
]
Gap = Annotated[
    float,
    flag(
        "--gap FRACTION",
        "Stop when the design is proved this close to the optimum; 0.01 is 1%.",
        _SOLVER,
    ),
]
TimeLimit = Annotated[
    float,
    flag(
        "--time-limit SECONDS",
        "Stop a solve after this long, with the best design so far.",
        _SOLVER,
    ),
]
Seed = Annotated[int, flag("--seed N", "Seed of every random choice.", _SOLVER)]
Threads = Annotated[int, flag("--threads N", "Threads for one solve.", _SOLVER)]
Scenarios = Annotated[
    int,
    flag(
        "--scenarios N",
        "The most outage scenarios to make from availabilities; past it they are sampled.",
        _SOLVER,
    ),
]
Json = Annotated[bool, flag("--json", "Print JSON, and nothing else, on standard output.")]


@dataclass(frozen=True)
class SolverFlags:
    """The flags for `Options`. A command adopts them all by a parameter of this type."""

    gap: Gap = DEFAULT.gap
    time_limit: TimeLimit = DEFAULT.time_limit
    seed: Seed = DEFAULT.seed
    threads: Threads = DEFAULT.threads
    scenarios: Scenarios = DEFAULT.scenarios

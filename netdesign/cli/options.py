"""How a flag is declared, and the solver's flags. A default of `...` makes one needed."""

from dataclasses import dataclass
from typing import Any

from typer import Argument, Option

from netdesign.problem.options import DEFAULT, DEFAULT_METHOD
from netdesign.problem.registry import EXACT_METHODS, LAGRANGIAN_METHODS

_SOLVER = "Solver"
FALSE_CLAIM, BAD_INPUT, NO_DESIGN, INTERRUPTED = 1, 2, 3, 130  # Exit statuses.


def flag(default: Any, usage: str, text: str, panel: str = "", shown: str | bool = True) -> Any:
    """An option, as in "--out FILE". Without a name in `usage`, it takes its parameter's."""
    names = [word for word in usage.split() if word.startswith("--")]
    metavar = next((word for word in usage.split() if word not in names), None)
    help_: dict[str, Any] = {"help": text, "rich_help_panel": panel or None, "show_default": shown}
    return Option(default, *names, metavar=metavar, **help_)


def argument(default: Any, metavar: str, text: str, shown: str | bool = True) -> Any:
    """A positional argument. `shown` is how the help shows its default."""
    return Argument(default, metavar=metavar, help=text, show_default=shown)


METHOD = flag(
    DEFAULT_METHOD,
    "--method METHOD",
    f"Lagrangian: {', '.join(LAGRANGIAN_METHODS)}. Exact models: {', '.join(EXACT_METHODS)}. "
    "Or your own, as MODULE:FUNCTION or exec:COMMAND.",
    _SOLVER,
)
GAP = flag(
    DEFAULT.gap,
    "--gap FRACTION",
    "Stop when the design is proved this close to the optimum; 0.01 is 1%.",
    _SOLVER,
)
TIME_LIMIT = flag(
    DEFAULT.time_limit,
    "--time-limit SECONDS",
    "Stop a solve after this long, with the best design so far.",
    _SOLVER,
)
SEED = flag(DEFAULT.seed, "--seed N", "Seed of every random choice.", _SOLVER)
THREADS = flag(DEFAULT.threads, "--threads N", "Threads for one solve.", _SOLVER)
SCENARIOS = flag(
    DEFAULT.scenarios,
    "--scenarios N",
    "The most outage scenarios to make from availabilities; past it they are sampled.",
    _SOLVER,
)
FORCE = flag(
    False, "--force", "Replace a file even if this command did not write it, or it was changed."
)
JSON = flag(False, "--json", "Print JSON, and nothing else, on standard output.")


@dataclass(frozen=True)
class SolverFlags:
    """The flags for `Options`. A command adopts them all by a parameter of this type."""

    gap: float = GAP
    time_limit: float = TIME_LIMIT
    seed: int = SEED
    threads: int = THREADS
    scenarios: int = SCENARIOS

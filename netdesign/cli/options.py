"""The options that several commands share. Their defaults are in `problem.options`."""

from typing import Annotated

from typer import Option

from netdesign.problem.registry import EXACT_METHODS, LAGRANGIAN_METHODS

_SOLVER = "Solver"

Method = Annotated[
    str,
    Option(
        "--method",
        metavar="METHOD",
        help=f"Lagrangian: {', '.join(LAGRANGIAN_METHODS)}. "
        f"Exact models: {', '.join(EXACT_METHODS)}.",
        rich_help_panel=_SOLVER,
    ),
]
Gap = Annotated[
    float,
    Option(
        "--gap",
        metavar="FRACTION",
        help="Stop when the design is proved this close to the optimum; 0.01 is 1%.",
        rich_help_panel=_SOLVER,
    ),
]
TimeLimit = Annotated[
    float,
    Option(
        "--time-limit",
        metavar="SECONDS",
        help="Stop a solve after this long, with the best design so far.",
        rich_help_panel=_SOLVER,
    ),
]
Seed = Annotated[
    int,
    Option("--seed", metavar="N", help="Seed of every random choice.", rich_help_panel=_SOLVER),
]
Threads = Annotated[
    int,
    Option("--threads", metavar="N", help="Threads for one solve.", rich_help_panel=_SOLVER),
]
Scenarios = Annotated[
    int,
    Option(
        "--scenarios",
        metavar="N",
        help="The most outage scenarios to make from availabilities; past it they are sampled.",
        rich_help_panel=_SOLVER,
    ),
]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]

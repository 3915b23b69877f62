"""`netdesign simulate`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from netdesign.analysis.simulation.settings import DEMANDS, POLICIES, USUAL, SimulationSettings
from netdesign.cli.inputs import INSTANCE, Inputs, with_inputs
from netdesign.cli.jobs import progress_bar
from netdesign.cli.options import FORCE, JSON, NO_DESIGN, SolverFlags, flag
from netdesign.cli.targets import check_targets, write_output
from netdesign.problem.options import check_options

if TYPE_CHECKING:
    from netdesign.analysis.simulation.results import Simulation
    from netdesign.problem.instance import Instance
    from netdesign.problem.result import Result

_PANEL = "Simulation"


@with_inputs
def command(
    *,
    inputs: Inputs,
    source: str | None = INSTANCE,
    design: Path | None = flag(
        None,
        "--design SOLUTION",
        "A solution file, or a table of zone and site. By default, the instance is solved.",
    ),
    report: Path | None = flag(
        None, "--report FILE.html", "Write a report with plots: one file that works offline."
    ),
    force: bool = FORCE,
    json: bool = JSON,
    policy: str = flag(
        USUAL.policy,
        f"--policy {'|'.join(POLICIES)}",
        "The policy to show site by site. All are run, and compared in total.",
        _PANEL,
    ),
    demand: str = flag(
        USUAL.demand, f"--demand {'|'.join(DEMANDS)}", "The law of a day's demand.", _PANEL
    ),
    correlation: float = flag(
        USUAL.correlation, "--correlation R", "Between any two zones' demands on a day.", _PANEL
    ),
    years: float = flag(USUAL.years, "--years N", "The years to measure at each site.", _PANEL),
    tune: bool = flag(
        False, "--tune", "Find the cheapest parameters that meet the service level.", _PANEL
    ),
    fill_rate: float | None = flag(
        None, "--fill-rate FRACTION", "Tune to this share of demand met on its day.", _PANEL
    ),
    flags: SolverFlags,
) -> None:
    """Run a design's stock day by day, and see whether it keeps the promised service."""
    from netdesign.analysis.simulation.running import simulate
    from netdesign.files.assignments import load_assignments
    from netdesign.problem.outages import with_scenarios

    options = check_options(**vars(flags))
    settings = SimulationSettings(policy, demand, correlation, years, tune, fill_rate, flags.seed)
    settings.check()
    instance = with_scenarios(inputs.load(source), flags.scenarios, flags.seed)
    read = [source, design, *inputs.files.values()]
    _, page = check_targets(instance, read, "simulate", force, report=report)
    given = (
        load_assignments(design, instance, inputs.encoding) if design else _solve(instance, options)
    )
    with progress_bar("Simulating") if sys.stderr.isatty() else nullcontext() as progress:
        simulation = simulate(instance, given, progress=progress, **options | settings._asdict())
    try:
        _print(simulation, json)
    finally:  # A closed pipe must not cost the user the report.
        write_output(page, simulation.report)


def _solve(instance: "Instance", options: dict[str, Any]) -> "Result":
    from netdesign import methods
    from netdesign.cli.progress import live_progress
    from netdesign.reports.sections import as_text
    from netdesign.reports.summary import outcome

    methods.warm_up(instance)  # First, so that its notice is not drawn over.
    with live_progress() as progress:
        result = methods.solve(instance, progress=progress, **options)
    if result.design is None:
        print(as_text([outcome(result)]), file=sys.stderr)
        raise typer.Exit(NO_DESIGN)
    return result


def _print(simulation: "Simulation", json: bool) -> None:
    from netdesign.cli.printing import print_sections
    from netdesign.files.solution import to_json
    from netdesign.reports.simulation import simulation_data, simulation_summary

    if json:
        print(to_json(simulation_data(simulation)), end="", flush=True)
    else:
        print_sections(simulation_summary(simulation))

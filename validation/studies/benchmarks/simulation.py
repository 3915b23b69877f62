"""How many days of one site's stock are simulated in a second."""

import itertools
import time
from collections.abc import Sequence
from functools import partial

import netdesign
from netdesign.analysis.simulation.settings import DEMANDS, POLICIES, USUAL
from validation.jobs import Job
from validation.studies.study import Folder, ProgressCallback, Study, open_runner, saved
from validation.studies.tables import Column, Row, Table

_SITES = 250
_COLUMNS = (
    Column("demand", "demand"),
    Column("lead_time_std", "lead time's std", "g"),
    Column("seconds", "seconds", ".2f"),
    Column("speed", "million site-days a second", ".1f"),
    Column("note", "note"),
)


def simulation_speed(
    years: float = USUAL.years,
    *,
    out: Folder | None = None,
    plots: Sequence[str] = (),
    progress: ProgressCallback | None = None,
) -> Study:
    """Time `simulate` on one thread, for each law of demand, with steady and random lead times."""
    cases = list(itertools.product(DEMANDS, (0, 2)))
    jobs = [
        Job(repr(case), partial(_timed, *case, years), prepare=partial(_timed, *case, 1))
        for case in cases
    ]
    settings = {"study": "simulation", "years": years}
    with open_runner(settings, out, plots, 1, None, progress) as runner:
        outcomes = runner.run(jobs)
    rows = [
        {"demand": demand, "lead_time_std": std} | (done.value or {"note": done.message})
        for (demand, std), done in zip(cases, outcomes, strict=True)
    ]
    note = (
        f"A site-day is one measured day of one site, under all {len(POLICIES)} policies. The time "
        "is the processor's, and includes the random numbers, the warm-up and the statistics."
    )
    study = Study(
        title="Simulation",
        findings=[f"{_SITES} sites for {years:,g} years, on one thread."],
        tables={"speed": Table("Speed", _COLUMNS, rows, note)},
        plots={},
        settings=runner.settings,
        runs=runner.runs,
    )
    return saved(study, out, plots)


def _timed(demand: str, lead_time_std: float, years: float) -> Row:
    means = [2.0 * 1.028**site for site in range(_SITES)]  # From 2 to 1,900 units a day.
    instance = netdesign.Instance(
        demand_mean=means,
        demand_std=[mean**0.75 for mean in means],
        fixed_cost=[0] * _SITES,
        outbound_cost=0,
        holding_cost=10,
        order_cost=100,
        lead_time_mean=7,
        lead_time_std=lead_time_std,
    )
    design, start = dict(zip(instance.zones, instance.sites, strict=True)), time.process_time()
    netdesign.simulate(instance, design, demand=demand, years=years)
    seconds = time.process_time() - start
    return {"seconds": seconds, "speed": _SITES * years * instance.days_per_year / seconds / 1e6}

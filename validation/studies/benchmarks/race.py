"""Time `auto` beside the exact models, in one run."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from netdesign.problem.generators import generate
from netdesign.problem.instance import Instance
from netdesign.problem.options import DEFAULT
from validation.studies.comparison import Source, compare
from validation.studies.study import Folder, ProgressCallback, Study, saved
from validation.studies.tables import Column, Row, Table

_RIVALS = ("linearized", "conic")
_GENERATED = (
    ("random-lead", "thesis", 150),
    ("products", "thesis", 40),
    ("suppliers", "thesis", 60),
    ("site-outages", "thesis", 30),
    ("supplier-outages", "thesis", 20),
    ("constant-lead", "pooling", 100),
    ("random-lead", "pooling", 100),
    ("suppliers", "pooling", 50),
    ("site-outages", "pooling", 40),
    ("everything", "pooling", 20),
    ("random-lead", "gap", 28),
    ("products", "gap", 16),
)
#: Of the pooling family: the model, the zones, the sites, and all capacity over all demand.
_CAPACITATED = (
    ("constant-lead", 50, 15, 3),
    ("random-lead", 40, 12, 1.5),
    ("products", 20, 8, 3),
    ("suppliers", 30, 10, 3),
    ("site-outages", 20, 8, 4),
)


def race(
    instances: Mapping[str, Source] | None = None,
    *,
    time_limit: float = DEFAULT.time_limit,
    out: Folder | None = None,
    plots: Sequence[str] = ("png",),
    progress: ProgressCallback | None = None,
) -> Study:
    """A comparison on one thread, one job at a time, with a row of times for each instance."""
    study = compare(
        instances or _suite(),
        ("auto", *_RIVALS),
        time_limit=time_limit,
        out=out,
        plots=plots,
        progress=progress,
    )
    runs: dict[str, dict[str, Row]] = {}
    for run in study.tables["runs"].rows:
        runs.setdefault(run["instance"], {})[run["method"]] = run
    columns = [Column("instance", "instance"), Column("nodes", "nodes", ",d")]
    columns.append(Column("auto", "auto s", "s"))
    for rival in _RIVALS:
        columns += [
            Column(rival, f"{rival} s", "s"),
            Column(f"{rival}_ratio", f"{rival} / auto", "s"),
        ]
    note = "Seconds to prove the optimum. > marks a run that ended without proof."
    table = Table("Times", columns, [_row(name, found) for name, found in runs.items()], note)
    tables = {"times": table, **study.tables}
    # `compare` has drawn the plots already.
    return saved(dataclasses.replace(study, title="Benchmark", tables=tables), out, plots=())


def _suite() -> dict[str, Source]:
    suite: dict[str, Source] = {
        f"{model} {family} {zones}": partial(generate, model, family, zones=zones)
        for model, family, zones in _GENERATED
    }
    suite |= {"france-100": "france-100", "set covering 60": _covering(60)}
    return suite | {
        f"{model} pooling {zones}, capacity {ratio}": partial(
            generate, model, "pooling", zones=zones, sites=sites, capacity=ratio
        )
        for model, zones, sites, ratio in _CAPACITATED
    }


def _covering(zones: int) -> Instance:
    """Equal sites, free lanes and no stock: the kind of problem that suits a MILP solver best."""
    lanes = (np.random.default_rng(0).random((zones, zones)) < 0.12) | np.eye(zones, dtype=bool)
    return Instance(demand_mean=1, fixed_cost=1, outbound_cost=np.where(lanes, 0, np.inf))


def _row(name: str, runs: Mapping[str, Row]) -> Row:
    row: Row = {"instance": name, "nodes": runs["auto"]["nodes"]}
    proved = {method: run["status"] in ("optimal", "infeasible") for method, run in runs.items()}
    for method, run in runs.items():
        if run["seconds"] is None or run["status"] == "invalid":
            row[method] = run["status"]
            continue
        mark = "" if proved[method] else ">"
        row[method] = f"{mark}{run['seconds']:.3g}"
        if method != "auto" and proved["auto"]:
            ratio = run["seconds"] / runs["auto"]["seconds"]
            row[f"{method}_ratio"] = f"{mark}{ratio:,.{0 if ratio >= 10 else 1}f}"
    return row

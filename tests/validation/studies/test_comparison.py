"""`compare`: true errors, failures that stay in the tables, resuming, and its statistics."""

import math
import os
import shutil
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import netdesign
from netdesign import InputError, Instance, Progress, Result
from validation import compare, exhaust, sweep

#: Site 1 alone costs 23,000, site 2 alone 18,400, and both 13,900.
NETWORK = Instance(demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]])
FIXTURE = Path(__file__).parents[2] / "fixtures" / "study-format-1.jsonl"


def second_site(_):
    return {"1": "2", "2": "2"}


def by_method(study, table="runs"):
    return {row["method"]: row for row in study.tables[table].rows}


def test_each_seed_draws_an_instance_and_errors_are_against_its_optimum():
    draw = partial(netdesign.generate, "suppliers", "gap", zones=6)
    study = compare({"drawn": draw}, ["lagrangian", "linearized"], seeds=[3, 4], jobs=0)
    rows = study.tables["runs"].rows
    assert [(row["seed"], row["proved_by"]) for row in rows[::2]] == [
        (3, "linearized"),
        (4, "linearized"),
    ]
    for row in rows:
        optimum = exhaust(draw(seed=row["seed"])).cost
        assert row["optimum"] == pytest.approx(optimum, rel=1e-6)
        assert row["error"] == pytest.approx(row["cost"] / optimum - 1, abs=1e-6)


def test_a_users_solver_is_measured_against_an_optimum_that_it_did_not_give():
    """Even one that is called "auto", and claims to have proved its design optimal."""
    methods = {"honest": second_site, "auto": lambda i: (second_site(i), 18400, 18400)}
    rows = by_method(compare(NETWORK, methods, jobs=0))
    assert (rows["honest"]["cost"], rows["honest"]["optimum"]) == (18400, 13900)
    assert rows["honest"]["instance"] == "instance 1"
    assert rows["honest"]["error"] == pytest.approx(4500 / 13900)
    assert (rows["auto"]["status"], rows["auto"]["cost"]) == ("invalid", None)
    assert "but a design costs 13900" in rows["auto"]["note"]


def test_every_kind_of_failure_is_a_row_and_the_rest_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr("validation.studies.solves.GRACE_SECONDS", 0.5)
    monkeypatch.setattr("validation.studies.solves._warm_up", lambda *_: None)
    methods = {
        "dies": lambda _: os._exit(9),
        "overruns": lambda _: time.sleep(600),
        "crashes": lambda _: 1 / 0,
        "miscounts": lambda _: ({"1": "2", "2": "2"}, 5),
        "forgets": lambda _: {"1": "2"},
        "denies": lambda _: (None, None, math.inf),
        "works": lambda _: {"1": "1", "2": "2"},
    }
    monkeypatch.setattr("validation.studies.comparison.proof", lambda _: "no reference is run")
    study = compare(NETWORK, methods, time_limit=0.5, out=tmp_path, plots=["svg"])
    statuses = [row["status"] for row in study.tables["runs"].rows]
    assert statuses == ["died", "overran", "error", "invalid", "invalid", "invalid", "feasible"]
    assert [row["failed"] for row in study.tables["summary"].rows] == [1] * 6 + [0]
    assert "Runs: 7, of which 6 failed" in str(study)
    assert "| overruns | overran |" in (tmp_path / "runs.md").read_text()
    assert "dies (1 failed)" in (tmp_path / "time-by-size.svg").read_text()


def test_the_profile_of_finding_takes_its_times_from_the_history(monkeypatch):
    """`asgm` has the optimum after 1 s, at the 997th of 1,000 steps, and ends after 8 s."""
    best = exhaust(NETWORK)
    steps = [Progress(n / 997, n, 0, 18400 if n < 997 else 13900) for n in range(1, 1001)]
    results = {
        "auto": replace(best, seconds=4),
        "asgm": replace(best, seconds=8, history=tuple(steps)),
    }
    monkeypatch.setattr("validation.checks.solvers.run", lambda _, name, **__: results[name])
    study = compare(NETWORK, list(results), jobs=0)
    study.plots["profiles"](figure := Figure())
    reached = [
        [next(x for x, share in line.get_xydata() if share) for line in axes.lines]
        for axes in figure.axes
    ]
    assert reached == [[1, 2], [4, 1]]


def test_a_heuristics_proof_counts_only_if_a_built_in_method_confirms_it():
    def sure(_):
        return {"1": "1", "2": "2"}, 13900, 13900

    assert compare(NETWORK, sure, jobs=0).tables["summary"].rows[0]["solved"] == 1
    study = compare(NETWORK, sure, time_limit=1e-9, jobs=0)
    assert study.tables["summary"].rows[0]["solved"] == 0
    assert "no built-in method confirmed: 1" in str(study)
    assert "Claimed optimal: 1" in str(sweep(NETWORK, "fixed_cost", scale=1, method=sure, jobs=0))


def test_the_error_over_an_optimum_of_0_is_infinite(tmp_path):
    free = NETWORK.replace(fixed_cost=[0, 1], outbound_cost=0)
    study = compare(free, second_site, out=tmp_path, plots=(), jobs=0)
    assert study.tables["summary"].rows[0]["worst_error"] == math.inf


def test_a_time_out_is_counted():
    study = compare(netdesign.generate(zones=40), "subgradient", time_limit=1e-9, jobs=0)
    [summary] = study.tables["summary"].rows
    assert (summary["runs"], summary["timed_out"], summary["solved"]) == (1, 1, 0)


def test_an_infeasible_instance_counts_as_solved():
    study = compare(NETWORK.replace(status="closed"), "auto", jobs=0)
    assert by_method(study, "summary")["auto"]["solved"] == 1
    assert "Proved to have no design: 1." in study.findings


def test_time_ratios_are_geometric_means_against_the_first_method(monkeypatch):
    """Ratios of 2 and 8 have a geometric mean of 4. The run that failed is left out."""
    times = {"auto": [1, 3, 5], "asgm": [2, 24, None]}

    def run(instance, method, seed=0, **_):
        seconds = float(times[method][seed])
        return Result(instance=instance, method=method, stopped_by="time_limit", seconds=seconds)

    monkeypatch.setattr("validation.checks.solvers.run", run)
    rows = compare(NETWORK, list(times), seeds=range(3), jobs=0).tables["summary"].rows
    assert [(row["time_ratio"], row["time_ratio_runs"]) for row in rows] == [
        (pytest.approx(1), 3),
        (pytest.approx(4), 2),
    ]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"instances": NETWORK.replace(fixed_cost=[500, 901])}, "instances"),
        ({"methods": "asgm"}, "methods"),
        ({"seeds": [1]}, "seeds"),
        ({"gap": 0.01}, "gap"),
        ({"time_limit": 5}, "time_limit"),
    ],
)
def test_a_study_does_not_resume_with_other_settings(tmp_path, change, named):
    settings = {"instances": NETWORK, "methods": "auto", "out": tmp_path, "plots": (), "jobs": 0}
    compare(**settings)
    with pytest.raises(InputError, match=f"other settings.*{named}"):
        compare(**settings | change)


@pytest.mark.parametrize(
    "method_with",
    [
        lambda n: lambda _: {"1": str(n), "2": "2"},
        lambda n: partial(lambda _, site: {"1": site, "2": "2"}, site=str(n)),
        lambda n: partial(netdesign.solve, gap=n / 10),
        lambda n: netdesign.Subgradient(patience=n),
    ],
    ids=["closure", "partial", "partial of solve", "step rule"],
)
def test_a_method_with_other_parameters_is_another_method(tmp_path, method_with):
    study = partial(compare, NETWORK, out=tmp_path, plots=(), jobs=0)
    assert study({"mine": method_with(1)}).runs == study({"mine": method_with(1)}).runs
    with pytest.raises(InputError, match=r"other settings \(methods mine"):
        study({"mine": method_with(2)})


def test_a_study_file_of_format_1_opens_with_no_job_run_again(tmp_path):
    """Every later version must pass this with the fixture as it is."""
    shutil.copy(FIXTURE, tmp_path / "study.jsonl")
    study = compare({"two zones": NETWORK}, ["auto", "asgm"], out=tmp_path, plots=(), jobs=0)
    assert (tmp_path / "study.jsonl").read_bytes() == FIXTURE.read_bytes()
    rows = by_method(study)
    assert (rows["auto"]["cost"], rows["auto"]["open_sites"]) == (13900, ["1", "2"])
    assert (rows["asgm"]["status"], rows["asgm"]["optimum"]) == ("died", 13900)
    assert "netdesign 0.1.0" in (tmp_path / "report.md").read_text()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"instances": []}, "instances: there are none"),
        ({"instances": [7]}, "is not an Instance"),
        ({"methods": ["auto", "auto"]}, "more than once"),
        ({"methods": ["simplex"]}, '"simplex" is unknown'),
        ({"seeds": []}, "seeds: there are none"),
        ({"seeds": 3}, "seeds: 3 is not allowed; list them"),
        ({"seeds": [-1]}, "seed: -1"),
        ({"plots": ["gif"]}, '"gif" is unknown'),
        ({"jobs": -1}, "jobs: -1"),
    ],
)
def test_bad_arguments_are_refused_before_a_folder_is_made(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        compare(**{"instances": NETWORK, "out": tmp_path / "new"} | given)
    assert not (tmp_path / "new").exists()


def test_a_folder_of_other_work_is_left_alone(tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(InputError, match=r"it holds summary\.csv"):
        compare(NETWORK, "auto", out=tmp_path, jobs=0)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]

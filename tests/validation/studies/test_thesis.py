"""The thesis study: its plan, its answers on runs made up for the purpose, and a real run."""

import csv
from collections import Counter

import numpy as np
import pytest
from matplotlib.figure import Figure

from netdesign import InputError
from validation import exhaust, thesis_study
from validation.studies.thesis import questions
from validation.studies.thesis.cases import EXPERIMENTS, Case, Plan, plan, published
from validation.studies.thesis.columns import columns_against_relaxation


def test_every_published_row_is_planned_with_its_sizes():
    rows = plan(EXPERIMENTS, quick=False).rows
    counts = Counter(row["table"] for row, _ in rows)
    assert list(counts.values()) == [9, 9, 5, 4, 36, 12, 22, 19, 14, 8]
    for row, cases in rows:
        drawn = cases[-1].instance(0)
        assert len(set(cases)) == (row["instances"] or 1)
        assert len(drawn.zones) == len(drawn.sites) == row["zones"]
        assert len(drawn.products) == (row["products"] or 1)
        assert len(drawn.suppliers) == (row["suppliers"] or 1)
        assert len(drawn.scenarios) == (row["scenarios"] or 0)
        random = row["table"] not in ("2.2", "4.2", "5.1", "5.2")
        assert drawn.lead_time_std.any() == cases[-1].random_lead == random


def test_published_gaps_follow_from_their_bounds_but_for_the_thesiss_own_slip():
    single = [row for row in published() if not row["instances"]]
    odd = [r for r in single if abs(1 - r["lower_bound"] / r["cost"] - r["gap"]) > 5e-4]
    assert [(row["table"], row["zones"], row["transport"]) for row in odd] == [("3.5", 80, 0.7)]


def test_table_3_5_scales_the_instances_of_table_3_2():
    rows = plan(["3.5"], quick=False).rows
    base, cheap, dear = Case("3.2", 20).instance(0), *(rows[n][1][0].instance(0) for n in (0, 8))
    assert np.allclose(cheap.delivery_cost, 0.1 * base.delivery_cost)
    assert np.allclose(cheap.supply_cost, 0.1 * base.supply_cost)
    assert np.array_equal(dear.holding_cost, 5 * base.holding_cost)
    assert np.array_equal(dear.delivery_cost, base.delivery_cost)
    assert not np.array_equal(Case("3.2", 20).instance(1).fixed_cost, base.fixed_cost)


def test_asgm_is_called_better_or_worse_only_on_clear_evidence():
    """It is sooner on all six, which has p = 2/64; worse early on all; and tied at the end."""
    cases = [Case("2.2", 10, draw=draw) for draw in range(6)]
    run = {"cost": 1, "gap": 0, "seconds": 1}
    pair = {
        "subgradient": run | {"tight_after": None, "early_gap": 0.1},
        "asgm": run | {"tight_after": 900, "early_gap": 0.2, "gap": 1e-7},
    }
    runs = dict.fromkeys(cases, pair)
    [finding], table = questions.asgm_against_subgradient(Plan([], cases, {}), runs)
    assert [(r["asgm_better"], r["subgradient_better"], r["p"]) for r in table.rows] == [
        (6, 0, 2 / 64),
        (0, 6, 2 / 64),
        (0, 0, 1),
    ]
    assert all(part in finding for part in (": better in it", "; worse in gap", "; not clearly"))


@pytest.mark.parametrize(
    ("paths", "verdict"),
    [([(5, 6, 4)] * 6, "holds"), ([(5, 4, 6)] * 6, "does not hold"), ([(5, 6, 4)], "is not shown")],
)
def test_a_claim_about_sites_is_judged_on_proved_optima_only(paths, verdict):
    cases = [[Case("3.2", 20, draw=d, value=v) for v in range(3)] for d in range(len(paths) + 1)]
    runs = {
        case: {"auto": {"status": "optimal" if sites else "feasible", "sites": sites, "cost": 1}}
        for path, counts in zip(cases, [*paths, (9, 0, 1)], strict=True)
        for case, sites in zip(path, counts, strict=True)
    }
    [finding], table = questions.sites_against_stock(Plan([], [], {"variability": cases}), runs)
    assert f"means fewer sites {verdict}: of {len(paths)} instances" in finding
    assert (table.rows[0]["sites_before"], table.rows[0]["uneven"]) == (5, len(paths))


def test_the_duality_gap_is_what_column_generation_leaves():
    case = Case("3.2", 10)
    found = {
        "column-generation": {"lower_bound": 99, "stopped_by": "converged", "gap": 0.01},
        "asgm": {"lower_bound": 90, "gap": 0.25, "early_gap": 0.5, "error": 0.2},
        "auto": {"optimum": 100, "root_bound": 99.5},
    }
    planned = Plan([({"table": "3.2", "gap": 0.03}, [case])], [case], {})
    [row] = questions.gaps_against_duality(planned, {case: found})[1].rows
    assert list(row.values()) == ["3.2", 0.03, 0.5, 0.25, 0.2, 0.01, 0.01, 0.005]
    found["column-generation"]["stopped_by"] = "time_limit"
    assert questions.gaps_against_duality(planned, {case: found})[1].rows[0]["duality"] is None


def test_column_generation_is_set_against_the_method_of_the_table():
    case, run = Case("3.2", 10), {"status": "feasible", "iterations": 7, "optimum": 100}
    found = {
        "asgm": run | {"lower_bound": 90, "seconds": 8},
        "column-generation": run | {"lower_bound": 100, "seconds": 2, "status": "optimal"},
        "auto": run | {"seconds": 1},
    }
    planned = Plan([({"table": "3.2"}, [case])] * 2, [case], {})
    [finding], table = columns_against_relaxation(planned, {case: found})
    assert list(table.rows[0].values()) == ["3.2", 1, 0, 0.1, 7, 1, 0, 7, pytest.approx(0.25), 2]
    assert "proves 1 optima, and they 0. Its bound is higher on 1, and lower on 0" in finding


def test_a_run_sets_the_optima_beside_the_published_figures(tmp_path):
    study = thesis_study(quick=True, tables=["5.1", "2.2"], out=tmp_path, plots=["svg"], jobs=0)
    first = study.tables["table-5.1"].rows[0]
    assert (first["published_cost"], first["published_gap"]) == (254.345, 0.00038)
    optimum = exhaust(Case("5.1", 5, scenarios=10).instance(0)).cost
    assert first["auto_cost"] == pytest.approx(optimum / 1e6, rel=1e-6)
    assert first["rerun_lower_bound"] <= optimum / 1e6 * (1 + 1e-9)
    assert study.findings[0].startswith("auto proves the optimum in 4 of 4 rows")
    assert "another machine" in (tmp_path / "report.md").read_text()
    figures = sorted(path.stem for path in tmp_path.glob("*.svg"))
    assert figures == ["figure-2.2-2.5", "figure-2.6-2.7", "figure-5.3"]
    with (tmp_path / "runs.csv").open(encoding="utf-8-sig") as file:
        methods = {row["method"] for row in csv.DictReader(file)}
    assert methods == {"auto", "subgradient", "asgm", "column-generation"}


def test_rows_that_are_not_proved_are_named():
    study = thesis_study(quick=True, time_limit=1e-9, jobs=0)
    assert study.findings[0].startswith("auto proves the optimum in 0 of 20 rows")
    assert study.findings[1] == "auto on 2.2 (10 zones, draw 0): feasible: stopped by time_limit"
    assert len(study.plots) == 10
    for name in "figure-3.3-3.5", "figure-3.8", "figure-5.5":
        study.plots[name](figure := Figure())
        assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)


@pytest.mark.parametrize("tables", [["2.3"], []])
def test_an_unknown_table_is_refused(tables):
    with pytest.raises(InputError, match=r"give any of 2\.2"):
        thesis_study(tables=tables)

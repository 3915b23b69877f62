"""`compare` on benchmark files with known values, and how soon a run had good designs."""

from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance, Progress
from netdesign.cli.app import app
from validation import compare, exhaust

#: Site 1 alone costs 23,000, site 2 alone 18,400, and both 13,900.
NETWORK = Instance(demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]])
METHODS = {"auto": "auto", "second": lambda _: {"1": "2", "2": "2"}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("set").mkdir()
    netdesign.save(NETWORK, "set/a.json")


def compared(table, methods=METHODS):
    Path("set/optima.csv").write_text(table)
    return compare("set", methods, jobs=0)


def test_each_row_is_an_instance_with_its_own_settings(caplog):
    study = compared("Instance;sites;Optimum;source\na;;13 900,0;x\na.json;1;18400;y\nb;;5;z\n")
    rows = study.tables["runs"].rows
    assert [row["instance"] for row in rows[::2]] == ["set/a.json", "set/a.json, max_sites=1"]
    assert [row["excess"] for row in rows] == [0, pytest.approx(4500 / 13900), 0, 0]
    assert [row["reached"] for row in study.tables["known"].rows] == [2, 1]
    assert "The worst excess of second, 32.4%, is on set/a.json, seed 0." in study.findings
    assert "left out, as not in set: b" in caplog.text


@pytest.mark.parametrize(
    ("table", "words", "contradictions"),
    [
        ("optimum\na,13000", "its lower bound is 13900, but the known optimum is 13000", 1),
        ("optimum\na,14000", "costs 13900, but the known optimum is 14000", 1),
        ("best_known\na,14000", "less than the best known cost of 14000", 0),
        ("optimum,proved\na,14000,no", "less than the best known cost of 14000", 0),
    ],
)
def test_a_contradiction_or_an_improvement_is_reported(table, words, contradictions):
    study = compared(f"file,{table}", ["linearized"])
    assert words in " ".join(study.findings)
    assert study.tables["known"].rows[0]["contradictions"] == contradictions


def test_a_value_is_taken_as_rounded_and_a_false_bound_proves_nothing():
    netdesign.save(NETWORK.replace(fixed_cost=[500.4, 900]), "set/a.json")
    methods = {
        "right": lambda _: ({"1": "1", "2": "2"}, 13900.4, 13900.4),
        "wrong": lambda _: (None, None, 13900.6 + 0.1),
    }
    right, wrong = compared("file,optimum\na,13900", methods).tables["runs"].rows
    assert (right["excess"], right["contradiction"], right["confirmed"]) == (0, None, True)
    assert wrong["status"] == "invalid"
    boastful = {"boastful": lambda _: ({"1": "2", "2": "2"}, 18400, 18400)}
    study = compared("file,optimum\na,13900", boastful)
    assert study.tables["summary"].rows[0]["solved"] == 0
    assert study.tables["known"].rows[0]["contradictions"] == 1


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("file,cost\na,1", "no row has the headers file, and optimum"),
        ("file,optimum\na,n/a", 'row 2, optimum: "n/a" is not a number'),
        ("file,optimum\na,13,900", "more cells than the header"),
        ("file,optimum\na,1\na.json,2", "row 3: .* is listed twice"),
        ("file,optimum\nb,1", "none of its files"),
        ("file,optimum,proved\na,1,perhaps", "row 2, proved"),
    ],
)
def test_a_bad_table_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        compared(table)


def test_the_command_takes_a_table_from_elsewhere_and_refuses_a_clash():
    Path("best.csv").write_text("file,max_sites,optimum\na.json,1,18400\n")
    line = "compare set --known best.csv --method auto --jobs 0"
    run = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert "Known values: for 1 instance. Runs that contradict them: 0." in run.stdout
    with pytest.raises(InputError, match="row 2: it gives what --set max_sites gives"):
        CliRunner().invoke(app, f"{line} --set max_sites=2".split(), catch_exceptions=False)


def test_the_primal_integral_and_the_bounds_follow_the_history(monkeypatch):
    steps = Progress(1, 1, 6950, 27800), Progress(3, 4, 6950, 13900), Progress(5, 9, 13900, 13900)
    result = replace(exhaust(NETWORK), seconds=6, iterations=9, history=steps)
    monkeypatch.setattr("validation.checks.solvers.run", lambda *_, **__: result)
    study = compare(NETWORK, "auto", time_limit=10, jobs=0)
    [row] = study.tables["speed"].rows
    assert (row["median_seconds_to_best"], row["mean_primal_integral"]) == (3, 1 + 2 * 0.5)
    study.plots["bounds"](figure := Figure())
    bounds, costs, _ = (line.get_xydata().tolist()[:3] for line in figure.axes[0].lines)
    assert (bounds, costs) == ([[1, 0.5], [4, 0.5], [9, 1]], [[1, 2], [4, 1], [9, 1]])

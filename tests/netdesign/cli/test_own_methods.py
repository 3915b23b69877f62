"""--method names a heuristic in every command, and `solve` shows only its confirmed claims."""

import json
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance
from netdesign.cli import heuristics
from netdesign.cli.app import app

#: Both sites open cost 2·100 + 250·(1 + 1) = 700; the second alone costs 100 + 250·(2 + 1) = 850.
NETWORK = Instance(demand_mean=[1, 1], fixed_cost=100, outbound_cost=[[1, 3], [2, 1]])
METHODS = """
import math
import netdesign

BEST, DEAR = {"1": "1", "2": "2"}, {"1": "2", "2": "2"}
plain = lambda instance: print("chatter") or DEAR
exact = lambda instance: (BEST, 700, 700)
modest = lambda instance: (DEAR, 850, 600)
boastful = lambda instance: (DEAR, 850, 850)
cheap = lambda instance: (DEAR, 1)
partial = lambda instance: {"1": "1"}
gloomy = lambda instance: (None, None, math.inf)
idle = lambda instance: None
crashing = lambda instance: 1 / 0
rule = netdesign.Subgradient()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    netdesign.save(NETWORK, "network.json")
    Path("own.py").write_text(METHODS)
    yield
    sys.modules.pop("own", None)


def run(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("name", "exit_code", "status", "cost", "bound"),
    [
        ("plain", 0, "feasible", 850, None),
        ("exact", 0, "optimal", 700, 700),
        ("modest", 0, "feasible", 850, 600),
        ("boastful", 1, "feasible", 850, None),
        ("cheap", 1, "feasible", 850, None),
        ("partial", 1, "unknown", None, None),
        ("gloomy", 1, "unknown", None, None),
        ("crashing", 1, "unknown", None, None),
        ("idle", 3, "unknown", None, None),
    ],
)
def test_solve_keeps_only_what_is_true(name, exit_code, status, cost, bound):
    done = run(f"solve network.json --method own:{name} --json --out design.json")
    assert done.exit_code == exit_code
    for saved in map(json.loads, [done.stdout, Path("design.json").read_text()]):
        assert (saved["status"], saved["cost"], saved["lower_bound"]) == (status, cost, bound)


def test_the_summary_and_the_report_say_what_was_false():
    done = run("solve network.json --method own:boastful --report report.html")
    assert done.stdout.startswith("Feasible design: 1 of 2 sites open, costing 850.00")
    assert "False: its lower bound is 850" in done.stdout
    assert "Cross-check: failed" in Path("report.html").read_text(encoding="utf-8")
    assert run("solve network.json --method own:exact").stdout.startswith("Optimal design")


def test_a_true_bound_that_nothing_confirms_in_time_is_left_out():
    done = run("solve network.json --method own:exact --time-limit 1e-9 --json")
    saved = json.loads(done.stdout)
    assert (done.exit_code, saved["status"], saved["lower_bound"]) == (0, "feasible", None)
    assert "Not confirmed" in saved["explanation"]


def test_ctrl_c_during_the_check_keeps_the_design_and_no_claim(monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(heuristics, "verify", interrupted)
    done = run("solve network.json --method own:boastful --json")
    saved = json.loads(done.stdout)
    assert (done.exit_code, saved["cost"], saved["lower_bound"]) == (130, 850, None)


def test_solve_takes_a_step_rule():
    saved = json.loads(run("solve network.json --method own:rule --json").stdout)
    assert 0 < saved["lower_bound"] <= saved["cost"] == 700


@pytest.mark.parametrize(
    "line",
    [
        "validate network.json --reference exhaustive --method own:plain,auto",
        "validate network.json --reference exhaustive --solver own:plain",
        "compare network.json --jobs 0 --method own:plain",
    ],
)
def test_the_other_commands_take_it_too(line):
    done = run(line)
    assert done.exit_code == 0
    assert "own:plain" in done.stdout


@pytest.mark.parametrize("command", ["solve", "compare", "sweep", "saa"])
def test_solver_points_to_method(command):
    with pytest.raises(InputError, match=r"--solver: .*(write|with) --method"):
        run(f"{command} network.json --solver own:plain")

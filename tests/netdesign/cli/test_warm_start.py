"""Every method that can use a start takes one, in each form that `evaluate` reads."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance
from netdesign.cli.app import app
from netdesign.problem.registry import LAGRANGIAN_METHODS
from validation.checks.solvers import run

#: "near" alone costs 28, and "far" alone 32.
NETWORK = Instance(
    zones=["a", "b"],
    sites=["near", "far"],
    demand_mean=1,
    days_per_year=1,
    fixed_cost=[10, 12],
    outbound_cost=[[9, 9], [10, 10]],
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    netdesign.save(NETWORK, "network.json")
    Path("today.csv").write_text("zone,site\na,far\nb,far\n")
    Path("today.json").write_text(json.dumps({"assignments": [{"zone": "a", "site": "far"}]}))


def solved(method, start):
    line = ["solve", "network.json", "--json", "--method", method, "--warm-start", start]
    return json.loads(CliRunner().invoke(app, line, catch_exceptions=False).stdout)


@pytest.mark.parametrize("method", [*LAGRANGIAN_METHODS, "linearized"])
@pytest.mark.parametrize("start", ["today.csv", "today.json", "far"])
def test_the_start_is_the_first_design(method, start):
    solution = solved(method, start)
    costs = [step["cost"] for step in solution["history"] if step["cost"]]
    assert (costs[0], solution["cost"]) == (32, 28)


def test_a_heuristic_gets_the_start_if_it_asks_for_it():
    assert solved("exec:cp {start} {solution}", "today.csv")["cost"] == 32
    mapping = {"a": "far", "b": "near"}
    assert run(NETWORK, lambda _, warm_start: warm_start, warm_start=mapping).cost == 41
    for method in "exec:true", lambda _: None:
        with pytest.raises(InputError, match="takes none"):
            run(NETWORK, method, warm_start=mapping)


def test_an_unknown_site_is_named():
    with pytest.raises(InputError, match=r'no file "near,fra", and "fra" is not a known site'):
        solved("auto", "near,fra")
    with pytest.raises(InputError, match='"nera" is not a known site'):
        netdesign.solve(NETWORK, warm_start=["nera"])

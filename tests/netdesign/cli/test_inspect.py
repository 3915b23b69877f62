"""`netdesign inspect`, and where warnings end up."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import netdesign


@pytest.fixture
def plan(tmp_path):
    folder = tmp_path / "my plan"
    folder.mkdir()
    (folder / "customers.csv").write_text("Customer,x,y,Demand,Memo\nA,0,0,10,\nB,3,4,30,\n")
    (folder / "depots.csv").write_text(
        "Depot,x,y,Fixed cost ($000),Lead time (weeks),<b>Staff\nS,0,0,1,1,5\nT,3,4,2.5,2,9\n"
    )
    return folder


SETTLED = {
    "settings": {"outbound_rate": 2},
    "columns": {"Demand": "annual_demand", "Lead time (weeks)": None},
}


def test_the_command_that_it_prints_solves_once_completed(plan, cli):
    run = cli("inspect", plan.name, "--set", "max_sites=1")
    assert run.returncode == 2
    assert "Fixed cost ($000)" in run.stdout
    assert "3,500" in run.stdout
    command = run.stdout.splitlines()[-1]
    for blank, choice in {
        "<demand_mean|annual_demand>": "annual_demand",
        "<5|7>": "7",
        "VALUE": "2",
    }.items():
        assert blank in command
        command = command.replace(blank, choice)
    _, _, *arguments = shlex.split(command)
    assert json.loads(cli("solve", *arguments, "--json").stdout)["cost"] == 1000 + 30 * 5 * 2
    run = cli("inspect", *arguments, "--json")
    assert (run.returncode, json.loads(run.stdout)["problems"]) == (0, [])


def test_each_column_has_its_unit_total_and_range(plan):
    found = netdesign.inspect(plan, **SETTLED)
    sites = next(table for table in found.tables if table.name == "sites")
    cost = sites.columns[-1]
    assert (cost.field, cost.unit, cost.factors) == ("fixed_cost", "per year", (1000,))
    assert (cost.total, cost.least, cost.most) == (3500, 1000, 2500)
    assert (sites.unused, found.instance.sites) == (("<b>Staff",), ("S", "T"))
    assert "<b>" not in found._repr_html_()


@pytest.mark.parametrize("source", ["france-outages", "france-capacities", "absent.xlsx"])
def test_any_source_can_be_inspected(source):
    found = netdesign.inspect(source)
    assert (found.instance is None) == bool(found.problems) == (source == "absent.xlsx")
    assert found.summary().endswith(f"netdesign solve {source}")
    assert not found.warnings


def test_warnings_come_last_and_stay_with_the_result(plan, tmp_path):
    flags = [
        "--set=outbound_rate=2",
        "--column=Demand=annual_demand",
        "--column=Lead time (weeks)=",
    ]
    command = [Path(sys.executable).with_name("netdesign"), "solve", plan, *flags]
    command += ["--out", tmp_path / "s.json", "--report", tmp_path / "r.html"]
    output = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True)
    result = netdesign.solve(netdesign.load(plan, **SETTLED))
    (warning,) = result.warnings
    assert warning.endswith('columns not used: "<b>Staff"')
    assert output.count("warning: ") == 1
    assert output.splitlines()[-1] == result.summary().splitlines()[-1] == f"warning: {warning}"
    assert json.loads((tmp_path / "s.json").read_text())["warnings"] == [warning]
    assert "&lt;b&gt;Staff" in (tmp_path / "r.html").read_text("utf-8")
    assert netdesign.load_result(tmp_path / "s.json", result.instance).warnings == (warning,)

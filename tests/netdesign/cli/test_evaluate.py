"""`netdesign evaluate`: the three ways to give a network, and its exit statuses."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import netdesign
from netdesign import InputError, Instance
from netdesign.cli.app import app

#: Lyon alone costs 1100, Portland alone 850, both 700, and both with the zones swapped 1450.
NETWORK = Instance(
    zones=["01", "=b"],
    sites=["Lyon", "Portland, OR"],
    demand_mean=1,
    fixed_cost=100,
    outbound_cost=[[1, 3], [2, 1]],
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    netdesign.save(NETWORK, "network.json")


def evaluate(*arguments):
    return CliRunner().invoke(app, ["evaluate", "network.json", *arguments], catch_exceptions=False)


def given_cost(*arguments):
    return json.loads(evaluate("--json", *arguments).stdout)["given"]["cost"]


def test_open_sites_are_priced_beside_the_optimum():
    """The report opens with the same saving."""
    run = evaluate("--open", "Lyon", "--report", "report.html")
    assert run.exit_code == 0
    assert run.stdout.startswith("The optimum saves 400.00 a year (36.4%)")
    assert "saves 400.00 a year" in Path("report.html").read_text(encoding="utf-8")


def test_a_name_may_hold_a_comma():
    """It takes an --open of its own."""
    assert given_cost("--open", "Portland, OR") == 850
    assert given_cost("--open", "Portland, OR", "--open", " Lyon,") == 700


def test_assignments_from_a_planners_table():
    """Headers are recognised as in an instance, and "01" stays text."""
    Path("today.csv").write_text("Client;Current warehouse;Note\n01;Portland, OR;old\n=b;Lyon;\n")
    assert given_cost("--assignments", "today.csv") == 1450


@pytest.mark.parametrize("out", ["d.json", "d.xlsx", "d"])
def test_what_solve_saves_can_be_evaluated(out):
    """In each form that holds the assignments."""
    netdesign.solve(NETWORK.replace(max_sites=1)).save(out)
    assert given_cost("--assignments", out) == 850


def test_faults_in_a_table_come_at_once_with_their_rows():
    """Rows are numbered as the spreadsheet numbers them."""
    Path("today.csv").write_text("zone,site\n01,Oslo\n\nc,Lyon\n")
    with pytest.raises(InputError) as raised:
        evaluate("--assignments", "today.csv")
    first, second = sorted(raised.value.problems)
    assert first.startswith("today.csv, row 2")
    assert '"Oslo"' in first
    assert second.startswith("today.csv, row 4")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("zone,site\n01,Lyon\n01,Lyon\n", "row 3: .* already assigned in row 2"),
        ("zone,site\n,Lyon\n", "row 2: the zone is blank"),
        ("zone,site\n01,Lyon\n=b,Lyon, Nord\n", "row 3: it has more cells"),
        ("zone,site,Site\n01,Lyon,Lyon\n", "two columns both mean site"),
        ("zone,site\n", "no rows below its header"),
        ("who,where\n01,Lyon\n", "no row has the headers zone and site"),
    ],
)
def test_an_unclear_table_is_refused(table, message):
    """None of these may be read on a guess."""
    Path("today.csv").write_text(table)
    with pytest.raises(InputError, match=message):
        evaluate("--assignments", "today.csv")


def test_infeasible_network_exits_3_and_still_shows_the_optimum():
    """It is explained, not priced."""
    run = evaluate("--open", "Lyon", "--set", "min_sites=2")
    assert run.exit_code == 3
    assert "min_sites is 2" in run.stdout
    assert "The optimum costs 700.00" in run.stdout
    assert "1,100" not in run.stdout

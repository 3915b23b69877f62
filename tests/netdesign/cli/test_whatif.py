"""`whatif` and `tradeoff`, and what every output says of where it came from."""

import json
import re
import zipfile
from datetime import date
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import netdesign
from netdesign import InputError
from netdesign.cli.app import app
from validation import exhaust


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("zones.csv").write_text("zone,x,y,annual_demand\na,0,0,900\nb,9,0,500\nc,20,0,400\n")
    Path("sites.csv").write_text("site,x,y,fixed_cost\nA,0,0,3000\nB,9,1,3000\nC,20,0,3500\n")
    Path("settings.csv").write_text("name,value\noutbound_rate,1\nholding_cost,2\norder_cost,9\n")


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def sheet(path, name):
    header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


CASES = {
    "Shut": ["status[A]=closed"],
    "Growth": ["demand*=3", "fixed_cost[B]*=0.5"],
    "Longer year": ["days_per_year=300", "site_capacity=4.5"],
    "Flat rent": ["fixed_cost=100"],
    "Risk": ["availability[A]=0.5", "outage_accounting=within_year"],
    "One": ["max_sites=1"],
    "Never": ["max_sites=1", "max_distance=2"],
}


def test_cases_equal_separate_solves():
    """Each after the --set that they share. Yearly demand is spread over a case's own days."""
    shared = ["--set", "fixed_cost[C]*=1.1"]
    flags = [
        word for name, case in CASES.items() for word in ("--case", f"{name}: {';'.join(case)}")
    ]
    done = run("whatif", ".", *shared, *flags, "--json")
    cases = json.loads(done.stdout)["cases"]
    assert (done.exit_code, [case["name"] for case in cases]) == (0, ["Unchanged", *CASES])
    for case, changes in zip(cases, [[], *CASES.values()], strict=True):
        sets = [word for change in changes for word in ("--set", change)]
        alone = json.loads(run("solve", ".", *shared, *sets, "--json").stdout)
        assert (case["status"], case["open_sites"]) == (alone["status"], alone["open_sites"])
        assert case["cost"] == pytest.approx(alone["cost"])
        assert case["breakdown"] == pytest.approx(alone["breakdown"])
        assert sorted(case["changes"]) == sorted(changes)


def test_today_s_sites_are_priced_in_each_case():
    instance = netdesign.load(".")
    answer = netdesign.whatif(instance, CASES | {"Small": {"fixed_cost": {"B": 9000}}})
    assert answer["Unchanged"].open_sites == ("A", "B", "C")
    kept = instance.replace(status="open", fixed_cost={"B": 9000})
    small = answer["Small"]
    assert small.cost_if_kept == pytest.approx(exhaust(kept).cost)
    assert (small.opened, small.closed, small.moved) == ((), ("B",), ("b",))
    without = instance.replace(status=["closed", "open", "open"])
    assert answer["Shut"].cost_if_kept == pytest.approx(exhaust(without).cost)
    assert answer["One"].cost_if_kept is answer["Never"].cost is None
    assert "cannot be kept. The network has 3 sites, but max_sites is 1" in answer.summary()
    given = netdesign.whatif(instance, ["demand*=2"], open_sites=["A"])
    alone = instance.replace(status=["open", "closed", "closed"])
    twice = alone.replace(demand_mean=2 * alone.demand_mean)
    costs = [exhaust(alone).cost, exhaust(twice).cost]
    assert [case.cost_if_kept for case in given.cases] == pytest.approx(costs)


def test_a_table_of_cases_and_the_outputs_may_lie_beside_the_input():
    Path("cases.csv").write_text("case,site_capacity[A],fixed_cost[B]\nDear B,900,9000\n")
    for _ in range(2):
        for out in ("cases.xlsx", "cases.json"):
            assert run("whatif", ".", "--cases", "cases.csv", "--out", out).exit_code == 0
    unchanged, dear = sheet("cases.xlsx", "cases_solved")
    assert (unchanged["fixed"], dear["fixed"], dear["closed"]) == (9500, 6500, "B")
    [move] = sheet("cases.xlsx", "zones_moved")
    assert list(move.values()) == ["Dear B", "b", "1", "B", "A"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "no case is given"),
        (["--case", "x: status[Z]=closed"], r'case "x", status\[Z\]=closed: "Z" is not a known'),
        (["--case", "x: max_sits=1"], 'case "x", .*did you mean "max_sites"'),
        (["--case", "x: max_sites=1", "--case", "x: max_sites=2"], 'two cases are named "x"'),
        (["--case", "x: max_sites=1; max_sites=2"], "given twice"),
        (["--case", "Unchanged: max_sites=1"], "choose another"),
        (["--case", "max_sites=1", "--out", "tables"], "end the name in .xlsx or .json"),
    ],
)
def test_a_bad_case_is_refused_before_any_solve(arguments, message, monkeypatch):
    monkeypatch.delattr("netdesign.methods.build_network")
    with pytest.raises(InputError, match=message):
        run("whatif", ".", *arguments)


def test_tradeoff_prints_its_points_by_rising_cost():
    answer = json.loads(run("tradeoff", ".", "--against", "sites", "--json").stdout)
    costs = [exhaust(netdesign.load(".").replace(max_sites=n)).cost for n in (3, 2, 1)]
    assert [point["cost"] for point in answer["points"]] == pytest.approx(costs)
    assert [(p["value"], len(p["open_sites"])) for p in answer["points"]] == [
        (3, 3),
        (2, 2),
        (1, 1),
    ]
    assert run("tradeoff", ".", "--against", "sites", "--set", "max_sites=0").exit_code == 3


@pytest.mark.parametrize(
    "command",
    [
        ["solve"],
        ["evaluate", "--open", "Paris"],
        ["whatif", "--case", "demand*=2"],
        ["tradeoff", "--against", "distance"],
    ],
)
def test_every_output_names_its_input_changes_date_and_credit(command):
    sets = ["--set", "max_sites=3", "--set", "fixed_cost[Lyon]*=1.1", "--set", "currency=EUR"]
    run(*command, "france-10", *sets, "--report", "r.html", "--out", "r.xlsx")
    run(*command, "france-10", *sets, "--out", "r.json")
    texts = [Path(name).read_text(encoding="utf-8") for name in ("r.html", "r.json")]
    for text in (*texts, str(sheet("r.xlsx", "summary"))):
        for fact in ("france-10", "max_sites=3", "fixed_cost[Lyon]*=1.1", "GeoNames", "EUR"):
            assert fact in text
        assert "holding_cost" in text
        assert re.search(rf"{date.today().year}-\d\d-\d\d", text)
    with zipfile.ZipFile("r.xlsx") as book:
        assert b'formatCode="#,##0 &quot;EUR&quot;"' in book.read("xl/styles.xml")
        first = book.read("xl/worksheets/sheet1.xml")
        assert b"<autoFilter" in first
        assert b'state="frozen"' in first


def test_evaluate_saves_the_designs_side_by_side():
    run("evaluate", ".", "--open", "A", "--out", "e.xlsx")
    given, *_, optimum = sheet("e.xlsx", "comparison")
    assert (given["design"], given["open_sites"], given["outbound"]) == ("Given", "A", 12500)
    assert given["extra_cost"] == pytest.approx(given["cost"] - optimum["cost"])
    assert len(sheet("e.xlsx", "assignments")) == 3
    run("evaluate", ".", "--open", "A", "--out", "e")
    assert "cost of given" in Path("e/summary.csv").read_text(encoding="utf-8")

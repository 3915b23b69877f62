"""No CSV cell is a formula, whichever separator a spreadsheet splits at."""

import csv

import netdesign
from netdesign import Instance, Scenario
from netdesign.files.assignments import load_assignments
from netdesign.files.sheets import write_csv

NAMES = ["A;=1+1;", 'B;"=1', "C; @x", "D\t+1", "E\n=1", " F;=1", '["G;=1"]', "=H;-1", "I", "-J"]


def test_names_are_no_formulas_under_any_separator_and_read_back(tmp_path):
    downs = [("I", "-J"), ("A;=1+1;", "I"), ('["G;=1"]',)]
    scenarios = [Scenario(name, 1 / 3, down) for name, down in zip(NAMES, downs, strict=False)]
    costs = {"demand_mean": 1, "fixed_cost": 1, "outbound_cost": 1}
    instance = Instance(zones=NAMES, sites=NAMES, scenarios=scenarios, status="open", **costs)
    netdesign.save(instance, tmp_path / "network")
    netdesign.solve(instance).save(tmp_path / "design")
    write_csv(tmp_path / "study.csv", [[name, name] for name in NAMES])
    for path in tmp_path.rglob("*.csv"):
        for separator in ",;\t":
            with path.open(encoding="utf-8-sig", newline="") as file:
                cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
            assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))], path
    back = netdesign.load(tmp_path / "network")
    assert (list(back.zones), list(back.sites), list(back.scenarios)) == (NAMES, NAMES, scenarios)
    assert {row.zone for row in load_assignments(tmp_path / "design", instance)} == set(NAMES)


def test_a_study_s_table_starts_with_its_first_header(tmp_path):
    write_csv(tmp_path / "runs.csv", [["instance"], ["Nîmes"]])
    assert (tmp_path / "runs.csv").read_bytes() == "instance\r\nNîmes\r\n".encode()

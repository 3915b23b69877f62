"""Workbooks, CSV folders, GeoJSON and DataFrames hold the design, and text stays text."""

import csv
import json
import sys
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from python_calamine import CalamineWorkbook

from netdesign import Design, InputError, Instance, Result, Scenario
from netdesign.reports.saving import check_target


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_workbook_holds_the_design(plain, tmp_path):
    """Numbers are numbers, and equal those worked out by hand."""
    plain.save(tmp_path / "design.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "design.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python()[1:] for name in book.sheet_names}
    assert dict(sheets["summary"])["cost"] == 5900
    assert dict(sheets["breakdown"])["outbound"] == pytest.approx(1380)
    assert sheets["open_sites"] == [["S", 1000, 2, 2500, 3020], ["T", 2000, 1, 400, 2880]]
    assert sheets["stock_policies"][0] == ["", "1", "S", "1", 2, 2500, 250, 30, 255]
    assert sheets["assignments"][2] == ["", "1", "c", "T", "1", 400, 12]


def test_assignment_rows_keep_step_over_periods_and_products(awkward):
    """Units and distances belong to their own row; an unserved zone has neither site nor lane."""
    table = awkward.to_frames()["assignments"]
    normal, outage = [2500, 5000, 7500, 1250, 250], [1500, 3000, 4500, 750, 150]
    assert table["units"].tolist() == normal + 2 * outage
    assert table.index[table["site"].isna()].tolist() == [12]
    assert table.index[table["distance"].isna()].tolist() == [12]
    assert awkward.to_frames()["period_costs"]["unserved"].tolist() == [0, 0, 4500 * 99]


def test_names_are_not_formulas(awkward, tmp_path):
    """A spreadsheet that opens either form must not compute a zone's name."""
    awkward.save(tmp_path / "design.xlsx")
    with zipfile.ZipFile(tmp_path / "design.xlsx") as book:
        assert not [name for name in book.namelist() if b"<f>" in book.read(name)]
    sheet = CalamineWorkbook.from_path(tmp_path / "design.xlsx").get_sheet_by_name("assignments")
    assert sheet.to_python()[1][2] == "=1+1"
    awkward.save(tmp_path / "design")
    row = read_csv(tmp_path / "design" / "assignments.csv")[1]
    assert "=1+1" in row[2]
    assert not [cell for cell in row if cell.startswith(("=", "@"))]


def test_saving_again_leaves_nothing_stale_and_keeps_other_files(plain, tmp_path):
    """A folder must never mix the tables of two runs."""
    plain.save(tmp_path / "out")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    replace(plain, design=None, cost=None, stopped_by="infeasible").save(tmp_path / "out")
    assert len(read_csv(tmp_path / "out" / "assignments.csv")) == 1
    assert (tmp_path / "out" / "notes.txt").read_text() == "mine"


def test_geojson_is_longitude_first(awkward, tmp_path):
    """RFC 7946 reverses the instance's order of coordinates."""
    awkward.save(tmp_path / "map.geojson")
    found = {}
    for feature in json.loads((tmp_path / "map.geojson").read_text())["features"]:
        found.setdefault(feature["properties"]["kind"], []).append(feature)
    counts = {kind: len(features) for kind, features in found.items()}
    assert counts == {"outbound": 5, "inbound": 3, "zone": 3, "site": 2, "supplier": 2}
    assert found["outbound"][0]["geometry"]["coordinates"] == [[1.9, 47.9], [2.4, 48.9]]
    assert [site["properties"]["units"] for site in found["site"]] == [4000, 12500]


def test_geojson_cuts_a_lane_at_the_antimeridian(tmp_path):
    """Uncut, a GIS draws it the long way round."""
    places = {"site_coordinates": [[-10, 170]], "zone_coordinates": [[-20, 190]]}
    instance = Instance(demand_mean=1, fixed_cost=1, outbound_rate=1, geographic=True, **places)
    design = Design.from_assignments(instance, {"1": "1"})
    result = Result(instance=instance, method="", stopped_by="gap", design=design)
    result.save(tmp_path / "map.geojson")
    lane = json.loads((tmp_path / "map.geojson").read_text())["features"][0]["geometry"]
    assert lane["coordinates"] == [[[170, -10], [180, -15]], [[-180, -15], [-170, -20]]]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("design.csv", "name a folder for CSV files"),
        ("design.html", "use --report"),
        ("design.geojson", "needs latitudes and longitudes"),
        ("absent/design.json", "does not exist"),
        ("x" * 300, "choose another name"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_target_is_refused_with_a_cure(plain, tmp_path, name, message):
    """Nothing is written."""
    with pytest.raises(InputError, match=message):
        plain.save(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_more_rows_than_a_sheet_holds_are_refused_before_the_solve():
    scenarios = [Scenario(str(n), 1 / 64) for n in range(64)]
    instance = Instance(
        demand_mean=[1] * 20_000, fixed_cost=1, outbound_cost=1, scenarios=scenarios
    )
    with pytest.raises(InputError, match=r"1,300,000 rows.* name a folder"):
        check_target("design.xlsx", instance)


def test_a_currency_cannot_break_out_of_its_number_format(plain, tmp_path):
    instance = plain.instance.replace(currency='k"€;<0>\x07')
    replace(plain, instance=instance).save(tmp_path / "design.xlsx")
    with zipfile.ZipFile(tmp_path / "design.xlsx") as book:
        styles = ElementTree.fromstring(book.read("xl/styles.xml"))
    assert '#,##0 "k€;<0>"' in {element.get("formatCode") for element in styles.iter()}


def test_missing_pandas_says_how_to_install_it(plain, monkeypatch):
    """It is an optional extra."""
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        plain.to_frames()

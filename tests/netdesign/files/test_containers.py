"""One network gives one instance and one optimum, whatever holds it."""

import csv
import itertools
import json
import math
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import netdesign
from netdesign import InputError

# fixtures/network.xls holds these tables too, and fixtures/errors.xls has #N/A for S to NA.
TABLES = {
    "settings": [["name", "value"], ["holding_cost", 40.5], ["order_cost", 900]],
    "zones": [["zone", "demand_mean"], ["01234", 1.5], ["NA", 2], ["Nîmes", 3]],
    "sites": [["site", "fixed_cost"], ["S", 100], ["T", 250.25]],
    "outbound": [["site", "01234", "NA", "Nîmes"], ["S", 1, 2, None], ["T", 40, 5, 6.125]],
}
LANES = [
    [row[0], zone, cost]
    for row in TABLES["outbound"][1:]
    for zone, cost in zip(TABLES["outbound"][0][1:], row[1:], strict=True)
    if cost is not None
]
LONG = TABLES | {"outbound": [["site", "zone", "outbound_cost"], *LANES]}
TURNED = TABLES | {
    "outbound": [[None, "S", "T"], *map(list, list(zip(*TABLES["outbound"], strict=True))[1:])]
}
COSTS = [[1, 2, np.inf], [40, 5, 6.125]]
NETWORK = netdesign.Instance(
    zones=["01234", "NA", "Nîmes"],
    sites=["S", "T"],
    demand_mean=[1.5, 2, 3],
    fixed_cost=[100, 250.25],
    outbound_cost=COSTS,
    holding_cost=40.5,
    order_cost=900,
)


def optimum():
    def cost(choice):
        total = sum(250 * [1.5, 2, 3][zone] * COSTS[site][zone] for zone, site in enumerate(choice))
        for site in set(choice):
            demand = sum(m for m, at in zip([1.5, 2, 3], choice, strict=True) if at == site)
            total += [100, 250.25][site] + math.sqrt(2 * 40.5 * 900 * 250 * demand)
        return total

    return min(map(cost, itertools.product((0, 1), repeat=3)))


def write_folder(tables):
    Path("net").mkdir()
    for name, rows in tables.items():
        with Path(f"net/{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return "net"


def write_xlsx(tables, path="net.xlsx", change=lambda book: None):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in tables.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        change(book)
    return path


@pytest.mark.parametrize("tables", [TABLES, LONG, TURNED], ids=["matrix", "long", "turned"])
@pytest.mark.parametrize("container", ["folder", "xlsx", "ods", "frames", "loose", "sheets"])
def test_every_container_gives_the_same_optimum(container, tables, ods, assert_same):
    if container == "folder":
        instance = netdesign.load(write_folder(tables))
    elif container == "xlsx":
        instance = netdesign.load(write_xlsx(tables))
    elif container == "ods":
        Path("net.ods").write_bytes(ods(tables))
        instance = netdesign.load("net.ods")
    elif container == "frames":
        frame = pytest.importorskip("pandas").DataFrame
        given = {name: frame(rows[1:], columns=rows[0]) for name, rows in tables.items()}
        instance = netdesign.load(tables=given)
    elif container == "loose":
        write_folder(tables)
        given = {name: f"net/{name}.csv" for name in tables}
        given["sites"] = write_xlsx({"Sheet1": tables["sites"]}, "depots.xlsx")
        instance = netdesign.load(tables=given)
    else:
        write_xlsx({f"Sheet {n}": rows for n, rows in enumerate(tables.values())})
        given = {name: f"net.xlsx#Sheet {n}" for n, name in enumerate(tables)}
        instance = netdesign.load(tables=given)
    assert_same(instance, NETWORK)
    assert netdesign.solve(instance).cost == pytest.approx(optimum(), rel=1e-12)


def test_json_and_xls_give_that_instance_too(fixtures, assert_same):
    document = {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in LONG.items()
    }
    document |= {"format": "netdesign/1", "settings": dict(LONG["settings"][1:])}
    Path("net.json").write_text(json.dumps(document))
    assert_same(netdesign.load("net.json"), NETWORK)
    assert_same(netdesign.load(fixtures / "network.xls"), NETWORK)


def test_a_loose_table_replaces_that_of_the_source():
    Path("mine.csv").write_text("site,fixed_cost\nT,1\nS,2\n")
    instance = netdesign.load(write_folder(TABLES), tables={"sites": "mine.csv"})
    assert (instance.sites, instance.fixed_cost.tolist()) == (("T", "S"), [1, 2])


def test_sheets_are_recognised_by_name_and_others_listed(caplog, assert_same):
    titles = ["Paramètres", "Customers", "DEPOTS", "Transport costs"]
    sheets = dict(zip(titles, TABLES.values(), strict=True)) | {"Read me": [["Hello"]]}
    assert_same(netdesign.load(write_xlsx(sheets)), NETWORK)
    assert 'reading "DEPOTS" as the table sites' in caplog.text
    assert 'no table has its name: "Read me"' in caplog.text


def test_a_workbook_with_several_sheets_asks_which():
    write_xlsx({"One": TABLES["zones"], "Two": TABLES["zones"]})
    with pytest.raises(InputError, match=r'"One", "Two"; say which.*net\.xlsx#SHEET'):
        netdesign.load(tables={"zones": "net.xlsx"})


def test_a_sheet_of_notes_is_passed_over(read):
    write_xlsx({"Read me": [["Notes"], ["Exported in March"]], "Data": TABLES["sites"]})
    assert read(sites=Path("net.xlsx")).fixed_cost.tolist() == [100, 250.25]


def test_a_cell_merged_downwards_speaks_for_each_row(assert_same):
    def merge(book):
        book.get_worksheet_by_name("outbound").merge_range("A4:A6", "T")

    assert_same(netdesign.load(write_xlsx(LONG, change=merge)), NETWORK)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_an_error_in_a_matrix_is_not_taken_for_a_missing_lane(kind, fixtures, ods):
    def spoil(book):
        book.get_worksheet_by_name("outbound").write_formula("C2", "=NA()", None, "#N/A")

    error = (
        b'<table:table-cell table:formula="of:=NA()" office:value-type="string" '
        b'office:string-value="" calcext:value-type="error">'
        b"<text:p>#N/A</text:p></table:table-cell>"
    )
    header, _, last = TABLES["outbound"]
    Path("net.ods").write_bytes(ods(TABLES | {"outbound": [header, ["S", 1, error], last]}))
    path = {"xlsx": write_xlsx(TABLES, change=spoil), "xls": fixtures / "errors.xls"}
    with pytest.raises(InputError, match='sheet outbound, row 2, column NA: "#N/A" is not a num'):
        netdesign.load(path.get(kind, "net.ods"))


def test_a_formula_that_was_never_computed_is_refused():
    def spoil(book):
        book.get_worksheet_by_name("outbound").write_formula("C2", "=1+1", None, "")

    with pytest.raises(InputError, match='row 2, column NA: "#formula never computed"'):
        netdesign.load(write_xlsx(TABLES, change=spoil))


def test_another_archive_is_refused():
    with zipfile.ZipFile("net.zip", "w") as archive:
        archive.writestr("zones.csv", "zone\nA\n")
    with pytest.raises(InputError, match="no xlsx or ods workbook; unpack it"):
        netdesign.load("net.zip")


def test_the_index_of_a_frame_holds_names(read):
    pandas = pytest.importorskip("pandas")
    costs = [[1, 2, 0], [0, np.inf, np.nan]]
    wanted = [[[1, 2, 0], [0, np.inf, np.inf]]]
    for first in (0, 1):
        zones, sites = range(first, first + 3), range(first, first + 2)
        instance = read(
            zones=pandas.DataFrame({"demand_mean": 1}, pandas.Index(zones, name="zone")),
            sites=pandas.DataFrame({"site": sites, "fixed_cost": 1}),
            outbound=pandas.DataFrame(costs, sites, zones),
        )
        assert instance.delivery_cost.tolist() == wanted


def test_a_pivoted_or_filtered_frame(read):
    pandas = pytest.importorskip("pandas")
    lanes = pandas.DataFrame({"site": list("SSTT"), "zone": list("ABCA"), "cost": [1, 2, 3, 99]})
    lanes = lanes[lanes.cost < 99][::-1]
    for frame in (lanes, lanes.pivot(index="site", columns="zone")):
        wanted = [[[1, 2, np.inf], [np.inf, np.inf, 3]]]
        assert read(outbound=frame).delivery_cost.tolist() == wanted


@pytest.mark.parametrize(
    "folder", ["small", "rules", "hard", "medium", "cities", "public", "refused"]
)
def test_every_reference_case_loads(cases, folder):
    files = [file for file in cases(folder).iterdir() if file.suffix != ".csv"]
    assert files
    for file in files:
        instance = netdesign.load(file)
        if file.suffix == ".json":
            rows = json.loads(file.read_text())["zones"]
            assert instance.zones == tuple(row["zone"] for row in rows)


def test_the_planners_files_solve_as_they_are(cases, cli):
    settings = ["--set", "demand_mean=1", "--set", "days_per_year=1"]
    run = cli("solve", cases("planner"), *settings, "--json")
    assert json.loads(run.stdout)["cost"] == pytest.approx(98631921.41, abs=0.005)
    assert '"fixedCosts" as fixed_cost' in run.stderr


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_saved_by_libreoffice_is_read_as_shown(suffix, fixtures):
    """It has formulas, currencies, 1234 shown as 01234, 95% above a plain 90, and merged cells."""
    path = fixtures / f"libreoffice.{suffix}"
    network = netdesign.load(path)
    assert network.zones == ("01234", "75001")
    assert network.demand_mean.tolist() == [[4, 2]]
    assert network.demand_std.tolist() == [[2, 1]]
    assert network.fixed_cost.tolist() == [1500.5, 2000]
    assert network.site_availability.tolist() == [0.95, 0.9]
    assert network.service_level.tolist() == [0.95]
    assert network.outbound_cost.tolist() == [[[1, 2], [3, float("inf")]]]

    with pytest.raises(InputError) as error:
        netdesign.load(path, tables={"sites": f"{path}#Shares"})
    assert [problem.partition("Shares, ")[2].split(";")[0] for problem in error.value.problems] == [
        "row 2, holding_cost: 0.25 is shown as 25%, a percentage",
        "row 3, holding_cost: 0.25 is shown as 25%, a percentage",
        "row 2, order_cost: 0.5 is shown as 50%, a percentage",
        'row 3, order_cost: "#DIV/0!" is not a number',
    ]


@pytest.mark.parametrize(("rows", "lanes"), [("S,A,5\nT,A,7\n", [5, 7]), ("S,A,5\n", [3, 4])])
def test_todays_assignments_in_a_folder_are_not_taken_for_its_lanes(rows, lanes):
    """They would rule out every other design, and the optimum would seem to save nothing."""
    Path("settings.csv").write_text("outbound_rate,1\n")
    Path("zones.csv").write_text("zone,x,y,demand_mean\nA,0,0,1\n")
    Path("sites.csv").write_text("site,x,y,fixed_cost\nS,3,0,1\nT,0,4,1\n")
    Path("export.csv").write_text("Warehouse,Customer,km\n" + rows)
    assert netdesign.load(".").delivery_cost.ravel().tolist() == lanes

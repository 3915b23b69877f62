"""Matrices, several tables on a sheet, totals, formulas, coordinates and unknown names."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from numpy import inf

import netdesign
from netdesign import InputError

TOWNS = "City,demand_mean,fixed_cost\nA,1,1\nB,1,1\nC,1,1"
CHART = [[0, 4, 5], [4, 0, 6], [5, 6, 0]]
RATE = {"settings": {"outbound_rate": 1}}
ZONES = "Customer,Lat,Lon,Daily demand\nA,40,-75,10\nB,41,-88,20\nC,33,-97,35\n"
SITES = "Warehouse,Lat,Lon,Fixed cost\nS,40,-76,100\nT,34,-96,120\n"


def folder(options=RATE, **files):
    for name, text in files.items():
        Path(f"{name}.csv").write_text(text, "utf-8")
    return netdesign.load(".", **options)


def is_the_network(network):
    assert (network.zones, network.sites) == (("A", "B", "C"), ("S", "T"))
    assert network.demand_mean.tolist() == [[10, 20, 35]]
    assert network.fixed_cost.tolist() == [100, 120]
    return True


@pytest.mark.parametrize(
    "chart",
    [
        "km,A,B,C\nA,,4,5\nB,4,,6\nC,5,6,",
        "km,A,B,C\nA,-,4,5\nB,4,-,6\nC,5,6,-",
        "km,A,B,C\nA,0,4,5\nB,,0,6\nC,,,0",
        "km,A,B,C\nA,x\nB,4,x\nC,5,6,x",
        "km,A,B,C\nA,0,0,0\nB,4,0,0\nC,5,6,0",
        "km,A,B\nB,4,\nC,5,6",
        "km,B,C\nA,4,5\nB,,6",
        "Cost,A,B,C\nA,,4,5\nB,,,6\nC,,,",
        "km,A,B,C,Far\nA,0,4,5,9\nB,4,0,6,9\nC,5,6,0,9\nFar,9,9,9,0",
        "km,P,Q,R,U,A,B,C\nP\nQ,1\nR,1,1\nU,1,1,1\nA,1,1,1,1\nB,1,1,1,1,4\nC,1,1,1,1,5,6",
        "km,A,B,C,Average\nA,0,4,5,3\nB,4,0,6,3\nC,5,6,0,4",
    ],
)
def test_charts_of_towns(chart, read):
    assert read(RATE, zones=TOWNS, sites=None, outbound=chart).delivery_cost[0].tolist() == CHART


def test_a_chart_keeps_its_missing_lanes_and_its_misspellings(read):
    network = read(RATE, zones=TOWNS, sites=None, outbound="km,A,B,C\nA,none,4,\nB,4,0,6\nC,,6,0")
    assert network.delivery_cost[0].tolist() == [[inf, 4, inf], [4, 0, 6], [inf, 6, 0]]
    with pytest.raises(InputError, match='"Cc" is not a known'):
        read(RATE, zones=TOWNS, sites=None, outbound="km,A,B,Cc\nA,0,4,5\nB,4,0,6\nCc,5,6,0")


def test_numbered_sites_and_zones_are_not_the_same_places(read):
    tables = {"zones": "zone,demand_mean\n1,1\n2,1", "sites": "site,cost\n1,1\n2,1"}
    network = read(**tables, outbound="site,1,2\n1,,2\n2,3,")
    assert network.delivery_cost[0].tolist() == [[inf, 2], [3, inf]]


@pytest.mark.parametrize(
    ("top", "rows"),
    [
        *(
            (c, "site")
            for c in ["From \\ To", "From/To", "Origin - Destination", "De / À", "Dépôt → Client"]
        ),
        *(
            (c, "site")
            for c in ["Customer → Warehouse ↓", "columns: customers", "Cost from DC to store"]
        ),
        *(
            (c, "zone")
            for c in ["To \\ From", "Customer / Warehouse", "rows = clients", "Depots across"]
        ),
        ("Cost to customer (row) from depot (column)", "zone"),
        (",To\n", "site"),
        (",From\n", "zone"),
    ],
)
def test_the_corner_says_which_way_round(top, rows, read):
    zones = "zone,demand_mean,fixed_cost\nA,1,1\nB,1,1"
    network = read(zones=zones, sites=None, outbound=f"{top},A,B\nA,0,2\nB,3,0")
    assert network.delivery_cost[0, 0, 1] == (2 if rows == "site" else 3)


@pytest.mark.parametrize(
    "lanes", [",A,B,C\nS,1,2,3\nT,4,5,6", ",S,T\nA,1,4\nB,2,5\nC,3,6", "from,to,cost\nS,A,1\nT,B,5"]
)
def test_lanes_name_the_sites_where_no_table_does(lanes, read):
    network = read({"settings": {"fixed_cost": 1}}, sites=None, outbound=lanes)
    assert (network.sites, network.delivery_cost[0, 1, 1]) == (("S", "T"), 5)


def beside(left, right, gap):
    left, right = left.splitlines(), right.splitlines()
    width, height = left[-1].count(","), max(len(left), len(right))
    left += ["," * width] * (height - len(left))
    right += [""] * (height - len(right))
    return "\n".join(
        a + "," * (width - a.count(",")) + gap + b for a, b in zip(left, right, strict=True)
    )


@pytest.mark.parametrize(
    "sheet",
    [
        f"{ZONES}\n{SITES}",
        f"{SITES}{ZONES}",
        f"Clients\n{ZONES}\nDepots\n{SITES}".replace("Customer", "Name").replace(
            "Warehouse", "Name"
        ),
        beside(ZONES, SITES, ",,"),
        beside(SITES, ZONES, ",,,"),
        beside(ZONES, SITES, ","),
        beside(ZONES, f"\n\nSites\n{SITES}", ",,"),
        ZONES.replace("C,33", "\nCustomer,Lat,Lon,Daily demand\nC,33") + f"\n{SITES}",
    ],
)
def test_several_tables_on_a_sheet(sheet):
    assert is_the_network(folder(data=sheet))
    assert is_the_network(netdesign.load("data.csv", **RATE))


@pytest.mark.parametrize(
    "sheet",
    [
        f"Freight rate,2\n\n{ZONES}\n{SITES}",
        f"{ZONES}\n{SITES}\nParameter,Value\noutbound_rate,2",
        beside(ZONES, "Holding cost,1\noutbound_rate,2", ",,") + f"\n\n{SITES}",
    ],
)
def test_settings_beside_a_table(sheet):
    network = folder({}, data=sheet)
    assert is_the_network(network)
    assert network.outbound_rate[0] == 2


def test_matrices_below_the_lists():
    matrices = "Costs\n,A,B,C\nS,1,2,3\nT,4,5,6\n\nDistances\n,A,B,C\nS,7,7,7\nT,8,8,8"
    network = folder({}, data=f"{ZONES}\n{SITES}\n{matrices}")
    assert (network.delivery_cost[0, 1, 2], network.distance[1, 2]) == (6, 8)


@pytest.mark.parametrize(
    "more",
    [
        "\nCustomer,Lat,Lon,Monthly demand\nD,1,1,1",
        "\nIn 2030\nCustomer,Lat,Lon,Daily demand\nA,1,1,1",
        "\nFoo,Bar,Baz,Qux\nD,1,1,1",
    ],
)
def test_a_second_table_is_never_lost(more):
    with pytest.raises(InputError, match=r"table at A6: a second table"):
        folder(customers=ZONES + more, sites=SITES)


def test_a_blank_column_within_a_table_cuts_nothing():
    zones = "Customer,Lat,Lon,,Region,Daily demand\nA,40,-75,,E,10\nB,41,-88,,E,20\nC,33,-97,,W,35"
    assert is_the_network(folder(customers=zones, sites=SITES))


@pytest.mark.parametrize(
    "rows",
    [
        "Total,65\nA,10\nB,20\nC,35",
        "A,10\nB,20\nEast Total,30\nC,35\nWest Total,35\nGrand Total,65",
        "Sous-total Est,30\nA,10\nB,20\nSous-total Ouest,35\nC,35",
        "A,10\nB,20\nC,35\nSum,65\nAverage,21.67\nMax,35",
        "A,10\nB,20\nC,35\nMoyenne,22",
        "A,10\nB,20\nC,35\n,65",
        "A,10\nB,20\nC,35\nAll customers,65\n\nSource: the sales ledger",
    ],
)
def test_rows_that_sum_up_others_are_left_out(rows, read):
    network = read(zones=f"zone,demand_mean\n{rows}")
    assert (network.zones, network.demand_mean.sum()) == (("A", "B", "C"), 65)


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("A,10\nTotal Wine,10\nC,35", "Total Wine"),
        ("East,30\nA,10\nB,20\nWest,9\nC,4\nD,5", "East"),
    ],
)
def test_a_label_or_a_sum_alone_is_only_warned_of(rows, doubt, read):
    network = read(
        {"settings": {"outbound_cost": 1}}, zones=f"zone,demand_mean\n{rows}", outbound=None
    )
    assert doubt in network.zones
    assert f'"{doubt}" looks like a totals row' in network.warnings[0]


def test_order_lines_are_added_up_on_request(read):
    zones = (
        "ID,Customer,demand_mean,demand_std,x,y\n1,A,1,3,0,0\n2,B,2,1,1,1\n3,A,4,4,0,0\n4,C,3,0,2,2"
    )
    with pytest.raises(InputError, match="--add-up"):
        read(zones=zones)
    network = read({"add_up": True}, zones=zones)
    assert (network.demand_mean.tolist(), network.demand_std.tolist()) == ([[5, 2, 3]], [[5, 1, 0]])
    with pytest.raises(InputError, match="row 4, x: it differs"):
        read(
            {"add_up": True, "columns": {"Customer": "zone"}}, zones=zones.replace("4,4,0", "4,4,9")
        )


def test_order_lines_of_products(read):
    tables = {"zones": "zone\nA\nB\nC", "products": "product\nP\nQ"}
    demand = "zone,product,demand_mean\nB,Q,1\nA,P,2\nB,Q,4"
    network = read({"add_up": True}, **tables, demand=demand)
    assert network.demand_mean.tolist() == [[2, 0, 0], [0, 5, 0]]


def workbook(change):
    with xlsxwriter.Workbook("lanes.xlsx") as book:
        sheet = book.add_worksheet()
        for n, row in enumerate([["site", "A", "B", "C"], ["S", 1, 2, 3], ["T", 4, 5, 6]]):
            sheet.write_row(n, 0, row)
        change(sheet, book)
    return Path("lanes.xlsx")


def test_merged_cells_and_a_formatted_cell_far_away(read):
    def change(sheet, book):
        sheet.merge_range("B2:C3", 7)
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert read(outbound=workbook(change)).delivery_cost.tolist() == [[[7, 7, 3], [7, 7, 6]]]


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="C2"><f>B2</f><v>0</v></c>',
        '<c r="C2"><f>B2</f></c>',
        '<c t="n" r="C2">\n <f>B2</f>\n <v/>\n</c>',
        '<c r="C2" t="str"><f>B2</f></c>',
        '<c r="C2" t="str"><f>B2</f><v></v></c>',
        '<c r="C2"><f t="shared" si="0"/></c>',
        "<c><f>B2</f></c>",
        '<c r="C2" t="e"><f>B2</f></c>',
        "<c t='e' r='C2'><v>#REF!</v></c>",
    ],
)
def test_a_formula_without_a_value_is_no_zero_and_no_blank(cell, read):
    with zipfile.ZipFile(workbook(lambda *_: None)) as old, zipfile.ZipFile("new.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'<c r="C2"><v>2</v></c>', cell.encode()))
    with pytest.raises(InputError, match=r'row 2, column B: "#.*formula'):
        read(outbound=Path("new.xlsx"))


def test_a_zero_among_formulas_with_values_is_warned_of(read):
    def change(sheet, _):
        sheet.write_formula("B2", "=C2-2", None, 0)
        sheet.write_formula("B3", "=C3-1", None, 4)

    network = read(outbound=workbook(change))
    assert network.delivery_cost[0, :, 0].tolist() == [0, 4]
    assert "row 2, column 2: its formula gives 0" in network.warnings[0]


@pytest.mark.parametrize(
    "rest",
    [
        "/>",
        'office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p></table:table-cell>',
    ],
)
def test_an_ods_formula_without_a_value(rest, read, ods):
    cell = f'<table:table-cell table:formula="of:=1/0" {rest}'.encode()
    Path("lanes.ods").write_bytes(ods({"a": [["site", "A", "B", "C"], ["S", 1, cell, 3]]}))
    with pytest.raises(InputError, match='row 2, column B: "#'):
        read(outbound=Path("lanes.ods"))


@pytest.mark.parametrize(
    ("zones", "sites", "warning"),
    [
        (ZONES, SITES, None),
        (ZONES, SITES.replace("-", ""), "longitude seems to have the wrong sign"),
        (ZONES.replace("-88", "88"), SITES, 'check the coordinates of "B"'),
        (ZONES, SITES.replace("34", "-34"), "latitude seems to have the wrong sign"),
        (ZONES.replace("41,-88", "4.1,8.8"), SITES, "far from all the other places"),
        (ZONES.replace("Lat,Lon", "Y,X"), SITES.replace("Lat,Lon", "Y,X"), "look like degrees"),
        (
            ZONES.replace("Lat,Lon", "x,y").replace("-", ""),
            SITES.replace("Lat,Lon", "x,y").replace("-", ""),
            None,
        ),
    ],
)
def test_coordinates_that_are_probably_wrong(zones, sites, warning):
    found = folder(customers=zones, sites=sites).warnings
    assert len(found) == bool(warning)
    assert all(warning in text for text in found)


@pytest.mark.parametrize(
    ("zones", "sites"),
    [
        ("Sheet1", "Sheet2"),
        ("demand", "factories"),
        ("01 Customer list", "candidate_locations"),
        ("zones", "costs"),
    ],
)
def test_columns_tell_a_table_s_role(zones, sites):
    assert is_the_network(folder(**{zones: ZONES, sites: SITES}))


def test_a_spare_copy_is_not_read_and_two_unnamed_ones_are_asked_about():
    network = folder(customers=ZONES, sites=SITES, old=SITES.replace("100", "1"))
    assert is_the_network(network)
    assert '"old.csv"' in network.warnings[0]
    Path("sites.csv").rename("new.csv")
    with pytest.raises(InputError, match="may both hold sites"):
        folder()


def test_capacities_in_a_sheet_of_their_own():
    network = folder(customers=ZONES, sites=SITES, limits="DC,Max units per day\nT,50\nS,40")
    assert network.site_capacity.tolist() == [40, 50]
    with pytest.raises(InputError, match=r'limits\.csv, "Capacity": this may be a limit'):
        folder(limits="Where,Capacity\nT,50")
    assert not folder(RATE | {"columns": {"Capacity": None}}).has_capacities


def test_a_matrix_of_costs_is_not_taken_for_the_sites():
    costs = "Cost (k€),A,B,C\nS,1,2,3\nT,4,5,6"
    assert folder({}, customers=ZONES, sites=SITES, costs=costs).delivery_cost[0, 0, 0] == 1000


@pytest.mark.parametrize("name", ["costs", "sites", "Sheet2"])
def test_the_fields_of_sites_in_a_matrix_s_margin(name):
    sheet = "Depot,A,B,C,Fixed cost,Capacity\nS,1,2,3,100,50\nT,4,5,6,120,60"
    network = folder({}, customers=ZONES, **{name: sheet})
    assert is_the_network(network)
    assert network.delivery_cost.tolist() == [[[1, 2, 3], [4, 5, 6]]]
    assert network.site_capacity.tolist() == [50, 60]


def test_columns_that_both_lists_have_make_no_matrix():
    zones, sites = (
        text.replace("\n", ",1,2\n").replace(",1,2", ",Staff,Floors", 1) for text in (ZONES, SITES)
    )
    assert is_the_network(folder(customers=zones, sites=sites))


def test_a_header_in_two_rows(read):
    lanes = "Depot,Cost per 100 units,,\nDepot,A,B,C\nS,100,200,300"
    assert read(outbound=lanes).delivery_cost[0, 0].tolist() == [1, 2, 3]


def test_a_scale_on_a_sheet_of_notes_is_warned_of():
    network = folder(customers=ZONES, sites=SITES, notes="All costs are in thousands")
    assert "is not applied" in network.warnings[0]


def test_a_matrix_in_a_file_of_any_name():
    tables = {"customers": "Customer,Daily demand\nA,1\nB,1", "sites": "DC,Fixed cost\nS,1"}
    assert folder({}, **tables, Feuil3=",A,B\nS,1,2").delivery_cost.tolist() == [[[1, 2]]]


@pytest.mark.parametrize(
    "zones",
    [
        "Region,Name,demand_mean\nE,A,1\nE,B,2\nW,C,3",
        "Zone,Town,demand_mean\nE,A,1\nE,B,2\nW,C,3",
        "Country,State,demand_mean\nUS,A,1\nUS,B,2\nUS,C,3",
        "ID,Name,State,demand_mean\n7,A,MI,1\n8,B,MT,2\n9,C,MI,3",
    ],
)
def test_the_key_is_a_column_of_distinct_values_and_lanes_may_use_another(zones, read):
    assert read(zones=zones).delivery_cost.tolist() == [[[1, 2, 3], [4, 5, 6]]]

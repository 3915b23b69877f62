"""One small network, as different planners would write it down."""

from pathlib import Path

import pytest
import xlsxwriter
from numpy import inf

import netdesign
from netdesign import InputError

ZONES = "Customer,Annual demand|Ash,1000|Birch,2000|Cedar,3000"
SITES = "Warehouse,Fixed cost|North,12000|South,24000"
COSTS = "site,Ash,Birch,Cedar|North,1,2,9|South,8,7,1"
ALONE = {"customers": None, "warehouses": None}
RATE = "name,value|outbound_rate,1"


def lines(tables):
    """The tables of the network with these changed. A bar ends a line, and None drops a table."""
    tables = {"customers": ZONES, "warehouses": SITES, "costs": COSTS} | tables
    return {name: text.split("|") for name, text in tables.items() if text}


def folder(**tables):
    for name, rows in lines(tables).items():
        Path(f"{name}.csv").write_text("\n".join(rows), "utf-8")
    return netdesign.load(".")


def workbook(**tables):
    with xlsxwriter.Workbook("book.xlsx", {"strings_to_numbers": True}) as book:
        for name, rows in lines(tables).items():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row.split(","))
    return netdesign.load("book.xlsx")


def sites(header, north, south):
    return f"Warehouse,{header}|North,{north}|South,{south}"


def costs(corner, times):
    return "{},Ash,Birch,Cedar|North,{},{},{}|South,{},{},{}".format(
        corner, *(times * cost for cost in (1, 2, 9, 8, 7, 1))
    )


def check(network, capacities=(inf, inf)):
    assert (network.zones, network.sites) == (("Ash", "Birch", "Cedar"), ("North", "South"))
    assert network.demand_mean.tolist() == [[4, 8, 12]]
    assert network.fixed_cost.tolist() == [12000, 24000]
    assert network.outbound_cost.ravel().tolist() == pytest.approx([1, 2, 9, 8, 7, 1])
    assert network.site_capacity.tolist() == list(capacities)


MONTHLY, THOUSANDS = sites("Fixed cost", 1000, 2000), sites("Fixed cost", 12, 24)


@pytest.mark.parametrize("load", [folder, workbook])
@pytest.mark.parametrize(
    "tables",
    [
        *(
            {"warehouses": f"{title}|{MONTHLY}"}
            for title in ("Loyers au mois", "Cost for a month", "Period: month", "Basis:,monthly")
        ),
        *({"warehouses": f"{title}|{THOUSANDS}"} for title in ("Scale: 1000", "Units:,thousands")),
        *(
            {"warehouses": f"{title}|{SITES}"}
            for title in ("Sites (M. Dupont)", "Sites (K. Smith)", "Loyers au mois de mars")
        ),
        *(
            {"warehouses": sites(f"Fixed cost ({remark})", 12000, 24000)}
            for remark in ("excl. VAT", "FY25", "rent + staff")
        ),
        {"warehouses": f"{THOUSANDS}|(k€)"},
        {"warehouses": "Warehouse,Fixed cost,,All costs in thousands|North,12,,|South,24,,"},
        {"warehouses": sites("Fixed cost per half-year", 6000, 12000)},
        {"warehouses": sites("Fixed cost,Frequency", "1000,Monthly", "24000,Annual")},
        {"warehouses": sites("Fixed cost,Audit frequency", "12000,Monthly", "24000,Weekly")},
        {"warehouses": "Warehouse,Fixed|,cost|North,12000|South,24000"},
        {"warehouses": "Warehouse,North,South|Fixed cost,12000,24000"},
        {"warehouses": None, "stock": SITES},
        {"customers": None, "warehouses": None, "sites": ZONES, "options": SITES},
        {"customers": ZONES.replace("demand", "demand (bottles)")},
        {"customers": ZONES.replace("Annual demand", "Demand|,Annual")},
        {"customers": "Region,Nickname,Annual demand|E,Ash,1000|E,Birch,2000|S,Cedar,3000"},
        {"customers": "City,Account,Annual demand|P,Ash,1000|P,Birch,2000|L,Cedar,3000"},
        {"customers": None, "costs": f"{COSTS}|Annual demand,1000,2000,3000"},
        {"costs": costs("€ le mille", 1000)},
        {"costs": costs("Prix aux 100 kg", 100)},
        {"costs": costs("$ per dozen", 12)},
        {"costs": f"Tarifs pour 100 clients|{COSTS}"},
        {"costs": f"{COSTS}|Cheapest,1,2,1"},
    ],
)
def test_it_is_read_with_no_warning(load, tables):
    network = load(**tables)
    check(network)
    assert not network.warnings


@pytest.mark.parametrize("load", [folder, workbook])
@pytest.mark.parametrize(
    "tables",
    [
        ALONE
        | {
            "costs": "Warehouse,Ash,Birch,Cedar,Fixed cost,Capacity|North,1,2,9,12000,4000|"
            "South,8,7,1,24000,5000|Annual demand,1000,2000,3000,,"
        },
        ALONE
        | {
            "costs": "Customer,North,South,Annual demand|Ash,1,8,1000|Birch,2,7,2000|"
            "Cedar,9,1,3000|Fixed cost,12000,24000,|Annual capacity,4000,5000,"
        },
        {"costs": "Client,North,South|Ash,1,8|Birch,2,7|Cedar,9,1|Capacité annuelle,4000,5000"},
        {"warehouses": ",,Capacity|" + sites("Fixed cost,Units", "12000,4000", "24000,5000")},
    ],
)
def test_capacities_are_read_from_margins_and_upper_headers(load, tables):
    check(load(**tables), (16, 20))


def test_places_called_as_fields_are_no_margin():
    network = folder(
        customers="Customer,Annual demand|A,1|B,2|X,3",
        warehouses="Warehouse,Fixed cost|Y,1|Rent,2",
        costs="site,A,B,X|Y,1,2,3|Rent,4,5,6",
    )
    assert network.outbound_cost.tolist() == [[[1, 2, 3], [4, 5, 6]]]


def test_a_workbook_may_have_units_with_no_header_and_a_total_with_no_value():
    units = "Warehouse,Fixed cost|North,12,k€|South,24,k€"
    check(workbook(warehouses=units, customers=f"{ZONES}|Total,=SUM(B2:B4)|Std dev,1000"))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"warehouses": sites("Fixed cost,Currency", "1,USD", "2,MXN")}, "one currency"),
        ({"costs": costs("Cost x100", 100)}, '"x 100" is no unit'),
        ({"costs": costs("Cost per 12-pack", 12)}, '"12 pack" is no unit'),
        ({"costs": f"Délais de livraison|{COSTS}"}, "no cost or distance"),
        *(
            ({"warehouses": sites(f"Fixed cost,{header}", "1,40", "2,50")}, "may be a limit")
            for header in ("Size (pallets)", "Can handle", "Plancher", "Qmax", "Contenance")
        ),
        ({"warehouses": sites("Fixed cost,Limit", "1,40 max", "2,about 50")}, "may be a limit"),
        ({"contraintes": sites("Plafond", 40, 50)}, '"Plafond": this may be a limit'),
        (
            ALONE | {"costs": "site,A,B,Supply|S,1,2,40|T,3,4,50|Annual demand,5,6,"},
            "Supply=annual_capacity",
        ),
        ({"capacity": sites("Units", 40, 50)}, "Units=annual_capacity"),
        ({"capacity": ",North,South|Annual capacity,40,50"}, "may be a limit"),
        ({"customers": f"{ZONES}|#GETTING_DATA,5"}, "is no name"),
        ({"customers": f"{ZONES}|#N/D,5"}, "is no name"),
    ],
)
def test_it_is_refused_with_the_cause(tables, cause):
    with pytest.raises(InputError, match=cause):
        folder(**tables)


def placed(header, zones, depots):
    return {
        "customers": f"Customer,{header},Annual demand|"
        + "|".join(f"Z{n},{at},1" for n, at in enumerate(zones.split())),
        "warehouses": f"Warehouse,{header},Fixed cost|"
        + "|".join(f"S{n},{at},1" for n, at in enumerate(depots.split())),
        "costs": None,
        "settings": RATE,
    }


def towns(distances):
    places = "City,Annual demand,Fixed cost|A,1,1|B,1,1|C,1,1"
    return ALONE | {"customers": places, "costs": None, "distances": distances, "settings": RATE}


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"warehouses": sites("Fixed cost,Notes", "12,in thousands", "24,")}, "thousands"),
        ({"warehouses": sites("Fixed cost,Notes", "12,all in thousands", "24,old")}, "not applied"),
        ({"warehouses": sites("Fixed cost,#REF!", "1,4", "2,5")}, "is an error"),
        ({"customers": f"{ZONES}|ASH,5"}, "read as two zones"),
        (towns("From,To,km|A,A,0|A,B,4|A,C,5|B,C,6"), "one way only"),
        (placed("Lat,Lon", "40.4,-3.7 37.4,-6 43.3,-2.9 42.2,-8.7", "39.9,4 42.6,5.6"), "sign"),
        (placed("X,Y", "-74.01,40.71 139.69,35.69 151.21,-33.87", "4.48,51.92"), "degrees"),
        (placed("Coord X,Coord Y", "3.06,50.63 4.85,45.75", "1.9,47.9"), "degrees"),
    ],
)
def test_it_is_read_with_a_warning(tables, warning):
    assert any(warning in text for text in folder(**tables).warnings)


def test_coordinates_in_km_are_no_degrees():
    assert not folder(**placed("X (km),Y (km)", "13.06,50.63 14.85,45.75", "11.9,47.9")).warnings


@pytest.mark.parametrize(
    ("header", "place"),
    [
        ("Lat,Lon", "33.5S,70.5°W"),
        ("Lat (°S),Lon (°W)", "33.5,70.5"),
        ("Latitude sud,Longitude ouest", "-33.5,-70.5"),
        ("Latitude N,Longitude E", "-33.5,-70.5"),
    ],
)
def test_south_and_west_are_negative(header, place):
    assert folder(**placed(header, place, place)).zone_coordinates.tolist() == [[-33.5, -70.5]]


@pytest.mark.parametrize("corner", ["From →", "From >", "To ↓"])
def test_an_arrow_beside_one_word_turns_a_chart(corner):
    network = folder(**towns(f"{corner},A,B,C|A,n/a,1,2|B,3,n/a,4|C,5,6,n/a"))
    assert network.distance.tolist() == [[0, 3, 5], [1, 0, 6], [2, 4, 0]]

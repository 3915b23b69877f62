"""Files as people save them give the clean result, or a message that names the cause."""

import codecs
import unicodedata

import pytest
from numpy import inf

from netdesign import InputError

ROWS = [["zone", "demand_mean"], ["Nîmes", "1.5"], ["01234", "2"], ["NA", "3"]]
TEXT = "".join(",".join(row) + "\n" for row in ROWS)
EVERYWHERE = {"settings": {"outbound_cost": 1}}


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        unicodedata.normalize("NFD", TEXT),
        *(TEXT.replace(",", mark) for mark in (";", "\t", "|", " , ")),
        *(TEXT.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n", "\n,\n")),
        TEXT.replace(",", ";").replace(".", ","),
        "Customers\n" + TEXT,
        "sep=;\n" + TEXT.replace(",", ";"),
        "Customers, as of March\n\n" + TEXT,
        "".join(f'"{a}" ,"{b}" \n' for a, b in ROWS),
        TEXT.replace("zone,demand_mean", " CLIENT ,Demande journalière"),
        TEXT.replace("zone,demand_mean", "customerID,Demand (units/day)"),
        TEXT.replace("zone", ""),
        TEXT + "Total,6.5\n",
    ],
)
def test_forms_of_a_csv_file(content, read):
    network = read(EVERYWHERE, zones=content, outbound=None)
    assert network.zones == ("Nîmes", "01234", "NA")
    assert network.demand_mean.tolist() == [[1.5, 2, 3]]


def test_a_single_column_may_hold_a_comma(read):
    options = {"settings": {"outbound_cost": 1, "demand_mean": 1}}
    assert read(options, zones="zone\nParis, TX\nLyon", outbound=None).zones == (
        "Paris, TX",
        "Lyon",
    )


def test_another_code_page_is_asked_for(read):
    zones = "zone,demand_mean\nМосква,1".encode("cp1251")
    with pytest.raises(InputError, match=r"zones\.csv, line 2: .*--encoding"):
        read(EVERYWHERE, zones=zones, outbound=None)
    network = read(EVERYWHERE | {"encoding": "cp1251"}, zones=zones, outbound=None)
    assert network.zones == ("Москва",)


@pytest.mark.parametrize(
    ("one", "other", "values"),
    [
        ("1,234.5", "2,000", [1234.5, 2000]),
        ("1.234,5", "2.000", [1234.5, 2000]),
        ("1 234,5 €", "2\u202f000 EUR", [1234.5, 2000]),
        ("$1,234,567", "$ 2,000", [1234567, 2000]),
        ("1'234.5", "2e3", [1234.5, 2000]),
        ("0,125", "1,125", [0.125, 1.125]),
        ("1234.125", "1.125", [1234.125, 1.125]),
        ("1,5E+03", "+2", [1500, 2]),
    ],
)
def test_numbers_as_people_write_them(one, other, values, read):
    assert read(sites=f"site;fixed_cost\nS;{one}\nT;{other}").fixed_cost.tolist() == values


@pytest.mark.parametrize(
    "sites",
    [
        "site;fixed_cost\nS;1.234\nT;2",
        "site,fixed_cost\nS,1.234 €\nT,2 €",
        "site;fixed_cost;lat;lon\nS;1.234;48.85;2.35\nT;2;45.75;4.85",
    ],
    ids=["bare", "formatted", "beside pasted coordinates"],
)
def test_a_number_that_reads_two_ways_is_never_guessed(sites, read):
    with pytest.raises(InputError, match=r'row 2, fixed_cost: "1\.234" may be 1\.234 or 1234'):
        read(sites=sites)
    assert read({"decimal": ","}, sites=sites).fixed_cost[0] == 1234
    assert read({"decimal": "."}, sites=sites).fixed_cost[0] == 1.234


def test_a_given_decimal_mark_leaves_alone_the_columns_that_show_theirs(read):
    zones, sites = "zone,demand_mean\nA,1.5\nB,2.125\nC,3", "site;fixed_cost\nS;1.234\nT;2"
    network = read({"decimal": ","}, zones=zones, sites=sites)
    assert (network.demand_mean[0, 1], network.fixed_cost[0]) == (2.125, 1234)


def test_coordinates_have_no_thousands(read):
    network = read(sites="site;fixed_cost;lat;lng\nS;1;48,853;−2,349\nT;2;45,749;4,848")
    assert network.site_coordinates.tolist() == [[48.853, -2.349], [45.749, 4.848]]


@pytest.mark.parametrize(
    "column",
    ["availability\n97,5 %\n100%", "Availability (%)\n97,5\n100", "Disponibilité %\n0,975\n1"],
)
def test_percentages(column, read):
    header, one, other = column.split("\n")
    network = read(sites=f"site;fixed_cost;{header}\nS;1;{one}\nT;2;{other}")
    assert network.site_availability.tolist() == [0.975, 1]


@pytest.mark.parametrize(
    "lanes",
    [
        "site,A,B,C\nS,1,,3\nT,4,5,6",
        ",T,S\nC,6,3\nB,5,\nA,4,1",
        "C,B,A,Depot\n3,,1,S\n6,5,4,T",
        "Costs,A\n\n,,A,B,C\n,S,1,,3\n,T,4,5,6",
        "Cost\n;A;B;C\nS;1,0;;3,0\nT;4,0;5,0;6,0",
        "site,a,b,c\ns,1,none,3\nt,4,5,6",
        "site,A,B,C,Total\nS,1,,3,4\nT,4,5,6,15\nTotal,5,5,9,19",
        "From,To,Freight\nS,A,1\nS,B,\nS,C,3\nT,A,4\nT,B,5\nT,C,6",
        "Client;Entrepôt;Coût de transport (€/unité)\nA;S;1\nC;S;3\nA;T;4\nB;T;5\nC;T;6",
    ],
)
def test_layouts_of_lanes(lanes, read):
    assert read(outbound=lanes).delivery_cost.tolist() == [[[1, inf, 3], [4, 5, 6]]]


def test_a_square_matrix_needs_its_corner_unless_it_is_symmetric(read):
    def costs(matrix):
        zones = "zone,demand_mean,fixed_cost\nA,1,1\nB,1,1"
        return read(zones=zones, sites=None, outbound=matrix).delivery_cost[0].tolist()

    assert costs("site,A,B\nA,0,2\nB,3,0") == [[0, 2], [3, 0]]
    assert costs("customer,A,B\nA,0,2\nB,3,0") == [[0, 3], [2, 0]]
    assert costs(",A,B\nA,0,2\nB,2,0") == [[0, 2], [2, 0]]
    with pytest.raises(InputError, match="may be sites or zones"):
        costs(",A,B\nA,0,2\nB,3,0")


def test_a_matrix_of_distances(read):
    rate = {"settings": {"outbound_rate": 2}}
    network = read(rate, outbound=None, distances=",A,B,C\nS,1,,3\nT,4,5,6")
    assert network.delivery_cost.tolist() == [[[2, inf, 6], [8, 10, 12]]]
    with pytest.raises(InputError, match="may hold costs or distances"):
        read(rate)


def test_costs_and_distances_in_two_matrices(read):
    network = read(
        {"settings": {"max_distance": 50}},
        outbound=None,
        costs=",A,B,C\nS,1,,3\nT,4,5,6",
        distances=",S,T\nA,10,\nB,10,10\nC,99,10",
    )
    assert network.delivery_cost.tolist() == [[[1, inf, inf], [inf, 5, 6]]]


@pytest.mark.parametrize("lanes", [",S,T\nF,1,\nG,2,3", "site,F,G\nS,1,2\nT,,3"])
def test_a_matrix_of_inbound_lanes(lanes, read):
    network = read(suppliers="supplier\nF\nG", inbound=lanes)
    assert network.supply_cost.tolist() == [[[1, 2], [inf, 3]]]


@pytest.mark.parametrize("lanes", ["site,zone,Distance (mi)\nS,A,1", "miles,A,B,C\nS,1,2,3"])
def test_distances_in_another_unit_are_refused(lanes, read):
    with pytest.raises(InputError, match="in miles, and distance_unit is km"):
        read({"settings": {"outbound_rate": 2}}, outbound=lanes)
    network = read({"settings": {"outbound_rate": 2, "distance_unit": "miles"}}, outbound=lanes)
    assert network.delivery_cost[0, 0, 0] == 2


@pytest.mark.parametrize("lanes", ["1,2,3\n2,3,1", "i,j,c\n1,1,3\n2,2,1"])
def test_rows_of_numbers_are_not_taken_for_the_header_of_a_matrix(lanes, read):
    with pytest.raises(InputError, match=r"row 1: none of .* is a known header"):
        read(zones="zone,demand_mean\n1,1\n2,1\n3,1", sites="site,cost\n1,1\n2,1", outbound=lanes)


@pytest.mark.parametrize(
    "settings",
    [
        "name,value\nholding_cost,2.5\norder_cost,9",
        "Values,\nname,value\nholding_cost,2.5\norder_cost,9",
        "Holding cost;2,5\nCoût de commande;9",
        "holding_cost,order_cost\n2.5,9",
    ],
)
def test_layouts_of_settings(settings, read):
    network = read(settings=settings)
    assert (network.holding_cost[0, 0], network.order_cost[0, 0, 0]) == (2.5, 9)


def test_lists_of_names_in_a_cell(read):
    scenarios = 'scenario,probability,sites_down\na,50%,\nb,25%,S; T\nc,25%,"T,S"'
    down = [scenario.sites_down for scenario in read(scenarios=scenarios).scenarios]
    assert down == [(), ("S", "T"), ("T", "S")]


def test_a_bare_demand_is_asked_about(read):
    zones = "zone,Demand\nA,250\nB,500\nC,750"
    with pytest.raises(InputError, match='per day or per year; say which, with --column "Demand='):
        read(zones=zones)
    for field, first in ("demand_mean", 250), ("annual_demand", 1):
        assert read({"columns": {"demand": field}}, zones=zones).demand_mean[0, 0] == first


def test_a_mapping_beats_a_guess_and_may_name_its_table(read):
    columns = {"sites:Label": "site", "Rent": "fixed_cost", "capacity": None}
    network = read(
        {"columns": columns}, sites="Depot,Label,cost,Rent,Capacity\nx,S,1,2,9\ny,T,3,4,9"
    )
    assert (network.sites, network.fixed_cost.tolist()) == (("S", "T"), [2, 4])
    with pytest.raises(InputError, match=r'--column "Rent": no CSV file.* has this column'):
        read({"columns": {"Rent": "fixed_cost"}})


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("sites", "site,fixed_cost\nS,1,000\nT,2", "row 2: it has more cells than the header"),
        ("sites", "site,fixed_cost,memo\nS,1,500,\nT,2,", "row 2: it has more cells"),
        ("sites", 'site,fixed_cost\n"S,1\nT,2', "it is not valid CSV"),
        ("sites", "site,fixed_cost\nS,$1\nT,2 €", "use one currency"),
        ("sites", "site,fixed_cost,order_cost\nS,$1,1 €\nT,2,2", "use one currency"),
        ("sites", "site,fixed_cost\nS,5%\nT,2", "is a percentage"),
        ("sites", "site,fixed_cost\nS,12q\nT,2", '"12q" is not a number; give one, in full'),
        ("sites", "site,fixed_cost\nS,1_000\nT,2", '"1_000" is not a number'),
        ("sites", "site,cost,Holding cost (%)\nS,1,25\nT,2,25", "not a percentage"),
        ("sites", "site,fixed_cost,Fixed cost\nS,1,1\nT,2,2", "both mean fixed_cost"),
        ("zones", "zone,annual_demand,Std dev\nA,1,1\nB,1,1\nC,1,1", "per day or per year"),
        ("outbound", "site,Destn,cost\nS,A,1\nT,B,2", '"Destn": this column seems to name zones'),
        ("outbound", "site,X,Y,Z\nS,1,2,3", "no column for zone, and is no matrix"),
        ("outbound", "site,A,B,C\nS,1,-,3", 'row 2, column B: "-" is not a number'),
        ("outbound", "site,A,B,Remarks\nS,1,2,3", '"Remarks" is not a known zone'),
        ("settings", "", "it is empty"),
        ("settings", "name,value\n,3", 'row 2: "3" has no name'),
    ],
)
def test_what_cannot_be_read_safely_is_refused(table, text, message, read):
    with pytest.raises(InputError) as error:
        read(**{table: text})
    assert str(error.value).startswith(f"{table}.csv")
    assert message in str(error.value)


PLACED = "zone,demand_mean,lat,lon\nA,1,48.9,2.3\nB,1,45.7,4.8\nC,1,43.3,5.4"


@pytest.mark.parametrize(
    ("tables", "notice"),
    [
        (
            {"sites": "DC,fixedCosts\nS,1\nT,2"},
            '"DC" as site, "fixedCosts" as fixed_cost (per year)',
        ),
        ({"sites": "site,cost,Notes\nS,1,x\nT,2,y"}, 'columns not used: "Notes"'),
        ({"sites": "site,cost,holdng cost\nS,1,1\nT,2,1"}, '(did you mean "holding_cost"?)'),
        ({"sites": "site,cost\nS,1\nT,2\nTOTAL,3"}, "row 4: this totals row is left out"),
        ({"sites": "site,cost\nS,1\nT,2\nU,4\nBoth,7"}, 'row 5: "Both" looks like a totals row'),
        ({"sites": 'site,cost\nS,"1,234"\nT,2'}, '"1,234" is read as 1234'),
        ({"sites": "site,cost,holding_cost\nS,1,\nT,2,"}, "stock costs nothing"),
        (
            {"sites": "site,cost,holding_cost\nS,1,3\nT,2,"},
            'holding_cost is not given for site "T"',
        ),
        ({"settings": "holding_cost,1"}, "as order_cost is not given"),
        ({"settings": "holding_cost,1\ndemand_std,1"}, "without lead_time_mean"),
        ({"outbound": "site,A,B,C\nS,1,2,3\nT,4"}, "row 3: it has fewer cells than the header"),
        ({"outbound": "site,A,B,C\ns,1,2,3"}, 'reading "s" as "S"'),
        ({"outbound": "site,A,B,C\nS,1,,3"}, 'zones.csv, row 3: no lane reaches "B"'),
        ({"outbound": "site,zone,cost\nS,A,1\n,B,1"}, "a blank here means every site"),
        (
            {"zones": PLACED, "sites": "site,cost,lat,lon\nS,1,47,2\nT,1,3,46"},
            "sites.csv, row 3: latitude and longitude look swapped",
        ),
    ],
)
def test_guesses_and_likely_slips_are_shown(tables, notice, read, caplog):
    read(**tables)
    assert notice in caplog.text


PRODUCTS = {"zones": "zone\nA\nB\nC\n", "products": "product\nBolts\nNuts\n"}


@pytest.mark.parametrize(
    "demand",
    [
        "Annual demand,Bolts,Nuts\nA,250,500\nB,,750\nC,1000,\n",
        "Daily demand\nSKU,A,B,C\nNuts,2,3,\nBolts,1,,4\n",
    ],
)
def test_demand_as_a_matrix(demand, read):
    assert read(**PRODUCTS, demand=demand).demand_mean.tolist() == [[1, 0, 4], [2, 3, 0]]


@pytest.mark.parametrize(
    ("corner", "message"), [("Customer", "per day or per year"), ("fixed_cost", "cannot stand")]
)
def test_a_matrix_must_say_which_demand_it_holds(corner, message, read):
    with pytest.raises(InputError, match=message):
        read(**PRODUCTS, demand=f"{corner},Bolts,Nuts\nA,1,2\nB,3,4\n")


def test_the_cure_for_a_compass_point_keeps_its_sign(read):
    with pytest.raises(InputError, match="negative for south and west"):
        read(sites="site,fixed_cost,lat,lon\nS,10,53,1°30 W\nT,20,52,1\n")

"""Units and limits, wherever they are stated, are converted or refused with the choices."""

from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from netdesign import InputError

PLACED = {
    "zones": "zone,demand_mean,x,y\nA,1,0,0\nB,2,0,1\nC,3,0,2",
    "sites": "site,fixed_cost,x,y\nS,10,3,4\nT,20,4,4",
    "outbound": None,
}


def sites(header):
    return f'site,{"" if "fix" in header.lower() else "fixed_cost,"}"{header}"\n' + (
        "S,3\nT,6" if "fix" in header.lower() else "S,1,3\nT,1,6"
    )


@pytest.mark.parametrize(
    ("header", "field", "value"),
    [
        *(
            (f"Fixed cost {unit}", "fixed_cost", 3e3)
            for unit in [
                "(k€)",
                "($000)",
                "($000s)",
                "('000)",
                "in thousands",
                "[kEUR]",
                "(x1000)",
                "(K$/yr)",
                "(TEUR)",
                "(thousands of dollars)",
                "(£k p.a.)",
                "(10^3 USD)",
                "(1,000 $)",
                "$K",
                "(in 1000s)",
                "(× 1 000 €)",
            ]
        ),
        *(
            (f"Fixed cost {unit}", "fixed_cost", 3e6)
            for unit in ["($MM)", "(M€)", "(£m)", "(millions)", "(Mio. EUR)", "MUSD", "(USD mn)"]
        ),
        ("Coût fixe (en milliers d'euros)", "fixed_cost", 3e3),
        ("Coûts fixes mensuels", "fixed_cost", 36),
        ("fixed_cost_keur_per_month", "fixed_cost", 36e3),
        ("FixedCostPerQuarter", "fixed_cost", 12),
        ("Weekly fixed cost", "fixed_cost", 156),
        ("Fixed cost 2025 (€ HT/an)", "fixed_cost", 3),
        ("Fixed cost per 4 weeks", "fixed_cost", 39),
        ("Holding cost ($/unit/month)", "holding_cost", 36),
        ("Holding cost per unit-week", "holding_cost", 156),
        ("Coût de stockage (€/100 unités/an)", "holding_cost", 0.03),
        ("Handling cost (cents per unit)", "handling_cost", 0.03),
        ("Variable cost per 1,000 units", "handling_cost", 0.003),
        ("Unit cost", "handling_cost", 3),
        ("Order cost (k€/order)", "order_cost", 3e3),
        ("Lead time (working days)", "lead_time_mean", 3),
        ("Délai (j)", "lead_time_mean", 3),
        ("Capacity", "site_capacity", 3),
        ("Capacité annuelle (milliers)", "site_capacity", 12),
        ("Max throughput per month", "site_capacity", 36 / 250),
        ("Débit maximal (unités/semaine)", "site_capacity", 156 / 250),
        ("Daily shipping limit", "site_capacity", 3),
        ("MaxVolume", "site_capacity", 3),
        ("Cap. (units/yr)", "site_capacity", 3 / 250),
        ("WH_CAPACITY_K_UNITS", "site_capacity", 3e3),
    ],
)
def test_a_header_in_another_unit_is_converted(header, field, value, read):
    assert getattr(read(sites=sites(header)), field).flat[0] == pytest.approx(value)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Lead time (weeks)", r"mean\*5.* working days or .*mean\*7.* calendar days"),
        ("Délai (semaines)", "working days or calendar days"),
        ("Lead time (h)", "working days or calendar days"),
        ("Fixed cost per day", r"\*250.*\*365"),
        ("Fixed cost (M)", "millions or thousands"),
        ("Fixed cost (€/m²)", "not an amount per m²"),
        ("Fixed cost ($/unit)", "not an amount per unit"),
        ("Monthly fixed cost (€/year)", "two different units"),
        ("Holding cost (% of value)", "not a percentage"),
        ("Fixed cost (10k)", '"10k" is no unit that is known; convert it'),
        ("Fixed cost (5 years)", "no unit that is known"),
        ("Capacity (sq ft)", "not an area"),
        ("Capacity (pallets)", "room to store"),
        ("Storage capacity (pallets)", "nothing says that demand does"),
        ("Storage capacity (m²)", "not an area"),
        ("Storage capacity per day", "not an amount per day"),
        ("Capacity per hour", "per hour"),
        *(
            (header, "may be a limit")
            for header in [
                "Max stock",
                "Min throughput",
                "Minimum volume",
                "Plafond",
                "Max",
                "Limit",
                "Throughput",
                "Pallet positions",
                "Max customers",
                "Seuil",
                "Capacity used (%)",
                "Supply",
                "Quota",
                "Cap",
                "At most",
            ]
        ),
    ],
)
def test_a_header_in_doubt_is_refused_and_can_be_left_out(header, cause, read):
    with pytest.raises(InputError, match=cause):
        read(sites=sites(header))
    left_out = {"columns": {header: None}, "settings": {"fixed_cost": 1}}
    assert not read(left_out, sites=sites(header)).has_capacities


@pytest.mark.parametrize("header", ["Storage capacity", "Capacité de stockage"])
def test_room_to_store_is_no_limit_on_the_flow(header, read):
    instance = read(sites=sites(header))
    assert np.isfinite(instance.storage_capacity).all()
    assert np.isinf(instance.site_capacity).all()


@pytest.mark.parametrize(
    "header", ["Capital", "Drive time (min)", "Zip", "Manager", "Admin code", "Ceiling height"]
)
def test_other_columns_are_no_limits(header, read):
    assert not read(sites=sites(header)).has_capacities


def test_a_factor_settles_a_doubt_and_a_mapping_keeps_the_unit(read):
    columns = {"Lead time (weeks)": "lead_time_mean*7", "Bail (k€/mois)": "fixed_cost"}
    network = read(
        {"columns": columns}, sites="site,Bail (k€/mois),Lead time (weeks)\nS,1,2\nT,2,3"
    )
    assert network.lead_time_mean.ravel().tolist() == [14, 21]
    assert network.fixed_cost.tolist() == [12_000, 24_000]
    with pytest.raises(InputError, match="a factor above 0"):
        read({"columns": {"fixed_cost": "fixed_cost*x"}})


def test_no_hint_loses_a_unit(read):
    (warning,) = read(sites=sites("Holdng cost (€/month)")).warnings
    assert 'give --column "Holdng cost (€/month)=holding_cost"' in warning


@pytest.mark.parametrize(
    "zones",
    [
        "zone,Monthly demand\nA,250\nB,500\nC,750",
        "zone,Demande (milliers d'unités par an)\nA,3\nB,6\nC,9",
        "zone,Tonnes/month\nA,250\nB,500\nC,750",
        "zone,Demand\n,units/month\nA,250\nB,500\nC,750",
        "zone,Demand\nUnit,per month\nA,250\nB,500\nC,750",
        "zone,Demand,lat,Rank\n-,units/month,deg,-\nA,250,1,1\nB,500,1,1\nC,750,1,1",
        ",per month\nzone,Demand\nA,250\nB,500\nC,750",
        "Monthly demand by customer\nzone,Demand\nA,250\nB,500\nC,750",
        "Customers (in thousands)\nzone,Annual demand\nA,3\nB,6\nC,9",
        "zone,Annual demand\nA,3\nB,6\nC,9\n\nNote: demand in thousands of units",
        "zone,Demand,Unit\nA,12,units/day\nB,500,units/month\nC,9,k units/year",
        "zone,Demand,Period\nA,12,day\nB,500,Monthly\nC,9000,year",
        "zone,Annual demand\nA,3k\nB,6 000 units\nC,0.009 million",
        "zone,Annual demand,UoM\nA,3,k tonnes\nB,6000000,kg\nC,9000,t",
        "zone,Daily demand,Monthly demand,Sales ($)\nA,12,1,1\nB,24,1,1\nC,36,1,1",
        "Thousand Oaks: top 1000 customers within 100 km\nzone,demand_mean\nA,12\nB,24\nC,36",
        "Monthly figures\nzone,Demand\nA,250\nB,500\nC,750",
        "Population in thousands\nzone,demand_mean,Population\nA,12,1\nB,24,1\nC,36,1",
        "Monthly report\nzone,Annual demand\nA,3000\nB,6000\nC,9000",
    ],
)
def test_wherever_a_unit_is_stated(zones, read):
    network = read(zones=zones)
    assert network.demand_mean.ravel() == pytest.approx([12, 24, 36])
    assert network.zones == ("A", "B", "C")


def test_a_bare_capacity_takes_the_period_of_the_demand(read, caplog):
    network = read(zones="zone,Weekly demand\nA,1\nB,2\nC,3", sites=sites("Capacity"))
    assert network.site_capacity == pytest.approx([3 * 52 / 250, 6 * 52 / 250])
    assert "read as per week, as the demand is" in caplog.text


def test_a_title_speaks_of_the_columns_that_it_names(read):
    title = "Costs in k€ and capacities in tonnes per month\n"
    network = read(sites=f"{title}site,Fixed cost,Capacity\nS,1,250\nT,2,500")
    assert (network.fixed_cost.tolist(), network.site_capacity.tolist()) == ([1e3, 2e3], [12, 24])
    network = read(sites="Costs in thousands\nsite,Fixed cost,Holding cost\nS,1,2\nT,2,2")
    assert (network.fixed_cost[0], network.holding_cost[0, 0]) == (1000, 2)
    assert 'is not applied to "Holding cost"' in network.warnings[0]


@pytest.mark.parametrize(
    ("lanes", "cost"),
    [
        ("Cost per 1000 units,A,B,C\nS,2000,1,1", 2),
        ("Freight in cents per unit\n,A,B,C\nS,200,1,1", 2),
        ("Distance (m),A,B,C\nS,4000,1,1", 2),
        ("Distances in metres\nsite,A,B,C\nS,4000,1,1", 2),
        ("Cost (k€),A,B,C\nS,0.002,1,1", 2),
        ("Cost (by road),A,B,C\nS,2,1,1", 2),
        ("site,zone,Distance (m)\nS,A,4000", 2),
        ("site,zone,Rate (€/100 units)\nS,A,200", 2),
        ("site,zone,km,Annual cost\nS,A,4,999", 2),
    ],
)
def test_units_of_lanes(lanes, cost, read):
    network = read({"settings": {"outbound_rate": 0.5}}, outbound=lanes)
    assert network.delivery_cost[0, 0, 0] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"outbound": "Travel time (min),A,B,C\nS,1,2,3"}, "no cost or distance"),
        ({"outbound": "Transit days\n,A,B,C\nS,1,2,3"}, "no cost or distance"),
        ({"outbound": "Cost per truck,A,B,C\nS,1,2,3"}, "by the truck"),
        ({"outbound": "€/km,A,B,C\nS,1,2,3"}, "not a cost per km"),
        ({"outbound": "Annual cost,A,B,C\nS,1,2,3"}, "not an amount per year"),
        ({"outbound": "site,A,B,C,Min volume\nS,1,2,3,9"}, "may be a limit"),
        ({"outbound": "site,zone,cost,Max flow\nS,A,1,9"}, "may be a limit"),
        ({"zones": "zone,Annual sales (€)\nA,1\nB,1\nC,1"}, "not money"),
        ({"zones": "zone,Weekly demand,Weekly std\nA,1,1\nB,1,1\nC,1,1"}, "independently"),
        ({"zones": "zone,Annual demand,Unit\nA,1,kg\nB,1,pallets\nC,1,kg"}, "by the pallet"),
        (
            {"zones": "zone,Pallets per day\nA,1\nB,1\nC,1", "outbound": "$/t,A,B,C\nS,1,2,3"},
            "by the t and demand by the pallet",
        ),
        (
            {"sites": "site,Fixed cost (EUR)\nS,1\nT,1", "outbound": "USD,A,B,C\nS,1,2,3"},
            "one currency",
        ),
        ({"settings": "Lead time,2 weeks"}, "calendar days"),
        ({"settings": "Lead time,2,weeks"}, "calendar days"),
    ],
)
def test_what_is_no_cost_or_distance_is_refused(tables, cause, read):
    with pytest.raises(InputError, match=cause):
        read(**tables)


def test_coordinates_in_metres(read):
    tables = {name: text and text.replace("x,y", "X (m),Y (m)") for name, text in PLACED.items()}
    network = read({"settings": {"outbound_rate": 1}}, **tables)
    assert network.delivery_cost[0, 0, 0] == pytest.approx(0.005)


def test_tonnes_and_kilograms_convert(read):
    network = read(zones="zone,Daily demand (kg)\nA,1\nB,1\nC,1", outbound="€/t,A,B,C\nS,50,1,1")
    assert network.delivery_cost[0, 0, 0] == 0.05


def test_units_of_settings(read):
    settings = (
        "Parameter,Value,Unit,Notes\nHolding cost,2,$/unit/month,\nWorking days,5,per week,\n"
        "Transport cost,3,$ per 100 units per mile,\nMax distance,16.09344,km,\n"
        "Service level,95,%,\nOrder cost,4,,in thousands last year"
    )
    network = read(**PLACED, settings=settings)
    assert (network.holding_cost[0, 0], network.days_per_year) == (24, 260)
    assert (network.distance_unit, network.max_distance) == ("miles", pytest.approx(10))
    assert (network.delivery_cost[0, 0, 0], network.service_level[0]) == (0.15, 0.95)
    assert any("is not applied to order_cost" in text for text in network.warnings)


@pytest.mark.parametrize(
    ("header", "shown", "stored"),
    [
        ("Fixed cost", '#,##0 "k€"', 150),
        ("Fixed cost", r"\$0.00\M", 0.15),
        ("Fixed cost", '#,##0,"k"', 150_000),
        ("Fixed cost", '0.0,,"M"', 150_000),
        ("Fixed cost (k€)", "#,##0,", 150_000),
        ("Fixed cost (k€)", '0 "k€"', 150),
        ("Fixed cost", '0" €/month"', 12_500),
        ("Fixed cost", "_-* #,##0.00\\ [$€-40C]_-;\\-* #,##0.00\\ [$€-40C]_-", 150_000),
    ],
)
def test_a_number_format_may_state_the_unit(header, shown, stored, read):
    with xlsxwriter.Workbook("sites.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["site", "S", "T"])
        sheet.write("B1", header)
        sheet.write_column("B2", [stored, stored], book.add_format({"num_format": shown}))
    assert read(sites=Path("sites.xlsx")).fixed_cost.tolist() == [150_000] * 2


@pytest.mark.parametrize(
    ("text", "stored"), [("150 k€", 150), ("150k", 150_000), ("150000", 150_000)]
)
def test_so_may_the_text_that_an_ods_cell_shows(text, stored, read, ods):
    cell = f'<table:table-cell office:value-type="float" office:value="{stored}"><text:p>{text}'
    cell = f"{cell}</text:p></table:table-cell>".encode()
    Path("sites.ods").write_bytes(ods({"a": [["site", "fixed_cost"], ["S", cell], ["T", 1]]}))
    assert read(sites=Path("sites.ods")).fixed_cost.tolist() == [150_000, 1]


@pytest.mark.parametrize(
    ("cells", "value"),
    [
        (["53,000", 48000], 53000),
        (["53,000", "900"], 53000),
        (["1,125", 2.5], 1.125),
        (["53,125", "48,500"], None),
    ],
)
def test_the_rest_of_a_workbook_s_column_may_settle_the_mark(cells, value, read, ods):
    rows = [["site", "fixed_cost"], *zip("ST", cells, strict=True)]
    Path("sites.ods").write_bytes(ods({"a": rows}))
    if value:
        assert read(sites=Path("sites.ods")).fixed_cost[0] == value
    else:
        with pytest.raises(InputError, match="give the decimal mark"):
            read(sites=Path("sites.ods"))

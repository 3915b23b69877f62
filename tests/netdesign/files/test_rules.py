"""The fields of format 1, where they may stand, and which value wins."""

import numpy as np
import pytest
from numpy import inf
from numpy.testing import assert_allclose

import netdesign
from netdesign import InputError, Scenario

PRODUCTS = [{"product": "P"}, {"product": "Q"}]


def test_the_format_1_file_still_opens(fixtures):
    network = netdesign.load(fixtures / "instance-format-1.json")
    assert network.zones == ("01234", "NA", "Orléans")
    assert (network.sites, network.status) == (
        ("West", "East", "Old"),
        ("open", "candidate", "closed"),
    )
    assert (network.suppliers, network.products) == (("Port", "Plant"), ("Bolts", "Nuts"))
    assert (network.days_per_year, network.outage_days_per_year) == (200, 20)
    assert (network.min_sites, network.max_sites, network.distance_unit) == (1, 2, "miles")
    assert network.scenarios == (
        Scenario("Calm", 0.75),
        Scenario("Strike", 0.25, ("Old",), ("Plant",)),
    )
    none = [inf, inf]
    for name, values in {
        "demand_mean": [[10, 20, 0], [0, 7, 30]],
        "demand_std": [[3, 5, 0], [0, 0, 8]],
        "unserved_cost": [[90, inf, inf]] * 2,
        "fixed_cost": [1000, 1500.5, 10],
        "holding_cost": [[2, 3, 2], [2, 6, 2]],
        "order_cost": [[[50, 50], [50, 80], [50, 50]]] * 2,
        "lead_time_mean": [[[9, 4], [16, 4], [9, 4]]] * 2,
        "lead_time_std": 0.5,
        "z": [1.6448536, 2.5],
        "supply_cost": [[[4.2, 5.75], [6, 5.25], none], [[4.2, inf], [6, 5.25], none]],
        "delivery_cost": [
            [[0.5, 5, inf], [inf, 4.5, 1], [inf] * 3],
            [[0.5, 5, inf], [inf, 4.5, 1.125], [inf] * 3],
        ],
    }.items():
        assert_allclose(getattr(network, name), values, err_msg=name)


def test_defaults(read_json):
    network = read_json()
    for name in ("demand_std", "holding_cost", "order_cost", "supply_cost", "lead_time_mean"):
        assert not getattr(network, name).any()
    assert (network.days_per_year, network.outage_days_per_year) == (250, 150)
    assert network.z == pytest.approx([1.959964])
    assert (network.site_availability == 1).all()
    assert network.status == ("candidate", "candidate")


def test_the_value_with_more_keys_wins(read_json):
    network = read_json(
        settings={"order_cost": 1},
        products=PRODUCTS,
        suppliers=[{"supplier": "F"}, {"supplier": "G", "order_cost": 2}],
        stock=[{"site": "T", "product": "Q", "order_cost": 3}],
        inbound=[{"supplier": "G", "site": "T", "product": "Q", "order_cost": 4}, {}],
    )
    assert network.order_cost.tolist() == [[[1, 2], [1, 2]], [[1, 2], [3, 4]]]


def test_values_of_which_neither_is_more_specific_are_refused(read_json):
    tables = {
        "sites": [{"site": "S", "fixed_cost": 1, "holding_cost": 2}],
        "products": [{"product": "P", "holding_cost": 3}, {"product": "Q"}],
    }
    with pytest.raises(InputError, match=r"products, row 1, holding_cost: .*sites, row 1, hold"):
        read_json(**tables)
    settled = read_json(**tables, stock=[{"site": "S", "product": "P", "holding_cost": 4}])
    assert settled.holding_cost.tolist() == [[4], [2]]


def test_keys_that_overlap_without_one_holding_the_other(read_json):
    """More keys win, even where they are not the same keys."""
    network = read_json(
        products=[{"product": "P", "outbound_cost": 5}, {"product": "Q", "outbound_cost": 6}],
        outbound=[{"site": "S", "zone": "B", "outbound_cost": 7}, {"site": "T"}],
    )
    assert network.delivery_cost.tolist() == [[[inf, 7], [5, 5]], [[inf, 7], [6, 6]]]


def test_without_sites_every_zone_is_one(read_json):
    zones = [
        {"zone": "A", "lat": 0, "lon": 0, "demand_mean": 1, "fixed_cost": 5, "availability": 0.9},
        {"zone": "B", "lat": 0, "lon": 90, "demand_mean": 2, "fixed_cost": 6, "status": "open"},
    ]
    for unit, radius in ("km", 6371), ("miles", 3959):
        settings = {"outbound_rate": 2, "distance_unit": unit}
        network = read_json(zones=zones, sites=None, outbound=None, settings=settings)
        assert_allclose(network.delivery_cost, [[[0, np.pi * radius], [np.pi * radius, 0]]])
    assert (network.sites, network.status) == (("A", "B"), ("candidate", "open"))
    assert network.fixed_cost.tolist() == [5, 6]
    assert network.site_availability.tolist() == [0.9, 1]


def test_set_overrides_every_table_and_opens_no_lane(read):
    settings = {"fixed_cost": "7", "annual_demand": 50, "days_per_year": 10, "outbound_cost": 2}
    network = read({"settings": settings}, outbound="site,A,B,C\nS,1,,3\nT,4,5,6")
    assert network.fixed_cost.tolist() == [7, 7]
    assert network.demand_mean.tolist() == [[5, 5, 5]]
    assert network.delivery_cost.tolist() == [[[2, inf, 2], [2, 2, 2]]]


def test_set_lifts_a_limit_and_beats_a_safety_factor(read_json):
    given = {"settings": {"max_sites": None, "service_level": "50%"}}
    network = read_json(given, settings={"max_sites": 1, "safety_factor": 3})
    assert (network.max_sites, network.z.tolist()) == (None, [0])


def test_capacities_and_the_fields_that_go_with_them(read):
    network = read(
        settings="days_per_year,200\nsplit_demand,yes\nhandling_cost,1",
        sites="site,fixed_cost,annual_capacity,site_group\nS,1,400,Lyon\nT,2,none,-\nU,3,,Lyon",
        suppliers="supplier,annual_capacity,supplier_capacity\nF,1000,\nG,,7",
        products="product,unit_size\nP,0.5\nQ,",
        stock="site,product,handling_cost\nT,Q,4",
    )
    assert network.site_capacity.tolist() == [2, inf, inf]
    assert network.supplier_capacity.tolist() == [5, 7]
    assert (network.site_group, network.split_demand) == (("Lyon", None, "Lyon"), True)
    assert network.unit_size.tolist() == [0.5, 1]
    assert network.handling_cost.tolist() == [[1, 1, 1], [1, 4, 1]]


def zone(**fields):
    return {"zones": [{"zone": "A", "demand_mean": 1} | fields]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": None}, '"format" is missing'),
        ({"format": "netdesign/2"}, '"netdesign/2" is not "netdesign/1"'),
        ({"format": "netdesign-solution/1"}, "give the instance, not a solution"),
        ({"zones": None}, "the table of zones is missing"),
        ({"zones": []}, "zones: it has no rows"),
        ({"zones": [3]}, "zones, row 1: 3 is not a row"),
        ({"customers": []}, 'not a table (did you mean "zones"?)'),
        (zone(demand_mean=None), "zones: demand_mean (per day) or annual_demand is missing"),
        (zone(demand_mean=-1), "zones, row 1, demand_mean: -1 is not allowed; give a number"),
        (zone(demand_mean=inf), "row 1, demand_mean: Infinity is not allowed"),
        (zone(demand_mean=np.nan), "row 1, demand_mean: NaN is not a number"),
        (zone(demand_mean=True), "row 1, demand_mean: true is not a number"),
        (zone(demand_mean=10**400), "row 1, demand_mean: Infinity is not allowed"),
        (zone(annual_demand=5), "neither is more specific"),
        (zone(demand_sdt=5), 'not a field of zones (did you mean "demand_std"?)'),
        (zone(fixed_cost=5), "fixed_cost cannot stand in zones; give it in sites"),
        (zone(lat=120, lon=2), "are latitude and longitude swapped?"),
        ({"zones": zone()["zones"] * 2}, 'row 2, zone: "A" is already in n.json, zones, row 1'),
        ({"sites": [{"site": "S", "fixed_cost": 1}, {"site": "T"}]}, "row 2: fixed_cost is miss"),
        ({"sites": [{"site": "S", "fixed_cost": 1, "capacity": 9}]}, '"capacity" is not a field'),
        ({"settings": {"service_level": 1}}, "from 0.5 up to but not 1"),
        ({"settings": {"service_level": 0.4}}, "from 0.5 up to but not 1"),
        ({"settings": {"max_sites": 1.5}}, "give a whole number"),
        ({"settings": {"days_per_year": 0}}, "give a number above 0"),
        ({"settings": {"status": "shut"}}, "give candidate or open or closed"),
        ({"settings": {"annual_capacity": 1}}, "annual_capacity is ambiguous here"),
        ({"settings": {"site_group": "a"}}, "site_group cannot stand in settings"),
        ({"sites": [{"site": "S", "fixed_cost": 1, "site_group": []}]}, "a list is no name"),
        ({"settings": {"lat": 1}}, "lat cannot stand in settings"),
        ({"settings": {"max_distance": 1}}, "distance, for max_distance, is missing"),
        ({"outbound": None}, "the cost of delivery is missing"),
        ({"outbound": None, "settings": {"outbound_rate": 1}}, "outbound_rate needs coordinates"),
        ({"outbound": [{"site": "S"}]}, "outbound, row 1: outbound_cost is missing"),
        ({"outbound": [{"site": "s", "outbound_cost": 1}]}, 'known site (did you mean "S"?)'),
        ({"outbound": [{"outbound_cost": 1, "site": "S"}] * 2}, "row 2: it has the same site"),
        ({"demand": [{"zone": "A", "product": "P"}]}, "in a table named products"),
        (
            {"products": PRODUCTS, "stock": [{"site": "S", "product": "P", "fixed_cost": 1}]},
            "fixed_cost does not vary by product",
        ),
        ({"scenarios": [{"scenario": "a", "probability": 0.9}]}, "they sum to 0.9"),
        (
            {"scenarios": [{"scenario": "a", "probability": 1, "sites_down": ["U"]}]},
            'scenarios, row 1, sites_down: "U" is not a known site',
        ),
    ],
)
def test_bad_input_names_place_and_cure(changes, message, read_json):
    with pytest.raises(InputError) as error:
        read_json(**changes)
    assert message in str(error.value)
    assert all(message in problem for problem in error.value.problems)


def test_all_errors_come_at_once(read):
    with pytest.raises(InputError) as error:
        read(
            zones="zone,Demand\nA,1\nB,x\nB,3",
            sites="Depots\n\nsite,fixed_cost\nS,n/a\nT,-2",
            outbound="site,zone,cost\nS,A,1\nU,A,2",
        )
    assert sorted(problem.split(":")[0] for problem in error.value.problems) == [
        "outbound.csv, row 3, site",
        "sites.csv, row 4, fixed_cost",
        "sites.csv, row 5, fixed_cost",
        'zones.csv, "Demand"',
        "zones.csv, row 3, Demand",
        "zones.csv, row 4, zone",
    ]


def test_faults_of_one_kind_are_counted(read):
    with pytest.raises(InputError, match=r"\(and 990 more like it\)") as error:
        read(zones="zone,demand_mean\nA,1\nB,1\nC,1\n" + "".join(f"{n},x\n" for n in range(1000)))
    assert len(error.value.problems) == 10


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"demand": 3}, 'did you mean "demand_mean"'),
        ({"servicelevel": 0.9}, 'did you mean "service_level"'),
        ({"status": {"S": "closed"}}, r"a dict is not allowed; .* replace\(status="),
        ({"distance_rounding": "up"}, '"up" is unknown; give none or down'),
        (["max_sites=1"], "settings: a list is not allowed; give a dict"),
    ],
)
def test_bad_settings_in_python(read, settings, message):
    with pytest.raises(InputError, match=message):
        read({"settings": settings})


def test_rounding_without_coordinates_is_warned_of(read, caplog):
    read({"settings": {"distance_rounding": "down"}})
    assert "distance_rounding has no effect" in caplog.text

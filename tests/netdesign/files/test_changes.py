"""Changes by name and by factor, and tables of cases."""

import numpy as np
import pytest

import netdesign
from netdesign import InputError, Instance
from netdesign.files.cases import load_cases
from netdesign.files.changes import changed, changes_in
from netdesign.problem.instance import FIELDS

INF = np.inf
#: Lanes are 3 and 4 long from Paris, and 5 and 0 from Portland. Paris to Nice has its own cost.
NETWORK = Instance(
    zones=["Paris", "Nice"],
    sites=["Paris", "Portland, OR", "a=[1];b"],
    suppliers=["port"],
    demand_mean=[10, 20],
    demand_std=[1, 2],
    fixed_cost=[100, 200, 300],
    outbound_distance=[[3, 4], [5, 0], [1, 1]],
    outbound_cost=[[np.nan, 9], [np.nan, np.nan], [INF, 7]],
    outbound_rate=2,
    site_capacity=[50, INF, 60],
    safety_factor=2,
)


def after(text, instance=NETWORK):
    return changed(instance, changes_in(text, "--set"))


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("fixed_cost[Paris]*=1.1", {"fixed_cost": [110, 200, 300]}),
        ("fixed_cost[Portland, OR] = 1 500", {"fixed_cost": [100, 1500, 300]}),
        ("fixed_cost[a=[1];b]=5; fixed_cost*=200%", {"fixed_cost": [200, 400, 10]}),
        ("fixed_cost[Portland, OR,Paris]=0", {"fixed_cost": [0, 0, 300]}),
        ("demand*=1,5", {"demand_mean": [15, 30], "demand_std": [1.5, 3]}),
        ("demand[Nice]*=2", {"demand_mean": [10, 40], "demand_std": [1, 4]}),
        ("annual_demand[Paris]=1000", {"demand_mean": [4, 20]}),
        ("capacity*=0", {"site_capacity": [0, INF, 0]}),
        ("site_capacity[Paris]=none", {"site_capacity": [INF, INF, 60]}),
        ("annual_capacity[port]=500", {"supplier_capacity": 2}),
        ("availability[Paris]=90%", {"site_availability": [0.9, 1, 1]}),
        ("service_level[1]=0.9", {"service_level": 0.9, "safety_factor": np.nan}),
        ("holding_cost*=2", {}),
        ("status[Paris]=closed", {"status": ["closed", "candidate", "candidate"]}),
        ("sites=2; max_distance=none", {"min_sites": 2, "max_sites": 2}),
    ],
)
def test_a_change_touches_what_it_names_and_nothing_else(text, fields):
    found, expected = after(text), NETWORK.replace(**fields)
    for name in FIELDS:
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), err_msg=name)
    for name in ("status", "min_sites", "max_sites", "max_distance"):
        assert getattr(found, name) == getattr(expected, name)


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("outbound_cost*=2", [[12, 18], [20, 0], [INF, 14]]),
        ("transport*=2", [[12, 18], [20, 0], [INF, 14]]),
        ("outbound_cost[Paris,*]*=2", [[12, 18], [10, 0], [INF, 7]]),
        ("outbound_cost[*,Paris]=1", [[1, 9], [1, 0], [INF, 7]]),
        ("outbound_cost[a=[1];b,Paris]=1", [[6, 9], [10, 0], [1, 7]]),
        ("outbound_cost[Paris,Nice]=none", [[6, INF], [10, 0], [INF, 7]]),
        ("distance[Paris,Paris]*=10", [[60, 9], [10, 0], [INF, 7]]),
    ],
)
def test_lanes_change_whether_they_have_a_cost_or_a_rate(text, costs):
    assert after(text).delivery_cost[0].tolist() == costs


def test_a_product_s_transport_is_scaled_once():
    instance = NETWORK.replace(products=["tea", "rice"])
    ratios = after("transport[tea]*=2", instance).delivery_cost[:, 0] / instance.delivery_cost[:, 0]
    assert ratios.tolist() == [[2, 2], [1, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("status[Pariss]=closed", 'is not a known site .did you mean "Paris"'),
        ("status[Paris]=shut", "give candidate or open or closed"),
        ("fixed_cost[Nice]=1", '"Nice" is not a known site'),
        ("fixed_cost[Paris]=", "the value is missing"),
        ("fixed_cost[Paris]=-1", "is not allowed"),
        ("fixed_cots[Paris]=1", 'did you mean "fixed_cost"'),
        ("fixed_cost+=1", r"only = and \*= are known"),
        ("fixed_cost*=nan", "is no factor"),
        ("max_sites[Paris]=1", "leave out the brackets"),
        ("demand[Paris]=5", "it stands for demand_mean, demand_std"),
        ("outbound_cost[Paris]=1", r"name each of site, zone in that order, with \* for all"),
        ("unserved_cost*=2", "has none to scale"),
        ("status*=2", "cannot be scaled"),
        ("availability[Paris]*=2", "2 is not allowed"),
        ("fixed_cost", "is not NAME=VALUE"),
    ],
)
def test_a_bad_change_is_refused_with_its_cure(text, message):
    with pytest.raises(InputError, match=message) as error:
        after(text)
    assert text in str(error.value)


def test_changes_are_made_in_their_order_and_recorded():
    settings = {"fixed_cost*": 2, "max_sites": 3, "fixed_cost": 7, "fixed_cost[Lyon]*": 3}
    instance = netdesign.load("france-10", settings=settings).replace(status={"Nice": "open"})
    assert sorted(instance.fixed_cost) == [7] * 9 + [21]
    assert instance.provenance.changes == (
        *("max_sites=3", "fixed_cost*=2", "fixed_cost=7", "fixed_cost[Lyon]*=3"),
        "status[Nice]=open",
    )


@pytest.mark.parametrize(
    "table",
    [
        'case,change\nGrowth,"demand*=1.2; max_sites=3"\nShut,status[Paris]=closed\n',
        "Plans\n\nCas;Changement;Note\nGrowth;demand*=1.2;hope\nShut;status[Paris]=closed\n"
        "Growth;max_sites=3\n",
        "case;change\nGrowth;demand*=1.2; max_sites=3\nShut;status[Paris]=closed\n",
        "Case,demand,max_sites,status[Paris]\nGrowth,*1.2,3,\nShut,,,closed\n",
        "name,demand*=,max_sites,status[Paris]\nGrowth,1.2,3,\nShut,,,closed\n",
    ],
)
def test_a_table_of_cases_may_be_long_or_wide(table, tmp_path):
    (tmp_path / "cases.csv").write_text(table)
    cases = {
        name: list(map(str, each)) for name, each in load_cases(tmp_path / "cases.csv").items()
    }
    assert cases == {"Growth": ["demand*=1.2", "max_sites=3"], "Shut": ["status[Paris]=closed"]}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a,b\n1,2\n", "no row has the headers case and change"),
        ("case,change\n", "no rows below its header"),
        ("case,change\n,max_sites=1\n", "row 2: the case is blank"),
        ("case,change\nx,max_sites\n", 'row 2: "max_sites" is not NAME=VALUE'),
        ("case,change\nx,demand*=1,2\n", 'row 2: "2" is not NAME=VALUE'),
    ],
)
def test_a_bad_table_of_cases_names_its_row(table, message, tmp_path):
    (tmp_path / "cases.csv").write_text(table)
    with pytest.raises(InputError, match=message):
        load_cases(tmp_path / "cases.csv")

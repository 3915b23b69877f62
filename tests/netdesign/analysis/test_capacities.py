"""A given network is held to the capacities, and priced as brute force prices it."""

import itertools

import pytest

from netdesign import InputError, Instance, Scenario, evaluate
from netdesign.files.assignments import load_assignments
from netdesign.problem.design import Assignment


def small(**changes):
    """A unit costs 1 from S and 3 from T, for 10 days."""
    fields = {"zones": ["a", "b"], "sites": ["S", "T"], "demand_mean": [6, 4], "fixed_cost": 100}
    fields |= {"outbound_cost": [[1, 1], [3, 3]], "days_per_year": 10, "site_capacity": 7}
    return Instance(**fields | changes)


@pytest.mark.parametrize(
    ("changes", "assignments", "reason"),
    [
        (
            {},
            {"a": "S", "b": "S"},
            'Site "S": its load is 10 a day, but its site_capacity is 7. Move 3 a',
        ),
        ({"unit_size": 2}, {"a": "S", "b": "T"}, 'Site "T": its load is 8 a day'),
        ({"site_group": ["plot"] * 2}, {"a": "S", "b": "T"}, 'only one of the site_group "plot"'),
        ({}, {"a": {"S": 0.5, "T": 0.5}, "b": "T"}, "it is split, but split_demand is false"),
        ({"split_demand": True}, {"a": {"S": 0.5, "T": 0.4}, "b": "T"}, "its shares sum to 0.9"),
        ({"split_demand": True}, {"a": {"S": 1.1, "T": -0.1}, "b": "T"}, "a share of -0.1"),
        (
            {"split_demand": True},
            {"a": {"S": 0.9, None: 0.1}, "b": "T"},
            "a share of it has no site",
        ),
        (
            {"split_demand": True, "outbound_cost": [[1, 1], [float("inf"), 3]]},
            {"a": {"S": 0.9, "T": 0.1}, "b": "T"},
            '"T", has no lane to it',
        ),
        (
            {"suppliers": ["F", "G"], "supplier_capacity": 8},
            [Assignment("a", "S", "F"), Assignment("b", "T", "F")],
            'Supplier "F": its load is 10 a day, but its supplier_capacity is 8',
        ),
    ],
)
def test_a_given_assignment_that_breaks_a_limit_is_explained(changes, assignments, reason):
    given = evaluate(small(**changes), assignments=assignments).given
    assert (given.status, given.cost) == ("infeasible", None)
    assert reason in given.explanation


def test_sites_that_cannot_hold_the_demand_get_cause_and_cure():
    """With both, S takes a: 200 + 10·(6 + 3·4) = 380."""
    given = evaluate(small(), ["S"]).given
    assert given.status == "infeasible"
    assert "site_capacity" in given.explanation
    assert 'open "T" as well; the network then costs 380.00 a year' in given.explanation


def test_shares_are_priced_as_given_and_the_outage_at_its_best():
    """Given: S ships 3 and T 7. At best S ships 7 and T 3, as they do in the outage of 5 days."""
    instance = small(split_demand=True, scenarios=[Scenario("calm", 1)], outage_days_per_year=5)
    evaluation = evaluate(instance, assignments={"a": {"S": 0.5, "T": 0.5}, "b": "T"})
    assert evaluation.given.cost == pytest.approx(200 + 10 * 24 + 5 * 16)
    assert evaluation.reassigned.cost == pytest.approx(200 + 15 * 16)
    assert "Capacities: given" in str(evaluation)


def test_the_same_design_has_the_same_limits_in_each_column():
    """T is open only because S lacks room for b, which T serves more cheaply."""
    instance = small(outbound_cost=[[1, 2], [9, 1]])
    lines = str(evaluate(instance, ["S", "T"])).splitlines()
    [row] = [line for line in lines if "Limits that bind" in line]
    assert row.count("1 of 2") == 2


def three_sites(**changes):
    names = {"zones": ["a", "b", "c"], "sites": ["S", "T", "U"], "suppliers": ["F", "G"]}
    costs = {"inbound_cost": [[1, 4], [1, 5], [1, 4.5]], "outbound_cost": 0, "fixed_cost": 0}
    return Instance(**names, **costs, demand_mean=[6, 4, 3], days_per_year=1, **changes)


def test_suppliers_left_open_are_the_cheapest_that_fit():
    instance, loads = three_sites(supplier_capacity=[7, 9]), [6, 4, 3]
    expected = min(
        sum(load * instance.inbound_cost[0, site, choice[site]] for site, load in enumerate(loads))
        for choice in itertools.product((0, 1), repeat=3)
        if 13 - 7 <= sum(itertools.compress(loads, choice)) <= 9
    )
    given = evaluate(instance, assignments=dict(zip("abc", "STU", strict=True))).given
    assert given.cost == pytest.approx(expected)


def test_loads_that_no_choice_of_suppliers_can_carry_are_explained():
    """S takes 10, which neither supplier has, though other assignments would do."""
    given = evaluate(
        three_sites(supplier_capacity=9), assignments={"a": "S", "b": "S", "c": "T"}
    ).given
    assert given.status == "infeasible"
    assert "the largest load is 10 a day" in given.explanation


@pytest.mark.parametrize(
    "text",
    [
        "zone,site,share\na,S,0.25\na,T,0.75\nb,T,\n",
        "Customer;Site;Share (%)\na;S;25 %\na;T;75%\nb;T;100%\n",
        "zone;site;part\na;S;0,250\na;T;0,750\nb;T;1\n",
    ],
)
def test_a_table_gives_shares_as_people_write_them(tmp_path, text):
    (tmp_path / "today.csv").write_text(text)
    rows = load_assignments(tmp_path / "today.csv", small(split_demand=True))
    assert [row.share for row in rows] == [0.25, 0.75, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone,site,share\na,S,25\na,T,75\n", 'row 2, share: "?25"? is not allowed.*95%'),
        ("zone,site,share\na,S,\na,T,0.75\n", "row 3.*already assigned in row 2"),
        ("zone,site\na,S\na,T\n", "row 3.*already assigned in row 2.*column named share"),
    ],
)
def test_a_table_with_bad_shares_names_the_row(tmp_path, text, message):
    (tmp_path / "today.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_assignments(tmp_path / "today.csv", small(split_demand=True))

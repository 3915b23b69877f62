"""The summary says what a planner needs, and stays short."""

from dataclasses import replace

from netdesign import Design, Result, Scenario, solve
from netdesign.reports.sections import Section, as_text


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_summary_gives_status_costs_and_stock(plain):
    """Every figure is the one worked out by hand in the fixture."""
    lines = words(str(plain))
    assert lines[:3] == [
        "Feasible design: 2 of 3 sites open, costing 5,900.00 a year",
        "No design can cost less than 5,782.00 (gap 2.0%).",
        "Method auto stopped because it reached the time limit (0.250 s).",
    ]
    assert {
        "Fixed cost of sites 3,000 50.8%",
        "Transport to zones 1,380 23.4%",
        "Ordering 700 11.9%",
        "Safety stock 120 2.0%",
        "Total 5,900 100.0%",
        "Site Zones Throughput Order quantity Safety stock Reorder point Site's cost",
        "S 2 2,500 250 30 255 3,020",
        "T 1 400 100 0 36 2,880",
        "S b, a",
    } <= set(lines)


def test_a_year_with_outages_says_how_many_days_it_has(plain):
    """They come on top of the working days, which nobody would guess."""
    instance = plain.instance.replace(
        scenarios=[Scenario("calm", 1)], days_per_year=200, outage_days_per_year=30
    )
    text = " ".join(words(solve(instance).summary()))
    assert "normal period of 200 days plus the expected outage period of 30" in text


def test_only_a_proof_is_called_optimal(plain):
    """Reaching a loose --gap is not a proof."""
    assert "ptimal" not in replace(plain, stopped_by="gap").summary()
    assert replace(plain, lower_bound=5900).summary().startswith("Optimal design")


def test_standby_sites_and_unserved_zones_are_named(plain):
    """Neither has a stock policy, so neither would otherwise show."""
    instance = plain.instance.replace(unserved_cost=7)
    design = Design.from_assignments(instance, {"a": "S", "b": "S", "c": None}, ["S", "U"])
    lines = words(replace(plain, instance=instance, design=design).summary())
    assert "(unserved) c" in lines
    assert any(line.startswith("Unserved demand 2,800") for line in lines)
    assert "serving no one in the normal period: U. That costs 9,000.00 a year." in " ".join(lines)


def test_infeasible_result_shows_its_explanation(plain):
    """No cost or bound is shown where there is no design."""
    result = Result(instance=plain.instance, method="auto", stopped_by="infeasible")
    text = replace(result, explanation="too far", lower_bound=float("inf")).summary()
    assert words(text) == ["Infeasible: no design can meet the rules", "too far"]


def test_large_summary_is_short_and_says_what_it_leaves_out(large):
    """2,000 zones and 40 scenarios fit in two screens of 100 columns."""
    lines = large.summary().splitlines()
    assert len(lines) < 110
    assert max(map(len, lines)) <= 100
    text = " ".join(words(large.summary()))
    assert "20 smaller sites" in text
    assert "s0 and 39 more" in text
    assert "42 other sites" in text


def test_a_wide_table_is_wrapped_to_the_terminal():
    """First its headers, then its words; its numbers stay whole and in line."""
    columns = {"Supplier": ["Port of Marseille", "東京"], "Safety stock": ["1,234", "5"]}
    section = Section("Sites", columns=columns, words=["Supplier"])
    assert as_text([section], width=20).splitlines() == [
        "Sites",
        "             Safety",
        "  Supplier    stock",
        "  ---------  ------",
        "  Port of     1,234",
        "  Marseille",
        "  東京            5",
    ]


def test_names_stay_text_on_a_terminal_and_in_a_notebook(awkward):
    """Markup is shown as typed, and control codes are not passed on."""
    text, html = awkward.summary(), awkward._repr_html_()
    assert "[red]<b>Lyon</b>" in text
    assert "\x1b" not in text
    assert "&lt;script&gt;" in html
    assert not [tag for tag in ("<script", "<img", "<b>", "<u>", "<i>", "<mine") if tag in html]

"""The HTML report, opened in headless Chromium."""

import os
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

import netdesign
from netdesign.reports.charts import distance_chart


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Open something's report. Any console error or request fails the test."""
    page, path, faults = browser.new_page(), tmp_path / "report.html", []
    page.on("console", lambda note: note.type == "error" and faults.append(note.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))

    def opened(subject, width=1280, **options):
        subject.report(path, **options)
        page.set_viewport_size({"width": width, "height": 1400})
        page.goto(path.as_uri())
        page.wait_for_selector("body.drawn", state="attached")
        return page

    yield opened
    page.close()
    assert faults == []


def drawn(page, name):
    """How many points, or lanes, the map has of one kind."""
    count = "(name) => byId('map').data.filter(t => t.name === name).flatMap(t => t.x).length"
    return page.evaluate(count, name) // (3 if name in ("lanes", "shares", "inbound") else 1)


def charts(page):
    return page.evaluate("[...document.querySelectorAll('.chart')].map(chart => chart.data)")


def test_report_shows_the_figures(show, plain):
    """Costs, distance bands, stock, bounds and verdict are those of the fixture."""
    page = show(plain, verdict=("failed", ["the bound is <too> high"]))
    costs, distances, bounds = charts(page)
    assert costs[0]["x"] == pytest.approx([3000, 1380, 700, 700, 120])
    shares = dict(zip(distances[0]["x"], distances[0]["y"], strict=True))
    expected = {"2–4": 10 / 29, "4–6": 15 / 29, "12–14": 4 / 29}
    assert {band: share for band, share in shares.items() if share} == pytest.approx(expected)
    assert [line["y"][-1] for line in bounds] == [5900, 5782]
    assert page.locator("tbody tr").first.inner_text() == "S\t2\t2,500\t250\t30\t255"
    assert page.locator(".lists tbody tr").all_inner_texts() == ["S\tb, a", "T\tc"]
    assert "the bound is <too> high" in page.inner_text(".verdict.failed")
    assert page.locator("select:visible").count() == 0


def test_report_shows_capacities_and_split_zones(show, limited):
    page = show(limited)
    assert [drawn(page, kind) for kind in ("lanes", "shares", "split", "binding")] == [2, 2, 1, 1]
    hovers = " ".join(page.evaluate("byId('map').data.flatMap(t => t.hovertext ?? [])"))
    assert "1,600 units to 2 zones<br>100.0% of its capacity of 16 a day: full" in hovers
    assert "300 units (20%) unserved<br>600 units (40%) from S, 4 away" in hovers
    assert [bars["x"] for bars in charts(page)[2]] == [[1], [0.5, 0.25]]
    tiles = page.locator(".tiles > div").all_inner_texts()
    assert {"Limits that bind\n1 of 3", "Demand unserved\n10.3%"} <= set(tiles)


def test_selectors_work_and_names_stay_text(show, awkward):
    """The map follows the product and scenario, and no name is run or read as markup."""
    page, instance = show(awkward), awkward.instance
    kinds = ("lanes", "inbound", "down", "suppliersDown", "unserved")
    assert drawn(page, "land") > 1000
    assert [drawn(page, kind) for kind in kinds] == [4, 2, 0, 0, 0]
    page.select_option("#product", label="<i>tea</i>")
    assert [drawn(page, kind) for kind in kinds] == [3, 2, 0, 0, 0]
    page.select_option("#scenario", label="<u>flood</u> (25.0%)")
    assert [drawn(page, kind) for kind in kinds] == [2, 1, 1, 1, 1]

    labels = page.locator("#map .annotation-text").all_text_contents()
    assert {instance.sites[0], instance.suppliers[1]} <= set(labels)
    assert "<u>flood</u>" in page.locator(".chart .ytick").all_text_contents()
    page.locator("#map .point").nth(2).hover(force=True)
    hover = page.wait_for_selector("#map .hovertext").text_content()
    assert hover == f"{instance.zones[2]}4,500 units unserved"
    assert page.evaluate("window.hacked") is None
    assert page.locator("main :is(img, b, i, u)").count() == 0


def test_large_report_without_coordinates_fits_a_phone(show, large):
    """All 2,000 zones are drawn, and the page does not scroll sideways."""
    page = show(large, width=390)
    assert [drawn(page, kind) for kind in ("zones", "lanes", "serving")] == [2000, 2000, 50]
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("#scenario option").count() == 41


def test_remote_zones_share_the_last_band_of_distance(plain):
    """One unit in 2,501 goes 900 away; the other lanes, of 3 and 4, must still be told apart."""
    changes = {"demand_mean": [1000, 1500, 1], "outbound_distance": [[3, 4, 900]] * 3}
    design = replace(plain.design, instance=plain.instance.replace(**changes))
    (bars,) = distance_chart({"Optimum": design})["data"]
    shares = {band: 2501 * share for band, share in zip(bars["x"], bars["y"], strict=True) if share}
    assert shares == pytest.approx({"3–4": 1000, "4–5": 1500, "5+": 1})


def test_evaluation_report_offers_each_design(show, plain):
    """The map switches from the optimum to the given network."""
    page = show(netdesign.evaluate(plain.instance, ["T", "U"]))
    assert set(page.locator("#map .annotation-text").all_text_contents()) - {*"abc"} == {"S"}
    page.select_option("#network", label="Given")
    assert set(page.locator("#map .annotation-text").all_text_contents()) - {*"abc"} == {"T", "U"}
    assert [bars["name"] for bars in charts(page)[0]] == ["Optimum", "Given", "Sites first"]


def test_a_design_that_has_no_price_is_not_drawn(show, plain):
    """A faulty heuristic may use a lane that does not exist; its verdict must still be shown."""
    design = replace(plain.design, instance=plain.instance.replace(max_distance=5))
    page = show(replace(plain, instance=design.instance, design=design), verdict=("failed", []))
    assert "cannot be priced" in page.inner_text("main")
    assert page.locator("#map").count() == 0


def test_report_without_a_design_gives_the_reason(show, plain):
    """A verdict on an infeasible instance still gets its page."""
    changes = {"design": None, "cost": None, "lower_bound": None, "history": ()}
    result = replace(plain, stopped_by="infeasible", explanation="zone <c> is too far", **changes)
    page = show(result, verdict=("passed", []))
    assert "zone <c> is too far" in page.inner_text("header")
    assert page.inner_text(".verdict.passed") == "Cross-check: passed"

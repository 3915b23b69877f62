"""The HTML report, opened in headless Chromium."""

import os
import shutil
from dataclasses import replace

import numpy as np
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


def drawn(page, *kinds):
    """How many markers or lanes of each kind the map has painted."""
    count = "(kind) => networkMap.drawn[kind] ?? networkMap.drawn.kinds[kind]?.count ?? 0"
    return [page.evaluate(count, kind) for kind in kinds]


def labels(page):
    return set(page.evaluate("networkMap.drawn.labels"))


def spot(page, name):
    """Where a place is on the screen."""
    left, top = page.evaluate(
        """(name) => {
            const { x, y } = networkMap.places.find((place) => place.name === name);
            return [networkMap.view.left(x), networkMap.view.top(y)];
        }""",
        name,
    )
    box = page.locator("#map").bounding_box()
    return box["x"] + left, box["y"] + top


def tip(page, name):
    page.mouse.move(*spot(page, name))
    return page.locator("#tip > *").all_text_contents()


def rows(page, title):
    return page.locator(".card", has_text=title).locator("tbody tr").all_inner_texts()


def charts(page):
    return page.evaluate("[...document.querySelectorAll('.chart')].map(chart => chart.data)")


def test_report_shows_the_figures(show, plain):
    """Costs, distance bands, stock, bounds and verdict are those of the fixture."""
    page = show(plain, verdict=("failed", ["the bound is <too> high"]))
    assert not page.get_by_text("How the bounds closed in").is_visible()
    page.click("summary")
    page.wait_for_selector("details .chart svg")
    costs, distances, bounds = charts(page)
    assert costs[0]["x"] == pytest.approx([3000, 1380, 700, 700, 120])
    shares = dict(zip(distances[0]["x"], distances[0]["y"], strict=True))
    expected = {"2–4": 10 / 29, "4–6": 15 / 29, "12–14": 4 / 29}
    assert {band: share for band, share in shares.items() if share} == pytest.approx(expected)
    assert [line["y"][-1] for line in bounds] == [5900, 5782]
    assert rows(page, "Open sites")[0] == "S\t2\t2,500\t250\t30\t255\t3,020"
    zones = ["b\tS\t1,500\t4", "a\tS\t1,000\t3", "c\tT\t400\t12"]
    assert rows(page, "Who serves whom") == zones
    assert "the bound is <too> high" in page.inner_text(".verdict.failed")
    assert page.locator("select:visible").count() == 0


def test_report_shows_capacities_and_split_zones(show, limited):
    page = show(limited)
    assert drawn(page, "lanes", "shares", "split", "binding") == [2, 2, 1, 1]
    assert {"1,600 units to 2 zones", "100.0% of its capacity of 16 a day: full"} < {
        *tip(page, "S")
    }
    assert tip(page, "b")[1:3] == ["300 units (20%) unserved", "600 units (40%) from S, 4 away"]
    assert [bars["x"] for bars in charts(page)[2]] == [[1], [0.5, 0.25]]
    tiles = page.locator(".tiles > div").all_inner_texts()
    assert {"Limits that bind\n1 of 3", "Demand unserved\n10.3%"} <= set(tiles)


def test_selectors_work_and_names_stay_text(show, awkward):
    """The map follows the product and scenario, and no name is run or read as markup."""
    page, instance = show(awkward), awkward.instance
    kinds = ("lanes", "inbound", "down", "supplierDown", "unserved")
    assert page.evaluate("networkMap.land.map(([, lines]) => lines.length > 0)") == [True] * 3
    assert drawn(page, *kinds) == [5, 2, 0, 0, 0]
    page.select_option("#product", label="<i>tea</i>")
    assert drawn(page, *kinds) == [3, 2, 0, 0, 0]
    page.select_option("#scenario", index=1)
    assert page.inner_text("#scenario option:checked").startswith("<u>flood</u>: [red]<b>Lyon")
    assert drawn(page, *kinds) == [2, 1, 1, 1, 1]

    assert {instance.sites[0], instance.suppliers[1]} <= labels(page)
    assert page.locator(".chart .ytick").last.text_content().startswith("[red]<b>Lyon</b>")
    assert tip(page, instance.zones[2]) == [instance.zones[2], "<i>tea</i>: 4,500 units unserved"]
    page.fill("#find", "<")
    page.locator("#found button").first.click()
    assert page.inner_text("#picked strong") == instance.sites[0]
    assert page.evaluate("window.hacked") is None
    assert page.locator("main :is(img, b, i, u)").count() == 0


def test_large_report_without_coordinates_fits_a_phone(show, large):
    """All 2,000 zones are drawn, and the page does not scroll sideways."""
    page = show(large, width=390)
    assert drawn(page, "zone", "lanes", "serving") == [2000, 2000, 50]
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("#scenario option").count() == 2, "its 40 scenarios are all alike"


def test_the_map_zooms_finds_and_picks(show, plain):
    instance = plain.instance.replace(zones=["Orléans", "b", "c"])
    page = show(replace(plain, instance=instance, design=replace(plain.design, instance=instance)))
    page.mouse.click(*spot(page, "T"))
    assert drawn(page, "lanes") == [1]
    assert page.inner_text("#picked p:last-child") == "Serves c"
    page.mouse.click(*np.add(spot(page, "T"), (-80, -80)))
    assert drawn(page, "lanes") == [3]

    under, far = spot(page, "S"), spot(page, "T")
    page.mouse.move(*under)
    page.mouse.wheel(0, -300)
    page.wait_for_function("() => !networkMap.drawn.labels.includes('T')")
    assert spot(page, "S") == pytest.approx(under, abs=2), "what is pointed at stays in place"
    assert spot(page, "T")[0] > 1.5 * far[0]
    page.fill("#find", "c")
    page.press("#find", "Enter")
    assert {"c", "T"} <= labels(page)
    page.fill("#find", "ORLE")
    assert page.locator("#found button").all_text_contents() == ["Orléanszone"]


def test_a_long_table_sorts_and_filters_all_its_rows_but_holds_one_page(show, large):
    """Zone n has a demand of n a day, and goes to site n modulo 50."""
    page = show(large)
    table = page.locator(".card", has_text="Who serves whom")
    assert len(rows(page, "Who serves whom")) == 100
    table.get_by_role("button", name="Units a year").click()
    table.get_by_role("button", name="Units a year").click()
    table.get_by_role("button", name="Next").click()
    assert rows(page, "Who serves whom")[0] == "101\t1\t25,250"
    table.get_by_role("button", name="Zone").click()
    table.locator("input").fill("250,")
    expected = [n for n in range(1, 2001) if "250," in f"{250 * n:,}"]
    assert [int(row.split()[0]) for row in rows(page, "Who serves whom")] == expected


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
    assert labels(page) - {*"abc"} == {"S"}
    page.select_option("#network", label="Given")
    assert labels(page) - {*"abc"} == {"T", "U"}
    assert [bars["name"] for bars in charts(page)[0]] == ["Optimum", "Given", "Sites first"]


def test_what_if_report_offers_each_case(show, plain):
    """Its names and its currency stay text, in the chart too."""
    instance = plain.instance.replace(currency="<b>€")
    cases = {"<i>No S</i>": "status[S]=closed", "Never": "max_sites=0"}
    page = show(netdesign.whatif(instance, cases), width=390)
    assert page.locator("#network option").all_text_contents() == ["Unchanged", "<i>No S</i>"]
    page.select_option("#network", index=1)
    assert labels(page) - {*"abc"} == {"T"}
    assert rows(page, "Zones that move") == [f"<i>No S</i>\t{zone}\tS\tT" for zone in "abc"]
    assert page.locator(".chart .ytick").all_text_contents() == list(cases)
    assert page.locator("body :is(b, i)").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_trade_off_report_draws_the_curve(show, plain):
    """From S alone, lanes are 3, 4 and 23.3 long; with T, the last is 12."""
    page = show(netdesign.tradeoff(plain.instance.replace(status={"U": "closed"}), "distance"))
    [[curve]] = charts(page)
    assert curve["x"] == pytest.approx([(90 + 4 * 544**0.5) / 29, 138 / 29])
    assert "convex hull" in page.inner_text("header")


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

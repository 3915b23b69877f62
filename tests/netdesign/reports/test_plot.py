"""The matplotlib picture, and the layout that it shares with the report."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path

from netdesign import InputError
from netdesign.reports import basemap
from netdesign.reports.layout import layout


def lanes(ax):
    return [segment.tolist() for segment in ax.collections[1].get_segments()]


def moved(result, **changes):
    return replace(result.design, instance=result.instance.replace(**changes))


def test_plot_links_each_zone_to_its_site(plain):
    """Only open sites are named."""
    ax = plain.plot(Figure().subplots())
    assert lanes(ax) == [[[0, 0], [3, 0]], [[0, 0], [0, 4]], [[20, 0], [20, 12]]]
    assert {text.get_text() for text in ax.texts} - {""} == {"S", "T"}


def test_plot_selects_a_product_and_scenario_and_draws_dollar_signs(awkward):
    """As mathematics, the supplier's name would stop the drawing with a syntax error."""
    figure = Figure(figsize=(12, 8))
    assert len(lanes(awkward.plot(Figure().subplots()))) == 5
    ax = awkward.plot(figure.subplots(), product="<i>tea</i>", scenario="<u>flood</u>")
    assert len(lanes(ax)) == 2
    assert "R&amp;D $x_$" in [text.get_text() for text in ax.texts]
    figure.savefig(io.BytesIO())
    with pytest.raises(InputError, match="the scenarios are: calm"):
        awkward.plot(scenario="storm")


def test_diagram_puts_each_zone_nearest_to_its_own_site(large):
    """Without coordinates, nearness is what shows who serves whom."""
    at = layout(large.design)
    nearest = np.linalg.norm(at.zones[:, None] - at.sites, axis=2).argmin(axis=1)
    assert nearest.tolist() == [zone % 50 for zone in range(2000)]
    assert "not to scale" in at.note


def test_missing_coordinates_are_owned_up_to(plain):
    """A site is put amid its zones, and a zone is left out."""
    zones = [[3, 0], [0, 4], [np.nan, np.nan]]
    at = layout(moved(plain, site_coordinates=np.nan, zone_coordinates=zones, outbound_cost=1))
    assert at.sites[0].tolist() == [1.5, 2]
    assert "1 zone" in at.note
    assert "centre of its zones" in at.note


def test_map_across_the_antimeridian_stays_together(awkward):
    """Auckland, Suva and Apia span 13.5 degrees, not 350."""
    zones = [[-36.8, 174.7], [-18.1, 178.4], [-13.8, -171.8]]
    design = moved(
        awkward, zone_coordinates=zones, site_coordinates=zones[:2], supplier_coordinates=np.nan
    )
    assert np.ptp(layout(design).zones[:, 0]) == pytest.approx(13.5)


@pytest.mark.parametrize(
    ("place", "dry"),
    [((48.9, 2.4), True), ((45.5, -4), False), ((-25, 134), True), ((67, -177), True)],
    ids=["Paris", "Bay of Biscay", "Australia", "Chukotka"],
)
def test_outlines_lie_under_the_right_places(place, dry):
    """The bundled data is decoded and projected like the places on it."""
    point = basemap.project(np.array([place]), 30)[0]
    rings = basemap.outlines(30, point - 1, point + 1)
    assert any(Path(ring).contains_point(point) for ring in rings) == dry

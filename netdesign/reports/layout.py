"""Where each place is drawn, and in which colour: on a map, or else in a diagram."""

import math
from dataclasses import dataclass

import numpy as np

from netdesign.problem.design import NONE, Design
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.messages import counted
from netdesign.reports import basemap

#: No red, which marks outages and unserved zones.
PALETTE = (
    *("#2563eb", "#e8850c", "#0f9d6e", "#9333ea", "#0aa5c9"),
    *("#db4f9b", "#7a9a01", "#92592b", "#334e8c", "#c9a100"),
)
INK, ALARM, LAND, SEA, BORDER = "#1c2633", "#d11f2f", "#fbfaf6", "#e1ecf4", "#b4bcc5"
MUTED, PROVINCE = "#9aa5b1", "#d9d8d2"


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions by place, as x and y; NaN for a place that is not drawn.

    Attributes
    ----------
    colours
        By site, a position in `PALETTE`. Open sites that are near each other differ.
    low, high
        The corners of the box to show.
    land
        For geographic data: the lines in and around the box, by layer of the base map.
    note
        What a reader must know in order not to misread the picture.
    """

    zones: Floats
    sites: Floats
    suppliers: Floats
    colours: Ints
    low: Floats
    high: Floats
    land: dict[str, list[Floats]]
    note: str


def layout(design: Design) -> Layout:
    """A map if at least half of the zones have coordinates, else a diagram."""
    instance, middle = design.instance, None
    places = [instance.zone_coordinates, instance.site_coordinates, instance.supplier_coordinates]
    missing = int(np.isnan(places[0]).any(axis=1).sum())
    if 2 * missing > len(instance.zones):
        places = _diagram(design)
        notes = ["There are no coordinates: each site is drawn amid its zones, not to scale."]
    else:
        if instance.geographic:
            middle = basemap.middle_longitude(np.concatenate(places))
            places = [basemap.project(place, middle) for place in places]
        notes = [f"Not drawn, for want of coordinates: {counted(missing, 'zone')}."] * bool(missing)
        if np.isnan(places[1][design.is_open]).any():
            places[1] = _amid_their_zones(design, places[0], places[1])
            notes.append("A site without coordinates is drawn at the centre of its zones.")
    zones, sites, suppliers = places
    shown = np.concatenate([zones, sites[design.is_open], suppliers])
    low, high = np.nanmin(shown, axis=0), np.nanmax(shown, axis=0)
    span = (high - low).max() or 1.0
    low, high, land = low - 0.07 * span, high + 0.08 * span, {}
    if middle is not None:
        # The frame may be wider than the box, and the reader may pan or zoom out.
        around = low - 2 * span, high + 2 * span
        land = {layer: basemap.outlines(middle, *around, layer) for layer in basemap.LAYERS}
        notes.append(basemap.CREDIT)
    colours = _colours(design, zones, sites)
    return Layout(zones, sites, suppliers, colours, low, high, land, " ".join(notes))


def _amid_their_zones(design: Design, zones: Floats, sites: Floats) -> Floats:
    placed, known = sites.copy(), np.isfinite(zones).all(axis=1)
    for site in np.flatnonzero(design.is_open & np.isnan(sites).any(axis=1)):
        serves = (design.site_of == site).any(axis=1)
        parts = design.splits[design.splits["site"] == site]
        serves[parts["period"], parts["zone"]] = True
        serves &= known
        if serves.any():  # A standby site is placed by the first period in which it serves.
            placed[site] = zones[serves[serves.any(axis=1).argmax()]].mean(axis=0)
    return placed


def _diagram(design: Design) -> list[Floats]:
    """The open sites on a grid, each in a sunflower of its zones, below a row of suppliers."""
    instance = design.instance
    home = design.site_of[0, instance.demand_mean.argmax(axis=0), np.arange(len(instance.zones))]
    hubs = sorted(
        {*np.flatnonzero(design.is_open).tolist(), *home.tolist()},
        key=lambda site: (site == NONE, -np.sum(home == site), site),
    )
    across = math.ceil(math.sqrt(1.5 * len(hubs))) if len(hubs) > 3 else len(hubs)
    most = max(int(np.sum(home == site)) for site in hubs)
    hollow = 2 + most / 5  # Seeds left out at the centre make room for the site's own marker.
    zones, sites = np.empty((len(home), 2)), np.full((len(instance.sites), 2), np.nan)
    for number, site in enumerate(hubs):
        row, column = divmod(number, across)
        centre = np.array([column, -row])
        if site != NONE:
            sites[site] = centre
        seeds = hollow + np.arange(np.sum(home == site))
        turned = 0.43 * np.sqrt(seeds / (hollow + most)) * np.exp(1j * seeds * np.pi * (3 - 5**0.5))
        zones[home == site] = centre + np.column_stack([turned.real, turned.imag])
    count = len(instance.suppliers)
    spread = (np.arange(count) + 0.5) * across / count - 0.5
    suppliers = np.column_stack([spread, np.full(count, 0.75)])
    return [zones, sites, suppliers if count > 1 else np.full((1, 2), np.nan)]


def _colours(design: Design, zones: Floats, sites: Floats) -> Ints:
    """Each open site in turn takes the colour whose nearest holder's territory is farthest away."""
    site_of, at = design.site_of[0], np.nan_to_num(sites)
    lengths = np.nan_to_num(np.linalg.norm(zones - at[site_of], axis=2))
    reach, colours = np.zeros(len(sites)), np.zeros(len(sites), np.int64)
    np.maximum.at(reach, site_of[site_of != NONE], lengths[site_of != NONE])
    opened = np.flatnonzero(design.is_open)[np.argsort(-reach[design.is_open], kind="stable")]
    for number, site in enumerate(opened):
        nearest, before = np.full(len(PALETTE), np.inf), opened[:number]
        apart = np.linalg.norm(at[before] - at[site], axis=1) - reach[before]
        np.minimum.at(nearest, colours[before], apart)
        colours[site] = nearest.argmax()
    return colours

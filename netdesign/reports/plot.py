"""The network, drawn with matplotlib."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from netdesign.problem.design import NONE
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Bools, Floats
from netdesign.problem.outages import periods
from netdesign.problem.result import Result
from netdesign.reports.basemap import LAYERS
from netdesign.reports.formatting import listed, printable
from netdesign.reports.layout import (
    ALARM,
    BORDER,
    INK,
    LAND,
    PALETTE,
    PROVINCE,
    SEA,
    Layout,
    layout,
)

_LABELS = 40


def plot(result: Result, ax: Axes | None, product: str | None, scenario: str | None) -> Axes:
    """Sites sized by throughput, with their zones and suppliers. What is down is red.

    A split zone stands in a diamond, with a dashed lane for each share.
    """
    if (design := result.design) is None:
        raise InputError(f"there is no design to plot: the status is {result.status}")
    instance, shown = design.instance, design.instance.has_demand
    names = [each.name for each in instance.scenarios]
    period = 0 if scenario is None else 1 + _position("scenario", scenario, names)
    if product is not None:
        shown[np.arange(len(shown)) != _position("product", product, instance.products)] = False
    at = layout(design)
    ax = _frame(ax, at)

    flows = design.flows(period)
    products, zones, sites, shares = flows.only(shown[flows.product, flows.zone])
    demand = shares * instance.demand_mean[products, zones]
    served = sites != NONE
    colours = np.array(PALETTE)[at.colours]
    lanes, split = np.stack([at.sites[sites], at.zones[zones]], axis=1), shares != 1

    def draw(chosen: Bools, **style: Any) -> None:
        tints = colours[sites[chosen]].tolist()
        ax.add_collection(LineCollection(list(lanes[chosen]), colors=tints, **style))

    draw(served & ~split, lw=0.7, alpha=0.55)
    if split.any():
        draw(served & split, lw=1.5, ls="--")
        _mark(ax, at.zones[np.unique(zones[split])], s=110, marker="D", c="none", edgecolors=INK)
    crowding = min(1, max(0.2, 200 / len(instance.zones)))
    sizes = crowding * (10 + 60 * np.sqrt(demand / (demand.max(initial=0) or 1)))
    tints = np.where(served, colours[sites], ALARM).tolist()
    _mark(ax, at.zones[zones], s=sizes, c=tints, linewidths=0, alpha=0.85)

    suppliers = design.supplier_of[period, products, sites]
    supplied = np.unique(np.column_stack([suppliers, sites])[served], axis=0)
    inbound = np.stack([at.suppliers[supplied[:, 0]], at.sites[supplied[:, 1]]], axis=1)
    ax.add_collection(LineCollection(list(inbound), colors=INK, lw=0.7, ls=":", alpha=0.6))

    load = np.bincount(sites[served], demand[served], len(instance.sites))
    opened = np.flatnonzero(design.is_open)[np.argsort(-load[design.is_open], kind="stable")]
    sizes = min(1, max(0.3, 15 / max(1, len(opened)))) * (40 + 170 * load / (load.max() or 1))
    tints = colours[opened].tolist()
    _mark(ax, at.sites[opened], s=sizes[opened], c=tints, marker="s", edgecolors="white")
    now = periods(instance)[period]
    _mark(ax, at.sites[design.is_open & ~now.sites_up], s=130, c=ALARM, marker="x", linewidths=2)
    tints = np.where(now.suppliers_up, INK, ALARM).tolist()
    _mark(ax, at.suppliers, s=70, c=tints, marker="^", edgecolors="white")
    labels = [(instance.sites[site], at.sites[site], sizes[site]) for site in opened]
    labels += [(name, xy, 70) for name, xy in zip(instance.suppliers, at.suppliers, strict=True)]
    _label(ax, labels)
    return ax


def _mark(ax: Axes, places: Floats, **style: Any) -> None:
    ax.scatter(places[:, 0], places[:, 1], zorder=3, **style)


def _position(kind: str, name: str, names: Sequence[str]) -> int:
    if name not in names:
        raise InputError(f'{kind}: "{name}" is unknown; the {kind}s are: {listed(names)}')
    return names.index(name)


def _frame(ax: Axes | None, at: Layout) -> Axes:
    if ax is None:
        _, ax = plt.subplots(figsize=(8, 6), layout="constrained")
    ax.set_facecolor(SEA if at.land else LAND)
    countries, provinces, lakes = (at.land.get(layer, []) for layer in LAYERS)
    colours = [LAND] * len(countries) + [SEA] * len(lakes)
    areas = PolyCollection(countries + lakes, fc=colours, ec=BORDER, lw=0.5, zorder=0)
    ax.add_collection(areas, autolim=False)
    if provinces:  # As one line, with gaps.
        points = np.vstack([part for line in provinces for part in (line, [np.nan, np.nan])])
        ax.plot(*points.T, c=PROVINCE, lw=0.4, zorder=0.5)
    # Widen the box to the shape of the axes, so that the map fills them undistorted.
    shape = ax.get_window_extent().size
    half = shape * ((at.high - at.low) / shape).max() / 2
    xlim, ylim = ((at.low + at.high) / 2 + [-half, half]).T
    ax.set(xlim=xlim, ylim=ylim, xticks=[], yticks=[], aspect="equal")
    ax.spines[:].set_color(BORDER)
    ax.text(0.99, 0.01, at.note, transform=ax.transAxes, ha="right", size=6.5, c="0.45", zorder=7)
    return ax


def _label(ax: Axes, labels: Sequence[tuple[str, Floats, float]]) -> None:
    """Name the places in turn, above or else below, unless that would cover an earlier name."""
    taken: list[Bbox] = []
    for name, (x, y), size in labels:
        if len(taken) == _LABELS or np.isnan(x + y):
            continue
        for side, edge in (1, "bottom"), (-1, "top"):
            label = ax.annotate(
                printable(name),
                (x, y),
                xytext=(0, side * (2 + size**0.5 / 2)),
                textcoords="offset points",
                ha="center",
                va=edge,
                size=9 if len(labels) <= 15 else 7,
                weight="bold",
                color=INK,
                parse_math=False,  # "$" in a name is a dollar sign.
                usetex=False,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
                zorder=7,
            )
            if not (box := label.get_window_extent()).count_overlaps(taken):
                taken.append(box)
                break
            label.remove()

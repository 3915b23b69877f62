"""The open sites that a zone might move to, without trying each in a large network."""

import numpy as np

from netdesign.problem.assignment import NONE
from netdesign.problem.design import Design
from netdesign.problem.fields import Ints
from netdesign.problem.nearest import cheapest_lanes

#: Past this many pairs of an open site and a zone, a zone is tried at only its `_NEAR` cheapest.
_ALL_PAIRS, _NEAR = 1_000_000, 12


def nearby_sites(design: Design) -> Ints:
    """By product and zone: the open sites worth trying, filled up with NONE."""
    instance, opened = design.instance, np.flatnonzero(design.is_open)
    products, zones = instance.demand_mean.shape
    if len(opened) * zones <= _ALL_PAIRS or len(opened) <= _NEAR:
        return np.broadcast_to(opened, (products, zones, len(opened)))
    found = np.full((products, zones, _NEAR), NONE)
    prices = instance.supply_cost.min(axis=2) + instance.handling_cost
    for product, price in enumerate(np.where(design.is_open, prices, np.inf)):
        every, count = np.arange(zones), np.full(zones, _NEAR)
        for batch in cheapest_lanes(instance, product, every, price, count):
            best = batch.rates.argsort(axis=1)[:, :_NEAR]
            sites = np.take_along_axis(np.broadcast_to(batch.sites, batch.rates.shape), best, 1)
            linked = np.isfinite(np.take_along_axis(batch.rates, best, 1))
            found[product, batch.zones, : best.shape[1]] = np.where(linked, sites, NONE)
    return found


def by_nearby_site(nearby: Ints, sites: int) -> list[Ints]:
    """From the nearby sites of each flow to the flows that are near each site."""
    order = nearby.argsort(axis=None, kind="stable")
    starts = np.searchsorted(nearby.ravel()[order], np.arange(sites))
    return np.split(order // max(nearby.shape[1], 1), starts)[1:]

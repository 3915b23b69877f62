"""Designs for networks so large that their regions hardly affect each other.

One rounding of the root is then good in some regions and poor in others. So the better of two
designs is taken region by region, as in the partition crossover of Whitley, Hains and Howe
(Proceedings of GECCO, 2009).
"""

import math
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import CLOSED, NO_SITE, OPEN, Records, Stages
from netdesign.solver.dual.arrays import Dual
from netdesign.solver.primal.arrays import CHEAPER
from netdesign.solver.primal.heuristics import PrimalHeuristics
from netdesign.solver.short_lists import nearest_open

#: A rounding passes over a site if those before it serve this share of what it would.
_OVERLAP = 0.5
#: Sites take their turns by openness, plus at most this much by chance.
_CHANCE = 0.35
#: Two sites are in one region if this share of the zones of either moves between them.
_TIED = 0.1


class Parent(NamedTuple):
    """A feasible design by stages, with the cost of each zone's lane."""

    cost: float
    is_open: Bools
    site_of: Ints
    loads: Records
    delivery: Floats


class Crossover:
    """Offers designs to `primal`, and with each its cross with the best one before."""

    def __init__(self, primal: PrimalHeuristics) -> None:
        self._primal = primal
        self._best: Parent | None = None

    def offer(self, multipliers: Floats, is_open: Bools, site_of: Ints | int = NO_SITE) -> None:
        """See `PrimalHeuristics.offer`. The multipliers are those of a good bound."""
        primal, shape = self._primal, self._primal.stages.demand.shape
        if primal.incumbent and self._best and primal.cost < self._best.cost * CHEAPER:
            self._repair(primal.incumbent.is_open, primal.incumbent.site_of)
        if (best := self._best) is None or not (found := self._repair(is_open, site_of)):
            self._best = self._best or self._repair(is_open, site_of)
            return
        one, other = (best, found) if best is self._best else (found, best)
        by_row = multipliers[: math.prod(shape)].reshape(shape)
        if wishes := _crossed(primal.stages, one, other, by_row):
            self._repair(*wishes)

    def _repair(self, is_open: Bools, site_of: Ints | int) -> Parent | None:
        primal, design = self._primal, self._primal.design
        stands = np.append(is_open, False)[site_of]
        cost = primal.offer(
            is_open, np.where(stands, site_of, nearest_open(primal.stages, is_open))
        )
        if cost == math.inf:
            return None
        found = Parent(
            cost,
            design.is_open.copy(),
            design.site_of.copy(),
            design.loads.copy(),
            design.delivery.copy(),
        )
        self._best = found if not self._best or cost < self._best.cost else self._best
        return found


def round_by_overlap(stages: Stages, dual: Dual, rng: np.random.Generator) -> tuple[Bools, Ints]:
    """Wishes for sites and assignments, with one site of each cluster that shares its zones."""
    openness = np.where(dual.sites["status"] == CLOSED, 0, dual.sites["openness"])
    turns = np.flatnonzero(openness > 0)
    rank = (
        openness[turns] + _CHANCE * rng.random(len(turns)) + (dual.sites["status"][turns] == OPEN)
    )
    served, most = np.zeros((2, stages.demand.size))
    site_of, taken, passed = np.full(len(served), NO_SITE), list[int](), list[int]()
    for site in turns[np.argsort(-rank)].tolist():
        lanes = dual.lanes[dual.cells["first"][site, 0] : dual.cells["last"][site, -1]]
        rows, shares = lanes["row"][lanes["share"] > 0], lanes["share"][lanes["share"] > 0]
        if shares @ np.minimum(served[rows], 1) >= _OVERLAP * shares.sum():
            passed.append(site)
            continue
        taken.append(site)
        served[rows] += shares
        site_of[rows[shares > most[rows]]] = site
        most[rows] = np.maximum(most[rows], shares)
    is_open = np.zeros(len(openness), bool)
    is_open[(taken + passed)[: min(max(len(taken), stages.min_sites), stages.max_sites)]] = True
    return is_open, site_of.reshape(stages.demand.shape)


def _crossed(
    stages: Stages, one: Parent, other: Parent, multipliers: Floats
) -> tuple[Bools, Ints] | None:
    """Wishes for `one`, with `other` in the regions where that is cheaper; None if in none.

    A few zones change sides at every border, so regions are compared by their reduced costs at
    the multipliers, which that hardly changes. The number of sites stays within its limits.
    """
    region, sites = _regions(one, other), len(one.is_open)
    left = [
        np.where(each.site_of == NO_SITE, stages.demand["unserved"] - multipliers, 0)
        for each in (one, other)
    ]
    gain = np.zeros(sites)
    for sign, design, forgone in (1, one, left[1]), (-1, other, left[0]):
        served = design.site_of != NO_SITE
        lanes = (design.delivery - multipliers - forgone)[served]
        own = stages.fixed * design.is_open + design.loads["cost"].sum(axis=1)
        gain += sign * (own + np.bincount(design.site_of[served], lanes, sites))
    gain = np.bincount(region, gain, sites).astype(float)
    added = np.bincount(region, other.is_open.astype(int) - one.is_open, sites)
    takes = _best_regions(
        gain, added, stages.min_sites - one.is_open.sum(), stages.max_sites - one.is_open.sum()
    )[region]
    is_open = np.where(takes, other.is_open, one.is_open)
    if (is_open == one.is_open).all():
        return None
    moves = np.append(takes, False)[other.site_of] | ~np.append(is_open, True)[one.site_of]
    return is_open, np.where(moves, other.site_of, one.site_of)


def _best_regions(gain: Floats, added: Ints, least: int, most: int) -> Bools:
    """Those that gain at the price nearest to 0, on each site added, that keeps to the limits."""
    takes, uneven = (gain > 0) & (added == 0), np.flatnonzero(added)
    uneven = uneven[np.argsort(gain[uneven] / added[uneven], kind="stable")]
    gain, added = gain[uneven], added[uneven]
    # As the price passes its rate, a region that adds sites drops out, and one that saves joins.
    totals = added[added > 0].sum() - np.append(0, np.abs(added).cumsum())
    if len(fitting := np.flatnonzero((least <= totals) & (totals <= most))):
        passed = fitting[np.abs(fitting - np.count_nonzero(gain / added < 0)).argmin()]
        takes[uneven] = (np.arange(len(uneven)) < passed) == (added < 0)
    return np.asarray(takes)


def _regions(one: Parent, other: Parent) -> Ints:
    """By site, the first site of its region."""
    sites = len(one.is_open)
    moved = (one.site_of != other.site_of) & (one.site_of != NO_SITE) & (other.site_of != NO_SITE)
    pairs, count = np.unique(one.site_of[moved] * sites + other.site_of[moved], return_counts=True)
    old, new = np.divmod(pairs, sites)
    zones = np.minimum(one.loads["zones"].sum(axis=1)[old], other.loads["zones"].sum(axis=1)[new])
    old, new = old[count >= _TIED * zones], new[count >= _TIED * zones]
    region = np.arange(sites)
    while (region[old] != region[new]).any():
        first = np.minimum(region[old], region[new])
        np.minimum.at(region, old, first)
        np.minimum.at(region, new, first)
        region = region[region]
    return region

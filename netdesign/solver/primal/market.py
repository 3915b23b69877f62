"""Prices for the capacities of open sites, and the assignments that follow from them."""

import math

import numpy as np

from netdesign.problem.fields import Bools, Ints
from netdesign.solver.arrays import NO_SITE, Records, Stages
from netdesign.solver.primal.arrays import LOAD, WorkingDesign
from netdesign.solver.primal.kernels.prices import (
    BUYER,
    QUOTE,
    SELLER,
    Book,
    clear_market,
    list_quotes,
)
from netdesign.solver.primal.tangents import tangents

#: A row chooses among so many open sites.
OPEN_QUOTES = 10
#: Without them it costs this many times the dearest, plus its part in the fixed costs.
_FALLBACK = 2.0
#: Prices have settled once a pass gains less than this share of what a site costs.
_TOLERANCE = 5e-5
#: The most passes over all rows. Damping may end them early, so they begin again up to so often.
_PASSES, _RESTARTS = 100, 3
#: The packing may move so many rows for each open site: those with the least regret.
_LOOSE_ROWS = 20
#: Its prices leave room for so many usual zones at each site, but at most this share of the site.
_SPARE_ZONES, _MOST_SPARE = 0.2, 0.005


class Market:
    """The rows, each with so many `quotes` from the `candidates`. Tangents touch at `loads`."""

    def __init__(self, stages: Stages, candidates: Bools, loads: Records, quotes: int) -> None:
        limits, demand = stages.limits, stages.demand
        assert limits
        constant, per_mean, per_variance = tangents(stages, loads)
        self.fixed = stages.fixed + constant.sum(axis=1)
        buyers = np.zeros(demand.shape, BUYER)
        self.book = book = Book(
            buyers.ravel(),
            np.empty((demand.size, quotes), QUOTE),
            np.empty((demand.size, OPEN_QUOTES + 1), QUOTE),
        )
        per_mean = np.where(candidates[:, None], per_mean, np.inf)
        self.work = list_quotes(stages, per_mean.T.copy(), per_variance.T.copy(), book.quotes)
        buyers["load"] = limits.size[:, None] * demand["mean"]
        buyers["period"] = np.c_[: len(demand)] // limits.products
        costs, load = book.quotes["cost"], book.buyers["load"]
        dearest = costs.max(axis=1, where=costs < np.inf, initial=0)
        fallback = _FALLBACK * (dearest + self.fixed[candidates].sum() * load / (load.sum() or 1))
        book.buyers["fallback"] = np.minimum(fallback, demand["unserved"].ravel())
        self.sellers = np.zeros(limits.site_capacity.shape, SELLER)
        self.sellers["room"] = np.minimum(limits.site_capacity, load.sum())
        self._tolerance = 0.0

    def clear(self, is_open: Bools, sellers: Records, limit: float = math.inf) -> float:
        """Set the prices for all rows. Return what the sites cost, or some value above `limit`."""
        rows, best = np.arange(len(self.book.buyers)), -math.inf
        for _ in range(_RESTARTS):
            before, best = best, self.clear_part(rows, is_open, sellers, limit, _PASSES)
            if best > limit or best < before + self._tolerance:
                break
            self._tolerance = _TOLERANCE * abs(best) / max(int(is_open.sum()), 1)
        return best

    def clear_part(
        self, rows: Ints, is_open: Bools, sellers: Records, limit: float, passes: int
    ) -> float:
        """The same for some rows."""
        sites = is_open.nonzero()[0]
        fixed = float(self.fixed[sites].sum())
        value, work = clear_market(
            self.book, rows, sites, is_open, sellers, limit - fixed, self._tolerance, passes
        )
        self.work += work
        return fixed + value


def wish_by_prices(stages: Stages, design: WorkingDesign) -> int:
    """Wish for the assignments that clearing prices give to the open sites. Return the work done.

    Where a site holds many zones, only those near its border are in doubt. The others are marked
    as settled, and the packing starts its penalties above the prices.
    """
    limits, packing, is_open = stages.limits, design.packing, design.is_open
    assert limits
    assert packing
    room = np.minimum(limits.site_capacity, packing.rows["load"].sum()) * is_open
    share = (room / np.maximum(room.sum(axis=1), math.ulp(1))[:, None]).repeat(limits.products, 0)
    loads = np.zeros(stages.premium.shape, LOAD)
    loads["zones"] = share.T > 0
    for name in "mean", "variance":
        loads[name] = share.T * stages.demand[name].sum(axis=1)
    market = Market(stages, is_open, loads, OPEN_QUOTES)
    buyers, room = market.book.buyers, market.sellers["room"]
    room -= np.minimum(_SPARE_ZONES * buyers["load"].mean(), _MOST_SPARE * room)
    market.clear(is_open, market.sellers)
    design.site_of[:] = buyers["site"].reshape(design.site_of.shape)
    served = (buyers["site"] != NO_SITE) & (buyers["load"] > 0)
    # Rank each row among those of its site and period, by its regret for each unit of load.
    bins = np.where(served, buyers["period"] * len(is_open) + buyers["site"], -1)
    order = np.lexsort((buyers["regret"] / np.where(served, buyers["load"], 1), bins))
    rank = np.arange(len(order)) - np.searchsorted(bins[order], bins[order])
    packing.rows["settled"][order] = rank >= _LOOSE_ROWS
    packing.rows["settled"] &= served & (buyers["regret"] > 0)
    # At the prices alone, overloads would wander from site to site at no cost.
    prices = market.sellers["price"]
    markup = prices.sum() / max(np.count_nonzero(prices), 1)
    packing.bins["price"][:, : len(is_open)] = prices + markup * (prices > 0)
    return market.work

"""The transportation problem of some open sites, solved roughly by pricing their capacities.

At given prices each row takes its cheapest site. Prices then rise at the overloaded sites and fall
at the others, with momentum (Polyak, USSR Computational Mathematics and Mathematical Physics 4(5),
1964). The value at any prices is below that of the problem, so a poor choice of sites shows within
a pass or two. Stock is priced on its tangents, so none of this is a bound on a design.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import NO_SITE, Records, Stages, record
from netdesign.solver.jit import kernel

#: A price moves by this share of what would clear its site alone, plus this share of its last move.
_STEP_SHARE, _MOMENTUM = 0.5, 0.6
#: After a pass that gains nothing, the steps are multiplied by this,
_DAMPING = 0.8
#: and after so many in a row, the prices have settled.
_STALE_PASSES = 5
#: The weight of the latest pass in a site's step.
_LATEST_PART = 0.5
#: The work for each quote that is read, and for each row and seller in a pass.
_WORK_PER_QUOTE, _WORK_PER_ROW = 1, 3

#: What a row would cost at a site.
QUOTE = record(site=np.int64, cost=np.float64)
#: A row.
BUYER = record(
    load=np.float64,
    fallback=np.float64,  # What it costs without any of its quotes.
    period=np.int64,
    site=np.int64,  # Its cheapest site in the latest pass, or NO_SITE,
    second=np.int64,  # the next,
    regret=np.float64,  # and how much dearer that is.
)
#: A site in a period.
SELLER = record(
    room=np.float64,  # Its capacity, less the load of the rows that are left out.
    spring=np.float64,  # What those would give up for each unit by which its price passes `anchor`.
    step=np.float64,  # The rise in price that would drive off a unit of load.
    **dict.fromkeys(("price", "anchor", "best_price", "motion", "load", "regret"), np.float64),
)


class Book(NamedTuple):
    """The rows, with their quotes: the cheapest first, and infinite where there are no more."""

    buyers: Records  # [r] of BUYER
    quotes: Records  # [r, quote] of QUOTE
    open_quotes: Records  # [r, quote] room for the first few from open sites, and an infinite one


@kernel
def list_quotes(stages: Stages, per_mean: Floats, per_variance: Floats, quotes: Records) -> int:
    """Quote each row's nearest sites among those with a finite slope [s, j]. Return the work."""
    work = 0
    for s in range(stages.demand.shape[0]):
        for i in range(stages.demand.shape[1]):
            demand, listed, count = stages.demand[s, i], quotes[s * stages.demand.shape[1] + i], 0
            for n in range(demand.first, demand.last):
                j, work = stages.lane_site[n], work + 1
                if count == len(listed):
                    break
                if per_mean[s, j] < inf:
                    cost = stages.volume[s] * stages.lane_cost[n] + per_mean[s, j] * demand.mean
                    at, cost = count, cost + per_variance[s, j] * demand.variance
                    while at and listed[at - 1].cost > cost:
                        listed[at], at = listed[at - 1], at - 1
                    listed[at].site, listed[at].cost, count = j, cost, count + 1
            for quote in listed[count:]:
                quote.site, quote.cost = 0, inf
    return work


@kernel
def clear_market(
    book: Book,
    rows: Ints,
    sites: Ints,
    is_open: Bools,
    sellers: Records,
    limit: float,
    tolerance: float,
    passes: int,
) -> tuple[float, int]:
    """Set the prices of the open `sites` for these rows. Return the best value, and the work done.

    It ends once the value passes `limit`, or gains no more than `tolerance`.
    """
    best, stale, damping, work = -inf, 0, 1.0, 0
    for n in range(len(rows)):
        listed, count = book.open_quotes[n], 0
        for quote in book.quotes[rows[n]]:
            listed[count].site, listed[count].cost = quote.site, quote.cost
            count, work = count + is_open[quote.site], work + _WORK_PER_QUOTE
            if count == len(listed) - 1:
                break
        listed[count].cost = inf
    for turn in range(passes):
        value = 0.0
        for p in range(len(sellers)):
            for j in sites:
                seller = sellers[p, j]
                seller.load = seller.regret = 0.0
                seller.motion *= turn > 0
                stretch = seller.price - seller.anchor
                value -= seller.price * seller.room + seller.spring * stretch * stretch / 2
        for n in range(len(rows)):
            buyer = book.buyers[rows[n]]
            least = second = buyer.fallback
            site = second_site = NO_SITE
            for quote in book.open_quotes[n]:
                if quote.cost >= second:
                    break
                cost = quote.cost + sellers[buyer.period, quote.site].price * buyer.load
                if cost < least:
                    least, site, second, second_site = cost, quote.site, least, site
                elif cost < second:
                    second, second_site = cost, quote.site
                work += _WORK_PER_QUOTE
            buyer.site, buyer.second, buyer.regret = site, second_site, second - least
            value += least
            if site != NO_SITE:
                sellers[buyer.period, site].load += buyer.load
                sellers[buyer.period, site].regret += second - least
        work += _WORK_PER_ROW * (len(rows) + len(sellers) * len(sites))
        stale = 0 if value > best + tolerance else stale + 1
        damping *= _DAMPING if stale else 1.0
        better, best = value > best, max(best, value)
        ends = best > limit or stale == _STALE_PASSES or turn == passes - 1
        for p in range(len(sellers)):
            for j in sites:
                seller = sellers[p, j]
                seller.best_price = seller.price if better else seller.best_price
                if seller.spring == 0 and seller.load > 0:
                    # A rise by the mean regret of a unit would drive off about all of its load.
                    step = seller.regret / (seller.load * max(seller.load, seller.room))
                    seller.step += (_LATEST_PART if seller.step else 1.0) * (step - seller.step)
                over = seller.load - seller.room - seller.spring * (seller.price - seller.anchor)
                motion = _MOMENTUM * seller.motion + _STEP_SHARE * damping * seller.step * over
                seller.motion = max(motion, -seller.price)
                seller.price = seller.best_price if ends else seller.price + seller.motion
        if ends:
            break
    return best, work

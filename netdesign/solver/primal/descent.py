"""A descent for thousands of open sites, which makes many moves at once.

The tabu search prices every add, drop and swap, and makes one. Moves that share no row do not
affect each other, so here each row lets the best of its moves go ahead, and a move is made if all
its rows do (Luby, SIAM Journal on Computing 15(4), 1986).
"""

import math
from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.problem.nearest import spans
from netdesign.solver.arrays import FREE, NO_SITE, Records, Stages, Statuses
from netdesign.solver.primal.tabu import TabuSearch

#: It ends after so many passes, or after so many in a row that gain less than this share.
_MOST_PASSES, _IN_VAIN, _LITTLE = 200, 5, 1e-6
#: The work of a pass, beside the pricing, for each lane that matters.
_WORK_PER_LANE = 20


def descend(
    search: TabuSearch,
    stages: Stages,
    rules: Statuses,
    rng: np.random.Generator,
    pause: Callable[[], object],
) -> tuple[Bools, int]:
    """The best sites found, and the work done. Moves that gain nothing are made too."""
    tabu, free, work, least, in_vain = search.tabu, rules == FREE, 0, math.inf, 0
    for _ in range(_MOST_PASSES):
        pause()
        work += search.price_moves()
        cost = float(tabu.run["least"][0])
        in_vain, least = (in_vain + 1) * (least - cost <= _LITTLE * abs(cost)), cost
        if in_vain == _IN_VAIN:
            break
        first, ends = stages.demand["first"].ravel(), tabu.service["end"].ravel()
        sites, count = (
            stages.lane_site[spans(first, ends)].astype(np.int64),
            int(tabu.is_open.sum()),
        )
        work += _WORK_PER_LANE * len(sites)
        least_more, most_more = stages.min_sites - count, stages.max_sites - count
        moved = _moves(
            tabu.moves, tabu.is_open, free, sites, ends - first, least_more, most_more, rng
        )
        tabu.is_open[moved] = ~tabu.is_open[moved]
    return tabu.best.copy(), work


def _moves(
    priced: Records,
    is_open: Bools,
    free: Bools,
    sites: Ints,
    lengths: Ints,
    least: int,
    most: int,
    rng: np.random.Generator,
) -> Ints:
    """The sites to open or close, so that from `least` to `most` more are open, or nearer that.

    `sites` has those that matter to each row, in runs of these `lengths`.
    """
    change, chance = priced["change"], rng.permutation(len(is_open))
    adds, drops = (np.flatnonzero(free & side) for side in (~is_open, is_open))
    adds, drops = (each[np.lexsort([chance[each], change[each]])] for each in (adds, drops))
    adds, drops = _paying(adds, drops, change, least, most)
    swaps = np.flatnonzero(free & is_open & (priced["partner"] != NO_SITE) & (priced["swap"] <= 0))
    # An add or a drop ranks by what it gains over the last of its kind that pays.
    gains = [change[each] - change[each].max(initial=-np.inf) for each in (adds, drops)]
    one = np.concatenate([adds, drops, swaps])
    other = np.concatenate([adds, drops, priced["partner"][swaps]])
    rank = np.lexsort([chance[one], np.concatenate([*gains, priced["swap"][swaps]])]).argsort()
    best = np.full(len(is_open), len(rank))
    for ends in one, other:
        np.minimum.at(best, ends, rank)
    lengths = lengths[lengths > 0]
    winners = np.minimum.reduceat(best[sites], lengths.cumsum() - lengths).repeat(lengths)
    best[sites[best[sites] > winners]] = len(rank)
    goes = np.split(
        (best[one] == rank) & (best[other] == rank), [len(adds), len(adds) + len(drops)]
    )
    adds, drops = _paying(adds[goes[0]], drops[goes[1]], change, least, most)
    return np.concatenate([adds, drops, swaps[goes[2]], priced["partner"][swaps[goes[2]]]])


def _paying(adds: Ints, drops: Ints, change: Floats, least: int, most: int) -> tuple[Ints, Ints]:
    """The first few of each that together cost least, with their difference near its limits."""
    wanted = np.count_nonzero(change[adds] < 0) - np.count_nonzero(change[drops] < 0)
    more = int(np.clip(np.clip(wanted, least, most), -len(drops), len(adds)))
    first_add, first_drop = max(more, 0), max(-more, 0)
    pairs = min(len(adds) - first_add, len(drops) - first_drop)
    together = change[adds[first_add:][:pairs]] + change[drops[first_drop:][:pairs]]
    pairs = int(np.count_nonzero(together <= 0))
    return adds[: first_add + pairs], drops[: first_drop + pairs]

"""A design before any bound, or a quick proof that there is none."""

from collections.abc import Callable

import numpy as np

from netdesign.problem.fields import Bools
from netdesign.problem.result import Stop
from netdesign.solver.arrays import FREE, OPEN
from netdesign.solver.short_lists import reaches_all
from netdesign.solver.stages import covering
from netdesign.solver.tree.bin_packing import cannot_pack
from netdesign.solver.tree.growth import complete_lists
from netdesign.solver.tree.search import Search

#: Counts of sites are whole, so this gap proves the least of them.
_COVER_GAP = 1e-9


def first_design(search: Search, method: Callable[[Search, None], Stop]) -> bool:
    """Have a design from the first moment, if one can be found. Return False if there is none."""
    is_limited = search.stages.max_sites < len(search.rules)
    if search.lists and is_limited and not search.primal.incumbent:
        search.primal.offer(_spread_sites(search), improve=False)
    if not search.primal.incumbent:
        search.primal.offer(search.rules == OPEN, improve=False)
    search.report()
    if search.primal.incumbent:
        return True
    # With short lists it takes long to look for a cover, so that is not done if one is at hand.
    is_covered = search.lists and reaches_all(search.stages, _spread_sites(search))
    may_lack_sites = is_limited and not is_covered and complete_lists(search)
    if may_lack_sites and not _try_fewest_sites(search, method):
        return False
    return bool(search.primal.incumbent) or not cannot_pack(search.stages, search.rules)


def _spread_sites(search: Search) -> Bools:
    """As many sites as may open, evenly along their list. Short lists would open too many."""
    is_open, free = search.rules == OPEN, np.flatnonzero(search.rules == FREE)
    count = min(max(search.stages.max_sites - int(is_open.sum()), 0), len(free))
    is_open[free[np.arange(count) * len(free) // max(count, 1)]] = True
    return np.asarray(is_open)


def _try_fewest_sites(search: Search, method: Callable[[Search, None], Stop]) -> bool:
    """Look for the fewest sites that reach every zone. Return False if max_sites is too few.

    That is set covering, which `method` solves until it has a number that is within the limit.
    """
    cover = Search(covering(search.stages), search.rules, _COVER_GAP, search.means, within=True)
    cover.unit, cover.good_enough = 1.0, search.stages.max_sites
    try:
        method(cover, None)
    finally:  # Time may run out after it is plain that there is no design.
        if cover.bound > search.stages.max_sites:
            search.sites_needed = round(cover.bound), round(cover.primal.cost)
        elif cover.primal.incumbent:
            search.primal.offer(cover.primal.incumbent.is_open)
    return not search.sites_needed

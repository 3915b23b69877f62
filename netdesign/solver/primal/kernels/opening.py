"""Open enough sites to hold the load, within the groups and the limits on their number."""

from math import inf

from netdesign.solver.arrays import CLOSED, FREE, NO_SITE, OPEN, Stages
from netdesign.solver.jit import as_int, inner, kernel
from netdesign.solver.primal.arrays import Packing, WorkingDesign

#: In place of a row: any site that works in the period will do, or any at all.
_ANY_ROW, _ANY_SITE = -1, -2
#: An appeal below this counts as none.
_FAINT = 0.02
#: Periods may take turns in replacing each other's sites, so each opens at most this often.
_MOST_TURNS = 4


@kernel
def open_enough(stages: Stages, design: WorkingDesign, packing: Packing) -> bool:
    """Make the wished sites keep to the rules, and add the most appealing until they hold the load.

    Return whether that has worked.
    """
    rules, is_open, sites, count = design.rules, design.is_open, packing.sites, 0
    packing.run[0].openings = 0
    for j in range(len(sites)):
        sites[j].holder, group = NO_SITE, sites[sites[j].leader]
        is_open[j] = rules[j] == OPEN or (is_open[j] and rules[j] == FREE)
        if not is_open[j]:
            continue
        rival = group.holder
        if rival == NO_SITE:
            group.holder, count = j, count + 1
        elif rules[j] == OPEN and rules[rival] == OPEN:
            return False
        elif rules[j] == OPEN or (rules[rival] == FREE and sites[j].appeal > sites[rival].appeal):
            group.holder, is_open[rival] = j, False
        else:
            is_open[j] = False
    for _ in range(count - stages.max_sites):
        least = NO_SITE
        for j in range(len(sites)):
            worse = least == NO_SITE or sites[j].appeal < sites[least].appeal
            least = j if is_open[j] and rules[j] == FREE and worse else least
        if least == NO_SITE:
            return False
        is_open[least], sites[sites[least].leader].holder = False, NO_SITE
    need, p = stages.limits.need, as_int(0)  # type: ignore[union-attr]
    while p <= len(need):  # The last turn is for min_sites.
        lacking = need[p] if p < len(need) else float(stages.min_sites)
        for j in range(len(sites)):
            if is_open[j]:
                lacking -= packing.bins[p, j].capacity if p < len(need) else 1
        kind = as_int(_ANY_ROW if p < len(need) else _ANY_SITE)
        if lacking <= 0:
            p += 1
        elif open_site(stages, design, packing, p % len(need), kind, lacking) == NO_SITE:
            return False
    return True


@inner
def open_site(
    stages: Stages, design: WorkingDesign, packing: Packing, p: int, r: int, lacking: float
) -> int:
    """Open one more site that reaches a row, for a period that lacks this much capacity.

    Where its group or `max_sites` leaves no place for it, it takes that of a smaller one. Return
    the site, or NO_SITE.
    """
    run, sites, bins, is_open = packing.run[0], packing.sites, packing.bins[p], design.is_open
    count, smallest = 0, NO_SITE
    for j in range(len(sites)):
        count += is_open[j]
        smaller = smallest == NO_SITE or bins[j].capacity < bins[smallest].capacity
        smallest = j if is_open[j] and design.rules[j] == FREE and smaller else smallest
    s, i = divmod(max(r, 0), design.site_of.shape[1])
    first, last = stages.demand[s, i].first, stages.demand[s, i].last
    best, leaver, least = NO_SITE, NO_SITE, (inf, inf)
    for n in range(len(sites) if r < 0 else last - first):
        j = n if r < 0 else as_int(stages.lane_site[first + n])
        if is_open[j] or design.rules[j] == CLOSED or (r >= 0 and stages.premium[j, s] == inf):
            continue
        rival, cost, more = sites[sites[j].leader].holder, stages.fixed[j], bins[j].capacity
        if rival != NO_SITE or count >= stages.max_sites:
            rival = smallest if rival == NO_SITE else rival
            if rival == NO_SITE or design.rules[rival] == OPEN or r == _ANY_SITE:
                continue
            if bins[rival].capacity >= more:
                continue
            cost, more = cost - stages.fixed[rival], more - bins[rival].capacity
        if r == _ANY_ROW and more == 0:
            continue
        if r != _ANY_SITE:
            cost /= min(more, lacking) + run.toll
        if r >= 0:
            cost += (
                stages.volume[s] * stages.lane_cost[first + n] / (packing.rows[r].load + run.toll)
            )
        key = (-sites[j].appeal * (sites[j].appeal > _FAINT), cost)
        if key < least:
            best, leaver, least = j, rival, key
    run.work, run.openings = run.work + 2 * len(sites), run.openings + 1
    if best == NO_SITE or run.openings > _MOST_TURNS * len(sites):
        return NO_SITE
    if leaver != NO_SITE:
        is_open[leaver], sites[sites[leaver].leader].holder = False, NO_SITE
    is_open[best], sites[sites[best].leader].holder = True, best
    return best

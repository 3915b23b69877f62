"""What to branch on.

Sites come first, by reliability branching (Achterberg, Koch and Martin, Operations Research Letters
33(1), 2005): pseudo-costs rank them, and strong branching probes those with too short a record.
Stock leaves a gap even with all sites decided, so suppliers and lanes come next.
"""

from math import inf

from netdesign.solver.arrays import (
    CLOSED,
    FREE,
    NO_SITE,
    Record,
    Stages,
    is_shared,
    is_split,
    tied_stages,
)
from netdesign.solver.dual.arrays import (
    ANY_SITE,
    NO_DECISION,
    ONLY_LANE,
    ONLY_SUPPLIER,
    OPEN_SITE,
    Dual,
)
from netdesign.solver.jit import inline, inner
from netdesign.solver.primal.kernels.rounding import main_sites
from netdesign.solver.tree.arrays import DOWN, UP, Subtree

#: A share this near to 0 or 1 is taken to be whole.
WHOLE = 0.02
#: A site branches on its suppliers if it buys this much from others than its main one.
_MIXED = 0.1
#: Where suppliers have capacities and each zone is whole, even this much may hide the gap.
_SLIGHTLY_MIXED = 1e-4
#: A site's pseudo-costs are reliable after so many branchings each way. With stock, a probe costs
#: more than it saves, so there is none.
_RELIABLE = 1
#: The mean pseudo-cost of all sites counts as so many branchings of each.
_PRIOR = 2.0
#: In a score, a branch gains at least this share of what the bound lacks.
_LEAST_GAIN = 1e-3


@inline
def score(up: float, down: float, lacking: float) -> float:
    """The product rule, for the gains of two branches where the bound lacks this much."""
    least = _LEAST_GAIN * lacking
    return min(max(up, least), lacking) * min(max(down, least), lacking)


@inline
def learn(tree: Subtree, site: int, branch: int, openness: float, gain: float) -> None:
    """Record what a branch has gained on a site of this openness."""
    moved = 1 - openness if branch == UP else openness
    if WHOLE < moved < 1 - WHOLE:
        tree.pseudo_costs[site, branch].total += max(gain, 0.0) / moved
        tree.pseudo_costs[site, branch].count += 1


@inner
def choose_branching(stages: Stages, dual: Dual, tree: Subtree, node: Record) -> None:
    """Write the decision of the first branch into `node`, and list the sites to probe.

    With NO_DECISION, the node is `separable`, or else holds one design but for its suppliers.
    """
    node.kind, node.separable = OPEN_SITE, False
    node.site, fractional, free = _rank_sites(stages, dual, tree)
    if fractional or (free and (stages.additive or is_split(stages.limits))):
        return
    node.kind = NO_DECISION
    if stages.additive:
        return
    width = tied_stages(stages.limits)
    count = len(stages.volume) // width
    if not free and (count > 1 or is_split(stages.limits)):
        node.separable = True
        return
    main_sites(dual, tree.main_site, tree.main_amount)
    # Stages are independent once the sites are decided. Deciding them beats branching in each
    # stage, unless they are many more.
    split_stages = 0
    for part in range(count):
        split = False
        for s in range(part * width, (part + 1) * width):
            for amount in tree.main_amount[s]:
                split |= amount < 1 - WHOLE
        split_stages += split
    if not free or split_stages == 1 or (split_stages and free >= 2 * split_stages):
        slightly = is_shared(stages.limits) and not split_stages
        _choose_supplier(stages, dual, node, _SLIGHTLY_MIXED if slightly else _MIXED)
        if node.kind == NO_DECISION:
            _choose_lane(dual, tree, node)
    if node.kind == NO_DECISION and free:
        node.kind = OPEN_SITE
    if node.kind == NO_DECISION and is_shared(stages.limits):  # The best supplier may not fit.
        _choose_supplier(stages, dual, node, -1.0)


@inline
def _rank_sites(stages: Stages, dual: Dual, tree: Subtree) -> tuple[int, bool, int]:
    """The free site with the best score, whether it is fractional, and how many sites are free."""
    state, walk, probes = dual.state[0], tree.walk[0], tree.probes
    lacking = state.cutoff - state.bound
    up_total = down_total = up_count = down_count = 0.0
    for costs in tree.pseudo_costs:
        up_total, up_count = up_total + costs[UP].total, up_count + costs[UP].count
        down_total, down_count = down_total + costs[DOWN].total, down_count + costs[DOWN].count
    usual_up = up_total / up_count if up_total > 0 else lacking
    usual_down = down_total / down_count if down_total > 0 else lacking
    best, most, free, walk.probes = NO_SITE, -inf, 0, 0
    for j in range(len(dual.sites)):
        site, costs = dual.sites[j], tree.pseudo_costs[j]
        if site.status != FREE:
            continue
        free += 1
        if not WHOLE < site.openness < 1 - WHOLE:  # These rank last: the least decided first.
            rank = -abs(site.value + state.count_centre) / lacking - 1
            rank += min(site.openness, 1 - site.openness) / (2 * WHOLE)
        else:
            up = (costs[UP].total + _PRIOR * usual_up) / (costs[UP].count + _PRIOR)
            down = (costs[DOWN].total + _PRIOR * usual_down) / (costs[DOWN].count + _PRIOR)
            rank = score(up * (1 - site.openness), down * site.openness, lacking)
            if stages.additive and min(costs[UP].count, costs[DOWN].count) < _RELIABLE:
                at = min(walk.probes, len(probes) - 1)  # The last place is spare.
                while at and probes[at - 1].score < rank:
                    probes[at], at = probes[at - 1], at - 1
                probes[at].site, probes[at].score = j, rank
                walk.probes = min(walk.probes + 1, len(probes) - 1)
        if rank > most or best == NO_SITE:
            best, most = j, rank
    if walk.probes and probes[0].site != best:
        walk.probes = 0
    return best, most >= 0, free


@inner
def _choose_supplier(stages: Stages, dual: Dual, node: Record, most: float) -> None:
    """Where a site buys over `most` from others: it has only its main supplier, or any but that."""
    for j in range(len(dual.sites) * (stages.sources.shape[2] > 1)):
        status = dual.sites[j].status
        if status == CLOSED or (status == FREE and dual.sites[j].openness <= 0.5):
            continue
        for s in range(len(stages.volume)):
            pool = dual.pool[j, s, 1 : dual.cells[j, s].columns]
            total, main_share, main, choices = 0.0, -1.0, 0, 0
            for k in range(stages.sources.shape[2]):
                share = 0.0
                for column in pool:
                    share += column.share * (column.supplier == k) * dual.supplies[j, s, k].allowed
                total, choices = total + share, choices + dual.supplies[j, s, k].allowed
                if share > main_share and dual.supplies[j, s, k].allowed:
                    main_share, main = share, k
            cell = dual.cells[j, s]
            if total - main_share > most and choices > 1 and cell.first < cell.last:
                most = total - main_share
                node.kind, node.site, node.place, node.supplier = ONLY_SUPPLIER, j, s, main


@inline
def _choose_lane(dual: Dual, tree: Subtree, node: Record) -> None:
    """The most urgent zone that still has a choice goes to its main site, or elsewhere."""
    most = -1.0
    for r in range(len(dual.rows)):
        row, at = dual.rows[r], divmod(r, tree.main_site.shape[1])
        urgency = min(abs(1 - tree.main_amount[at]), 0.5) * abs(row.best - row.cheapest)
        if row.only == ANY_SITE and row.options > 1 and urgency > most:
            site = tree.main_site[at]
            if site == NO_SITE and (row.open_ended or row.skipped == 0):
                site = row.nearest
            most, node.kind, node.site, node.place = urgency, ONLY_LANE, site, r

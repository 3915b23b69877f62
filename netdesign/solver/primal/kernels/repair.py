"""Turn wishes for open sites and assignments into a feasible design, and improve it."""

from math import inf

from netdesign.problem.fields import Bools, Ints
from netdesign.solver.arrays import CLOSED, FREE, NO_SITE, OPEN, Stages
from netdesign.solver.jit import as_bool, as_int, inline, inner, kernel
from netdesign.solver.primal.arrays import Before, Packing, WorkingDesign
from netdesign.solver.primal.kernels.moves import assign, cheapest_site, present_cost, tally
from netdesign.solver.primal.kernels.packing import pack

#: Moves seldom take more than a few passes. The limit ends any that rounding errors keep going.
_MAX_PASSES = 20
#: A move must save more than rounding could.
_SAVES = 1 - 1e-10
#: The most sites that are closed because that pays. Each takes a pass over the zones.
_MAX_DROPS = 20


@kernel
def repair(
    stages: Stages,
    design: WorkingDesign,
    improve: bool,
    was: Before | None,
    packing: Packing | None,
) -> float:
    """Repair the design and return its cost, or infinity where the repair fails.

    To `improve` it is to move single zones and close single sites while that pays. Each site always
    has its best supplier. A feasible design never comes back dearer, which the tree relies on.
    `was` and `packing` are the design's own. Under limits, the packing takes over.
    """
    if packing is not None:
        return pack(stages, design, packing, improve)
    if was is None:
        return inf
    rules, is_open, drops, before = design.rules, design.is_open, 0, inf
    for j in range(len(is_open)):
        is_open[j] = rules[j] == OPEN or (is_open[j] and rules[j] == FREE)
    while True:
        tally(stages, design, drops == 0)
        if not _serve_everyone(stages, design):
            return inf
        for _ in range(_MAX_PASSES * improve):
            if not _move_zones(stages, design):
                break
        if before < inf and tally(stages, design, as_bool(False)) > before:
            _copy(was.is_open, was.site_of, is_open, design.site_of)
            return tally(stages, design, as_bool(True))
        count = 0
        for j in range(len(is_open)):
            is_open[j] &= not (improve and rules[j] == FREE and design.tallies[j].zones == 0)
            count += is_open[j]
        too_many = count > stages.max_sites
        if not (too_many or (improve and count > stages.min_sites and drops < _MAX_DROPS)):
            break
        site, loss = _least_missed(stages, design)
        if too_many and loss == inf:
            return inf
        if not (too_many or loss < 0):
            break
        # A random lead time's stock is convex in the mean, so zones that move together can add more
        # than the sum of what each would add alone. The site is then closed on trial.
        if not (too_many or stages.additive):
            before = tally(stages, design, as_bool(False))
            _copy(is_open, design.site_of, was.is_open, was.site_of)
        is_open[site], drops = False, drops + 1
    for _ in range(stages.min_sites - count):
        cheapest = NO_SITE
        for j in range(len(is_open)):
            better = cheapest == NO_SITE or stages.fixed[j] < stages.fixed[cheapest]
            cheapest = j if better and rules[j] != CLOSED and not is_open[j] else cheapest
        if cheapest == NO_SITE:
            return inf
        is_open[cheapest] = True
    return tally(stages, design, as_bool(False))


@inner
def _copy(is_open: Bools, site_of: Ints, to_open: Bools, to_site_of: Ints) -> None:
    for j in range(len(is_open)):
        to_open[j] = is_open[j]
    for s in range(site_of.shape[0]):
        for i in range(site_of.shape[1]):
            to_site_of[s, i] = site_of[s, i]


@inline
def _serve_everyone(stages: Stages, design: WorkingDesign) -> bool:
    """Give each waiting zone its cheapest open site (2.4.3), opening one where none reaches it."""
    counted = False
    for s in range(len(stages.volume)):
        for i in range(design.site_of.shape[1]):
            while design.site_of[s, i] == NO_SITE:
                site, cost, delivery = cheapest_site(
                    stages, design, s, i, stages.demand[s, i].unserved
                )
                if cost < inf:
                    if counted:
                        _count_reach(stages, design, s, i, as_int(-1))
                    assign(stages, design, s, i, site, delivery)
                    break
                site, counted = _widest_site(stages, design, s, i, counted), True
                if site == NO_SITE:
                    return False
                design.is_open[site] = True
    return True


@inner
def _count_reach(stages: Stages, design: WorkingDesign, s: int, i: int, sign: int) -> None:
    demand = stages.demand[s, i]
    for n in range(demand.first, demand.last if demand.unserved == inf else 0):
        j = stages.lane_site[n]
        if stages.premium[j, s] < inf:
            design.tallies[j].reach += sign
            design.tallies[j].reach_cost += sign * stages.volume[s] * stages.lane_cost[n]


@inline
def _widest_site(
    stages: Stages, design: WorkingDesign, stage: int, zone: int, counted: bool
) -> int:
    """Of the sites that reach a zone, the one that costs least for each waiting zone it reaches.

    Under a limit on their number, the one that reaches most (Chvátal, Mathematics of Operations
    Research 4(3), 1979).
    """
    if not counted:
        for j in range(len(design.tallies)):
            design.tallies[j].reach, design.tallies[j].reach_cost = 0, stages.fixed[j]
        for s in range(stage, len(stages.volume)):
            for i in range(design.site_of.shape[1]):
                if design.site_of[s, i] == NO_SITE:
                    _count_reach(stages, design, s, i, as_int(1))
    limited, best, least = stages.max_sites < len(stages.fixed), NO_SITE, (0, inf)
    for n in range(stages.demand[stage, zone].first, stages.demand[stage, zone].last):
        j = int(stages.lane_site[n])
        if design.rules[j] != CLOSED and stages.premium[j, stage] < inf:
            reach = design.tallies[j].reach
            key = (-reach * limited, design.tallies[j].reach_cost / reach)
            if key < least:
                best, least = j, key
    return best


@inline
def _least_missed(stages: Stages, design: WorkingDesign) -> tuple[int, float]:
    """The open site whose closing would add least, judged zone by zone, and what it would add."""
    for j in range(len(design.is_open)):
        free = design.is_open[j] and design.rules[j] == FREE
        design.tallies[j].loss = -stages.fixed[j] if free else inf
        for s in range(len(stages.volume) * free):
            design.tallies[j].loss -= design.loads[j, s].cost
    for s in range(len(stages.volume)):
        for i in range(design.site_of.shape[1]):
            j = design.site_of[s, i]
            if j != NO_SITE and design.tallies[j].loss < inf:
                added = cheapest_site(stages, design, s, i, stages.demand[s, i].unserved)[1]
                design.tallies[j].loss += added - design.delivery[s, i]
    best = 0
    for j in range(len(design.is_open)):
        best = j if design.tallies[j].loss < design.tallies[best].loss else best
    return best, design.tallies[best].loss


@inline
def _move_zones(stages: Stages, design: WorkingDesign) -> bool:
    """Move each zone to where it costs least. Return whether any moved."""
    moved = False
    for s in range(len(stages.volume)):
        for i in range(design.site_of.shape[1]):
            present = present_cost(stages, design, s, i) * _SAVES
            site, cost, delivery = cheapest_site(
                stages, design, s, i, min(present, stages.demand[s, i].unserved)
            )
            if cost < present and site != design.site_of[s, i]:
                assign(stages, design, s, i, site, delivery)
                moved = True
    return moved

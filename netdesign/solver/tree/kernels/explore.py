"""Search a subtree depth first, for a given amount of work."""

from math import inf

from netdesign.solver.arrays import CLOSED, NO_SITE, OPEN, Record, Stages, is_split
from netdesign.solver.costs import compiled_cutoff
from netdesign.solver.dual.arrays import (
    ANY_SITE,
    CLOSE_SITE,
    DONE,
    NO_DECISION,
    ONLY_LANE,
    OPEN_SITE,
    Dual,
    Scratch,
    Sides,
)
from netdesign.solver.dual.kernels.ascent import ascend
from netdesign.solver.jit import as_bool, inline, inner, kernel
from netdesign.solver.primal.arrays import CHEAPER, WORK_PER_REPAIRED_ROW, Packing, WorkingDesign
from netdesign.solver.primal.kernels.repair import repair
from netdesign.solver.primal.kernels.rounding import round_design
from netdesign.solver.tree.arrays import UP, Subtree
from netdesign.solver.tree.kernels.branching import choose_branching, learn, score

#: The most rounds of a node's ascent, without stock and with it, and of a probe's.
_ROUNDS_ADDITIVE, _ROUNDS_POOLING, _ROUNDS_PROBE = 150, 25, 20
#: It ends once it expects only this share of what its bound lacks.
_PATIENCE_ADDITIVE, _PATIENCE_POOLING = 0.4, 0.2
#: Without stock it starts at its parent's step scale, but at least this. With stock, at the second.
_LEAST_SCALE, _SCALE_POOLING = 0.1, 1.5
#: Under limits, the multiplier of a zone that is given a site rises by this times the gap.
_FORCING = 2.0
#: A node is rounded if its sites' fractionality sums to less than this, and so often in any case.
_NEARLY_WHOLE, _ROUND_EVERY = 2.0, 8


@kernel
def explore(
    stages: Stages, dual: Dual, scratch: Scratch, design: WorkingDesign, tree: Subtree
) -> int:
    """Take nodes off the stack and put their branches on it, until it or the budget is used up."""
    state, walk = dual.state[0], tree.walk[0]
    while True:
        if not walk.inside:
            if walk.probing < 0:
                full = walk.depth == len(tree.nodes) or state.decisions + 1 >= len(dual.decisions)
                if not walk.depth or state.work > walk.budget or full:
                    return DONE
                if tree.nodes[walk.depth - 1].separable:
                    return DONE
                walk.depth, walk.nodes = walk.depth - 1, walk.nodes + 1
            _enter(stages, dual, tree)
        outcome = ascend(stages, dual, scratch)
        if outcome != DONE:
            return outcome
        walk.inside = False
        if walk.probing >= 0:
            _finish_probe(dual, tree)
            continue
        node = tree.nodes[walk.depth]
        if node.kind <= CLOSE_SITE and state.round:
            _learn(dual, tree)
        node.bound, node.parent_value = max(node.bound, state.bound), state.bound
        if node.bound < state.cutoff:
            choose_branching(stages, dual, tree, node)
            leaf = node.kind == NO_DECISION and not node.separable
            if leaf or (_is_worth_rounding(dual, walk) and not is_split(stages.limits)):
                round_design(stages, dual, design)
                if leaf:
                    _wish_for_last_design(dual, design)
                _aim(design.packing, walk)
                cost = repair(stages, design, as_bool(True), design.before, design.packing)
                _keep_if_cheaper(cost, dual, design, tree)
            if leaf:
                node.separable = _mark_short_lists(stages, dual)
                if not node.separable:  # The repair has found its one design, or a better one.
                    continue
        _prune_or_branch(dual, tree)


@inline
def _enter(stages: Stages, dual: Dual, tree: Subtree) -> None:
    """Set up the ascent of the node just above the stack, or of one of its probes."""
    state, walk = dual.state[0], tree.walk[0]
    depth, node = walk.depth, tree.nodes[walk.depth]
    if walk.probing >= 0:
        node.site, node.kind = tree.probes[walk.probing // 2].site, walk.probing % 2
    for j in range(len(dual.sites)):
        site = dual.sites[j]
        site.status, site.openness, site.rest = tree.status[depth, j], tree.openness[depth, j], 0
    for r in range(len(dual.rows)):
        dual.rows[r].centre, dual.rows[r].boost = tree.centre[depth, r], 1.0
    state.decisions = node.decisions
    if node.kind in (OPEN_SITE, ONLY_LANE) and node.site != NO_SITE:
        dual.sites[node.site].status = OPEN
    elif node.kind == CLOSE_SITE:
        dual.sites[node.site].status = CLOSED
    if CLOSE_SITE < node.kind < NO_DECISION:
        decision = dual.decisions[state.decisions]
        decision.kind, decision.site = node.kind, node.site
        decision.place, decision.supplier = node.place, node.supplier
        state.decisions += 1
    for site in dual.sites:
        site.openness = (
            0.0 if site.status == CLOSED else 1.0 if site.status == OPEN else site.openness
        )
    _enter_sides(dual.sides, dual, tree)
    state.count_centre, state.step_scale = node.count_centre, _SCALE_POOLING
    state.rounds, state.patience = _ROUNDS_POOLING, _PATIENCE_POOLING
    if stages.additive:
        state.step_scale, state.patience = max(node.step_scale, _LEAST_SCALE), _PATIENCE_ADDITIVE
        state.rounds = _ROUNDS_ADDITIVE if walk.probing < 0 else _ROUNDS_PROBE
    state.round, state.bound, state.converged = 0, -inf, False
    state.stale = state.fresh = walk.inside = True
    if node.bound >= state.cutoff:  # The incumbent has improved since it was made.
        state.bound = node.bound


@inline
def _enter_sides(sides: Sides | None, dual: Dual, tree: Subtree) -> None:
    if sides is None:
        return
    depth, state = tree.walk[0].depth, dual.state[0]
    for t in range(len(sides.rows)):
        sides.rows[t].centre, sides.rows[t].boost = tree.centre[depth, len(dual.rows) + t], 1.0
    node = tree.nodes[depth]
    if node.kind == ONLY_LANE and node.site != NO_SITE:
        # At this price its site takes the zone, or else the bound passes the cutoff.
        dual.rows[node.place].centre += _FORCING * max(state.cutoff - node.parent_value, 0.0)


@inline
def _store_sides(sides: Sides | None, dual: Dual, tree: Subtree) -> None:
    if sides is None:
        return
    for t in range(len(sides.rows)):
        tree.centre[tree.walk[0].depth, len(dual.rows) + t] = sides.rows[t].centre


@inline
def _aim(packing: Packing | None, walk: Record) -> None:
    if packing is not None:
        packing.run[0].goal = walk.cost


@inline
def _packing_work(packing: Packing | None) -> int:
    if packing is None:
        return 0
    return int(packing.run[0].work)


@inner
def _learn(dual: Dual, tree: Subtree) -> None:
    state, depth = dual.state[0], tree.walk[0].depth
    node = tree.nodes[depth]
    gain = min(state.bound, state.cutoff) - node.parent_value
    learn(tree, node.site, node.kind, tree.openness[depth, node.site], gain)


@inline
def _prune_or_branch(dual: Dual, tree: Subtree) -> None:
    """Prune the node, or else store where its ascent has ended, and branch or begin to probe."""
    state, walk = dual.state[0], tree.walk[0]
    depth, node = walk.depth, tree.nodes[walk.depth]
    if node.bound >= state.cutoff:
        state.pruned = min(state.pruned, node.bound)
        return
    for j in range(len(dual.sites)):
        tree.status[depth, j], tree.openness[depth, j] = (
            dual.sites[j].status,
            dual.sites[j].openness,
        )
    for r in range(len(dual.rows)):
        tree.centre[depth, r] = dual.rows[r].centre
    _store_sides(dual.sides, dual, tree)
    node.decisions, node.count_centre = state.decisions, state.count_centre
    node.step_scale = state.step_scale
    if node.separable:
        walk.depth += 1
    elif walk.probes > 1 and node.kind == OPEN_SITE:
        walk.probing = 0
    else:
        _push_branches(tree, node.bound, node.bound)


@inline
def _is_worth_rounding(dual: Dual, walk: Record) -> bool:
    fractionality = 0.0
    for site in dual.sites:
        fractionality += min(site.openness, 1 - site.openness)
    return bool(fractionality < _NEARLY_WHOLE or walk.nodes % _ROUND_EVERY == 1)


@inline
def _wish_for_last_design(dual: Dual, design: WorkingDesign) -> None:
    """With all sites decided: each zone's first lane, which with stock is its only choice left."""
    for j in range(len(design.is_open)):
        design.is_open[j] = dual.sites[j].status == OPEN
    for r in range(len(dual.rows)):
        design.site_of[divmod(r, design.site_of.shape[1])] = dual.rows[r].nearest


@inline
def _mark_short_lists(stages: Stages, dual: Dual) -> bool:
    """At a leaf, set the centre to infinity in each row that might take a lane not yet listed."""
    marked, zones = False, stages.demand.shape[1]
    for r in range(len(dual.rows)):
        row, s = dual.rows[r], r // zones
        demand = stages.demand[s, r - s * zones]
        if demand.beyond == inf or row.only != ANY_SITE:
            continue
        least = demand.unserved if stages.additive else inf
        for n in range(demand.first, demand.last if stages.additive else 0):
            j = stages.lane_site[n]
            if dual.sites[j].status == OPEN and stages.premium[j, s] < inf:
                cost = stages.volume[s] * stages.lane_cost[n] + stages.premium[j, s] * demand.mean
                least = min(least, cost)
        if least > demand.beyond:
            row.centre, marked = inf, True
    return marked


@inline
def _keep_if_cheaper(cost: float, dual: Dual, design: WorkingDesign, tree: Subtree) -> None:
    state, walk = dual.state[0], tree.walk[0]
    state.work += WORK_PER_REPAIRED_ROW * len(dual.rows) + _packing_work(design.packing)
    if cost < walk.cost * CHEAPER:
        walk.cost = cost
        state.cutoff = min(state.cutoff, compiled_cutoff(cost, walk.gap, walk.unit))
        for j in range(len(design.is_open)):
            tree.best_open[j] = design.is_open[j]
            for s in range(design.loads.shape[1]):
                tree.best_supplier_of[j, s] = design.loads[j, s].supplier
        for s in range(design.site_of.shape[0]):
            for i in range(design.site_of.shape[1]):
                tree.best_site_of[s, i] = design.site_of[s, i]


@inline
def _finish_probe(dual: Dual, tree: Subtree) -> None:
    """Take note of a probe. After the last, or one that prunes, branch on the best site."""
    state, walk = dual.state[0], tree.walk[0]
    node, probe = tree.nodes[walk.depth], tree.probes[walk.probing // 2]
    _learn(dual, tree)
    walk.probing += 1
    # The probe has fixed sites on the way, so its bound holds only beside `state.pruned`.
    if node.kind == UP:
        probe.up = state.bound
        return
    probe.down = state.bound
    lacking = state.cutoff - node.parent_value
    probe.score = score(probe.up - node.parent_value, probe.down - node.parent_value, lacking)
    if max(probe.up, probe.down) < state.cutoff:
        if walk.probing < 2 * walk.probes:
            return
        for other in tree.probes[: walk.probes]:
            probe = other if other.score > probe.score else probe
    node.kind, node.site, walk.probing = OPEN_SITE, probe.site, -1
    _push_branches(tree, probe.up, probe.down)


@inner
def _push_branches(tree: Subtree, first_bound: float, second_bound: float) -> None:
    """Put both branches of the node on the stack, with the one that it names on top."""
    walk = tree.walk[0]
    second, first = walk.depth, walk.depth + 1
    tree.nodes[first] = tree.nodes[second]
    for j in range(tree.status.shape[1]):
        tree.status[first, j] = tree.status[second, j]
        tree.openness[first, j] = tree.openness[second, j]
    for r in range(tree.centre.shape[1]):
        tree.centre[first, r] = tree.centre[second, r]
    tree.nodes[second].kind += 1
    tree.nodes[first].bound = max(tree.nodes[first].bound, first_bound)
    tree.nodes[second].bound = max(tree.nodes[second].bound, second_bound)
    walk.depth += 2

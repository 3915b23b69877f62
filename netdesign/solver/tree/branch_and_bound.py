"""Branch and bound, on top of the tuned Lagrangian method."""

import heapq
import itertools
import math

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.problem.result import Stop
from netdesign.solver.stages import single_stage
from netdesign.solver.tree import branching
from netdesign.solver.tree.branching import WHOLE, Branches
from netdesign.solver.tree.root import solve_root
from netdesign.solver.tree.search import Node, Search

#: Past this many bytes of snapshots, children start from their nearest ancestor that has one.
_SNAPSHOT_BYTES = 300_000_000


def auto(search: Search, guess: Floats | None, rng: np.random.Generator) -> Stop:
    """The method `auto`: solve the root, then search the tree below it, least bound first."""
    solve_root(search, guess, rng, patience=0.02)
    if search.finished:
        return "gap"
    bundle, newest_first = search.bundle, itertools.count(0, -1)
    waiting: list[tuple[float, int, Node, int]] = []
    node, stored = Node(bundle.bound, (), bundle.snapshot()), 0
    while True:
        bound = max(node.bound, bundle.bound)
        if bound >= search.cutoff:
            search.prune(bound)
        elif branches := _divide(search, rng):
            start = bundle.snapshot() if stored < _SNAPSHOT_BYTES else node.start
            size = 0 if start is node.start else start.size // 2
            for fixings in reversed(branches):
                child = Node(bound, (*search.fixings, *fixings), start)
                heapq.heappush(waiting, (bound, next(newest_first), child, size))
                stored += size
        least = waiting[0][0] if waiting else math.inf
        # An optimum is in a part set aside or waiting, or in one that was searched to its end.
        search.report(min(search.pruned_bound, least, search.primal.cost))
        if least >= search.cutoff:
            return "gap"
        *_, node, size = heapq.heappop(waiting)
        stored -= size
        search.monitor.nodes += 1
        search.visit(node)


def _divide(search: Search, rng: np.random.Generator) -> Branches | None:
    """Fix what the bound allows, then split the present part, or finish it."""
    bundle, domains, pool = search.bundle, search.domains, search.bundle.pool
    fixed, bound = branching.fix_sites(bundle, search.cutoff)
    search.prune(bound)
    search.fix(fixed)
    site, fractionality = branching.most_fractional(pool, domains)
    if fractionality > WHOLE:
        return branching.on_site(site)
    free = np.count_nonzero(domains.opening & domains.closing)
    if len(search.stages.product) > 1 and not free:
        _solve_stages(search, rng)
        return None
    # Stages are independent once the sites are decided. Deciding them beats branching in each
    # stage, unless they are many more.
    site_of, rest = branching.split_zones(pool)
    split_stages = np.count_nonzero((rest > WHOLE).any(axis=1))
    if free and (not split_stages or (split_stages > 1 and free < 2 * split_stages)):
        return branching.on_site(site)
    urgency = np.minimum(rest, 0.5) * np.abs(bundle.master.centre)
    branches = branching.on_supplier(pool, domains) or branching.on_lane(domains, site_of, urgency)
    if branches or free:
        return branches or branching.on_site(site)
    # One design is left, but for its suppliers, and the offer gives each site its best one.
    lanes = domains.lanes & domains.opening[:, None, None]
    search.primal.offer(domains.opening, np.where(lanes.any(axis=0), lanes.argmax(axis=0), -1))
    return None


def _solve_stages(search: Search, rng: np.random.Generator) -> None:
    """With every site decided, solve each stage by a search of its own."""
    stages, domains, centre = search.stages, search.domains, search.bundle.master.centre
    if not stages.min_sites <= np.count_nonzero(domains.opening) <= stages.max_sites:
        return
    if not (domains.lanes[domains.opening].any(axis=0) | domains.skips).all():
        return
    fixed = stages.fixed[domains.opening].sum()
    prices = np.where(domains.skips, np.minimum(centre, stages.unserved), centre)
    bounds = prices.sum(axis=1) + search.bundle.stage_values[domains.opening].sum(axis=0)
    site_of = np.empty(centre.shape, np.int64)
    for stage in range(len(bounds)):
        alone = single_stage(stages, domains, stage)
        part = Search(*alone, search.gap, search.monitor, search.workers, within=True)
        auto(part, centre[stage : stage + 1], rng)
        bounds[stage] = max(bounds[stage], part.bound)
        if fixed + bounds.sum() >= search.cutoff:
            break
        assert part.primal.incumbent, "each zone has a lane, so each stage has a design"
        site_of[stage] = part.primal.incumbent.site_of[0]
    else:
        search.primal.offer(domains.opening, site_of)
    search.prune(fixed + bounds.sum())

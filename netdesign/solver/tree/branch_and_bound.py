"""The methods `lagrangian` and `auto`: the root, and branch and bound below it.

The tree is searched in batches. Each job of a batch takes one node, and searches depth first below
it for a set amount of work. All start from the same incumbent and pseudo-costs, and their outcomes
are merged in order, so the number of threads changes nothing but the time.
"""

import functools

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.problem.result import Stop
from netdesign.solver.arrays import OPEN, Records
from netdesign.solver.tree.arrays import PSEUDO_COST
from netdesign.solver.tree.decomposition import bound_by_regions, has_regions
from netdesign.solver.tree.explorer import Explored, Explorer, Node, root_node
from netdesign.solver.tree.first_design import first_design
from netdesign.solver.tree.frontier import Frontier
from netdesign.solver.tree.growth import is_held_back, keep_lists_ahead, lengthen_for
from netdesign.solver.tree.improvement import Improvement
from netdesign.solver.tree.leaves import SplitLeaves, solve_parts
from netdesign.solver.tree.reduction import Core, cost_unit
from netdesign.solver.tree.root import solve_root
from netdesign.solver.tree.search import Search
from netdesign.solver.tree.threads import Job, Team

#: The most jobs in a batch. It must not depend on the threads.
_BATCH = 16
#: A job's work is this share of all the work so far, within these limits.
_JOB_SHARE, _LEAST_WORK, _MOST_WORK = 0.25, 2_000_000, 10_000_000
#: The root's ascent ends once it expects only this share of the gap: with a tree to follow, and
#: without.
_AUTO_PATIENCE, _LAGRANGIAN_PATIENCE = 0.03, 1e-4
#: The same where regions may follow.
_HASTY_PATIENCE = 0.3


def lagrangian(search: Search, guess: Floats | None) -> Stop:
    """The method `lagrangian`, from a `guess` at the multipliers."""
    if not first_design(search, lagrangian):
        return "infeasible"
    solve_root(search, guess, _LAGRANGIAN_PATIENCE)
    if not search.finished:  # A dive looks for designs. What it would prove is left aside.
        budget = max(search.work, _LEAST_WORK)
        explorer = Explorer(search, search.means.monitor.check_time)
        node = root_node(search)._replace(status=search.relaxation.dual.sites["status"].copy())
        outcome = explorer.search(search.stages, node, _no_history(search), budget)
        search.means.monitor.iterations += outcome.iterations
        if outcome.design:
            search.primal.offer(*outcome.design[1:])
        for node in outcome.left:
            if node.record["separable"][0]:
                search.primal.offer(node.status == OPEN)
    return "gap" if search.finished else "converged"


def auto(search: Search, guess: Floats | None) -> Stop:
    """The method `auto`: solve the root, then search the tree below it."""
    if not first_design(search, auto):
        return "infeasible"
    search.unit = 0.0 if search.lists else cost_unit(search)
    if search.is_large and not (search.within or search.stages.limits):
        solve_root(search, guess, _HASTY_PATIENCE)
        if not search.finished and has_regions(search):
            bound_by_regions(search, auto)
        if search.finished:
            return "gap"
        search.relaxation.is_resumed = True
    improvement = solve_root(search, guess, _AUTO_PATIENCE)
    if search.lists and search.lists.lists.at_limit and is_held_back(search):
        return "gap" if search.finished else "converged"  # No branching would lift that.
    if not search.finished:
        _search_tree(search, improvement)
    # With split demand HiGHS may leave a node without a proof, and so may lists at their limit.
    return "converged" if (search.primal.splits or search.lists) and not search.finished else "gap"


def _search_tree(search: Search, improvement: Improvement) -> None:
    core, frontier, team = Core(search), Frontier(), Team(search)
    leaves = SplitLeaves(search)
    if search.lists:
        search.unit = cost_unit(search)
    frontier.push(root_node(search))
    pseudo_costs, uncounted = _no_history(search), 1  # The root is not a node below the root.
    while frontier and not search.finished:
        core.shrink()
        batch = _next_batch(search, core, frontier)
        outcomes = _search_batch(search, core, batch, pseudo_costs, improvement, team)
        before = pseudo_costs.view(float).copy()
        for outcome in outcomes:
            pseudo_costs.view(float)[:] += outcome.pseudo_costs.view(float) - before
            search.prune(outcome.pruned)
            search.means.monitor.nodes += outcome.nodes - uncounted
            search.means.monitor.iterations += outcome.iterations
            search.work, uncounted = search.work + outcome.work, 0
            for node in outcome.left:
                if node.lacks_lanes.any():
                    if lengthen_for(search, node):
                        frontier.push(node)
                elif node.record["separable"][0] and not search.primal.splits:
                    solve_parts(search, node, auto)
                elif not node.record["separable"][0] or leaves.advance(node):
                    frontier.push(node)
        if search.lists:
            keep_lists_ahead(search, core, [node for each in outcomes for node in each.left])
        # An optimum is in a part that is pruned or waiting, or in one that was searched to its end.
        search.report(min(search.pruned, frontier.bound, search.primal.cost))


def _next_batch(search: Search, core: Core, frontier: Frontier) -> list[Node]:
    batch: list[Node] = []
    while frontier and len(batch) < _BATCH:
        node = frontier.pop()
        if node.bound >= search.cutoff:
            search.prune(node.bound)
        elif within := core.narrowed(node):
            batch.append(within)
    return batch


def _search_batch(
    search: Search,
    core: Core,
    batch: list[Node],
    pseudo_costs: Records,
    improvement: Improvement,
    team: Team,
) -> list[Explored]:
    """Search below each node, and run the tabu search beside that. Keep the designs they find."""
    budget = min(max(int(_JOB_SHARE * search.work), _LEAST_WORK), _MOST_WORK)
    outcomes: list[Explored | None] = [None] * len(batch)

    def explore(number: int, thread: Explorer) -> None:
        outcomes[number] = thread.search(core.stages, batch[number], pseudo_costs, budget)

    jobs: list[Job] = [functools.partial(explore, number) for number in range(len(batch))]
    if owed := improvement.owed(coming=budget * (len(batch) - 1)):
        jobs.insert(0, lambda by: improvement.propose(core.stages, core.status, owed, by.pause))
    try:
        team.run(jobs)
    finally:  # Even if time has run out.
        for outcome in outcomes:
            if outcome and outcome.design and outcome.design.cost < search.primal.cost:
                search.primal.offer(*outcome.design[1:])
        improvement.take()
    return [outcome for outcome in outcomes if outcome]


def _no_history(search: Search) -> Records:
    return np.zeros((len(search.rules), 2), PSEUDO_COST)

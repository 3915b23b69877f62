"""The root: the bound before any branching, and a design to go with it."""

from netdesign.problem.fields import Floats
from netdesign.solver.primal.kernels.rounding import round_design
from netdesign.solver.tree.improvement import Improvement
from netdesign.solver.tree.search import Search

#: Rounds of the ascent between two roundings: without stock, and with it.
_ROUNDS_ADDITIVE, _ROUNDS_POOLING = 10, 4
_MOST_ROUNDINGS = 300
#: The ascent ends once it has converged so many times in a row.
_CONVERGED = 3
#: It has stalled if it has gained little over so many roundings, and no more than in those before.
_STALLED = 6


def solve_root(search: Search, guess: Floats | None, patience: float) -> Improvement:
    """Raise the bound and look for designs, until the gap closes or the ascent has converged.

    It has converged once it expects only the fraction `patience` of the gap. A better design makes
    that less, so the ascent goes on after one.
    """
    search.relaxation.start(guess)
    search.means.monitor.iterations += 1
    improvement = Improvement(search)
    _ascend_and_round(search, patience)
    cost = search.primal.cost
    improvement.run_at_root()
    if not search.finished and search.primal.cost < cost:
        _ascend_and_round(search, patience)
    return improvement


def _ascend_and_round(search: Search, patience: float) -> None:
    stages, relaxation, primal = search.stages, search.relaxation, search.primal
    state, converged, climbing, bounds = relaxation.state, 0, False, list[float]()
    rounds = _ROUNDS_ADDITIVE if stages.additive else _ROUNDS_POOLING
    for _ in range(_MOST_ROUNDINGS):
        iterations, work = int(state["iterations"]), int(state["work"])
        settled = relaxation.ascend(rounds, search.cutoff, 0.0 if climbing else patience)
        climbing = (settled or climbing) and relaxation.hasten_climb()
        held_back = search.lists and is_held_back(search)
        if relaxation.lengthen_lists() and held_back:
            settled, bounds = False, []
        converged = converged + 1 if settled and not climbing else 0
        search.means.monitor.iterations += int(state["iterations"]) - iterations
        search.work += int(state["work"]) - work
        search.root = relaxation.bound, relaxation.multipliers
        if relaxation.bound < search.cutoff:
            round_design(stages, relaxation.dual, primal.design)
            primal.offer(
                primal.design.is_open, primal.design.site_of, primal.design.loads["supplier"]
            )
            search.work += primal.work
        search.report(relaxation.bound)
        bounds.append(relaxation.bound)
        little = patience * min(search.cutoff - relaxation.bound, abs(relaxation.bound))
        if search.finished or converged == _CONVERGED or _has_stalled(bounds, little):
            return


def is_held_back(search: Search) -> bool:
    """Whether the end of some short list keeps its multiplier from rising."""
    rows = search.relaxation.dual.rows
    at_end = rows["centre"] >= search.relaxation.stages.demand["beyond"].ravel()
    return bool((at_end & (rows["skipped"] > 0)).any())


def _has_stalled(bounds: list[float], little: float) -> bool:
    if len(bounds) <= 2 * _STALLED:
        return False
    first, middle, last = bounds[-1 - 2 * _STALLED :: _STALLED]
    return last - middle < little and last - middle <= middle - first < 2 * _STALLED * little

"""The root: the bound before any branching, and a design to go with it."""

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import NO_SITE
from netdesign.solver.dual.sifting import Sifting, first_awake, is_worth_sifting
from netdesign.solver.primal.crossover import round_by_overlap
from netdesign.solver.primal.descent import descend
from netdesign.solver.primal.kernels.rounding import round_design
from netdesign.solver.tree.growth import is_held_back
from netdesign.solver.tree.improvement import Improvement, tabu_from
from netdesign.solver.tree.search import Search

#: Rounds of the ascent between two roundings: without stock, and with it.
_ROUNDS_ADDITIVE, _ROUNDS_POOLING = 10, 4
_MOST_ROUNDINGS = 300
#: The ascent ends once it has converged so many times in a row.
_CONVERGED = 3
#: It has stalled if it has gained little over so many roundings, and no more than in those before.
_STALLED = 6
#: A rounding with so many open sites is followed by a descent.
_MANY_OPEN = 800
#: Under sifting there are so many times more rounds between two roundings.
_SIFTED = 2
#: The sites that slept have mattered if they took this share of the gap off the bound.
_LACKED = 0.1


def solve_root(
    search: Search, guess: Floats | None, patience: float, improve: bool = True
) -> Improvement:
    """Raise the bound and look for designs, until the gap closes or the ascent has converged.

    It has converged once it expects only the fraction `patience` of the gap. A better design makes
    that less, so the ascent goes on after one.
    """
    best = search.primal.incumbent
    if not search.relaxation.is_resumed:
        if search.is_large and best and is_worth_sifting(search.stages, search.rules):
            awake = first_awake(search.rules, best.is_open)
            search.sifting = Sifting(search.relaxation, search.rules, awake)
        search.relaxation.start(guess)
    search.means.monitor.iterations += 1
    improvement = Improvement(search)
    _ascend_and_round(search, patience)
    cost = search.primal.cost
    if improve:
        improvement.run_at_root()
    if not search.finished and search.primal.cost < cost:
        _ascend_and_round(search, patience)
    return improvement


def _ascend_and_round(search: Search, patience: float) -> None:
    stages, relaxation = search.stages, search.relaxation
    state, converged, climbing, bounds = relaxation.state, 0, False, list[float]()
    rounds = _ROUNDS_ADDITIVE if stages.additive else _ROUNDS_POOLING
    if search.sifting:
        rounds *= _SIFTED
    for _ in range(_MOST_ROUNDINGS):
        iterations, work = int(state["iterations"]), int(state["work"])
        if not stages.limits:  # Under limits the ascent sets it.
            state["slack"] = search.slack(state["promise"])
        settled = relaxation.ascend(rounds, search.cutoff, 0.0 if climbing else patience)
        climbing = (settled or climbing) and relaxation.hasten_climb()
        bound, lacked_sites = _take_bound(search)
        held_back = search.lists and is_held_back(search)
        if (relaxation.lengthen_lists() and held_back) or lacked_sites:
            settled, bounds = False, []
        converged = converged + 1 if settled and not climbing else 0
        search.means.monitor.iterations += int(state["iterations"]) - iterations
        search.work += int(state["work"]) - work
        if bound < search.cutoff:
            _round(search)
        search.report(bound)
        bounds.append(bound)
        little = patience * min(search.cutoff - bound, abs(bound))
        if search.is_large and len(bounds) > 1 and not (held_back or climbing):
            # Rounds are dear, and some row of so many is always far from settled.
            converged = _CONVERGED if 0 < bound - bounds[-2] < little else converged
        if search.finished or converged == _CONVERGED or _has_stalled(bounds, little):
            return


def _take_bound(search: Search) -> tuple[float, bool]:
    """Keep the best L in `root`. Return it, and whether sifting has woken sites that it lacked."""
    relaxation, sifting, lacked = search.relaxation, search.sifting, False
    if not sifting:
        search.root = relaxation.bound, relaxation.multipliers
        return search.root[0], False
    assert search.primal.incumbent
    restricted, latest = relaxation.state["value"], sifting.audit()
    search.root = max(latest, search.root or latest, key=lambda root: root[0])
    lacked = sifting.renew(search.primal.incumbent.is_open)
    lacked &= restricted - latest[0] > _LACKED * (search.cutoff - latest[0])
    return search.root[0], lacked


def offer_design(
    search: Search, multipliers: Floats, is_open: Bools, site_of: Ints, supplier_of: Ints
) -> None:
    """Offer wishes that go with these multipliers."""
    if search.crossover:
        search.crossover.offer(multipliers, is_open, site_of)
    else:
        search.primal.offer(is_open, site_of, supplier_of)


def _round(search: Search) -> None:
    stages, dual, primal = search.stages, search.relaxation.dual, search.primal
    if search.crossover:
        assert search.root
        rng, pause = search.means.rng, search.means.monitor.check_time
        is_open, site_of = round_by_overlap(stages, dual, rng)
        if is_open.sum() >= _MANY_OPEN:
            tabu = tabu_from(search, stages, search.rules, is_open)
            is_open, work = descend(tabu, stages, search.rules, rng, pause)
            site_of[:], search.work = NO_SITE, search.work + work
        search.crossover.offer(search.root[1], is_open, site_of)
    else:
        round_design(stages, dual, primal.design)
        primal.offer(primal.design.is_open, primal.design.site_of, primal.design.loads["supplier"])
    search.work += primal.work


def _has_stalled(bounds: list[float], little: float) -> bool:
    if len(bounds) <= 2 * _STALLED:
        return False
    first, middle, last = bounds[-1 - 2 * _STALLED :: _STALLED]
    return last - middle < little and last - middle <= middle - first < 2 * _STALLED * little

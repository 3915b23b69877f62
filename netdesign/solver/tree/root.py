"""The tuned Lagrangian method: the bound before any branching, and a design to go with it."""

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.problem.result import Stop
from netdesign.solver.tree.branching import WHOLE, most_fractional, on_site, reduced_costs
from netdesign.solver.tree.search import Node, Search

_ROUNDS = 300
_RANDOM_ROUNDINGS, _SWAPPED_SITES, _DIVE_DEPTH = 8, 40, 20


def lagrangian(search: Search, guess: Floats | None, rng: np.random.Generator) -> Stop:
    """The method `lagrangian`, from a `guess` at the multipliers."""
    solve_root(search, guess, rng, patience=1e-3)
    if not search.finished:
        _dive(search)
    return "gap" if search.finished else "converged"


def solve_root(
    search: Search, guess: Floats | None, rng: np.random.Generator, patience: float
) -> None:
    """Raise the bound and look for designs, until the gap closes or the ascent comes to rest.

    It is at rest once it promises, or has lately gained, only the fraction `patience` of the gap.
    """
    bundle, primal = search.bundle, search.primal
    if not primal.incumbent:  # A large instance may be stopped before its first rounding.
        primal.offer(~search.rules.closing, -1, improve=False)
    search.report()
    bundle.start(guess)
    converged, bounds = 0, []
    for turn in range(_ROUNDS):
        search.monitor.iterations += 1
        bundle.advance()
        search.root = bundle.bound, bundle.master.centre.copy()
        if turn % 4 == 0 or bundle.predicted_ascent < 0.1 * (primal.cost - bundle.bound):
            primal.round(bundle.pool)
        search.report(bundle.bound)
        if search.finished:
            return
        bounds.append(bundle.bound)
        converged = converged + 1 if search.has_converged(patience) else 0
        if converged == 3 or _has_stalled(bounds, patience * search.shortfall / 2):
            break
    _improve_design(search, rng)


def _has_stalled(bounds: list[float], little: float) -> bool:
    """Whether the last rounds gained little, and the ascent is not just gathering speed."""
    if len(bounds) < 18:
        return False
    before, lately = bounds[-8] - bounds[-15], bounds[-1] - bounds[-8]
    return lately < little and lately <= 4 * before


def _improve_design(search: Search, rng: np.random.Generator) -> None:
    """Round at random, then open, close and swap the sites that the bound leaves in doubt."""
    bundle, pool = search.bundle, search.bundle.pool
    for _ in range(_RANDOM_ROUNDINGS):
        search.monitor.check_time()
        search.primal.cover(pool, np.abs(bundle.master.centre), rng)
    costs, _ = reduced_costs(bundle)
    fractional = np.minimum(pool.openness, 1 - pool.openness)
    free = search.rules.opening & search.rules.closing
    sites = (free & (costs < search.cutoff - bundle.bound)).nonzero()[0]
    sites = sites[np.lexsort((costs[sites], -fractional[sites]))][:_SWAPPED_SITES]
    search.primal.swap_sites(bundle.relaxation.priced, sites, search.monitor.check_time)


def _dive(search: Search) -> None:
    """Look for designs by deciding one fractional site after another. It proves nothing."""
    bundle = search.bundle
    bound, start = bundle.bound, bundle.snapshot()
    first, fractionality = most_fractional(bundle.pool, search.domains)
    for fixings in on_site(first) if fractionality > WHOLE else ():
        search.visit(Node(bound, tuple(fixings), start))
        for _ in range(_DIVE_DEPTH):
            site, fractionality = most_fractional(bundle.pool, search.domains)
            if fractionality <= WHOLE or bundle.bound >= search.cutoff:
                break
            opened, closed = on_site(site)
            nearer = closed if bundle.pool.openness[site] < 0.4 else opened
            search.visit(Node(bundle.bound, (*search.fixings, *nearer), bundle.snapshot()))

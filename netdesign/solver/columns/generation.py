"""The method `column-generation`: solve the Lagrangian dual as a linear programme.

The master's duals stay in a box around the best multipliers so far (Marsten, Hogan and Blankenship,
Operations Research 23(3), 1975), and pricing also looks between the two (Wentges, International
Transactions in Operational Research 4(2), 1997). Only pricing makes bounds. Where the box does not
bind, no multipliers give more than the master's value, so a bound that meets it is the best.
"""

import math

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.problem.result import OPTIMAL_GAP, Stop
from netdesign.solver.columns.master import Master
from netdesign.solver.columns.pricing import Pricing
from netdesign.solver.tree.branch_and_bound import lagrangian
from netdesign.solver.tree.first_design import first_design
from netdesign.solver.tree.search import Search

#: With more rows than this, the master is too slow to climb from afar. The tuned method goes first.
_MANY_ROWS = 1500
#: The bound has met the master's value once it is within this share of it.
_SOLVED = 1e-9
#: The box binds in a row that lacks this much, or has it to spare.
_BINDS = 1e-9
#: A zone's box starts at this share of its mark-up: from nothing, and from given multipliers.
_FIRST_BOX, _WARM_BOX = 0.1, 0.002
#: That of any other row starts at so many times the zones' boxes for each site.
_SIDE_BOX = 10
#: If the bound gains this share of what the master promised, the box grows where it binds. If not,
#: it shrinks elsewhere, down to a share of its first size.
_GOOD_GAIN, _GROWTH, _SHRINKAGE, _LEAST_BOX = 0.3, 2.0, 0.6, 0.05
#: Pricing looks at these parts of the way from the best multipliers to the master's.
_STEPS = (1.0, 0.5, 0.2, 0.05)
#: Knapsacks may together fall short by this share of what the master promises.
_SLACK_SHARE = 0.1
#: Once in so many iterations the master's solution is rounded, and its idle columns go.
_ROUNDING_PERIOD, _DROPPING_PERIOD = 5, 20


def column_generation(search: Search, guess: Floats | None) -> Stop:
    """Raise the bound to the best that any multipliers give, then look for a design to match."""
    if not first_design(search, lagrangian):
        return "infeasible"
    if is_large := search.stages.demand.size > _MANY_ROWS:
        guess = _run_tuned(search, guess)
    stop = _ColumnGeneration(search, guess).run()
    if not (search.finished or is_large):
        _run_tuned(search, search.root[1] if search.root else None)
    return "gap" if search.finished else stop


class _ColumnGeneration:
    """The box is `centre` ± `width`, in the master's scale. The centre gives `bound`."""

    def __init__(self, search: Search, guess: Floats | None) -> None:
        stages, monitor = search.stages, search.means.monitor
        self.search, self.pricing = search, Pricing(search)
        relaxation, rows = self.pricing.relaxation, stages.demand.size
        self.master = Master(stages, search.rules, relaxation.sides, self.pricing.covers, monitor)
        relaxation.start(guess)
        markups, scale = relaxation.dual.rows["scale"], self.master.scale
        self.centre, self.most = np.zeros(len(scale)), np.where(scale > 0, math.inf, 0)
        self.centre[:rows] = relaxation.dual.rows["best"]
        self.most[:rows] = stages.demand["unserved"].ravel()
        self.width = np.full(len(scale), _FIRST_BOX * _SIDE_BOX * markups.sum() / len(search.rules))
        self.width[:rows] = (_FIRST_BOX if guess is None or stages.limits else _WARM_BOX) * markups
        self.least_width, self.bound = _LEAST_BOX * self.width, -math.inf

    def run(self) -> Stop:
        """Return "converged" once the bound is proved the best."""
        search, master, monitor = self.search, self.master, self.search.means.monitor
        self._price(self.centre, 0.0)
        while not self._is_enough():
            monitor.iterations += 1
            start, before = self.centre, self.bound
            low, high = np.maximum(start - self.width, 0), np.minimum(start + self.width, self.most)
            size = max(abs(before), self.least_width.sum())
            if (solution := master.solve(low, high, size)) is None:
                return "iteration_limit"
            binds = np.where(solution.lacking > 0, high < self.most, low > 0)
            binds &= abs(solution.lacking) > _BINDS
            promise = solution.value - before
            if not binds.any() or monitor.iterations % _ROUNDING_PERIOD == 0:
                search.primal.offer(*master.rounded())
            if not binds.any() and promise <= _SOLVED * (abs(solution.value) or size):
                return "converged"
            if monitor.iterations % _DROPPING_PERIOD == 0:
                master.drop_idle()

            slack = _SLACK_SHARE * max(promise, 0) / search.stages.premium.size
            way = solution.multipliers - start
            added = sum(self._price(start + step * way, slack) for step in _STEPS)
            added = added or self._price(solution.multipliers, 0.0)
            if not (added or binds.any() or self.bound > before):
                return "iteration_limit"  # A subproblem has settled for a bound.
            if not added or self.bound - before > _GOOD_GAIN * promise:
                self.width[binds] *= _GROWTH
            else:
                self.width[~binds] = np.maximum(_SHRINKAGE * self.width, self.least_width)[~binds]
        return "gap"

    def _is_enough(self) -> bool:
        """The bound is what this method is for, so it stops short only for a wide gap."""
        search = self.search
        is_wide = search.gap > OPTIMAL_GAP or not search.primal.incumbent
        return search.finished and (is_wide or search.bound >= search.primal.cost * (1 - _SOLVED))

    def _price(self, point: Floats, slack: float) -> int:
        """Keep the point if it gives a better bound. Return how many new columns it gives."""
        multipliers = point * self.master.scale
        value, columns = self.pricing.price(multipliers, slack)
        if value > self.bound:
            self.bound, self.centre = value, point
            relaxed = self.pricing.relaxation.capped(multipliers[: self.pricing.relaxed])
            _keep_root(self.search, value, relaxed)
        return self.master.add(columns)


def _keep_root(search: Search, bound: float, multipliers: Floats) -> None:
    if not search.root or bound > search.root[0]:
        search.root = bound, multipliers
        search.report(bound)


def _run_tuned(search: Search, guess: Floats | None) -> Floats | None:
    """Take the tuned method's design, and its bound if that is better. Return its multipliers."""
    tuned = Search(search.stages, search.rules, search.gap, search.means, True, search.lists)
    tuned.bound, monitor = search.bound, search.means.monitor
    iterations = monitor.iterations  # Only the master's count.
    try:
        lagrangian(tuned, guess)
    finally:  # Even if time has run out.
        monitor.iterations = iterations
        if tuned.primal.incumbent:
            search.primal.adopt(tuned.primal.incumbent)
        if tuned.root:
            _keep_root(search, *tuned.root)
    return tuned.root[1] if tuned.root else None

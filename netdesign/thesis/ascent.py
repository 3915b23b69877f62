"""The thesis's main algorithm (2.1, 3.1, 4.4.2, 5.2.3.6), on stages."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.monitor import Monitor
from netdesign.problem.result import Stop
from netdesign.solver.arrays import CLOSED, NO_SITE, Stages, Statuses
from netdesign.solver.dual.relaxation import Relaxation
from netdesign.solver.primal.heuristics import PrimalHeuristics
from netdesign.solver.short_lists import ShortLists
from netdesign.solver.stages import ceiling
from netdesign.thesis.kernels import read_relaxed
from netdesign.thesis.sides import overloads, side_units
from netdesign.thesis.steps import StepRule


class ThesisAscent:
    """Moves π = (λ, β) along subgradients of L, and repairs each relaxed solution.

    λ prices "each zone gets one site". β prices "D is at least the site's demand" (3.17), for
    each site and stage, and is capped by the site's steadiest supplier (4.27). Under limits, π
    also holds the multipliers of the side rows, each row divided by a zone's usual load.
    """

    def __init__(
        self,
        stages: Stages,
        rules: Statuses,
        rule: StepRule,
        monitor: Monitor,
        lists: ShortLists | None = None,
    ) -> None:
        stages = stages._replace(additive=False)  # So that pricing says which zones a site takes.
        self._stages, self._rules, self._rule, self._monitor = stages, rules, rule, monitor
        self._relaxation = Relaxation(stages, rules, monitor.check_time, lists)
        self._relaxation.state["held"] = True
        self.primal = PrimalHeuristics(
            stages, rules, monitor, lambda cost: monitor.report(cost=cost), lists
        )
        self.root: tuple[float, Floats] | None = None
        # sqrt(e), and α per unit of variance, by site, stage and supplier.
        sources = stages.sources
        self._root_e, self._alpha = np.sqrt(sources["lead_risk"]), sources["demand_risk"]
        steadiest = self._root_e.min(axis=2, where=sources["supply"] < math.inf, initial=math.inf)
        # In units a day, β's subgradient would swamp λ's in the norm, so 3.17 is divided by this.
        demand = stages.demand["mean"].mean(axis=1)
        self._unit = np.where((demand > 0) & rule.scale_beta, demand, 1)
        caps = rule.beta_cap * self._unit * np.where(steadiest < math.inf, steadiest, 0)
        if stages.limits and len(stages.limits.stores):  # Those subproblems find their own tilt.
            caps *= stages.limits.stores["capacity"][..., 0] == math.inf
        sides = self._relaxation.sides
        self._side_unit = side_units(stages)
        unbounded = np.where(sides["scale"] > 0, np.inf, 0)
        self._limit = np.concatenate([stages.demand["unserved"].ravel(), caps.ravel(), unbounded])
        self._pi, self._direction = np.zeros_like(self._limit), np.zeros_like(self._limit)
        self._ceiling = ceiling(stages)
        self._tried_single_sites = False
        self.value, self.target, self.squared_norm, self.stalled = -math.inf, math.inf, 0.0, 0

    def run(self, gap: float) -> Stop:
        """Ascend from π = 0 until the multipliers come to rest, or the gap is closed."""
        steps = self._rule.steps(self)
        if not isinstance(steps, Iterator):
            raise TypeError(f"{self._rule.name}: a step rule must `yield` its steps")
        for _ in range(int(self._rule.max_iterations)):
            self._monitor.iterations += 1
            self.value = self._value(self._pi)  # Steps 1 and 2.
            self._keep_best_bound()
            if self.value == math.inf:  # No choice of sites holds the load.
                return "gap"
            self._read_relaxed_solution()
            self._repair()  # Steps 3 and 4.
            if self._monitor.bound >= min(self.primal.cost * (1 - gap), self._ceiling):
                return "gap"
            step = next(steps, None) if self.squared_norm else None  # Step 5.
            if step is None:
                return "converged"
            before, self._pi = self._pi, self._after(step)
            if np.linalg.norm(self._pi - before) < self._rule.tolerance:
                return "converged"
        return "iteration_limit"

    def value_at(self, step: float) -> float:
        """L after a step of this length, without taking it."""
        return self._value(self._after(step))

    def _after(self, step: float) -> Floats:
        if not math.isfinite(step):
            raise InputError(f"{self._rule.name}: its step is {step}; yield finite numbers")
        after: Floats = np.minimum(np.maximum(self._pi + step * self._direction, 0), self._limit)
        return after

    def _split(self, pi: Floats) -> tuple[Floats, Floats, Floats]:
        """λ by stage and zone, β by site and stage, and the multipliers of the side rows."""
        demand, end = self._stages.demand, len(pi) - len(self._side_unit)
        beta = pi[demand.size : end].reshape(-1, len(demand))
        return pi[: demand.size].reshape(demand.shape), beta, pi[end:]

    def _multipliers(self, pi: Floats) -> Floats:
        rows, _, sides = self._split(pi)
        return np.append(rows, sides / self._side_unit)

    def _value(self, pi: Floats) -> float:
        scaled = self._split(pi)[1]
        beta, tilt = (scaled / self._unit)[..., None], self._relaxation.dual.supplies["tilt"]
        tilt[:] = 0
        np.divide(beta, self._root_e, out=tilt, where=self._root_e > beta)
        self._relaxation.reach(self._multipliers(pi))
        return self._relaxation.value(self._multipliers(pi))

    def _read_relaxed_solution(self) -> None:
        """Work out the subgradient (2.20, 3.2.3.2), and leave the repair's start in the design."""
        dual, design = self._relaxation.dual, self.primal.design
        shortage, excess, overload = self._split(self._direction)
        variance = np.empty_like(excess)
        design.is_open[:] = self._relaxation.opened()
        read_relaxed(self._relaxation.stages, dual, design, shortage, excess, variance)
        overload[:] = overloads(self._stages, dual, design.is_open, excess) / self._side_unit
        at = (*(variance > 0).nonzero(), dual.cells["supplier"][variance > 0])
        tilt, root_e = dual.supplies["tilt"][at], self._root_e[at]
        demand = tilt * np.sqrt(self._alpha[at] * variance[at[:2]] / (1 - tilt**2))  # 3.36
        excess[at[:2]] -= demand / np.where(root_e > 0, root_e, 1)
        excess /= self._unit
        self._direction[np.where(self._direction > 0, self._pi >= self._limit, self._pi <= 0)] = 0
        self.squared_norm = float(self._direction @ self._direction)

    def _repair(self) -> None:
        """Section 2.4.3. With no site open, each is tried alone, which is the same each time."""
        primal, opened = self.primal, self.primal.design.is_open.copy()
        if opened.any():
            primal.offer(opened, primal.design.site_of, improve=False)
        elif not self._tried_single_sites:
            self._tried_single_sites = True
            primal.offer(opened, NO_SITE, improve=False)
            for site in np.flatnonzero(self._rules != CLOSED):
                self._monitor.check_time()
                primal.offer(np.arange(len(opened)) == site, NO_SITE, improve=False)
        self.target = min(primal.cost, 2 * self._ceiling)

    def _keep_best_bound(self) -> None:
        self.stalled += 1
        if self.root is None or self.value > self.root[0]:
            # Going to and fro between two points can raise L by its rounding errors for ever.
            if self.root is None or self.value > self.root[0] + 1e-9 * abs(self.value):
                self.stalled = 0
            self.root = self.value, self._relaxation.capped(self._multipliers(self._pi))
            self._monitor.report(max(self.value, 0))

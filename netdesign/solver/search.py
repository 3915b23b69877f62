"""The tuned Lagrangian method, and branch and bound on top of it."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Floats
from netdesign.result import Stop
from netdesign.solver import branching
from netdesign.solver.branching import WHOLE, Branches, Strike
from netdesign.solver.bundle import Bundle, Snapshot
from netdesign.solver.designs import Designer
from netdesign.solver.kernels.arrays import Choices, Stages
from netdesign.solver.monitor import Monitor
from netdesign.solver.relaxation import Relaxation, Workers
from netdesign.solver.stages import ceiling, single_stage

_ROOT_ROUNDS, _NODE_ROUNDS = 300, 30
#: The fraction of the open gap that an ascent may leave: with no branching to follow, and with.
_FINAL_PATIENCE, _ROOT_PATIENCE, _NODE_PATIENCE = 1e-3, 0.02, 0.1
_SWAPPED_SITES, _DIVE_DEPTH = 40, 20
#: Past this many bytes of snapshots, children start from their nearest ancestor that has one.
_SNAPSHOT_BYTES = 300_000_000


class Node(NamedTuple):
    """A part of the designs: those that keep to `strikes`."""

    bound: float
    order: int
    strikes: tuple[Strike, ...]
    start: Snapshot
    size: int


class Search:
    """Closes in on the optimum of some stages from both sides.

    A search `within` another solves a part of that one's problem, so it reports no bounds.
    """

    def __init__(
        self,
        stages: Stages,
        rules: Choices,
        gap: float,
        monitor: Monitor,
        workers: Workers,
        within: bool = False,
    ) -> None:
        self.stages, self.rules, self.monitor = stages, rules, monitor
        self._gap, self._workers, self._within = gap, workers, within
        self.choices = Choices(*(array.copy() for array in rules))
        self.bundle = Bundle(Relaxation(stages, self.choices, workers))
        self.designer = Designer(stages, rules, lambda cost: self._report(cost=cost))
        self.root: tuple[float, Floats] | None = None
        #: No cost is negative, so 0 is a bound to begin with.
        self.bound = 0.0
        self._ceiling = math.inf
        self._struck: tuple[Strike, ...] = ()
        #: The least bound of the parts that have been set aside.
        self._floor = math.inf

    @property
    def cutoff(self) -> float:
        """A part whose bound reaches this holds nothing worth finding."""
        if self.designer.best:
            return self.designer.cost * (1 - self._gap)
        if self._ceiling == math.inf:
            self._ceiling = ceiling(self.stages)
        return self._ceiling

    def run(self, guess: Floats | None, rng: np.random.Generator, branch: bool) -> Stop:
        """Solve the root from a `guess` at its multipliers, and then `branch` if need be."""
        self._solve_root(guess, _ROOT_PATIENCE if branch else _FINAL_PATIENCE)
        if self.bound < self.cutoff:
            self._improve_design(rng)
        if self.bound < self.cutoff and not branch:
            self._dive()
            return "converged" if self.bound < self.cutoff else "gap"
        if self.bound < self.cutoff:
            self._branch_and_bound()
        return "gap"

    def _solve_root(self, guess: Floats | None, patience: float) -> None:
        """Raise the bound and round designs, until the gap closes or the ascent comes to rest.

        It is at rest once it promises, or has lately gained, only this fraction of the gap.
        """
        bundle, designer = self.bundle, self.designer
        bundle.start(guess)
        calm, bounds = 0, []
        for turn in range(_ROOT_ROUNDS):
            self.monitor.iterations += 1
            bundle.advance()
            self.root = bundle.bound, bundle.master.centre.copy()
            if turn % 4 == 0 or bundle.promise < 0.1 * (designer.cost - bundle.bound):
                designer.round(bundle.pool)
            self._report(bundle.bound)
            bounds.append(bundle.bound)
            calm = calm + 1 if self._is_calm(patience) else 0
            stalled = turn > 16 and bounds[-1] - bounds[-8] < patience * self._open_gap() / 2
            if self.bound >= self.cutoff or calm == 3 or stalled:
                return

    def _improve_design(self, rng: np.random.Generator) -> None:
        """Round at random, then open, close and swap the sites that the bound leaves in doubt."""
        bundle, pool = self.bundle, self.bundle.pool
        for _ in range(8):
            self.monitor.check_time()
            self.designer.cover(pool, np.abs(bundle.master.centre), rng)
        costs, _ = branching.flip_costs(bundle)
        fractional = np.minimum(pool.openness, 1 - pool.openness)
        free = self.rules.opening & self.rules.closing
        sites = (free & (costs < self.cutoff - bundle.bound)).nonzero()[0]
        sites = sites[np.lexsort((costs[sites], -fractional[sites]))][:_SWAPPED_SITES]
        self.designer.swap_sites(bundle.relaxation.offers, sites, self.monitor.check_time)

    def _dive(self) -> None:
        """Look for designs by deciding one fractional site after another. It proves nothing."""
        bundle = self.bundle
        root = Node(bundle.bound, 0, (), bundle.snapshot(), 0)
        site, doubt = branching.most_doubtful(bundle.pool, self.choices)
        for strikes in branching.on_site(site) if doubt > WHOLE else ():
            self._solve_node(root._replace(strikes=tuple(strikes)))
            for _ in range(_DIVE_DEPTH):
                site, doubt = branching.most_doubtful(bundle.pool, self.choices)
                if doubt <= WHOLE or bundle.bound >= self.cutoff:
                    break
                nearer = branching.on_site(site)[bool(bundle.pool.openness[site] < 0.4)]
                deeper = (*self._struck, *nearer)
                self._solve_node(Node(bundle.bound, 0, deeper, bundle.snapshot(), 0))

    def _branch_and_bound(self) -> None:
        """Search the tree below the root, best bound first."""
        bundle, order = self.bundle, itertools.count(0, -1)
        waiting: list[Node] = []
        node = Node(bundle.bound, 0, (), bundle.snapshot(), 0)
        stored = 0
        while True:
            bound = max(node.bound, bundle.bound)
            if bound >= self.cutoff:
                self._set_aside(bound)
            elif branches := self._divide():
                start = bundle.snapshot() if stored < _SNAPSHOT_BYTES else node.start
                size = 0 if start is node.start else start.size // 2
                for strikes in reversed(branches):
                    child = Node(bound, next(order), (*self._struck, *strikes), start, size)
                    heapq.heappush(waiting, child)
                    stored += size
            least = min(self._floor, self.designer.cost, waiting[0].bound if waiting else math.inf)
            self._report(least)
            if not waiting or waiting[0].bound >= self.cutoff:
                return
            node = heapq.heappop(waiting)
            stored -= node.size
            self.monitor.nodes += 1
            self._solve_node(node)

    def _solve_node(self, node: Node) -> None:
        self._strike(node.strikes)
        bundle, calm = self.bundle, 0
        bundle.resume(node.start, min(self.cutoff - node.bound, abs(node.bound)))
        for _ in range(_NODE_ROUNDS):
            if bundle.bound >= self.cutoff:
                return
            self.monitor.iterations += 1
            bundle.advance()
            calm = calm + 1 if self._is_calm(_NODE_PATIENCE) else 0
            if calm == 2:
                break
        self.designer.round(bundle.pool)

    def _is_calm(self, patience: float) -> bool:
        return self.bundle.promise < patience * self._open_gap() and self.bundle.misfit < 0.5

    def _open_gap(self) -> float:
        """What the bound still lacks. A poor design, or none, must not make that seem large."""
        return min(self.cutoff - self.bundle.bound, 0.1 * abs(self.bundle.bound))

    def _divide(self) -> Branches | None:
        """Fix what the bound allows, then split the present part, or finish it."""
        bundle, choices, pool = self.bundle, self.choices, self.bundle.pool
        fixed, bound = branching.fix_sites(bundle, self.cutoff)
        self._set_aside(bound)
        self._struck = (*self._struck, *fixed)
        for name, index in fixed:
            getattr(choices, name)[index] = False
        free = choices.opening & choices.closing
        site, doubt = branching.most_doubtful(pool, choices)
        if doubt > WHOLE:
            return branching.on_site(site)
        site_of, rest = branching.split_zones(pool)
        split_stages = np.count_nonzero((rest > WHOLE).any(axis=1))
        if len(rest) > 1 and not free.any():
            self._solve_stages()
            return None
        # Stages are independent once the sites are decided. Deciding them beats branching in each
        # stage, unless they are many more.
        fewer = split_stages > 1 and np.count_nonzero(free) < 2 * split_stages
        if free.any() and (fewer or not split_stages):
            return branching.on_site(site)
        urgency = np.minimum(rest, 0.5) * np.abs(bundle.master.centre)
        branches = branching.on_supplier(pool, choices) or branching.on_lane(
            choices, site_of, urgency
        )
        if branches or free.any():
            return branches or branching.on_site(site)
        # One design is left, but for suppliers, and no design near it costs less than the best.
        lanes = choices.lanes & choices.opening[:, None, None]
        self.designer.offer(choices.opening, np.where(lanes.any(axis=0), lanes.argmax(axis=0), -1))
        return None

    def _solve_stages(self) -> None:
        """With every site decided, solve each stage by a search of its own."""
        choices, centre = self.choices, self.bundle.master.centre
        if not self.stages.min_sites <= np.count_nonzero(choices.opening) <= self.stages.max_sites:
            return
        if not (choices.lanes[choices.opening].any(axis=0) | choices.skips).all():
            return
        fixed = self.stages.fixed[choices.opening].sum()
        bounds = np.where(choices.skips, np.minimum(centre, self.stages.unserved), centre).sum(
            axis=1
        )
        bounds += self.bundle.stage_values[choices.opening].sum(axis=0)
        site_of = np.empty(centre.shape, np.int64)
        rng = np.random.default_rng(0)
        for stage in range(len(bounds)):
            part = Search(
                *single_stage(self.stages, choices, stage),
                self._gap,
                self.monitor,
                self._workers,
                within=True,
            )
            part.run(centre[stage : stage + 1], rng, branch=True)
            bounds[stage] = max(bounds[stage], part.bound)
            if fixed + bounds.sum() >= self.cutoff:
                break
            assert part.designer.best, "each zone has a lane, so each stage has a design"
            site_of[stage] = part.designer.best.site_of[0]
        else:
            self.designer.offer(choices.opening, site_of)
        self._set_aside(fixed + bounds.sum())

    def _set_aside(self, bound: float) -> None:
        self._floor = min(self._floor, bound)

    def _strike(self, strikes: tuple[Strike, ...]) -> None:
        for name, index in self._struck:
            getattr(self.choices, name)[index] = getattr(self.rules, name)[index]
        for name, index in strikes:
            getattr(self.choices, name)[index] = False
        self._struck = strikes

    def _report(self, bound: float = -math.inf, cost: float = math.inf) -> None:
        self.bound = max(self.bound, bound)
        if not self._within:
            self.monitor.report(self.bound, cost)

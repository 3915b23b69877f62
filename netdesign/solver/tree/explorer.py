"""One thread's part in the tree: it searches the subtree of a node for a given amount of work."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import Records, Stages, Statuses
from netdesign.solver.dual.arrays import DECISION, NO_DECISION
from netdesign.solver.dual.relaxation import Relaxation
from netdesign.solver.primal.arrays import working_design
from netdesign.solver.tree.arrays import NODE, PROBE, PSEUDO_COST, WALK, Subtree
from netdesign.solver.tree.kernels.explore import explore
from netdesign.solver.tree.search import Search

#: The most nodes on the stack. A search that fills it hands its nodes back.
_DEPTH = 64
#: The most sites that strong branching tries at a node.
_PROBES = 6
#: What an array takes beside its data.
_ARRAY_BYTES = 128


class Node(NamedTuple):
    """A part of the designs, and the point from which its ascent starts: see `Subtree`."""

    record: Records  # [1] of NODE
    status: Statuses
    openness: NDArray[np.float32]
    centre: Floats
    decisions: Records

    @property
    def bound(self) -> float:
        """No design in it costs less."""
        return float(self.record["bound"][0])

    @property
    def lacks_lanes(self) -> Bools:
        """By row: whether it keeps this leaf from being closed until its list is longer."""
        return np.isinf(self.centre)

    @property
    def size(self) -> int:
        """In bytes."""
        return sum(array.nbytes + _ARRAY_BYTES for array in self)


def root_node(search: Search) -> Node:
    """All the designs, starting from where the root's ascent stands."""
    relaxation, record = search.relaxation, np.zeros(1, NODE)
    record["bound"], record["kind"] = relaxation.bound, NO_DECISION
    record["count_centre"] = relaxation.state["count_centre"]
    record["step_scale"] = relaxation.state["step_scale"]
    openness = relaxation.dual.sites["openness"].astype(np.float32)
    centre = relaxation.multipliers
    return Node(record, search.rules, openness, centre, np.empty(0, DECISION))


class Found(NamedTuple):
    """A design that is cheaper than the incumbent was."""

    cost: float
    is_open: Bools
    site_of: Ints
    supplier_of: Ints


class Explored(NamedTuple):
    """What came of searching a subtree."""

    left: list[Node]
    pruned: float
    design: Found | None
    pseudo_costs: Records
    nodes: int
    iterations: int
    work: int


class Explorer:
    """An outcome depends on the arguments alone, and not on what the explorer did before."""

    def __init__(self, search: Search, pause: Callable[[], object]) -> None:
        stages, rules = search.stages, search.rules
        sites, rows = len(rules), stages.demand.size
        self.pause = pause
        self._search, self._design = search, working_design(stages, rules)
        self._relaxation = Relaxation(stages, rules, pause)
        self._relaxation.state["at_root"] = False
        self._tree = Subtree(
            walk=np.zeros(1, WALK),
            nodes=np.zeros(_DEPTH, NODE),
            status=np.empty((_DEPTH, sites), np.int8),
            openness=np.empty((_DEPTH, sites), np.float32),
            centre=np.empty((_DEPTH, rows + len(self._relaxation.sides))),
            pseudo_costs=np.zeros((sites, 2), PSEUDO_COST),
            probes=np.zeros(_PROBES + 1, PROBE),
            best_open=np.empty(sites, bool),
            best_site_of=np.empty(stages.demand.shape, np.int64),
            best_supplier_of=np.empty(stages.premium.shape, np.int64),
            main_site=np.empty(stages.demand.shape, np.int64),
            main_amount=np.empty(stages.demand.shape),
        )

    def search(self, stages: Stages, node: Node, pseudo_costs: Records, budget: int) -> Explored:
        """Search below a node, against the search's present incumbent."""
        search, relaxation, tree = self._search, self._relaxation, self._tree
        state, walk, root = relaxation.state, tree.walk[0], search.relaxation.dual.rows
        decisions = np.concatenate([node.decisions, np.empty(_DEPTH, DECISION)])
        relaxation.dual = relaxation.dual._replace(decisions=decisions)
        relaxation.forget()
        state["slack"] = 0 if stages.limits else search.slack()
        rows = relaxation.dual.rows
        rows["scale"], rows["cheapest"] = root["scale"], root["cheapest"]
        relaxation.dual.prices["step"] = search.relaxation.dual.prices["step"]
        state["work"] = state["iterations"] = state["decisions"] = 0
        state["cutoff"], state["pruned"] = search.cutoff, np.inf
        walk["gap"], walk["unit"], walk["cost"] = search.gap, search.unit, search.primal.cost
        walk["budget"], walk["depth"], walk["probing"], walk["nodes"] = budget, 1, -1, 0
        tree.nodes[:1], tree.pseudo_costs[:] = node.record, pseudo_costs
        tree.status[0], tree.openness[0], tree.centre[0] = node.status, node.openness, node.centre
        walk["inside"] = False

        if not relaxation.run(
            lambda: explore(stages, relaxation.dual, relaxation.scratch, self._design, tree)
        ):  # Start again, so that the outcome does not depend on how much room there was.
            return self.search(stages, node, pseudo_costs, budget)
        left = [
            Node(
                tree.nodes[n : n + 1].copy(),
                tree.status[n].copy(),
                tree.openness[n].copy(),
                tree.centre[n].copy(),
                decisions[: tree.nodes[n]["decisions"]].copy(),
            )
            for n in range(walk["depth"])
        ]
        design = None
        if walk["cost"] < search.primal.cost:
            assignments = tree.best_site_of.copy(), tree.best_supplier_of.copy()
            design = Found(walk["cost"], tree.best_open.copy(), *assignments)
        counts = walk["nodes"], state["iterations"], state["work"]
        return Explored(left, state["pruned"], design, tree.pseudo_costs.copy(), *map(int, counts))

"""When a search lengthens its short lists of lanes."""

import functools

import numpy as np

from netdesign.solver.tree.explorer import Node
from netdesign.solver.tree.reduction import Core
from netdesign.solver.tree.search import Search

#: A short list that is in the way of a proof becomes this many times as long.
_GROWTH = 2.0


def is_held_back(search: Search) -> bool:
    """Whether the end of some short list keeps its multiplier from rising."""
    rows = search.relaxation.dual.rows
    at_end = rows["centre"] >= search.relaxation.stages.demand["beyond"].ravel()
    return bool((at_end & (rows["skipped"] > 0)).any())


def complete_lists(search: Search) -> bool:
    """List all lanes of the zones that must be served. Return whether there was room for them."""
    while search.lists:
        demand = search.stages.demand
        cut = (demand["beyond"] < np.inf) & (demand["unserved"] == np.inf)
        if not search.lists.lengthen(np.where(cut, _GROWTH, 1)):
            return not cut.any()
    return True


def lengthen_for(search: Search, leaf: Node) -> bool:
    """Lengthen the lists that a leaf waits for, so that it can be searched again, or prune it."""
    assert search.lists
    assert search.root
    rows, demand = leaf.lacks_lanes, search.stages.demand
    leaf.centre[rows], leaf.record["separable"] = search.root[1][rows], False
    rows = rows[: demand.size].reshape(demand.shape)
    cut = rows & (demand["beyond"] < np.inf)  # Another leaf may have completed them all.
    if cut.any() and not search.lists.lengthen(np.where(cut, _GROWTH, 1)):
        search.prune(leaf.bound)
        return False
    return True


def keep_lists_ahead(search: Search, core: Core, nodes: list[Node]) -> None:
    """Between batches, lengthen the lists whose ends the latest nodes' multipliers come near."""
    assert search.lists
    if nodes:
        highest = functools.reduce(np.maximum, (node.centre for node in nodes))
        every = np.ones(len(search.rules))
        search.lists.keep_ahead(search.stages, highest[: search.stages.demand.size], every)
    core.renew()

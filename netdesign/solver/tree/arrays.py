"""A depth-first search of a subtree, as the kernels take it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver.arrays import Records, Statuses, record

#: The two branches on a site, as they index `pseudo_costs`. They match OPEN_SITE and CLOSE_SITE.
UP, DOWN = range(2)

NODE = record(
    bound=np.float64,  # No design in it costs less.
    parent_value=np.float64,  # L at its parent.
    decisions=np.int64,  # How many of `Dual.decisions` lead to its parent,
    kind=np.int64,  # and the decision that leads on from there.
    site=np.int64,
    place=np.int64,
    supplier=np.int64,
    count_centre=np.float64,
    step_scale=np.float64,
    separable=np.bool_,  # Its sites are all decided, and `leaves` takes it from there.
)
#: What branching on a site has added to the bound, for each unit by which it moved its openness.
PSEUDO_COST = record(total=np.float64, count=np.float64)
PROBE = record(site=np.int64, score=np.float64, up=np.float64, down=np.float64)
WALK = record(
    # What the caller sets.
    gap=np.float64,
    unit=np.float64,
    budget=np.int64,  # No node is begun once the work has passed this.
    # Where the search stands.
    depth=np.int64,  # How many nodes wait on the stack.
    inside=np.bool_,  # Whether the ascent of the node just above them is under way.
    probes=np.int64,  # How many sites strong branching tries at that node,
    probing=np.int64,  # and which of their branches it is at; -1 for the node itself.
    nodes=np.int64,
    cost=np.float64,  # Of the incumbent.
)


class Subtree(NamedTuple):
    """The nodes that wait, each with the point at which its parent's ascent ended."""

    walk: Records  # [1] of WALK
    nodes: Records  # [depth] of NODE
    status: Statuses  # [depth, j]
    openness: NDArray[np.float32]  # [depth, j]
    centre: Floats  # [depth, r, then the side rows]
    pseudo_costs: Records  # [j, (UP, DOWN)] of PSEUDO_COST
    probes: Records  # of PROBE
    best_open: Bools  # [j] the incumbent, if the search has found a better one
    best_site_of: Ints  # [s, i]
    best_supplier_of: Ints  # [j, s]
    main_site: Ints  # [s, i] the site that serves the zone most in the fractional design,
    main_amount: Floats  # [s, i] and how much it does

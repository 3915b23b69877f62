"""Shortest paths between all the vertices of a graph."""

import numpy as np

from netdesign.problem.fields import Floats, Ints

#: Single precision holds every whole number up to this, and takes half the time.
_EXACT_IN_SINGLE = 2**24
#: Rows are updated this many at a time, which keeps the temporaries in the cache.
_ROWS = 128


def shortest_paths(vertices: int, tails: Ints, heads: Ints, lengths: Floats) -> Floats:
    """By pair of vertices, in an undirected graph. Infinite where there is no path.

    A repeated edge takes its last length. Vertices join the graph one at a time (Dantzig, "All
    shortest routes in a graph", 1966), which is a third of the work of Floyd and Warshall's method.

    >>> shortest_paths(3, np.array([0, 1, 1]), np.array([1, 2, 0]), np.array([1.0, 2, 5]))[0]
    array([0., 5., 7.])
    """
    whole = not (lengths % 1).any() and 2 * vertices * lengths.max(initial=0) <= _EXACT_IN_SINGLE
    table = np.full((vertices, vertices), np.inf, np.float32 if whole else np.float64)
    for tail, head, length in zip(tails.tolist(), heads.tolist(), lengths.tolist(), strict=True):
        table[tail, head] = table[head, tail] = length
    np.fill_diagonal(table, 0)
    for new in range(1, vertices):
        # `known` holds the shortest paths among the vertices so far. A path from the new one
        # starts with one of its edges, and a path that it shortens passes through it once.
        known, edges = table[:new, :new], table[new, :new]
        neighbours = np.flatnonzero(np.isfinite(edges))
        reach = (known[neighbours] + edges[neighbours, None]).min(axis=0, initial=np.inf)
        table[new, :new] = table[:new, new] = reach
        if len(neighbours) > 1:
            for first in range(0, new, _ROWS):
                rows = known[first : first + _ROWS]
                np.minimum(rows, reach[first : first + _ROWS, None] + reach, out=rows)
    return table.astype(np.float64, copy=False)

"""The nodes that wait to be searched."""

import heapq
import itertools
import math

from netdesign.solver.tree.explorer import Node

#: Past this many bytes of waiting nodes, the search goes depth first, which adds few more.
_MOST_BYTES = 300_000_000


class Frontier:
    """Gives the node with the least bound first, and of equal ones the newest."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._newest_first, self._bytes = itertools.count(0, -1), 0

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def bound(self) -> float:
        """No design in a waiting node costs less."""
        first = self._heap[0][0] if self._heap else math.inf
        return min([first, *(node.bound for node in self._stack)])

    def push(self, node: Node) -> None:
        """Let a node wait."""
        if self._bytes >= _MOST_BYTES:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (node.bound, next(self._newest_first), node))
            self._bytes += node.size

    def pop(self) -> Node:
        """The next node to search."""
        if self._stack:
            return self._stack.pop()
        *_, node = heapq.heappop(self._heap)
        self._bytes -= node.size
        return node

"""Branch and bound: the root, fixing, branching and the order of the nodes."""

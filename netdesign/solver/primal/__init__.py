"""Upper bounds: the primal heuristics, and the incumbent."""

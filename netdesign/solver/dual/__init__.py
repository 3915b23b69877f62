"""Lower bounds: the Lagrangian relaxation, and the ascent of its dual function."""

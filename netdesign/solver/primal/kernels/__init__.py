"""The compiled loops of rounding, repair and local search."""

"""Run a design's stock day by day, and hold what it achieves against what the model promised."""

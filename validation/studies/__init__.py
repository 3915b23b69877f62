"""Experiments that end in tables and plots: comparisons, sweeps, sampling error, the thesis's."""

"""Explain, in the user's terms, why an instance has no design."""

from netdesign.problem.feasibility.explanations import plain_obstacle, too_few_sites

__all__ = ["plain_obstacle", "too_few_sites"]

"""Exact Pyomo models of the network design problem.

>>> import formulations, netdesign
>>> network = netdesign.Instance(
...     demand_mean=[10, 20], fixed_cost=[500, 900], outbound_cost=[[1, 4], [3, 2]]
... )
>>> formulations.solve(network, "enumerated").cost
13900.0
"""

from formulations.api import METHODS, build, column_count, export, lp_bound, solve, solve_model

__all__ = ["METHODS", "build", "column_count", "export", "lp_bound", "solve", "solve_model"]

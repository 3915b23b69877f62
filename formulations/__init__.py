"""Exact Pyomo models of the network design problem."""

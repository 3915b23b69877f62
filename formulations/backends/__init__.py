"""The one way to the solvers: a Pyomo model becomes a `Program`, which a `Solver` holds."""

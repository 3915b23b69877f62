"""Keep the numbers that a solver sees in a range where its tolerances mean something.

Solvers' tolerances are absolute. So the objective is counted in a share of a lower estimate of the
optimum, and a variable whose price dwarfs that estimate is left out. Every design that uses one
costs at least its price, so a bound on the rest holds for all up to the least such price. If the
bound gets there, that price is the next estimate.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from formulations.backends.program import Program, translate
from formulations.models.network import Formulation
from netdesign.problem.monitor import Monitor

#: The estimate of the optimum, as the solver sees it.
OBJECTIVE = 1e4
#: A price above so many estimates is left out.
DEAR = 100


class Scaled(NamedTuple):
    """A program without the `dear` variables, whose bounds hold up to `ceiling`."""

    program: Program
    money: float
    ceiling: float
    dear: list[int]


def scaled(formulation: Formulation, estimate: float, monitor: Monitor) -> Scaled:
    """The model as it stands, for an optimum that is at least `estimate`."""
    variables, prices = formulation.variables, formulation.prices
    dear = np.flatnonzero(np.array(prices) > DEAR * estimate).tolist()
    forced = [prices[n] for n in dear if _least(variables[n])]
    if forced:
        return scaled(formulation, max(forced), monitor)
    dear = [n for n in dear if not variables[n].fixed and variables[n].ub]
    formulation.rescale(estimate)
    try:
        for n in dear:
            variables[n].fix(0)
        quadratic = formulation.method == "conic"
        program = translate(formulation.model, variables, monitor, quadratic=quadratic)
    finally:
        for n in dear:
            variables[n].unfix()
    program.cost[program.upper == 0] = 0
    ceiling = min((prices[n] for n in dear), default=math.inf)
    return Scaled(program, estimate / OBJECTIVE, ceiling, dear)


def _least(variable: Any) -> float:
    return float(variable.value if variable.fixed else variable.lb)

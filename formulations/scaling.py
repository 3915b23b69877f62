"""Keep the numbers that a solver sees in a range where its tolerances mean something.

Solvers' tolerances are absolute. So the objective is counted in a share of a lower estimate of the
optimum, and a variable whose price dwarfs that estimate is left out. Every design that uses one
costs at least its price, so a bound on the rest holds for all up to the least such price. If the
bound gets there, that price is the next estimate.

A design may use a sliver of a share, however dear. So a share stays in, and its cost is capped,
which keeps every bound valid. If that leaves a gap, a higher estimate lifts the cap.
"""

import math
from typing import NamedTuple

import numpy as np

from formulations.backends.domains import SpanReader
from formulations.backends.program import Program, timed
from formulations.backends.translation import translate
from formulations.extensions.extension import Extension
from netdesign.problem.monitor import Monitor

#: The estimate of the optimum, as the solver sees it.
OBJECTIVE = 1e4
#: A price above so many estimates is left out.
DEAR = 100
#: The cost of a share is capped at so many estimates.
_CAP = 1e4


class Scaled(NamedTuple):
    """A program without the `dear` variables, whose bounds hold up to `ceiling`.

    `capped` is the shares that it undercosts.
    """

    program: Program
    money: float
    ceiling: float
    dear: list[int]
    capped: list[int]


def scaled(extension: Extension, estimate: float, monitor: Monitor) -> Scaled:
    """The model as it stands, for an optimum that is at least `estimate`."""
    formulation = extension.formulation
    variables, prices = formulation.variables, formulation.prices
    is_dear = np.array(prices) > DEAR * estimate
    is_dear[formulation.shares] = False
    dear = np.flatnonzero(is_dear).tolist()
    span = SpanReader().span
    spans = {n: span(variables[n]) for n in timed(dear, monitor.check_time)}
    forced = [prices[n] for n in dear if spans[n].lower > 0]
    if forced:
        return scaled(extension, max(forced), monitor)
    dear = [n for n in dear if not variables[n].fixed and spans[n].upper > 0]
    if not extension.uses_stock:  # Another unit would change what the added rows mean.
        formulation.rescale(estimate)
    limits = [limit.for_solver(whole=not formulation.shares) for limit in formulation.limits]
    try:
        for n in timed(dear, monitor.check_time):
            variables[n].fix(0)
        program = translate(
            formulation.model,
            variables + extension.variables,
            monitor.check_time,
            quadratic=formulation.method == "conic",
            without=[*extension.constraints, *(limit.constraint for limit in formulation.limits)],
            more=[*limits, *(row for row in extension.rows if row.binding)],
        )
    finally:
        for n in dear:
            variables[n].unfix()
    program.cost[program.upper == 0] = 0
    capped = [n for n in formulation.shares if program.cost[n] > _CAP * estimate]
    program.cost[capped] = _CAP * estimate
    ceiling = min((prices[n] for n in dear), default=math.inf)
    return Scaled(program, estimate / OBJECTIVE, ceiling, dear, capped)

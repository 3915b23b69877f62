"""The LP relaxation of the enumerated model."""

import dataclasses
import math

import numpy as np

from formulations.backends.highs import Highs
from formulations.backends.program import ZERO
from formulations.backends.solver import Settings
from formulations.backends.translation import translate
from formulations.models.network import Formulation
from formulations.scaling import DEAR, OBJECTIVE


def lp_value(formulation: Formulation) -> float:
    """The optimum of a linear model's LP, infinite if it has none.

    An LP may use a sliver of a dear column, so such costs are capped, not left out. An optimum
    that uses no capped column is the optimum at the true costs too.
    """
    program = translate(formulation.model, formulation.variables, quadratic=False)
    estimate = formulation.estimate
    while True:
        capped = dataclasses.replace(program, cost=np.minimum(program.cost, DEAR * estimate))
        value, point, _ = Highs(capped, Settings(estimate / OBJECTIVE, 0, 0, 1)).relax(math.inf)
        if value is None:
            raise RuntimeError("HiGHS could not solve the enumerated LP")
        if point is None or not (point[capped.cost < program.cost] > ZERO).any():
            return max(value, 0.0)
        estimate *= DEAR

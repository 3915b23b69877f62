"""The mixed-integer second-order cone program."""

from typing import Any

import pyomo.core as pyo

from formulations.models.assignment import AssignmentModel, Block
from formulations.models.cuts import first_cuts, largest_sum, state
from formulations.models.network import weighted


class Conic(AssignmentModel):
    """The conic model (Atamtürk, Berenguer and Shen, Operations Research 60(2), 2012).

    A binary equals its square, so each root of `AssignmentModel` is a Euclidean norm:

        Σ cycle_si·assign[s,i]² / unit²  ≤ cycle[s]²                      cone["cycle",s]
        Σ spread_si·assign[s,i]² / unit² ≤ spread[s]²                     cone["spread",s]
        spread[s]² + lead[s]²            ≤ safety[s]²                     cone["safety",s]

    A share does not equal its square. With split demand the first two rows hold `assign` itself,
    and are not convex. The solver then branches on the roots, for which it needs their range:

        unit·root[s] ≤ sqrt(the largest sum that fits under the root)     most_stock[root,s]

    The cones alone are too weak for capacities and for split demand. The model then also holds
    the first cuts of the linearized model, which are valid for shares too.
    """

    method = "conic"

    def _declare(self) -> None:
        super()._declare()
        self.model.cone = pyo.Constraint(pyo.Any)
        if self.instance.split_demand:
            self.model.most_stock = pyo.Constraint(pyo.Any)

    def _hold_up(self, block: Block, key: tuple[Any, ...], lanes: list[Any]) -> None:
        model, split = self.model, self.instance.split_demand
        for position, weights in block.roots:
            root = self.variables[position]
            index = (root.parent_component().name, *key)
            if split:
                under = weighted(weights.tolist(), lanes)
                most = largest_sum(block.source, weights) ** 0.5
                model.most_stock[index] = root <= most / model.unit
            else:
                under = sum(w * y**2 for w, y in zip(weights.tolist(), lanes, strict=True) if w)
            model.cone[index] = under / model.unit**2 <= root**2
        if split or self.instance.has_capacities:
            for cut in first_cuts(block):
                state(self, cut)
        if block.cone:
            safety, spread, lead = (self.variables[position] for position in block.cone)
            model.cone["safety", *key] = spread**2 + lead**2 <= safety**2

"""The mixed-integer second-order cone program."""

from typing import Any

import pyomo.core as pyo

from formulations.models.assignment import AssignmentModel, Block


class Conic(AssignmentModel):
    """The conic model (Atamtürk, Berenguer and Shen, Operations Research 60(2), 2012).

    A binary equals its square, so each root of `AssignmentModel` is a Euclidean norm:

        Σ cycle_si·assign[s,i]² / unit²  ≤ cycle[s]²                      cone["cycle",s]
        Σ spread_si·assign[s,i]² / unit² ≤ spread[s]²                     cone["spread",s]
        spread[s]² + lead[s]²            ≤ safety[s]²                     cone["safety",s]
    """

    method = "conic"

    def _declare(self) -> None:
        super()._declare()
        self.model.cone = pyo.Constraint(pyo.Any)

    def _hold_up(self, block: Block, key: tuple[Any, ...], lanes: list[Any]) -> None:
        model = self.model
        for position, weights in block.roots:
            root = self.variables[position]
            squares = sum(w * y**2 for w, y in zip(weights.tolist(), lanes, strict=True) if w)
            model.cone[root.parent_component().name, *key] = squares / model.unit**2 <= root**2
        if block.cone:
            safety, spread, lead = (self.variables[position] for position in block.cone)
            model.cone["safety", *key] = spread**2 + lead**2 <= safety**2

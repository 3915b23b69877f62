"""The mixed-integer second-order cone program."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.models.assignment import AssignmentModel, Places
from formulations.models.cuts import first_cuts, largest_sum, state
from formulations.models.network import weighted
from netdesign.problem.fields import Floats

#: The `level` of a root at its largest.
_TOP = 10


class Conic(AssignmentModel):
    """The conic model (Atamtürk, Berenguer and Shen, Operations Research 60(2), 2012).

    A binary equals its square, so each root of `AssignmentModel` is a Euclidean norm:

        Σ cycle_si·assign[s,i]² / unit²  ≤ cycle[s]²                      cone["cycle",s]
        Σ spread_si·assign[s,i]² / unit² ≤ spread[s]²                     cone["spread",s]
        spread[s]² + lead[s]²            ≤ safety[s]²                     cone["safety",s]

    A share does not equal its square. With split demand the first two rows are not convex, and the
    solver branches on each root's `level`. With w the weights under a root r, and W their largest
    sum that fits,

        100·Σ w_i·assign[s,i] / W ≤ level[r,s]²                           cone[r,s]
        level[r,s] ≤ 10                                                   top_level[r,s]
        sqrt(W)·level[r,s] / 10 / unit ≤ r[s]                             at_level[r,s]

    Every level has the same range, since SCIP proves false bounds where such a row is tiny.

    The cones alone are too weak for capacities and for split demand. The model then also holds
    the first cuts of the linearized model, which are valid for shares too.
    """

    method = "conic"

    def _declare(self) -> None:
        super()._declare()
        model = self.model
        model.cone = pyo.Constraint(pyo.Any)
        self._levels: list[tuple[int, Places, Floats]] = []
        if self.instance.split_demand:
            model.level = pyo.Var(pyo.Set(dimen=5), within=pyo.NonNegativeReals, dense=False)
            model.top_level, model.at_level = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)

    def _hold_up(self, block: Places, key: tuple[Any, ...], lanes: list[Any]) -> None:
        model, split = self.model, self.instance.split_demand
        for position, weights in block.roots:
            root = self.variables[position]
            index = (root.parent_component().name, *key)
            if not split:
                squares = sum(w * y**2 for w, y in zip(weights.tolist(), lanes, strict=True) if w)
                model.cone[index] = squares / model.unit**2 <= root**2
            elif most := largest_sum(block.source, weights):
                scaled = _TOP**2 * weights * block.source.fits / most
                self._levels.append(
                    (self._add_stock(model.level, index, paid=False), block, scaled)
                )
                level = model.level[index]
                model.cone[index] = weighted(scaled.tolist(), lanes) <= level**2
                model.top_level[index] = level <= _TOP
                model.at_level[index] = most**0.5 / _TOP / model.unit * level <= root
        if block.cone:
            safety, spread, lead = (self.variables[position] for position in block.cone)
            model.cone["safety", *key] = spread**2 + lead**2 <= safety**2
        if split or self.instance.has_capacities:
            for cut in first_cuts(block):
                state(self, cut)

    def rounded(self, point: Floats) -> Floats:
        whole = super().rounded(point)
        for position, block, weights in self._levels:
            whole[position] = np.sqrt(weights @ whole[block.lanes])
        return whole

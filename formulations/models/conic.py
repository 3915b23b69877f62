"""The mixed-integer second-order cone program."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.models.assignment import AssignmentModel, Places
from formulations.models.cuts import first_cuts, largest_sum, state
from formulations.models.network import weighted
from formulations.stages import has_limits
from formulations.storage import StorageTerms
from netdesign.problem.fields import Floats
from netdesign.problem.storage import has_storage

#: The `level` of a root at its largest.
_TOP = 10
#: The variables of a storage, in the order in which they end `Places.storing`.
_STORING = ("exposure", "reserve", "lot", "orders")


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

    With a `storage_capacity` C, the order quantity is a variable, and the orders' cost a rotated
    cone. `lot`, `reserve` and `exposure` are shares of C; `StorageTerms` has the coefficients:

        Σ exposure_si·assign[s,i] / C ≤ exposure[s]                       storage["exposure",s]
        Σ variance_si·assign[s,i]² / C² + exposure[s]² ≤ reserve[s]²      cone["reserve",s]
        Σ pipeline_si·assign[s,i] / C + reserve[s] + lot[s] ≤ supply[s]   storage["room",s]
        Σ ordering_si·assign[s,i]² / C / unit ≤ orders[s]·lot[s]          cone["orders",s]
        orders[s] + holding·C·lot[s] / 2 / unit ≤ cycle[s] + surcharge[s] storage["cost",s]

    The cones alone are too weak for limits and for split demand. The model then also holds
    the first cuts of the linearized model, which are valid for shares too.
    """

    method = "conic"

    def _declare(self) -> None:
        super()._declare()
        model = self.model
        model.cone = pyo.Constraint(pyo.Any)
        self._levels: list[tuple[int, Places, Floats]] = []
        if has_storage(self.instance):
            self._declare_stock(*_STORING)
            model.storage = pyo.Constraint(pyo.Any)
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
        if (terms := block.source.storage) and terms.capacity:
            self._add_storage(block, terms, key, lanes)
        if split or has_limits(self.instance):
            for cut in first_cuts(block):
                state(self, cut)

    def _add_storage(
        self, block: Places, terms: StorageTerms, key: tuple[Any, ...], lanes: list[Any]
    ) -> None:
        model, size, fits = self.model, terms.capacity, block.source.fits
        block.storing += [self._add_stock(model.component(n), key, paid=False) for n in _STORING]
        exposure, reserve, lot, orders = (model.component(name)[key] for name in _STORING)

        def linear(weights: Floats) -> Any:
            return weighted((weights * fits / size).tolist(), lanes)

        def squares(weights: Floats) -> Any:
            return sum(w * y**2 for w, y in zip((weights * fits).tolist(), lanes, strict=True) if w)

        model.storage["exposure", *key] = linear(terms.exposure) <= exposure
        model.cone["reserve", *key] = squares(terms.variance / size**2) + exposure**2 <= reserve**2
        room = max(terms.highest / size, 1) * model.supply[key]
        model.storage["room", *key] = linear(terms.pipeline) + reserve + lot <= room
        if block.surcharge is not None:
            model.cone["orders", *key] = squares(terms.ordering / size) / model.unit <= orders * lot
            paid = model.surcharge[key] + (model.cycle[key] if block.source.cycle.any() else 0)
            model.storage["cost", *key] = (
                orders + terms.holding * size / 2 / model.unit * lot <= paid
            )

    def rounded(self, point: Floats) -> Floats:
        whole = super().rounded(point)
        for position, block, weights in self._levels:
            whole[position] = np.sqrt(weights @ whole[block.lanes])
        for block in self.blocks:
            if (terms := block.source.storage) and terms.capacity:
                whole[block.storing[-len(_STORING) :]] = self._stored(terms, whole[block.lanes])
        return whole

    def _stored(self, terms: StorageTerms, members: Floats) -> list[Any]:
        """The values of `_STORING` for a set of zones."""
        ordering, size = terms.ordering @ members, terms.capacity
        lot = max(size - terms.reorder_point(members), 0) if ordering else 0
        lot = min(lot, np.sqrt(2 * ordering / terms.holding)) if terms.holding else lot
        orders = ordering / lot / self.model.unit.value if lot else 0
        return [
            terms.exposure @ members / size,
            terms.safety_stock(members) / size,
            lot / size,
            orders,
        ]

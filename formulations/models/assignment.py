"""What the conic and linearized models share: a variable per lane, and a variable per root."""

from abc import abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import compress, groupby
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.models.network import Formulation, total, weighted
from formulations.stages import Source, Stage
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.storage import has_storage

#: The estimate of the optimum, in `model.unit`. A solver may leave a root 1e-6 of a unit short.
_UNITS = 100
#: Solvers leave a binary that is 0 up to this far from it.
_INTEGRALITY = 1e-5


@dataclass(eq=False)
class Places:
    """Where a source's variables stand in a point.

    Attributes
    ----------
    roots
        For each root, its position and the weights of the zones under it.
    cone
        With both kinds of safety stock, the positions of `safety`, `spread` and `lead`.
    surcharge
        The position of that variable, where an order may be cut to fit.
    storing
        The positions of all the variables that the storage brings.
    """

    stage: Stage
    source: Source
    supply: int
    lanes: Ints
    roots: list[tuple[int, Floats]] = field(default_factory=list)
    cone: tuple[int, int, int] | None = None
    surcharge: int | None = None
    storing: list[int] = field(default_factory=list)


class AssignmentModel(Formulation):
    """The assignment of zones, with the stock costs as variables.

    With s = (t, j, k) a stage, a site and a supplier, this adds to the rows of `Formulation`

        cost of serving   Σ transport_si·assign[s,i] + unit·Σ (cycle[s] + safety[s])
        serves[t,j,i]  =  Σ_k assign[t,j,k,i]
                          assign[s,i] ≤ supply[s]                                 supplied[s,i]
                          Σ_k supply[t,j,k] ≤ open[j]                             one_supplier[t,j]
                          Σ load_si·assign[s,i] / capacity_s ≤ supply[s]          source_capacity[s]
                          Σ lead_si·assign[s,i] / unit ≤ lead[s]                  lead_time[s]

    and leaves it to a subclass to hold the stock variables up:

        unit·cycle[s]  ≥ sqrt(Σ cycle_si·assign[s,i])
        unit·spread[s] ≥ sqrt(Σ spread_si·assign[s,i])
        safety[s]      ≥ sqrt(spread[s]² + lead[s]²)

    `Source` gives the coefficients. A term that is 0 has no variable, and where only one of
    `spread` and `lead` is left, it is the safety stock. `unit` is an amount of money that keeps
    the stock variables near 1, whatever the currency.

    With a `storage_capacity`, the subclass also keeps the reorder point within it, and holds up
    `surcharge[s]`: what cutting the order quantity to fit adds to the cost, in `unit`.

    `assign` is a binary, or with split demand a share. It is 0 where the zone does not fit.
    `source_capacity` only tightens the LP, where a site has a choice of suppliers.
    """

    def _declare(self) -> None:
        model = self.model
        model.unit = pyo.Param(initialize=1.0, mutable=True)
        model.sources, model.lanes = pyo.Set(dimen=4), pyo.Set(dimen=5)
        model.supply = pyo.Var(model.sources, within=pyo.Binary, dense=False)
        model.assign = pyo.Var(model.lanes, within=self._domain, dense=False)
        self._declare_stock("cycle", "spread", "lead", "safety")
        if has_storage(self.instance):
            self._declare_stock("surcharge")
        model.supplied = pyo.Constraint(pyo.Any)
        model.one_supplier = pyo.Constraint(pyo.Any)
        if self.instance.has_capacities:
            model.source_capacity = pyo.Constraint(pyo.Any)
        model.lead_time = pyo.Constraint(pyo.Any)
        self.blocks: list[Places] = []
        self._paid: list[Any] = []

    def _declare_stock(self, *names: str) -> None:
        for name in names:
            stock = pyo.Var(pyo.Set(dimen=4), within=pyo.NonNegativeReals, dense=False)
            self.model.add_component(name, stock)

    def _add_site(self, stage: Stage, sources: list[Source]) -> list[list[Any]]:
        model, site = self.model, self.instance.sites[sources[0].site]
        lanes = [self._add_source(stage, source) for source in sources]
        supplies = [self.variables[block.supply] for block in self.blocks[-len(sources) :]]
        model.one_supplier[*stage.key, site] = total(supplies) <= model.open[site]
        if self.instance.has_capacities and len(sources) > 1:
            for block, supply in zip(self.blocks[-len(sources) :], supplies, strict=True):
                source = block.source
                terms = [(block.lanes, source.load * source.fits)]
                self._add_limit(
                    model.source_capacity, supply.index(), terms, source.capacity, block.supply
                )
        return [list(serving) for serving in zip(*lanes, strict=True)]

    def _add_source(self, stage: Stage, source: Source) -> list[Any]:
        instance, model, first = self.instance, self.model, len(self.variables)
        key = (*stage.key, instance.sites[source.site], instance.suppliers[source.supplier])
        keys = [(*key, instance.zones[zone]) for zone in source.zones.tolist()]
        both = source.spread.any() and source.lead.any()
        linear = source.transport if both else source.transport + source.lead
        (supply,) = self._add(model.supply, [key], [0.0])
        lanes = self._add(model.assign, keys, linear.tolist(), source.alone().tolist())
        for index, lane in zip(keys, lanes, strict=True):
            model.supplied[index] = lane <= supply

        block = Places(stage, source, first, first + 1 + np.arange(len(lanes)))
        for lane in compress(lanes, ~source.fits):
            lane.setub(0)
        self._loads.append((source, block.lanes, source.load * source.fits))
        if source.cycle.any():
            block.roots.append((self._add_stock(model.cycle, key, paid=True), source.cycle))
        if source.spread.any():
            block.roots.append((self._add_stock(model.spread, key, paid=not both), source.spread))
        if both:
            safety = self._add_stock(model.safety, key, paid=True)
            block.cone = (safety, block.roots[-1][0], self._add_stock(model.lead, key, paid=False))
            exposure = weighted(source.lead.tolist(), lanes) / model.unit
            model.lead_time[key] = exposure <= model.lead[key]
        if source.storage and source.storage.ordering.any():
            block.surcharge = self._add_stock(model.surcharge, key, paid=True)
            block.storing.append(block.surcharge)
        self.blocks.append(block)
        self._hold_up(block, key, lanes)
        return lanes

    def _add_stock(self, variable: Any, key: tuple[Any, ...], *, paid: bool) -> int:
        members = self._add(variable, [key], [0.0])
        if paid:
            self._paid += members
        self.stock.append(len(self.variables) - 1)
        return self.stock[-1]

    @abstractmethod
    def _hold_up(self, block: Places, key: tuple[Any, ...], lanes: list[Any]) -> None:
        """Add the rows that hold a source's stock variables up."""

    def _objective(self) -> Any:
        return super()._objective() + self.model.unit * total(self._paid)

    def behind(self, stock: Collection[int]) -> list[int]:
        wanted, lanes = set(stock), []
        for block in self.blocks:
            if wanted & {
                *(position for position, _ in block.roots),
                *(block.cone or ()),
                *block.storing,
            }:
                lanes += block.lanes.tolist()
        return lanes

    def rescale(self, estimate: float) -> None:
        self.model.unit = estimate / _UNITS

    def rounded(self, point: Floats) -> Floats:
        """Settle the zones and the suppliers, and cost the stock."""
        whole, unit = super().rounded(point), self.model.unit.value
        for block in self.blocks:
            whole[block.lanes] = 0
        (self._keep_shares if self.instance.split_demand else self._assign_zones)(point, whole)
        for block in self.blocks:
            members = whole[block.lanes]
            for position, weights in block.roots:
                whole[position] = np.sqrt(weights @ members) / unit
            if block.cone:
                safety, spread, lead = block.cone
                whole[lead] = block.source.lead @ members / unit
                whole[safety] = np.hypot(whole[spread], whole[lead])
            if block.source.storage and block.surcharge is not None:
                surcharge = block.source.storage.surcharge(members)
                whole[block.surcharge] = surcharge / unit if surcharge < np.inf else 0
        return whole

    @property
    def is_limited(self) -> bool:
        return super().is_limited or has_storage(self.instance)

    def fits(self, point: Floats) -> bool:
        stores = ((b.source.storage, point[b.lanes]) for b in self.blocks if b.source.storage)
        return super().fits(point) and all(s.reorder_point(at) <= s.highest for s, at in stores)

    def _keep_shares(self, point: Floats, whole: Floats) -> None:
        """Open each site that has shares, and give each open site its likeliest supplier."""
        shares, unserved = point.clip(0, 1), list(self.unserved.values())
        whole[unserved] = shares[unserved]
        for block in self.blocks:
            if point[block.supply] > _INTEGRALITY and shares[block.lanes].any():
                whole[block.source.site] = 1
        for (_, site), group in groupby(
            self.blocks, lambda block: (block.stage, block.source.site)
        ):
            blocks = list(group)
            best = max(blocks, key=lambda block: point[block.supply])
            for block in blocks:
                whole[block.supply] = whole[site] * (block is best)
            whole[best.lanes] = whole[site] * sum(shares[block.lanes] for block in blocks)

    def _assign_zones(self, point: Floats, whole: Floats) -> None:
        """Take the likeliest site for each zone, and the likeliest supplier for each site."""
        for _, blocks in groupby(self.blocks, lambda block: block.stage):
            sites = [list(site) for _, site in groupby(blocks, lambda block: block.source.site)]
            likelihood = np.zeros((len(sites), len(self.instance.zones)))
            for row, site in zip(likelihood, sites, strict=True):
                row[site[0].source.zones] = sum(point[block.lanes] for block in site)
            site_of = np.where(likelihood.sum(axis=0) > 0.5, likelihood.argmax(axis=0), -1)
            for number in set(site_of.tolist()) - {-1}:
                best = max(sites[number], key=lambda block: point[block.supply])
                for block in sites[number]:
                    whole[block.supply] = block is best
                whole[best.source.site] = 1
                whole[best.lanes] = site_of[best.source.zones] == number

    def _served(self, point: Floats) -> Iterator[tuple[Stage, Source, Floats]]:
        for block in self.blocks:
            if point[block.supply] and point[block.lanes].any():
                yield block.stage, block.source, point[block.lanes]

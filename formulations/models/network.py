"""What the three models share: open sites, the planner's rules, and a site for each zone."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression

from formulations.backends.program import Clock, no_clock, timed
from formulations.stages import Source, Stage, stages
from netdesign.problem.design import NONE, Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.monitor import Monitor
from netdesign.problem.outages import worst_case

#: The planner's rules. A design is a design without them, so a user may change or drop them.
_RULES = ("min_sites", "max_sites", "worst_case")


class Formulation(ABC):
    """A Pyomo `model` of an instance, and the way back from its variables to a design.

    With t a stage (scenario, product), j a site and i a zone, every model reads

        minimise    Σ f_j·open[j] + Σ u_ti·unserved[t,i] + the cost of serving      cost
        subject to  Σ_j serves[t,j,i] + unserved[t,i] = 1                           one_site[t,i]
                    min_sites ≤ Σ open[j] ≤ max_sites                               min_sites, ...
                    Σ open[j] ≥ 1 over the j that reach i with all that can fail down
                                                                     (thesis 5.7)   worst_case[p,i]

    `status` bounds `open`. `unserved` exists only where there is an `unserved_cost`, `one_site`
    where there is demand, and `worst_case` for a sampled instance. A subclass says how a site
    serves its zones.

    Attributes
    ----------
    variables
        The model's own variables. A point is an array of values in this order, sites first.
    prices
        For each variable, a cost that every design reaches in which it is not 0.
    estimate
        A lower estimate of the optimum, from which the model takes its scale.
    stock
        The positions of the continuous variables.
    parts, stated
        After `seal`, the components that the model needs, by name, and each of their constraints
        with its expression and its component's name.
    """

    method: ClassVar[str]

    def __init__(self, instance: Instance, seed: int, monitor: Monitor) -> None:
        self.instance, self.seed, self.estimate = instance, seed, 0.0
        self.variables: list[Any] = []
        self.prices: list[float] = []
        self.stock: list[int] = []
        self.parts: dict[str, Any] = {}
        self.stated: list[tuple[Any, Any, str]] = []
        self._costs: list[float] = []
        self._check_time: Clock = monitor.check_time
        self._serving: dict[tuple[Any, ...], list[Any]] = {}
        self.model = model = pyo.ConcreteModel(self.method)
        model.formulation = self
        with PauseGC():
            self._add_sites()
            self._declare()
            model.optional = pyo.Set(dimen=3)
            model.unserved = pyo.Var(model.optional, within=pyo.Binary, dense=False)
            model.one_site = pyo.Constraint(pyo.Any)
            model.serves = pyo.Expression(pyo.Any, rule=_serves)
            lower = sum(self._add_stage(stage) for stage in stages(instance))
            self._add_worst_case()
            model.cost = pyo.Objective(expr=self._objective())
        self.objective, self._check_time = model.cost.expr, no_clock
        least = min(filter(None, self.prices), default=1.0)
        self.estimate = max(self.estimate, lower, least)
        self.rescale(self.estimate)

    @abstractmethod
    def _declare(self) -> None:
        """Add the components that `_add_site` fills."""

    @abstractmethod
    def _add_site(self, stage: Stage, sources: list[Source]) -> list[list[Any]]:
        """Model a site in a stage. Return, for each zone it reaches, the variables serving it."""

    @abstractmethod
    def _served(self, point: Floats) -> Iterator[tuple[Stage, Source, Ints]]:
        """The zones that each source serves at a whole point."""

    def seal(self) -> None:
        """Note the model's parts before a user has it, so that changes can be told from them."""
        for part in self.model.component_objects((pyo.Var, pyo.Param, pyo.Constraint)):
            if (name := part.local_name) not in _RULES:
                self.parts[name] = part
                if part.ctype is pyo.Constraint:
                    self.stated += [(member, member.expr, name) for member in part.values()]

    def behind(self, stock: Collection[int]) -> list[int]:
        """The positions of the binaries that settle the values of some stock variables."""
        return []

    def rescale(self, estimate: float) -> None:  # noqa: B027
        """Count continuous variables in a unit that suits an optimum of this size."""

    def rounded(self, point: Floats) -> Floats:
        """A whole point nearby. It need not be feasible."""
        whole, own = point.copy(), len(self.variables)
        whole[:own] = point[:own].round()
        return whole

    def design(self, point: Floats) -> Design:
        """The design at a whole, feasible point."""
        instance = self.instance
        shape = (1 + len(instance.scenarios), len(instance.products))
        site_of = np.full((*shape, len(instance.zones)), NONE)
        supplier_of = np.full((*shape, len(instance.sites)), NONE)
        for stage, source, zones in self._served(point):
            site_of[stage.at][zones] = source.site
            supplier_of[stage.at][source.site] = source.supplier
        return Design(instance, point[: len(instance.sites)] > 0.5, site_of, supplier_of)

    def _add(
        self,
        variable: Any,
        keys: Sequence[Any],
        costs: Iterable[float],
        prices: Iterable[float] | None = None,
    ) -> list[Any]:
        """Make members of an indexed variable, with their costs in the objective."""
        variable.index_set().update(timed(keys, self._check_time))
        members, costs = [variable[key] for key in timed(keys, self._check_time)], list(costs)
        self.variables += members
        self._costs += costs
        self.prices += costs if prices is None else prices
        return members

    def _add_sites(self) -> None:
        instance, model = self.instance, self.model
        model.sites = pyo.Set(dimen=1)
        model.open = pyo.Var(model.sites, within=pyo.Binary, dense=False)
        opened = self._add(model.open, instance.sites, instance.fixed_cost.tolist())
        for variable, status in zip(opened, instance.status, strict=True):
            variable.bounds = (int(status == "open"), int(status != "closed"))
        if instance.min_sites:
            model.min_sites = pyo.Constraint(expr=total(opened) >= instance.min_sites)
        if instance.max_sites is not None:
            model.max_sites = pyo.Constraint(expr=total(opened) <= instance.max_sites)

    def _add_stage(self, stage: Stage) -> float:
        """Add a stage, and return the least that its transport can cost."""
        instance, model, key, zones = self.instance, self.model, stage.key, stage.zones
        penalty = stage.unserved()
        transport, alone = penalty.copy(), penalty.copy()
        ways: dict[int, list[Any]] = {zone: [] for zone in zones.tolist()}
        for sources in stage.sites():
            self._check_time()
            site, reached = sources[0].site, sources[0].zones
            for zone, serving in zip(reached.tolist(), self._add_site(stage, sources), strict=True):
                self._serving[*key, instance.sites[site], instance.zones[zone]] = serving
                ways[zone] += serving
            for source in sources:
                np.minimum.at(transport, reached, source.transport)
                np.minimum.at(alone, reached, source.alone() + instance.fixed_cost[site])
        for zone, serving in ways.items():
            self._check_time()
            index = (*key, instance.zones[zone])
            if np.isfinite(penalty[zone]):
                serving += self._add(model.unserved, [index], [float(penalty[zone])])
            model.one_site[index] = total(serving) == 1
        self.estimate = max(self.estimate, float(alone[zones].max(initial=0)))
        return float(transport[zones].sum())

    def _add_worst_case(self) -> None:
        instance, model, period = self.instance, self.model, worst_case(self.instance)
        if period is None:
            return
        model.worst_case = pyo.Constraint(pyo.Any)
        for product, name in enumerate(instance.products):
            stage = Stage(instance, period, (NONE, product))
            lanes, zones = stage.lanes(), stage.zones
            for zone in zones[np.isinf(stage.unserved()[zones])]:
                self._check_time()
                sites = [self.variables[site] for site in np.flatnonzero(lanes[:, zone])]
                model.worst_case[name, instance.zones[zone]] = total(sites) >= 1

    def _objective(self) -> Any:
        return weighted(timed(self._costs, self._check_time), self.variables)


def total(variables: Iterable[Any]) -> Any:
    """The sum of some variables."""
    return LinearExpression(list(variables))


def weighted(weights: Iterable[float], variables: Iterable[Any]) -> Any:
    """The sum of some variables, each times its weight."""
    return LinearExpression([w * v for w, v in zip(weights, variables, strict=True) if w])


def _serves(model: Any, *index: Any) -> Any:
    """`serves[scenario, product, site, zone]`, made on first use. It is 0 without a lane."""
    instance = model.formulation.instance
    scenarios = (None, *(scenario.name for scenario in instance.scenarios))
    known = (scenarios, instance.products, instance.sites, instance.zones)
    if len(index) != len(known) or any(
        n not in names for n, names in zip(index, known, strict=True)
    ):
        raise InputError(
            f"serves{list(index)}: no such index; give the names of a scenario (None for the "
            "normal period), a product, a site and a zone"
        )
    return total(model.formulation._serving.get(index, ()))

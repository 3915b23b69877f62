"""What the three models share: open sites, the planner's rules, and a site for each zone."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, ClassVar

import numpy as np
import pyomo.core as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import LinearExpression

from formulations.backends.program import Clock, no_clock, timed
from formulations.models.limits import Limit
from formulations.stages import Source, Stage, assigned_stages, has_limits, worst_stages
from netdesign.problem.assignment import NONE, SPLIT
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats, Ints
from netdesign.problem.instance import Instance
from netdesign.problem.monitor import Monitor

#: The planner's rules. A design is a design without them, so a user may change or drop them.
_RULES = ("min_sites", "max_sites", "site_group", "worst_case")
#: The row `enough_capacity` counts the load as so many parts, and rounds each capacity up.
_PARTS = 10_000


class Formulation(ABC):
    """A Pyomo `model` of an instance, and the way back from its variables to a design.

    With t a stage (scenario, product), j a site and i a zone, every model reads

        minimise    Σ f_j·open[j] + Σ u_ti·unserved[t,i] + the cost of serving      cost
        subject to  Σ_j serves[t,j,i] + unserved[t,i] = 1                           one_site[t,i]
                    min_sites ≤ Σ open[j] ≤ max_sites                               min_sites, ...
                    Σ open[j] ≤ 1 over the j of a group                             site_group[g]
                    Σ open[j] ≥ 1 over the j that reach i with all that can fail down
                                                                     (thesis 5.7)   worst_case[p,i]

    and in each period r, with the capacities Q of the sites and S of the suppliers k,

        the load that j ships / Q_j    ≤ open[j]                            site_capacity[r,j]
        the load that k supplies / S_k ≤ 1                                  supplier_capacity[r,k]
        Σ Q_j·open[j] ≥ the load that must be served                        enough_capacity[r]

    `status` bounds `open`. `unserved` exists only where there is an `unserved_cost`, `one_site`
    where there is demand, and a capacity's row where it could be passed. `enough_capacity` follows
    from the others, and lets a solver find knapsack cuts. `worst_case` is for a sampled instance;
    with capacities or storage it is the `one_site` of one more period, which costs nothing. A
    subclass says how a site serves its zones.

    Attributes
    ----------
    variables
        The model's own variables. A point is an array of values in this order, sites first.
    prices
        For each variable, a cost that every design reaches in which it is 1.
    estimate
        A lower estimate of the optimum, from which the model takes its scale.
    stock, shares
        The positions of the continuous variables: for stock, and for the parts of split zones.
    limits
        The capacities that have a row.
    serving
        By the names of a scenario, product, site and zone, the variables that sum to `serves`.
    unserved
        By period, product and zone, the position of its variable.
    demands
        With split demand, the row of each zone in each stage, and the positions of its shares.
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
        self.shares: list[int] = []
        self.limits: list[Limit] = []
        self.demands: list[tuple[Any, list[int]]] = []
        self.parts: dict[str, Any] = {}
        self.stated: list[tuple[Any, Any, str]] = []
        self._costs: list[float] = []
        self._check_time: Clock = monitor.check_time
        self.serving: dict[tuple[Any, ...], list[Any]] = {}
        self._loads: list[tuple[Source, Ints, Floats]] = []
        self.unserved: dict[tuple[int, int, int], int] = {}
        self._domain = pyo.UnitInterval if instance.split_demand else pyo.Binary
        self.model = model = pyo.ConcreteModel(self.method)
        model.formulation = self
        with PauseGC():
            self._add_sites()
            self._declare()
            model.cuts = pyo.ConstraintList()
            model.optional = pyo.Set(dimen=3)
            model.unserved = pyo.Var(model.optional, within=self._domain, dense=False)
            model.one_site = pyo.Constraint(pyo.Any)
            model.serves = pyo.Expression(pyo.Any, rule=_serves)
            self._declare_rules()
            periods = groupby(assigned_stages(instance), lambda stage: stage.at[0])
            lower = sum(self._add_period(list(stages)) for _, stages in periods)
            if not has_limits(instance):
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
        """Model a site in a stage. Return, for each zone it reaches, the variables serving it.

        For each source, add to `_loads` the positions of its variables and the load of each.
        """

    @abstractmethod
    def _served(self, point: Floats) -> Iterator[tuple[Stage, Source, Floats]]:
        """Each source that serves someone at a whole point, and its share of each of its zones."""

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

    @property
    def is_limited(self) -> bool:
        """Whether a solver's tolerance could let more into a site or a supplier than fits."""
        return bool(self.limits)

    def fits(self, point: Floats) -> bool:
        """Whether a whole point keeps within the limits, without a solver's tolerance."""
        return not any(limit.broken(point) for limit in self.limits)

    def design(self, point: Floats) -> Design:
        """The design at a whole, feasible point."""
        instance = self.instance
        shape = (1 + len(instance.scenarios), len(instance.products))
        site_of = np.full((*shape, len(instance.zones)), NONE)
        supplier_of = np.full((*shape, len(instance.sites)), NONE)
        parts: dict[tuple[int, int, int], dict[int, float]] = defaultdict(dict)
        for stage, source, shares in self._served(point):
            if stage.is_worst_case:
                continue
            site_of[stage.at][source.zones[shares > 0]] = source.site
            supplier_of[stage.at][source.site] = source.supplier
            for n in np.flatnonzero(shares > 0) if instance.split_demand else ():
                parts[*stage.at, source.zones[n]][source.site] = shares[n]
        for at, position in self.unserved.items():
            if at in parts and point[position] > 0:
                parts[at][NONE] = point[position]
        splits = [(*at, *part) for at, of in parts.items() if len(of) > 1 for part in of.items()]
        is_open = point[: len(instance.sites)] > 0.5
        return Design(instance, is_open, site_of, supplier_of, np.array(splits, SPLIT))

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
        if self.instance.split_demand and members and members[0].domain is self._domain:
            self.shares += range(len(self.variables), len(self.variables) + len(members))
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
        if instance.groups:
            model.site_group = pyo.Constraint(pyo.Any)
        for name, sites in instance.groups.items():
            model.site_group[name] = total(opened[site] for site in sites) <= 1

    def _declare_rules(self) -> None:
        names = ["worst_case"] if self.instance.sampled else []
        if self.instance.has_capacities:
            names += "site_capacity", "supplier_capacity", "enough_capacity"
        for name in names:
            self.model.add_component(name, pyo.Constraint(pyo.Any))

    def _add_period(self, stages: list[Stage]) -> float:
        """Add a period's stages and capacities, and return the least that its transport costs."""
        lower = sum(self._add_stage(stage) for stage in stages)
        if self.instance.has_capacities:
            self._add_capacities(stages[0].key[0])
            if not stages[0].is_worst_case:  # It would outlast the rule, which a user may drop.
                self._add_enough_capacity(stages)
        self._loads.clear()
        return lower

    def _add_stage(self, stage: Stage) -> float:
        """Add a stage, and return the least that its transport can cost."""
        instance, model, key, zones = self.instance, self.model, stage.key, stage.zones
        penalty, first = stage.unserved(), len(self.variables)
        transport, alone = penalty.copy(), penalty.copy()
        ways: dict[int, list[Any]] = {zone: [] for zone in zones.tolist()}
        for sources in stage.sites():
            self._check_time()
            site, reached = sources[0].site, sources[0].zones
            for zone, serving in zip(reached.tolist(), self._add_site(stage, sources), strict=True):
                self.serving[*key, instance.sites[site], instance.zones[zone]] = serving
                ways[zone] += serving
            for source in sources:
                np.minimum.at(transport, reached, source.transport)
                np.minimum.at(alone, reached, source.alone() + instance.fixed_cost[site])
        rows = {}
        for zone, serving in ways.items():
            self._check_time()
            index = (*key, instance.zones[zone])
            if np.isfinite(penalty[zone]):
                self.unserved[*stage.at, zone] = len(self.variables)
                serving += self._add(model.unserved, [index], [float(penalty[zone])])
            rule, at = (
                (model.worst_case, index[1:]) if stage.is_worst_case else (model.one_site, index)
            )
            rows[zone] = rule.add(at, total(serving) == 1)
        if instance.split_demand:
            position = {id(each): n for n, each in enumerate(self.variables[first:], first)}
            self.demands += [(rows[i], [position[id(each)] for each in ways[i]]) for i in ways]
        zones = zones[np.isfinite(alone[zones])]  # A zone that fits nowhere has an empty row.
        self.estimate = max(self.estimate, float(alone[zones].max(initial=0)))
        return float(transport[zones].sum())

    def _add_capacities(self, scenario: str | None) -> None:
        instance, model = self.instance, self.model
        shipped, supplied = defaultdict(list), defaultdict(list)
        for source, positions, loads in self._loads:
            shipped[source.site].append((positions, loads))
            supplied[source.supplier].append((positions, loads))
        for site, terms in shipped.items():
            index = scenario, instance.sites[site]
            self._add_limit(model.site_capacity, index, terms, instance.site_capacity[site], site)
        for supplier, terms in supplied.items():
            index, most = (
                (scenario, instance.suppliers[supplier]),
                instance.supplier_capacity[supplier],
            )
            self._add_limit(model.supplier_capacity, index, terms, most, None)

    def _add_limit(
        self,
        rows: Any,
        index: tuple[Any, ...],
        terms: list[tuple[Ints, Floats]],
        capacity: float,
        switch: int | None,
    ) -> None:
        """Add the row of a `Limit`, unless all the loads together fit."""
        self._check_time()
        positions, loads = map(np.concatenate, zip(*terms, strict=True))
        if loads.sum() > capacity:
            positions, loads = positions[loads > 0], loads[loads > 0]
            used = weighted((loads / capacity).tolist(), [self.variables[n] for n in positions])
            row = rows.add(index, used <= (1 if switch is None else self.variables[switch]))
            self.limits.append(Limit(positions, loads, float(capacity), switch, row))

    def _add_enough_capacity(self, stages: list[Stage]) -> None:
        load = sum(stage.load[np.isinf(stage.unserved())].sum() for stage in stages)
        sites = sorted({source.site for source, _, _ in self._loads})
        capacity = self.instance.site_capacity[sites]
        if (capacity < load).any():
            parts = np.ceil(_PARTS * np.minimum(capacity, load) / load).tolist()
            held = weighted(parts, [self.variables[site] for site in sites])
            self.model.enough_capacity.add(stages[0].key[:1], held >= _PARTS)

    def _add_worst_case(self) -> None:
        instance, model = self.instance, self.model
        for stage in worst_stages(instance):
            lanes, name = stage.lanes(), instance.products[stage.product]
            for zone in stage.zones:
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
    return total(model.formulation.serving.get(index, ()))

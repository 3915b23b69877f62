"""One period whose products share the sites' capacities, or whose sites share the suppliers'.

It is a dynamic programme in which each site in turn takes a set of each product's zones. A state
holds the zones that are left and the loads so far. `SetCosts`, which ignores what is shared,
bounds the cost of finishing it. Only the most promising states are kept, and their number is
raised until none that was dropped could have been better (iterative beam search).

Those bounds are weak where a few large loads compete for a capacity. So narrow searches first
branch on where the largest loads go, and the wide ones run only if that does not settle it.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Floats, Ints
from validation.independent.stages import subset_sums, with_allowance
from validation.independent.subsets import Part, Service, SetCosts

_FIRST_WIDTH, _WIDENING = 64, 8
#: The most narrow searches.
_MOST_NODES = 300
#: The search gives up where one step would weigh more pairs of a state and a set than this.
_MOST_PAIRS = 100_000_000
#: Of a sum, relative to it.
_ROUNDING = 1e-13


class _States(NamedTuple):
    """A row for each state. The last three columns say how it arose."""

    cost: Floats
    left: Ints  # By product: the set of zones.
    shipped: Floats  # By the site whose turn it is.
    supplied: Floats  # By supplier, if it has a capacity.
    parent: Ints
    supplier: Ints
    taken: Ints

    def only(self, kept: Ints) -> "_States":
        return _States._make(column[kept] for column in self)


class _Placed(NamedTuple):
    """A demand that a branch gives to a site and a supplier. `bit` marks it in its table's sets."""

    product: int
    bit: int
    site: int
    supplier: int


def serve_jointly(tables: Sequence[SetCosts], sites: list[int], cutoff: float) -> Service:
    """The cheapest way to serve a period, a table for each product, from these working sites."""
    best, search = _branch(tables, sites, cutoff), _JointSearch(tables, sites)
    width, pairs = _FIRST_WIDTH * _WIDENING, max(table.costs[0].size for table in tables)
    while best.bound < (cutoff := min(cutoff, best.cost)) and width * pairs <= _MOST_PAIRS:
        cost, parts, dropped = search.run(width, cutoff)
        if cost < cutoff:
            best, cutoff = Service(cost, best.bound, parts), cost
        best = best._replace(bound=_capped(max(best.bound, dropped), cutoff))
        width *= _WIDENING
    return best


def _branch(tables: Sequence[SetCosts], sites: list[int], cutoff: float) -> Service:
    """Run narrow searches, best bound first. Where one falls short, place the next largest load."""
    stages, order = [table.stage for table in tables], itertools.count()
    demands = [
        (product, 1 << member)
        for product, table in enumerate(tables)
        for member in np.flatnonzero(stages[product].required[table.zones]).tolist()
    ]
    demands.sort(key=lambda demand: -tables[demand[0]].load[demand[1]])
    nodes: list[tuple[float, int, list[_Placed]]] = [(0.0, next(order), [])]
    best, unsettled = Service(math.inf, 0.0, []), math.inf
    for _ in range(_MOST_NODES):
        if not nodes or _capped(nodes[0][0], cutoff) == cutoff:
            break
        inherited, _, placed = heapq.heappop(nodes)
        search = _JointSearch(_narrowed(tables, placed) if placed else tables, sites)
        cost, parts, dropped = search.run(_FIRST_WIDTH, cutoff)
        if cost < cutoff:
            best, cutoff = Service(cost, 0.0, parts), cost
        if (bound := _capped(max(inherited, dropped), cutoff)) == cutoff:
            continue
        if len(placed) == len(demands):
            unsettled = min(unsettled, bound)
            continue
        product, bit = demands[len(placed)]
        for site in sites:
            for supplier in stages[product].sources(site):
                child = [*placed, _Placed(product, bit, site, supplier)]
                heapq.heappush(nodes, (bound, next(order), child))
    return best._replace(bound=_capped(min([unsettled, *(n[0] for n in nodes[:1])]), cutoff))


def _capped(bound: float, cutoff: float) -> float:
    return cutoff if bound >= cutoff * (1 - _ROUNDING) else bound


def _narrowed(tables: Sequence[SetCosts], placed: list[_Placed]) -> list[SetCosts]:
    """The tables without the sets that move a placed demand, or do not fit beside those."""
    instance = tables[0].stage.instance
    site_room = with_allowance(instance.site_capacity) * (1 + _ROUNDING)
    supplier_room = with_allowance(instance.supplier_capacity) * (1 + _ROUNDING)
    for each in placed:
        site_room[each.site] -= tables[each.product].load[each.bit]
        supplier_room[each.supplier] -= tables[each.product].load[each.bit]
    room, narrowed = np.minimum.outer(site_room, supplier_room), []
    for product, table in enumerate(tables):
        own = [each for each in placed if each.product == product]
        sets, here = np.arange(len(table.load)), np.zeros(room.shape, int)
        for each in own:
            here[each.site, each.supplier] |= each.bit
        taken = sum(each.bit for each in own)
        allowed = table.load[sets & ~taken] <= room[..., None]
        allowed &= sets & taken & ~here[..., None] == 0
        allowed[..., 0] = True
        narrowed.append(table.only(allowed))
    return narrowed


class _JointSearch:
    def __init__(self, tables: Sequence[SetCosts], sites: list[int]) -> None:
        self.tables, self.sites, stage = tables, sites, tables[0].stage
        self.site_room = with_allowance(stage.instance.site_capacity)
        self.supplier_room = with_allowance(stage.instance.supplier_capacity)
        self.supplier_room[~stage.suppliers_up] = 0
        #: By product and turn: the least cost of each set, with the sites from that turn on.
        self.to_go = [table.by_first_sites(sites[::-1])[::-1] for table in tables]
        #: By product and set: the load that must be served.
        self.required = [subset_sums((t.stage.load * t.stage.required)[t.zones]) for t in tables]

    def run(self, width: int, cutoff: float) -> tuple[float, list[Part], float]:
        """The best cost below `cutoff`, its parts, and the least bound of a dropped state."""
        everyone = np.array([[len(table.load) - 1 for table in self.tables]])
        zero, none = np.zeros(1), np.zeros(1, np.int64)
        states = _States(zero, everyone, zero, np.zeros((1, len(self.supplier_room))), *[none] * 3)
        bounds, dropped, steps = self._bounds(states, 0, -1), math.inf, []
        for turn, site in enumerate(self.sites):
            for product, table in enumerate(self.tables):
                states = self._extended(states, site, product)
                bounds = self._bounds(states, turn, product)
                kept = _distinct(states, np.flatnonzero(bounds < cutoff * (1 - _ROUNDING)))
                kept = kept[np.argsort(bounds[kept], kind="stable")]
                dropped = min(dropped, bounds[kept[width:]].min(initial=math.inf))
                states, bounds = states.only(kept[:width]), bounds[kept[:width]]
                steps.append((table, site, states))
                if not len(kept):
                    return math.inf, [], dropped
        state, parts = 0, []
        for table, site, states in reversed(steps):
            parts += table.parts(states.taken[state], site, states.supplier[state])
            state = states.parent[state]
        return float(bounds[0]), parts, dropped

    def _extended(self, states: _States, site: int, product: int) -> _States:
        """Each state with each set that the site can take from each supplier."""
        table = self.tables[product]
        offered = np.isfinite(table.costs[site])
        offered[1:, 0] = False  # One empty set is enough.
        suppliers, sets = np.nonzero(offered)
        gone = (~states.left[:, product]).astype(np.int16)
        parent, option = np.nonzero(gone[:, None] & sets.astype(np.int16) == 0)
        supplier, taken, load = suppliers[option], sets[option], table.load[sets[option]]
        fits = states.shipped[parent] + load <= self.site_room[site]
        fits &= states.supplied[parent, supplier] + load <= self.supplier_room[supplier]
        parent, supplier, taken, load = parent[fits], supplier[fits], taken[fits], load[fits]
        cost, left, shipped, supplied, *_ = states.only(parent)
        cost += table.costs[site, supplier, taken]
        left[:, product] ^= taken
        # A load that can no longer matter is kept as 0, so that more states are equal.
        shipped += load
        shipped *= product + 1 < len(self.tables) and self.site_room[site] < math.inf
        supplied[np.arange(len(load)), supplier] += load * np.isfinite(self.supplier_room)[supplier]
        return _States(cost, left, shipped, supplied, parent, supplier, taken)

    def _bounds(self, states: _States, turn: int, done: int) -> Floats:
        """On the whole cost, once the site of this turn has had the products up to `done`."""
        bounds, load = states.cost.copy(), np.zeros(len(states.cost))
        for product, left in enumerate(states.left.T):
            bounds += self.to_go[product][turn + (product <= done)][left]
            load += self.required[product][left]
        waiting = self.sites[turn + (done + 1 == len(self.tables)) :]
        short = load + states.shipped > self.site_room[waiting].sum() * (1 + _ROUNDING)
        short |= load + states.supplied.sum(axis=1) > self.supplier_room.sum() * (1 + _ROUNDING)
        return np.where(short, np.inf, bounds)


def _distinct(states: _States, among: Ints) -> Ints:
    """The cheapest of each lot of states that have the same zones left and the same loads."""
    keys = np.vstack([states.left[among].T, states.shipped[among], states.supplied[among].T])
    order = np.lexsort([states.cost[among], *keys])
    first = np.ones(len(among), bool)
    first[1:] = np.diff(keys[:, order]).any(axis=0)
    return np.asarray(among[order[first]])

"""One period with split demand, by branch and bound on linear programmes.

Without stock, and with the suppliers chosen, it is one linear programme in the shares. With stock,
each site's mean m and variance v are confined to ranges. There each root is at least its chord
(Falk and Soland, 1969), and √(a² + c²) ≥ a·cos + c·sin for any angle. The search branches on a
site's supplier, and on the ranges.

HiGHS only proposes shares and duals. The shares are checked and costed here, and each bound is
worked out from the duals, so it holds whatever their error (Neumaier and Shcherbina, 2004).
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netdesign.problem.fields import Bools, Floats, Ints
from validation.independent.programme import add_row, new_programme, set_costs, solve_programme
from validation.independent.routes import Routes, capacity_rows, keeps_capacities, routes_of
from validation.independent.stages import ALLOWANCE, ReferenceStage, chord
from validation.independent.subsets import Part, Service

#: A node is closed once its bound is within this part of the best cost.
_GAP = 1e-9
#: A smaller share is rounding.
_DUST = 1e-13
#: A typical route's cost as HiGHS sees it, since its tolerances are absolute.
_TYPICAL_COST = 1e3
#: A range is cut no nearer to its end than this part of it.
_MARGIN = 0.001
#: What is tried in turn on top of the capacities: the allowance is used only where it must be.
_STRETCHES = (0.0, 0.8 * ALLOWANCE)
MEAN, VARIANCE = range(2)


class _Box(NamedTuple):
    """A node. A stock is a product at a site from a supplier; `low` and `high` are its m and v."""

    usable: Bools
    low: Floats
    high: Floats
    angle: Floats


def serve_in_shares(
    period: Sequence[ReferenceStage], is_open: Bools, cutoff: float, budget: Iterator[int]
) -> Service:
    """The cheapest way to serve a period from these sites. Each node takes one of `budget`."""
    routes, best = routes_of(period, is_open), Service(math.inf, 0.0, [])
    if len(routes.by("product", "zone")) < sum(stage.wanted.sum() for stage in period):
        return best._replace(bound=math.inf)
    if not len(routes.cost):
        return Service(0.0, 0.0, [])
    programme, order = _SharesProgramme(period, routes), itertools.count()
    nodes, closed = [(0.0, next(order), programme.root())], math.inf
    while nodes and nodes[0][0] < cutoff * (1 - _GAP) and next(budget, None) is not None:
        inherited, _, box = heapq.heappop(nodes)
        bound, shares = programme.solve(box)
        bound, children = max(bound, inherited), []
        if shares is not None and not (children := programme.by_supplier(box, shares)):
            cost = programme.cost(shares)
            if cost < cutoff and keeps_capacities(period[0], routes, shares):
                columns = (column[shares > 0].tolist() for column in (*routes[:4], shares))
                best, cutoff = Service(cost, 0.0, list(map(Part, *columns))), cost
            children = programme.by_range(box, shares, _GAP * cost / 2)
        for child in children:
            heapq.heappush(nodes, (bound, next(order), child))
        closed = closed if children else min(closed, bound)
    return best._replace(bound=min(cutoff, closed, *(node[0] for node in nodes[:1])))


class _SharesProgramme:
    """A column for each route. The rows are the zones, the capacities, then each m and each v."""

    def __init__(self, period: Sequence[ReferenceStage], routes: Routes) -> None:
        self.routes, count = routes, len(routes.cost)
        stocks = [s for s in routes.by("product", "site", "supplier") if routes.site[s[0]] >= 0]
        self.stocks = first = routes.only(np.array([users[0] for users in stocks], int))
        self.members = _matrix([(users, 1.0) for users in stocks], count)
        demand = np.array([[stage.mean, stage.variance] for stage in period])
        #: By moment, stock and route.
        self.moments = self.members * demand[routes.product, :, routes.zone].T[:, None]
        lanes = list(zip(first.product, first.site, first.supplier, strict=True))
        factors = [period[product].stock_factors(*lane) for product, *lane in lanes]
        self.cycle, self.demand, self.lead = np.reshape(factors, (-1, 3)).T
        self.most = self.moments.sum(axis=2)
        self.units = np.where(self.most > 0, self.most, 1)
        for stock, (product, *lane) in enumerate(lanes):
            self.most[MEAN, stock] = min(self.most[MEAN, stock], period[product].most_mean(*lane))

        self.zones = _matrix([(choices, 1.0) for choices in routes.by("product", "zone")], count)
        self.capacities = _matrix(list(capacity_rows(period[0], routes)), count)
        ranges = (self.moments / self.units[..., None]).reshape(-1, count)
        self.matrix = np.vstack([self.zones, self.capacities, ranges])
        self.model = new_programme(np.ones(count), presolve="off")
        for row in self.matrix:
            add_row(self.model, 0, np.flatnonzero(row), row[row != 0], 1)

    def root(self) -> _Box:
        """Every stock usable, over its whole range."""
        usable = np.ones(len(self.cycle), bool)
        return _Box(usable, np.zeros_like(self.most), self.most, self._angles(self.most))

    def solve(self, box: _Box) -> tuple[float, Floats | None]:
        """A bound on the node's cost, and the shares that are best for its linear estimate."""
        weights, (starts, slopes) = self._weights(box), chord(box.low, box.high)
        slopes = weights * slopes
        slopes[MEAN] += self.lead * np.sin(box.angle)
        costs = self.routes.cost + np.einsum("ms,msr->r", slopes, self.moments)
        scale = _TYPICAL_COST / np.median(costs[costs > 0]) if costs.any() else 1.0
        upper, columns = 1 - ~box.usable @ self.members, np.arange(len(costs), dtype=np.int32)
        set_costs(self.model, scale * costs)
        self.model.changeColsBounds(len(upper), columns, 0 * upper, upper)
        for stretch in _STRETCHES:
            for row, sides in enumerate(zip(*self._sides(box, stretch), strict=True)):
                self.model.changeRowBounds(row, *sides)
            shares, settled = solve_programme(self.model)
            if shares is not None:
                break
        if shares is None:
            return math.inf if settled else 0.0, None
        duals = np.array(self.model.getSolution().row_dual) / scale
        low, high = self._sides(box, ALLOWANCE)
        terms = [
            *(weights * starts).flat,
            *np.minimum(duals * low, duals * high),
            *np.minimum(costs - duals @ self.matrix, 0) * upper,
        ]
        shares = np.where(shares > _DUST, shares, 0) * upper
        if (self.zones @ shares).min() < 1 - ALLOWANCE:
            return math.fsum(terms), None
        return math.fsum(terms), shares / (self.zones @ shares @ self.zones)

    def cost(self, shares: Floats) -> float:
        """The true cost of some shares."""
        mean, variance = self.moments @ shares
        safety = np.hypot(self.demand * np.sqrt(variance), self.lead * mean)
        return math.fsum([*self.routes.cost * shares, *self.cycle * np.sqrt(mean), *safety])

    def by_supplier(self, box: _Box, shares: Floats) -> list[_Box]:
        """If a site buys a product from several suppliers, a node for each of its suppliers."""
        used, stocks = self.members @ shares > 0, np.arange(len(box.usable))
        for rivals in self.stocks.by("product", "site"):
            if used[rivals].sum() > 1:
                others = box.usable & ~np.isin(stocks, rivals)
                return [box._replace(usable=others | (stocks == kept)) for kept in rivals]
        return []

    def by_range(self, box: _Box, shares: Floats, tolerance: float) -> list[_Box]:
        """Unless the estimate is good at these shares, two nodes that cut the worst range."""
        point = np.clip(self.moments @ shares, box.low, box.high)
        starts, slopes = chord(box.low, box.high)
        errors = self._weights(box) * (np.sqrt(point) - starts - slopes * point)
        angle = np.where(point.any(axis=0), self._angles(point), box.angle)
        safety = np.hypot(self.demand * np.sqrt(point[VARIANCE]), self.lead * point[MEAN])
        turned = 2 * safety * np.sin((angle - box.angle) / 2) ** 2
        if errors.sum() + turned.sum() <= tolerance:
            return []
        if errors.max() >= turned.max():
            at = np.unravel_index(np.argmax(errors), errors.shape)
            margin = _MARGIN * (box.high[at] - box.low[at])
            cut = np.clip(point[at], box.low[at] + margin, box.high[at] - margin)
        else:
            stock, widths = np.argmax(turned), (box.high - box.low) / np.maximum(box.high, _DUST)
            at = np.argmax(widths[:, stock]), stock
            cut = (box.low[at] + box.high[at]) / 2
        below, above = box.high.copy(), box.low.copy()
        below[at] = above[at] = cut
        return [box._replace(high=below, angle=angle), box._replace(low=above, angle=angle)]

    def _angles(self, point: Floats) -> Floats:
        return np.asarray(np.arctan2(self.lead * point[MEAN], self.demand * point[VARIANCE] ** 0.5))

    def _weights(self, box: _Box) -> Floats:
        """What multiplies √m and √v."""
        return np.array([self.cycle, self.demand * np.cos(box.angle)])

    def _sides(self, box: _Box, stretch: float) -> tuple[Floats, Floats]:
        zones, limits = np.ones(len(self.zones)), np.ones(len(self.capacities))
        return (
            np.concatenate([zones, 0 * limits, (box.low / self.units).ravel()]),
            np.concatenate([zones, limits + stretch, (box.high / self.units).ravel()]),
        )


def _matrix(rows: Sequence[tuple[Ints, Floats | float]], columns: int) -> Floats:
    matrix = np.zeros((len(rows), columns))
    for row, (positions, values) in zip(matrix, rows, strict=True):
        row[positions] = values
    return matrix

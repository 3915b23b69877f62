"""Cost against mean distance, emissions or the number of sites.

The number of sites is a rule of the model, so each limit on it is solved for (the ε-constraint
method). For the others, cost plus a price times the measure is minimised, at the price that makes
two neighbouring points equally good, until no design lies below any such line (Aneja and Nair,
Management Science 25, 1979). That finds the corners of the convex hull, and no other points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral

import numpy as np

from netdesign.analysis.answer import Presentable
from netdesign.analysis.weighting import MEASURES, WeightedSum, check_measurable
from netdesign.problem.arguments import check_instance
from netdesign.problem.costs import breakdown
from netdesign.problem.design import Design
from netdesign.problem.errors import InputError
from netdesign.problem.instance import Instance
from netdesign.problem.messages import quoted
from netdesign.problem.monitor import ROUNDING
from netdesign.problem.options import DEFAULT, DEFAULT_POINTS, check_options
from netdesign.problem.outages import with_scenarios
from netdesign.problem.result import Interrupted, Progress, Result

Solve = Callable[..., Result]


@dataclass(frozen=True, eq=False)
class TradeoffPoint:
    """A design, its cost, and the `value` of the measure.

    It is `proved` if its solve showed that no design of at most that value costs less.
    """

    cost: float
    value: float
    design: Design
    proved: bool

    @property
    def open_sites(self) -> tuple[str, ...]:
        """Those of its design."""
        return self.design.open_sites


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff(Presentable):
    """The `points` by rising cost and falling value. Without a design there are none.

    Attributes
    ----------
    cheapest
        The solve that heeds cost alone.
    complete
        Whether all points that the method can find are here, and proved.
    """

    against: str
    points: tuple[TradeoffPoint, ...]
    cheapest: Result
    complete: bool

    @property
    def instance(self) -> Instance:
        """As solved."""
        return self.cheapest.instance

    @property
    def convex_hull_only(self) -> bool:
        """Whether designs that are worth having may lie between the points."""
        return self.against != "sites"

    def __repr__(self) -> str:
        return f"Tradeoff(against {self.against}, {len(self.points)} points)"


def tradeoff(
    instance: Instance,
    against: str,
    *,
    points: int = DEFAULT_POINTS,
    gap: float = DEFAULT.gap,
    time_limit: float = DEFAULT.time_limit,
    seed: int = DEFAULT.seed,
    threads: int = DEFAULT.threads,
    scenarios: int = DEFAULT.scenarios,
    progress: Callable[[Progress], None] | None = None,
) -> Tradeoff:
    """What it costs to shorten deliveries, to emit less, or to run fewer sites.

    The options are those of `solve`, and hold for each solve that this takes.

    Parameters
    ----------
    against
        "distance" (the mean of a delivered unit, in the normal period), "emissions" or "sites".
    points
        The most points to find. They are spread over the whole curve.

    Examples
    --------
    >>> network = Instance(demand_mean=[1, 1], fixed_cost=100, outbound_cost=[[1, 3], [2, 1]])
    >>> [(point.cost, point.value) for point in tradeoff(network, "sites").points]
    [(700.0, 2), (850.0, 1)]
    """
    from netdesign import methods

    check_instance(instance)
    check_options(gap=gap, time_limit=time_limit, seed=seed, threads=threads, scenarios=scenarios)
    if not isinstance(against, str) or against not in MEASURES:
        raise InputError(f"against: {quoted(against)} is unknown; give {' or '.join(MEASURES)}")
    if not isinstance(points, Integral) or points < 2:
        raise InputError(f"points: {points!r} is not allowed; give a whole number from 2")
    instance = with_scenarios(instance, scenarios, seed)
    check_measurable(instance, against)
    solve = partial(
        methods.solve, gap=gap, time_limit=time_limit, seed=seed, threads=threads, progress=progress
    )
    try:
        cheapest = solve(instance)
        if cheapest.design is None:
            return Tradeoff(against, (), cheapest, cheapest.status == "infeasible")
        first = _point(against, cheapest.design, cheapest)
        if against == "sites":
            found, complete = _fewer_sites(first, points, solve)
        else:
            found, complete = _hull(against, first, points, gap, solve)
    except Interrupted:
        raise KeyboardInterrupt from None  # Its result may be of an altered instance.
    complete &= all(point.proved for point in found)
    return Tradeoff(against, _undominated(found), cheapest, complete)


def _point(against: str, design: Design, result: Result) -> TradeoffPoint:
    value = MEASURES[against](design)
    return TradeoffPoint(breakdown(design).total, value, design, result.status == "optimal")


def _fewer_sites(first: TradeoffPoint, most: int, solve: Solve) -> tuple[list[TradeoffPoint], bool]:
    """Lower `max_sites` in even steps. Where no design is left, the steps grow shorter."""
    instance, found, complete = first.design.instance, [first], True
    least = max(instance.min_sites or 0, instance.status.count("open"))
    least = max(least, int((instance.has_demand & np.isinf(instance.unserved_cost)).any()))
    while (spare := int(found[-1].value) - least) > 0:
        if len(found) == most:
            return found, False
        step = math.ceil(spare / (most - len(found)))
        limit = int(found[-1].value) - step
        result = solve(instance.replace(max_sites=limit), warm_start=found[-1].design)
        if result.design:
            found.append(_point("sites", replace(result.design, instance=instance), result))
            complete &= step == 1
        else:
            least = limit + 1
            complete &= result.status == "infeasible"
    return found, complete


def _hull(
    against: str, first: TradeoffPoint, most: int, gap: float, solve: Solve
) -> tuple[list[TradeoffPoint], bool]:
    weighted = WeightedSum(against, first.design)
    end = solve(weighted.measure_alone())
    if end.design is None:
        return [first], False
    # This design heeds no cost. It marks the end of the curve until a line to it is confirmed.
    anchor = _point(against, weighted.design_of(end.design), end)
    if not _is_less(anchor.value, first.value):
        return [first], anchor.proved
    found, waiting, complete = [first], [(first, anchor)], anchor.proved
    while waiting and len(found) < most:
        # The last place is kept for the end of the curve; until then the widest gap goes first.
        closing = len(found) == most - 1
        left, right = pair = max(waiting, key=lambda p: (closing and p[1] is anchor, _area(*p)))
        waiting.remove(pair)
        if not _area(left, right):
            if right is anchor and _is_less(anchor.value, left.value):  # It costs no more.
                found = [*found, replace(anchor, proved=left.proved)]
            continue
        price = (right.cost - left.cost) / (left.value - right.value)
        line = left.cost + price * left.value
        # The gap is meant as a share of the cost, and not of the larger sum.
        result = solve(weighted.at(price), gap=gap * left.cost / line)
        complete &= result.status == "optimal"
        point = result.design and _point(against, weighted.design_of(result.design), result)
        if point and _is_less(point.cost + price * point.value, line):
            waiting += [(left, point), (point, right)]
            if closing and right is anchor and _is_less(anchor.value, point.value):
                waiting.remove((left, point))
                complete = False
            else:
                found.append(point)
        elif right is anchor:
            found.append(replace(anchor, proved=result.status == "optimal"))
        found = list(_undominated(found))
    return found, complete and not any(_area(*pair) > 0 for pair in waiting)


def _area(left: TradeoffPoint, right: TradeoffPoint) -> float:
    """Of the box in which any design between two points lies."""
    apart = _is_less(left.cost, right.cost) and _is_less(right.value, left.value)
    return (right.cost - left.cost) * (left.value - right.value) * apart


def _is_less(one: float, other: float) -> bool:
    return one < other - ROUNDING * abs(other)


def _undominated(points: list[TradeoffPoint]) -> tuple[TradeoffPoint, ...]:
    """By rising cost. Of two that differ only by rounding in one respect, the better one stays."""
    kept: list[TradeoffPoint] = []
    for point in sorted(points, key=lambda point: (point.cost, point.value, not point.proved)):
        if not kept or _is_less(point.value, kept[-1].value):
            if kept and not _is_less(kept[-1].cost, point.cost):
                kept.pop()
            kept.append(point)
    return tuple(kept)

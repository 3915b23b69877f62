"""The cheapest parameters of a policy that meet a target, on one sample of days.

For a given span, service and cost both rise with the reorder point, so the best is the least that
meets the target. That leaves a search in one dimension, over spans: a grid, refined about its best.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netdesign.analysis.simulation.measures import ONE_SIDED, service
from netdesign.analysis.simulation.stock_points import Levels
from netdesign.analysis.simulation.trial import PolicyTrial
from netdesign.problem.fields import Floats

#: The first grid has this many spans, up to this multiple of the longest that is likely.
_GRID, _REACH = 12, 4
#: Each refinement tries the two spans halfway to the neighbours of the best.
_REFINEMENTS = 5
#: With whole units, this many spans are tried on either side of the best.
_TEETH = 8
#: A reorder point is found to this share of the standard deviation of a day's demand.
_PRECISION = 1e-3


class Target(NamedTuple):
    """The least "fill_rate" or "cycle_service" that is wanted."""

    measure: str
    level: float


class _Candidate(NamedTuple):
    """The least is the best: nearest to the target where storage keeps it short, then cheapest."""

    shortfall: float
    cost: float
    levels: Levels


def tune(trial: PolicyTrial, policy: str, target: Target) -> Levels:
    """The cheapest parameters for which the sample shows the target with 95% confidence."""
    point, tried = trial.point, dict[float, _Candidate]()
    # Where holding is free, any span would be beaten by a longer one.
    if policy == "base-stock" or not point.holding_cost:
        return _candidate(
            trial, policy, point.levels(policy, trial.draws.whole).span, target
        ).levels

    def consider(span: float) -> None:
        span = min(span, point.storage)
        if trial.draws.whole:
            span = max(float(math.floor(span)), 1.0)
        if span not in tried:
            tried[span] = _candidate(trial, policy, span, target)

    economic = math.sqrt(
        2 * point.order_cost * point.days_per_year * point.mean / point.holding_cost
    )
    likely = max(economic, point.mean, point.spread(point.lead_time + 1, point.variance))
    longest = min(_REACH * likely / target.level, point.storage)
    # An (s, S) policy orders the undershoot on top of its span, which may then well be 0.
    shortest = min(economic or point.mean, point.mean, longest) / _REACH**2
    for span in [*np.geomspace(shortest, longest, _GRID).tolist(), *[0.0] * (policy == "ss")]:
        consider(span)
    consider(point.order_quantity or shortest)
    for _ in range(_REFINEMENTS):
        spans = sorted(tried)
        at = spans.index(best := min(tried.values()).levels.span)
        for neighbour in spans[max(at - 1, 0) : at + 2]:
            consider((best + neighbour) / 2)
    if trial.draws.whole:  # A reorder point moves by whole units, so the cost has teeth.
        for step in range(-_TEETH, _TEETH + 1):
            consider(best + step)
    return min(tried.values()).levels


def _candidate(trial: PolicyTrial, policy: str, span: float, target: Target) -> _Candidate:
    def shortfall(sums: Floats) -> float:
        found = service(sums, target.measure, ONE_SIDED)
        return 0.0 if found.mean == 1 else max(target.level - found.low, 0.0)

    trial.run(policy, span)
    point = _least_point(trial, span, lambda point: not shortfall(trial.sums(point)))
    sums = trial.sums(point)
    return _Candidate(shortfall(sums), float(trial.costs(sums).mean()), Levels(point, span))


def _least_point(trial: PolicyTrial, span: float, suffices: Callable[[float], bool]) -> float:
    """By bisection. If storage allows none that suffices, the highest that it allows."""
    draws, net = trial.draws, trial.path.net[:, trial.draws.warm_up - 1 :]
    # At the one end the site never has stock, and at the other it is never short.
    low = -float(net.max() + np.abs(draws.demand).max()) - 1.0 * draws.whole
    high = min(-float(net.min()) + draws.rounding * (not draws.whole), trial.point.storage - span)
    precision = max(
        _PRECISION * math.sqrt(trial.point.variance), draws.rounding, 1e-7 * (high - low)
    )
    if draws.whole:
        high, precision = float(math.floor(high)), 1.0
    while high - low > precision:
        middle = (low + high) // 2 if draws.whole else (low + high) / 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high

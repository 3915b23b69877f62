"""The Lagrangian bound L(λ) of given multipliers, worked out afresh."""

import math
import time

import numpy as np

from netdesign.problem.errors import InputError
from netdesign.problem.fields import Floats
from netdesign.problem.instance import Instance
from validation.independent.stages import ReferenceStage, stages_of
from validation.independent.subproblem import least_value

_ROUNDING = 1e-15  # Of a sum, relative to its terms.


def dual_value(
    instance: Instance, multipliers: Floats, time_limit: float = math.inf
) -> tuple[float, float]:
    """Two numbers between which L(λ) lies. The first is a proved bound on any design's cost.

    L(λ) is the sum of the multipliers, less what leaving zones unserved would gain, plus the
    values of the best sites that `status`, `min_sites` and `max_sites` allow. The two numbers
    differ only by rounding, unless time runs out.
    """
    deadline, stages = time.monotonic() + time_limit, stages_of(instance)
    shape = (stages[-1].period + 1, *instance.demand_mean.shape)
    if np.shape(multipliers) != shape or not np.isfinite(multipliers).all():
        raise InputError(f"multipliers: give finite numbers, {shape} by period, product and zone")
    priced = [(s, np.where(s.wanted, multipliers[s.period, s.product], 0)) for s in stages]
    paid = np.concatenate([np.minimum(prices, stage.unserved()) for stage, prices in priced])

    # A site is first valued as if stock were free, and exactly only once that gets it chosen.
    sites = range(len(instance.sites))
    values = np.array([_site_value(instance, site, priced, -math.inf) for site in sites])
    refined: set[int] = set()
    while waiting := set(_chosen(instance, values[:, 0]) or ()) - refined:
        for site in waiting:
            values[site] = _site_value(instance, site, priced, deadline)
        refined |= waiting

    def total(side: int) -> float:
        chosen = _chosen(instance, values[:, side])
        return math.inf if chosen is None else math.fsum([*paid, *values[chosen, side]])

    rounding = _ROUNDING * math.fsum(np.abs(prices).sum() for _, prices in priced)
    return total(0) - rounding, total(1) + rounding


def _site_value(
    instance: Instance, site: int, priced: list[tuple[ReferenceStage, Floats]], deadline: float
) -> Floats:
    """Bounds on the fixed cost plus, for each stage, the subproblem of the best supplier."""
    value = np.full(2, instance.fixed_cost[site])
    for stage, prices in priced:
        bounds = [(0.0, 0.0)]
        for supplier in stage.sources(site):
            reduced = stage.transport(site, supplier) - prices
            zones = np.column_stack([reduced, stage.mean, stage.variance])
            bounds.append(least_value(zones, stage.stock_factors(site, supplier), deadline))
        value += np.min(bounds, axis=0)
    return value


def _chosen(instance: Instance, values: Floats) -> list[int] | None:
    """The sites of least total value that the rules allow, if they allow any."""
    forced = [site for site, status in enumerate(instance.status) if status == "open"]
    free = [site for site in np.argsort(values).tolist() if instance.status[site] == "candidate"]
    least = max(0, (instance.min_sites or 0) - len(forced))
    most = len(free) if instance.max_sites is None else instance.max_sites - len(forced)
    if least > min(most, len(free)):
        return None
    return forced + free[: min(max(least, int((values[free] < 0).sum())), most)]

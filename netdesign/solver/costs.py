"""What a site pays for supply and stock."""

from math import inf, sqrt

from netdesign.solver.arrays import Domains, Stages
from netdesign.solver.jit import inline


@inline
def source_cost(stages: Stages, s: int, j: int, k: int, mean: float, variance: float) -> float:
    """Supply and stock at site j with supplier k, for zones of this summed mean and variance."""
    p = stages.product[s]
    cycle = stages.cycle[p, j, k] * sqrt(stages.days[s] * mean)
    safety = sqrt(stages.demand_risk[p, j, k] * variance + stages.lead_risk[p, j, k] * mean * mean)
    return float(
        stages.volume[s] * stages.supply[p, j, k] * mean + stages.weight[s] * (cycle + safety)
    )


@inline
def best_source(
    stages: Stages, domains: Domains, s: int, j: int, mean: float, variance: float
) -> tuple[float, int]:
    """The least `source_cost` and its supplier; infinity and -1 if the site has none."""
    best, supplier = inf, -1
    for k in range(domains.sources.shape[2]):
        if domains.sources[j, s, k]:
            cost = source_cost(stages, s, j, k, mean, variance)
            if cost < best:
                best, supplier = cost, k
    return best, supplier

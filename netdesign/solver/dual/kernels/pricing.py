"""The relaxation: price "each zone gets one site", and let each site answer on its own."""

from math import inf, sqrt

from netdesign.problem.fields import Bools, Floats, Ints
from netdesign.solver import bits
from netdesign.solver.arrays import Domains, PricingSolution, Scratch, Stages
from netdesign.solver.costs import best_source
from netdesign.solver.dual.kernels.roots import ROUNDING
from netdesign.solver.dual.kernels.subproblem import Terms, best_set
from netdesign.solver.jit import inline, kernel


@kernel
def price_sites(
    stages: Stages,
    domains: Domains,
    multipliers: Floats,
    sites: Ints,
    held: bool,
    priced: PricingSolution,
    scratch: Scratch,
) -> None:
    """Fill in the offers of these sites (2.23, 3.56, 4.37, 5.33). See `best_set` for `held`."""
    suppliers = domains.sources.shape[2]
    for j in sites:
        priced.value[j] = stages.fixed[j]
        for s in range(len(stages.product)):
            p, weight = stages.product[s], stages.weight[s]
            cheapest, count = _cheapest_supply(stages, domains, s, j), 0
            if cheapest < inf:
                count = _gather(stages, domains, multipliers, s, j, cheapest, scratch.candidates)
            best = bound = 0.0
            bits.clear(priced.zones[j, s])
            last = priced.supplier[j, s]  # It is likely to win again, and then prunes the others.
            for turn in range(suppliers if count else 0):
                k = (last + turn) % suppliers
                if not domains.sources[j, s, k]:
                    continue
                terms = Terms(
                    stages.volume[s] * (stages.supply[p, j, k] - cheapest),
                    weight * stages.cycle[p, j, k] * sqrt(stages.days[s]),
                    weight * sqrt(stages.demand_risk[p, j, k]),
                    weight * sqrt(stages.lead_risk[p, j, k]),
                )
                value, lower, priced.tilt[j, s, k] = best_set(
                    scratch, count, terms, priced.tilt[j, s, k], held, best, priced.zones[j, s]
                )
                if value < best:
                    best, priced.supplier[j, s] = value, k
                bound = min(bound, lower)
            priced.stage_value[j, s] = bound
            priced.value[j] += bound


@inline
def _gather(
    stages: Stages,
    domains: Domains,
    multipliers: Floats,
    s: int,
    j: int,
    supply: float,
    rows: Floats,
) -> int:
    """List the zones with b < 0, since no other is ever worth serving (Property 2.2)."""
    p, volume, count = stages.product[s], stages.volume[s], 0
    delivery, mean, lanes = stages.delivery[p, j], stages.mean[p], domains.lanes[j, s]
    variance, price = stages.variance[p], multipliers[s]
    for i in range(len(mean)):
        b = volume * (delivery[i] + supply * mean[i]) - price[i]
        rows[count, 0], rows[count, 3] = b, i
        count += (b < 0) & lanes[i]
    for n in range(count):
        i = int(rows[n, 3])
        rows[n, 1], rows[n, 2] = mean[i], variance[i]
    return count


@kernel
def dual_value(
    stages: Stages, domains: Domains, multipliers: Floats, value: Floats, opened: Bools
) -> float:
    """L(λ) from the sites' values (2.16, 5.32), and in `opened` the sites that give it."""
    count = 0
    for j in range(len(value)):
        opened[j] = domains.opening[j] and (value[j] < 0 or not domains.closing[j])
        count += opened[j]
    while not stages.min_sites <= count <= stages.max_sites:
        more = count < stages.min_sites
        cheapest, change = -1, inf
        for j in range(len(value)):
            if (
                opened[j] != more
                and domains.opening[j]
                and domains.closing[j]
                and abs(value[j]) < change
            ):
                cheapest, change = j, abs(value[j])
        if cheapest < 0:
            return inf
        opened[cheapest], count = more, count + (1 if more else -1)
    total = size = 0.0
    for j in range(len(value)):
        if opened[j]:
            total, size = total + value[j], size + abs(value[j])
    for s in range(multipliers.shape[0]):
        for i in range(multipliers.shape[1]):
            skip = stages.unserved[s, i] if domains.skips[s, i] else inf
            total, size = total + min(multipliers[s, i], skip), size + abs(multipliers[s, i])
    return total - 10 * ROUNDING * size  # A bound stays one, whichever way the sums have rounded.


@kernel
def cheapest_costs(stages: Stages, domains: Domains, cheapest: Floats) -> float:
    """Fill in each zone's least cost without stock.

    Return the scale of what that leaves out: a site's fixed cost and the stock for all zones, on
    average over the sites.
    """
    left_out = sites = 0.0
    for s in range(len(stages.product)):
        p, mean, variance = stages.product[s], 0.0, 0.0
        for i in range(cheapest.shape[1]):
            cheapest[s, i] = stages.unserved[s, i]
            mean, variance = mean + stages.mean[p, i], variance + stages.variance[p, i]
        for j in range(len(stages.fixed)):
            supply = _cheapest_supply(stages, domains, s, j)
            if not domains.opening[j] or supply == inf:
                continue
            left_out += (
                best_source(stages, domains, s, j, mean, variance)[0]
                - stages.volume[s] * supply * mean
            )
            for i in range(cheapest.shape[1]):
                cost = stages.volume[s] * (stages.delivery[p, j, i] + supply * stages.mean[p, i])
                cheapest[s, i] = (
                    cost if domains.lanes[j, s, i] & (cost < cheapest[s, i]) else cheapest[s, i]
                )
    for j in range(len(stages.fixed)):
        left_out, sites = (
            left_out + stages.fixed[j] * domains.opening[j],
            sites + domains.opening[j],
        )
    return max(left_out, 0.0) / max(sites, 1.0)


@inline
def _cheapest_supply(stages: Stages, domains: Domains, s: int, j: int) -> float:
    cheapest = inf
    for k in range(domains.sources.shape[2]):
        if domains.sources[j, s, k]:
            cheapest = min(cheapest, stages.supply[stages.product[s], j, k])
    return cheapest
